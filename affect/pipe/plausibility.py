"""Values that only make sense in another unit. They are refused, never corrected."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.common.errors import Message
from affect.common.notes import Index, Mask, RowLog
from affect.common.table import UnitUse
from affect.common.units import (
    CHARPY_J,
    LENGTH_MM,
    PRESSURE_BARG,
    STRESS_MPA,
    TIME_YEARS,
    Quantity,
    Unit,
)
from affect.pipe.sizes import may_be_inches


class _Range(NamedTuple):
    """Beyond ``possible`` a value is refused, and units that make it ``usual`` are suggested."""

    noun: str
    quantity: Quantity
    possible: tuple[float, float]
    usual: tuple[float, float]
    suspects: tuple[str, ...]


_STRESSES = ("MPa", "ksi", "psi", "kPa", "Pa")
# Assumed, and wide: they catch slips of unit. Each model notes its own range of validity.
# A field is judged with the help of those before it.
RANGES = {
    "wall_mm": _Range("wall", LENGTH_MM, (1.6, 150), (2.5, 50), ("mm", "in", "m")),
    "diameter_mm": _Range("diameter", LENGTH_MM, (10, 3000), (50, 1700), ("mm", "in", "m")),
    "smys_mpa": _Range("yield strength", STRESS_MPA, (140, 1500), (170, 850), _STRESSES),
    "smts_mpa": _Range("tensile strength", STRESS_MPA, (160, 2000), (300, 1000), _STRESSES),
    "pressure_barg": _Range(
        "pressure", PRESSURE_BARG, (0, 700), (2, 250), ("barg", "psig", "kPa", "Pa")
    ),
    "charpy_j": _Range("Charpy energy", CHARPY_J, (0, 1000), (5, 400), ()),
    "cover_mm": _Range(
        "cover", LENGTH_MM, (10, 100_000), (300, 4000), ("mm", "m", "ft", "in", "cm")
    ),
    "years": _Range("time in service", TIME_YEARS, (0, 200), (1, 100), ()),
}
_LEAST_UNLABELLED_MM = {"diameter_mm": 20, "cover_mm": 100}
_SMALL_BORE_MM = 65
_LEAST_SMALL_BORE_RATIO = 7
_GREATEST_TUBE_RATIO = 30
_GREATEST_RATIO = 300
_GREATEST_DESIGN_FACTOR = 1.2
_GREATEST_HOOP_STRESS_MPA = 1000
# Assumed. Two values in twenty are a real share of a column, and so is one in three.
_REAL_SHARE, _REAL_SHARE_OF_ONE = 0.05, 0.3
_IMPERIAL = frozenset(("in", "ft", "psig", "psi", "ksi", "NPS"))

Values = Mapping[str, FloatArray]


class UnitDoubt(NamedTuple):
    """How many of a column's values need another unit, one of them, and the likely units.

    The first of those ``is_clear`` if it is the only one, or the only imperial one in a file that
    has other imperial units.
    """

    rows: int
    example: float
    units: list[Unit]
    is_clear: bool


def refuse_wrong_units(
    values: Values,
    log: RowLog,
    uses: Mapping[str, Sequence[UnitUse]] | None = None,
    assumed: Collection[str] = (),
) -> None:
    """Refuse the rows whose values no pipe has, and quote each in the unit that it was typed in.

    ``uses`` has those units by field. ``assumed`` names the fields for which none was given.
    """
    for name, limits in RANGES.items():
        left: Mask = name in values
        for use in (*(uses or {}).get(name, ()), None):
            if not np.any(left):
                break
            unit, rows, _ = use or UnitUse(limits.quantity.unit)
            for where, context in _slips(name, values, unit, assumed=name in assumed):
                reason = partial(_reason, name, values, None if name in assumed else use, context)
                log.refuse(where & rows & left, reason, kind="unit", field=name)
            left = left & np.logical_not(rows)


def doubtful_units(
    values: Values, assumed: Collection[str], stated: Mapping[str, str]
) -> dict[str, UnitDoubt]:
    """The columns with no unit in which a real share of the values only fit another one.

    ``stated`` has the symbol of each other column's unit. The likeliest unit is listed first.
    """
    values, symbols, doubts = dict(values), dict(stated), {}
    for name, limits in RANGES.items():
        if name in assumed and limits.suspects:
            imperial = not _IMPERIAL.isdisjoint(symbols.values())
            if doubt := _doubt(name, values, imperial=imperial):
                doubts[name], likeliest = doubt, doubt.units[0]
                values[name], symbols[name] = likeliest.convert(values[name]), likeliest.symbol
        # A slip in one field is no evidence against the next.
        impossible = (values[name] < limits.possible[0]) | (values[name] > limits.possible[1])
        values[name] = np.where(impossible, np.nan, values[name])
    return doubts


def _doubt(name: str, values: Values, *, imperial: bool) -> UnitDoubt | None:
    """Other units in which clearly more of a column is plausible. Other columns break a tie."""
    limits, typed = RANGES[name], values[name]
    own, *others = filter(None, map(limits.quantity.find, limits.suspects))
    odd = _is_odd(name, values, own, imperial=imperial)
    count, given = int(np.count_nonzero(odd)), np.count_nonzero(typed > 0)
    least = min(max(_REAL_SHARE * given, 2), _REAL_SHARE_OF_ONE * given)
    ranks = {}
    for unit in others if count else ():
        with np.errstate(over="ignore"):
            trial = unit.convert(typed)
        left = np.count_nonzero(_is_odd(name, {**values, name: trial}, unit, imperial=imperial))
        usual = np.count_nonzero((trial >= limits.usual[0]) & (trial <= limits.usual[1]))
        if count - left >= least and usual:
            misfits = (left > _REAL_SHARE * given, 2 * usual < given)
            ranks[unit] = (misfits, (unit.symbol in _IMPERIAL) != imperial, -usual)
    if not ranks:
        return None
    best = min(ranks.values())[0]
    likely = [unit for unit in sorted(ranks, key=ranks.__getitem__) if ranks[unit][0] == best]
    favoured = [unit for unit in likely if imperial and unit.symbol in _IMPERIAL] or likely
    return UnitDoubt(count, float(typed[odd][0]), likely, len(favoured) == 1)


def _is_odd(name: str, values: Values, unit: Unit, *, imperial: bool) -> BoolArray:
    """The slips, and what is only suspicious in one row but telling in a whole column."""
    value, slips = values[name], _slips(name, values, unit, assumed=unit.is_own)
    odd = np.any([where for where, _ in slips], axis=0)
    if name == "pressure_barg" and "smys_mpa" in values:
        odd |= _hoop_stress_mpa(values) > _GREATEST_DESIGN_FACTOR * values["smys_mpa"]
    if name == "diameter_mm" and imperial and unit.is_own:
        odd |= (value > 0) & (value <= _SMALL_BORE_MM) & may_be_inches(value)
    if name == "cover_mm" and np.any(given := value > 0):
        # One shallow pipe is possible, but a whole column of them is in cm or inches.
        odd |= given & (np.median(value[given]) < RANGES[name].usual[0])
    return odd


def _slips(
    name: str, values: Values, unit: Unit, *, assumed: bool
) -> Iterator[tuple[BoolArray, str]]:
    """Each set of rows in which a field makes no sense, with a few words on why."""
    value, (low, high) = values[name], RANGES[name].possible
    # Zero, negative and infinite values are wrong in any unit, and Pipe says so.
    sound = (value > 0) & np.isfinite(value)
    ratio = _ratio(values)
    if assumed:
        low = _LEAST_UNLABELLED_MM.get(name, low)
    is_tube = name == "wall_mm" and not assumed and (value >= 1) & (ratio < _GREATEST_TUBE_RATIO)
    yield sound & (((value < low) & np.logical_not(is_tube)) | (value > high)), ""
    if name == "diameter_mm" and unit.is_own:
        stocky = (value <= _SMALL_BORE_MM) & (ratio < _LEAST_SMALL_BORE_RATIO)
        yield sound & stocky & (assumed | may_be_inches(value)), " with this wall"
    elif name == "wall_mm":
        yield sound & (ratio > _GREATEST_RATIO) & (value < 2.5), " in this diameter"
    elif name == "pressure_barg":
        yield sound & (_hoop_stress_mpa(values) > _GREATEST_HOOP_STRESS_MPA), " in this pipe"


def _ratio(values: Values) -> FloatArray:
    diameter_mm, wall_mm = (values.get(name, np.nan) for name in ("diameter_mm", "wall_mm"))
    with np.errstate(all="ignore"):
        return diameter_mm / np.where(wall_mm > 0, wall_mm, np.nan)


def _hoop_stress_mpa(values: Values) -> FloatArray:
    with np.errstate(all="ignore"):
        return values["pressure_barg"] * _ratio(values) / 20


def _reason(name: str, values: Values, stated: UnitUse | None, context: str, row: Index) -> str:
    """Why a value is refused. Another unit is suggested only if the value states none itself."""
    limits = RANGES[name]
    unit = stated.unit if stated else limits.quantity.unit
    typed = (float(values[name][row]) - unit.offset) / unit.scale
    value, (low, high) = f"a {limits.noun} of {typed:g} {unit.symbol}", limits.usual
    likely = [
        other
        for symbol in limits.suspects
        if (other := limits.quantity.find(symbol))
        and other != unit
        and low <= other.convert(typed) <= high
    ]
    # Any high pressure in psig would be a usual one in kPa, which is no sign of a slip.
    if stated and (stated.in_cells or (name == "pressure_barg" and not unit.is_own)):
        likely = []
    if likely:
        return f"{value} is not plausible{context}: if it is in {in_words(likely)}, give that unit"
    if not stated:
        return f"{value} is not plausible{context}: check it and its unit"
    bursts = name == "pressure_barg" and _hoop_stress_mpa(values)[row] > _GREATEST_HOOP_STRESS_MPA
    fault = "would burst this pipe" if bursts else f"is not plausible{context}"
    return Message(f"{value} {fault}: check it", kind="out-of-range", field=name)


def in_words(units: Collection[Unit]) -> str:
    """Some units, as they read after "in"."""
    names = {"in": "inches", "m": "metres", "ft": "feet"}
    return " or ".join(names.get(unit.symbol, unit.symbol) for unit in units)
