"""How well some predicted probabilities match events that did or did not happen."""

import math
from typing import NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray

_TAIL = 0.025


class Estimate(NamedTuple):
    """A value and its standard error. Either is NaN if there are too few events to give it."""

    value: float
    error: float


def share_interval(events: int, trials: int) -> tuple[float, float]:
    """The exact 95% interval of Clopper and Pearson for a share.

    >>> print("{:.4f} to {:.4f}".format(*share_interval(0, 10)))  # 1 − 0.025^(1/10)
    0.0000 to 0.3085
    """
    from scipy.special import betaincinv

    low = betaincinv(events, trials - events + 1, _TAIL) if events else 0.0
    high = betaincinv(events + 1, trials - events, 1 - _TAIL) if events < trials else 1.0
    return float(low), float(high)


def auc(scores: FloatArray, happened: BoolArray, *, less: FloatArray | None = None) -> Estimate:
    """The chance that an event has a higher score than a non-event, counting a tie as half.

    This is the area under the ROC curve, with DeLong's standard error. With ``less``, it is the
    gain over another set of scores for the same cases, whose error allows for their correlation.

    >>> auc(np.array([1, 2, 2, 3]), np.array([False, False, True, True])).value
    0.875
    """
    if happened.all() or not happened.any():
        return Estimate(math.nan, math.nan)
    wins = _wins(scores, happened) - (0 if less is None else _wins(less, happened))
    sides = wins[happened], wins[~happened]
    variance = sum(side.var(ddof=1) / side.size if side.size > 1 else math.nan for side in sides)
    return Estimate(float(sides[0].mean()), math.sqrt(variance))


def _wins(scores: FloatArray, happened: BoolArray) -> FloatArray:
    """For a rupture, the share of leaks scored below it; for a leak, of ruptures above it."""
    wins = np.empty(scores.size)
    wins[happened] = _share_below(scores[happened], scores[~happened])
    wins[~happened] = 1 - _share_below(scores[~happened], scores[happened])
    return wins


def _share_below(values: FloatArray, others: FloatArray) -> FloatArray:
    ordered = np.sort(others)
    twice = np.searchsorted(ordered, values, "left") + np.searchsorted(ordered, values, "right")
    return twice / (2 * ordered.size)
