"""The headline, tables and notes of a comparison."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Plot, Section
from affect.common.notes import RowLog
from affect.common.outcomes import OUTCOMES
from affect.common.record import without_folders
from affect.common.rows import Rows, as_rows, formatted, of_records
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult
from affect.frequency.account import (
    MODEL_LIMITS,
    inputs_section,
    method_of,
    numerics_of,
    sampling_notes,
    span,
)
from affect.pipe.account import PipeAccount
from affect.settings import Settings
from affect.studies.compare.changes import Change, describe_value

if TYPE_CHECKING:
    from affect.studies.compare.result import Comparison

_THREE_DIGITS = ".2e"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ComparisonAccount(PipeAccount["Comparison"]):
    """Several models side by side, and what each changed from its parent.

    ``outcome`` is the one to show: by default the total in the short table, and all three in the
    plot. ``per_incident`` shows probabilities. With ``changes``, the tables are of the changes.
    """

    outcome: str | None = None
    per_incident: bool = False
    changes: bool = False

    subject = "Comparison of models"

    def named_logs(self) -> Mapping[str, RowLog]:
        return self.result.logs

    def place(self, row: int) -> str:
        return self.result.place(row)

    def headline(self) -> str:
        return self.qualified(without_folders(self._spread(), self.files()))

    def _spread(self) -> str:
        """Say how far apart the models are, at the point where they differ most."""
        comparison, outcome = self.result, self._outcome
        values = comparison.values(comparison.quantity_name(outcome, self._view))
        values = {name: np.ravel(each) for name, each in values.items() if np.any(each >= 0)}
        if not values:
            return "No point could be computed."
        names, table = list(values), np.array(list(values.values()))
        with np.errstate(all="ignore"):
            spread = np.fmax.reduce(table) / np.fmin.reduce(table)
        spread[np.isfinite(table).sum(axis=0) < 2] = np.nan
        if not np.isfinite(spread).any():
            return f"The {self._quantity(outcome)} is {span(table)}."
        widest = int(np.argmax(np.where(np.isfinite(spread), spread, 0)))
        if spread[widest] == 1:
            return f"The models give the same {self._quantity(outcome)}: {span(table)}."
        where = f"They differ most for {self.place(widest)}, where " if spread.size > 1 else ""
        top, bottom = (int(find(table[:, widest])) for find in (np.nanargmax, np.nanargmin))
        return (
            f"The highest {self._quantity(outcome)} is {span(spread, '.3g')} times the lowest. "
            f"{where}{names[top]} gives {table[top, widest]:.2e} "
            f"and {names[bottom]} {table[bottom, widest]:.2e}."
        )

    def parts_of(self, result: Comparison) -> list[Columns]:
        return result.added_columns()

    def table(self) -> Rows:
        return as_rows(self.result.changes) if self.changes else super().table()

    def caption(self) -> str:
        conditions = self.title or self.result.conditions
        if self.changes:
            return f"{conditions}\n{self._changes_heading()}"
        what = self._quantity(self._outcome if self.pipe.size > 1 else "")
        return f"{conditions}\n{what.strip().capitalize()}"

    def short_table(self) -> Rows:
        if not self.computed():
            return self.brief(["model", "status"])
        if self.changes:
            return self._effects().select(["model", "from", *OUTCOMES])
        return self._side_by_side(self._outcome)

    def main_section(self) -> Section:
        conditions, what = self.caption().rsplit("\n", 1)
        return Section(what, "" if self.title else conditions, self.short_table())

    def sections(self) -> list[Section]:
        changes, sections = self.result.changes, []
        if changes and not self.changes:
            shown = self._effects().select(["model", "from", "changed", self._outcome])
            cautions = list(dict.fromkeys(line for each in changes for line in each.cautions()))
            sections.append(Section(self._changes_heading(), "", shown, cautions, place="screen"))
        sections += [_change_section(change, on_screen=self.changes) for change in changes]
        if self.pipe.size > 1 and not self.changes:
            sections += [
                Section(self._quantity(o).capitalize(), "", self._side_by_side(o), place="appendix")
                for o in OUTCOMES
                if o != self._outcome
            ]
        return [*sections, inputs_section(self.pipe)]

    def plot(self) -> Plot:
        outcomes = self.outcome or OUTCOMES
        return Plot(
            "plot_comparison", self.result, outcomes, per_incident=self._view, title=self.title
        )

    def remarks(self) -> list[str]:
        hints = self.result.hints(per_incident=self.per_incident) if self.computed() else []
        return [*super().remarks(), *self.result.remarks, *sampling_notes(self._ours), *hints]

    def method(self) -> list[str]:
        ratios = (
            "Each model is set against the one that it grew from. Its factor is its frequency "
            "over that parent's, for the same pipe."
        )
        return [*method_of(self._ours), ratios] if self._ours else []

    def limits(self) -> list[str]:
        return [*super().limits(), *MODEL_LIMITS]

    def settings(self) -> Mapping[str, Settings]:
        return {name: result.model for name, result in self.result.results.items()}

    def arguments(self) -> Mapping[str, Any]:
        used = numerics_of(self._ours) if self._ours else {}
        return {**self.result.arguments, **used, **self.pipe_arguments()}

    @property
    def _ours(self) -> list[FrequencyResult]:
        """The results of AFFECT's family, without PIPIN's."""
        return [r for r in self.result.results.values() if isinstance(r, FrequencyResult)]

    @property
    def _outcome(self) -> str:
        return self.outcome or "total"

    @property
    def _view(self) -> bool | None:
        return self.per_incident or None

    def _quantity(self, outcome: str) -> str:
        if self.result.quantity_name("total", self._view).startswith("p_"):
            return f"{outcome} probability per damage incident"
        return f"{outcome} frequency per km yr"

    def _changes_heading(self) -> str:
        extremes = "least and greatest " if self.pipe.size > 1 else ""
        return f"What each model changed from its parent, and the {extremes}factor"

    def _effects(self) -> Rows:
        """Tabulate what each model changed from its parent, and the factor on each outcome."""
        records = [
            {"model": change.model.name, "from": change.parent.name, "changed": change.summary()}
            | {outcome: change.factors(outcome) for outcome in OUTCOMES}
            for change in self.result.changes
        ]
        return of_records(records or [{"model": "None of these models grew from another."}])

    def _side_by_side(self, outcome: str) -> Rows:
        """Tabulate an outcome with a column for each model, or for one point a row for each."""
        comparison = self.result
        if self.pipe.size == 1:
            tables = {each: self._split(each)[1] for each in OUTCOMES}
            numbers = {each: np.concatenate([*table.values()]) for each, table in tables.items()}
            columns = {"model": np.array(list(tables["total"]), object)} | numbers
            return formatted(columns, dict.fromkeys(numbers, _THREE_DIGITS))
        keys, models = self._split(outcome)
        if (sweep := comparison.sweep) is not None:
            keys[sweep.column] = np.tile(np.array(sweep.texts, object), comparison.pipe_count)
        if len(keys) > 1:
            # A table too wide for one block repeats only its first column, so that must say it all.
            joined = [f"{name} at {value}" for name, value in zip(*keys.values(), strict=True)]
            keys = {"_at_".join(keys): np.array(joined, object)}
        return formatted(keys | models, dict.fromkeys(models, _THREE_DIGITS))

    def _split(self, outcome: str) -> tuple[Columns, Columns]:
        """The columns that say which point a row is, and those of the models."""
        comparison = self.result
        columns = list(comparison.side_by_side(outcome, per_incident=self._view).columns().items())
        keys = (comparison.labels is not None) + (comparison.sweep is not None)
        return dict(columns[:keys]), dict(columns[keys:])


def _change_section(change: Change, *, on_screen: bool) -> Section:
    """One model's parameters before and after, and the effect of them all together."""
    heading = f"{change.model.name}, from {change.parent.name}"
    description = change.model.description.removesuffix(".")
    if on_screen:
        lines = [description, *map(str, change.differences), *change.effects()]
        return Section(heading, bullets=list(filter(None, lines)), place="screen")
    rows = [(n, describe_value(old), describe_value(new), "") for n, old, new in change.differences]
    rows += [(f"together, on {outcome}", "", "", change.effect(outcome)) for outcome in OUTCOMES]
    headings = ("parameter", "before", "after", "effect")
    table = dict(zip(headings, zip(*rows, strict=True), strict=True))
    return Section(heading, description and f"{description}.", table, change.cautions())
