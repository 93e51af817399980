"""Quadrature against Monte Carlo: ours, or a table of someone else's."""

from affect.studies.crosscheck.backends import crosscheck
from affect.studies.crosscheck.convergence import Convergence, monte_carlo_convergence
from affect.studies.crosscheck.result import CrossCheck
from affect.studies.crosscheck.tables import crosscheck_table

__all__ = ["Convergence", "CrossCheck", "crosscheck", "crosscheck_table", "monte_carlo_convergence"]
