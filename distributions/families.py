"""The named families of distributions. Parameters are keyword-only."""

from __future__ import annotations

import math
from abc import abstractmethod
from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import special

from distributions.arguments import expects, named_parameters
from distributions.base import (
    MEDIAN_HAZARD,
    Distribution,
    FloatArray,
    Parameter,
    expects_x,
    hazard_from_tails,
)
from distributions.errors import InputError

_LOG_SQRT_2PI = 0.5 * math.log(2 * math.pi)
# Every published fit lies within these ranges. tests/frequency/test_any_distribution.py tests them.
_GENTLE_SHAPE = (0.4, 3.0)
_GENTLE_LOG_SD = (0.3, 2.0)
_MOMENTS = ("mean", "sd", "std", "variance")


@named_parameters
@dataclass(frozen=True, kw_only=True, eq=False)
class Weibull(Distribution):
    """The Weibull distribution: P(X > x) = exp(−(x / scale)^shape).

    Parameters
    ----------
    shape
        Above 0. The smaller it is, the longer the tail.
    scale
        Above 0, in the units of x.

    Examples
    --------
    >>> print(f"{Weibull(shape=0.8, scale=175).sf(175):.4f}")
    0.3679
    """

    family: ClassVar[str] = "weibull"
    positive_parameters: ClassVar[tuple[str, ...]] = ("shape", "scale")
    _conversions: ClassVar[dict[str, str]] = dict.fromkeys(
        _MOMENTS, "The scale is not the mean, which is scale·Γ(1 + 1 / shape)."
    )

    shape: Parameter
    scale: Parameter

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        ratio = np.divide(x, self.scale)
        with np.errstate(invalid="ignore"):
            inside = special.xlogy(self.shape - 1, ratio) - self.cumulative_hazard(x)
        outside = (ratio < 0) | (ratio == np.inf)
        return np.where(outside, -np.inf, inside + np.log(self.shape / self.scale))[()]

    @expects_x
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        return np.power(np.maximum(x, 0.0) * (1 / self.scale), self.shape)

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        return self.scale * np.power(hazard, 1 / self.shape)

    def sf_at_log(self, log_x: ArrayLike) -> FloatArray:
        return np.exp(-np.exp(np.subtract(log_x, np.log(self.scale)) * self.shape))

    def from_hazard_product(self, hazard: ArrayLike, share: ArrayLike) -> FloatArray:
        return self.from_cumulative_hazard(hazard) * np.power(share, 1 / self.shape)

    @property
    def is_gentle(self) -> bool | NDArray[np.bool_]:
        return type(self) is Weibull and _within(self.shape, *_GENTLE_SHAPE)


@dataclass(frozen=True, kw_only=True, eq=False)
class _Gaussian(Distribution):
    """The base of the normal and lognormal families, which transform a standard normal."""

    @abstractmethod
    def _score(self, x: ArrayLike) -> FloatArray:
        """The standard normal z for which Φ(z) = P(X > x)."""

    @abstractmethod
    def from_standard_normal(self, z: ArrayLike) -> FloatArray:
        """Transform standard normal values to the values that have the same probabilities here."""

    @expects_x
    def sf(self, x: ArrayLike) -> FloatArray:
        return special.ndtr(self._score(x))

    @expects_x
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        return -special.log_ndtr(self._score(x))

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        return self.from_standard_normal(-special.ndtri_exp(np.negative(hazard)))


@named_parameters
@dataclass(frozen=True, kw_only=True, eq=False)
class Normal(_Gaussian):
    """The normal distribution.

    Parameters
    ----------
    mean, sd
        The mean and the standard deviation, in the units of x.
    """

    family: ClassVar[str] = "normal"
    positive_parameters: ClassVar[tuple[str, ...]] = ("sd",)

    mean: Parameter
    sd: Parameter

    def _score(self, x: ArrayLike) -> FloatArray:
        return np.subtract(self.mean, x) / self.sd

    def from_standard_normal(self, z: ArrayLike) -> FloatArray:
        return self.mean + np.multiply(self.sd, z)

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        return -0.5 * self._score(x) ** 2 - np.log(self.sd) - _LOG_SQRT_2PI


