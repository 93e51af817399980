"""Failure probabilities by drawing damage and asking whether it fails.

This is the check on the quadrature, so it uses the forward conditions and no critical size.
"""

import zlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.frequency.case import PARTS, Case, DentDamage, Probabilities
from affect.mechanics import dent_gouge, ng18
from affect.models import Model
from distributions import Distribution
from integrators import Estimate, importance_sampling, plain_sampling
from integrators.monte_carlo import Event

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


# A heavy tail can draw sizes whose powers overflow. Damage that large fails as it should.
@np.errstate(over="ignore", invalid="ignore")
def by_sampling(plan: SamplingPlan, case: Case, model: Model, rows: Sequence[int]) -> Probabilities:
    """The four parts for a one-dimensional batch, whose ``rows`` choose the random streams."""
    shape = (len(PARTS), len(rows))
    result = Probabilities(np.empty(shape), np.empty(shape), np.empty(shape, bool), np.empty(shape))
    # Every model, row and part has a stream of its own, so that their errors are independent.
    stream = zlib.crc32(model.name.encode())
    for position, row in enumerate(rows):
        trial = _Trial(case.take(position), model.map_arrays(partial(np.take, indices=position)))
        events: list[tuple[Event, int]] = [(trial.gouge, 2)] * 2 + [(trial.dent, 3)] * 2
        for part, (event, dimensions) in enumerate(events):
            rupture = PARTS[part].endswith("rupture")
            estimate = ESTIMATORS[plan.sampling](
                partial(event, rupture),
                dimensions,
                seed=np.random.SeedSequence(plan.seed, spawn_key=(stream, int(row), part)),
                samples=plan.samples,
                rtol=plan.rtol,
            )
            if estimate.hits:
                converged = not plan.rtol or estimate.error <= plan.rtol * estimate.value
            else:
                converged = rupture and not trial.can_rupture()
            at = part, position
            result.value[at], result.error[at] = estimate.value, estimate.error
            result.converged[at], result.samples[at] = converged, estimate.samples
    # A part with no hits is known well enough if its bound is lost beside the other kind of damage.
    negligible = result.error <= plan.rtol * np.roll(result.value, 2, axis=0)
    return result._replace(converged=result.converged | ((result.value == 0) & negligible))


@dataclass(frozen=True)
class _Trial:
    """One pipe under random damage. Events take unit exponential draws, one per variable."""

    case: Case
    model: Model

    def gouge(self, rupture: bool, length: FloatArray, depth: FloatArray) -> BoolArray:
        length_mm = _size(self.model.gouge_length_mm, length)
        depth_mm = _size(self.model.gouge_depth_mm, depth)
        return self._gouge_fails(length_mm, depth_mm) & self._ends_as(rupture, length_mm)

    def dent(
        self, rupture: bool, length: FloatArray, depth: FloatArray, dent: FloatArray
    ) -> BoolArray:
        case, model, damage = self.case, self.model, DentDamage.of(self.model)
        length_mm, depth_mm = _size(damage.length_mm, length), _size(damage.depth_mm, depth)
        at_pressure_mm = drawn = _size(damage.dent, dent)
        if model.dent_force_kn is not None:
            at_pressure_mm = model.force_relation.dent_depth_mm(drawn, case.unit_force_kn(model))
        fails = dent_gouge.dented_gouge_fails(
            model.dent_gouge,
            gouge_depth_mm=depth_mm,
            dent_depth_mm=model.rerounding_factor * at_pressure_mm,
            diameter_mm=case.diameter_mm,
            wall_mm=case.wall_mm,
            hoop_stress_mpa=case.hoop_stress_mpa,
            smys_mpa=case.smys_mpa,
            charpy_j=case.charpy_j,
        )
        if model.dent_term == "nested":
            fails &= ~self._gouge_fails(length_mm, depth_mm)
        return fails & self._ends_as(rupture, length_mm)

    def can_rupture(self) -> bool:
        """Whether even the longest gouge that counts would rupture."""
        return bool(self._ends_as(True, np.array(self.model.max_gouge_length_mm or 1e30)))

    def _z(self, length_mm: FloatArray) -> FloatArray:
        return length_mm / ng18.shell_length_mm(self.case.diameter_mm, self.case.wall_mm)

    def _gouge_fails(self, length_mm: FloatArray, depth_mm: FloatArray) -> BoolArray:
        return ng18.gouge_fails(
            self.case.stress_ratio(self.model),
            self.model.folias.factor(self._z(length_mm)),
            depth_mm / self.case.wall_mm,
        )

    def _ends_as(self, rupture: bool, length_mm: FloatArray) -> BoolArray:
        """Whether a failure of this length is counted, as a rupture or else as a leak."""
        folias = self.model.boundary_folias or self.model.folias
        ruptures = ng18.ruptures(
            self.case.stress_ratio(self.model), folias.factor(self._z(length_mm))
        )
        return (ruptures == rupture) & (length_mm <= (self.model.max_gouge_length_mm or np.inf))


def _size(distribution: Distribution, draw: FloatArray) -> FloatArray:
    # A normal distribution's negative sizes count as no size.
    return np.maximum(distribution.from_cumulative_hazard(draw), 0.0)
