"""Values that only make sense in another unit. They are refused, never corrected."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.common.notes import Index, RowLog
from affect.common.units import CHARPY_J, LENGTH_MM, PRESSURE_BARG, STRESS_MPA, Quantity, Unit


class _Range(NamedTuple):
    """Beyond ``possible`` a value is refused, and units that make it ``usual`` are suggested."""

    noun: str
    quantity: Quantity
    possible: tuple[float, float]
    usual: tuple[float, float]
    suspects: tuple[str, ...]


# Assumed, and wide: they catch slips of unit. Each model notes its own range of validity.
_RANGES = {
    "diameter_mm": _Range("diameter", LENGTH_MM, (20, 3000), (50, 1700), ("mm", "in", "m")),
    "wall_mm": _Range("wall", LENGTH_MM, (1.6, 150), (2.5, 50), ("mm", "in", "m")),
    "pressure_barg": _Range(
        "pressure", PRESSURE_BARG, (0, 700), (2, 250), ("barg", "psig", "kPa", "Pa")
    ),
    "smys_mpa": _Range(
        "yield strength", STRESS_MPA, (140, 1500), (170, 850), ("MPa", "ksi", "psi", "kPa", "Pa")
    ),
    "smts_mpa": _Range(
        "tensile strength", STRESS_MPA, (160, 2000), (300, 1000), ("MPa", "ksi", "psi", "kPa", "Pa")
    ),
    "charpy_j": _Range("Charpy energy", CHARPY_J, (0, 1000), (5, 400), ()),
    "cover_mm": _Range("cover", LENGTH_MM, (10, 100_000), (300, 4000), ("mm", "m", "ft", "in")),
}
_SMALL_BORE_MM = 65
_LEAST_SMALL_BORE_RATIO = 7
_GREATEST_RATIO = 300
_LEAST_UNLABELLED_COVER_MM = 100
_GREATEST_HOOP_STRESS_MPA = 1000


def refuse_wrong_units(
    values: Mapping[str, FloatArray],
    log: RowLog,
    units: Mapping[str, Unit] | None = None,
    assumed: Collection[str] = (),
) -> None:
    """Refuse the rows of pipe fields that were typed in ``units``, some of them ``assumed``."""
    found = {name: values.get(name, np.full(log.shape, np.nan)) for name in _RANGES}

    def refuse(name: str, where: BoolArray, context: str = "") -> None:
        limits, value = _RANGES[name], found[name]
        unit = (units or {}).get(name, limits.quantity.unit)

        def reason(row: Index) -> str:
            return _reason(limits, (value[row] - unit.offset) / unit.scale, unit, context)

        # Zero, negative and infinite values are wrong in any unit, and Pipe says so.
        log.refuse(where & (value > 0) & np.isfinite(value), reason, kind="unit", field=name)

    for name, limits in _RANGES.items():
        refuse(name, (found[name] < limits.possible[0]) | (found[name] > limits.possible[1]))
    if "cover_mm" in assumed:
        refuse("cover_mm", found["cover_mm"] < _LEAST_UNLABELLED_COVER_MM)
    with np.errstate(all="ignore"):
        ratio = found["diameter_mm"] / np.where(found["wall_mm"] > 0, found["wall_mm"], np.nan)
        hoop_stress_mpa = found["pressure_barg"] * ratio / 20
    stocky = (found["diameter_mm"] <= _SMALL_BORE_MM) & (ratio < _LEAST_SMALL_BORE_RATIO)
    refuse("diameter_mm", stocky, " with this wall")
    refuse("wall_mm", (ratio > _GREATEST_RATIO) & (found["wall_mm"] < 2.5), " in this diameter")
    refuse("pressure_barg", hoop_stress_mpa > _GREATEST_HOOP_STRESS_MPA, " in this pipe")


def _reason(limits: _Range, typed: float, unit: Unit, context: str) -> str:
    low, high = limits.usual
    likely = [
        {"in": "inches", "m": "metres", "ft": "feet"}.get(symbol, symbol)
        for symbol in limits.suspects
        if (other := limits.quantity.find(symbol))
        and other != unit
        and low <= other.convert(typed) <= high
    ]
    fix = "check it and its unit"
    if likely:
        fix = f"if it is in {' or '.join(likely)}, give that unit"
    return f"a {limits.noun} of {typed:g} {unit.symbol} is not plausible{context}: {fix}"
