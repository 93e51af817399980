"""The calculation for one pipe, set out step by step."""

from affect.studies.explain.calculate import explain
from affect.studies.explain.result import Explanation

__all__ = ["Explanation", "explain"]
