"""The result of a design."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from functools import cached_property
from itertools import compress
from typing import Any

import numpy as np

from affect.common.account import Plot, Section, Verdict
from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message
from affect.common.notes import RowLog
from affect.common.outcomes import FREQUENCIES
from affect.common.results import LoggedResult, with_status
from affect.common.rounding import heading
from affect.common.rows import Rows, as_rows, formatted, join_rows
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult
from affect.frequency.account import span
from affect.pipe import Pipe
from affect.pipe.account import input_table
from affect.studies.account import StudyAccount, outlined, plot_of_row
from affect.studies.design.sizing import MET, MET_THROUGHOUT, NOT_MET, Targets, Unknown

ANSWER_COLUMNS = {"wall_mm": "least_wall_mm", "pressure_barg": "greatest_pressure_barg"}
_TARGETS = {
    "rupture_per_km_yr": "at most {} ruptures per km yr",
    "total_per_km_yr": "at most {} failures per km yr",
    "defect_length_mm": "only a leak from a defect of {} mm",
}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class DesignAccount(StudyAccount["DesignResult"]):
    """``row`` is the pipe to plot, and ``rounded`` is as in ``result_columns``.

    With ``stand_in``, the pipe's own value of what was sought is left out as a mere placeholder.
    """

    rounded: bool = False
    row: int | None = None
    stand_in: bool = False

    subject = "Design to a target"

    def frequencies(self) -> list[FrequencyResult]:
        return [result.frequency for result in self.results]

    def headline(self) -> str:
        """The target, where it cannot be met, and the answers that it sets."""
        if not self.computed():
            return "No pipe could be computed."
        verdicts = np.array([np.ravel(result.verdict) for result in self.results])
        quantity, unit = heading(ANSWER_COLUMNS[self.result.unknown])
        targets = (_TARGETS[name].format(span(to, "g")) for name, to in self.result.targets.items())
        sentences = {
            NOT_MET: "It cannot be met {0}.",
            MET: f"The {quantity} that meets it is {{1}} {unit} {{0}}.",
            MET_THROUGHOUT: f"It is met all the way to the search's limit of {{1}} {unit} {{0}}.",
        }
        found = (
            sentence.format(self._where(these), span(self._answers[these], ".4g"))
            for verdict, sentence in sentences.items()
            if (these := verdicts == verdict).any()
        )
        return " ".join([f"The target is {' and '.join(targets)}.", *found])

    def _where(self, these: BoolArray) -> str:
        """The models and the number of pipes that have any of these results."""
        names = ", ".join(compress(self.model_names, map(np.any, these)))
        count, size = np.count_nonzero(these.any(axis=0)), self.pipe.size
        return f"under {names}" + (f", for {count:,} of {size:,} pipes" if size > 1 else "")

    def columns_of(self, result: DesignResult) -> Columns:
        return result.result_columns(rounded=self.rounded)

    def input_table(self) -> Rows:
        table = input_table(self.pipe, unused=self.result.unused_fields)
        if self.stand_in and self.pipe.origin is None:
            return table.select(name for name in table.names if name != self.result.unknown)
        return table

    def short_table(self) -> Rows:
        answer = ANSWER_COLUMNS[self.result.unknown]
        parts = [
            part | {answer: rounded}
            for part, rounded in zip(self.parts, self._answers, strict=True)
        ]
        numbers = [answer, "design_factor", "rupture_per_km_yr", "total_per_km_yr"]
        table = join_rows(self.input_table(), parts)
        if table.size > 1:
            table = self.brief([*self.model_column, *numbers, "verdict"], parts)
        return formatted(table, {answer: "#.4g"})

    def plot_of(self, result: DesignResult, title: str | None) -> Plot | None:
        return plot_of_row("plot_design", result, result.log, self.row, title)

    def remarks(self) -> list[str]:
        quantity = heading(self.result.unknown)[0]
        unchecked = Message(
            f"The file's own {quantity}, if it has one, is neither used nor checked: "
            f"a verdict of met is for the {quantity} that was found.",
            field=self.result.unknown,
        )
        return [*super().remarks(), *([unchecked] if self.files() else [])]

    def sections(self) -> list[Section]:
        """The inputs are listed without the value that was sought."""
        *plots, inputs = super().sections()
        unused = (self.result.unknown, "design_factor")
        table = as_rows(inputs.table or {})
        return [
            *plots,
            inputs._replace(table=table.select(n for n in table.names if n not in unused)),
        ]

    def computed(self) -> bool:
        # That a target cannot be met is an answer, even if it is the answer for every row.
        return any(np.any(result.verdict != "") for result in self.results)

    def verdict(self) -> Verdict:
        missing = np.isnan(self._answers)
        return "failed" if missing.all() else "partial" if missing.any() else "answer"

    def method(self) -> list[str]:
        search = (
            "The whole range is scanned, and the first value that meets every target is refined. "
            "A wall is shown rounded up and a pressure down, so that it meets them as shown."
        )
        return [search, *super().method()]

    def limits(self) -> list[str]:
        code = (
            "This is not a design to a code. It makes no allowance for corrosion, mill tolerance, "
            "fatigue or fracture arrest."
        )
        return [code, *super().limits()]

    def arguments(self) -> Mapping[str, Any]:
        result = self.result
        asked = {"solved_for": result.unknown, "max_design_factor": result.max_design_factor}
        targets = {
            f"target_{name}": target if np.ptp(target) else target.flat[0]
            for name, target in result.targets.items()
            if target.size
        }
        return (
            asked | targets | {n: v for n, v in super().arguments().items() if n != result.unknown}
        )

    @cached_property
    def _answers(self) -> FloatArray:
        """A row of answers for each model, rounded to the safe side."""
        return np.array([np.ravel(result._rounded()) for result in self.results], float)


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
    max_design_factor
        The greatest hoop stress that was allowed, over yield strength.
    """

    pipe: Pipe
    unknown: Unknown
    targets: Targets
    frequency: FrequencyResult
    verdict: TextArray
    log: RowLog
    max_design_factor: float = 1.0

    _account = DesignAccount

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
        """The columns to put after the input's: the targets, the answer and its frequencies.

        With ``rounded``, the answer is text of four figures. A wall is rounded up and a pressure
        down, so that the printed value still meets the target.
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

    __repr__ = outlined
