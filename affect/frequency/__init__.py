"""Model + pipe -> result, by quadrature or by sampling."""

from affect.frequency.calculate import failure_frequency
from affect.frequency.hole_sizes import HOLE_SIZES_MM, HoleBand
from affect.frequency.result import FrequencyResult, Part

__all__ = ["HOLE_SIZES_MM", "FrequencyResult", "HoleBand", "Part", "failure_frequency"]
