"""Risk as an integral along the pipe, and the distances at which it falls to given levels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray, Floats
from integrators import integrate

IndexArray = NDArray[np.intp]

# A frequency per km·yr, times metres of pipe, in chances per million a year.
_CPM = 1e6 / 1000
_RTOL = 1e-10
_ZONE_TOLERANCES = {"xatol": 1e-9, "xrtol": 1e-9}
_MAX_PIECES = 200_000
_SCAN_POINTS = 400


@dataclass(frozen=True, eq=False)
class Curve:
    """Harm that is linear between ``radii``, which are in units of each pipe's ``scale_m``."""

    radii: FloatArray
    probability: FloatArray
    scale_m: FloatArray

    @property
    def ever_rises(self) -> bool:
        return bool((np.diff(self.probability) > 0).any())

    def interaction_length_m(self, offset_m: FloatArray, rows: IndexArray) -> FloatArray:
        """∫ P(harm at sqrt(x² + y²)) dx along a straight, endless pipe, at offsets y from it."""
        scale_m = self.scale_m[rows]
        reached = offset_m < scale_m * self.radii[-1]
        offsets, position = np.unique(offset_m[reached] / scale_m[reached], return_inverse=True)
        chunks = np.array_split(offsets, 1 + offsets.size * self.radii.size // _MAX_PIECES)
        lengths = np.concatenate([self._unscaled_length(chunk) for chunk in chunks])
        length_m = np.zeros(offset_m.shape)
        length_m[reached] = lengths[position] * scale_m[reached]
        return length_m

    def _unscaled_length(self, offsets: FloatArray) -> FloatArray:
        """Each straight piece of the curve is its own integral, so none has a kink."""
        radii, harm = self.radii, self.probability
        along = np.sqrt(np.maximum((radii - offsets[:, None]) * (radii + offsets[:, None]), 0))
        point, piece = np.nonzero((np.diff(along) > 0) & (harm[:-1] + harm[1:] > 0))
        if not point.size:
            return np.zeros(offsets.size)
        slope = np.diff(harm)[piece] / np.diff(radii)[piece]
        found = integrate(
            lambda x, y, radius, start, slope: start + slope * (np.hypot(x, y) - radius),
            along[point, piece],
            along[point, piece + 1],
            args=(offsets[point], radii[piece], harm[piece], slope),
            rtol=_RTOL,
            atol=_RTOL * harm.max() * radii[-1],
        )
        halves = np.where(found.converged, found.value, np.nan)
        return np.bincount(point, 2 * halves, offsets.size).astype(np.float64)


class Term(NamedTuple):
    """One scenario of one hole size, with its probability given that failure."""

    hole: str
    scenario: str
    probability: float
    curve: Curve


@dataclass(frozen=True, eq=False)
class Risk:
    """The individual risk beside each pipe of a flat batch. ``rows`` pick pipes from it."""

    terms: Sequence[Term]
    holes_per_km_yr: Mapping[str, FloatArray]
    presence: float

    def parts_cpm(self, offset_m: Floats, rows: IndexArray) -> FloatArray:
        """The risk from each term, along a new first axis."""
        offset_m, rows = np.broadcast_arrays(offset_m, rows)
        curves = {term.curve for term in self.terms}
        length_m = {curve: curve.interaction_length_m(offset_m, rows) for curve in curves}
        parts = [
            self.holes_per_km_yr[term.hole][rows] * term.probability * length_m[term.curve]
            for term in self.terms
        ]
        return _CPM * self.presence * np.array(parts)

    def total_cpm(self, offset_m: Floats, rows: IndexArray) -> FloatArray:
        return self.parts_cpm(offset_m, rows).sum(axis=0)

    def reach_m(self, rows: IndexArray) -> FloatArray:
        """The distance beyond which there is no harm."""
        return np.max([t.curve.scale_m[rows] * t.curve.radii[-1] for t in self.terms], axis=0)

    def distances_m(self, levels_cpm: Sequence[float], rows: IndexArray) -> FloatArray:
        """How far each level of risk extends, with a row for each level; 0 if it is not reached."""
        from scipy.optimize.elementwise import find_root

        def excess(offset_m: FloatArray, rows: IndexArray, level_cpm: Any) -> FloatArray:
            return self.total_cpm(offset_m, rows) - level_cpm

        levels, trials_m = np.array(levels_cpm), self._trials_m(rows)
        scanned = self.total_cpm(trials_m, rows[:, None])
        above = scanned > levels[:, None, None]
        level, at = np.nonzero(above.any(axis=-1))
        last = trials_m.shape[1] - 1 - above[level, at, ::-1].argmax(axis=-1)
        distances_m = np.zeros((levels.size, rows.size))
        if at.size:
            bracket = trials_m[at, last], trials_m[at, last + 1]
            args = rows[at], levels[level]
            root = find_root(excess, bracket, args=args, tolerances=_ZONE_TOLERANCES)
            distances_m[level, at] = np.where(root.success, root.x, np.nan)
        return np.where(np.isnan(scanned).any(axis=-1), np.nan, distances_m)

    def _trials_m(self, rows: IndexArray) -> FloatArray:
        """Offsets that bracket the outermost crossing. Only rising harm can make several."""
        stops = [np.zeros(1)]
        for curve in {term.curve for term in self.terms if term.curve.ever_rises}:
            stops += [curve.radii, np.linspace(0, curve.radii[-1], _SCAN_POINTS)]
        shared_m = np.unique(np.concatenate(stops))
        return np.column_stack([np.tile(shared_m, (rows.size, 1)), self.reach_m(rows)])
