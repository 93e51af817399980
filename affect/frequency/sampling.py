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
from affect.frequency.case import Case, Hits, Probabilities, unpressurised_mm
from affect.mechanics.holes import hole_diameter_mm
from affect.models import Model
from affect.models.rules.base import ENDLESS_MM, LEAST_MM
from integrators import Estimate, importance_sampling, plain_sampling
from integrators.monte_carlo import sample_from
from integrators.proposal import Event, Mixture

Sampling = Literal["importance", "plain"]
ESTIMATORS: dict[str, Callable[..., Estimate]] = {
    "importance": importance_sampling,
    "plain": plain_sampling,
}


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
            hits = Hits.of(trial.model, dented=dented)
            event: Event = partial(trial.counts, outcome, hits)
            estimate = _estimator(plan.sampling, model, hits)(
                event,
                len(hits.distributions),
                seed=np.random.SeedSequence(plan.seed, spawn_key=(stream, int(row), part)),
                samples=plan.samples,
                rtol=plan.rtol,
            )
            if estimate.hits:
                converged = not plan.rtol or estimate.error <= plan.rtol * estimate.value
            else:
                converged = not trial.is_possible(outcome)
            at = part, position
            result.value[at], result.error[at] = estimate.value, estimate.error
            result.converged[at], result.samples[at] = converged, estimate.samples
    value, error, converged, _ = result
    # A part with no hits has converged if its bound is within rtol of the other kind of damage.
    converged[:4] |= (value[:4] == 0) & (error[:4] <= plan.rtol * np.roll(value[:4], 2, axis=0))
    # A band of holes may be empty, so it has converged if its error is within rtol of all leaks.
    converged[4:] |= not plan.rtol or error[4:] <= plan.rtol * (value[0] + value[2])
    return result


def _estimator(sampling: Sampling, model: Model, hits: Hits) -> Callable[..., Estimate]:
    """A histogram for each size is quickest, but can lose part of a region of an unusual shape."""
    if sampling == "importance" and (hits.correlation or any(rule.is_own for rule in model.rules)):
        return partial(sample_from, Mixture)
    return ESTIMATORS[sampling]


@dataclass(frozen=True)
class _Trial:
    """One pipe under random damage. Events take unit exponential draws, one per variable."""

    case: Case
    model: Model

    def counts(self, outcome: _Outcome, hits: Hits, *draws: FloatArray) -> BoolArray:
        """Whether each hit fails the pipe with this outcome."""
        length_mm, depth_mm, *dent = hits.sizes(*draws)
        dent_mm = unpressurised_mm(self.case, self.model, *dent) if dent else None
        fails = self.model.rules.fails(self.case, length_mm, depth_mm, dent_mm)
        counts = fails & (self.model.rules.boundary.fails(self.case, length_mm) == outcome.rupture)
        if outcome.holes_mm is not None:
            hole_mm = hole_diameter_mm(length_mm, self.case.diameter_mm, self.case.wall_mm)
            counts &= (outcome.holes_mm[0] < hole_mm) & (hole_mm <= outcome.holes_mm[1])
        return counts

    def is_possible(self, outcome: _Outcome) -> bool:
        """False for a rupture if even the longest gouge leaks, and likewise for a leak."""
        length_mm = (self.model.max_gouge_length_mm or ENDLESS_MM) if outcome.rupture else LEAST_MM
        return bool(self.model.rules.boundary.fails(self.case, length_mm) == outcome.rupture)
