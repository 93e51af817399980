"""Models side by side, and what each stage's changes did."""

from affect.studies.compare.calculate import compare
from affect.studies.compare.result import Comparison

__all__ = ["Comparison", "compare"]
