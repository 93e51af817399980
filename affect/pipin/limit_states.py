"""PIPIN's conditions for whether given damage fails a given pipe (RR1036, section 2)."""

from typing import NamedTuple

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, Floats
from affect.mechanics.r6 import critical_half_length_mm, stress_intensity
from affect.pipin.model import PipinModel
from affect.pipin.variables import Draw


class Point(NamedTuple):
    """A defect on the R6 diagram, for any toughness: Kr = intensity / K1c + plasticity.

    ``broken`` marks a gouge through the wall, or a dent that reverses the membrane stress.
    """

    lr: FloatArray
    intensity: FloatArray
    plasticity: Floats = 0.0
    broken: BoolArray | bool = False


def folias_factor(model: PipinModel, draw: Draw, length_mm: FloatArray) -> FloatArray:
    """Find the Folias factor, sqrt(1 + 1.61·c²/(R·t)), of a length 2c (RR1036, equation 1)."""
    return np.sqrt(1 + model.folias_coefficient / 4 * np.square(length_mm) / draw.shell_mm2)


def dent_folias_factor(model: PipinModel, draw: Draw) -> Floats:
    """Find the bulging factor of a gouge in a dent, or infinity if the model applies none.

    Infinity turns a gouge's limit stress into a dent's, σy·(1 − d/t) (RR1036, equation 7).
    """
    if not model.dent_collapse_bulges:
        return np.inf
    return folias_factor(model, draw, draw["dented_gouge_length_mm"])


def dent_point(model: PipinModel, draw: Draw, depth_mm: FloatArray, force_kn: FloatArray) -> Point:
    """Place the micro-crack under a gouge in a dent on the R6 diagram (RR1036, section 2.3).

    The depth of the dent follows from the force (equations 8 and 9).
    """
    wall_mm, crack = draw["wall_mm"], model.dent_crack
    unit_force_kn = model.force_relation.unit_force_kn(
        diameter_mm=draw["diameter_mm"],
        wall_mm=wall_mm,
        pressure_barg=draw["pressure_barg"],
        smys_mpa=draw["smys_mpa"],
        smts_mpa=draw["smts_mpa"],
    )
    dent_mm = model.force_relation.dent_depth_mm(force_kn, unit_force_kn)
    if model.version == "mcpipin":
        crack_mm = crack.linear_depth_mm(draw.hoop_mpa, dent_mm)
    else:
        span = (draw["diameter_mm"] + dent_mm) / (2 * (wall_mm + depth_mm))
        crack_mm = crack.decaying_depth_mm(draw["pressure_barg"] / 10 * span)
    primary, secondary = crack.intensities(
        hoop_mpa=draw.hoop_mpa,
        radius_mm=draw.radius_mm,
        wall_mm=wall_mm,
        dent_mm=dent_mm,
        crack_mm=crack_mm,
    )
    # The floors keep broken pipes, which fail regardless, from dividing by zero.
    lr = draw.hoop_over_yield / (np.maximum(1 - depth_mm / wall_mm, 1e-9) * draw["x_scoll"])
    return Point(
        lr,
        (primary + secondary) * draw["x_ki_gid"],
        model.curve.plasticity(lr, secondary / np.maximum(primary, 1e-9)) * draw["x_pcf"],
        (depth_mm >= wall_mm) | (crack.membrane_relief * dent_mm > draw.radius_mm),
    )


def crack_point(model: PipinModel, draw: Draw, length_mm: FloatArray) -> Point:
    """Place a crack through the wall on the R6 diagram (RR1036, section 2.4)."""
    folias = folias_factor(model, draw, length_mm)
    intensity = stress_intensity(draw.hoop_mpa * folias, length_mm / 2) * draw["x_ki_gdr"]
    return Point(draw.hoop_over_yield * folias / draw["x_fpress"], intensity)


def critical_length_mm(model: PipinModel, draw: Draw) -> FloatArray:
    """The length at which a crack's stress intensity reaches K1c (Chaplin 2018, equation 14)."""
    k1c = model.toughness.k1c(draw["charpy_j"])
    bulging_per_mm2 = model.folias_coefficient / draw.shell_mm2
    return 2 * critical_half_length_mm(k1c, draw.hoop_mpa, bulging_per_mm2)


def kr(model: PipinModel, draw: Draw, point: Point) -> FloatArray:
    """Find a defect's Kr: its stress intensity over K1c, plus the plasticity correction."""
    return point.intensity / model.toughness.k1c(draw["charpy_j"]) + point.plasticity


def fails(submodel: str, model: PipinModel, draw: Draw) -> BoolArray:
    """Test which draws fail in one of the five submodels (RR1036, sections 2.2 to 2.4)."""
    if submodel == "gouge":
        folias = folias_factor(model, draw, draw["gouge_length_mm"])
        return _collapses(model, draw, draw["gouge_depth_mm"], folias, draw["x_sfail"])
    if submodel == "dent_collapse":
        depth_mm = draw["dented_gouge_depth_mm"]
        return _collapses(model, draw, depth_mm, dent_folias_factor(model, draw), draw["x_scoll"])
    point = assessment_point(submodel, model, draw)
    fractures = kr(model, draw, point) > model.curve.kr(point.lr) * draw["x_krfail"]
    return fractures | (point.lr > draw.cutoff) | point.broken


def assessment_point(submodel: str, model: PipinModel, draw: Draw) -> Point:
    """Place the defect of one of the three fracture submodels on the R6 diagram."""
    if submodel == "dent_fracture":
        return dent_point(model, draw, draw["dented_gouge_depth_mm"], draw["dent_force_kn"])
    length = "gouge_length_mm" if submodel == "gouge_rupture" else "dented_gouge_length_mm"
    return crack_point(model, draw, draw[length])


def _collapses(
    model: PipinModel, draw: Draw, depth_mm: FloatArray, folias: Floats, error: FloatArray
) -> BoolArray:
    """Test whether the ligament under a gouge collapses (RR1036, equations 3 to 7).

    A negative limit stress is a failure too (paragraph 20).
    """
    ratio = depth_mm / draw["wall_mm"]
    with np.errstate(divide="ignore", invalid="ignore"):
        limit_mpa = draw["smys_mpa"] * (1 - ratio) / (1 - ratio / folias) * error
        collapses = (limit_mpa < 0) | (draw.hoop_mpa / limit_mpa > draw.cutoff)
    return collapses | (ratio >= 1) if model.every_puncture_fails else collapses
