"""What the accounts of design, sensitivity, uncertainty and networks have in common."""

from collections.abc import Mapping
from dataclasses import dataclass
from textwrap import shorten
from typing import Any

from affect.common.account import Plot, R, Section, account_of
from affect.common.notes import RowLog
from affect.common.rounding import rounded_columns
from affect.frequency import FrequencyResult
from affect.frequency.account import MODEL_LIMITS, inputs_section, method_of, numerics_of
from affect.models import Model
from affect.pipe.account import PipeAccount

_ROWS_IN_REPR = 7


@dataclass(frozen=True, eq=False, repr=False)
class StudyAccount(PipeAccount[R]):
    """The account of a study that rests on one set of frequencies for each model."""

    def frequencies(self) -> list[FrequencyResult]:
        """The frequencies behind each result."""
        raise NotImplementedError

    def plot_of(self, result: R, title: str | None) -> Plot | None:
        """The plot of one model's result, if it has one."""
        raise NotImplementedError

    @property
    def model_names(self) -> list[str]:
        return [each.model.name for each in self.frequencies()]

    @property
    def model_column(self) -> list[str]:
        """A short table names the model only if there are several."""
        return ["model"] if len(self.results) > 1 else []

    def scope(self, noun: str = "pipes") -> str:
        """The models and the number of pipes, for a headline."""
        names, count = self.model_names, self.computed_count
        models = f"{len(names)} models" if names[1:] else names[0]
        return f"Under {models}" + (f", over {count:,} {noun}" if count > 1 else "")

    def named_logs(self) -> Mapping[str, RowLog]:
        results: Any = self.results
        return {name: each.log for name, each in zip(self.model_names, results, strict=True)}

    def plot(self) -> Plot | None:
        return None if self.results[1:] else self.plot_of(self.result, self.title)

    def sections(self) -> list[Section]:
        """Each model's plot, where there are several, and the inputs."""
        named = zip(self.model_names, self.results, strict=True) if self.results[1:] else ()
        plots = [Section(name, plot=self.plot_of(result, "")) for name, result in named]
        return [*(section for section in plots if section.plot), inputs_section(self.pipe)]

    def method(self) -> list[str]:
        return method_of(self.frequencies())

    def limits(self) -> list[str]:
        return [*super().limits(), *MODEL_LIMITS]

    def settings(self) -> Mapping[str, Model]:
        return {each.model.name: each.model for each in self.frequencies()}

    def arguments(self) -> Mapping[str, Any]:
        return numerics_of(self.frequencies()) | self.pipe_arguments()


def outlined(result: object) -> str:
    """A result's repr: its headline, the top of its short table, and its warnings."""
    account = account_of(result)
    table = account.short_table()
    columns = rounded_columns(table.head(_ROWS_IN_REPR))
    if table.size == 1:
        lines = [f"{name}: {cell}" for name, (cell,) in columns.items()]
    else:
        padded = [[c.rjust(max(map(len, [n, *cs]))) for c in (n, *cs)] for n, cs in columns.items()]
        lines = ["  ".join(row) for row in zip(*padded, strict=True)]
    if table.size > _ROWS_IN_REPR:
        lines.append(f"... {table.size:,} rows in all")
    warnings = [note for note in account.notes() if note.warning]
    said = [shorten(note.worded(), 200) for note in (*account.refusals(1)[0], *warnings)]
    return "\n  ".join([f"{type(result).__name__}: {account.headline()}", *lines, *said])


def plot_of_row(
    function: str, result: Any, log: RowLog, row: int | None, title: str | None
) -> Plot | None:
    """A plot of one pipe, unless that pipe was refused or none of a batch was chosen."""
    refused = log.refused.ravel()
    if row is None and refused.size > 1:
        return None
    return None if refused[row or 0 :][:1].any() else Plot(function, result, row=row, title=title)
