"""A fitted model, with the evidence for each choice in it."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from affect.calibration.account import FitAccount, one_pipe
from affect.calibration.candidates import Candidate
from affect.calibration.cleaning import LeftOut
from affect.calibration.populations import Correlation, PopulationTest
from affect.calibration.records import DamageRecords
from affect.calibration.variables import SHORT, field_named
from affect.common.account import Result
from affect.common.arrays import FloatArray
from affect.common.errors import Message, message_of
from affect.common.outcomes import FREQUENCIES, outcome_column
from affect.common.tabular import Columns, Tabular, listing
from affect.frequency import FrequencyResult, failure_frequency
from affect.models import Model
from affect.pipe import Pipe

_PARAMETERS = ("shape", "scale", "log_mean", "log_sd")
_COLUMNS = {
    **dict.fromkeys(("variable", "fit"), object),
    "rank": int,
    "chosen": bool,
    "records": int,
    **dict.fromkeys(("family", "method"), object),
    **dict.fromkeys(("censored_below", *_PARAMETERS), float),
    **dict.fromkeys(("anderson_darling", "tail_anderson_darling"), float),
    "failure": object,
}


@dataclass(frozen=True, kw_only=True, repr=False)
class FitSpread(Tabular):
    """Predictions with one variable's fit changed at a time, as in thesis 7.6.

    Attributes
    ----------
    chosen
        The fitted model's own prediction.
    alternatives
        By variable and then by the name of the fit, the chosen ones included.
    """

    chosen: FrequencyResult
    alternatives: Mapping[str, Mapping[str, FrequencyResult]]

    def limits(self, variable: str, outcome: str = "total") -> tuple[FloatArray, FloatArray]:
        """The lowest and highest leak, rupture or total frequency over one variable's fits."""
        fitted = {SHORT[field]: field for field in self.alternatives}
        results = self.alternatives[field_named(variable, fitted)].values()
        name = outcome_column(outcome)
        frequencies = [getattr(result, name) for result in results]
        return np.min(frequencies, axis=0), np.max(frequencies, axis=0)

    def factor(self, variable: str, outcome: str = "total") -> FloatArray:
        """The highest frequency over the lowest among one variable's fits; NaN if that is 0."""
        low, high = self.limits(variable, outcome)
        return high / np.where(low > 0, low, np.nan)

    def columns(self) -> Columns:
        """One row for each fit and pipe."""
        pipe = self.chosen.pipe
        blocks = [
            pipe.columns()
            | {"variable": np.full(pipe.size, variable, object)}
            | {"fit": np.full(pipe.size, fit, object)}
            | {name: np.ravel(getattr(result, name)) for name in FREQUENCIES}
            for variable, results in self.alternatives.items()
            for fit, result in results.items()
        ]
        names = blocks[0] if blocks else ()
        return {name: np.concatenate([block[name] for block in blocks]) for name in names}

    def __repr__(self) -> str:
        heading = "FitSpread: highest over lowest total frequency, by the variable refitted"
        factors = {variable: self.factor(variable) for variable in self.alternatives}
        return "\n  ".join([heading, *listing(factors, ".2f")])


