"""Keeping the natural gas screening model away from pipes that carry something else."""

import re

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import BoolArray, TextArray
from affect.common.errors import InputError
from affect.common.notes import Note, RowLog
from affect.pipe import Pipe

FLUID_HEADERS = ("fluid", "substance", "product", "medium", "commodity", "contents")

_NATURAL_GAS = ("naturalgas", "natgas", "ng", "methane", "ch4")
# "Gas" may mean the phase of CO2.
_UNSTATED = ("", "none", "nan", "na", "gas")
# The highest pressure among HSE's 584 gas pipelines. Dense phase CO2 mostly runs above it.
_USUAL_GAS_BARG = 85.0

_ASSUMED = Note(
    "natural gas assumed",
    "No fluid or harm was given, so natural gas is assumed. These zones do not hold for CO2, "
    "which needs --harm and a table from 'affect shelter' or 'affect escape'.",
)


def admit_natural_gas(pipe: Pipe, fluid: ArrayLike | None, log: RowLog, *, chosen: bool) -> None:
    """Refuse other fluids. Unless the model was ``chosen``, say that gas is being assumed."""
    try:
        stated = np.broadcast_to(np.array(_stated(pipe, fluid), dtype=object), pipe.shape)
    except ValueError:
        raise InputError("fluid must be one name, or one for each pipe") from None
    unstated = is_unstated(stated)
    log.refuse(
        ~unstated & ~_is_among(stated, _NATURAL_GAS),
        lambda row: (
            f"the fluid is {str(stated[row])!r}, and the screening model is only for natural gas: "
            "give --harm a table, for CO2 from 'affect shelter' or 'affect escape'"
        ),
    )
    if chosen:
        return
    log.refuse(
        unstated & (pipe.pressure_barg > _USUAL_GAS_BARG),
        lambda row: (
            f"at {pipe.pressure_barg[row]:g} barg this may be a CO2 line, so natural gas is not "
            "assumed: give --harm natural-gas, or --harm a table such as 'affect shelter' writes"
        ),
    )
    log.note(_ASSUMED, unstated)


def is_unstated(fluids: TextArray) -> BoolArray:
    """Which of these names leave the fluid open."""
    return _is_among(fluids, _UNSTATED)


def _is_among(fluids: TextArray, names: tuple[str, ...]) -> BoolArray:
    folded = (re.sub(r"[\W_]", "", str(fluid).casefold()) for fluid in fluids.ravel().tolist())
    return np.array([name in names for name in folded], bool).reshape(fluids.shape)


def _stated(pipe: Pipe, fluid: ArrayLike | None) -> ArrayLike:
    """Pipes from a file keep its other columns, one of which may name the fluid."""
    if fluid is not None:
        return fluid
    columns = {header.strip().casefold(): cells for header, cells in pipe.columns().items()}
    return next((columns[header] for header in FLUID_HEADERS if header in columns), "")
