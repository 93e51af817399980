from .base import Distribution as Distribution
from .families import (
    FAMILIES as FAMILIES,
    Lognormal as Lognormal,
    Normal as Normal,
    Weibull as Weibull,
)
from .fitting import FitError as FitError, fit_distribution as fit_distribution
from .truncated import Truncated as Truncated
