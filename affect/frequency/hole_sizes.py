"""Leaks in bands of hole diameter."""

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

from affect.common.arrays import FloatArray
from affect.common.errors import InputError

HOLE_SIZES_MM = (25.4, 76.2, 152.4)
"""The hole diameters at which British Gas's Hazard Analysis splits leaks: 1, 3 and 6 inches."""

_MOST_SIZES = 20
_BAND_COLUMN = re.compile(r"(p_)?leak_(over|[\d.e+-]+_to)_[\d.e+-]+_mm(_error)?(_per_km_yr)?")


class HoleBand(NamedTuple):
    """The leaks through holes wider than ``smallest_mm``, up to and including ``largest_mm``.

    The last band's ``largest_mm`` is infinite. Probabilities are per damage incident, and errors
    are as in :class:`FrequencyResult`.
    """

    smallest_mm: float
    largest_mm: float
    leak_per_km_yr: FloatArray
    leak_error_per_km_yr: FloatArray
    p_leak: FloatArray
    p_leak_error: FloatArray

    @property
    def name(self) -> str:
        """The band in a column's name, such as ``leak_25.4_to_76.2_mm``."""
        if self.largest_mm == math.inf:
            return f"leak_over_{self.smallest_mm:.12g}_mm"
        return f"leak_{self.smallest_mm:.12g}_to_{self.largest_mm:.12g}_mm"

    def columns(self, *, has_rate: bool, errors: bool) -> dict[str, FloatArray]:
        """The frequency by its column's name, and for a model with no rate the probability too."""
        columns = {f"{self.name}_per_km_yr": self.leak_per_km_yr}
        if errors:
            columns[f"{self.name}_error_per_km_yr"] = self.leak_error_per_km_yr
        if not has_rate:
            columns[f"p_{self.name}"] = self.p_leak
        if errors and not has_rate:
            columns[f"p_{self.name}_error"] = self.p_leak_error
        return columns


def is_band(column: str) -> bool:
    """Whether a column's name is one that a :class:`HoleBand` gives."""
    return _BAND_COLUMN.fullmatch(column) is not None


def checked_hole_sizes(hole_sizes_mm: object) -> tuple[float, ...]:
    """Hole diameters as plain numbers, if they are finite, above 0 and increasing."""
    given: list[Any] = [hole_sizes_mm]
    if isinstance(hole_sizes_mm, Iterable) and not isinstance(hole_sizes_mm, str | bytes):
        given = list(hole_sizes_mm)
    if not all(isinstance(size, Real) and not isinstance(size, bool) for size in given):
        raise InputError(
            f"hole sizes must be numbers in mm, like {list(HOLE_SIZES_MM)}, not {hole_sizes_mm!r}",
            field="hole_sizes_mm",
        )
    # To the digits of a column's name, so that no two bands share one.
    sizes = tuple(float(f"{float(size):.12g}") for size in given)
    if not all(smaller < larger for smaller, larger in pairwise((0, *sizes, math.inf))):
        raise InputError(
            f"hole sizes must be finite, above 0 and increasing, not {list(sizes)}",
            kind="out-of-range",
            field="hole_sizes_mm",
        )
    if len(sizes) > _MOST_SIZES:
        raise InputError(
            f"give at most {_MOST_SIZES} hole sizes, not {len(sizes)}",
            kind="too-large",
            field="hole_sizes_mm",
        )
    return sizes
