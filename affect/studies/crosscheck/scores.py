"""The statistics of comparing sampled probabilities with integrated ones.

Every estimate is restated as a count. A value with a relative standard error of e is as precise
as 1/e² plain hits, and no hits under a 95% bound of b is a trial that would have averaged 3 hits
at a probability of b. Counts can be pooled, and have exact tails where a normal score has not.
"""

import math
from dataclasses import dataclass, fields
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.special import chdtrc, gammainc, gammaincc, kl_div, ndtri

from affect.common.arrays import BoolArray, FloatArray, Floats
from affect.frequency import FrequencyResult

POWER = 0.99
"""How surely an error must fail the check, to be called detectable."""

FREQUENCY, PROBABILITY, HITS = range(3)

HITS_AT_BOUND = -math.log(0.05)
_MANY_HITS = 1000
_FEWEST_USEFUL_HITS = 10
_SMALLEST_TAIL = 1e-300
_FEWEST_POOLED_STEPS = 3
# Stopping on an estimated error, and weighting by it, each bias a value by about a hit. That is
# lost in one value's noise, but would not be in a pool of tens of thousands.
_ESTIMATOR_BIAS_HITS = 2


@dataclass(frozen=True)
class Estimates:
    """One probability, found both ways for each row. NaN where it is not.

    It is per damage incident, or for one of the four parts, given that kind of damage.
    ``monte_carlo_error`` is one standard error, or a 95% upper bound where there were no hits.
    ``form`` says whether each was reported as a ``FREQUENCY``, a ``PROBABILITY`` or ``HITS``.
    ``rounding`` is half a unit in its last printed place, which the errors already allow for.
    """

    quadrature: FloatArray
    quadrature_error: FloatArray
    monte_carlo: FloatArray
    monte_carlo_error: FloatArray
    form: int | NDArray[np.intp] = PROBABILITY
    rounding: Floats = 0.0

    @cached_property
    def hits(self) -> FloatArray:
        """The number of plain-sampling hits that would be as precise as the estimate."""
        return self._hits_at(self.monte_carlo)

    @cached_property
    def expected_hits(self) -> FloatArray:
        """How many equivalent hits there should be, if quadrature is right."""
        return self._hits_at(self.quadrature)

    @cached_property
    def z(self) -> FloatArray:
        """Standard errors by which Monte Carlo is higher. NaN if it had no hits, as expected."""
        unsurprising = (self.hits == 0) & (self.expected_hits <= HITS_AT_BOUND)
        return np.where(unsurprising, np.nan, z_score(self.hits, self.expected_hits))

    @property
    @np.errstate(divide="ignore", invalid="ignore")
    def ratio(self) -> FloatArray:
        """Monte Carlo over quadrature. NaN where quadrature is 0."""
        return np.where(self.quadrature > 0, self.monte_carlo / self.quadrature, np.nan)

    @property
    def both_zero(self) -> BoolArray:
        return (self.quadrature == 0) & (self.monte_carlo == 0)

    @property
    def tested(self) -> BoolArray:
        """Where there were samples enough for agreement to mean something."""
        return self.expected_hits >= _FEWEST_USEFUL_HITS

    @property
    def poolable(self) -> BoolArray:
        """Where there is a value whose rounding would average out. Near 0 it leans one way."""
        is_fine = self.quadrature > 2 * _FEWEST_POOLED_STEPS * self.rounding
        return (self.expected_hits > 0) & is_fine

    def take(self, rows: NDArray[np.intp]) -> "Estimates":
        """The estimates of some rows."""
        values = (getattr(self, field.name) for field in fields(self))
        return Estimates(*(np.broadcast_to(each, self.quadrature.shape)[rows] for each in values))

    @np.errstate(divide="ignore", invalid="ignore", over="ignore")
    def _hits_at(self, probability: FloatArray) -> FloatArray:
        sampled, error = self.monte_carlo, np.hypot(self.monte_carlo_error, self.quadrature_error)
        if_seen = (sampled / error) * (probability / error)
        if sampled.all():
            return if_seen
        # A rounded 0 is as unlikely as no hits would be with this mean (Chernoff's bound).
        excess = kl_div(self.rounding, np.maximum(probability, self.rounding))
        bound = self.monte_carlo_error - self.rounding
        error = np.hypot(bound, self.quadrature_error)
        if_unseen = np.where(bound > 0, HITS_AT_BOUND * excess / error, 0.0)
        return np.where(sampled == 0, if_unseen, if_seen)


class Bias(NamedTuple):
    """A relative difference common to several comparisons: Monte Carlo over quadrature, less 1."""

    scope: str
    comparisons: int
    relative: float
    error: float
    z: float


def probabilities_of(result: FrequencyResult) -> dict[str, tuple[FloatArray, FloatArray]]:
    """Each quantity that a cross-check compares, with its error."""
    return {
        "leak": (result.p_leak, result.p_leak_error),
        "rupture": (result.p_rupture, result.p_rupture_error),
        "total": (result.p_leak + result.p_rupture, result.p_leak_error + result.p_rupture_error),
        **{name: (part.probability, part.error) for name, part in result.parts.items()},
    }


def z_score(hits: Floats, expected: Floats) -> FloatArray:
    """The difference in standard errors or, for few hits, the normal score of its Poisson tail."""
    with np.errstate(divide="ignore", invalid="ignore"):
        normal = np.subtract(hits, expected) / np.sqrt(hits)
    as_many = np.clip(gammainc(hits, expected), _SMALLEST_TAIL, 0.5)
    as_few = np.clip(gammaincc(np.add(hits, 1), expected), _SMALLEST_TAIL, 0.5)
    exact = np.where(np.greater(hits, expected), 0 - ndtri(as_many), ndtri(as_few))
    return np.where(np.greater_equal(hits, _MANY_HITS), normal, exact)


def pool(scope: str, hits: FloatArray, expected: FloatArray, *, shared_draws: bool) -> Bias:
    """The common bias of some comparisons, each weighted by its precision."""
    total = float(expected.sum())
    ratio = float(hits.sum()) / total
    # Errors from the same random numbers may all lean one way, and then do not average out.
    error = float(np.sqrt(expected).sum()) / total if shared_draws else total**-0.5
    error = math.hypot(error, _ESTIMATOR_BIAS_HITS * np.count_nonzero(hits >= _MANY_HITS) / total)
    z = z_score(ratio / error**2, 1 / error**2)
    return Bias(scope, hits.size, ratio - 1, error, float(z))


def chance_of_scatter(z: FloatArray, fitted: int = 0) -> float:
    """How often chance alone scatters z-scores this widely, after some parameters were fitted."""
    z = z[~np.isnan(z)]
    return float(chdtrc(z.size - fitted, z @ z)) if z.size > fitted else 1.0


def z_limit(false_alarm_rate: float, tests: int) -> float:
    """The |z| that chance passes in any of several tests at most this often (Bonferroni).

    >>> round(z_limit(0.05, 1), 2), round(z_limit(0.05, 100), 2)
    (1.96, 3.48)
    """
    return float(-ndtri(false_alarm_rate / 2 / max(tests, 1)))


def detectable(limit: float, relative_error: Floats) -> Floats:
    """The relative difference that takes a z-score past its limit with probability ``POWER``."""
    return (limit + float(ndtri(POWER))) * relative_error
