"""Failure probabilities by drawing damage and asking whether it fails.

This is the check on the quadrature, so it uses the forward conditions and no critical size.
"""

import math
import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.frequency import conditions
from affect.frequency.case import Case, DentDamage, Probabilities
from affect.mechanics.holes import hole_diameter_mm
from affect.models import Model
from distributions import Distribution
from integrators import Estimate, importance_sampling, plain_sampling
from integrators.monte_carlo import Event

Sampling = Literal["importance", "plain"]
ESTIMATORS: dict[str, Callable[..., Estimate]] = {
    "importance": importance_sampling,
    "plain": plain_sampling,
}
# Longer than any pipeline, and short enough that no power of it overflows.
_LONGEST_MM = 1e30


@dataclass(frozen=True)
class SamplingPlan:
    """Draw up to ``samples`` for each part, stopping at a relative standard error of ``rtol``."""

    sampling: Sampling
    seed: int
    samples: int
    rtol: float


class _Outcome(NamedTuple):
    """What a failure must be to count: a rupture, or a leak through a hole between two sizes."""

    rupture: bool
    holes_mm: tuple[float, float] | None = None


# A heavy tail can draw sizes whose powers overflow. Damage that large fails as it should.
@np.errstate(over="ignore", invalid="ignore")
def by_sampling(
    plan: SamplingPlan,
    case: Case,
    model: Model,
    rows: Sequence[int],
    hole_sizes_mm: Sequence[float] = (),
) -> Probabilities:
    """The four parts for a one-dimensional batch, whose ``rows`` choose the random streams.

    With hole sizes, the gouge leaks in each band follow, and then the dent leaks in each.
    """
    edges_mm = (-math.inf, *hole_sizes_mm, math.inf) if hole_sizes_mm else ()
    groups = [_Outcome(False), _Outcome(True)], [_Outcome(False, b) for b in pairwise(edges_mm)]
    parts = [(dented, outcome) for group in groups for dented in (False, True) for outcome in group]
    shape = (len(parts), len(rows))
    result = Probabilities(np.empty(shape), np.empty(shape), np.empty(shape, bool), np.empty(shape))
    # Every model, row and part has a stream of its own, so that their errors are independent.
    stream = zlib.crc32(model.name.encode())
    for position, row in enumerate(rows):
        trial = _Trial(case.take(position), model.map_arrays(partial(np.take, indices=position)))
        for part, (dented, outcome) in enumerate(parts):
            event: Event = partial(trial.dent if dented else trial.gouge, outcome)
            estimate = ESTIMATORS[plan.sampling](
                event,
                3 if dented else 2,
                seed=np.random.SeedSequence(plan.seed, spawn_key=(stream, int(row), part)),
                samples=plan.samples,
                rtol=plan.rtol,
            )
            if estimate.hits:
                converged = not plan.rtol or estimate.error <= plan.rtol * estimate.value
            else:
                converged = outcome.rupture and not trial.can_rupture()
            at = part, position
            result.value[at], result.error[at] = estimate.value, estimate.error
            result.converged[at], result.samples[at] = converged, estimate.samples
    value, error, converged, _ = result
    # A part with no hits has converged if its bound is within rtol of the other kind of damage.
    converged[:4] |= (value[:4] == 0) & (error[:4] <= plan.rtol * np.roll(value[:4], 2, axis=0))
    # A band of holes may be empty, so it has converged if its error is within rtol of all leaks.
    converged[4:] |= not plan.rtol or error[4:] <= plan.rtol * (value[0] + value[2])
    return result


@dataclass(frozen=True)
class _Trial:
    """One pipe under random damage. Events take unit exponential draws, one per variable."""

    case: Case
    model: Model

    def gouge(self, outcome: _Outcome, length: FloatArray, depth: FloatArray) -> BoolArray:
        length_mm = _size(self.model.gouge_length_mm, length)
        depth_mm = _size(self.model.gouge_depth_mm, depth)
        fails = conditions.gouge_fails(self.case, self.model, length_mm, depth_mm)
        return fails & self._ends_as(outcome, length_mm)

    def dent(
        self, outcome: _Outcome, length: FloatArray, depth: FloatArray, dent: FloatArray
    ) -> BoolArray:
        case, model, damage = self.case, self.model, DentDamage.of(self.model)
        length_mm, depth_mm = _size(damage.length_mm, length), _size(damage.depth_mm, depth)
        at_pressure_mm = drawn = _size(damage.dent, dent)
        if model.dent_force_kn is not None:
            at_pressure_mm = model.force_relation.dent_depth_mm(drawn, case.unit_force_kn(model))
        dent_mm = model.rerounding_factor * at_pressure_mm
        fails = conditions.dented_gouge_fails(case, model, length_mm, depth_mm, dent_mm)
        return fails & self._ends_as(outcome, length_mm)

    def can_rupture(self) -> bool:
        """Whether even the longest gouge that counts would rupture."""
        longest_mm = np.array(self.model.max_gouge_length_mm or _LONGEST_MM)
        return bool(self._ends_as(_Outcome(True), longest_mm))

    def _ends_as(self, outcome: _Outcome, length_mm: FloatArray) -> BoolArray:
        """Whether a failure of this length is counted as the outcome."""
        counts = conditions.ruptures(self.case, self.model, length_mm) == outcome.rupture
        if outcome.holes_mm is not None:
            hole_mm = hole_diameter_mm(length_mm, self.case.diameter_mm, self.case.wall_mm)
            counts &= (outcome.holes_mm[0] < hole_mm) & (hole_mm <= outcome.holes_mm[1])
        return counts & (length_mm <= (self.model.max_gouge_length_mm or np.inf))


def _size(distribution: Distribution, draw: FloatArray) -> FloatArray:
    # A normal distribution's negative sizes count as no size.
    return np.clip(distribution.from_cumulative_hazard(draw), 0.0, _LONGEST_MM)
