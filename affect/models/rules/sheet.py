"""A calculation sheet: steps that each have an equation, its numbers, and a value."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from affect.settings import Settings, Source

DIGITS = 6
"""Enough that a calculator gets each value from the printed numbers, to about four digits."""

_NAME = re.compile(r"\b[A-Za-z]\w*\b(?!\()")


class Step(NamedTuple):
    """One line of a calculation sheet.

    Attributes
    ----------
    section, name, description
        The heading that it stands under, its own name such as ``hoop_stress_mpa``, and its meaning.
    symbol
        What later equations call it.
    equation, numbers
        Its right-hand side in symbols, and again with the numbers put in, as a spreadsheet would
        take it. Both are empty for an input, and for a root that was found by iteration.
    value, error, unit
        ``error`` is the numerical error of a probability or a frequency, and otherwise NaN.
    source
        Where the equation or the value comes from.
    """

    section: str
    name: str
    description: str
    symbol: str
    equation: str
    numbers: str
    value: float
    error: float
    unit: str
    source: str

    @property
    def printed(self) -> str:
        """The value as it is shown, and as later steps' numbers have it."""
        return number(self.value)

    @property
    def working(self) -> list[str]:
        """The equation and then its numbers, less any that would only say the same again."""
        sides = dict.fromkeys([self.equation, self.numbers])
        return [side for side in sides if side not in ("", self.printed)]


@dataclass
class Sheet:
    """Collects steps. It only sets out equations: every value is handed to it."""

    section: str = ""
    steps: list[Step] = field(default_factory=list)
    values: dict[str, float] = field(default_factory=dict)

    def add(
        self,
        name: str,
        description: str,
        statement: str,
        value: Any,
        unit: str = "",
        source: Source | str = "",
        *,
        error: Any = math.nan,
    ) -> None:
        """Add a step. ``statement`` is ``symbol = equation``, or a symbol alone."""
        symbol, _, equation = statement.partition(" = ")
        numbers = _with_numbers(equation, self.values)
        step = Step(
            self.section,
            name,
            description,
            symbol,
            equation,
            numbers,
            float(value),
            float(error),
            unit,
            str(source),
        )
        self.steps.append(step)
        self.values[symbol] = step.value


def number(value: float) -> str:
    """A value as the sheet prints it.

    >>> number(324.21259843), number(6.63649e-06), number(210000.0), number(3.2e9)
    ('324.213', '6.63649e-06', '210000', '3.2e+09')
    """
    return f"{value:.{DIGITS}g}"


def term(value: float) -> str:
    """A constant as it stands in an equation."""
    return f"({number(value)})" if value < 0 else number(value)


def linear(*terms: tuple[float, str]) -> str:
    """A sum of coefficients times expressions, without those that are zero.

    >>> linear((1, ""), (0.314, "z^2"), (-0.00084, "z^4"), (0, "z^6"))
    '1 + 0.314*z^2 - 0.00084*z^4'
    """
    signed = (
        f"{'-' if factor < 0 else '+'} {number(abs(factor))}{'*' if what else ''}{what}"
        for factor, what in terms
        if factor
    )
    return " ".join(signed).removeprefix("+ ") or "0"


def sources_of(settings: Settings, inherited: Source, *names: str) -> str:
    """Where some of a set's values come from, or by default all of them, with each said once."""
    found = (p.source for p in settings.parameters(inherited) if not names or p.name in names)
    return "; ".join(dict.fromkeys(map(str, found)))


def _with_numbers(equation: str, values: Mapping[str, float]) -> str:
    """Names that have no value, such as a variable of integration, stay as they are."""
    return _NAME.sub(lambda name: term(values[name[0]]) if name[0] in values else name[0], equation)
