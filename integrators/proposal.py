"""An adaptive importance-sampling density: one histogram per variable, in the manner of VEGAS."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]

_BINS = 256
# A bin's probability is its share of these slots, so a draw is one table look-up. Each bin
# keeps at least one slot, which bounds the weights.
_SLOTS = 4096
# Bins widen geometrically, out to where exp(−x) underflows.
_EDGES = 0.5 * np.expm1(np.linspace(0.0, math.log1p(745 / 0.5), _BINS + 1))
_WIDTHS = np.diff(_EDGES)
_UNWEIGHTED_SHARE = -np.diff(np.exp(-_EDGES))
_SMOOTHING = np.array([1, 2, 3, 4, 3, 2, 1]) / 16
_DEFENSIVE_SHARE = 0.05
_MIN_EFFECTIVE_HITS = 40


class Draws(NamedTuple):
    """Samples, one row per variable, with the log of true density over proposal density."""

    values: FloatArray
    bins: NDArray[np.intp]
    log_weight: FloatArray


@dataclass(frozen=True)
class Proposal:
    """A product of histograms over unit exponential variables."""

    slots_per_bin: NDArray[np.intp]
    bin_of_slot: list[NDArray[np.intp]]
    log_density: FloatArray

    @classmethod
    def from_shares(cls, shares: FloatArray) -> Self:
        """Round one row of bin probabilities per variable to whole slots."""
        slots = 1 + np.rint(shares * (_SLOTS - _BINS)).astype(np.intp)
        tables = [np.repeat(np.arange(_BINS), row) for row in slots]
        return cls(slots, tables, np.log(slots / slots.sum(axis=1, keepdims=True) / _WIDTHS))

    @classmethod
    def wide(cls, dimensions: int) -> Self:
        """A first proposal, wide enough to reach both common and very rare events."""
        return cls.from_shares(np.tile(0.7 / _BINS + 0.3 * _UNWEIGHTED_SHARE, (dimensions, 1)))

    def draw(self, count: int, rng: np.random.Generator) -> Draws:
        values = rng.random((len(self.bin_of_slot), count))
        bins = np.empty(values.shape, np.intp)
        log_weight = np.zeros(count)
        for axis, table in enumerate(self.bin_of_slot):
            chosen = bins[axis] = table[rng.integers(table.size, size=count)]
            values[axis] = _EDGES[chosen] + _WIDTHS[chosen] * values[axis]
            log_weight -= values[axis] + self.log_density[axis][chosen]
        return Draws(values, bins, log_weight)

    def refit(self, draws: Draws, hit: NDArray[np.bool_]) -> tuple[Self, bool]:
        """A better proposal, and whether it was fitted without having to flatten the weights."""
        log_weight = draws.log_weight[hit]
        log_weight -= log_weight.max()
        # While a few hits carry all the weight, flatten the weights: fitting to those few would
        # lose any other part of the region.
        power = 1.0
        weights = np.exp(log_weight)
        while weights.sum() ** 2 < _MIN_EFFECTIVE_HITS * np.square(weights).sum() and power > 1e-3:
            power *= 0.6
            weights = np.exp(power * log_weight)

        shares = np.empty(self.slots_per_bin.shape)
        for axis, slots in enumerate(self.slots_per_bin):
            # The histogram of least variance, given the other variables' histograms.
            moment = np.bincount(draws.bins[axis][hit], weights**2, _BINS) * slots
            best = np.sqrt(np.convolve(moment, _SMOOTHING, "same"))
            shares[axis] = best / best.sum()
        mixed = (1 - _DEFENSIVE_SHARE) * shares + _DEFENSIVE_SHARE * _UNWEIGHTED_SHARE
        return self.from_shares(mixed), power == 1.0
