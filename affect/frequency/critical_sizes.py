"""The critical sizes of damage under each of a model's rules. Sampling never uses them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from affect.common.arrays import FloatArray, Floats
from affect.frequency.case import Case
from affect.mechanics import bs7910_critical, dent_gouge, ng18, ng18_toughness
from affect.mechanics.bs7910 import Section
from affect.mechanics.dent_gouge import DentedPipe
from affect.models import Model


class DepthCurve(NamedTuple):
    """The critical depth of a plain gouge, as ``depth_mm(length_mm, *args)``.

    An integrator hands back only the ``args`` of the pipes that it is working on. ``kinks_mm``
    finds the lengths at which the curve is not smooth.
    """

    depth_mm: Callable[..., FloatArray]
    args: tuple[Any, ...]
    kinks_mm: Callable[[], list[FloatArray]]


def critical_length_mm(case: Case, model: Model) -> FloatArray:
    """The gouge length that separates leaks from ruptures."""
    return _BOUNDARIES[model.boundary_rule](case, model)


def depth_curve(case: Case, model: Model) -> DepthCurve:
    """The critical depth of a plain gouge, ready to be integrated over length."""
    return _GOUGES[model.gouge_rule](case, model)


def critical_depth_mm(case: Case, model: Model, length_mm: Floats) -> FloatArray:
    """The smallest depth at which a plain gouge of this length fails."""
    curve = depth_curve(case, model)
    return curve.depth_mm(length_mm, *curve.args)


def dentless_depth_mm(case: Case, model: Model, length_mm: Floats) -> FloatArray:
    """The depth from which the dent-gouge model fails a gouge however shallow its dent."""
    bulging = model.dent_bulging(length_mm / shell_length_mm(case))
    return case.wall_mm * dent_gouge.dentless_depth_ratio(dented_pipe(case, model), bulging)


def critical_dent_mm(case: Case, model: Model, depth_mm: Floats, length_mm: Floats) -> FloatArray:
    """The unpressurised depth of dent at which a gouge of this size fails."""
    bulging = model.dent_bulging(length_mm / shell_length_mm(case))
    depth_ratio = depth_mm / case.wall_mm
    ratio = dent_gouge.critical_dent_ratio(dented_pipe(case, model), depth_ratio, bulging)
    return case.diameter_mm * ratio


def dented_pipe(case: Case, model: Model) -> DentedPipe:
    return DentedPipe.of(
        model.dent_gouge,
        diameter_mm=case.diameter_mm,
        wall_mm=case.wall_mm,
        hoop_stress_mpa=case.hoop_stress_mpa,
        smys_mpa=case.smys_mpa,
        charpy_j=case.charpy_j,
    )


def shell_length_mm(case: Case) -> FloatArray:
    return ng18.shell_length_mm(case.diameter_mm, case.wall_mm)


def folias_kinks_mm(case: Case, model: Model) -> list[FloatArray]:
    """The length, if there is one, at which the model's Folias factor changes form."""
    switch_z = model.folias.switch_z
    return [] if switch_z is None else [switch_z * shell_length_mm(case)]


def _ng18_boundary(case: Case, model: Model) -> FloatArray:
    z = ng18.critical_z(case.stress_ratio(model), model.boundary_folias or model.folias)
    return z * shell_length_mm(case)


def _toughness_boundary(case: Case, model: Model) -> FloatArray:
    return ng18_toughness.critical_length_mm(
        case.stress_ratio(model),
        shell_length_mm(case),
        model.flow_stress.mpa(case.smys_mpa, case.smts_mpa),
        case.charpy_j,
        model.boundary_folias or model.folias,
    )


def _bs7910_boundary(case: Case, _model: Model) -> FloatArray:
    return bs7910_critical.critical_length_mm(Section.of(case))


def _ng18_gouge(case: Case, model: Model) -> DepthCurve:
    def depth_mm(length_mm: Floats, wall_mm: Floats, shell_mm: Floats, ratio: Floats) -> FloatArray:
        return wall_mm * ng18.critical_depth_ratio(ratio, model.folias.factor(length_mm / shell_mm))

    args = (case.wall_mm, shell_length_mm(case), case.stress_ratio(model))
    return DepthCurve(depth_mm, args, lambda: folias_kinks_mm(case, model))


def _bs7910_gouge(case: Case, _model: Model) -> DepthCurve:
    def depth_mm(length_mm: Floats, *fields: FloatArray) -> FloatArray:
        return bs7910_critical.critical_depth_mm(Section(*fields), length_mm)

    section = Section.of(case)
    return DepthCurve(depth_mm, section, lambda: bs7910_critical.depth_kinks_mm(section))


_BOUNDARIES = {
    "ng18": _ng18_boundary,
    "ng18-toughness": _toughness_boundary,
    "bs7910": _bs7910_boundary,
}
_GOUGES = {"ng18": _ng18_gouge, "bs7910": _bs7910_gouge}
