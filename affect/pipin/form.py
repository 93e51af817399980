"""The first-order reliability method, through OpenTURNS.

Collapse and fracture are searched apart, since their union has a corner that defeats a gradient
search, and are joined as a series system of two half-spaces.
"""

from collections.abc import Callable
from functools import partial
from types import ModuleType
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from affect.arrays import FloatArray
from affect.errors import InputError
from affect.pipin import limit_states
from affect.pipin.result import DesignValue
from affect.pipin.variables import PROPERTIES, SUBMODELS, VARIABLES, Case, Probabilities

Margin = Callable[[FloatArray], FloatArray]

_MODES = dict.fromkeys(SUBMODELS, ("collapse", "fracture")) | {
    "gouge": ("collapse",),
    "dent_collapse": ("collapse",),
}
_TOLERANCE = 1e-4
_MAX_SCORE = 30.0


class _Point(NamedTuple):
    """A design point in standard normal space, at ``index`` along the unit ``direction``."""

    index: float
    direction: FloatArray


def import_openturns() -> ModuleType:
    try:
        import openturns
    except ImportError:
        raise InputError(
            "FORM needs OpenTURNS, which the optional extra 'form' provides: pip install openturns"
        ) from None
    return openturns


def by_form(case: Case) -> tuple[Probabilities, list[DesignValue]]:
    """The five probabilities, NaN where a search failed, and the design points."""
    probabilities, values = [], []
    for submodel in SUBMODELS:
        names, points = VARIABLES[submodel], []
        for mode in _MODES[submodel]:
            point = _search(partial(_margin, case, submodel, mode), len(names))
            status = "unconverged" if np.isnan(point.index) else "ok"
            head = (submodel, mode, status, point.index, float(special.ndtr(-point.index)))
            draw = case.draw(names, point.index * point.direction)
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
    """Negative where the pipe fails, and in a form with no poles for the search to cross."""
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


def _search(margin: Margin, dimensions: int) -> _Point:
    """The nearest point of failure to the origin, by the first of three solvers to find it."""
    ot = import_openturns()

    def evaluate(sample: Any) -> FloatArray:
        with np.errstate(all="ignore"):
            return margin(np.asarray(sample).T)[:, None]

    function = ot.PythonFunction(dimensions, 1, func_sample=evaluate)
    output = ot.CompositeRandomVector(function, ot.RandomVector(ot.Normal(dimensions)))
    event = ot.ThresholdEvent(output, ot.Less(), 0.0)
    for kind, iterations in [(ot.AbdoRackwitz, 100), (ot.SQP, 50), (ot.Cobyla, 2000)]:
        solver = kind()
        solver.setMaximumIterationNumber(iterations)
        solver.setMaximumCallsNumber(10 * iterations)
        for measure in ("Absolute", "Relative", "Residual", "Constraint"):
            getattr(solver, f"setMaximum{measure}Error")(_TOLERANCE)
        solver.setStartingPoint([0.0] * dimensions)
        analysis, shown = ot.FORM(solver, event), ot.Log.Flags()
        ot.Log.Show(ot.Log.NONE)
        try:
            analysis.run()
        except (RuntimeError, TypeError, ValueError):  # How OpenTURNS reports a failed search.
            continue
        finally:
            ot.Log.Show(shown)
        point = _verified(margin, np.array(analysis.getResult().getStandardSpaceDesignPoint()))
        if point is not None:
            return point
    return _Point(np.nan, np.full(dimensions, np.nan))


def _verified(margin: Margin, scores: FloatArray) -> _Point | None:
    """The point, if it is on the limit state and the surface there faces the origin."""
    step = 1e-5
    with np.errstate(all="ignore"):
        values = margin(scores[:, None] + step * np.eye(len(scores), len(scores) + 1, k=1))
        gradient = (values[1:] - values[0]) / step
        direction = -gradient / np.linalg.norm(gradient)
    index = float(direction @ scores)
    aside = np.linalg.norm(scores - index * direction)
    settled = abs(values[0]) < 10 * _TOLERANCE and aside < 0.02 * max(1, abs(index))
    return _Point(index, direction) if settled else None


def _union(first: _Point, second: _Point | None = None) -> float:
    """The probability beyond either of two tangent planes."""
    if second is None:
        return float(special.ndtr(-first.index))
    if np.isnan(first.index + second.index):
        return np.nan
    each = special.ndtr([-first.index, -second.index])
    correlation = float(np.clip(first.direction @ second.direction, -1, 1))
    both = import_openturns().DistFunc.pNormal2D(-first.index, -second.index, correlation)
    return float(np.clip(each.sum() - both, each.max(), min(each.sum(), 1)))
