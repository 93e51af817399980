"""The result of an attribution."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from affect.common.account import Plot, Result
from affect.common.arrays import BoolArray, FloatArray
from affect.common.errors import Message, conflict_error, missing_error, unknown
from affect.common.notes import RowLog
from affect.common.outcomes import OUTCOMES, check_outcome
from affect.common.results import outline, with_status
from affect.common.rows import Rows, formatted, join_rows
from affect.common.tabular import Columns, listing
from affect.frequency.account import MODEL_LIMITS, span
from affect.models import Model
from affect.models.named import ALIASES
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount, input_table
from affect.studies.compare import Comparison

NO_CHANGE = "none"
_HOW = (
    "The factors of a pipe multiply to the ratio of the two models. Each is the geometric mean "
    "of a change's effect, over all the orders in which the changes can be made."
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Breakdown:
    """The ratio of one model to another, as a factor for each change.

    Arrays have the shape of the comparison's pipes.

    Attributes
    ----------
    before, after
        By outcome, the two models' frequencies per km·yr.
    per_incident
        Whether those are probabilities per damage incident, because a model has no rate.
    factors
        By outcome and then by change. NaN where the pipe was refused or a frequency is 0.
    applies
        By change, whether it has any effect on each pipe. Where it has none, its factor is 1.
    """

    model_before: Model
    model_after: Model
    per_incident: bool
    before: dict[str, FloatArray]
    after: dict[str, FloatArray]
    factors: dict[str, dict[str, FloatArray]]
    applies: dict[str, BoolArray]
    log: RowLog

    @property
    def heading(self) -> str:
        """The two models, as in ``modified-pie to re-rounding``."""
        return f"{self.model_before.name} to {self.model_after.name}"

    def __repr__(self) -> str:
        lines = listing(self.factors["total"], ".3g") or ["No change has any effect."]
        return outline(f"Factors on the total, from {self.heading}", lines, self.log)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class AttributionAccount(PipeAccount["Attribution"]):
    """``outcome`` is the one to plot and to name in the headline. By default all are plotted."""

    outcome: str | None = None

    subject = "The factor due to each change between models"

    def __post_init__(self) -> None:
        if not all(self.result.pipe.same_as(each.pipe) for each in self.results[1:]):
            raise conflict_error("the results have different rows: make a table of each", "results")

    @property
    def pipe(self) -> Pipe:
        return self.result.comparison.pipe

    def named_logs(self) -> Mapping[str, RowLog]:
        return self.result.logs

    def place(self, row: int) -> str:
        return self.result.comparison.place(row)

    def headline(self) -> str:
        check_outcome(outcome := self.outcome or "total")
        found = [
            (np.nanmax(abs(np.log(factors))), change, each.heading, factors)
            for each in self.result.breakdowns
            for change, factors in each.factors[outcome].items()
            if np.isfinite(factors).any()
        ]
        if not found:
            return f"No change has a factor on the {outcome} frequency."
        _, change, pair, factors = max(found, key=lambda item: item[0])
        return (
            f"The largest effect is that of {change}, from {pair}: it multiplies the {outcome} "
            f"frequency by {span(factors, '.3g')}."
        )

    def table(self) -> Rows:
        return join_rows(input_table(self.result.pipe), [r.result_columns() for r in self.results])

    def short_table(self) -> Rows:
        """What names each row, and its factors."""
        comparison, points = self.result.comparison, self.result.points
        columns, shown = self.result.result_columns(), {}
        if comparison.labels is not None:
            shown["id"] = np.ravel(comparison.labels)[points]
        if (sweep := comparison.sweep) is not None:
            shown[sweep.column] = np.array(sweep.texts, object)[points % sweep.values.size]
        if len(self.result.breakdowns) > 1:
            shown["model"] = columns["model"]
        factors = {outcome: columns[f"{outcome}_factor"] for outcome in OUTCOMES}
        shown |= {"change": columns["change"], **factors}
        return formatted(shown, dict.fromkeys(factors, "#.3g"))

    def caption(self) -> str:
        """It names each pair, since a model's parent is not always the one listed before it."""
        pairs = ",\n".join(f"from {each.heading}" for each in self.result.breakdowns)
        conditions = self.title or self.result.comparison.conditions
        return f"{conditions}.\nFactor due to each change, {pairs}."

    def plot(self) -> Plot:
        return Plot("plot_attribution", self.result, self.outcome or OUTCOMES, title=self.title)

    def remarks(self) -> list[str]:
        label = "a pipe's factors multiply to the ratio of the models"
        return [*super().remarks(), Message(_HOW, label=label)]

    def limits(self) -> list[str]:
        return [*super().limits(), *MODEL_LIMITS]

    def settings(self) -> Mapping[str, Model]:
        pairs = ((each.model_before, each.model_after) for each in self.result.breakdowns)
        return {model.name: model for pair in pairs for model in pair}

    def arguments(self) -> Mapping[str, Any]:
        return {**self.result.numerics, **self.pipe_arguments()}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Attribution(Result):
    """The factor by which each change between models moves the frequencies.

    As a table it has a row for each pipe, pair of models and change. A change that has no effect
    on a pipe has no row; a pipe with no other row has one for the change ``none``.

    Attributes
    ----------
    comparison
        What was attributed, with its pipes and its sweep.
    breakdowns
        One for each pair of models. ``attribution[name]`` is the one that ends at that model.
    numerics
        The method and tolerance by which the mixtures of the models were computed.
    """

    comparison: Comparison
    breakdowns: tuple[Breakdown, ...]
    numerics: Mapping[str, Any] = field(default_factory=dict)

    _account = AttributionAccount

    def __getitem__(self, model: str) -> Breakdown:
        found = {breakdown.model_after.name: breakdown for breakdown in self.breakdowns}
        if (breakdown := found.get(ALIASES.get(model, model))) is None:
            raise unknown("model in this attribution", model, found)
        return breakdown

    def factors(self, outcome: str = "total", model: str | None = None) -> dict[str, FloatArray]:
        """Each change's factor on one outcome, in the shape of the pipes.

        Parameters
        ----------
        outcome
            ``"leak"``, ``"rupture"`` or ``"total"``.
        model
            Where there are several pairs of models, the later model of the pair that is wanted.

        Returns
        -------
        dict
            By change, what it multiplies the frequency by. That is NaN for a pipe that was
            refused, or whose frequency is 0.
        """
        check_outcome(outcome)
        if model is None and len(self.breakdowns) > 1:
            names = ", ".join(self.logs)
            raise missing_error(f"say which model: {names}", "model")
        return (self.breakdowns[0] if model is None else self[model]).factors[outcome]

    @property
    def logs(self) -> dict[str, RowLog]:
        """The notes and refusals of each pair, by the name of its later model."""
        return {breakdown.model_after.name: breakdown.log for breakdown in self.breakdowns}

    @property
    def points(self) -> Any:
        """For each row of the table, the position of its pipe in the flattened comparison."""
        return self._table[0]

    @cached_property
    def pipe(self) -> Pipe:
        """The pipe of each row of the table."""
        return self.comparison.pipe.ravel()[self.points]

    def result_columns(self) -> Columns:
        """What the sweep and the attribution add to each row's input."""
        swept = self.comparison.swept_columns()
        return {name: values[self.points] for name, values in swept.items()} | self._table[1]

    def columns(self) -> Columns:
        points = self.comparison.point_columns()
        return {name: values[self.points] for name, values in points.items()} | self._table[1]

    @cached_property
    def _table(self) -> tuple[Any, Columns]:
        parts = [part for breakdown in self.breakdowns for part in _parts(breakdown)]
        points, which = np.nonzero(np.stack([np.ravel(kept) for kept, _ in parts], axis=-1))
        return points, {
            name: np.stack([columns[name] for _, columns in parts])[which, points]
            for name in parts[0][1]
        }

    def __repr__(self) -> str:
        return "\n".join(
            [f"Attribution for {self.comparison.conditions}", *map(repr, self.breakdowns)]
        )


def _parts(breakdown: Breakdown) -> list[tuple[BoolArray, Columns]]:
    """For each change, which pipes have a row for it, and its columns for all the pipes."""
    log = breakdown.log
    untouched = np.ones(log.shape, bool)
    for applies in breakdown.applies.values():
        untouched &= ~applies
    status = with_status({}, log)
    parts = []
    for change, kept in (breakdown.applies | {NO_CHANGE: untouched}).items():
        values: dict[str, Any] = {
            "from_model": np.array(breakdown.model_before.name, object),
            "model": np.array(breakdown.model_after.name, object),
            "change": np.where(log.refused, "", change).astype(object),
        }
        for outcome in OUTCOMES:
            unchanged = log.blanked(np.where(breakdown.before[outcome] > 0, 1.0, np.nan))
            values[f"{outcome}_factor"] = breakdown.factors[outcome].get(change, unchanged)
        flat = {name: np.broadcast_to(v, log.shape).reshape(-1) for name, v in values.items()}
        parts.append((kept, flat | status))
    return parts
