"""The result of an attribution."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.common.errors import missing_error, unknown
from affect.common.notes import RowLog
from affect.common.outcomes import OUTCOMES, check_outcome
from affect.common.results import outline, with_status
from affect.common.tabular import Columns, Tabular, listing
from affect.models import Model
from affect.models.named import ALIASES
from affect.pipe import Pipe
from affect.studies.compare import Comparison

NO_CHANGE = "none"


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


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Attribution(Tabular):
    """The factor by which each change between models moves the frequencies.

    As a table it has a row for each pipe, pair of models and change. A change that has no effect
    on a pipe has no row; a pipe with no other row has one for the change ``none``.

    Attributes
    ----------
    comparison
        What was attributed, with its pipes and its sweep.
    breakdowns
        One for each pair of models. ``attribution[name]`` is the one that ends at that model.
    """

    comparison: Comparison
    breakdowns: tuple[Breakdown, ...]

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
