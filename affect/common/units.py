"""Quantities, the units that people give them in, and values such as ``24in``."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from typing import Any

from affect.common.errors import InputError, ambiguous_error, range_error, unit_error
from affect.common.numerals import COMMA, read_number

CONVERTED_DIGITS = 14
"""What a converted value is rounded to, so that 24 in is 609.6 mm and not 609.5999999999999."""

NOT_A_SIZE = ", which is no standard size: give the outside diameter and its unit"

_ATMOSPHERE_BAR = 1.01325
_POUND_FORCE_N = 4.4482216152605
_PSI_MPA = _POUND_FORCE_N / 25.4**2
_MILE_KM = 1.609344
_YEAR_S = 365.25 * 86400

_SIGNS = {"%": " percent ", "/": " per ", "⁄": " per ", "µ": "u", "μ": "u"}
_SIGNS |= dict.fromkeys(("''", "′′", '"', "”"), " in ") | dict.fromkeys("'′’", " ft ")
_SIGN = re.compile("|".join(_SIGNS))
_WORD = re.compile(r"[^\W_]+")
_PERCENT = re.compile(r"(?<![a-z])(pct|per cent|percentage)(?![a-z])")
# After a number, as in "110% test pressure", it is part of the name.
_NAMES_PERCENTAGE = re.compile(r"(?<![0-9] )(?<![0-9])(percent(?!ile)|\bpct|pct\b)")
_CAMEL_HUMP = re.compile(r"(?<=[a-z])(?=[A-Z])")


def words(text: str) -> list[str]:
    """What is left of a header or a unit without its case, spacing and punctuation.

    >>> words("WallThickness [mm]"), words("CO₂ (%)")
    (['wall', 'thickness', 'mm'], ['co2', 'percent'])
    """
    text = unicodedata.normalize("NFKC", text.replace("º", "°"))
    text = _SIGN.sub(lambda sign: _SIGNS[sign[0]], _CAMEL_HUMP.sub(" ", text))
    return _WORD.findall(_PERCENT.sub("percent", text.casefold()))


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """The key under which two spellings count as the same."""
    return "".join(words(text))


def names_percentage(text: str) -> bool:
    """Whether a header or a unit says that its values are percentages, in any spelling.

    >>> [names_percentage(text) for text in ("Depth %WT", "MAOPPCT", "110% test pressure")]
    [True, True, False]
    """
    return bool(_NAMES_PERCENTAGE.search(" ".join(words(text))))


@dataclass(frozen=True)
class Unit:
    """A value in this unit is ``value * scale + offset`` in its quantity's own unit.

    Nominal sizes have a ``lookup`` instead, which gives NaN for a value that is not among them.
    A unit that is a ``share_of`` another field gives a fraction, to multiply by that field. The
    ``stem`` of a unit that can be qualified is its name with no qualifier, as psi is of psia.
    """

    symbol: str
    scale: float = 1.0
    offset: float = 0.0
    spellings: tuple[str, ...] = ()
    lookup: Callable[[Any], Any] | None = None
    share_of: str = ""
    stem: str = ""

    def convert(self, value: Any) -> Any:
        return value * self.scale + self.offset if self.lookup is None else self.lookup(value)

    @property
    def takes_fractions(self) -> bool:
        return self.symbol in ("in", "NPS")

    @property
    def is_own(self) -> bool:
        return self.scale == 1 and self.offset == 0 and self.lookup is None


@dataclass(frozen=True)
class Quantity:
    """A kind of measurement. Values are delivered in the first of its units.

    ``qualifiers`` are words that change a unit from anywhere in a header, as "absolute" does in
    "Absolute pressure (bar)". They are looked up as the end of a unit's spelling. A column
    of them is headed by the field's name and one of ``qualifier_headers``. ``marks`` are
    the phrases which show, wherever they stand, that an unqualified unit would be wrong.
    ``named`` has words that stand for numbers, as the points of the compass do.

    >>> flux = Quantity("heat flux", (Unit("kW/m2"), Unit("W/m2", 1e-3)))
    >>> parse_quantity("14700 W/m²", flux)
    14.7...
    """

    name: str
    units: tuple[Unit, ...]
    qualifiers: tuple[str, ...] = ()
    qualifier_headers: tuple[str, ...] = ()
    named: tuple[tuple[str, float], ...] = ()
    marks: tuple[str, ...] = ()

    @property
    def unit(self) -> Unit:
        return self.units[0]

    def find(self, text: str, qualifier: str = "") -> Unit | None:
        """The unit that is spelled so, in any case or spacing."""
        return self._by_spelling.get(folded(text) + folded(qualifier) or text.strip())

    def to(self, symbol: str) -> "Quantity":
        """The same quantity, delivered in another of its units."""
        target = self._by_spelling[folded(symbol)]
        units = sorted(self.units, key=lambda unit: unit is not target)
        rebased = (
            replace(
                u, scale=u.scale / target.scale, offset=(u.offset - target.offset) / target.scale
            )
            for u in units
        )
        return replace(self, units=tuple(rebased))

    def not_a_unit(self, text: str) -> str:
        """What to say of a unit that is not one of these."""
        if not self.unit.symbol:
            return f"{text!r} is not expected: give a plain number"
        symbols = ", ".join(unit.symbol for unit in self.units if unit.symbol)
        return f"{text!r} is not a unit of {self.name}: use {symbols}"

    @cached_property
    def _by_spelling(self) -> dict[str, Unit]:
        pairs = ((folded(s) or s, u) for u in self.units for s in (u.symbol, *u.spellings))
        return {key: unit for key, unit in pairs if key}


def parse_quantity(
    text: str | float, quantity: Quantity, *, name: str = "the value", field: str | None = None
) -> float:
    """A value such as ``"24in"`` in the quantity's own unit. A bare number is already in it.

    An error calls the value by its ``name``, and carries the ``field``.

    >>> round(parse_quantity("1000 psig", PRESSURE_BARG), 4)
    68.9476
    """
    if not isinstance(text, str):
        return float(text)
    problem = f"{name} is {text!r}"
    if (reading := read_number(text)) is None:
        example = f"12.5{quantity.unit.symbol}"
        raise InputError(f"{problem}: give a number, such as {example}", field=field)
    if reading.ambiguous and reading.mark == COMMA:
        either = f"{reading.value * 1000:g} or {reading.value:g}"
        raise ambiguous_error(f"{problem}, which could be {either}: write one of those", field)
    unit = quantity.find(reading.unit) if reading.unit else quantity.unit
    if unit is None:
        raise unit_error(f"{problem}, and {quantity.not_a_unit(reading.unit)}", field)
    if reading.is_fraction and not unit.takes_fractions:
        raise InputError(
            f"{problem}: only inches can be a fraction, so write a decimal number", field=field
        )
    value = float(unit.convert(reading.value))
    if math.isnan(value):
        raise InputError(f"{problem}{NOT_A_SIZE}", kind="unknown", field=field)
    if math.isinf(value):
        raise range_error(f"{problem}, which is too large", field)
    return value if unit.is_own else float(f"{value:.{CONVERTED_DIGITS}g}")


def _unit(spellings: str, scale: float = 1.0, offset: float = 0.0) -> Unit:
    symbol, *others = spellings.split("|")
    return Unit(symbol, scale, offset, tuple(others))


def _metric(prefix: str) -> str:
    return "|".join(f"{prefix}{end}" for end in ("metre", "metres", "meter", "meters"))


def _pressure_units() -> Iterator[Unit]:
    """Each unit as gauge, which it is unless it is marked, and as absolute."""
    bars = {"bar": 1, "psi": 10 * _PSI_MPA, "MPa": 10, "kPa": 1e-2, "mbar": 1e-3, "Pa": 1e-5}
    bars |= {"kgf/cm2": 0.980665, "kg/cm2": 0.980665}
    marks = {0.0: ("g", "gauge", "gage"), -_ATMOSPHERE_BAR: ("a", "abs", "absolute")}
    for offset, (letter, *qualifiers) in marks.items():
        for name, scale in bars.items():
            ends = [*qualifiers, *(letter + word for word in qualifiers)]
            spellings = [name + end for end in [letter, *ends, *([] if offset else [""])]]
            if name == "bar":
                spellings += qualifiers
            symbol = name + letter if name in ("bar", "psi") else f"{name}(a)" if offset else name
            yield Unit(symbol, scale, offset, tuple(spellings), stem=name)


_SPECIMENS = {
    1.0: ("2/3 size", "2/3", "two thirds size", "two thirds"),
    1 / 1.5: ("full size", "full sized", "full", "1/1", "10x10 mm", "10x10"),
}


def _charpy_units() -> Iterator[Unit]:
    """Energies of 2/3-size specimens, which they are unless marked, and of full-size ones."""
    joules = _unit("J|joule|joules")
    foot_pounds = _unit("ft-lbf|ft-lb|ft-lbs|lbf-ft|foot-pounds", 0.3048 * _POUND_FORCE_N)
    for factor, sizes in _SPECIMENS.items():
        for unit in (joules, foot_pounds):
            names = (unit.symbol, *unit.spellings)
            spellings = [a + b for name in names for s in sizes for a, b in ((name, s), (s, name))]
            spellings += [*(sizes if unit is joules else ()), *(names if factor == 1 else ())]
            symbol = unit.symbol if factor == 1 else f"{unit.symbol} full-size"
            yield Unit(symbol, unit.scale * factor, 0.0, tuple(spellings), stem=unit.symbol)


def _frequency_units() -> Iterator[Unit]:
    lengths = {"km": 1, "1000 km": 1e-3, "million km": 1e-6, "m": 1e3}
    lengths |= {"mile": 1 / _MILE_KM, "1000 mile": 1e-3 / _MILE_KM}
    for length, scale in lengths.items():
        spellings = [
            f"{one}/{length}{between}{year}"
            for one in ("", "1")
            for between in (" ", "/")
            for year in ("yr", "year", "years", "y", "a")
        ]
        yield Unit(f"per {length} yr", scale, 0.0, tuple(spellings))


NUMBER = Quantity("number", (_unit("|count|number|factor|ratio"), _unit("%", 0.01)))
COUNT = Quantity("count", (_unit("|count|number"),))
FRACTION = Quantity("probability", (_unit("|fraction|probability"), _unit("%|pc", 0.01)))
EXPOSURE_KM_YR = Quantity(
    "exposure", (Unit("km yr"), Unit("m yr", 1e-3), Unit("mile yr", 1.609344))
)
LENGTH_MM = Quantity(
    "length",
    (
        _unit(f"mm|{_metric('milli')}"),
        _unit("in|ins|inch|inches", 25.4),
        _unit(f"m|{_metric('')}", 1e3),
        _unit("ft|foot|feet", 304.8),
        _unit(f"cm|{_metric('centi')}", 10),
        _unit(f"km|kms|{_metric('kilo')}", 1e6),
        _unit("miles|mile|mi", _MILE_KM * 1e6),
        _unit("yd|yard|yards", 914.4),
    ),
)
LENGTH_M = LENGTH_MM.to("m")
LENGTH_KM = LENGTH_MM.to("km")
# Only walls and defects come in mils. In the header of a longer length, "mil" is cut from miles.
THICKNESS_MM = replace(LENGTH_MM, units=(*LENGTH_MM.units, _unit("mils|mil|thou", 0.0254)))
PRESSURE_BARG = Quantity(
    "pressure", tuple(_pressure_units()), ("absolute", "abs", "gauge", "gage"), marks=("absolute",)
)
STRESS_MPA = Quantity(
    "stress",
    (
        _unit("MPa|N/mm2|N mm-2|MN/m2"),
        _unit("ksi|kpsi", 1e3 * _PSI_MPA),
        _unit("psi|lbf/in2", _PSI_MPA),
        _unit("kPa", 1e-3),
        _unit("Pa|N/m2", 1e-6),
        _unit("GPa", 1e3),
    ),
)
CHARPY_J = Quantity(
    "Charpy energy",
    tuple(_charpy_units()),
    tuple(s for sizes in _SPECIMENS.values() for s in sizes),
    ("size", "specimen size", "specimen"),
    marks=("full size", "10x10", "half size", "1/2 size", "3/4 size", "1/3 size", "10x5", "10x7.5"),
)
TIME_S = Quantity(
    "time",
    (
        _unit("s|sec|secs|second|seconds"),
        _unit("min|mins|minute|minutes", 60),
        _unit("h|hr|hrs|hour|hours", 3600),
        _unit("days|day|d", 86400),
        _unit("months|month", _YEAR_S / 12),
        _unit("years|year|yr|yrs|y", _YEAR_S),
    ),
)
TIME_YEARS = TIME_S.to("years")
SPEED_M_S = Quantity(
    "speed",
    (
        _unit("m/s|m s|m s-1|mps"),
        _unit("km/h|km h|kph", 1 / 3.6),
        _unit("mph", _MILE_KM / 3.6),
        _unit("knots|knot|kn|kt", 1.852 / 3.6),
        _unit("ft/s|ft s", 0.3048),
    ),
)
TEMPERATURE_C = Quantity(
    "temperature",
    (
        _unit("°C|deg C|degrees C|celsius"),
        _unit("K|deg K|kelvin", 1, -273.15),
        _unit("°F|deg F|degrees F|fahrenheit", 5 / 9, -160 / 9),
    ),
)
CONCENTRATION_PERCENT = Quantity(
    "concentration",
    (
        _unit("%|vol%|%vol|% v/v|mol%|volume %|% by volume"),
        _unit("ppm|ppmv|ppm v/v", 1e-4),
        _unit("fraction|volume fraction|vol fraction|vol frac|mole fraction|mol/mol|v/v", 100),
    ),
)
FREQUENCY_PER_KM_YR = Quantity("frequency", tuple(_frequency_units()))
