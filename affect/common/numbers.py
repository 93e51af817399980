"""Turning what a caller passes into arrays of numbers."""

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.common.errors import InputError, conflict_error, unit_error


def as_numbers(name: str, values: ArrayLike) -> FloatArray:
    """Floats, with NaN for what is masked."""
    try:
        array = np.asanyarray(values)
        # NumPy would turn these into counts of their own unit, often nanoseconds.
        if array.dtype.kind not in "mM":
            return np.asarray(np.ma.filled(array.astype(float), np.nan))
    except (TypeError, ValueError):
        raise InputError(f"{name} must hold only numbers", field=name) from None
    raise unit_error(
        f"{name} holds dates or durations: give plain numbers, with times in seconds", name
    )


def broadcast_numbers(**given: ArrayLike) -> dict[str, FloatArray]:
    """Floats, all of one shape."""
    arrays = {name: as_numbers(name, values) for name, values in given.items()}
    try:
        return dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in arrays.items())
        raise conflict_error(f"these shapes do not broadcast together: {shapes}") from None
