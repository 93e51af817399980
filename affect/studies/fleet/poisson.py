"""Observed counts against expected ones, for failures that occur independently."""

from typing import NamedTuple

import numpy as np

from affect.common.arrays import FloatArray

_TAIL = 0.025


class PoissonComparison(NamedTuple):
    """Observed over expected with its exact 95% interval, and a two-sided p-value.

    The p-value is twice the smaller tail probability, so it is under 0.05 just when the interval
    excludes 1.
    """

    observed: FloatArray
    ratio: FloatArray
    ratio_low: FloatArray
    ratio_high: FloatArray
    p_value: FloatArray


def compare_counts(observed: FloatArray, expected: FloatArray) -> PoissonComparison:
    """NaN where either is not known, and no ratio where nothing is expected.

    >>> found = compare_counts(np.array(0.0), np.array(3.0))
    >>> print(f"{found.p_value:.4f}")  # 2·exp(−3)
    0.0996
    """
    from scipy.special import gammainc, gammaincc, gammaincinv

    none = observed == 0
    at_most = gammaincc(observed + 1, expected)
    at_least = np.where(none, 1.0, gammainc(observed, expected))
    low = np.where(none, 0.0, gammaincinv(observed, _TAIL))
    high = gammaincinv(observed + 1, 1 - _TAIL)
    scale = np.where(expected > 0, expected, np.nan)
    p_value = np.minimum(2 * np.minimum(at_most, at_least), 1.0)
    return PoissonComparison(observed, observed / scale, low / scale, high / scale, p_value)
