"""What a cell's number format adds to its value: a unit, a scale, leading zeros or a date.

The grammar is that of ECMA-376 Part 1, 18.8.30 and 18.8.31. Rounding and thousands separators
are left out, so a value keeps its full precision.
"""

import datetime
import math
import operator
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal

from affect.io.reading.grids import Number

BUILT_IN = {
    **dict.fromkeys([*range(14, 23), *range(27, 37), 45, 47, *range(50, 59)], "yyyy-mm-dd"),
    9: "0%",
    10: "0.00%",
    46: "[h]:mm:ss",
}
"""The formats that a file gives only by number, where they change what a value means."""

_LONGEST_CODE = 1_000
_TOKEN = re.compile(r'"[^"]*"?|\[[^\]]*\]?|[\\_*].?|general|e[-+]|.', re.IGNORECASE | re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *([-+]?(?:[0-9]+(?:\.[0-9]*)?|\.[0-9]+)) *\]")
_ELAPSED = re.compile(r"\[(h+|m+|s+)\]", re.IGNORECASE)
_COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_PLACEHOLDERS = frozenset(("0", "#", "?", "general", "@"))
_DATE_LETTERS = frozenset("ymdhs")
_DECORATION = " \u00a0+-−–—()Øø⌀"
_UNREADABLE = "#VALUE!"
_SECONDS_A_DAY = 86_400


@dataclass(frozen=True)
class _Section:
    """One of the parts of a format that semicolons separate."""

    applies: Callable[[float], bool] | None = None
    kind: str = "number"
    before: str = ""
    after: str = ""
    power_of_ten: int = 0
    zeros: int = 0
    shows_minus: bool = False
    # Digit placeholders with text between them, as in the chainage 12+500.
    template: tuple[str, ...] = ()


class NumberFormat:
    """A spreadsheet's format code, which turns a stored value into the text that it stands for.

    ``from_1904`` says that the workbook counts its dates from 1904, as old Macs did.

    >>> NumberFormat('[Blue]0.0,"km"').number(12_525.0), NumberFormat("0%").number(0.075)
    ('12.525 km', '7.5%')
    """

    def __init__(self, code: str, *, from_1904: bool = False) -> None:
        self._from_1904 = from_1904
        parts: list[list[str]] = [[]]
        for token in _TOKEN.findall(code if len(code) <= _LONGEST_CODE else f'"{_UNREADABLE}"'):
            if token == ";":
                parts.append([])
            else:
                parts[-1].append("general" if token.lower() == "general" else token)
        self._text = list(parts.pop()) if "@" in parts[-1] else []
        self._sections = [_section(tokens) for tokens in parts[:3]] or [_Section()]
        self._is_plain = self._sections == [_Section()]

    @property
    def changes_meaning(self) -> bool:
        """Whether the format gives numbers a unit or a scale."""
        return any(each.after or each.power_of_ten for each in self._sections)

    def number(self, value: float) -> str:
        """A number's text. It is a :class:`Number` unless it is shown as a date or as words."""
        if not math.isfinite(value):
            return "#NUM!"
        if self._is_plain:
            return Number(repr(value).removesuffix(".0"))
        section = self._section_for(value)
        if section.kind == "words":
            return section.before
        if section.kind != "number":
            return _moment(value, section.kind, self._from_1904)
        # A stored minus sign stays, even if only a colour or brackets stand for it.
        digits = repr(-value if section.shows_minus and value > 0 else value).removesuffix(".0")
        if section.power_of_ten:
            digits = f"{Decimal(digits).scaleb(section.power_of_ten).normalize():f}"
        if section.template:
            return section.before + _filled(section.template, digits) + section.after
        digits = digits.zfill(section.zeros)
        if section.before:
            return section.before + digits + section.after
        return Number(digits + section.after)

    def text(self, value: str) -> str:
        """Text with whatever the format writes around it, as in ``@" mm"``."""
        if len(self._text) < 2 or not value or self._text.count("@") > 1:
            return value
        return "".join(value if token == "@" else _literal(token) for token in self._text)

    def _section_for(self, value: float) -> _Section:
        *leading, last = self._sections
        # With no conditions, the sections are for positive numbers, negative ones and zero.
        by_sign = (value > 0, value < 0) if len(leading) == 2 else (value >= 0,)
        for section, usual in zip(leading, by_sign, strict=False):
            if section.applies(value) if section.applies else usual:
                return section
        return last if last.applies is None or last.applies(value) else _Section()


