"""Parquet files, whose columns become the text that a CSV of them would have."""

from collections.abc import Generator, Iterator
from contextlib import contextmanager
from functools import partial
from typing import IO

import numpy as np
import polars as pl

from affect.common.errors import Message, file_error
from affect.io.reading.grids import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_FILE_BYTES,
    MAX_ROWS,
    TEXT,
    Block,
    Grid,
    Rows,
    too_large,
)

_BLOCK_ROWS = 1 << 14
_CALENDAR_DAYS = 90_000_000
_TICKS_PER_DAY = {"days": 1, "ms": 86_400e3, "us": 86_400e6, "ns": 86_400e9}


def parquet_grid(file: IO[bytes]) -> Grid:
    """The rows under the names of the columns. Nested and binary columns come with a note."""
    file.seek(0)
    with _damage_reported():
        scan = pl.scan_parquet(file.read())
        schema, height = scan.collect_schema(), scan.select(pl.len()).collect().item()
        for count, limit, noun in (
            (height, MAX_ROWS, "rows"),
            (len(schema), MAX_COLUMNS, "columns"),
            (height * len(schema), MAX_CELLS, "cells"),
        ):
            if count > limit:
                raise too_large(f"{limit:,} {noun}")
        names = [name for name, kind in schema.items() if _has_text(kind)]
        frame = scan.select(pl.nth([schema.names().index(name) for name in names])).collect()
    # A file can store a string once and use it in every row, so its own size is no guide.
    if sum(_text_bytes(each) for each in frame if not each.dtype.is_numeric()) > MAX_FILE_BYTES:
        raise too_large(f"{MAX_FILE_BYTES >> 20:,} MiB when unpacked")
    notes = tuple(
        Message(f"Column {name!r} holds neither text nor numbers, and is left out.", kind="ignored")
        for name in schema
        if name not in names
    )
    return Grid(
        rows=partial(_rows, frame),
        blocks=partial(_blocks, frame),
        line_count=lambda: frame.height,
        line_word="row",
        notes=notes,
    )


def _has_text(kind: pl.DataType) -> bool:
    worded = (pl.String, pl.Categorical, pl.Enum, pl.Boolean, pl.Null)
    return kind.is_numeric() or kind.is_temporal() or isinstance(kind, worded)


def _text_bytes(column: pl.Series) -> int:
    """The size of a column as text. Categories are counted, since spelling them out may not fit."""
    if not isinstance(column.dtype, pl.Categorical | pl.Enum):
        return int(_texts(column).str.len_bytes().cast(pl.Int64).sum())
    values, counts = column.alias("cells").value_counts()
    return int((_texts(values).str.len_bytes().cast(pl.Int64) * counts).sum())


def _rows(frame: pl.DataFrame) -> Rows:
    yield 0, frame.columns
    for block in _blocks(frame, 0, frame.width):
        yield from block.rows()


def _blocks(frame: pl.DataFrame, after_line: int, _width: int) -> Generator[Block, None, None]:
    stored_numbers = frozenset(at for at, kind in enumerate(frame.dtypes) if kind.is_numeric())
    for start in range(after_line, frame.height, _BLOCK_ROWS):
        columns = [np.array(_texts(c).to_list(), TEXT) for c in frame.slice(start, _BLOCK_ROWS)]
        yield Block(start + 1, columns, stored_numbers)


def _texts(column: pl.Series) -> pl.Series:
    """Numbers get the fewest digits that give them back, so 12.7 in 32 bits stays 12.7."""
    column = column.alias("cells")  # Polars takes some names for patterns.
    if column.dtype.is_float():
        texts = column.fill_nan(None).cast(pl.String).str.strip_suffix(".0")
    elif column.dtype == pl.Duration:
        texts = column.dt.to_string("iso")
    elif isinstance(column.dtype, pl.Date | pl.Datetime):
        # Databases store "infinity" as a date beyond any calendar, at which Polars would panic.
        ticks = column.to_physical()
        per_day = _TICKS_PER_DAY[getattr(column.dtype, "time_unit", "days")]
        dated = (ticks.cast(pl.Float64) / per_day).abs() < _CALENDAR_DAYS
        dates = column.zip_with(dated.fill_null(False), column.clear(column.len()))
        texts = dates.cast(pl.String).fill_null(ticks.cast(pl.String))
    else:
        texts = column.cast(pl.String)
    return texts.fill_null("")


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        reason = str(error).partition("\n")[0]
        raise file_error(f"the Parquet file is damaged ({reason:.100}): save it again") from None
