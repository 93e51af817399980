"""Quadrature against Monte Carlo: ours, or a table of someone else's."""

from affect.studies.crosscheck.calculate import crosscheck, crosscheck_table
from affect.studies.crosscheck.convergence import Convergence, monte_carlo_convergence
from affect.studies.crosscheck.draws import DamageAssessment, assess_damage
from affect.studies.crosscheck.result import CrossCheck

__all__ = [
    "Convergence",
    "CrossCheck",
    "DamageAssessment",
    "assess_damage",
    "crosscheck",
    "crosscheck_table",
    "monte_carlo_convergence",
]