def _section(tokens: list[str]) -> _Section:
    applies = next(filter(None, map(_condition, tokens)), None)
    codes = [token.lower() for token in tokens]
    if any(map(_ELAPSED.fullmatch, codes)):
        return _Section(applies, "duration")
    if _DATE_LETTERS.intersection(codes):
        return _Section(applies, "date")
    places = [at for at, code in enumerate(codes) if code in _PLACEHOLDERS]
    if not places:
        # A value that is hidden, or shown as a dash, is still the cell's value.
        words = _meaningful(tokens).strip()
        return _Section(applies, "words", words) if words else _Section(applies)

    start, end = places[0], places[-1] + 1
    if codes[start - 1 : start] == ["."]:
        start -= 1
    if codes[end : end + 1] == ["/"] and "".join(codes[end + 1 : end + 2]).isdecimal():
        end += 1  # A fraction with a fixed denominator, as in ?/16.
    while end < len(codes) and (codes[end] in (",", ".") or codes[end].isdecimal()):
        end += 1
    body = "".join(code for code in codes[start:end] if len(code) == 1)
    thousands = sum(map(len, re.findall(r",+(?![,0#?])", body)))
    after = "".join(map(_literal, tokens[end:])).strip()
    before, leading = _meaningful(tokens[:start]), "".join(map(_literal, tokens[:start]))
    if not before and "(" in leading:
        after = after.replace(")", "", 1).strip()  # An accountant's negative number.
    if not after.strip(_DECORATION):
        after = ""
    inner = [t for t in tokens[start:end] if t not in _PLACEHOLDERS and t not in (",", ".")]
    is_template = bool("".join(map(_literal, inner)).strip()) and not {"/", "e+", "e-"} & {*codes}
    return _Section(
        applies,
        before=before,
        after=after if after in ("", "%") else f" {after}",
        shows_minus=not before and ("-" in leading or "−" in leading),
        power_of_ten=2 * codes.count("%") - 3 * thousands,
        zeros=len(body) if set(body) == {"0"} else 0,
        template=tuple(t for t in tokens[start:end] if t != ",") if is_template else (),
    )


def _condition(token: str) -> Callable[[float], bool] | None:
    if not (match := _CONDITION.fullmatch(token)):
        return None
    compare, limit = _COMPARISONS[match[1]], float(match[2])
    return lambda value: bool(compare(value, limit))


def _literal(token: str) -> str:
    """The text that a token shows. Colours, locales, conditions and padding show none."""
    if token.startswith('"'):
        return token[1:].removesuffix('"')
    if token.startswith("[$"):
        return token[2:].removesuffix("]").partition("-")[0]
    return "" if token[0] in "[_*" else token.removeprefix("\\")


def _meaningful(tokens: list[str]) -> str:
    """The text of some tokens, unless it is only signs, brackets and currency symbols."""
    text = "".join(map(_literal, tokens)).lstrip()
    plain = all(each in _DECORATION or unicodedata.category(each) == "Sc" for each in text)
    return "" if plain else text


def _filled(template: tuple[str, ...], digits: str) -> str:
    """A number's digits in the places of a template, from the right."""
    point = template.index(".") if "." in template else len(template)
    decimals = sum(token in _PLACEHOLDERS for token in template[point:])
    units = Decimal(digits).scaleb(decimals).to_integral_value(ROUND_HALF_UP)
    left, shown = list(f"{abs(units):f}"), []
    for token in reversed(template):
        if token not in _PLACEHOLDERS:
            shown.append(_literal(token))
        elif left or token == "0":
            shown.append(left.pop() if left else "0")
    return ("-" if units < 0 else "") + "".join([*left, *reversed(shown)])


def _moment(days: float, kind: str, from_1904: bool) -> str:
    """A date, a time of day or a duration, in ISO form whatever the format's language."""
    try:
        span = datetime.timedelta(milliseconds=round(days * _SECONDS_A_DAY * 1000))
        if kind == "duration":
            return str(span)
        if 0 <= days < 1:
            return (datetime.datetime.min + span).time().isoformat()
        # Excel counts a 29 February 1900, which never was.
        start = (1904, 1, 1) if from_1904 else (1899, 12, 31 if days < 60 else 30)
        return (datetime.datetime(*start) + span).isoformat(" ").removesuffix(" 00:00:00")
    except OverflowError:
        return _UNREADABLE
