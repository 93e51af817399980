"""A table as a Parquet file, in which each column has one type."""

import io
import json
from collections.abc import Sequence
from typing import Any, BinaryIO

import numpy as np
import polars as pl
from numpy.typing import NDArray

from affect import __version__
from affect.common.batches import Progress
from affect.common.cells import DECIMAL, Cell, cells
from affect.common.errors import Message
from affect.common.record import Record
from affect.common.rows import RESULT_FORMAT, Rows

# Larger whole numbers would lose digits as floats.
_LARGEST_WHOLE = 2**53


def write_parquet(
    rows: Rows,
    file: BinaryIO,
    notes: Sequence[Message],
    record: Record,
    progress: Progress | None = None,
) -> None:
    """Write a table as Parquet, with the notes and the record in the file's metadata.

    Missing numbers are null. An input column that was used as numbers is stored as floats, unless
    some cell is not a plain number, such as ``24 in``. It is then text, as the user's other columns
    are, so nothing is lost.
    """
    columns, every_row = {}, np.arange(rows.size)
    for done, name in enumerate(rows.names, start=1):
        column = _series(rows.take(name, every_row))
        columns[name] = _as_numbers(column) if name in rows.numeric else column
        if progress is not None:
            progress(done, len(rows.names))
    metadata = {
        "format": "affect-result",
        "format_version": str(RESULT_FORMAT),
        "written_by": f"AFFECT {__version__}",
        "notes": json.dumps(list(dict.fromkeys(notes))),
        "warnings": json.dumps([note for note in notes if note.warning]),
        "record": json.dumps(record),
    }
    frame = pl.DataFrame(dict(zip(_encodable(list(columns)), columns.values(), strict=True)))
    # Polars would report a full disk or a closed pipe as an error of its own, not an OSError.
    frame.write_parquet(content := io.BytesIO(), metadata=metadata)
    file.write(content.getbuffer())


def _series(column: NDArray[Any]) -> pl.Series:
    if column.dtype.kind == "f":
        return pl.Series(column.astype(float, copy=False), nan_to_null=True)
    values = cells(column)
    kinds = set(map(type, values)) - {type(None)}
    if kinds == {bool} or column.dtype.kind == "b":
        return pl.Series(values, dtype=pl.Boolean)
    if column.dtype.kind in "iu" and column.dtype.isnative:
        return pl.Series(column)
    if kinds and kinds <= {int, float} and not any(map(_is_too_large, values)):
        return pl.Series(values, dtype=pl.Float64 if float in kinds else pl.Int64)
    if kinds != {str}:
        values = [None if value is None else str(value) for value in values]
    try:
        return pl.Series(values, dtype=pl.String)
    except UnicodeEncodeError:
        return pl.Series(_encodable(values), dtype=pl.String)


def _is_too_large(value: Cell) -> bool:
    return isinstance(value, int) and abs(value) > _LARGEST_WHOLE


def _encodable(texts: list[Any]) -> list[Any]:
    """Texts with a question mark for each character that UTF-8 lacks, as in a CSV file."""
    return [text and text.encode("utf-8", "replace").decode() for text in texts]


def _as_numbers(texts: pl.Series) -> pl.Series:
    if texts.dtype == pl.String and texts.str.contains(f"^({DECIMAL.pattern})?$").all():
        return texts.cast(pl.Float64, strict=False)
    return texts
