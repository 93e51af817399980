"""Two inputs of the zones: each pipe's building proximity distance, and checks on its fluid."""

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import InputError, Remedy
from affect.common.notes import Note, RowLog
from affect.consequences.fire.fuels import NATURAL_GAS
from affect.consequences.fluids import (
    NATURAL_GAS_NAMES,
    UNSTATED,
    assume_natural_gas,
    from_file,
    is_among,
)
from affect.pipe import Pipe
from affect.risk.settings import EventTree

_ONE_TREE = Note(
    "",
    "Your event tree is used for every fluid here, natural gas included.",
    kind="assumed",
    field="event_tree",
)
_NO_PROXIMITY = Note(
    "",
    "No building proximity distance was given. HSE's zones are never smaller than it.",
    kind="missing",
    field="proximity_m",
)


def proximities_m(
    pipe: Pipe, given: ArrayLike | None, default: float | None, log: RowLog
) -> FloatArray:
    """Each pipe's building proximity distance, or 0 with a note if it has none."""
    if given is None:
        given = from_file(pipe, "proximity_m", log, blank=np.nan)
    try:
        stated_m = np.broadcast_to(np.array(given, dtype=float), pipe.shape)
        found_m = np.where(np.isnan(stated_m), np.array(default, dtype=float), stated_m)
    except (TypeError, ValueError):
        raise InputError(
            "proximity_m must be one number, or one for each pipe", field="proximity_m"
        ) from None
    log.refuse(
        (found_m < 0) | np.isinf(found_m),
        lambda row: f"the proximity distance is {found_m[row]:g} m: give one of 0 or more",
        kind="out-of-range",
        field="proximity_m",
    )
    log.note(_NO_PROXIMITY, np.isnan(found_m))
    return np.nan_to_num(found_m)


def admit_natural_gas(pipe: Pipe, stated: TextArray, log: RowLog, *, chosen: bool) -> None:
    """Refuse other fluids. Unless the model was ``chosen``, say that gas is being assumed."""
    unstated = is_among(stated, UNSTATED)
    log.refuse(
        ~unstated & ~is_among(stated, NATURAL_GAS_NAMES),
        lambda row: (
            f"the fluid is {str(stated[row])!r}, and the screening model is only for natural gas: "
            "give a harm table, for CO2 from the shelter or escape model, or for a fluid that "
            "burns try the fire model"
        ),
        kind="unsupported",
        field="fluid",
        remedies=[Remedy("harm")],
    )
    if not chosen:
        assume_natural_gas(pipe, unstated, log, Remedy("harm", "natural-gas"))


def require_own_event_tree(fuels: TextArray, tree: EventTree, log: RowLog) -> None:
    """Refuse the fuels other than natural gas, unless the user has given an event tree."""
    others = (fuels != NATURAL_GAS.name) & ~log.refused
    if any(entry.source.basis != "published" for entry in tree.parameters()):
        log.note(_ONE_TREE, np.any(others) and np.any(fuels == NATURAL_GAS.name))
        return
    log.refuse(
        others,
        lambda row: (
            f"the event tree is HSE's for natural gas, and does not hold for {fuels[row]}: put "
            "your own chances of ignition under [event_tree] in the zone settings"
        ),
        kind="missing",
        field="event_tree",
        remedies=[Remedy("settings")],
    )
