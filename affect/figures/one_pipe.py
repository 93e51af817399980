"""Choosing which pipe of a batch to plot, and describing it in a title."""

from affect.common.notes import RowLog
from affect.common.results import chosen_row
from affect.pipe import Pipe


def one_row(log: RowLog, row: int | None) -> int:
    """The position of a computed row in the flattened batch. One pipe needs no ``row``."""
    return chosen_row(log, row, need="the plot is of one pipe", which="the pipe to plot")


def pipe_sizes(pipe: Pipe) -> str:
    """Describe one pipe's diameter, wall and pressure, for a title.

    >>> pipe_sizes(Pipe(diameter_mm=1219.2, wall_mm=15.875, pressure_barg=75, grade="X65"))
    '1219.2 × 15.875 mm at 75 barg'
    """
    return f"{pipe.diameter_mm:.5g} × {pipe.wall_mm:.5g} mm at {pipe.pressure_barg:.4g} barg"
