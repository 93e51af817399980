"""Nominal pipe sizes, and the outside diameters that they stand for."""

from dataclasses import replace

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, Floats
from affect.common.units import LENGTH_MM, Unit

NOMINAL = "nominal"
"""The qualifier that makes inches an NPS, and millimetres a DN."""

_INCH_MM = 25.4
# NPS, DN and outside diameter in inches. Recalled: the sizes of ASME B36.10 and ISO 6708.
_SMALL = [
    (0.125, 6, 0.405),
    (0.25, 8, 0.54),
    (0.375, 10, 0.675),
    (0.5, 15, 0.84),
    (0.75, 20, 1.05),
    (1, 25, 1.315),
    (1.25, 32, 1.66),
    (1.5, 40, 1.9),
    (2, 50, 2.375),
    (2.5, 65, 2.875),
    (3, 80, 3.5),
    (3.5, 90, 4),
    (4, 100, 4.5),
    (5, 125, 5.563),
    (6, 150, 6.625),
    (8, 200, 8.625),
    (10, 250, 10.75),
    (12, 300, 12.75),
]
_LARGE = [(nps, 25 * nps, nps) for nps in range(14, 82, 2)]
_NPS, _DN, _OUTSIDE_IN = np.array(_SMALL + _LARGE).T
_OUTSIDE_MM = _OUTSIDE_IN * _INCH_MM
# 323.9 and 324 are both the 323.85 mm of NPS 12.
_ROUNDING = 0.005


def _among(values: Floats, listed: FloatArray, rtol: float) -> BoolArray:
    nearest = listed[np.searchsorted((listed[1:] + listed[:-1]) / 2, values)]
    return np.abs(values - nearest) <= rtol * nearest


def _outside_mm(size: Floats, sizes: FloatArray, unit_mm: float) -> FloatArray:
    """Columns of nominal sizes often hold some outside diameters too, which stay as they are."""
    as_outside_mm = np.multiply(size, unit_mm)
    other_mm = np.where(_among(as_outside_mm, _OUTSIDE_MM, _ROUNDING), as_outside_mm, np.nan)
    return np.where(np.isin(size, sizes), np.interp(size, sizes, _OUTSIDE_MM), other_mm)


def _from_nps(size: Floats) -> FloatArray:
    return _outside_mm(size, _NPS, _INCH_MM)


def _from_dn(size: Floats) -> FloatArray:
    return _outside_mm(size, _DN, 1.0)


def _nominal(symbol: str, plain: Unit) -> tuple[str, ...]:
    return tuple(f"{name} {NOMINAL}" for name in (symbol, plain.symbol, *plain.spellings))


_MM, _INCH = LENGTH_MM.units[:2]
DIAMETER_MM = replace(
    LENGTH_MM,
    units=(
        *LENGTH_MM.units,
        Unit("NPS", _INCH_MM, spellings=_nominal("NPS", _INCH), lookup=_from_nps),
        Unit("DN", spellings=_nominal("DN", _MM), lookup=_from_dn),
    ),
)


def may_be_nominal(diameter_mm: FloatArray) -> BoolArray:
    """Whether each diameter is a size under 14 in, where the outside diameter is larger."""
    small = len(_SMALL)
    sizes_mm = np.concatenate([np.arange(1, 14) * _INCH_MM, _NPS[:small] * _INCH_MM, _DN[:small]])
    return _among(diameter_mm, np.unique(sizes_mm), 1e-9)


def may_be_inches(number: FloatArray) -> BoolArray:
    """Whether each number is one that people give as a pipe's diameter in inches."""
    return (number == np.round(number)) | np.isin(number, _OUTSIDE_IN)
