"""Which pipes a model must refuse, and which lie outside the tests behind its equations."""

from collections.abc import Sequence
from functools import cache, reduce
from itertools import chain
from typing import Any

import numpy as np

from affect.common.arrays import or_else
from affect.common.notes import Note, RowLog
from affect.frequency.case import Case
from affect.models import Model
from affect.models.rules.base import Tested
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
_WORDS_AND_UNITS = {
    "wall_mm": ("wall", "mm"),
    "diameter_mm": ("diameter", "mm"),
    "charpy_j": ("Charpy", "J"),
    "pressure_barg": ("pressure", "barg"),
    "smys_mpa": ("yield strength", "MPa"),
}


def admit(pipe: Pipe, model: Model, log: RowLog) -> Case:
    """Fill in the pipe's gaps from the model, and log its refusals and notes."""
    hoop_mpa, smys_mpa = pipe.hoop_stress_mpa, log.blanked(pipe.smys_mpa)
    case = Case(
        pipe.diameter_mm,
        pipe.wall_mm,
        pipe.pressure_barg,
        hoop_mpa,
        smys_mpa,
        log.blanked(pipe.smts_mpa),
        or_else(pipe.charpy_j, np.float64(model.default_charpy_j)),
    )
    flow_mpa: Any = reduce(np.minimum, (rule.flow_mpa(case) for rule in model.rules))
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
    for rule in model.rules:
        rule.admit(case, log)
    log.note(_HIGH_DESIGN_FACTOR, hoop_mpa > _MAX_DESIGN_FACTOR * smys_mpa)
    for tested, note in _outside_tests(*(rule.tested for rule in model.rules)):
        value = getattr(case, tested.field)
        log.note(note, (value < tested.low) | (value > tested.high))
    log.note(_VERY_THICK, case.wall_mm > _MAX_TOUGH_WALL_MM)
    log.note(_VERY_SMALL, case.diameter_mm < _LEAST_USUAL_DIAMETER_MM)
    return case


@cache
def _outside_tests(*ranges: Sequence[Tested]) -> list[tuple[Tested, Note]]:
    """The note for each range of the rules' tests, with those on one field together."""
    notes, fields = [], list(_WORDS_AND_UNITS)
    for tested in sorted(chain(*ranges), key=lambda each: fields.index(each.field)):
        words, unit = _WORDS_AND_UNITS[tested.field]
        sentence = (
            f"{words[0].upper()}{words[1:]} is outside the {tested.low} to {tested.high} {unit} "
            f"of the {tested.tests} tests."
        )
        note = Note(f"{words} outside tests", sentence, kind="outside-tests", field=tested.field)
        notes.append((tested, note))
    return notes


@cache
def _charpy_assumed(charpy_j: float) -> Note:
    return Note(
        f"Charpy {charpy_j:g} J assumed",
        f"No Charpy energy was given, so {charpy_j:g} J is used.",
        kind="assumed",
        field="charpy_j",
    )
