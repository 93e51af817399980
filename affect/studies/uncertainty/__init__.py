"""Confidence bands from the limited number of records behind a model."""

from affect.studies.uncertainty.calculate import frequency_uncertainty
from affect.studies.uncertainty.result import UncertaintyResult

__all__ = ["UncertaintyResult", "frequency_uncertainty"]
