"""The result of a design."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

import numpy as np

from affect.common.arrays import FloatArray, TextArray
from affect.common.notes import RowLog
from affect.common.outcomes import FREQUENCIES
from affect.common.results import LoggedResult, outline, with_status
from affect.common.tabular import Columns, listing
from affect.frequency import FrequencyResult
from affect.pipe import Pipe
from affect.studies.design.sizing import Targets, Unknown

ANSWER_COLUMNS = {"wall_mm": "least_wall_mm", "pressure_barg": "greatest_pressure_barg"}


@dataclass(frozen=True, kw_only=True, repr=False)
class DesignResult(LoggedResult):
    """The wall or the pressure that meets a target, and the frequencies that it gives.

    :func:`least_wall` and :func:`greatest_pressure` return it. Arrays have the shape of the pipe
    and targets, with NaN where there is no answer.

    Attributes
    ----------
    pipe
        The pipe as it was given.
    unknown
        The field that was solved for: ``"wall_mm"`` or ``"pressure_barg"``.
    targets
        The targets, by the names of their arguments.
    frequency
        The :class:`FrequencyResult` at the answer. Its ``pipe`` is the designed pipe.
    verdict
        ``met``; ``met throughout``, if the answer is only the limit of the search; or
        ``cannot be met``. Empty for an impossible pipe.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    pipe: Pipe
    unknown: Unknown
    targets: Targets
    frequency: FrequencyResult
    verdict: TextArray
    log: RowLog

    @property
    def wall_mm(self) -> FloatArray:
        """The wall of the designed pipe: the answer of :func:`least_wall`."""
        return self.frequency.pipe.wall_mm

    @property
    def pressure_barg(self) -> FloatArray:
        """The pressure of the designed pipe: the answer of :func:`greatest_pressure`."""
        return self.frequency.pipe.pressure_barg

    @property
    def design_factor(self) -> FloatArray:
        """The designed pipe's hoop stress over its yield strength."""
        return self.frequency.pipe.design_factor

    @property
    def unused_fields(self) -> tuple[str, ...]:
        """The field that was solved for, whose value in the input has no effect on the result."""
        return (self.unknown,)

    def result_columns(self, *, rounded: bool = False) -> Columns:
        """Give the columns to put after the input's.

        Parameters
        ----------
        rounded
            Whether to give the answer as text of four figures. A wall is rounded up and a pressure
            down, so that the printed value still meets the target.

        Returns
        -------
        dict
            One-dimensional arrays by name: the targets, the answer, its frequencies and the
            verdict.
        """
        values = {
            "model": np.array(self.frequency.model.name, object),
            **{f"target_{name}": target for name, target in self.targets.items()},
            ANSWER_COLUMNS[self.unknown]: self._rounded()
            if rounded
            else getattr(self, self.unknown),
            "design_factor": self.design_factor,
            **{name: getattr(self.frequency, name) for name in FREQUENCIES},
            "critical_length_mm": self.frequency.critical_length_mm,
            "verdict": np.asarray(self.verdict, object),
        }
        return with_status(values, self.log)

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def _rounded(self) -> TextArray:
        context = Context(4, ROUND_CEILING if self.unknown == "wall_mm" else ROUND_FLOOR)
        texts = [
            None if np.isnan(value) else f"{context.create_decimal_from_float(value):g}"
            for value in np.ravel(getattr(self, self.unknown)).tolist()
        ]
        return np.array(texts, dtype=object).reshape(self.log.shape)

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in (self.unknown, "design_factor", "verdict")}
        # Show many digits, since a rounded answer may miss the target.
        lines = listing(shown, ".10g")
        return outline(f"DesignResult of {self.frequency.model.name}", lines, self.log)
