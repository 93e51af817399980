"""A distribution given as a table of sizes and the probabilities of exceeding them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from distributions.arguments import named_parameters
from distributions.base import Distribution, FloatArray, Parameter, expects_x
from distributions.errors import InputError

# Every row is a kink that quadrature has to resolve.
MAX_ROWS = 2000


class _Pieces(NamedTuple):
    """The intervals between rows that hold some probability, and the tail beyond the last row."""

    start: FloatArray
    end: FloatArray
    start_hazard: FloatArray
    end_hazard: FloatArray
    linear: NDArray[np.bool_]
    # On a linear piece, the share of its first exceedance that is lost in a unit of size.
    # On any other, the hazard that is gained.
    rate: FloatArray


@named_parameters
@dataclass(frozen=True, kw_only=True, eq=False)
class ExceedanceTable(Distribution):
    """A distribution from a table of sizes and the probability of exceeding each.

    Parameters
    ----------
    sizes
        Increasing, from 0 or more, in the units of the variable.
    exceedance
        P(X > size) for each, as a fraction that never rises. If the first is under 1, the table
        starts from 1 at a size of 0. If the last is 0, nothing is larger. Otherwise the tail
        goes on falling exponentially, as it does between the last two rows.
    interpolation
        ``"log"`` joins the rows by straight lines on a logarithmic axis of probability, and
        ``"linear"`` on a plain one, as a histogram does. A fall to 0 is always linear.

    Examples
    --------
    >>> depths = ExceedanceTable(sizes=[0, 2, 4], exceedance=[1, 0.25, 0.01])
    >>> print(depths.sf([1, 3, 6]))
    [5.e-01 5.e-02 4.e-04]
    """

    family: ClassVar[str] = "table"

    sizes: Sequence[float]
    exceedance: Sequence[float]
    interpolation: Literal["log", "linear"] = "log"

    def __post_init__(self) -> None:
        for name in ("sizes", "exceedance"):
            column = self._checked_numbers(name, getattr(self, name))
            if np.ndim(column) != 1 or np.size(column) < 2:
                raise InputError(f"{name} must be a list of two or more numbers", field=name)
            object.__setattr__(self, name, tuple(np.asarray(column).tolist()))
        if self.interpolation not in ("log", "linear"):
            raise InputError(
                f"interpolation must be 'log' or 'linear', not {self.interpolation!r}",
                kind="unknown",
                field="interpolation",
            )
        _check_sizes(self.sizes, len(self.exceedance))
        _check_exceedance(self.exceedance, self.sizes[0])

    @cached_property
    def _pieces(self) -> _Pieces:
        sizes, above = np.array(self.sizes), np.array(self.exceedance)
        if above[0] < 1:
            sizes, above = np.append(0.0, sizes), np.append(1.0, above)
        falls = np.flatnonzero(np.diff(above))
        start, end, first, last = sizes[falls], sizes[falls + 1], above[falls], above[falls + 1]
        linear = (last == 0) | (self.interpolation == "linear")
        with np.errstate(divide="ignore"):
            start_hazard, end_hazard = 0.0 - np.log(first), -np.log(last)
        log_rate = (end_hazard - start_hazard) / (end - start)
        rate = np.where(linear, (1 - last / first) / (end - start), log_rate)
        pieces = _Pieces(start, end, start_hazard, end_hazard, linear, rate)
        if last[-1] == 0:
            return pieces
        tail = (end[-1], np.inf, end_hazard[-1], np.inf, False, log_rate[-1])
        return _Pieces._make(map(np.append, pieces, tail))

    @property
    def density_jumps(self) -> tuple[Parameter, ...]:
        return tuple(self.sizes)

    def _piece_at(self, values: ArrayLike, starts: FloatArray) -> _Pieces:
        index = np.maximum(np.searchsorted(starts, np.asarray(values, float), "right") - 1, 0)
        return _Pieces._make(column[index] for column in self._pieces)

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        x = np.asarray(x, float)
        piece = self._piece_at(x, self._pieces.start)
        hazard = np.where(piece.linear, piece.start_hazard, self.cumulative_hazard(x))
        return np.where((x < piece.start) | (x > piece.end), -np.inf, np.log(piece.rate) - hazard)[
            ()
        ]

    @expects_x
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        x = np.asarray(x, float)
        piece = self._piece_at(x, self._pieces.start)
        gone = np.maximum(x - piece.start, 0.0) * piece.rate
        with np.errstate(divide="ignore"):
            gained = np.where(piece.linear, -np.log1p(-np.minimum(gone, 1.0)), gone)
        return np.where(x >= piece.end, piece.end_hazard, piece.start_hazard + gained)[()]

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        piece = self._piece_at(hazard, self._pieces.start_hazard)
        gained = np.subtract(hazard, piece.start_hazard)
        return (piece.start + np.where(piece.linear, -np.expm1(-gained), gained) / piece.rate)[()]


def _check_sizes(sizes: Sequence[float], probabilities: int) -> None:
    if len(sizes) != probabilities:
        raise InputError(
            f"there are {len(sizes)} sizes and {probabilities} probabilities: give one for each",
            kind="conflict",
            field="exceedance",
        )
    if len(sizes) > MAX_ROWS:
        raise InputError(
            f"the table has {len(sizes):,} rows: thin it to {MAX_ROWS:,} or fewer",
            kind="too-large",
            field="sizes",
        )
    if sizes[0] < 0:
        raise InputError(
            f"sizes must be 0 or more, not {sizes[0]:g}", kind="out-of-range", field="sizes"
        )
    for before, after in pairwise(sizes):
        if after <= before:
            raise InputError(
                f"sizes must increase, but {after:g} follows {before:g}", field="sizes"
            )


def _check_exceedance(above: Sequence[float], first_size: float) -> None:
    for value in above:
        if not 0 <= value <= 1:
            raise InputError(
                f"exceedance must be from 0 to 1, not {value:g}: give fractions, not percentages",
                kind="out-of-range",
                field="exceedance",
            )
    for before, after in pairwise(above):
        if after > before:
            raise InputError(
                f"exceedance cannot rise, but {after:g} follows {before:g}: give the probability "
                "of a larger size, which is 1 less the cumulative probability",
                field="exceedance",
            )
    if first_size == 0 and above[0] < 1:
        raise InputError(
            f"exceedance must be 1 at a size of 0, not {above[0]:g}", field="exceedance"
        )
    if 0 < above[-1] == above[-2]:
        raise InputError(
            f"exceedance ends level at {above[-1]:g}, so its tail never falls: end with a "
            "lower value, or with 0",
            field="exceedance",
        )
