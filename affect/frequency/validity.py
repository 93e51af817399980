"""Which pipes a model must refuse, and which lie outside the tests behind its equations."""

from functools import cache

import numpy as np

from affect.common.arrays import or_else
from affect.common.notes import Note, RowLog
from affect.frequency.case import Case
from affect.mechanics.bs7910 import Section
from affect.mechanics.defects import refuse_without_toughness
from affect.models import Model
from affect.pipe import Pipe

_MAX_DESIGN_FACTOR = 0.8
_MAX_TOUGH_WALL_MM = 47.2
_LEAST_USUAL_DIAMETER_MM = 45

_HIGH_DESIGN_FACTOR = Note(
    f"design factor over {_MAX_DESIGN_FACTOR}",
    f"The hoop stress is over {_MAX_DESIGN_FACTOR} of yield: check the pressure, wall and grade.",
    field="pressure_barg",
)
_VERY_THICK = Note(
    f"wall over {_MAX_TOUGH_WALL_MM} mm",
    f"NG-18 is supported only up to a wall of {_MAX_TOUGH_WALL_MM} mm, even for tough steel.",
    kind="outside-tests",
    field="wall_mm",
)
_VERY_SMALL = Note(
    f"diameter under {_LEAST_USUAL_DIAMETER_MM} mm",
    f"The diameter is under {_LEAST_USUAL_DIAMETER_MM} mm: check that it is not in inches.",
    kind="unit",
    field="diameter_mm",
)
# Thesis 3.1: the ranges of the full-scale tests.
_TESTED = [
    (
        field,
        low,
        high,
        Note(
            f"{name} outside tests",
            f"{name[0].upper()}{name[1:]} is outside the {low} to {high} {unit} "
            f"of the {tests} tests.",
            kind="outside-tests",
            field=field,
        ),
    )
    for field, name, low, high, unit, tests in [
        ("wall_mm", "wall", 6.6, 16.4, "mm", "dent-gouge"),
        ("wall_mm", "wall", 6.4, 15.6, "mm", "part-wall NG-18"),
        ("wall_mm", "wall", 4.9, 21.9, "mm", "through-wall NG-18"),
        ("diameter_mm", "diameter", 323.9, 1066.8, "mm", "dent-gouge"),
        ("charpy_j", "Charpy", 15, 70.5, "J", "dent-gouge"),
    ]
]


def admit(pipe: Pipe, model: Model, log: RowLog) -> Case:
    """Fill in the pipe's gaps from the model, and log its refusals and notes."""
    hoop_mpa = pipe.hoop_stress_mpa
    smys_mpa, smts_mpa = log.blanked(pipe.smys_mpa), log.blanked(pipe.smts_mpa)
    flow_mpa = np.minimum(
        model.flow_stress.mpa(smys_mpa, smts_mpa), model.dent_gouge.flow_multiple * smys_mpa
    )
    log.refuse(
        hoop_mpa >= flow_mpa,
        lambda row: (
            f"the hoop stress, {hoop_mpa[row]:.4g} MPa, reaches the flow stress, "
            f"{flow_mpa[row]:.4g} MPa, so the undamaged pipe fails: check the pressure and wall"
        ),
        kind="out-of-range",
        field="pressure_barg",
    )
    log.note(_charpy_assumed(model.default_charpy_j), np.isnan(pipe.charpy_j))
    case = Case(
        pipe.diameter_mm,
        pipe.wall_mm,
        pipe.pressure_barg,
        hoop_mpa,
        smys_mpa,
        smts_mpa,
        or_else(pipe.charpy_j, np.float64(model.default_charpy_j)),
    )
    if "bs7910" in (model.boundary_rule, model.gouge_rule):
        _refuse_outside_bs7910(case, log)
    log.note(_HIGH_DESIGN_FACTOR, hoop_mpa > _MAX_DESIGN_FACTOR * smys_mpa)
    for field, low, high, note in _TESTED:
        value = getattr(case, field)
        log.note(note, (value < low) | (value > high))
    log.note(_VERY_THICK, case.wall_mm > _MAX_TOUGH_WALL_MM)
    log.note(_VERY_SMALL, case.diameter_mm < _LEAST_USUAL_DIAMETER_MM)
    return case


def _refuse_outside_bs7910(case: Case, log: RowLog) -> None:
    section = Section.of(Case(*map(log.blanked, case)))
    lr = section.undamaged_lr
    log.refuse(
        lr >= section.max_lr,
        lambda row: (
            f"the reference stress, {lr[row]:.4g} of yield, reaches BS 7910's cut-off of "
            f"{section.max_lr[row]:.4g}, so the undamaged pipe fails: check the pressure and wall"
        ),
        kind="out-of-range",
        field="pressure_barg",
    )
    refuse_without_toughness(section, case.charpy_j, log)


@cache
def _charpy_assumed(charpy_j: float) -> Note:
    return Note(
        f"Charpy {charpy_j:g} J assumed",
        f"No Charpy energy was given, so {charpy_j:g} J is used.",
        kind="assumed",
        field="charpy_j",
    )
