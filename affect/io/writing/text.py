"""CSV and JSON, at full precision."""

import json
import math
import re
from typing import Any, TextIO

import numpy as np
from numpy.typing import NDArray

from affect.common.batches import Progress
from affect.io.writing.cells import NUMBER, Cell, cells, numerals_as_numbers
from affect.io.writing.rows import Rows

# Text that already starts with an apostrophe gets another, so that the reader can take one off.
_FORMULA = re.compile(r"'*[\t\r]|'*\s*[-=+@]")
# A European spreadsheet splits at semicolons, and could find a formula after one.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def write_csv(rows: Rows, stream: TextIO, progress: Progress | None = None) -> None:
    """Missing values are blank, and text that a spreadsheet would run starts with an apostrophe."""
    # The csv module takes twice as long, and before Python 3.13 leaves a carriage return unquoted.
    stream.write(",".join(map(_csv_text, rows.names)) + "\n")
    for chunk in rows.chunks(progress):
        lines = map(",".join, zip(*map(_csv_cells, chunk.values()), strict=True))
        stream.write("".join([(line or '""') + "\n" for line in lines]))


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


def _csv_cells(column: NDArray[Any]) -> list[str]:
    if column.dtype.kind == "f" and not np.isnan(column).any():
        return list(map(repr, column.tolist()))
    values = cells(column)
    fields: dict[Cell, str] = {text: _csv_text(text) for text in set(values) if type(text) is str}
    fields[None] = ""
    return list(map(fields.get, values, map(str, values)))


def _csv_text(text: str) -> str:
    """
    >>> print(*map(_csv_text, ("=1+1", "-1.5", "-", "a=b", '24" main')))
    '=1+1 -1.5 - a=b "24"" main"
    """
    if _FORMULA.match(text) and text != "-" and not NUMBER.fullmatch(text.strip(" ")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _json_cells(column: NDArray[Any], numeric: bool) -> list[Cell]:
    """JSON has no infinity. These two strings read as one in both JavaScript and Python."""
    spelled: dict[Cell, Cell] = {math.inf: "Infinity", -math.inf: "-Infinity"}
    values = numerals_as_numbers(cells(column)) if numeric else cells(column)
    return [spelled.get(value, value) for value in values]
