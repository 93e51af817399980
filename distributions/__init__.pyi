from .base import Distribution as Distribution
from .families import (
    FAMILIES as FAMILIES,
    Exponential as Exponential,
    Gamma as Gamma,
    Lognormal as Lognormal,
    Normal as Normal,
    Uniform as Uniform,
    Weibull as Weibull,
)
from .fitting import FitError as FitError, fit_distribution as fit_distribution
from .from_scipy import SciPyDistribution as SciPyDistribution, as_distribution as as_distribution
from .table import ExceedanceTable as ExceedanceTable
from .truncated import Truncated as Truncated
