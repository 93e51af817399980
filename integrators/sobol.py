"""Randomised quasi-Monte Carlo: means over scrambled Sobol points, with standard errors."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

FloatArray = NDArray[np.float64]

_SCRAMBLINGS = 16
_BLOCK = 256
_BITS = 30


@dataclass(frozen=True)
class Means:
    """Estimates of several means, as :func:`sobol_means` yields them.

    Attributes
    ----------
    value
        The estimated mean of each output.
    covariance
        The covariance matrix of those estimates. Its diagonal holds the squared standard errors.
    samples
        The number of points used.
    """

    value: FloatArray
    covariance: FloatArray
    samples: int


def sobol_means(
    function: Callable[[FloatArray], FloatArray], dimensions: int, *, seed: int
) -> Iterator[Means]:
    """Estimate the means of a function of standard normal variables, by quasi-Monte Carlo.

    The points are 16 independent scramblings of a Sobol sequence, whose spread gives the errors.

    Parameters
    ----------
    function
        Takes an array with one row for each variable, and returns one row for each output. Put the
        most influential variables first.
    dimensions
        The number of independent variables.
    seed
        The seed of the scramblings.

    Yields
    ------
    Means
        Estimates without end, each with twice the points of the last. Stop when one is good enough.

    Examples
    --------
    >>> means = next(sobol_means(lambda z: np.exp(z[:1] / 2), 1, seed=1))
    >>> print(f"{means.value[0]:.3f} {np.exp(1 / 8):.3f} {means.samples}")
    1.133 1.133 4096
    """
    sums, blocks = np.zeros(()), 0
    while True:
        for block in range(blocks, max(1, 2 * blocks)):
            outputs = function(_normal_points(dimensions, seed, block))
            sums = sums + outputs.reshape(-1, _SCRAMBLINGS, _BLOCK).sum(axis=2)
        blocks = max(1, 2 * blocks)
        means = sums / (blocks * _BLOCK)
        covariance = np.atleast_2d(np.cov(means)) / _SCRAMBLINGS
        yield Means(means.mean(axis=1), covariance, blocks * _BLOCK * _SCRAMBLINGS)


# Making points costs more than most integrands do, and a batch uses the same ones throughout.
@lru_cache(maxsize=64)
def _normal_points(dimensions: int, seed: int, block: int) -> FloatArray:
    """One block of every scrambling, side by side."""
    pieces = []
    for engine in _engines(dimensions, seed):
        own = copy.deepcopy(engine)
        pieces.append((own.fast_forward(block * _BLOCK) if block else own).random(_BLOCK))
    # The centre of each cell of the grid is never 0, whose normal score is infinite.
    points = np.ascontiguousarray(special.ndtri(np.concatenate(pieces) + 0.5 ** (_BITS + 1)).T)
    points.flags.writeable = False
    return points


@lru_cache(maxsize=4)
def _engines(dimensions: int, seed: int) -> list[Any]:
    from scipy.stats import qmc  # Slow to import.

    generators = np.random.default_rng(seed).spawn(_SCRAMBLINGS)
    return [qmc.Sobol(dimensions, bits=_BITS, rng=generator) for generator in generators]
