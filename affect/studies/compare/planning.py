"""Choosing the values of a sweep, from numbers or from text with units."""

from __future__ import annotations

from numbers import Integral
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from affect.common import units
from affect.common.arrays import FloatArray
from affect.common.checks import check_kind
from affect.common.errors import InputError, Remedy, conflict_error, message_of, range_error
from affect.pipe import Pipe
from affect.studies.compare.sweep import Sweep, evenly_spaced, pressure_at_barg, sweep_column

DEFAULT_POINTS = 9
MAX_POINTS = 10_000

_DESIGN_FACTORS = (0.1, 0.72)  # Thesis 8.3.
_CHARPY_J = (27, 167)  # Thesis Table 5.1.
_QUANTITIES = {
    "wall_mm": units.LENGTH_MM,
    "pressure_barg": units.PRESSURE_BARG,
    "design_factor": units.NUMBER,
    "diameter_mm": units.LENGTH_MM,
    "charpy_j": units.CHARPY_J,
}


def plan_sweep(
    pipe: Pipe,
    sweep: str,
    values: ArrayLike | None = None,
    *,
    first: float | str | None = None,
    last: float | str | None = None,
    points: int | None = None,
    default_range: tuple[float, float] | None = None,
) -> Sweep:
    """Choose the values over which :func:`compare` varies one input of the pipes.

    A value is a number in mm, barg or J, or text with its unit, such as ``"0.5in"``. Values
    are checked for unit mistakes, as those in a file are: a wall of 0.5 mm is refused,
    because that was probably meant in inches.

    Parameters
    ----------
    pipe
        One pipe or a batch. The default range suits it, or the median pipe of a batch.
    sweep
        ``"wall"``, ``"pressure"``, ``"design-factor"``, ``"diameter"`` or ``"charpy"``.
    values
        A list of values, or text that separates them with commas.
    first, last, points
        In place of ``values``, the two ends and how many evenly spaced values: by default 9.
    default_range
        The ends to use where ``first`` or ``last`` is not given, in place of those that suit
        the pipe.

    Returns
    -------
    Sweep
        To give to :func:`compare` as ``sweep``.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")
    >>> plan_sweep(pipe, "wall", first="0.5in", last="1in", points=3).values
    array([12.7 , 19.05, 25.4 ])
    """
    check_kind("pipe", pipe, Pipe)
    column = sweep_column(sweep)
    if values is not None:
        if (first, last, points) != (None, None, None):
            raise conflict_error(
                "give a sweep's values, or its ends and number of points, but not both", "values"
            )
        return Sweep(column, _listed(values, column), check_units=True)

    count = DEFAULT_POINTS if points is None else points
    if not isinstance(count, Integral) or not 2 <= count <= MAX_POINTS:
        raise range_error(
            f"a sweep has a whole number of points from 2 to {MAX_POINTS:,}, not {count!r}",
            "points",
        )
    start, stop = default_range or _range_to_suit(pipe, column)
    if first is not None:
        start = _number(first, column, "first", "the sweep's first value")
    if last is not None:
        stop = _number(last, column, "last", "the sweep's last value")
    if start == stop or (start > stop and None in (first, last)):
        raise conflict_error(
            f"the sweep would run from {start:g} to {stop:g}: give both ends, and apart",
            "last" if first is None else "first",
            Remedy("first"),
            Remedy("last"),
        )
    given = (first, last) != (None, None)
    return Sweep(column, evenly_spaced(start, stop, int(count)), check_units=given)


def _listed(values: Any, column: str) -> FloatArray:
    items = np.array(values.split(",") if isinstance(values, str) else values, object, ndmin=1)
    if items.ndim != 1 or not items.size:
        raise InputError(
            "the values of a sweep must be a list of one or more finite numbers", field="values"
        )
    return np.array([_number(item, column, "values", "a value of the sweep") for item in items])


def _number(value: Any, column: str, field: str, noun: str) -> float:
    try:
        number = units.parse_quantity(value, _QUANTITIES[column], name=noun)
    except InputError as error:
        raise InputError(error.problem, kind=error.kind, field=field) from None
    except (TypeError, ValueError):
        number = np.nan
    if not np.isfinite(number):
        raise InputError(f"{noun} is {value!r}: give finite numbers", field=field)
    return number


def _range_to_suit(pipe: Pipe, column: str) -> tuple[float, float]:
    """Where a sweep starts and stops. For several pipes it suits the median one."""
    if column in ("design_factor", "charpy_j"):
        return _DESIGN_FACTORS if column == "design_factor" else _CHARPY_J
    pipes = pipe.ravel()
    if pipes.refused.all():
        reason = message_of(next(iter(pipes.log.text), "the batch is empty"), "missing")
        raise reason.as_error().at("there is no possible pipe to sweep")
    pipes = pipes[~pipes.refused]
    if column == "pressure_barg":
        at_yield_barg = float(np.median(pressure_at_barg(pipes, 1.0)))
        first, last = (float(f"{factor * at_yield_barg:.3g}") for factor in _DESIGN_FACTORS)
        return first, last
    # Both run towards lower stress, so that a possible pipe stays possible.
    size_mm = float(np.median(getattr(pipes, column)))
    return (size_mm, 2 * size_mm) if column == "wall_mm" else (size_mm / 2, size_mm)
