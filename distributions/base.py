"""The base class of every distribution."""

from __future__ import annotations

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cache, cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from distributions.arguments import expects, refuse_overrides
from distributions.errors import InputError

FloatArray = NDArray[np.float64]
Parameter = float | FloatArray

MEDIAN_HAZARD = math.log(2)
_NUMBER = re.compile(r"(^|\| )(\w+\.)*(float|int|Parameter|ArrayLike|Any)($| \|)")

expects_x = expects("x must be numbers that broadcast with the parameters", "x")
_expects_probability = expects(
    "probability must be numbers that broadcast with the parameters", "probability"
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Distribution(ABC):
    """A continuous distribution whose parameters broadcast like NumPy arrays.

    A family is defined by its cumulative hazard, −ln P(X > x). Unlike the CDF, that keeps its
    digits in both tails, and everything else follows from it. The arguments of every method
    broadcast with the parameters.

    To add a family, write a frozen, keyword-only dataclass with ``eq=False`` that defines
    ``cumulative_hazard``, ``from_cumulative_hazard`` and ``logpdf``. Only its fields that are
    annotated ``float``, ``Parameter`` or ``ArrayLike`` broadcast against the pipes. Any other
    field, such as a tuple of knots, is shared by all the pipes.
    """

    family: ClassVar[str] = "custom"
    positive_parameters: ClassVar[tuple[str, ...]] = ()

    def __init_subclass__(cls) -> None:
        refuse_overrides(cls, "give it other parameters, or subclass Distribution itself")

    def __post_init__(self) -> None:
        for name, given in self.parameters.items():
            if name in _broadcasting(type(self)) or _is_numbers(given):
                object.__setattr__(self, name, self._checked_numbers(name, given))
        try:
            _ = self.batch_shape
        except ValueError:
            found = ", ".join(f"{name} {shape}" for name, shape in self._shapes().items())
            raise InputError(
                f"{self.family} parameters do not broadcast: {found}", kind="conflict"
            ) from None

    def _checked_numbers(self, name: str, given: Any) -> Parameter:
        if not _is_numbers(given) or not np.isfinite(value := np.array(given, float)).all():
            raise InputError(
                f"{self.family} {name} must be a finite number, not {given!r}", field=name
            )
        if name in self.positive_parameters and (value <= 0).any():
            raise InputError(
                f"{self.family} {name} must be above 0, not {value.min():g}",
                kind="out-of-range",
                field=name,
            )
        return value if value.ndim else float(value)

    @abstractmethod
    def logpdf(self, x: ArrayLike) -> FloatArray:
        """Find the natural logarithm of the density at x. It is −inf where x cannot occur."""

    @abstractmethod
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        """Find the cumulative hazard, −ln P(X > x), which keeps its digits in both tails."""

    @abstractmethod
    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        """Find the x at which P(X > x) = exp(−hazard), for a hazard of 0 or more.

        This inverts :meth:`cumulative_hazard`, and turns unit exponential draws into samples.
        """

    @expects_x
    def pdf(self, x: ArrayLike) -> FloatArray:
        """Find the probability density at x, per unit of x."""
        return np.exp(self.logpdf(x))

    @expects_x
    def sf(self, x: ArrayLike) -> FloatArray:
        """Find the survival function, P(X > x). In the far tail it is better than 1 − ``cdf``."""
        return np.exp(-self.cumulative_hazard(x))

    def sf_at_log(self, log_x: ArrayLike) -> FloatArray:
        """Find P(ln X > log_x), which some families do faster than ``sf(exp(log_x))``."""
        return self.sf(np.exp(log_x))

    def from_hazard_product(self, hazard: ArrayLike, share: ArrayLike) -> FloatArray:
        """Find ``from_cumulative_hazard(hazard * share)``, which some families do faster."""
        return self.from_cumulative_hazard(np.multiply(hazard, share))

    @expects_x
    def cdf(self, x: ArrayLike) -> FloatArray:
        """Find the cumulative probability, P(X ≤ x)."""
        return -np.expm1(-self.cumulative_hazard(x))

    @_expects_probability
    def isf(self, probability: ArrayLike) -> FloatArray:
        """Find the x that is exceeded with a probability from 0 to 1. This inverts :meth:`sf`."""
        with np.errstate(divide="ignore"):
            return self.from_cumulative_hazard(-np.log(_checked(probability)))

    @_expects_probability
    def ppf(self, probability: ArrayLike) -> FloatArray:
        """Find the quantile x at which P(X ≤ x) is this probability. This inverts :meth:`cdf`."""
        with np.errstate(divide="ignore"):
            return self.from_cumulative_hazard(-np.log1p(-_checked(probability)))

    @expects("give a size that ends in batch_shape and a seed, in whole numbers from 0")
    def sample(self, size: int | tuple[int, ...], *, seed: int | np.random.Generator) -> FloatArray:
        """Draw independent random values.

        Parameters
        ----------
        size
            The number of draws, or their shape. With array parameters it must end in
            ``batch_shape``.
        seed
            A whole number, or a NumPy random generator.

        Returns
        -------
        numpy.ndarray
            The draws.
        """
        return self.from_cumulative_hazard(np.random.default_rng(seed).standard_exponential(size))

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @property
    def density_jumps(self) -> tuple[Parameter, ...]:
        """The values at which the density jumps. Listing them only makes quadrature quicker."""
        return ()

    @property
    def tail_resolution(self) -> float:
        """The absolute error of P(X > x) in the far tail, or 0 if it is accurate throughout."""
        return 0.0

    @property
    def is_gentle(self) -> bool | NDArray[np.bool_]:
        """Whether it is smooth, unbounded and moderately wide, so quadrature can miss no step."""
        return False

    @cached_property
    def median_and_upper_decile(self) -> tuple[FloatArray, FloatArray]:
        """The values that are exceeded with probabilities 0.5 and 0.1."""
        with np.errstate(over="ignore"):
            return self.isf(0.5), self.isf(0.1)

    @cached_property
    def batch_shape(self) -> tuple[int, ...]:
        """The shape that the parameters broadcast to."""
        shapes = self._shapes().values()
        return np.broadcast_shapes(*shapes) if shapes else ()

    def _shapes(self) -> dict[str, tuple[int, ...]]:
        """The shape of each parameter that is an array, by its name."""
        shapes = {}
        for field in fields(self):
            value = getattr(self, field.name)
            if isinstance(value, Distribution):
                shapes[field.name] = value.batch_shape
            elif isinstance(value, np.ndarray) and field.name in _broadcasting(type(self)):
                shapes[field.name] = value.shape
        return {name: shape for name, shape in shapes.items() if shape}

    def map_arrays(self, function: Callable[[FloatArray], Any]) -> Self:
        """Make a copy with a function applied to each array parameter, to reshape or index it.

        A distribution that has no array parameters is returned as it is.
        """
        if not self.batch_shape:
            return self
        changed = {}
        for name in self._shapes():
            value = getattr(self, name)
            nested = isinstance(value, Distribution)
            changed[name] = value.map_arrays(function) if nested else function(value)
        return replace(self, **changed)

    def __eq__(self, other: object) -> bool:
        # A subclass with no fields may wrap data that cannot be compared, so it equals only itself.
        if self is other or type(other) is not type(self) or not fields(self):
            return self is other
        return all(_same(getattr(self, f.name), getattr(other, f.name)) for f in fields(self))

    def __hash__(self) -> int:
        values = (getattr(self, field.name) for field in fields(self))
        return hash((self.family, *(value for value in values if isinstance(value, float))))


def hazard_from_tails(below: FloatArray, above: FloatArray) -> FloatArray:
    """Find −ln P(X > x) from P(X ≤ x) or P(X > x): the smaller of them has more digits."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(below < 0.5, -np.log1p(-below), -np.log(above))[()]


@cache
def _broadcasting(kind: type[Distribution]) -> frozenset[str]:
    """The fields that a family declares as numbers. An annotation may be text or a type."""
    return frozenset(
        field.name
        for field in fields(kind)
        if field.type in (float, int, ArrayLike, Any) or _NUMBER.search(str(field.type))
    )


def _is_numbers(given: Any) -> bool:
    try:
        return np.asarray(given).dtype.kind in "iuf"
    except ValueError:  # Lists of unequal length.
        return False


def _same(first: Any, second: Any) -> bool:
    if isinstance(first, np.ndarray) or isinstance(second, np.ndarray):
        return np.array_equal(first, second)
    return bool(first == second)


def _checked(probability: ArrayLike) -> FloatArray:
    value = np.asarray(probability, float)
    if (outside := (value < 0) | (value > 1)).any():
        raise InputError(
            f"a probability must be from 0 to 1, not {value[outside][0]:g}",
            kind="out-of-range",
            field="probability",
        )
    return value
