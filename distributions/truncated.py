"""A distribution cut off at bounds, as if draws outside them were thrown away."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from distributions.base import Distribution, FloatArray
from distributions.errors import InputError
from distributions.families import Lognormal, Normal

# Below this share, clipping to the bounds stands in for the far slower exact transform.
_NEGLIGIBLE_SHARE = 1e-9


@dataclass(frozen=True)
class Truncated:
    """``parent``, with scalar parameters, given that it lies between ``low`` and ``high``.

    >>> half = Truncated(Normal(mean=0, sd=1), low=0)
    >>> print(f"{half.share_cut:.1f} {half.from_standard_normal(0):.4f}")
    0.5 0.6745
    """

    parent: Distribution
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        if not self.share_cut < 1:
            raise InputError(
                f"no probability lies between {self.low:g} and {self.high:g}",
                kind="out-of-range",
                field="low",
            )

    @cached_property
    def _tails(self) -> tuple[float, float]:
        return float(self.parent.cdf(self.low)), float(self.parent.sf(self.high))

    @property
    def share_cut(self) -> float:
        """The parent's probability outside the bounds."""
        return sum(self._tails)

    def cdf(self, x: ArrayLike) -> FloatArray:
        """P(X ≤ x)."""
        return np.clip((self.parent.cdf(x) - self._tails[0]) / (1 - self.share_cut), 0, 1)

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        """The x at which P(X > x) = exp(−hazard)."""
        if self.share_cut < _NEGLIGIBLE_SHARE:
            return self._clip(self.parent.from_cumulative_hazard(hazard))
        above = self._tails[1] + (1 - self.share_cut) * np.exp(np.negative(hazard))
        return self._clip(self.parent.isf(np.minimum(above, 1)))

    def from_standard_normal(self, z: ArrayLike) -> FloatArray:
        """The value with the same cumulative probability as the standard normal value z."""
        if self.share_cut < _NEGLIGIBLE_SHARE and isinstance(self.parent, Normal | Lognormal):
            return self._clip(self.parent.from_standard_normal(z))
        return self.from_cumulative_hazard(-special.log_ndtr(np.negative(z)))

    def _clip(self, x: FloatArray) -> FloatArray:
        return np.minimum(np.maximum(x, self.low), self.high)
