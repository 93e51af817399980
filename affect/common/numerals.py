"""Numbers as people type them: either decimal mark, thousands separators, a unit after."""

import math
import re
import unicodedata
from typing import NamedTuple

NO_MARK, POINT, COMMA = 0, 1, 2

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