@named_parameters
@dataclass(frozen=True, kw_only=True, eq=False)
class Lognormal(_Gaussian):
    """The lognormal distribution, in which the natural logarithm of X is normal.

    For the mean and standard deviation of X itself, use :meth:`from_mean_and_sd`.

    Parameters
    ----------
    log_mean, log_sd
        The mean and the standard deviation of ln X. The median of X is exp(log_mean).

    Examples
    --------
    >>> print(f"{Lognormal(log_mean=4.052, log_sd=0.486).ppf(0.5):.1f}")
    57.5
    """

    family: ClassVar[str] = "lognormal"
    positive_parameters: ClassVar[tuple[str, ...]] = ("log_sd",)
    _conversions: ClassVar[dict[str, str]] = dict.fromkeys(
        (*_MOMENTS, "mu", "sigma"),
        "Those describe ln X. For the mean and standard deviation of X itself, use "
        "Lognormal.from_mean_and_sd(mean=..., sd=...).",
    ) | {"median": "log_mean is the natural logarithm of the median."}

    log_mean: Parameter
    log_sd: Parameter

    @classmethod
    @expects("mean and sd must be numbers that broadcast together, given by name")
    def from_mean_and_sd(cls, *, mean: Parameter, sd: Parameter) -> Self:
        """Make a lognormal distribution from the mean and standard deviation of X, and not of ln X.

        Both must be above 0. Then log_sd² = ln(1 + (sd / mean)²) and log_mean = ln(mean) − log_sd²
        / 2.
        """
        for name, value in {"mean": mean, "sd": sd}.items():
            if not np.all(np.greater(value, 0) & np.isfinite(value)):
                raise InputError(
                    f"lognormal {name} must be above 0 and finite", kind="out-of-range", field=name
                )
        log_variance = np.log1p(np.divide(sd, mean) ** 2)
        return cls(log_mean=np.log(mean) - log_variance / 2, log_sd=np.sqrt(log_variance))

    @np.errstate(divide="ignore")
    def _score(self, x: ArrayLike) -> FloatArray:
        return (self.log_mean - np.log(np.maximum(x, 0.0))) * (1 / self.log_sd)

    def sf_at_log(self, log_x: ArrayLike) -> FloatArray:
        return special.ndtr(np.subtract(self.log_mean, log_x) * (1 / self.log_sd))

    def from_standard_normal(self, z: ArrayLike) -> FloatArray:
        return np.exp(self.log_mean + np.multiply(self.log_sd, z))

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        outside = np.less_equal(x, 0)
        x = np.where(outside, 1.0, x)
        inside = -0.5 * self._score(x) ** 2 - np.log(x * self.log_sd) - _LOG_SQRT_2PI
        return np.where(outside, -np.inf, inside)[()]

    @property
    def is_gentle(self) -> bool | NDArray[np.bool_]:
        return type(self) is Lognormal and _within(self.log_sd, *_GENTLE_LOG_SD)


@named_parameters
@dataclass(frozen=True, kw_only=True, eq=False)
class Exponential(Distribution):
    """The exponential distribution: P(X > x) = exp(−x / mean).

    Parameters
    ----------
    mean
        The mean, in the units of x. It is not the rate.

    Examples
    --------
    >>> print(f"{Exponential(mean=1.2).sf(2.4):.4f}")
    0.1353
    """

    family: ClassVar[str] = "exponential"
    positive_parameters: ClassVar[tuple[str, ...]] = ("mean",)
    _conversions: ClassVar[dict[str, str]] = {"rate": "The mean is 1 / rate."}

    mean: Parameter

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        return np.where(np.less(x, 0), -np.inf, -np.divide(x, self.mean) - np.log(self.mean))[()]

    @expects_x
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        return np.maximum(x, 0.0) / self.mean

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        return np.multiply(self.mean, hazard)


