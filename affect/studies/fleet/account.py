"""What there is to say of a network's segments, and of their totals."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from affect.common.account import Account, Card, Plot, Section
from affect.common.notes import RowLog, attributed
from affect.common.rows import Rows, join_rows
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult
from affect.frequency.account import sampling_notes, span
from affect.pipe import Pipe
from affect.studies.account import StudyAccount

if TYPE_CHECKING:
    from affect.studies.fleet.result import FleetResult, FleetTotals

_EXPECTED = ("expected_leaks", "expected_ruptures")
_KINDS = ("leaks", "ruptures")
_LARGEST_LISTED = 5
_SIGNIFICANT = 0.05


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class _NetworkAccount(StudyAccount[Any]):
    """``rank_by`` is the outcome by which the largest segments are found."""

    rank_by: str = "rupture"

    subject = "Expected failures from external interference"

    @property
    def fleets(self) -> Sequence[FleetResult]:
        """Each model's segments."""
        raise NotImplementedError

    @property
    def sums(self) -> Sequence[FleetTotals]:
        """Each model's totals."""
        raise NotImplementedError

    @property
    def pipe(self) -> Pipe:
        return self.fleets[0].pipe

    def frequencies(self) -> list[FrequencyResult]:
        return [fleet.frequency for fleet in self.fleets]

    def named_logs(self) -> Mapping[str, RowLog]:
        return {fleet.frequency.model.name: fleet.log for fleet in self.fleets}

    def headline(self) -> str:
        if not self.computed():
            return "No segment could be counted, so there is no total."
        leaks, ruptures, exposure = (card.value for card in self.cards())
        left_out = max(totals.left_out[-1] for totals in self.sums)
        but = f", not counting {left_out:,} left out" if left_out else ""
        expected = (
            f"{self.scope('segments')}, {leaks} leaks and {ruptures} ruptures are expected in "
            f"{exposure} km yr{but}."
        )
        sentences = [expected, *(s for kind in _KINDS for s in self._doubts(kind))]
        if any(log.unconverged.any() for log in self.logs.values()):
            sentences.append("Some segments are unconverged, so the sums are rough.")
        return " ".join(sentences)

    def cards(self) -> list[Card]:
        exposure = span([totals.exposure_km_yr[-1] for totals in self.sums], ",.7g")
        return [
            *(Card(f"Expected {kind}", self._expected(kind)) for kind in _KINDS),
            Card("Exposure", exposure, "km yr"),
        ]

    def _expected(self, kind: str) -> str:
        """The network's sum. Where sampling saw none, the sum of the segments' upper bounds."""
        if not self._unseen(kind):
            return span([getattr(totals, f"expected_{kind}")[-1] for totals in self.sums], ".4g")
        names = [f"{kind.removesuffix('s')}{part}_per_km_yr" for part in ("", "_error")]
        most = (
            np.nansum([np.ravel(getattr(fleet.frequency, n)) * fleet.exposure_km_yr for n in names])
            for fleet in self.fleets
        )
        return f"under {max(most):.2g}"

    def _unseen(self, kind: str) -> bool:
        sums = (getattr(totals, f"expected_{kind}")[-1] for totals in self.sums)
        return self.frequencies()[0].method == "monte-carlo" and 0 in sums

    def _doubts(self, kind: str) -> Iterator[str]:
        """Whether sampling saw none, and how the record compares, in all and where it is worst."""
        if self._unseen(kind):
            yield f"Sampling saw no {kind}, so that is only an upper bound."
        if getattr(self.sums[0], kind) is None:
            return
        ratios, p_values = (
            np.array([getattr(getattr(totals, kind), name) for totals in self.sums])
            for name in ("ratio", "p_value")
        )
        surprise = np.where(ratios >= 0, p_values, 1).min(axis=0)
        worst, last = int(np.argmin(surprise[:-1])) if surprise.size > 1 else 0, surprise.size - 1
        for at in dict.fromkeys([last, worst if surprise[worst] < _SIGNIFICANT else last]):
            if (ratios[:, at] >= 0).any():
                where = "" if at == last else f" in {self.sums[0].group[at]}"
                chance = "beyond" if surprise[at] < _SIGNIFICANT else "within"
                yield (
                    f"Observed {kind}{where} are {span(ratios[:, at], '.3g')} times those "
                    f"expected, which is {chance} chance."
                )

    def plot_of(self, result: Any, title: str | None) -> Plot | None:
        totals = next(t for t, own in zip(self.sums, self.results, strict=True) if own is result)
        return Plot("plot_fleet", totals, title=title) if totals.segments[-1] else None

    def remarks(self) -> list[str]:
        caveats = attributed({totals.model: totals.summary() for totals in self.sums})
        return [*super().remarks(), *sampling_notes(self.frequencies()), *caveats]

    def method(self) -> list[str]:
        expected = (
            "A segment's expected failures are its frequencies times its length and its years "
            "(Lyons thesis, 8.1). Observed counts are set against them as Poisson counts."
        )
        return [*super().method(), expected]

    def arguments(self) -> Mapping[str, Any]:
        return {**super().arguments(), **self.sums[0].options}


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class SegmentsAccount(_NetworkAccount):
    """Every segment, or each model's ``top`` few. The plot is of ``totals``, if they are given."""

    top: int | None = None
    totals: Sequence[FleetTotals] = ()

    @property
    def fleets(self) -> Sequence[FleetResult]:
        return self.results

    @cached_property
    def sums(self) -> Sequence[FleetTotals]:
        return self.totals or [fleet.totals() for fleet in self.fleets]

    def table(self) -> Rows:
        if self.top is None:
            return super().table()
        left_out = np.array([totals.left_out_rows[-1] for totals in self.sums], object)
        added = {"left_out_of_total": np.tile(left_out, self.pipe.size)}
        return self._ranked(join_rows(super().table(), [added]), self.top)

    def short_table(self) -> Rows:
        names = [*self.model_column, "exposure_km_yr", *_EXPECTED, f"{self.rank_by}_share"]
        if self.top is None:
            return self.brief([*names, "status"])
        return self._ranked(self.brief(names), self.top)

    def _ranked(self, table: Rows, count: int) -> Rows:
        """Each model's largest segments, from a table with a row for each segment and model."""
        largest = [fleet.largest(count, outcome=self.rank_by) for fleet in self.fleets]
        order = np.concatenate([rows * len(largest) + model for model, rows in enumerate(largest)])
        return replace(table, size=order.size, take=lambda name, at: table.take(name, order[at]))


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class TotalsAccount(_NetworkAccount):
    """A row for each group and model, with the notes and refusals of the segments."""

    @property
    def fleets(self) -> Sequence[FleetResult]:
        return [totals.fleet for totals in self.results if totals.fleet is not None]

    @property
    def sums(self) -> Sequence[FleetTotals]:
        return self.results

    def table(self) -> Rows:
        return Account.table(self)

    def columns_of(self, result: FleetTotals) -> Columns:
        return result.columns()

    def short_table(self) -> Rows:
        sampled = self.frequencies()[0].method == "monte-carlo"
        errors = [f"{name}_error" for name in _EXPECTED if sampled]
        counts = ["group", *self.model_column, "segments", "left_out", "exposure_km_yr"]
        return self.table().select([*counts, *_EXPECTED, *errors])

    def sections(self) -> list[Section]:
        """Observed against expected counts, and one model's largest segments."""
        heading = "observed over expected, with the ratio's 95% interval"
        sections = [
            Section(f"{kind.capitalize()} {heading}", table=self._comparison(kind), place="screen")
            for kind in _KINDS
            if getattr(self.result, kind) is not None
        ]
        if len(self.results) == 1 and self.result.segments[-1] > 1:
            largest = SegmentsAccount(self.fleets, top=_LARGEST_LISTED, rank_by=self.rank_by)
            noun = "failure" if self.rank_by == "total" else self.rank_by
            heading = f"Largest shares of the expected {noun}s"
            sections.append(Section(heading, table=largest.short_table(), place="screen"))
        return [*sections, *super().sections()]

    def _comparison(self, kind: str) -> Rows:
        tables = [
            {name: np.full(totals.group.size, totals.model, object) for name in self.model_column}
            | {"expected": getattr(totals, f"expected_{kind}")}
            | {n.replace("_", " "): cells for n, cells in getattr(totals, kind)._asdict().items()}
            for totals in self.sums
        ]
        return join_rows({"group": self.result.group}, tables)
