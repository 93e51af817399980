"""The result of scoring models on real failures."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any, Literal, get_args

import numpy as np
from numpy.typing import ArrayLike

from affect.common.account import Plot, Result, Section
from affect.common.arrays import BoolArray, FloatArray
from affect.common.errors import Message, missing_error, range_error, unknown
from affect.common.notes import RowLog
from affect.common.results import with_status
from affect.common.rows import Rows, as_rows, formatted
from affect.common.tabular import Columns, ColumnTable, listing
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount
from affect.settings import Settings
from affect.studies.fleet.grouping import group_rows
from affect.studies.score.statistics import auc, share_interval

BAND_EDGES: tuple[float, ...] = (0.1, 0.2, 0.3, 0.4, 0.7)
BASELINE = "design factor alone"

_Row = dict[str, Any]
View = Literal["failures", "summary", "calibration"]

_MEANING = Message(
    "The ratio is ruptures over those expected, with its 95% interval. The AUC is the chance that "
    "a rupture was ranked above a leak, so 0.5 is guessing. This tests the split between leaks and "
    "ruptures, and not how often pipes fail."
)
_MEANING_IN_FILES = Message(
    "The Brier score is the mean squared error of the predicted shares, so lower is better. The "
    "AUC gain is a row's AUC less the first model's. Each error is one standard error.",
    label="files add Brier scores and errors",
)
_SUMMARY_FORMATS = {"expected_ruptures": ".1f"}
_SUMMARY_FORMATS |= dict.fromkeys(("ratio", "ratio_low", "ratio_high", "auc"), ".2f")
_BAND_FORMATS = dict.fromkeys(
    ("predicted_share", "observed_share", "observed_low", "observed_high"), ".2f"
)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ScoresAccount(PipeAccount["Scores"]):
    """The ``view`` chooses the table: the ``"failures"``, ``"summary"`` or ``"calibration"``.

    By default, files list the failures and people see the summary. ``by`` and ``edges`` are as in
    :meth:`Scores.calibration`.
    """

    view: View | None = None
    by: ArrayLike | None = None
    edges: Sequence[float] = BAND_EDGES

    subject = "Models scored against failed pipes"

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.view not in (None, *get_args(View)):
            raise unknown("view", self.view, get_args(View))

    def named_logs(self) -> Mapping[str, RowLog]:
        return self.result.logs

    def headline(self) -> str:
        scores = self.result
        if not self.computed():
            return "No failure could be scored."
        expected = (f"{np.nansum(p):,.1f} by {name}" for name, p in scores.rupture_share.items())
        return (
            f"Of {scores.scored.sum():,} failures, {scores.ruptured[scores.scored].sum():,} "
            f"ruptured, against an expected {', '.join(expected)}."
        )

    def table(self) -> Rows:
        if self.view == "calibration":
            return as_rows(self.result.calibration(self.by, edges=self.edges))
        return as_rows(self.result.summary(self.by)) if self.view == "summary" else super().table()

    def short_table(self) -> Rows:
        if self.view == "failures" or not self.computed():
            return self.brief(["model", "scored_as", "rupture_share", "status"])
        if self.view == "calibration":
            return _shown(self.table(), _BAND_FORMATS)
        return _shown(self.result.summary(self.by), _SUMMARY_FORMATS)

    def sections(self) -> list[Section]:
        if self.view in ("failures", "calibration"):
            return []
        bands = _shown(self.result.calibration(self.by, edges=self.edges), _BAND_FORMATS)
        section = Section("By predicted share of ruptures", table=bands)
        if len(self.logs) > 1 or self.by is not None:
            return [section]
        return [section._replace(table=bands.select(bands.names[1:]), place="screen")]

    def plot(self) -> Plot:
        return Plot("plot_scores", self.result, self.by, edges=self.edges, title=self.title)

    def remarks(self) -> list[str]:
        meanings = [_MEANING, _MEANING_IN_FILES] if self.view == "summary" else [_MEANING]
        return [*super().remarks(), *self.result.remarks, *(meanings if self.computed() else [])]

    def settings(self) -> Mapping[str, Settings]:
        return self.result.models

    def arguments(self) -> Mapping[str, Any]:
        shown = {"by": self.by, "edges": list(self.edges)}
        return {"seed": self.result.seed, **shown, **self.pipe_arguments()}


def _shown(table: Rows | ColumnTable, formats: Mapping[str, str]) -> Rows:
    names = ("group", "model", "band", "failures", "ruptures", *formats)
    return formatted(as_rows(table).select(names), formats)


@dataclass(frozen=True, kw_only=True, repr=False)
class Scores(Result):
    """Models' predictions for failed pipes beside what happened, from :func:`score_models`.

    As a table it has a row for each model and failure. :meth:`summary` and :meth:`calibration`
    add them up.

    Attributes
    ----------
    pipe, ruptured
        The failed pipes as a flat batch, and whether each ruptured.
    scored
        Which rows count. The others were refused by some model, or have no outcome.
    rupture_share
        By model: the chance that each failure is a rupture, and NaN where it is not scored.
    logs
        By model: each row's notes, or why it was refused.
    remarks
        What to bear in mind when reading these models against one another.
    models, seed
        Each model by its name, and the seed of any that samples.
    """

    pipe: Pipe
    ruptured: BoolArray
    scored: BoolArray
    rupture_share: Mapping[str, FloatArray]
    logs: Mapping[str, RowLog]
    remarks: tuple[Message, ...]
    models: Mapping[str, Settings] = field(default_factory=dict)
    seed: int = 0

    _account = ScoresAccount

    def summary(self, by: ArrayLike | None = None) -> ColumnTable:
        """Score each model: does it expect the right number of ruptures, and in the right pipes?

        Parameters
        ----------
        by
            A column of the file, ``"diameter-band"``, or a label for each pipe. Each group then
            has its own rows, before those of ``all``.

        Returns
        -------
        A table with a row for each model, and one for the design factor alone as a yardstick:

        - ``failures``, ``ruptures`` and ``expected_ruptures``, which is the sum of the shares.
        - ``ratio`` of ruptures to those expected, with ``ratio_low`` and ``ratio_high`` from the
          95% Clopper-Pearson interval. That is a little wide, since the shares differ.
        - ``brier_score``, the mean squared error of the shares. Lower is better.
        - ``auc``, the chance that a rupture had a higher share than a leak: 0.5 is guessing.
          ``auc_gain`` is over the first model. Each has DeLong's standard error.
        """
        rows = []
        for group, members in self._groups(by):
            happened = self.ruptured[members]
            ranked = {name: share[members] for name, share in self.rupture_share.items()}
            first = next(iter(ranked.values()))
            for name, values in [*ranked.items(), (BASELINE, self.pipe.design_factor[members])]:
                shares = values if name in ranked else np.full(values.size, np.nan)
                area, gain = auc(values, happened), auc(values, happened, less=first)
                ranking = ("auc", "auc_error", "auc_gain", "auc_gain_error")
                rows.append(
                    {**group, "model": name, **_counts(shares, happened)}
                    | {"brier_score": np.mean(np.square(shares - happened))}
                    | dict(zip(ranking, (*area, *gain), strict=True))
                )
        return _table(rows)

    def calibration(
        self, by: ArrayLike | None = None, *, edges: Sequence[float] = BAND_EDGES
    ) -> ColumnTable:
        """Sort the failures into bands of predicted rupture share, and see how many ruptured.

        Parameters
        ----------
        by
            As for :meth:`summary`.
        edges
            The shares, between 0 and 1, at which one band ends and the next begins.

        Returns
        -------
        ColumnTable
            A row for each model and band that has failures. It has the counts and ratio of
            :meth:`summary`, the mean ``predicted_share``, and the ``observed_share`` with its 95%
            interval, ``observed_low`` to ``observed_high``.
        """
        limits, rows = _checked_limits(edges), []
        for group, members in self._groups(by):
            for name, share in self.rupture_share.items():
                band_of = np.digitize(share, limits[1:-1])
                for band, (low, high) in enumerate(pairwise(limits)):
                    if (inside := members & (band_of == band)).any():
                        names = {**group, "model": name, "band": f"{low:g} to {high:g}"}
                        found = share[inside], self.ruptured[inside]
                        rows.append(names | _shares(*found) | _counts(*found))
        return _table(rows)

    def _groups(self, by: ArrayLike | None) -> Iterator[tuple[_Row, BoolArray]]:
        """Each group's cell in a table, if there are groups, and its scored rows."""
        if not self.scored.any():
            raise missing_error("no failure could be scored: see each row's notes", "pipe")
        groups = group_rows(self.pipe, by)
        for position, name in enumerate(groups.names[:-1]):
            if (members := self.scored & (groups.member == position)).any():
                yield {"group": name}, members
        yield {} if by is None else {"group": groups.names[-1]}, self.scored

    def added_columns(self) -> list[Columns]:
        """For each model, the columns that the calculation adds to the input."""
        observed = np.where(self.scored, np.where(self.ruptured, "rupture", "leak"), "")
        return [
            with_status(
                {
                    "model": np.array(name, object),
                    "scored_as": observed.astype(object),
                    "rupture_share": share,
                },
                self.logs[name],
            )
            for name, share in self.rupture_share.items()
        ]

    def result_columns(self) -> Columns:
        """The columns to put after the input's, with each failure's models together."""
        parts = self.added_columns()
        return {name: np.stack([part[name] for part in parts], 1).ravel() for name in parts[0]}

    def columns(self) -> Columns:
        count = len(self.rupture_share)
        pipes = {name: np.repeat(cells, count) for name, cells in self.pipe.columns().items()}
        return pipes | self.result_columns()

    def __repr__(self) -> str:
        heading = f"Scores on {self.scored.sum():,} of {self.scored.size:,} failures"
        table = self.summary().columns() if self.scored.any() else {}
        shown = ("model", "ruptures", "expected_ruptures", "auc")
        return "\n  ".join([heading, *listing({n: table[n] for n in shown if n in table})])


