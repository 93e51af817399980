"""How PIPIN scatters a pipe about its nominal values, and the errors of its equations."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from affect.common.errors import conflict_error
from affect.settings import Settings, parameter, published
from distributions import Lognormal, Normal, Truncated

Family = Literal["normal", "lognormal"]

_PIPE = published("RR1036, Table 20 and Appendix A")
_ERRORS = published("RR1036, Table 21")
# A variable with no scatter is given this much, so that it needs no code of its own.
_LEAST_COV = 1e-12
# The equations divide by most variables, so none may reach 0.
_LEAST_OF_MEAN = 1e-6


def _distribution(family: Family, mean: float, sd: float) -> Normal | Lognormal:
    sd = max(sd, _LEAST_COV * mean)
    if family == "normal":
        return Normal(mean=mean, sd=sd)
    return Lognormal.from_mean_and_sd(mean=mean, sd=sd)


@dataclass(frozen=True, kw_only=True)
class Scatter(Settings):
    """One property of the pipe. Its standard deviation is sd + cov·mean, before the bounds."""

    family: Family = parameter("normal or lognormal")
    mean_factor: float = parameter("Mean over nominal", above=0)
    cov: float = parameter("Standard deviation over mean", 0.0, at_least=0, at_most=1)
    sd: float = parameter("Standard deviation, added to cov x mean", 0.0, at_least=0)
    low: float = parameter("Lower values are discarded", at_least=0)
    high: float = parameter(
        "Higher values are discarded; for Charpy, HSE's 100 rises with a nominal over 20", above=0
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.high <= self.low:
            raise conflict_error(f"high, {self.high:g}, must be above low, {self.low:g}", "high")

    def unbounded(self, nominal: float) -> Normal | Lognormal:
        """The distribution for a pipe with this nominal value, before the bounds."""
        mean = self.mean_factor * nominal
        return _distribution(self.family, mean, self.sd + self.cov * mean)

    def about(self, nominal: float) -> Truncated:
        """The distribution about a nominal value, truncated at its bounds."""
        low = max(self.low, _LEAST_OF_MEAN * self.mean_factor * nominal)
        return Truncated(self.unbounded(nominal), low, self.high)


@dataclass(frozen=True, kw_only=True)
class PipeScatter(Settings):
    """The six random properties, named as the fields of a pipe that they scatter."""

    diameter_mm: Scatter = parameter(
        "Diameter", Scatter(family="normal", mean_factor=1, sd=5, low=50, high=2000), _PIPE
    )
    wall_mm: Scatter = parameter(
        "Wall", Scatter(family="normal", mean_factor=1.05, sd=0.5, low=2, high=100), _PIPE
    )
    pressure_barg: Scatter = parameter(
        "Pressure", Scatter(family="normal", mean_factor=1, cov=0.05, low=1, high=500), _PIPE
    )
    smys_mpa: Scatter = parameter(
        "Yield", Scatter(family="lognormal", mean_factor=1.1, cov=0.08, low=100, high=1000), _PIPE
    )
    smts_mpa: Scatter = parameter(
        "Tensile", Scatter(family="normal", mean_factor=1.15, cov=0.08, low=100, high=1500), _PIPE
    )
    charpy_j: Scatter = parameter(
        "Charpy", Scatter(family="lognormal", mean_factor=1.1, cov=0.25, low=1, high=100), _PIPE
    )


@dataclass(frozen=True, kw_only=True)
class ModelError(Settings):
    """A random multiplier, by its own mean and standard deviation, not its logarithm's."""

    family: Family = parameter("normal or lognormal", "lognormal")
    mean: float = parameter("Mean", 1.0, at_least=0.01, at_most=100)
    sd: float = parameter("Standard deviation", at_least=0, at_most=100)

    @cached_property
    def distribution(self) -> Truncated:
        return Truncated(_distribution(self.family, self.mean, self.sd), _LEAST_OF_MEAN * self.mean)


@dataclass(frozen=True, kw_only=True)
class ModelErrors(Settings):
    """The multipliers on PIPIN's equations, under RR1036's names."""

    x_lrcut: ModelError = parameter("On the collapse cut-off", ModelError(sd=0.1), _ERRORS)
    x_sfail: ModelError = parameter("On a gouge's limit stress", ModelError(sd=0.05), _ERRORS)
    x_scoll: ModelError = parameter("On a dent's limit stress", ModelError(sd=0.05), _ERRORS)
    x_fpress: ModelError = parameter("On a crack's limit stress", ModelError(sd=0.05), _ERRORS)
    x_ki_gid: ModelError = parameter("On a dent's stress intensity", ModelError(sd=0.15), _ERRORS)
    x_ki_gdr: ModelError = parameter("On a crack's stress intensity", ModelError(sd=0.05), _ERRORS)
    x_krfail: ModelError = parameter("On the R6 curve", ModelError(mean=1.1, sd=0.1), _ERRORS)
    x_pcf: ModelError = parameter(
        "On the plasticity correction", ModelError(family="normal", sd=0.15), _ERRORS
    )
