"""The part of ``distributions`` that ``affect`` offers as its own."""

from distributions import Distribution, FitError, Lognormal, Normal, Weibull, fit_distribution

__all__ = ["Distribution", "FitError", "Lognormal", "Normal", "Weibull", "fit_distribution"]
