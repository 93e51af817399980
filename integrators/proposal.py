"""Adaptive importance-sampling densities: histograms as in VEGAS, and a mixture of normals."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray
from scipy import special

FloatArray = NDArray[np.float64]
Event = Callable[..., NDArray[np.bool_]]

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
# The standard deviations of the normals that a mixture keeps at the origin, whatever it learns.
_DEFENSIVE_SCALES = (1.0, 1.0, 2.0, 2.0, 3.0, 5.0, 9.0, 16.0)
_CENTRES = 12


class Hits(NamedTuple):
    """The draws in which an event occurred, with the log of true density over proposal density.

    ``places`` has a row for each variable, in the proposal's own terms: bins, or normal scores.
    """

    places: NDArray[Any]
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

    def hits(self, event: Event, count: int, rng: np.random.Generator) -> Hits:
        values = rng.random((len(self.bin_of_slot), count))
        bins = np.empty(values.shape, np.intp)
        log_weight = np.zeros(count)
        for axis, table in enumerate(self.bin_of_slot):
            chosen = bins[axis] = table[rng.integers(table.size, size=count)]
            values[axis] = _EDGES[chosen] + _WIDTHS[chosen] * values[axis]
            log_weight -= values[axis] + self.log_density[axis][chosen]
        hit = event(*values)
        return Hits(bins[:, hit], log_weight[hit])

    def refit(self, hits: Hits, _: np.random.Generator) -> tuple[Self, bool]:
        """A better proposal, and whether it was fitted without having to flatten the weights."""
        weights, settled = _flattened(hits.log_weight)
        shares = np.empty(self.slots_per_bin.shape)
        for axis, slots in enumerate(self.slots_per_bin):
            # The histogram of least variance, given the other variables' histograms.
            moment = np.bincount(hits.places[axis], weights**2, _BINS) * slots
            best = np.sqrt(np.convolve(moment, _SMOOTHING, "same"))
            shares[axis] = best / best.sum()
        mixed = (1 - _DEFENSIVE_SHARE) * shares + _DEFENSIVE_SHARE * _UNWEIGHTED_SHARE
        return self.from_shares(mixed), settled


@dataclass(frozen=True)
class Mixture:
    """Equally likely normal densities over the normal scores of unit exponential variables.

    Unlike a product of histograms, it can follow a region that lies aslant or in several pieces.
    A quarter of it stays at the origin, so no weight exceeds 16 (Hesterberg's defensive mixture).
    Each component is a centre plus a matrix, its ``shape``, times standard normal values.
    """

    centres: FloatArray
    shapes: FloatArray

    @classmethod
    def wide(cls, dimensions: int) -> Self:
        """A first proposal, wide enough to reach both common and very rare events."""
        shapes = np.multiply.outer(_DEFENSIVE_SCALES, np.eye(dimensions))
        return cls(np.zeros((len(shapes), dimensions, 1)), shapes)

    def hits(self, event: Event, count: int, rng: np.random.Generator) -> Hits:
        chosen = rng.integers(len(self.shapes), size=count)
        noise = rng.standard_normal((count, self.shapes.shape[1]))
        scores = (
            np.einsum("nij,nj->ni", self.shapes[chosen], noise) + self.centres[chosen, :, 0]
        ).T
        scores = scores[:, event(*-special.log_ndtr(-scores))]
        offsets = np.linalg.inv(self.shapes) @ (scores - self.centres)
        logs = -np.einsum("kin,kin->kn", offsets, offsets) / 2
        logs -= np.linalg.slogdet(self.shapes).logabsdet[:, None]
        # The floor only avoids slow underflow, and is far below rounding in the sum.
        log_density = np.log(np.exp(np.maximum(logs, -200)).mean(axis=0))
        log_weight = -np.square(scores).sum(axis=0) / 2 - log_density
        return Hits(scores, log_weight)

    def refit(self, hits: Hits, rng: np.random.Generator) -> tuple[Self, bool]:
        """As for :class:`Proposal`. Weighty hits become centres; half take the hits' own shape."""
        weights, settled = _flattened(hits.log_weight)
        scores = hits.places
        wide, unit = self.wide(len(scores)), np.eye(len(scores))
        centres = rng.choice(scores.T, 2 * _CENTRES, p=weights / weights.sum())[..., None]
        fitted = np.linalg.cholesky(np.cov(scores, aweights=weights, ddof=0) + 1e-8 * unit)
        shapes = np.concatenate([wide.shapes, [unit, fitted] * _CENTRES])
        return type(self)(np.concatenate([wide.centres, centres]), shapes), settled


def _flattened(log_weight: FloatArray) -> tuple[FloatArray, bool]:
    """Weights to fit to, and whether they are the true ones.

    While a few hits carry all the weight it is spread out, as fitting to those few would lose any
    other part of the region.
    """
    log_weight = log_weight - log_weight.max()
    power, weights = 1.0, np.exp(log_weight)
    while weights.sum() ** 2 < _MIN_EFFECTIVE_HITS * np.square(weights).sum() and power > 1e-3:
        power *= 0.6
        weights = np.exp(power * log_weight)
    return weights, power == 1.0
