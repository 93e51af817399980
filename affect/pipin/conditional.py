"""The fast path: integrate what has a closed form, and cover the rest with Sobol points.

Given the other variables, collapse solves for a critical depth or length, and fracture for a
critical Charpy energy. Their probabilities are exact, and smooth in what remains to be sampled.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np
from scipy import special

from affect.common.arrays import FloatArray, Floats
from affect.pipin import limit_states
from affect.pipin.limit_states import Point
from affect.pipin.variables import Case, Draw, Probabilities
from distributions import Distribution
from integrators import sobol_means

# After the two coordinates for damage, and in rough order of influence.
_SAMPLED = (
    *("wall_mm", "x_ki_gid", "x_krfail", "x_lrcut", "smys_mpa", "pressure_barg", "x_scoll"),
    *("x_fpress", "x_sfail", "smts_mpa", "x_ki_gdr", "diameter_mm", "x_pcf", "charpy_j"),
)
# Dents fail by rare forces and depths, so those are drawn from longer tails and weighted.
_FORCE_STRETCH = 2.5
_DEPTH_STRETCH = 2.0


def by_sobol(case: Case, seed: int) -> Iterator[Probabilities]:
    """Yield estimates of the five probabilities, each from twice the points of the last."""
    for means in sobol_means(
        partial(_conditional_probabilities, case), 2 + len(_SAMPLED), seed=seed
    ):
        value = np.minimum(means.value[:5], 1)
        yield Probabilities(value, means.covariance[:5, :5], means.value[5], means.samples)


def _conditional_probabilities(case: Case, scores: FloatArray) -> FloatArray:
    """Find the five submodels' probabilities and the critical length, at each Sobol point."""
    model = case.model
    first, second = special.ndtr(scores[:2])
    draw = case.draw(_SAMPLED, scores[2:])
    gouge_length_mm = model.gouge_length_mm.ppf(first)
    if model.dent_collapse_bulges:
        draw["dented_gouge_length_mm"] = model.dented_gouge_length_mm.ppf(first)
    gouge_folias = limit_states.folias_factor(model, draw, gouge_length_mm)
    dent_folias = limit_states.dent_folias_factor(model, draw)
    return np.array(
        [
            _collapse(case, draw, model.gouge_depth_mm, gouge_folias, draw["x_sfail"]),
            _collapse(case, draw, model.dented_gouge_depth_mm, dent_folias, draw["x_scoll"]),
            _dent_fracture(case, draw, first, second),
            _rupture(case, draw, model.gouge_length_mm, first),
            _rupture(case, draw, model.dented_gouge_length_mm, first),
            limit_states.critical_length_mm(model, draw),
        ]
    )


def _load(draw: Draw, error: FloatArray) -> FloatArray:
    """Hoop stress over the stress that collapses undamaged pipe."""
    return draw.hoop_over_yield / (error * draw.cutoff)


def _collapse(
    case: Case, draw: Draw, depth_mm: Distribution, folias: Floats, error: FloatArray
) -> FloatArray:
    """The probability that a gouge is deep enough to collapse, given the other variables.

    The critical depth solves equations 3 to 7 of RR1036.
    """
    load, wall_mm = _load(draw, error), draw["wall_mm"]
    with np.errstate(divide="ignore", invalid="ignore"):
        boundary_mm = wall_mm * (1 - load) / (1 - load / folias)
    probability = depth_mm.sf(np.where(load < 1, boundary_mm, 0))
    if case.model.every_puncture_fails or np.isinf(folias).all():
        return probability
    # Past M·t the limit stress is positive again, and only a load above M can reach it.
    probability -= depth_mm.sf(folias * wall_mm)
    overloaded = load > folias
    probability[overloaded] += depth_mm.sf(boundary_mm[overloaded])
    return probability


def _dent_fracture(case: Case, draw: Draw, first: FloatArray, second: FloatArray) -> FloatArray:
    """The probability that a gouge in a dent collapses or fractures (RR1036, section 2.3).

    ``first`` and ``second`` are uniform draws, which give the force and the gouge's depth.
    """
    model = case.model
    critical_mm = draw["wall_mm"] * (1 - _load(draw, draw["x_scoll"]))
    depth_mm, weight, collapse = _below(
        model.dented_gouge_depth_mm, critical_mm, second, _DEPTH_STRETCH
    )
    force_kn, force_weight, _ = _below(model.dent_force_kn, np.inf, first, _FORCE_STRETCH)
    point = limit_states.dent_point(model, draw, depth_mm, force_kn)
    return collapse + weight * force_weight * _fracture(case, draw, point)


def _rupture(case: Case, draw: Draw, length: Distribution, uniform: FloatArray) -> FloatArray:
    """The probability that a crack through the wall is unstable (RR1036, section 2.4)."""
    excess = np.maximum(_load(draw, draw["x_fpress"]) ** -2 - 1, 0)
    critical_mm = 2 * np.sqrt(excess * draw.shell_mm2 / case.model.folias_coefficient)
    length_mm, weight, collapse = _below(length, critical_mm, uniform, 1.0)
    point = limit_states.crack_point(case.model, draw, length_mm)
    return collapse + weight * _fracture(case, draw, point)


def _fracture(case: Case, draw: Draw, point: Point) -> FloatArray:
    """The probability that the Charpy energy is too low to keep a defect inside the R6 curve."""
    allowed = case.model.curve.kr(point.lr) * draw["x_krfail"] - point.plasticity
    needed = np.maximum(point.intensity, 0) / np.maximum(allowed, 1e-30)
    brittle = case.variables["charpy_j"].cdf(case.model.toughness.charpy_j(needed))
    return np.where(point.broken | (allowed <= 0), 1, brittle)


def _below(
    size: Distribution, limit: Floats, uniform: FloatArray, stretch: float
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """Draw sizes under ``limit``, and return them, their weights and P(size > limit).

    A ``stretch`` above 1 draws from a longer tail, which the weights correct.
    """
    limit_hazard = size.cumulative_hazard(limit)
    share = -np.expm1(-limit_hazard / stretch)
    hazard = -stretch * np.log1p(-uniform * share)
    weight = share if stretch == 1 else share * stretch * np.exp((1 / stretch - 1) * hazard)
    return size.from_cumulative_hazard(hazard), weight, np.exp(-limit_hazard)
