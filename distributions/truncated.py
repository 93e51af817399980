"""A distribution cut off at bounds, as if draws outside them were thrown away."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from distributions.base import Distribution, FloatArray, Parameter, expects_x
from distributions.errors import InputError
from distributions.families import Lognormal, Normal
from distributions.from_scipy import as_distribution

# Below this share, clipping to the bounds stands in for the far slower exact transform.
_NEGLIGIBLE_SHARE = 1e-9


@dataclass(frozen=True, eq=False)
class Truncated(Distribution):
    """A distribution given that it lies between two bounds. What remains is scaled up to 1.

    Parameters
    ----------
    parent
        Any distribution, or a frozen one of SciPy's.
    low, high
        The bounds, one number each. Leave one out to cut only the other end.

    Examples
    --------
    >>> half = Truncated(Normal(mean=0, sd=1), low=0)
    >>> print(f"{half.share_cut:.1f} {half.ppf(0.5):.4f}")
    0.5 0.6745
    """

    family: ClassVar[str] = "truncated"

    parent: Distribution
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        object.__setattr__(self, "parent", as_distribution(self.parent, "parent"))
        for name in ("low", "high"):
            bound = getattr(self, name)
            if isinstance(bound, bool) or not isinstance(bound, Real):
                raise InputError(f"a bound must be one number, not {bound!r}", field=name)
            object.__setattr__(self, name, float(bound))
        at_low, at_high = self._hazards
        if not np.all(at_low < at_high):
            raise InputError(
                f"no probability lies between {self.low:g} and {self.high:g}",
                kind="out-of-range",
                field="low",
            )

    @cached_property
    def _hazards(self) -> tuple[FloatArray, FloatArray]:
        """The parent's cumulative hazard at the lower and at the upper bound."""
        return self.parent.cumulative_hazard(self.low), self.parent.cumulative_hazard(self.high)

    @cached_property
    def _kept(self) -> FloatArray:
        """The parent's probability of being under ``high``, given that it is over ``low``."""
        return -np.expm1(self._hazards[0] - self._hazards[1])

    @cached_property
    def share_cut(self) -> Parameter:
        """The parent's probability outside the bounds."""
        return -np.expm1(-self._hazards[0]) + np.exp(-self._hazards[1])

    @property
    def density_jumps(self) -> tuple[Parameter, ...]:
        return self.parent.density_jumps

    @property
    def tail_resolution(self) -> float:
        if not (resolution := self.parent.tail_resolution):
            return 0.0
        return resolution * float(np.max(np.exp(self._hazards[0]) / self._kept))

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        inside = self.parent.logpdf(x) + self._hazards[0] - np.log(self._kept)
        return np.where(np.less(x, self.low) | np.greater(x, self.high), -np.inf, inside)[()]

    @expects_x
    def cdf(self, x: ArrayLike) -> FloatArray:
        return np.clip(
            -np.expm1(self._hazards[0] - self.parent.cumulative_hazard(x)) / self._kept, 0, 1
        )

    @expects_x
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        at_low, at_high = self._hazards
        at_x = np.clip(self.parent.cumulative_hazard(x), at_low, at_high)
        with np.errstate(divide="ignore", invalid="ignore"):
            below = -np.expm1(at_low - at_x) / self._kept
            upper = at_x - at_low - np.log(-np.expm1(at_x - at_high) / self._kept)
            hazard = np.where(below < 0.5, -np.log1p(-below), upper)
        return np.where(np.greater_equal(x, self.high) | (at_x == at_high), np.inf, hazard)[()]

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        at_low, at_high = self._hazards
        below = -np.expm1(np.negative(hazard)) * self._kept
        with np.errstate(divide="ignore"):
            upper = -np.logaddexp(np.log(self._kept) - hazard, at_low - at_high)
            past_low = np.where(below < 0.5, -np.log1p(-below), upper)
        return self._clip(self.parent.from_cumulative_hazard(at_low + past_low))

    def from_standard_normal(self, z: ArrayLike) -> FloatArray:
        """Transform standard normal values to the values that have the same probabilities here."""
        if np.any(self.share_cut >= _NEGLIGIBLE_SHARE):
            above = np.exp(-self._hazards[1]) + (1 - self.share_cut) * special.ndtr(np.negative(z))
            return self._clip(self.parent.isf(np.minimum(above, 1)))
        if isinstance(self.parent, Normal | Lognormal):
            return self._clip(self.parent.from_standard_normal(z))
        return self._clip(self.parent.from_cumulative_hazard(-special.log_ndtr(np.negative(z))))

    def _clip(self, x: FloatArray) -> FloatArray:
        return np.minimum(np.maximum(x, self.low), self.high)