def _shares(predicted: FloatArray, happened: BoolArray) -> _Row:
    low, high = share_interval(int(happened.sum()), happened.size)
    return {
        "predicted_share": predicted.mean(),
        "observed_share": happened.mean(),
        "observed_low": low,
        "observed_high": high,
    }


def _counts(predicted: FloatArray, happened: BoolArray) -> _Row:
    mean, observed, low, high = _shares(predicted, happened).values()
    scale = mean if mean > 0 else math.nan
    return {
        "failures": happened.size,
        "ruptures": int(happened.sum()),
        "expected_ruptures": predicted.sum(),
        "ratio": observed / scale,
        "ratio_low": low / scale,
        "ratio_high": high / scale,
    }


def _checked_limits(edges: Sequence[float]) -> FloatArray:
    try:
        limits = np.array([0, *edges, 1], float)
    except (TypeError, ValueError):
        limits = np.zeros(2)
    if not np.all(np.diff(limits) > 0):
        raise range_error(f"the edges must rise, and lie between 0 and 1, not {edges!r}", "edges")
    return limits


def _table(rows: list[_Row]) -> ColumnTable:
    return ColumnTable(
        {
            name: np.array([row[name] for row in rows], object if isinstance(first, str) else None)
            for name, first in rows[0].items()
        }
    )
