"""Numbers as people type them: either decimal mark, thousands separators, a unit after."""

import math
import re
import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray

NO_MARK, POINT, COMMA = 0, 1, 2

_LONGEST_PLAIN = 30
_EXACT_DIGITS = 15
_POWERS_OF_TEN = np.array([float(10**power) for power in range(_LONGEST_PLAIN)])
_SPACES = " \u00a0\u2009\u202f'’"
_SIGN = r"(?P<sign>[-+−–]?)\s*"
_NUMBER = re.compile(
    rf"{_SIGN}(?P<digits>[.,]?[0-9](?:[0-9.,]|[{_SPACES}](?=[0-9]{{3}}(?![0-9])))*)"
    r"(?:[eE](?P<exponent>[-+−]?[0-9]{1,4}))?\s*(?P<unit>[^0-9.,\s].*|2/3.*)?"
)
_INCH_FRACTION = re.compile(
    r"(?:(?P<whole>[0-9]{1,3})[ -])?(?P<top>[0-9]{1,2})/(?P<bottom>2|4|8|16|32|64)\s*"
    r"(?P<unit>[^0-9.,\s].*)?"
)
_VULGAR_FRACTION = re.compile(r"[ -]?([¼-¾⅛-⅞])")
_NOMINAL_SIZE = re.compile(r"(?P<unit>NPS|DN)[\s-]*(?P<size>[0-9].*?)\"?", re.IGNORECASE)
_WRITTEN_WITH = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<group>[{group}{_SPACES}])[0-9]{{3}}"
        rf"(?:(?P=group)[0-9]{{3}})*)(?:[{decimal}](?P<part>[0-9]*))?"
    )
    for mark, decimal, group in ((POINT, ".", ","), (COMMA, ",", "."))
}


class Reading(NamedTuple):
    """A number, and the decimal mark that it was read with.

    An ``ambiguous`` one, such as 1,250, is a thousand times larger if the other mark is the
    decimal one.
    """

    value: float
    mark: int = NO_MARK
    ambiguous: bool = False
    unit: str = ""
    is_fraction: bool = False


def read_number(text: str) -> Reading | None:
    """The number that ``text`` starts with, and whatever follows as its unit; or None.

    The unit of a nominal size comes first, as in ``DN 100``.

    >>> read_number("1.219,2 mm")
    Reading(value=1219.2, mark=2, ambiguous=False, unit='mm', is_fraction=False)
    """
    if not text.isascii():
        text = _VULGAR_FRACTION.sub(lambda part: f" {unicodedata.normalize('NFKC', part[1])}", text)
        text = text.replace("⁄", "/")
    text = text.strip()
    if match := _NOMINAL_SIZE.fullmatch(text):
        text = f"{match['size']} {match['unit']}"
    if "/" in text and (match := _INCH_FRACTION.fullmatch(text)):
        part = int(match["top"]) / int(match["bottom"])
        if part < 1:
            return Reading(
                int(match["whole"] or 0) + part, NO_MARK, False, match["unit"] or "", True
            )
    if not (match := _NUMBER.fullmatch(text)):
        return None
    point, comma = (_value(match, mark) for mark in (POINT, COMMA))
    unit = match["unit"] or ""
    if point is None:
        return None if comma is None else Reading(comma, COMMA, False, unit)
    if comma is None:
        return Reading(point, POINT, False, unit)
    if point == comma:
        return Reading(point, NO_MARK, False, unit)
    value, mark = (point, POINT) if "." in match["digits"] else (comma, COMMA)
    # Nobody groups the thousands of a number that has an exponent.
    return Reading(value, mark, not match["exponent"], unit)


def _value(number: re.Match[str], mark: int) -> float | None:
    if not (match := _WRITTEN_WITH[mark].fullmatch(number["digits"])):
        return None
    whole = match["whole"].replace(match["group"], "") if match["group"] else match["whole"]
    exponent = (number["exponent"] or "0").replace("−", "-")
    value = float(f"0{whole}.{match['part'] or ''}e{exponent}")
    if not math.isfinite(value):
        return None
    return value if number["sign"] in ("", "+") else -value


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
