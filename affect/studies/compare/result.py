"""The result of a comparison."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from affect.common.account import Result
from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import Message, Remedy, unknown
from affect.common.notes import RowLog, summaries
from affect.common.outcomes import FREQUENCIES, OUTCOMES, outcome_column
from affect.common.results import with_status
from affect.common.tabular import Columns, ColumnTable
from affect.frequency import FrequencyResult
from affect.models.named import ALIASES
from affect.pipe import Pipe
from affect.pipin import PipinResult
from affect.studies.compare.account import ComparisonAccount
from affect.studies.compare.changes import Changes
from affect.studies.compare.models import AnyResult, has_rate, quantity
from affect.studies.compare.sweep import Sweep, common_conditions, pressure_at_barg
from affect.studies.uncertainty import UncertaintyResult

_ERRORS = ("leak_error_per_km_yr", "rupture_error_per_km_yr")
_NUMBERS = (*FREQUENCIES, *_ERRORS, "p_leak", "p_rupture")
_P_ERRORS = ("p_leak_error", "p_rupture_error")
_LIMITS = tuple(f"{outcome}_{end}_per_km_yr" for outcome in OUTCOMES for end in ("low", "high"))


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison(Result):
    """Several models' results for the same pipes, as :func:`compare` returns them.

    ``comparison[name]`` is one model's result. As a table, a comparison has a row for each point
    and model; :meth:`side_by_side` has a column for each model.

    Attributes
    ----------
    pipe
        The pipe at every point. A sweep runs along the last axis.
    sweep
        The :class:`Sweep`, with the varied ``column`` and its ``values``, or None.
    labels
        The name of each point's pipe, or None if there is only one pipe.
    results
        Each model's :class:`FrequencyResult` or :class:`PipinResult`, by the model's name.
    changes
        How each model differs from its parent. ``changes[name].differences`` lists the parameters,
        and ``changes[name].ratios["total"]`` is its frequency over its parent's.
    bands
        An :class:`UncertaintyResult` by model name, if bands were asked for.
    remarks
        Cautions about comparing these models with one another.
    arguments
        The sweep, the design factor, the level and the seed that were used, by name.
    """

    pipe: Pipe
    sweep: Sweep | None
    labels: TextArray | None
    results: Mapping[str, AnyResult]
    changes: Changes
    bands: Mapping[str, UncertaintyResult]
    remarks: tuple[Message, ...]
    _carried: Collection[str]  # The inputs that were set here, and so are carried into the table.
    arguments: Mapping[str, Any] = field(default_factory=dict)

    _account = ComparisonAccount

    def __getitem__(self, model: str) -> AnyResult:
        # "pipinv3" also finds "pipinv3 (stand-in data)".
        found: dict[str, AnyResult] = {
            r.model.version: r
            for r in reversed([*self.results.values()])
            if isinstance(r, PipinResult)
        }
        found.update(self.results)
        if (result := found.get(ALIASES.get(model, model))) is None:
            raise unknown("model in this comparison", model, self.results)
        return result

    def __iter__(self) -> Iterator[str]:
        return iter(self.results)

    def __len__(self) -> int:
        return len(self.results)

    @property
    def pipe_count(self) -> int:
        """The number of pipes, not counting the points of a sweep separately."""
        return self.pipe.size // (self.sweep.values.size if self.sweep else 1)

    @property
    def conditions(self) -> str:
        """What the points have in common, in words."""
        count = [f"{self.pipe_count:,} pipes"] if self.pipe_count > 1 else []
        return ", ".join(filter(None, [*count, common_conditions(self.pipe, self.sweep)]))

    @property
    def per_incident(self) -> bool:
        """Whether models with no incident rate leave only probabilities to compare."""
        models = [result.model for result in self.results.values()]
        with_rate = sum(map(has_rate, models))
        has_pipin = any(isinstance(result, PipinResult) for result in self.results.values())
        return with_rate < min(2, len(models)) and not has_pipin

    @property
    def logs(self) -> dict[str, RowLog]:
        """Each model's notes and refusals, with those of its band."""
        logs = {name: result.log.copy() for name, result in self.results.items()}
        for name, band in self.bands.items():
            for note, mask in band.log.masks.items():
                logs[name].note(note, mask)
        return logs

    @property
    def notes(self) -> list[Message]:
        """The models' notes in full, each once. A note that only some models have names them."""
        return summaries(self.logs)

    def place(self, position: int) -> str:
        """Name a point as messages do.

        Parameters
        ----------
        position
            Its index in the flattened ``pipe``.

        Returns
        -------
        str
            A phrase such as ``the pipe at 6 mm wall``.
        """
        if self.sweep is None or self.sweep.column not in self._carried:
            return self.pipe.place(position)
        pipe, point = divmod(position, self.sweep.values.size)
        return f"{self._pipes.place(pipe)} at {self.sweep.value_text(point)}"

    @cached_property
    def _pipes(self) -> Pipe:
        return self.pipe.ravel()[:: self.pipe.size // self.pipe_count]

    def hints(self, *, per_incident: bool = False) -> list[Message]:
        """Give the cautions to print beside a rounded table or a plot of this comparison.

        Parameters
        ----------
        per_incident
            Whether probabilities per damage incident were asked for, in place of frequencies.

        Returns
        -------
        list of Message
            The size of any sampling error, and which models the chosen quantity leaves out.
        """
        hints, results = [], self.results.values()
        ours = [result for result in results if isinstance(result, FrequencyResult)]
        if sampled := [result for result in ours if result.method == "monte-carlo"]:
            values = np.array([(r.p_leak, r.p_rupture) for r in sampled])
            errors = np.array([(r.p_leak_error, r.p_rupture_error) for r in sampled])
            largest = np.max(errors[values > 0] / values[values > 0], initial=0)
            text = f"The largest standard error of a leak or rupture is {largest:.1%}."
            hints.append(Message(text, field="rtol", label=f"errors up to {largest:.1%}"))
        if per_incident and any(isinstance(result, PipinResult) for result in results):
            text = "PIPIN gives frequencies only, so it is left out of the probabilities."
            hints.append(Message(text, kind="unsupported", field="per_incident"))
        if not (per_incident or self.per_incident or all(has_rate(r.model) for r in results)):
            text = "Probabilities can be shown in place of frequencies."
            remedy = Remedy("per_incident", True)
            hints.append(Message(text, field="per_incident", remedies=[remedy]))
        return hints

    def quantity_name(self, outcome: str, per_incident: bool | None = None) -> str:
        """Name the column in which an outcome is compared.

        Parameters
        ----------
        outcome
            ``"leak"``, ``"rupture"`` or ``"total"``.
        per_incident
            True for the probability per damage incident, and False for the frequency. By default
            the frequency, unless only probabilities can be compared.

        Returns
        -------
        str
            A name such as ``"rupture_per_km_yr"`` or ``"p_rupture"``.
        """
        return outcome_column(
            outcome, per_incident=self.per_incident if per_incident is None else per_incident
        )

    def values(self, column: str) -> dict[str, FloatArray]:
        """Get one quantity from every model.

        Parameters
        ----------
        column
            A frequency such as ``"total_per_km_yr"``, a probability such as ``"p_leak"``, or the
            error of a leak or rupture, such as ``"leak_error_per_km_yr"``.

        Returns
        -------
        dict
            An array in the shape of ``pipe``, by model name. It is NaN for a model that does not
            give this quantity.
        """
        if column not in (known := (*_NUMBERS, "p_total", *_P_ERRORS)):
            raise unknown("column", column, known)
        return {name: quantity(result, column) for name, result in self.results.items()}

    def side_by_side(
        self, outcome: str = "total", *, per_incident: bool | None = None
    ) -> ColumnTable:
        """Tabulate one outcome, with a row for each point and a column for each model.

        Parameters
        ----------
        outcome
            ``"leak"``, ``"rupture"`` or ``"total"``.
        per_incident
            True for probabilities per damage incident, and False for frequencies per km·yr. By
            default frequencies, unless only probabilities can be compared.

        Returns
        -------
        ColumnTable
            Index it by a model's name, or call its ``to_dataframe`` method.
        """
        column = self.quantity_name(outcome, per_incident)
        columns: dict[str, Any] = {} if self.labels is None else {"id": self.labels}
        if self.sweep is not None:
            columns[self.sweep.column] = self.sweep.values
        for name, values in self.values(column).items():
            columns[name] = values
            if name in self.bands and column in FREQUENCIES:
                band = self.bands[name].bands[outcome]
                columns |= {f"{name} low": band.low, f"{name} high": band.high}
        return ColumnTable({name: self._flat(values) for name, values in columns.items()})

    def point_columns(self) -> Columns:
        """The fields of the pipe at each point, and its design factor, as columns."""
        columns = self.pipe.columns()
        columns["design_factor"] = self._flat(self.pipe.design_factor).round(12)
        if self.sweep is not None:
            columns[self.sweep.column] = self._flat(self.sweep.values)
        return columns

    def result_columns(self) -> list[Columns]:
        """For each model, the columns of its results and of their ratios to its parent's."""
        return [self._columns_of(name, log) for name, log in self.logs.items()]

    def added_columns(self) -> list[Columns]:
        """For each model, the columns to put after the input's: swept values, then results."""
        swept = self.swept_columns()
        return [swept | columns for columns in self.result_columns()]

    def swept_columns(self) -> Columns:
        """The inputs that the comparison set at each point, and the design factor."""
        points = self.point_columns()
        swept = {name: points[name] for name in (*self._carried, "design_factor")}
        if "pressure_barg" in swept and (
            self.sweep is None or self.sweep.column != "pressure_barg"
        ):
            # Without its sizes and steel, a pipe has no pressure for a design factor.
            with np.errstate(all="ignore"):
                known = self._flat(pressure_at_barg(self.pipe, 1.0) > 0)
            swept["pressure_barg"] = np.where(known, points["pressure_barg"], np.nan)
        return swept

    def columns(self) -> Columns:
        results = self.result_columns()
        points = {k: v for k, v in self.point_columns().items() if k not in results[0]}
        return {name: np.repeat(values, len(results)) for name, values in points.items()} | {
            name: np.stack([columns[name] for columns in results], axis=-1).reshape(-1)
            for name in results[0]
        }

    def _columns_of(self, name: str, log: RowLog) -> Columns:
        change = next((change for change in self.changes if change.model.name == name), None)
        columns: dict[str, Any] = {"model": np.array(name, dtype=object)}
        columns |= {column: quantity(self.results[name], column) for column in _NUMBERS}
        if not all(has_rate(result.model) for result in self.results.values()):
            columns |= {column: quantity(self.results[name], column) for column in _P_ERRORS}
        if self.bands:
            columns |= {limit: getattr(self.bands.get(name), limit, np.nan) for limit in _LIMITS}
        columns["grows_from"] = np.array(change.parent.name if change else "", dtype=object)
        columns |= {f"{o}_ratio": change.ratios[o] if change else np.nan for o in OUTCOMES}
        for outcome in OUTCOMES:
            columns[f"{outcome}_ratio_error"] = change.ratio_errors[outcome] if change else np.nan
        return with_status(columns, log)

    def _flat(self, values: Any) -> Any:
        return np.broadcast_to(values, self.pipe.shape).reshape(-1)

    def __repr__(self) -> str:
        column = self.quantity_name("total")
        lines = [f"Comparison for {self.conditions}", f"  {column}"]
        if self.sweep is not None:
            lines[1] += f", from {self.sweep.value_text(0)} to {self.sweep.value_text(-1)}"
        width = max(map(len, self.results))
        for name, values in self.values(column).items():
            ends = np.ravel(values)[[0, -1]][: self.pipe.size]
            lines.append(f"  {name:<{width}}  {' ... '.join(f'{value:.3e}' for value in ends)}")
        logs = self.logs.values()
        for status in ("refused", "unconverged"):
            if count := sum(np.count_nonzero(log.status == status) for log in logs):
                total = self.pipe.size * len(logs)
                lines.append(f"  {count:,} of {total:,} results are {status}: see their notes.")
        return "\n".join([*lines, *(f"  {remark}" for remark in self.remarks)])