@dataclass(frozen=True, kw_only=True, repr=False)
class FitResult(Result):
    """The model that :func:`fit_model` fitted, with the evidence for each choice in it.

    As a table, it has one row for each candidate fit.

    Attributes
    ----------
    model
        The model of the chosen fits, with its sample sizes.
    records
        The :class:`DamageRecords` that it was fitted to.
    values, candidates, chosen
        By variable: the sample, every fit to it with the best first, and the fit in the model.
        A variable that was kept from the base model is in none of them.
    left_out
        The rows that were not used, by fit and reason.
    population_tests
        Kolmogorov-Smirnov and Mann-Whitney tests of whether plain gouges differ in size from
        gouges in dents (Lyons thesis, 6.2.4).
    notes
        What was assumed, and what deserves a look.
    correlations
        By the model's field, the correlation of gouges' lengths and depths: the number of
        ``gouges``, its ``value``, and its 95% interval from ``low`` to ``high``.
    options
        The arguments of :func:`fit_model` that made it.
    """

    model: Model
    records: DamageRecords
    values: Mapping[str, FloatArray]
    candidates: Mapping[str, Sequence[Candidate]]
    chosen: Mapping[str, Candidate]
    left_out: Sequence[LeftOut]
    population_tests: Sequence[PopulationTest]
    notes: Sequence[str]
    correlations: Mapping[str, Correlation] = dataclasses.field(default_factory=dict)
    options: Mapping[str, Any] = dataclasses.field(default_factory=dict)

    _account = FitAccount

    def spread(self, pipe: Pipe, *, executor: Executor | None = None) -> FitSpread:
        """Find how much the choice of fit changes a prediction (Lyons thesis, 7.6).

        Parameters
        ----------
        pipe
            One pipe or a batch.
        executor
            As for :func:`failure_frequency`.

        Returns
        -------
        FitSpread
            The frequencies per km·yr with each candidate fit in turn swapped into the model. Its
            ``limits(variable)`` are the lowest and highest, and ``factor(variable)`` their ratio.
        """
        predict = partial(failure_frequency, pipe, executor=executor)
        alternatives = {
            variable: {
                str(one.recipe): predict(self.model.replace(**{variable: one.distribution}))
                for one in candidates
                if not one.failure
            }
            for variable, candidates in self.candidates.items()
        }
        return FitSpread(chosen=predict(self.model), alternatives=alternatives)

    def columns(self) -> Columns:
        rows = [
            self._row(variable, rank, candidate)
            for variable, candidates in self.candidates.items()
            for rank, candidate in enumerate(candidates, start=1)
        ]
        return {
            name: np.array([row[name] for row in rows], kind) for name, kind in _COLUMNS.items()
        }

    def own_columns(self, pipe: Pipe | None = None) -> Columns:
        """A row for each candidate fit, with what it predicts for one ``pipe`` if that is given.

        Each prediction swaps that fit alone into the model. For a batch, use :meth:`spread`.
        """
        if pipe is None:
            return self.columns()
        columns, alternatives = self.columns(), self.spread(one_pipe(pipe)).alternatives
        fits = zip(columns["variable"], columns["fit"], strict=True)
        results = [alternatives[variable].get(fit) for variable, fit in fits]
        for name in FREQUENCIES:
            columns[name] = np.array([getattr(result, name, np.nan) for result in results])
        columns["failure"] = columns.pop("failure")
        return columns

    def mistakes(self) -> list[Message]:
        """The wrong cells that kept a record out of a fit, in row order. Blanks are not listed.

        Each message starts with its place, as in ``log.csv, line 7``, and has a kind and a field.
        """
        found = {
            (int(row), problem)
            for group in self.left_out
            for row, problem in zip(group.rows, group.problems, strict=False)
        }
        return [
            message_of(problem, "invalid").saying(f"{self.records.place(row)}: {problem}")
            for row, problem in sorted(found)
        ]

    def left_out_columns(self) -> Columns:
        """A table of the records left out, a row for each record and fit, with the reason."""
        records, groups = self.records, self.left_out
        rows = np.array([row for group in groups for row in group.rows], int)
        columns = {
            "line": rows + 1 if records.lines is None else records.lines[rows],
            "fault": records.fault[rows],
            "type": records.type[rows],
            "left_out_of": np.array([group.fit for group in groups for _ in group.rows], object),
            "reason": np.array([why for group in groups for why in group.reasons], object),
        }
        return {name: column[np.argsort(rows, kind="stable")] for name, column in columns.items()}

    def _row(self, variable: str, rank: int, candidate: Candidate) -> dict[str, Any]:
        recipe, fitted = candidate.recipe, candidate.distribution
        parameters = {} if fitted is None else fitted.parameters
        return {
            "variable": variable,
            "fit": str(recipe),
            "rank": rank,
            "chosen": candidate is self.chosen[variable],
            "records": self.values[variable].size,
            "family": recipe.family,
            "method": recipe.method,
            "censored_below": recipe.censored_below or np.nan,
            **{name: parameters.get(name, np.nan) for name in _PARAMETERS},
            "anderson_darling": candidate.anderson_darling,
            "tail_anderson_darling": candidate.tail_anderson_darling,
            "failure": candidate.failure,
        }

    def __repr__(self) -> str:
        lines = [f"FitResult {self.model.name!r}, from {self.records.name}"]
        for variable, candidate in self.chosen.items():
            fitted = self.model.distributions[variable].parameters
            parameters = ", ".join(f"{name} {value:.4g}" for name, value in fitted.items())
            lines.append(
                f"  {variable:<23} {self.values[variable].size:>5,} records  "
                f"{candidate.recipe!s:<17} {parameters}"
            )
        return "\n".join([*lines, *(f"  {note}" for note in self.notes)])
