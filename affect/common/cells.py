"""Arrays as plain Python values and as CSV fields, for the writers."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.tabular import Columns

Cell = str | float | int | bool | None

NUMBER = re.compile(r"[-+]?(\d[\d.,]*|[.,]\d+)([eE][-+]?\d+)?")
"""Text that is only a number, with either decimal mark."""

DECIMAL = re.compile(r"[-+]?([0-9]{1,20}(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]{1,2})?")
"""Text that the formats with types store as a number."""

CSV_SPECIALS = '",;\t\r\n-=+@'
"""``csv_text`` leaves text alone if it has none of these characters."""

_WHOLE = re.compile(r"[-+]?[0-9]{1,15}")
# Text that already starts with an apostrophe gets another, so that the reader can take one off.
_FORMULA = re.compile(r"'*[\t\r]|'*\s*[-=+@]")
# A European spreadsheet splits at semicolons, and could find a formula after one.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]')


def cells(column: NDArray[Any]) -> list[Cell]:
    """Text, numbers and booleans, with None for whatever is missing."""
    if column.dtype.kind == "f":
        return np.where(np.isnan(column), np.array(None), column).tolist()
    if column.dtype.kind in "biuU" or column.dtype == np.dtypes.StringDType():
        return column.tolist()
    items: Any = column.tolist() if column.dtype.kind in "OT" else list(column)
    if set(map(type, items)) == {str}:
        return items
    return [_cell(item) for item in items]


def numerals_as_numbers(texts: list[Cell]) -> list[Cell]:
    """Cells with a number in place of each plain numeral, and None in place of blank text.

    >>> numerals_as_numbers(["610", "12.70", "", "24 in"])
    [610, 12.7, None, '24 in']
    """
    return [_number(text) if isinstance(text, str) else text for text in texts]


def csv_lines(chunk: Columns) -> bytes:
    """Some rows of a CSV file in UTF-8, each with its line end."""
    # The csv module takes twice as long, and before Python 3.13 leaves a carriage return unquoted.
    lines = map(",".join, zip(*map(csv_cells, chunk.values()), strict=True))
    return "".join([(line or '""') + "\n" for line in lines]).encode("utf-8", "replace")


def csv_cells(column: NDArray[Any]) -> list[str]:
    """A column's CSV fields. A number has the fewest digits that read back as the same number."""
    if column.dtype.kind == "f" and not np.isnan(column).any():
        return list(map(repr, column.tolist()))
    values = cells(column)
    fields: dict[Cell, str] = {text: csv_text(text) for text in set(values) if type(text) is str}
    fields[None] = ""
    return list(map(fields.get, values, map(str, values)))


def csv_text(text: str) -> str:
    """Text as a CSV field: quoted if need be, and after an apostrophe if it looks like a formula.

    >>> print(*map(csv_text, ("=1+1", "-1.5", "-", "a=b", '24" main')))
    '=1+1 -1.5 - a=b "24"" main"
    """
    if _FORMULA.match(text) and text != "-" and not NUMBER.fullmatch(text.strip(" ")):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _number(text: str) -> Cell:
    if _WHOLE.fullmatch(text):
        return int(text)
    return float(text) if DECIMAL.fullmatch(text) else text or None


def _cell(item: Any) -> Cell:
    if isinstance(item, np.number | np.bool_):
        item = item.item()
    if item is None or type(item) in (str, int, bool):
        return item
    if isinstance(item, Real):
        return None if math.isnan(item) else float(item)
    return None if str(item) in ("<NA>", "NaT") else str(item)
