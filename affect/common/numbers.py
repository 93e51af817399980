"""Turning what a caller passes into arrays of numbers."""

import math

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.common.checks import Limits
from affect.common.errors import InputError, conflict_error, range_error, unit_error


def as_numbers(
    name: str,
    values: ArrayLike,
    *,
    shape: tuple[int, ...] | None = None,
    field: str | None = None,
    **limits: float,
) -> FloatArray:
    """A copy of an argument as an array of floats, with NaN for what is masked.

    With a ``shape``, the values are broadcast to it. With ``limits``, which :class:`Limits` names,
    each must be finite and within them. ``name`` is what a message calls the values: give
    ``field`` if the argument has another name.

    >>> as_numbers("hole_mm", 10, shape=(2,), above=0)
    array([10., 10.])
    """
    field = field or name
    try:
        array = np.asanyarray(values)
        numbers = np.asarray(np.ma.filled(array.astype(float), np.nan))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold only numbers ({error})", field=field) from None
    if array.dtype.kind in "mM":  # NumPy turns these into counts of their own unit, often ns.
        raise unit_error(
            f"{name} holds dates or durations: give plain numbers, with times in seconds", field
        )
    if limits and (wrong := numbers[~Limits(**limits).admit(numbers)]).size:
        finite = "" if np.isfinite(wrong[0]) else "finite and "
        raise range_error(f"{name} must be {finite}{Limits(**limits)}, not {wrong[0]:g}", field)
    try:
        return numbers if shape is None else np.broadcast_to(numbers, shape)
    except ValueError:
        raise InputError(
            f"{name} must be one number, or one for each of {math.prod(shape or ()):,} rows, and "
            f"not of shape {numbers.shape}",
            field=field,
        ) from None


def broadcast_numbers(**given: ArrayLike) -> dict[str, FloatArray]:
    """Several arguments as arrays of floats, broadcast to one shape."""
    arrays = {name: as_numbers(name, values) for name, values in given.items()}
    try:
        return dict(zip(arrays, np.broadcast_arrays(*arrays.values()), strict=True))
    except ValueError:
        shapes = ", ".join(f"{name} {values.shape}" for name, values in arrays.items())
        raise conflict_error(f"these shapes do not broadcast together: {shapes}") from None
