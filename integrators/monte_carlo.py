"""Monte Carlo estimates of the probability of an event, with standard errors.

An event is a function of independent unit exponential variables, one array each, that returns
a boolean array. Any continuous variable is a function of one (its inverse cumulative hazard),
and on this scale a probability of 1e-300 is only 690 units away.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from integrators.proposal import Event, Mixture, Proposal

Seed = int | np.random.SeedSequence | np.random.Generator

_BLOCK = 8192
_PILOT_SAMPLES = 4096
_MAX_PILOT_ROUNDS = 12
# Fewer hits than this say too little about the variance to stop on.
_MIN_HITS = 100


@dataclass(frozen=True)
class Estimate:
    """A probability estimated by sampling.

    Attributes
    ----------
    value
        The estimate, which is 0 if the event never occurred.
    error
        One standard error or, with no hits, the one-sided 95% upper bound on the probability.
    samples, hits
        The number of draws, and the number in which the event occurred.
    """

    value: float
    error: float
    samples: int
    hits: int


def plain_sampling(
    event: Event, dimensions: int, *, seed: Seed, samples: int, rtol: float = 0.0
) -> Estimate:
    """Estimate the probability of an event from the share of random draws in which it occurs.

    Parameters
    ----------
    event
        Takes an array of unit exponential draws for each variable, and returns a boolean array.
    dimensions
        The number of independent variables.
    seed
        A whole number, or a NumPy seed sequence or generator.
    samples
        The most draws to make, 2 or more.
    rtol
        Stop early once the relative standard error is below this, with at least 100 hits.

    Returns
    -------
    Estimate
        The probability and its standard error.

    Examples
    --------
    >>> estimate = plain_sampling(lambda x: x > 2, 1, seed=1, samples=100_000)
    >>> abs(estimate.value - math.exp(-2)) < 3 * estimate.error
    True
    """
    rng = np.random.default_rng(seed)

    def draw_log_weights(count: int) -> NDArray[np.float64]:
        return np.zeros(np.count_nonzero(event(*rng.standard_exponential((dimensions, count)))))

    return _average(draw_log_weights, samples, rtol)


def importance_sampling(
    event: Event, dimensions: int, *, seed: Seed, samples: int, rtol: float = 0.0
) -> Estimate:
    """Estimate the probability of a rare event, by drawing mostly where it occurs.

    Pilot rounds learn that region from the event alone. Their draws are thrown away, so the
    estimate comes from independent draws of one fixed proposal.

    Parameters
    ----------
    event, dimensions, seed, samples, rtol
        As for :func:`plain_sampling`. ``samples`` does not count the pilot draws.

    Returns
    -------
    Estimate
        The probability and its standard error. If the event is never seen, plain sampling gives the
        answer.

    Examples
    --------
    >>> estimate = importance_sampling(lambda x: x > 100, 1, seed=1, samples=100_000)
    >>> abs(estimate.value - math.exp(-100)) < 3 * estimate.error < 0.1 * math.exp(-100)
    True
    """
    return sample_from(Proposal, event, dimensions, seed=seed, samples=samples, rtol=rtol)


def sample_from(
    kind: type[Proposal | Mixture],
    event: Event,
    dimensions: int,
    *,
    seed: Seed,
    samples: int,
    rtol: float,
) -> Estimate:
    """Importance sampling from a proposal of this kind."""
    rng = np.random.default_rng(seed)
    proposal = _learn_proposal(kind.wide(dimensions), event, rng)
    if proposal is None:
        return plain_sampling(event, dimensions, seed=rng, samples=samples, rtol=rtol)

    estimate = _average(lambda count: proposal.hits(event, count, rng).log_weight, samples, rtol)
    # The bound for no hits holds only for unweighted draws.
    return (
        estimate if estimate.hits else plain_sampling(event, dimensions, seed=rng, samples=samples)
    )


def _learn_proposal(
    proposal: Proposal | Mixture, event: Event, rng: np.random.Generator
) -> Proposal | Mixture | None:
    """A proposal fitted to the event, or None if the event was never seen."""
    fitted, settled_rounds = False, 0
    for _ in range(_MAX_PILOT_ROUNDS):
        hits = proposal.hits(event, _PILOT_SAMPLES, rng)
        if hits.log_weight.size:
            proposal, settled = proposal.refit(hits, rng)
            fitted, settled_rounds = True, settled_rounds + settled
        if settled_rounds == 2:
            break
    return proposal if fitted else None


def _average(
    draw_log_weights: Callable[[int], NDArray[np.float64]], samples: int, rtol: float
) -> Estimate:
    """Mean weight over all draws, block by block. Misses weigh nothing and are not passed."""
    if samples < 2:
        raise ValueError(f"a standard error needs at least 2 samples, not {samples}")
    drawn = hits = 0
    # Sums are kept in units of the largest weight, as the squares of tiny weights underflow.
    log_unit, total, total_squares, spread = -math.inf, 0.0, 0.0, 0.0
    while drawn < samples:
        count = min(_BLOCK, samples - drawn)
        log_weights = draw_log_weights(count)
        drawn += count
        if log_weights.size:
            hits += log_weights.size
            largest = max(log_unit, float(log_weights.max()))
            rescale, log_unit = math.exp(log_unit - largest), largest
            weights = np.exp(log_weights - log_unit)
            total = total * rescale + float(weights.sum())
            total_squares = total_squares * rescale**2 + float(np.square(weights).sum())
        spread = math.sqrt(max(total_squares - total**2 / drawn, 0.0) * drawn / (drawn - 1))
        if hits >= _MIN_HITS and spread < rtol * total:
            break
    unseen_bound = -math.expm1(math.log(0.05) / drawn)
    if not hits:
        return Estimate(0.0, unseen_bound, drawn, 0)
    unit = math.exp(log_unit) / drawn
    # No spread means that every plain draw hit. The 95% bound then applies to the chance of a miss.
    return Estimate(total * unit, spread * unit if spread else unseen_bound, drawn, hits)
