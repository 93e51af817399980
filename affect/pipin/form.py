"""The first-order reliability method, through OpenTURNS.

Collapse and fracture are searched apart, since their union has a corner that defeats a gradient
search, and are joined as a series system of two half-spaces.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from affect.common.arrays import FloatArray
from affect.common.extras import require
from affect.pipin import limit_states
from affect.pipin.result import DesignValue
from affect.pipin.variables import PROPERTIES, SUBMODELS, VARIABLES, Case, Probabilities

Margin = Callable[[FloatArray], FloatArray]

_MODES = dict.fromkeys(SUBMODELS, ("collapse", "fracture")) | {
    "gouge": ("collapse",),
    "dent_collapse": ("collapse",),
}
_SEVERE = ("gouge_depth_mm", "dented_gouge_depth_mm", "dent_force_kn")
_TOLERANCE = 1e-4
_STEP = 1e-5
_MAX_SCORE = 30.0


class _Point(NamedTuple):
    """A design point in standard normal space, at ``beta`` along the unit ``direction``."""

    beta: float
    direction: FloatArray
    status: str


def import_openturns() -> ModuleType:
    return require("openturns", extra="form", field="method")


def by_form(case: Case) -> tuple[Probabilities, list[DesignValue]]:
    """Find the five probabilities, which are NaN where a search failed, and the design points."""
    probabilities, values = [], []
    for submodel in SUBMODELS:
        names, points = VARIABLES[submodel], []
        for mode in _MODES[submodel]:
            with np.errstate(all="ignore"):  # A search may stray far from any real pipe.
                point = _search(partial(_margin, case, submodel, mode), names)
            head = (submodel, mode, point.status, point.beta, float(special.ndtr(-point.beta)))
            draw = case.draw(names, point.beta * point.direction)
            values += [
                DesignValue(*head, name, float(draw[name]), float(cosine**2))
                for name, cosine in zip(names, point.direction, strict=True)
            ]
            points.append(point)
        probabilities.append(_union(*points))
    median_pipe = case.draw(PROPERTIES, np.zeros(len(PROPERTIES)))
    length_mm = float(limit_states.critical_length_mm(case.model, median_pipe))
    no_error = np.full((len(SUBMODELS), len(SUBMODELS)), np.nan)
    return Probabilities(np.array(probabilities), no_error, length_mm, 0), values


def _margin(case: Case, submodel: str, mode: str, scores: FloatArray) -> FloatArray:
    """Find the safety margin of one mode of failure, at standard normal scores.

    It is negative where the pipe fails, and has no poles for the search to cross.
    """
    model = case.model
    draw = case.draw(VARIABLES[submodel], np.clip(scores, -_MAX_SCORE, _MAX_SCORE))
    if mode == "fracture":
        point = limit_states.assessment_point(submodel, model, draw)
        allowed = model.curve.kr(np.minimum(point.lr, 2)) * draw["x_krfail"]
        ratio = limit_states.kr(model, draw, point) / np.maximum(allowed, 1e-9)
        return -np.log(np.maximum(ratio, 1e-30))
    if submodel.endswith("rupture"):
        return np.log(draw.cutoff / limit_states.assessment_point(submodel, model, draw).lr)
    folias: Any = np.inf
    depth, error = "dented_gouge_depth_mm", "x_scoll"
    if submodel == "gouge":
        depth, error = "gouge_depth_mm", "x_sfail"
        folias = limit_states.folias_factor(model, draw, draw["gouge_length_mm"])
    elif submodel == "dent_collapse":
        folias = limit_states.dent_folias_factor(model, draw)
    load = draw.hoop_over_yield / (draw[error] * draw.cutoff)
    ratio = draw[depth] / draw["wall_mm"]
    return -np.log(load + ratio * np.maximum(1 - load / folias, 0))


def _search(margin: Margin, names: tuple[str, ...]) -> _Point:
    """The point of failure nearest to the origin. Each solver's answer is checked before use."""
    origin_side = np.sign(margin(np.zeros((len(names), 1)))[0])
    distances: list[float] = []
    for scores in _candidates(margin, names):
        values = margin(scores[:, None] + _STEP * np.eye(len(names), len(names) + 1, k=1))
        if not abs(values[0]) < 10 * _TOLERANCE:
            continue
        fall = values[0] - values[1:]
        direction, distance = fall / np.linalg.norm(fall), float(np.linalg.norm(scores))
        if np.linalg.norm(scores - origin_side * distance * direction) < 0.02 * max(1, distance):
            return _Point(origin_side * distance, direction, "ok")
        # At a corner the surface has no normal to test, so two searches must agree.
        if any(abs(distance - earlier) < 10 * _TOLERANCE for earlier in distances):
            return _Point(origin_side * distance, origin_side * scores / distance, "corner")
        distances.append(distance)
    return _Point(np.nan, np.full(len(names), np.nan), "unconverged")


def _candidates(margin: Margin, names: tuple[str, ...]) -> Iterator[FloatArray]:
    """Yield the point at which each of three solvers ends, from median and from severe damage."""
    ot, count = import_openturns(), len(names)
    function = ot.PythonFunction(count, 1, func_sample=lambda x: margin(np.asarray(x).T)[:, None])
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(count)))
    event = ot.ThresholdEvent(output, ot.Less(), 0.0)
    solvers = [(ot.AbdoRackwitz, 50), (ot.SQP, 50), (ot.Cobyla, 2000)]
    starts = [[0.0] * count, [3.0 * (name in _SEVERE) for name in names]]
    for (kind, iterations), start in product(solvers, starts):
        solver = kind()
        solver.setMaximumIterationNumber(iterations)
        solver.setMaximumCallsNumber(2000)
        for measure in ("Absolute", "Relative", "Residual", "Constraint"):
            getattr(solver, f"setMaximum{measure}Error")(_TOLERANCE)
        solver.setStartingPoint(start)
        solver.setCheckStatus(False)
        analysis, shown = ot.FORM(solver, event), ot.Log.Flags()
        ot.Log.Show(ot.Log.NONE)
        try:
            analysis.run()
        except (RuntimeError, TypeError, ValueError):  # How OpenTURNS reports a failed search.
            continue
        finally:
            ot.Log.Show(shown)
        yield np.array(analysis.getResult().getStandardSpaceDesignPoint())


def _union(first: _Point, second: _Point | None = None) -> float:
    """Find the probability of failing in either of two modes, each taken as its tangent plane."""
    if second is None:
        return float(special.ndtr(-first.beta))
    if np.isnan(first.beta + second.beta):
        return np.nan
    each = special.ndtr([-first.beta, -second.beta])
    correlation = float(np.clip(first.direction @ second.direction, -1, 1))
    both = import_openturns().DistFunc.pNormal2D(-first.beta, -second.beta, correlation)
    return float(np.clip(each.sum() - both, each.max(), min(each.sum(), 1)))
