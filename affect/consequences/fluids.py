"""What each pipe carries: from the caller, or else its row of its file, or else a default."""

import re

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import BoolArray, TextArray
from affect.common.errors import InputError, Remedy
from affect.common.notes import Note, RowLog
from affect.common.table import NOT_NATURAL_GAS
from affect.pipe import Pipe

NATURAL_GAS_NAMES = ("naturalgas", "natgas", "ng", "methane", "ch4")
# "Gas" may mean the phase of CO2.
UNSTATED = ("", "none", "nan", "na", "gas")
# The highest pressure among HSE's 584 gas pipelines. Dense phase CO2 mostly runs above it.
_USUAL_GAS_BARG = 85.0

_TABLE_FOR_CO2 = "a harm table from the shelter or escape model"
_NO_GAPS = Note(
    "",
    "The fluid that was given only fills gaps, and every row names another, so it was not used.",
    kind="ignored",
    field="fluid",
)
_REPLACED = Note(
    "file's fluid replaced",
    "The fluid that was given is used in place of the one in the file.",
    kind="ignored",
    field="fluid",
)


def fluids(pipe: Pipe, given: ArrayLike | None, default: str | None, log: RowLog) -> TextArray:
    """Find each pipe's fluid, as it was typed: from ``given``, else its file, else ``default``."""
    own = from_file(pipe, "fluid", log if given is None else log.copy(), blank="")
    try:
        stated = np.broadcast_to(np.array(own if given is None else given, object), pipe.shape)
        carried = np.where(is_among(stated, UNSTATED), np.array(default, object), stated)
    except ValueError:
        raise InputError("fluid must be one name, or one for each pipe", field="fluid") from None
    if given is not None:
        log.note(_REPLACED, (stated != own) & ~is_among(np.array(own, object), UNSTATED))
    elif default is not None and not is_among(stated, (*UNSTATED, plain_name(default))).any():
        log.note(_NO_GAPS)
    return carried


def assume_natural_gas(pipe: Pipe, unstated: BoolArray, log: RowLog, remedy: Remedy) -> None:
    """Say that pipes with no fluid are taken to carry natural gas, or refuse them if unlikely."""
    if pipe.origin is not None:
        said = np.asarray(pipe.origin.table.faults(NOT_NATURAL_GAS)[pipe.origin.rows], object)
        log.refuse(
            unstated & (said != ""),
            lambda row: (
                f"{said[row]}, so natural gas is not assumed: give the fluid in a column of that "
                "name, or choose natural gas if it is that"
            ),
            kind="ambiguous",
            field="fluid",
            remedies=[remedy],
        )
    log.refuse(
        unstated & (pipe.pressure_barg > _USUAL_GAS_BARG),
        lambda row: (
            f"at {pipe.pressure_barg[row]:g} barg this may be a CO2 line, so natural gas is not "
            f"assumed: give {_TABLE_FOR_CO2}, or choose the natural gas model"
        ),
        kind="ambiguous",
        field="fluid",
        remedies=[remedy],
    )
    assumption = Note(
        "natural gas assumed",
        "No fluid was given, so natural gas is assumed. The results do not hold for CO2, whose "
        f"zones need {_TABLE_FOR_CO2}.",
        kind="assumed",
        field="fluid",
        remedies=(Remedy(remedy.argument),),
    )
    log.note(assumption, unstated)


def from_file(pipe: Pipe, name: str, log: RowLog, *, blank: ArrayLike) -> ArrayLike:
    """Each pipe's value in its file's column, or ``blank`` if there is no such column."""
    if pipe.origin is None or name not in pipe.origin.table.values:
        return blank
    return pipe.origin.checked_values(name, log)


def plain_name(name: object) -> str:
    """A name in lower case, with no spaces or punctuation."""
    return re.sub(r"[\W_]", "", str(name).casefold())


def is_among(names: TextArray, choices: tuple[str, ...]) -> BoolArray:
    """Whether each name, once reduced by ``plain_name``, is one of the choices."""
    found = [plain_name(name) in choices for name in names.ravel().tolist()]
    return np.array(found, bool).reshape(names.shape)
