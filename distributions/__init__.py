"""Probability distributions with unambiguous parameters, accurate tails and array parameters."""

from distributions.base import Distribution
from distributions.families import FAMILIES, Lognormal, Normal, Weibull
from distributions.fitting import FitError, fit_distribution
from distributions.truncated import Truncated

__all__ = [
    "FAMILIES",
    "Distribution",
    "FitError",
    "Lognormal",
    "Normal",
    "Truncated",
    "Weibull",
    "fit_distribution",
]
