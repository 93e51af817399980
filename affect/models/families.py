"""The part of ``distributions`` that ``affect`` offers as its own."""

from distributions import (
    Distribution,
    ExceedanceTable,
    Exponential,
    FitError,
    Gamma,
    Lognormal,
    Normal,
    Truncated,
    Uniform,
    Weibull,
    fit_distribution,
)

__all__ = [
    "Distribution",
    "ExceedanceTable",
    "Exponential",
    "FitError",
    "Gamma",
    "Lognormal",
    "Normal",
    "Truncated",
    "Uniform",
    "Weibull",
    "fit_distribution",
]
