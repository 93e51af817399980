"""The lines of a large CSV file, made by Polars. They are the same as ``cells.csv_lines`` gives.

Polars and Python both write the fewest digits that identify a float, but differ in when and how
they write an exponent. Text that may need quotes or an apostrophe still goes through ``csv_text``.
"""

import io
from collections import deque
from collections.abc import Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import cache, reduce
from itertools import groupby
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from affect.common.arrays import FloatArray, TextArray
from affect.common.batches import Progress
from affect.common.cells import CSV_SPECIALS, cells, csv_cells, csv_lines, csv_text
from affect.common.rows import Rows
from affect.common.tabular import Columns

# Each call of Polars has a fixed cost, which smaller chunks would feel.
_CHUNK_CELLS = 600_000
# Polars releases the interpreter lock, so it can work on one chunk while Python lists another.
_THREADS = 2
# All that csv_text changes and more, but not an id such as A-1.
_UNUSUAL_TEXT = r'^[^0-9A-Za-z]|[",;\t\r\n]'
# The same, for cells that have been joined by commas.
_UNUSUAL_CELLS = r'(^|,)[^0-9A-Za-z,]|[";\t\r\n]'
# Enough to spare most tables that cannot be joined the cost of trying.
_TRIAL_ROWS = 100
_TEXT = np.dtypes.StringDType()


def large_csv_blocks(rows: Rows, progress: Progress | None = None) -> Iterator[bytes]:
    """The lines of a table without its header, in blocks of UTF-8."""
    # In a table of one column, a blank cell needs quotes.
    lines = _lines if len(rows.names) > 1 and _floats_are_as_expected() else csv_lines
    pending: deque[Future[bytes]] = deque()
    with ThreadPoolExecutor(_THREADS) as threads:
        for chunk in rows.chunks(progress, _CHUNK_CELLS):
            pending.append(threads.submit(lines, chunk))
            if len(pending) > _THREADS:
                yield pending.popleft().result()
        yield from (block.result() for block in pending)


def _lines(chunk: Columns) -> bytes:
    fields: list[pl.Series] = []
    try:
        for is_text, group in groupby(chunk.values(), lambda column: column.dtype == _TEXT):
            columns = list(group)
            fields += _text_fields(columns) if is_text else map(_fields, columns)
    except UnicodeEncodeError:
        # Polars cannot hold half of a surrogate pair.
        return csv_lines(chunk)
    frame = pl.DataFrame({str(position): field for position, field in enumerate(fields)})
    frame.write_csv(lines := io.BytesIO(), include_header=False, quote_style="never")
    return lines.getvalue()


def _text_fields(columns: list[TextArray]) -> list[pl.Series]:
    """Convert neighbouring text columns, joining them first where possible, which is faster."""
    first_rows = [column[:_TRIAL_ROWS] for column in columns]
    if _joined(first_rows) is not None and (joined := _joined(columns)) is not None:
        return [joined]
    return list(map(_fields, columns))


def _joined(columns: list[TextArray]) -> pl.Series | None:
    """Each row's cells with commas between, or None if a cell may need quotes or an apostrophe."""
    *others, last = columns
    rows = reduce(np.add, [*(column + "," for column in others), last]).tolist()
    if "".join(rows).count(",") > len(rows) * len(others):
        return None
    joined = pl.Series(rows, dtype=pl.String)
    return None if joined.str.contains(_UNUSUAL_CELLS).any() else joined


def _fields(column: NDArray[Any]) -> pl.Series:
    if column.dtype == float:
        return _float_fields(column)
    if column.dtype == int:
        return pl.Series(column)
    values: list[Any] = cells(column)
    try:
        joined = "".join(values)
    except TypeError:
        return pl.Series(csv_cells(column), dtype=pl.String)
    texts = pl.Series(values, dtype=pl.String)
    if not any(special in joined for special in CSV_SPECIALS):
        return texts
    unusual = texts.filter(texts.str.contains(_UNUSUAL_TEXT)).unique().to_list()
    changes = {text: field for text in unusual if (field := csv_text(text)) != text}
    return texts.replace(changes) if changes else texts


def _float_fields(values: FloatArray) -> pl.Series:
    """Each value as ``repr`` writes it, or null for NaN."""
    texts, size = pl.Series(values, nan_to_null=True).cast(pl.String), np.abs(values)
    # Polars writes 1.5e-7 for 1.5e-07.
    if (rows := np.flatnonzero((size >= 1e-9) & (size < 1e-5))).size:
        texts.scatter(rows, texts.gather(rows).str.replace("e-", "e-0", literal=True))
    # It writes 0.000015 for 1.5e-05.
    if (rows := np.flatnonzero((values >= 1e-5) & (values < 1e-4))).size:
        decimal = texts.gather(rows).str
        mantissa = (decimal.slice(6, 1) + "." + decimal.slice(7)).str.strip_suffix(".")
        texts.scatter(rows, mantissa + "e-05")
    # These are too rare in results to be worth a rule.
    if (rows := np.flatnonzero((size >= 1e16) | ((values <= -1e-5) & (values > -1e-4)))).size:
        texts.scatter(rows, list(map(repr, values[rows].tolist())))
    return texts


@cache
def _floats_are_as_expected() -> bool:
    """Whether this version of Polars writes floats as we expect, which it does not promise."""
    mantissas = ("0", "1", "-1", "1.5", "-1.5", "1.2345678901234567")
    probes = [float(f"{m}e{exponent}") for m in mantissas for exponent in (-100, *range(-11, 18))]
    return _float_fields(np.array(probes)).to_list() == list(map(repr, probes))
