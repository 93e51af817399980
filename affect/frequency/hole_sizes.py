"""Leaks in bands of hole diameter."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from itertools import pairwise
from numbers import Real
from typing import Any, NamedTuple

from affect.common.arrays import FloatArray
from affect.common.errors import InputError, range_error, size_error

HOLE_SIZES_MM = (25.4, 76.2, 152.4)
"""The hole diameters at which British Gas's Hazard Analysis splits leaks: 1, 3 and 6 inches."""

_MOST_SIZES = 20
_BAND_COLUMN = re.compile(r"(p_)?leak_(over|[\d.e+-]+_to)_[\d.e+-]+_mm(_error)?(_per_km_yr)?")


class HoleBand(NamedTuple):
    """The leaks through one range of hole diameters, from ``FrequencyResult.leaks_by_hole_size``.

    A defect of length L opens a hole of 7.548e-4·(L / sqrt(D·t))^3.706 percent of the bore's area,
    in a pipe of diameter D and wall t (HSE Research Report RR1036, equation 33).

    Attributes
    ----------
    smallest_mm, largest_mm
        The band has holes wider than the first, up to and including the second. For the last band,
        ``largest_mm`` is infinite.
    leak_per_km_yr, p_leak
        The frequency of such leaks, and their probability per damage incident.
    leak_error_per_km_yr, p_leak_error
        Their errors, as in :class:`FrequencyResult`.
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
        """Give the band's values under the names that they have in a table.

        Parameters
        ----------
        has_rate
            Whether the model has an incident rate. If not, the probability is given too.
        errors
            Whether to give the errors too.

        Returns
        -------
        dict
            Arrays by name, such as ``leak_25.4_to_76.2_mm_per_km_yr``.
        """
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
    if isinstance(hole_sizes_mm, tuple) and not hole_sizes_mm:
        return ()
    given: list[Any] = [hole_sizes_mm]
    if isinstance(hole_sizes_mm, Iterable) and not isinstance(hole_sizes_mm, str | bytes):
        given = list(hole_sizes_mm)
    if not all(isinstance(size, Real) and not isinstance(size, bool) for size in given):
        raise InputError(
            f"hole sizes must be numbers in mm, like {list(HOLE_SIZES_MM)}, not {hole_sizes_mm!r}",
            field="hole_sizes_mm",
        )
    # Round as the columns' names do, so that no two bands get the same name.
    sizes = tuple(float(f"{float(size):.12g}") for size in given)
    if not all(smaller < larger for smaller, larger in pairwise((0, *sizes, math.inf))):
        raise range_error(
            f"hole sizes must be finite, above 0 and increasing, not {list(sizes)}", "hole_sizes_mm"
        )
    if len(sizes) > _MOST_SIZES:
        raise size_error(
            f"give at most {_MOST_SIZES} hole sizes, not {len(sizes)}", "hole_sizes_mm"
        )
    return sizes
