"""Whole columns of cells: as plain Python values, as CSV fields, and as the numbers typed."""

import math
import re
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.numerals import COMMA, NO_MARK, POINT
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
_LONGEST_PLAIN = 30
_EXACT_DIGITS = 15
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_LONGEST_PLAIN)])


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


def read_plain(cells: TextArray) -> tuple[FloatArray, NDArray[np.int8], BoolArray]:
    """The first three parts of a ``Reading``, for all cells of digits and at most one mark.

    Other cells get NaN. Arithmetic on the characters is much faster than ``astype(float)``.

    >>> read_plain(np.array(["12.70", "1,5", "1.2.3", "24 in", ""], "T"))[0].tolist()
    [12.7, 1.5, nan, nan, nan]
    """
    length = np.strings.str_len(cells)
    width = int(np.clip(length.max(initial=0), 1, _LONGEST_PLAIN))
    padded = cells.astype(f"U{width}")
    # A row for each place in the text, so that each step takes one character of every cell.
    letters = padded.view(np.uint32).reshape(-1, width).T
    letters = np.minimum(letters, 255).astype(np.uint8, order="C")
    digits, commas = letters - ord("0"), letters == ord(",")
    is_digit, is_mark = digits < 10, commas | (letters == ord("."))
    digit_count, mark_count = is_digit.sum(0, np.uint8), is_mark.sum(0, np.uint8)
    plain = (digit_count > 0) & (mark_count <= 1) & (digit_count + mark_count == length)

    whole = np.zeros(cells.size)
    for scale, digit in zip(1 + np.uint8(9) * is_digit, digits * is_digit, strict=True):
        whole = whole * scale + digit
    places = np.arange(width, dtype=np.uint8)[:, np.newaxis]
    position = (is_mark * places).sum(0, np.uint8)
    decimals = np.where(plain & (mark_count == 1), length - 1 - position, 0)
    # Both are exact, so the division rounds once, to the nearest float, as float() does.
    value = whole / _POWERS_OF_TEN[decimals]
    if (long := plain & (digit_count > _EXACT_DIGITS)).any():
        value[long] = [float(text.replace(",", ".")) for text in padded[long].tolist()]

    value[~plain] = np.nan
    mark = np.where(mark_count, np.where(commas.any(0), COMMA, POINT), NO_MARK).astype(np.int8)
    return value, mark, (decimals == 3) & (position >= 1) & (position <= 3) & (digits[0] > 0)
