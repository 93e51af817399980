"""From an operator's damage records to a model (thesis chapters 6 and 7, and Appendix B)."""

from affect.calibration.fit import fit_model
from affect.calibration.records import DamageRecords
from affect.calibration.result import FitResult

__all__ = ["DamageRecords", "FitResult", "fit_model"]
