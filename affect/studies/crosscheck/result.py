"""The outcome of a cross-check, and how its verdict is reached."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import product
from operator import itemgetter
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from affect.common.account import Result
from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message, range_error
from affect.common.notes import RowLog
from affect.common.tabular import Columns
from affect.frequency.case import PARTS
from affect.models import Model
from affect.pipe import Pipe
from affect.studies.crosscheck.account import CrossCheckAccount, Place, disagreement, summarise
from affect.studies.crosscheck.reported import NUMBER_COLUMNS, SUMS
from affect.studies.crosscheck.scores import (
    Bias,
    Estimates,
    chance_of_scatter,
    detectable,
    pool,
    z_limit,
)
from affect.studies.crosscheck.suspects import Suspect, find_suspects

Verdict = Literal["agree", "disagree", "inconclusive"]

FALSE_ALARM_RATE = 0.001
# A common factor does not fit if chance would leave so much scatter less often than this.
_LEAST_CHANCE = 0.001


def check_false_alarm_rate(rate: float) -> None:
    if not 0 < rate < 0.5:
        raise range_error(
            f"the false alarm rate must be above 0 and below 0.5, not {rate}", "false_alarm_rate"
        )


@dataclass(frozen=True, kw_only=True, repr=False)
class CrossCheck(Result):
    """The verdict on whether quadrature and Monte Carlo agree, with the z-scores behind it.

    :func:`crosscheck` and :func:`crosscheck_table` return it, with one row for each pipe and model.
    A z-score is Monte Carlo less quadrature, in standard errors; for few hits it comes from the
    exact Poisson tail. Two tests share ``false_alarm_rate`` equally. No single z-score may exceed
    ``z_limit``, and the mean difference of no pool of comparisons may have one over
    ``bias_z_limit``.

    It is true, as in ``assert check``, only if the verdict is ``agree``.

    Attributes
    ----------
    pipe, model, input_row
        Each row's pipe, its model's name, and its pipe's position in the input.
    incident_rate_per_km_yr
        Each row's rate of damage, which turns its probabilities into frequencies.
    comparisons
        Both methods' probabilities per incident, with their errors, by quantity: ``leak``,
        ``rupture`` and, where they are known, the four parts such as ``gouge_leak``.
    log
        The notes and refusals by row.
    source
        Where the Monte Carlo values came from, in words.
    false_alarm_rate
        The greatest probability that correct results are said to disagree.
    shared_draws
        Whether the rows reused the same random numbers, so that their errors do not average out.
    models
        Each :class:`Model` that was used, by name.
    remarks
        Cautions about the check as a whole.
    unread, contradictions
        The headers of columns that could be results and were not read; and what the table gives
        twice over and not alike, with the rows in which it does.
    other_models
        The models to try among the ``suspects``. By default, the named ones.
    numerics
        The tolerance and seed of our own sampling, if there was any.
    """

    pipe: Pipe
    model: TextArray
    input_row: NDArray[np.intp]
    incident_rate_per_km_yr: FloatArray
    comparisons: dict[str, Estimates]
    log: RowLog
    source: str
    false_alarm_rate: float
    shared_draws: bool = False
    models: Mapping[str, Model] = field(default_factory=dict)
    remarks: tuple[Message, ...] = ()
    unread: Sequence[str] = ()
    contradictions: Mapping[str, BoolArray] = field(default_factory=dict)
    other_models: Sequence[Model] = ()
    numerics: Mapping[str, Any] = field(default_factory=dict)

    _account = CrossCheckAccount
    # Input columns of these names are dropped, as they could be mistaken for quadrature's results.
    superseded_columns: ClassVar[tuple[str, ...]] = NUMBER_COLUMNS

    @cached_property
    def input_pipe(self) -> Pipe:
        """The pipes as they were given, flat and each once. ``input_row`` indexes them."""
        return self.pipe[np.unique(self.input_row, return_index=True)[1]]

    @property
    def logs(self) -> dict[str, RowLog]:
        """The notes and refusals of ``input_pipe``: a log for each model that ran on them all."""
        count = self.model.size // max(self.input_pipe.size, 1)
        parts = (slice(start, None, count) for start in range(count))
        return {self.model[part][0]: self.log.rearranged(itemgetter(part)) for part in parts}

    @property
    def worst_row(self) -> int:
        """The index of the computed row with the largest |z|."""
        return int(np.argmax(np.where(self.log.refused, -2, np.nan_to_num(self.largest_z, nan=-1))))

    @cached_property
    def verdict(self) -> Verdict:
        """``agree``, ``disagree``, or ``inconclusive`` if no value had samples enough to test."""
        if self.outliers.any() or self._shifted():
            return "disagree"
        return "agree" if any(c.tested.any() for c in self.comparisons.values()) else "inconclusive"

    @property
    def passed(self) -> bool:
        """Whether the verdict is ``agree``."""
        return self.verdict == "agree"

    @cached_property
    def suspects(self) -> list[Suspect]:
        """The single changes to our model that would give Monte Carlo's results, best first.

        Each numeric parameter of the model and a factor on each field of the pipe is fitted in
        turn. Each switch, each other named model and some well-known slips are tried as they are.
        A suspect has a ``field``, a ``description``, its fitted ``value`` and ``error``, and its
        ``chi_square`` on ``degrees_of_freedom``. Those of one ``group`` cannot be told apart.

        The list is empty if the two agree, or if no one change restores agreement by more than luck
        could. A suspect would explain the results, which does not show that it is their cause.
        """
        return find_suspects(self)

    def of_rows(self, rows: NDArray[np.intp]) -> CrossCheck:
        """The check of only the rows with these indices, with a verdict of its own."""
        return replace(
            self,
            pipe=self.pipe[rows],
            model=self.model[rows],
            input_row=np.arange(rows.size),
            incident_rate_per_km_yr=self.incident_rate_per_km_yr[rows],
            comparisons={name: c.take(rows) for name, c in self.comparisons.items()},
            log=self.log.rearranged(itemgetter(rows)),
            contradictions={text: wrong[rows] for text, wrong in self.contradictions.items()},
        )

    @cached_property
    def z(self) -> dict[str, FloatArray]:
        """The z-scores by quantity, positive where Monte Carlo is higher."""
        return {name: comparison.z for name, comparison in self.comparisons.items()}

    @property
    def z_leak(self) -> FloatArray:
        """Each row's z-score for leaks. NaN where there is nothing to score."""
        return self.z.get("leak", np.full(self.model.size, np.nan))

    @property
    def z_rupture(self) -> FloatArray:
        """Each row's z-score for ruptures. NaN where there is nothing to score."""
        return self.z.get("rupture", np.full(self.model.size, np.nan))

    @cached_property
    def largest_z(self) -> FloatArray:
        """Each row's largest |z|."""
        return np.fmax.reduce(np.abs(list(self.z.values())))

    @cached_property
    def z_limit(self) -> float:
        """The |z| that no single comparison may exceed. It rises with their number (Bonferroni)."""
        scored = np.count_nonzero(~np.isnan(list(self.z.values())))
        return z_limit(self.false_alarm_rate / 2, int(scored))

    @property
    def outliers(self) -> BoolArray:
        """Whether each row has a z-score beyond ``z_limit``."""
        return self.largest_z > self.z_limit

    @property
    def finest(self) -> dict[str, Estimates]:
        """The ``comparisons``, with leak and rupture split into any parts that are known."""
        known = {name for name, c in self.comparisons.items() if not np.isnan(c.hits).all()}
        split = {name for name in ("leak", "rupture") if known.issuperset(SUMS[name])}
        within = {part for name in {"leak", "rupture"} & known - split for part in SUMS[name]}
        return {name: c for name, c in self.comparisons.items() if name not in split | within}

    @property
    def distinct(self) -> dict[str, Estimates]:
        """The ``finest`` comparisons without the total, which shares samples with the others.

        These are pooled to look for a bias. The total is kept if nothing else could be tested, and
        an outcome stands for its parts if they are much less precise than it is.
        """
        others = {name: c for name, c in self.finest.items() if name != "total"}
        hits = {name: np.nansum(c.expected_hits) for name, c in self.comparisons.items()}
        for name in ("leak", "rupture"):
            parts = SUMS[name]
            if others.keys() >= set(parts) and hits[name] > 1.1 * sum(hits[p] for p in parts):
                others = {n: c for n, c in others.items() if n not in parts}
                others[name] = self.comparisons[name]
        return others if any(c.tested.any() for c in others.values()) else self.finest

    @property
    def biases(self) -> list[Bias]:
        """Monte Carlo's pooled relative difference: overall, by quantity, by model, and by both."""
        return list(self._pools)

    @cached_property
    def _pools(self) -> dict[Bias, BoolArray]:
        """Each of the ``biases``, and which of the ``distinct`` values it pools."""
        hits = np.array([c.hits for c in self.distinct.values()])
        expected = np.array([c.expected_hits for c in self.distinct.values()])
        poolable = np.array([c.poolable for c in self.distinct.values()])
        names = np.array(list(self.distinct), dtype=object)[:, np.newaxis]
        groups: dict[bytes, tuple[Bias, BoolArray]] = {}
        for model, name in product(["", *dict.fromkeys(self.model)], ["", *self.distinct]):
            members = poolable & ((names == name) | (not name))
            members &= (self.model == model) | (not model)
            if members.sum() > 1 and (key := members.tobytes()) not in groups:
                scope = " of ".join(filter(None, [name.replace("_", " "), model])) or "everything"
                counts = hits[members], expected[members]
                groups[key] = pool(scope, *counts, shared_draws=self.shared_draws), members
        return dict(groups.values())

    @property
    def bias_z_limit(self) -> float:
        """The |z| that none of the pooled ``biases`` may exceed."""
        return z_limit(self.false_alarm_rate / 2, len(self.biases))

    @property
    def biased(self) -> list[Bias]:
        """The pooled ``biases`` that are too large for chance, and are common to their values.

        A bias is common only if that one factor brings every value into agreement. The difference
        of a few rows from the rest is not, however far it moves the mean. The largest |z| is first.
        """
        return [] if self.only_outliers_differ else list(filter(self._is_common, self._shifted()))

    @cached_property
    def only_outliers_differ(self) -> bool:
        """Whether the ``outliers`` are at most a third of the rows, and the others agree."""
        others = np.flatnonzero(~self.outliers & ~np.isnan(self.largest_z))
        return 0 < 2 * self.outliers.sum() <= others.size and self.of_rows(others).passed

    def _is_common(self, bias: Bias) -> bool:
        factor = np.where(self._pools[bias], 1 + bias.relative, 1)
        values = zip(self.distinct.values(), factor, strict=True)
        z = np.concatenate([replace(c, quadrature=f * c.quadrature).z for c, f in values])
        return not (abs(z) > self.z_limit).any() and chance_of_scatter(z, 1) > _LEAST_CHANCE

    def _shifted(self) -> list[Bias]:
        found = [bias for bias in self.biases if abs(bias.z) > self.bias_z_limit]
        return sorted(found, key=lambda bias: -abs(bias.z))

    @property
    def detectable_error(self) -> dict[str, FloatArray]:
        """The relative error in one value that fails the check 99 times in 100. NaN if untested."""
        return {
            name: np.where(c.tested, c.expected_hits, np.nan) ** -0.5 * detectable(self.z_limit, 1)
            for name, c in self.distinct.items()
        }

    @property
    def detectable_bias(self) -> float:
        """The relative error in every value that fails the check 99 times in 100."""
        if not self.biases:
            return math.nan
        return float(detectable(self.bias_z_limit, self.biases[0].error))

    @property
    def row_verdict(self) -> TextArray:
        """Each row's ``agrees``, ``disagrees``, ``partly tested`` or ``untested``.

        A small difference that many rows share changes ``verdict``, but not this.
        """
        some = np.any([c.tested for c in self.comparisons.values()], axis=0)
        every = np.all([c.tested | c.both_zero for c in self.comparisons.values()], axis=0)
        words = ["disagrees", "agrees", "partly tested"]
        return np.select([self.outliers, some & every, some], words, "untested").astype(object)

    def summary(self, place: Place | None = None) -> list[str]:
        """State the verdict and the reasons for it, in sentences.

        ``place`` names a pipe from its position in the input. By default it is :meth:`Pipe.place`.
        """
        return summarise(self, place or self.input_pipe.place)

    def disagreements(self) -> Iterator[Message]:
        """A sentence for each of the ``outliers``, with its place and scores, the worst first."""
        rows = np.flatnonzero(self.outliers)
        worst_first = rows[np.argsort(-self.largest_z[rows], kind="stable")]
        return (disagreement(self, row) for row in worst_first.tolist())

    def result_columns(self) -> Columns:
        """The columns to put after the input's. Monte Carlo's start with ``mc_``."""
        rate = self.incident_rate_per_km_yr
        columns: Columns = {"model": self.model}
        for name, c in self.comparisons.items():
            if name not in PARTS:
                columns[f"{name}_per_km_yr"] = rate * c.quadrature
                columns[f"{name}_error_per_km_yr"] = rate * c.quadrature_error
                columns[f"mc_{name}_per_km_yr"] = rate * c.monte_carlo
                columns[f"mc_{name}_error_per_km_yr"] = rate * c.monte_carlo_error
        for name, c in self.comparisons.items():
            columns[f"p_{name}"] = c.quadrature
            columns[f"mc_p_{name}"] = c.monte_carlo
            columns[f"mc_p_{name}_error"] = c.monte_carlo_error
        columns |= {"z_leak": self.z_leak, "z_rupture": self.z_rupture}
        columns |= {f"z_{name}": z for name, z in self.z.items()}
        columns["largest_z"] = self.largest_z
        columns |= {"verdict": self.row_verdict, "status": self.log.status, "notes": self.log.text}
        return columns

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def __bool__(self) -> bool:
        # Without this, ``assert crosscheck(pipe)`` could never fail.
        return self.passed

    def __repr__(self) -> str:
        lines = [*self.summary(), *(note for note in self.remarks if note.warning)]
        if (refused := np.flatnonzero(self.log.refused)).size:
            lines.append(
                f"Refused: {refused.size:,} of {self.model.size:,} rows. "
                f"The first: {self.log.text[refused[0]]}."
            )
        return "\n".join(lines)
