"""Whether given damage fails under each of a model's rules. No critical size is used."""

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.frequency.case import Case
from affect.mechanics import bs7910, dent_gouge, ng18, ng18_toughness
from affect.mechanics.bs7910 import Section
from affect.models import Model


def ruptures(case: Case, model: Model, length_mm: FloatArray) -> BoolArray:
    """Whether a gouge of this length, once through the wall, extends."""
    return _BOUNDARIES[model.boundary_rule](case, model, length_mm)


def gouge_fails(case: Case, model: Model, length_mm: FloatArray, depth_mm: FloatArray) -> BoolArray:
    """Whether a plain gouge breaks through the wall."""
    return _GOUGES[model.gouge_rule](case, model, length_mm, depth_mm)


def dented_gouge_fails(
    case: Case, model: Model, length_mm: FloatArray, depth_mm: FloatArray, dent_mm: FloatArray
) -> BoolArray:
    """Whether the dent term counts a gouge, in a dent of this unpressurised depth, as failed."""
    fails = dent_gouge.dented_gouge_fails(
        model.dent_gouge,
        gouge_depth_mm=depth_mm,
        dent_depth_mm=dent_mm,
        diameter_mm=case.diameter_mm,
        wall_mm=case.wall_mm,
        hoop_stress_mpa=case.hoop_stress_mpa,
        smys_mpa=case.smys_mpa,
        charpy_j=case.charpy_j,
        folias_factor=model.dent_bulging(_z(case, length_mm)),
    )
    if model.dent_term == "nested":
        fails &= ~gouge_fails(case, model, length_mm, depth_mm)
    return fails


def _z(case: Case, length_mm: FloatArray) -> FloatArray:
    return length_mm / ng18.shell_length_mm(case.diameter_mm, case.wall_mm)


def _ng18_ruptures(case: Case, model: Model, length_mm: FloatArray) -> BoolArray:
    folias = model.boundary_folias or model.folias
    return ng18.ruptures(case.stress_ratio(model), folias.factor(_z(case, length_mm)))


def _toughness_ruptures(case: Case, model: Model, length_mm: FloatArray) -> BoolArray:
    folias = model.boundary_folias or model.folias
    flow_mpa = model.flow_stress.mpa(case.smys_mpa, case.smts_mpa)
    share = ng18_toughness.strength_share(length_mm, flow_mpa, case.charpy_j)
    return case.hoop_stress_mpa > flow_mpa * share / folias.factor(_z(case, length_mm))


def _bs7910_ruptures(case: Case, _model: Model, length_mm: FloatArray) -> BoolArray:
    section = Section.of(case)
    return bs7910.excess(section, bs7910.through_wall(section, length_mm)) > 0


def _ng18_gouge(case: Case, model: Model, length_mm: FloatArray, depth_mm: FloatArray) -> BoolArray:
    folias_factor = model.folias.factor(_z(case, length_mm))
    return ng18.gouge_fails(case.stress_ratio(model), folias_factor, depth_mm / case.wall_mm)


@np.errstate(divide="ignore", invalid="ignore")
def _bs7910_gouge(case: Case, _: Model, length_mm: FloatArray, depth_mm: FloatArray) -> BoolArray:
    section = Section.of(case)
    loading = bs7910.part_wall(section, length_mm, depth_mm)
    return (depth_mm >= case.wall_mm) | (bs7910.excess(section, loading) > 0)


_BOUNDARIES = {
    "ng18": _ng18_ruptures,
    "ng18-toughness": _toughness_ruptures,
    "bs7910": _bs7910_ruptures,
}
_GOUGES = {"ng18": _ng18_gouge, "bs7910": _bs7910_gouge}
