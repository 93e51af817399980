"""The array types used throughout, and how gaps in them are filled."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.float64]
BoolArray = NDArray[np.bool_]
TextArray = NDArray[Any]
Floats = float | FloatArray


def or_else(value: FloatArray, default: Any) -> FloatArray:
    """``value``, or ``default`` where it is NaN. A scalar skips ``np.where``, which is slow."""
    if isinstance(value, np.ndarray):
        return np.where(np.isnan(value), default, value)
    return default if value != value else value
