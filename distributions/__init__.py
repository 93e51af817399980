"""Probability distributions with unambiguous parameters, accurate tails and array parameters."""

from distributions.base import Distribution
from distributions.families import FAMILIES, Lognormal, Normal, Weibull

__all__ = ["FAMILIES", "Distribution", "Lognormal", "Normal", "Weibull"]
