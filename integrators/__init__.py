"""Batched adaptive quadrature and Monte Carlo estimators."""

from integrators.monte_carlo import Estimate, importance_sampling, plain_sampling
from integrators.quadrature import Integral, Status, integrate
from integrators.sobol import Means, sobol_means

__all__ = [
    "Estimate",
    "Integral",
    "Means",
    "Status",
    "importance_sampling",
    "integrate",
    "plain_sampling",
    "sobol_means",
]
