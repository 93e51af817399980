"""What every distribution offers."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from distributions.arguments import expects
from distributions.errors import InputError

FloatArray = NDArray[np.float64]
Parameter = float | FloatArray

expects_x = expects("x must be numbers that broadcast with the parameters", "x")
_expects_probability = expects(
    "probability must be numbers that broadcast with the parameters", "probability"
)


@dataclass(frozen=True, kw_only=True, eq=False)
class Distribution(ABC):
    """A continuous distribution whose parameters broadcast like NumPy arrays.

    A family is defined by its cumulative hazard, −ln P(X > x). Unlike the CDF, that keeps its
    digits in both tails, and everything else follows from it.
    """

    family: ClassVar[str]
    positive_parameters: ClassVar[tuple[str, ...]] = ()

    def __post_init__(self) -> None:
        for name, given in self.parameters.items():
            try:
                value = np.array(given)
            except ValueError:  # Lists of unequal length.
                value = np.array(None)
            if value.dtype.kind not in "iuf" or not np.isfinite(value).all():
                raise InputError(
                    f"{self.family} {name} must be a finite number, not {given!r}", field=name
                )
            if name in self.positive_parameters and (value <= 0).any():
                raise InputError(
                    f"{self.family} {name} must be above 0, not {value.min():g}",
                    kind="out-of-range",
                    field=name,
                )
            object.__setattr__(self, name, value.astype(float) if value.ndim else float(value))
        try:
            _ = self.batch_shape
        except ValueError:
            found = ", ".join(f"{name} {np.shape(v)}" for name, v in self.parameters.items())
            raise InputError(
                f"{self.family} parameters do not broadcast: {found}", kind="conflict"
            ) from None

    @abstractmethod
    def logpdf(self, x: ArrayLike) -> FloatArray:
        """Natural logarithm of the density."""

    @abstractmethod
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        """−ln P(X > x)."""

    @abstractmethod
    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        """The x at which P(X > x) = exp(−hazard). Turns unit exponential draws into samples."""

    @expects_x
    def pdf(self, x: ArrayLike) -> FloatArray:
        """Probability density."""
        return np.exp(self.logpdf(x))

    @expects_x
    def sf(self, x: ArrayLike) -> FloatArray:
        """Survival function, P(X > x)."""
        return np.exp(-self.cumulative_hazard(x))

    def sf_at_log(self, log_x: ArrayLike) -> FloatArray:
        """P(ln X > log_x). Quicker than ``sf`` where x is a power of something."""
        return self.sf(np.exp(log_x))

    def from_hazard_product(self, hazard: ArrayLike, share: ArrayLike) -> FloatArray:
        """``from_cumulative_hazard(hazard * share)``, which some families do a factor at a time."""
        return self.from_cumulative_hazard(np.multiply(hazard, share))

    @expects_x
    def cdf(self, x: ArrayLike) -> FloatArray:
        """P(X ≤ x)."""
        return -np.expm1(-self.cumulative_hazard(x))

    @_expects_probability
    def isf(self, probability: ArrayLike) -> FloatArray:
        """The value that is exceeded with this probability."""
        with np.errstate(divide="ignore"):
            return self.from_cumulative_hazard(-np.log(_checked(probability)))

    @_expects_probability
    def ppf(self, probability: ArrayLike) -> FloatArray:
        """The value that is not exceeded with this probability."""
        with np.errstate(divide="ignore"):
            return self.from_cumulative_hazard(-np.log1p(-_checked(probability)))

    @expects("give a size that ends in batch_shape and a seed, in whole numbers from 0")
    def sample(self, size: int | tuple[int, ...], *, seed: int | np.random.Generator) -> FloatArray:
        """Independent draws. With array parameters, ``size`` must end in ``batch_shape``."""
        return self.from_cumulative_hazard(np.random.default_rng(seed).standard_exponential(size))

    @property
    def parameters(self) -> dict[str, Parameter]:
        """The parameters by name."""
        return {field.name: getattr(self, field.name) for field in fields(self)}

    @cached_property
    def batch_shape(self) -> tuple[int, ...]:
        """The shape that the parameters broadcast to."""
        shapes = [value.shape for value in vars(self).values() if isinstance(value, np.ndarray)]
        return np.broadcast_shapes(*shapes) if shapes else ()

    def map_arrays(self, function: Callable[[FloatArray], Any]) -> Self:
        """A copy with ``function`` applied to each array parameter, to reshape or index a batch."""
        if not self.batch_shape:
            return self
        return type(self)(
            **{
                name: function(value) if isinstance(value, np.ndarray) else value
                for name, value in self.parameters.items()
            }
        )

    def __eq__(self, other: object) -> bool:
        return type(other) is type(self) and all(
            np.array_equal(value, getattr(other, name)) for name, value in self.parameters.items()
        )

    def __hash__(self) -> int:
        return hash((self.family, *(np.asarray(v).tobytes() for v in self.parameters.values())))


def _checked(probability: ArrayLike) -> FloatArray:
    value = np.asarray(probability, float)
    if (outside := (value < 0) | (value > 1)).any():
        raise InputError(
            f"a probability must be from 0 to 1, not {value[outside][0]:g}",
            kind="out-of-range",
            field="probability",
        )
    return value
