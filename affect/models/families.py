"""The names from the ``distributions`` package that ``affect`` also exports."""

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
