"""Risk as an integral along the pipe, and the distances at which it falls to given levels."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray, Floats
from affect.common.batches import in_chunks

IndexArray = NDArray[np.intp]

# A frequency per km·yr, times metres of pipe, in chances per million a year.
_CPM = 1e6 / 1000
_ZONE_TOLERANCES = {"xatol": 1e-9, "xrtol": 1e-9}
_MAX_PIECES = 200_000
_SCAN_POINTS = 400
_TINY = 1e-100


@dataclass(frozen=True, eq=False)
class Curve:
    """Each pipe's harm, which is linear between ``radii`` in units of its ``scale_m``.

    ``radii`` and ``probability`` have one row that all the pipes share, or a row for each.
    """

    radii: FloatArray
    probability: FloatArray
    scale_m: FloatArray

    @classmethod
    def shared(cls, radii: FloatArray, probability: FloatArray, scale_m: FloatArray) -> Self:
        """One shape of curve, stretched to each pipe's scale."""
        return cls(radii[None], probability[None], scale_m)

    @classmethod
    def of_each(cls, tables: Sequence[tuple[FloatArray, FloatArray]]) -> Self:
        """From each pipe's own distances and probabilities. Short tables repeat their last row."""
        radii, probability = np.zeros((2, len(tables), max((t[0].size for t in tables), default=2)))
        for row, (distance_m, harm) in enumerate(tables):
            radii[row], probability[row] = distance_m[-1], harm[-1]
            radii[row, : harm.size], probability[row, : harm.size] = distance_m, harm
        return cls(radii, probability, np.ones(len(tables)))

    def of_row(self, row: int) -> tuple[FloatArray, FloatArray]:
        """One pipe's distances in metres, and the probability of harm at each."""
        own = row if len(self.radii) > 1 else 0
        return self.scale_m[row] * self.radii[own], self.probability[own]

    def ever_rises(self, rows: IndexArray) -> BoolArray:
        """Whether each pipe's harm grows with distance anywhere."""
        return np.asarray((np.diff(self.probability) > 0).any(axis=-1))[self._own(rows)]

    def reach_m(self, rows: IndexArray) -> FloatArray:
        """The distance beyond which each pipe does no harm."""
        return self.scale_m[rows] * self.radii[self._own(rows), -1]

    def interaction_length_m(self, offset_m: FloatArray, rows: IndexArray) -> FloatArray:
        """∫ P(harm at sqrt(x² + y²)) dx along a straight, endless pipe, at offsets y from it."""
        offsets_m, flat_rows = offset_m.ravel(), rows.ravel()
        length_m = np.zeros(offsets_m.size)
        reached = np.flatnonzero(offsets_m < self.reach_m(flat_rows))
        for at in in_chunks(reached, 1 + _MAX_PIECES // self.radii.shape[1]):
            own, scale_m = self._own(flat_rows[at]), self.scale_m[flat_rows[at]]
            offset = (offsets_m[at] / scale_m)[:, None]
            length_m[at] = scale_m * _line_integral(offset, self.radii[own], self.probability[own])
        return length_m.reshape(offset_m.shape)

    def _own(self, rows: IndexArray) -> IndexArray:
        return rows if len(self.radii) > 1 else np.zeros_like(rows)


def _line_integral(offset: FloatArray, radii: FloatArray, harm: FloatArray) -> FloatArray:
    """Integrate each straight piece exactly, with ∫ r dx = (x·r + y²·asinh(x/y))/2."""
    along = np.sqrt(np.maximum((radii - offset) * (radii + offset), 0))
    angle = np.arcsinh(along / np.maximum(offset, _TINY))
    moment = np.diff(along * radii + offset**2 * angle) / 2
    span, width = np.diff(along), np.diff(radii)
    # The integral of the share of the way across a piece. Rounding could spoil a narrow one's.
    across = np.clip((moment - radii[:, :-1] * span) / np.maximum(width, _TINY), 0, span)
    return 2 * (harm[:, :-1] * span + np.diff(harm) * across).sum(axis=-1)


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
        return np.max([term.curve.reach_m(rows) for term in self.terms], axis=0)

    def distances_m(self, levels_cpm: Sequence[float], rows: IndexArray) -> FloatArray:
        """How far each level of risk extends, with a row for each level; 0 if it is not reached."""
        distances_m = np.empty((len(levels_cpm), rows.size))
        rising = np.any([term.curve.ever_rises(rows) for term in self.terms], axis=0)
        for chosen, scan in ((~rising, False), (rising, True)):
            if chosen.any():
                trials_m = self._trials_m(rows[chosen], scan=scan)
                distances_m[:, chosen] = self._crossings_m(levels_cpm, rows[chosen], trials_m)
        return distances_m

    def _crossings_m(
        self, levels_cpm: Sequence[float], rows: IndexArray, trials_m: FloatArray
    ) -> FloatArray:
        from scipy.optimize.elementwise import find_root

        def excess(offset_m: FloatArray, rows: IndexArray, level_cpm: Any) -> FloatArray:
            return self.total_cpm(offset_m, rows) - level_cpm

        levels = np.array(levels_cpm)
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

    def _trials_m(self, rows: IndexArray, *, scan: bool) -> FloatArray:
        """Choose distances that bracket a zone's edge. Harm that rises again can give several."""
        stops = [np.zeros(rows.size), self.reach_m(rows)]
        for curve in {term.curve for term in self.terms if scan}:
            if curve.ever_rises(rows).any():
                stops += [np.array([curve.of_row(row)[0] for row in rows.tolist()])]
                stops += [np.linspace(0, curve.reach_m(rows), _SCAN_POINTS, axis=-1)]
        return np.sort(np.column_stack(stops), axis=-1)
