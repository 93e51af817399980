"""Models side by side, and what each stage's changes did."""

from affect.studies.compare.calculate import compare
from affect.studies.compare.planning import plan_sweep
from affect.studies.compare.result import Comparison
from affect.studies.compare.sweep import Sweep

__all__ = ["Comparison", "Sweep", "compare", "plan_sweep"]
