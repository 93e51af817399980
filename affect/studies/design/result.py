"""The result of a design."""

from dataclasses import dataclass

import numpy as np

from affect.arrays import FloatArray, TextArray
from affect.frequency import FrequencyResult
from affect.notes import RowLog
from affect.outcomes import FREQUENCIES
from affect.pipe import Pipe
from affect.studies.design.sizing import (
    Targets,
    Unknown,
)
from affect.tabular import Columns, Tabular

ANSWER_COLUMNS = {"wall_mm": "least_wall_mm", "pressure_barg": "greatest_pressure_barg"}


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignResult(Tabular):
    """The answers, in the shape of the pipe and targets. NaN where there is none.

    Attributes
    ----------
    pipe, unknown, targets
        The question: the pipe as given, the field solved for, and the targets by name.
    frequency
        The calculation at the answer. Its ``pipe`` is the designed pipe.
    verdict
        ``met``; ``met throughout``, if the answer is only the limit of the search; or
        ``cannot be met``. Empty for an impossible pipe.
    """

    pipe: Pipe
    unknown: Unknown
    targets: Targets
    frequency: FrequencyResult
    verdict: TextArray

    @property
    def wall_mm(self) -> FloatArray:
        return self.frequency.pipe.wall_mm

    @property
    def pressure_barg(self) -> FloatArray:
        return self.frequency.pipe.pressure_barg

    @property
    def design_factor(self) -> FloatArray:
        return self.frequency.pipe.design_factor

    @property
    def log(self) -> RowLog:
        return self.frequency.log

    @property
    def status(self) -> TextArray:
        return self.log.status

    @property
    def notes(self) -> TextArray:
        return self.log.text

    def result_columns(self) -> Columns:
        """What the search adds to the input."""
        found = self.frequency.result_columns(details=True)
        values = {f"target_{name}": target for name, target in self.targets.items()}
        values[ANSWER_COLUMNS[self.unknown]] = getattr(self, self.unknown)
        values["design_factor"] = self.design_factor
        at_answer = (*FREQUENCIES, "critical_length_mm")
        return {
            "model": found["model"],
            **{name: np.ravel(value) for name, value in values.items()},
            **{name: found[name] for name in at_answer},
            "verdict": np.asarray(self.verdict, object).ravel(),
            "status": found["status"],
            "notes": found["notes"],
        }

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def __repr__(self) -> str:
        lines = [f"DesignResult of {self.frequency.model.name}"]
        for name in (self.unknown, "design_factor", "verdict"):
            shown = np.array2string(np.asarray(getattr(self, name)), 999, threshold=4, edgeitems=2)
            lines.append(f"  {name:<14} {shown}")
        return "\n".join([*lines, *(f"  {line}" for line in self.log.summary())])
