"""Batched adaptive quadrature and Monte Carlo estimators."""

from integrators.monte_carlo import Estimate, importance_sampling, plain_sampling
from integrators.quadrature import Integral, Status, integrate

__all__ = ["Estimate", "Integral", "Status", "importance_sampling", "integrate", "plain_sampling"]