@named_parameters
@dataclass(frozen=True, kw_only=True, eq=False)
class Gamma(Distribution):
    """The gamma distribution, whose density goes as x^(shape − 1)·exp(−x / scale).

    Parameters
    ----------
    shape, scale
        Both above 0, with ``scale`` in the units of x. Their product is the mean.

    Examples
    --------
    >>> print(f"{Gamma(shape=2, scale=1).sf(1):.4f}")  # 2 / e
    0.7358
    """

    family: ClassVar[str] = "gamma"
    positive_parameters: ClassVar[tuple[str, ...]] = ("shape", "scale")
    _conversions: ClassVar[dict[str, str]] = dict.fromkeys(
        _MOMENTS, "From moments, shape is (mean / sd)² and scale is sd² / mean."
    ) | {"rate": "The scale is 1 / rate."}

    shape: Parameter
    scale: Parameter

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        ratio = np.divide(x, self.scale)
        with np.errstate(invalid="ignore"):
            inside = special.xlogy(self.shape - 1, ratio) - ratio - special.gammaln(self.shape)
        return np.where((ratio < 0) | (ratio == np.inf), -np.inf, inside - np.log(self.scale))[()]

    @expects_x
    def sf(self, x: ArrayLike) -> FloatArray:
        return special.gammaincc(self.shape, np.maximum(x, 0.0) / self.scale)

    @expects_x
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        below = special.gammainc(self.shape, np.maximum(x, 0.0) / self.scale)
        return hazard_from_tails(below, self.sf(x))

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        shape, hazard = np.broadcast_arrays(self.shape, np.asarray(hazard, float))
        ratio, low = np.empty(hazard.shape), hazard < MEDIAN_HAZARD
        ratio[low] = special.gammaincinv(shape[low], -np.expm1(-hazard[low]))
        ratio[~low] = special.gammainccinv(shape[~low], np.exp(-hazard[~low]))
        return self.scale * ratio


@named_parameters
@dataclass(frozen=True, kw_only=True, eq=False)
class Uniform(Distribution):
    """The uniform distribution: every value between two bounds is equally likely.

    Parameters
    ----------
    low, high
        The least and the greatest value.

    Examples
    --------
    >>> print(Uniform(low=0, high=5).sf([4, 6]))
    [0.2 0. ]
    """

    family: ClassVar[str] = "uniform"
    _conversions: ClassVar[dict[str, str]] = dict.fromkeys(
        _MOMENTS, "From moments, low and high are mean ∓ sd·√3."
    )

    low: Parameter
    high: Parameter

    def __post_init__(self) -> None:
        super().__post_init__()
        if np.any(self.high <= self.low):
            raise InputError("uniform high must be above low", kind="conflict", field="high")

    @expects_x
    def logpdf(self, x: ArrayLike) -> FloatArray:
        outside = np.less(x, self.low) | np.greater(x, self.high)
        return np.where(outside, -np.inf, -np.log(self.high - self.low))[()]

    @expects_x
    def sf(self, x: ArrayLike) -> FloatArray:
        return np.clip(np.subtract(self.high, x) / (self.high - self.low), 0.0, 1.0)

    @expects_x
    def cumulative_hazard(self, x: ArrayLike) -> FloatArray:
        below = np.clip(np.subtract(x, self.low) / (self.high - self.low), 0.0, 1.0)
        return hazard_from_tails(below, self.sf(x))

    def from_cumulative_hazard(self, hazard: ArrayLike) -> FloatArray:
        return self.low - (self.high - self.low) * np.expm1(np.negative(hazard))


def _within(value: Parameter, least: float, most: float) -> bool | NDArray[np.bool_]:
    return (value >= least) & (value <= most)


FAMILIES: dict[str, type[Distribution]] = {
    family.family: family for family in (Weibull, Lognormal, Normal, Gamma, Uniform, Exponential)
}
