"""CSV and JSON, at full precision."""

import csv
import json
import math
import re
from typing import Any, TextIO

from numpy.typing import NDArray

from affect.batches import Progress
from affect.io.writing.cells import NUMBER, Cell, cells, numerals_as_numbers
from affect.io.writing.rows import Rows

# Text that already starts with an apostrophe gets another, so that the reader can take one off.
_FORMULA = re.compile(r"'*[\t\r]|'*\s*[-=+@]")


def write_csv(rows: Rows, stream: TextIO, progress: Progress | None = None) -> None:
    """Missing values are blank, and text that a spreadsheet would run starts with an apostrophe."""
    writer = csv.writer(stream, lineterminator="\n")
    writer.writerow(map(_inert, rows.names))
    for chunk in rows.chunks(progress):
        writer.writerows(zip(*map(_csv_cells, chunk.values()), strict=True))


def write_json(rows: Rows, stream: TextIO, progress: Progress | None = None) -> None:
    """A list of row objects, one a line."""
    encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode
    stream.write("[")
    separator = "\n"
    for chunk in rows.chunks(progress):
        columns = (_json_cells(column, name in rows.numeric) for name, column in chunk.items())
        records = zip(*columns, strict=True)
        lines = (encode(dict(zip(rows.names, record, strict=True))) for record in records)
        stream.write(separator + ",\n".join(lines))
        separator = ",\n"
    stream.write("\n]\n")


def _csv_cells(column: NDArray[Any]) -> list[Cell]:
    if column.dtype.kind in "biuf":
        return cells(column)
    return [_inert(cell) if isinstance(cell, str) else cell for cell in cells(column)]


def _inert(text: str) -> str:
    """
    >>> [_inert(text) for text in ("=1+1", " @A1", "-1.5", "-", "a=b")]
    ["'=1+1", "' @A1", '-1.5', '-', 'a=b']
    """
    if _FORMULA.match(text) and text != "-" and not NUMBER.fullmatch(text.strip(" ")):
        text = "'" + text
    # Before Python 3.13, csv does not quote a lone carriage return, which would split the row.
    return text.replace("\r\n", "\n").replace("\r", "\n") if "\r" in text else text


def _json_cells(column: NDArray[Any], numeric: bool) -> list[Cell]:
    """JSON has no infinity. These two strings read as one in both JavaScript and Python."""
    spelled: dict[Cell, Cell] = {math.inf: "Infinity", -math.inf: "-Infinity"}
    values = numerals_as_numbers(cells(column)) if numeric else cells(column)
    return [spelled.get(value, value) for value in values]
