"""What the zones need to know of a pipe beyond its steel: its fluid and proximity distance.

Each comes from the caller, or else from the pipe's row of its file, or else from a default.
"""

import re

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import InputError, Remedy
from affect.common.notes import Note, RowLog
from affect.pipe import Pipe

_NATURAL_GAS = ("naturalgas", "natgas", "ng", "methane", "ch4")
# "Gas" may mean the phase of CO2.
_UNSTATED = ("", "none", "nan", "na", "gas")
# The highest pressure among HSE's 584 gas pipelines. Dense phase CO2 mostly runs above it.
_USUAL_GAS_BARG = 85.0

_TABLE_FOR_CO2 = "a harm table from the shelter or escape model"
_ASSUMED = Note(
    "natural gas assumed",
    "No fluid or harm was given, so natural gas is assumed. These zones do not hold for CO2, "
    f"which needs {_TABLE_FOR_CO2}.",
    kind="assumed",
    field="fluid",
    remedies=(Remedy("harm"),),
)
_NO_PROXIMITY = Note(
    "",
    "No building proximity distance was given. HSE's zones are never smaller than it.",
    kind="missing",
    field="proximity_m",
)


def fluids(pipe: Pipe, given: ArrayLike | None, default: str | None, log: RowLog) -> TextArray:
    """What each pipe carries, as it was typed."""
    if given is None:
        given = _from_file(pipe, "fluid", log, blank="")
    try:
        stated = np.broadcast_to(np.array(given, dtype=object), pipe.shape)
        return np.where(_is_among(stated, _UNSTATED), np.array(default, object), stated)
    except ValueError:
        raise InputError("fluid must be one name, or one for each pipe", field="fluid") from None


def proximities_m(
    pipe: Pipe, given: ArrayLike | None, default: float | None, log: RowLog
) -> FloatArray:
    """Each pipe's building proximity distance, or 0 with a note if it has none."""
    if given is None:
        given = _from_file(pipe, "proximity_m", log, blank=np.nan)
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
    unstated = _is_among(stated, _UNSTATED)
    log.refuse(
        ~unstated & ~_is_among(stated, _NATURAL_GAS),
        lambda row: (
            f"the fluid is {str(stated[row])!r}, and the screening model is only for natural gas: "
            "give a harm table, for CO2 from the shelter or escape model"
        ),
        kind="unsupported",
        field="fluid",
        remedies=[Remedy("harm")],
    )
    if chosen:
        return
    log.refuse(
        unstated & (pipe.pressure_barg > _USUAL_GAS_BARG),
        lambda row: (
            f"at {pipe.pressure_barg[row]:g} barg this may be a CO2 line, so natural gas is not "
            f"assumed: give {_TABLE_FOR_CO2}, or choose the natural gas model"
        ),
        kind="ambiguous",
        field="fluid",
        remedies=[Remedy("harm", "natural-gas")],
    )
    log.note(_ASSUMED, unstated)


def _from_file(pipe: Pipe, name: str, log: RowLog, *, blank: ArrayLike) -> ArrayLike:
    if pipe.origin is None or name not in pipe.origin.table.values:
        return blank
    return pipe.origin.checked_values(name, log)


def _is_among(names: TextArray, choices: tuple[str, ...]) -> BoolArray:
    folded = (re.sub(r"[\W_]", "", str(name).casefold()) for name in names.ravel().tolist())
    return np.array([name in choices for name in folded], bool).reshape(names.shape)
