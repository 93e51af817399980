"""Find the thinnest wall or the highest pressure that meets a target, for many pipes at once.

The frequency need not be monotonic, so the whole range is scanned before a root is refined.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray

_RTOL = 1e-8


class Search(NamedTuple):
    """For each row, the most stressed value that meets the target, or else the nearest miss.

    ``met`` says whether any trial meets it, ``throughout`` whether all do, and ``not_monotonic``
    whether a trial with less stress than the answer misses it.
    """

    value: FloatArray
    met: BoolArray
    throughout: BoolArray
    not_monotonic: BoolArray


def search(excess: Callable[[FloatArray, Any], FloatArray], trials: FloatArray) -> Search:
    """Scan each row of ``trials``, from most to least stressed, and refine the first that passes.

    A value passes if ``excess(values, rows)`` is 0 or less. Every answer was itself seen to pass.

    >>> search(lambda x, rows: 2 - x * x, np.array([[0.0, 1.0, 2.0]])).value.round(4)
    array([1.4142])
    """
    from scipy.optimize.elementwise import find_root

    count, points = trials.shape
    rows = np.arange(count)
    scanned = excess(trials.ravel(), rows.repeat(points)).reshape(trials.shape)
    passes = scanned <= 0
    passed = passes.sum(axis=1)
    met = passed > 0
    first = np.where(met, passes.argmax(axis=1), scanned.argmin(axis=1))
    value = trials[rows, first]

    inside = np.flatnonzero(met & (first > 0))
    if inside.size:
        ends = np.sort([trials[inside, first[inside] - 1], value[inside]], axis=0)
        root = find_root(excess, tuple(ends), args=(inside,), tolerances={"xrtol": _RTOL})
        # The root itself may lie on either side, so take the end of its bracket that passes.
        (low, high), (at_low, at_high) = root.bracket, root.f_bracket
        low_is_best = (at_low <= 0) & ((at_high > 0) | (at_low >= at_high))
        value[inside] = np.where(low_is_best, low, high)
    return Search(value, met, passed == points, met & (passed < points - first))
