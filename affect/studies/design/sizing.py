"""Solving for a wall or a pressure: the range searched, the test, and why it can fail.

The frequency need not be monotonic, so the whole range is scanned before a root is refined.
"""

from collections.abc import Callable, Iterator
from functools import partial, reduce
from typing import Any, Literal, NamedTuple, cast

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message
from affect.frequency import FrequencyResult, failure_frequency
from affect.mechanics.case import Case
from affect.models import Model
from affect.pipe import Pipe

Unknown = Literal["wall_mm", "pressure_barg"]
Targets = dict[str, FloatArray]

# Assumed: the walls searched. Past a quarter of the diameter a pipe is no thin shell at all.
THINNEST_MM, _THICKEST_MM, _THICKEST_OVER_DIAMETER = 1.0, 100.0, 0.25
_SCAN_POINTS, _RTOL = 17, 1e-8
# Ten times the quadrature's tolerance, so that an answer still passes when it is run again.
_MARGIN = 1e-7

MET, MET_THROUGHOUT, NOT_MET = "met", "met throughout", "cannot be met"


class Question(NamedTuple):
    """What to solve for, and between which values."""

    unknown: Unknown
    model: Model
    max_design_factor: float

    def at(self, pipe: Pipe, value: ArrayLike, **changes: Any) -> Pipe:
        return pipe.replace(**{self.unknown: value}, **changes)

    def least_stressed(self, pipe: Pipe) -> FloatArray:
        if self.unknown == "pressure_barg":
            return np.zeros(pipe.shape)
        return np.minimum(_THICKEST_MM, _THICKEST_OVER_DIAMETER * pipe.diameter_mm)

    def most_stressed(self, pipe: Pipe) -> FloatArray:
        case = cast(Case, pipe)  # The rules ask only for its strengths.
        flow_mpa = reduce(np.minimum, (rule.flow_mpa(case) for rule in self.model.rules))
        hoop_mpa = np.minimum(self.max_design_factor * pipe.smys_mpa, 0.999 * flow_mpa)
        hoop_mpa *= 1 - 1e-14  # so that rounding cannot carry the design factor past its limit
        if self.unknown == "pressure_barg":
            return 20 * pipe.wall_mm * hoop_mpa / pipe.diameter_mm
        return np.maximum(THINNEST_MM, pipe.pressure_barg * pipe.diameter_mm / (20 * hoop_mpa))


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


def solve(
    question: Question, pipe: Pipe, targets: Targets
) -> tuple[FloatArray, TextArray, TextArray, BoolArray]:
    """For valid pipes: the answers, verdicts, reasons to refuse, and which are not monotonic."""
    start, end = question.most_stressed(pipe), question.least_stressed(pipe)
    if question.unknown == "wall_mm":
        overstressed = start > end
        trials = np.geomspace(np.minimum(start, end), end, _SCAN_POINTS, axis=1)
    else:
        overstressed = np.zeros(pipe.size, bool)
        trials = np.linspace(start, end, _SCAN_POINTS, axis=1)
    found = search(partial(_excess, question, pipe, targets), trials)

    met = found.met & ~overstressed
    reasons = np.full(pipe.size, "", object)
    for row in np.flatnonzero(overstressed):
        reasons[row] = Message(
            f"the target cannot be met: the design factor alone needs a wall of "
            f"{start[row]:.4g} mm, and the thickest searched is {end[row]:.4g} mm",
            kind="out-of-range",
            field="max_design_factor",
        )
    missed = np.flatnonzero(~met & ~overstressed)
    reasons[missed] = np.fromiter(_shortfalls(question, pipe, targets, found, missed), object)
    verdict = np.where(met, np.where(found.throughout, MET_THROUGHOUT, MET), NOT_MET)
    return np.where(met, found.value, np.nan), verdict, reasons, found.not_monotonic


def _ratios(result: FrequencyResult, targets: Targets, rows: Any) -> dict[str, FloatArray]:
    """For each target, a number that is at most 1 where it is met."""
    with np.errstate(over="ignore"):
        return {
            name: target[rows] / result.critical_length_mm
            if name == "defect_length_mm"
            else getattr(result, name) / target[rows]
            for name, target in targets.items()
        }


def _excess(
    question: Question, pipe: Pipe, targets: Targets, value: FloatArray, rows: Any
) -> FloatArray:
    """The logarithm of the worst ratio, on which the frequencies are nearly straight."""
    result = failure_frequency(question.at(pipe[rows], value), question.model)
    worst = np.max(list(_ratios(result, targets, rows).values()), axis=0)
    return np.log(np.clip(np.nan_to_num(worst, nan=np.inf), 1e-300, 1e300)) + _MARGIN


def _shortfalls(
    question: Question, pipe: Pipe, targets: Targets, found: Search, rows: Any
) -> Iterator[Message]:
    """How near the best value tried comes to the target that it misses most."""
    best = failure_frequency(question.at(pipe[rows], found.value[rows]), question.model)
    ratios = _ratios(best, targets, rows)
    quantity, unit = question.unknown.split("_")
    for position, worst in enumerate(np.argmax(list(ratios.values()), axis=0)):
        name = list(ratios)[worst]
        if name == "defect_length_mm":
            reached = f"defects over {best.critical_length_mm[position]:.4g} mm still rupture"
        else:
            frequency = getattr(best, name)[position]
            reached = f"the {name.split('_')[0]} frequency is still {frequency:.3e} per km yr"
        yield Message(
            f"the target cannot be met: at the best {quantity} searched, "
            f"{found.value[rows[position]]:.4g} {unit}, {reached}",
            kind="out-of-range",
            field=name,
        )
