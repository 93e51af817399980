"""Choosing which pipe of a batch to plot, and describing it in a title."""

from numbers import Integral

import numpy as np

from affect.common.errors import InputError, message_of
from affect.common.notes import RowLog
from affect.pipe import Pipe


def one_row(log: RowLog, row: int | None) -> int:
    """The position of a computed row in the flattened batch. One pipe needs no ``row``."""
    refused = np.ravel(log.refused)
    if row is None and refused.size == 1:
        row = 0
    if not isinstance(row, Integral) or not 0 <= row < refused.size:
        raise InputError(
            f"the plot is of one pipe: give row=, from 0 to {refused.size - 1}",
            kind="missing" if row is None else "out-of-range",
            field="row",
        )
    if refused[row]:
        reason = message_of(np.ravel(log.text)[row], "invalid")
        raise reason.as_error().at("the pipe to plot was refused")
    return row


def pipe_sizes(pipe: Pipe) -> str:
    """Describe one pipe's diameter, wall and pressure, for a title.

    >>> pipe_sizes(Pipe(diameter_mm=1219.2, wall_mm=15.875, pressure_barg=75, grade="X65"))
    '1219.2 × 15.875 mm at 75 barg'
    """
    return f"{pipe.diameter_mm:.5g} × {pipe.wall_mm:.5g} mm at {pipe.pressure_barg:.4g} barg"
