"""Models side by side, and what each stage's changes did."""

from affect.studies.compare.calculate import compare as compare
from affect.studies.compare.planning import plan_sweep as plan_sweep
from affect.studies.compare.result import Comparison as Comparison
from affect.studies.compare.sweep import Sweep as Sweep
