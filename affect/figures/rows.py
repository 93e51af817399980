"""Choosing the one pipe of a batch that a plot is of."""

from numbers import Integral

import numpy as np

from affect.errors import InputError
from affect.notes import RowLog


def one_row(log: RowLog, row: int | None) -> int:
    """The position of a computed row in the flattened batch. One pipe needs no ``row``."""
    refused = np.ravel(log.refused)
    if row is None and refused.size == 1:
        row = 0
    if not isinstance(row, Integral) or not 0 <= row < refused.size:
        raise InputError(f"the plot is of one pipe: give row, from 0 to {refused.size - 1}")
    if refused[row]:
        raise InputError(f"there is nothing to plot: {np.ravel(log.text)[row]}")
    return row
