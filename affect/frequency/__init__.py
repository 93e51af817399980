"""Model + pipe -> result, by quadrature or by sampling."""

from affect.frequency.calculate import failure_frequency
from affect.frequency.result import FrequencyResult, Part

__all__ = ["FrequencyResult", "Part", "failure_frequency"]
