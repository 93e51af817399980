"""Each segment's expected failures, and how they are summed and set against the record."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from affect.common.account import Result
from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import (
    Message,
    Remedy,
    conflict_error,
    missing_error,
    range_error,
    unknown,
)
from affect.common.notes import Note, RowLog
from affect.common.numbers import as_numbers
from affect.common.outcomes import OUTCOMES, check_outcome
from affect.common.results import LoggedResult
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult
from affect.pipe import Pipe
from affect.pipe.origin import RowNames
from affect.studies.account import outlined
from affect.studies.fleet.account import SegmentsAccount, TotalsAccount
from affect.studies.fleet.grouping import ALL, Groups, group_rows
from affect.studies.fleet.poisson import PoissonComparison, compare_counts

Observed = ArrayLike | Mapping[str, float]
_Caveats = list[list[Message]]

_MOST_NAMED_CHARACTERS = 300
PER_YEAR = Note(
    "for one year",
    "No years were given, so the expected numbers are for one year.",
    kind="assumed",
    field="years",
)


@dataclass(frozen=True, kw_only=True, repr=False)
class FleetResult(LoggedResult):
    """The expected leaks and ruptures on each segment, as :func:`expected_failures` returns them.

    Arrays are one-dimensional, with NaN for segments that are left out. :meth:`totals` sums them,
    and :meth:`largest` finds the segments that matter most.

    Attributes
    ----------
    frequency
        The :class:`FrequencyResult` that they come from.
    labels
        Each segment's name.
    exposure_km_yr
        Each segment's length times its years.
    per_year
        True if no years were given, so that the numbers are for one year.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    frequency: FrequencyResult
    labels: TextArray
    exposure_km_yr: FloatArray
    per_year: bool
    log: RowLog

    _account = SegmentsAccount

    @property
    def pipe(self) -> Pipe:
        """The segments."""
        return self.frequency.pipe

    @property
    def expected_leaks(self) -> FloatArray:
        """The expected number of leaks on each segment, over its years."""
        return np.ravel(self.frequency.leak_per_km_yr) * self.exposure_km_yr

    @property
    def expected_ruptures(self) -> FloatArray:
        """The expected number of ruptures on each segment, over its years."""
        return np.ravel(self.frequency.rupture_per_km_yr) * self.exposure_km_yr

    @property
    def expected_failures(self) -> FloatArray:
        """The expected number of leaks and ruptures together on each segment, over its years."""
        return self.expected_leaks + self.expected_ruptures

    def largest(self, count: int = 10, *, outcome: str = "rupture") -> NDArray[np.intp]:
        """The indexes of the ``count`` segments with the most expected failures, largest first.

        They are ranked by ``outcome``, which is ``"leak"``, ``"rupture"`` or ``"total"``.
        """
        check_outcome(outcome)
        if count < 1:
            raise range_error(f"ask for 1 or more of the largest segments, not {count}", "count")
        expected = self._expected()[outcome]
        counted = np.flatnonzero(~self.log.refused)
        return counted[np.argsort(-expected[counted], kind="stable")[:count]]

    def totals(
        self,
        by: ArrayLike | None = None,
        *,
        observed_leaks: Observed | None = None,
        observed_ruptures: Observed | None = None,
    ) -> FleetTotals:
        """Sums over all segments, and over groups of them.

        Parameters
        ----------
        by
            ``"diameter-band"``, the name of a field or of any column of the pipes' file, in
            upper or lower case, or a label for each segment.
        observed_leaks, observed_ruptures
            Failures recorded over the same years: one count for the whole network, a count for
            each segment, or a mapping from group to count. By default, the file's columns of
            these names, if it has them.

        Returns
        -------
        FleetTotals
            An entry for each group, and a last one for all the segments.
        """
        groups = group_rows(self.pipe, by)
        left_out, length_km = self.log.refused, np.ravel(self.pipe.length_km)
        counted = groups.count(~left_out)
        notes: _Caveats = [[] for _ in groups.names]
        unconverged = Message("Unconverged", kind="unconverged")
        self._note_rows(notes, groups, self.status == "unconverged", unconverged)
        if alike := " and ".join(map(repr, groups.lookalikes())):
            sentence = f"Groups {alike} are summed apart: if they are one, spell them alike."
            notes[-1].append(Message(sentence, field="by", warning=True))

        def expected(values: FloatArray) -> FloatArray:
            return np.where(counted > 0, groups.sum(values, ~left_out), np.nan)

        def error(per_km_yr: FloatArray) -> FloatArray:
            # Bounds add; the standard errors of independent estimates add in quadrature.
            power = 1 if self.frequency.method == "quadrature" else 2
            return expected((np.ravel(per_km_yr) * self.exposure_km_yr) ** power) ** (1 / power)

        def compared(name: str, given: Observed | None, mean: FloatArray) -> Any:
            if given is None and (given := self._counts_in_file(name, notes)) is None:
                return None
            return compare_counts(self._observed(name, given, groups, notes), mean)

        leaks, ruptures = expected(self.expected_leaks), expected(self.expected_ruptures)
        against_leaks = compared("observed_leaks", observed_leaks, leaks)
        against_ruptures = compared("observed_ruptures", observed_ruptures, ruptures)
        basis = [PER_YEAR.message()] if self.per_year else []
        return FleetTotals(
            model=self.frequency.model.name,
            per_year=self.per_year,
            group=groups.names,
            segments=counted,
            length_km=groups.sum(length_km, ~left_out),
            exposure_km_yr=groups.sum(self.exposure_km_yr, ~left_out),
            expected_leaks=leaks,
            expected_ruptures=ruptures,
            expected_leaks_error=error(self.frequency.leak_error_per_km_yr),
            expected_ruptures_error=error(self.frequency.rupture_error_per_km_yr),
            left_out=groups.count(left_out),
            left_out_km=groups.sum(length_km, left_out & np.isfinite(length_km) & (length_km > 0)),
            left_out_rows=groups.listed(self._places, left_out),
            leaks=against_leaks,
            ruptures=against_ruptures,
            notes=np.array([" ".join(dict.fromkeys(basis + own)) for own in notes], dtype=object),
            caveats=tuple(dict.fromkeys(notes[-1])),
            fleet=self,
            options={
                "by": by,
                "observed_leaks": observed_leaks,
                "observed_ruptures": observed_ruptures,
            },
        )

    def result_columns(self) -> Columns:
        """The frequencies, the expected numbers, and each segment's share of their sums."""
        values = self.frequency.result_columns()
        del values["status"], values["notes"]
        values |= {
            "exposure_km_yr": self.exposure_km_yr,
            "expected_leaks": self.expected_leaks,
            "expected_ruptures": self.expected_ruptures,
            "expected_failures": self.expected_failures,
        }
        for outcome, expected in self._expected().items():
            values[f"{outcome}_share"] = expected / (np.nansum(expected) or np.nan)
        return values | {"status": self.status, "notes": self.notes}

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def _expected(self) -> dict[str, FloatArray]:
        values = (self.expected_leaks, self.expected_ruptures, self.expected_failures)
        return dict(zip(OUTCOMES, values, strict=True))

    @cached_property
    def _places(self) -> TextArray:
        """The labels, with the line beside each id, since ids need not be unique."""
        if (origin := self.pipe.origin) is None:
            return self.labels
        places, is_id = self.labels.copy(), self.labels == np.ravel(origin.ids).astype(object)
        lines = RowNames(origin.table.line_word, np.ravel(origin.lines)[is_id]).labels()
        places[is_id] += " (" + lines + ")"
        return places

    def _note_rows(self, notes: _Caveats, groups: Groups, where: Any, what: Message) -> None:
        for lines, rows in zip(notes, groups.listed(self._places, where), strict=True):
            if rows:
                lines.append(what.saying(f"{what}: {rows}."))

    def _counts_in_file(self, name: str, notes: _Caveats) -> FloatArray | None:
        """Each segment's count, unless the file has none or they are for another exposure."""
        if (origin := self.pipe.origin) is None or name not in origin.table:
            return None
        if self.per_year:
            why, remedies = "no years say how long they cover", [Remedy("fill", {"years": None})]
        elif any(field in origin.table for field in origin.changed & {"years", "length_km"}):
            why, remedies = "the file's years or lengths were replaced", []
        else:
            return np.ravel(origin.values(name))
        sentence = f"The file's {name} are not compared, since {why}."
        notes[-1].append(Message(sentence, kind="ignored", field=name, remedies=remedies))
        return None

    def _observed(self, name: str, given: Observed, groups: Groups, notes: _Caveats) -> FloatArray:
        """The count for each group, NaN where it is not known, adding any caveats to ``notes``."""
        if self.per_year:
            raise missing_error(
                f"{name} can be compared only over known years: give the years",
                "years",
                Remedy("fill", {"years": None}),
            )
        left_out = self.log.refused
        if isinstance(given, Mapping) or np.ndim(given) == 0:
            counts = _by_group(name, given if isinstance(given, Mapping) else {ALL: given}, groups)
            for group in np.flatnonzero((groups.count(left_out) > 0) & ~np.isnan(counts)):
                notes[group].append(Message("The observed count may include the rows left out."))
            return counts
        counts = as_numbers(name, given).ravel()
        if counts.size != left_out.size:
            raise conflict_error(
                f"{name} has {counts.size} values for {left_out.size} segments", name
            )
        usable = _is_count(counts)
        self._note_rows(
            notes,
            groups,
            ~usable & ~left_out,
            Message(f"No whole number of {name} for", kind="missing", field=name),
        )
        uncounted = left_out & usable & (counts > 0)
        self._note_rows(
            notes,
            groups,
            uncounted,
            Message(f"Left out with their {name}", kind="ignored", field=name),
        )
        sums = groups.sum(np.where(usable, counts, np.nan), ~left_out)
        return np.where(groups.count(~left_out) > 0, sums, np.nan)

    def __repr__(self) -> str:
        return repr(self.totals()).replace("FleetTotals", "FleetResult", 1)


@dataclass(frozen=True, kw_only=True, repr=False)
class FleetTotals(Result):
    """A network's expected failures, summed by group, as :meth:`FleetResult.totals` returns them.

    Each array has an entry for each group, and a last one, ``all``, for the whole network.

    Attributes
    ----------
    model
        The model's name.
    per_year
        True if no years were given, so that the numbers are for one year.
    group, segments, length_km, exposure_km_yr
        Each group's name, and the number, length and exposure of the segments in its sums.
    expected_leaks, expected_ruptures
        The expected numbers of failures over that exposure.
    expected_leaks_error, expected_ruptures_error
        Numerical error only: a bound for quadrature, and one standard error for Monte Carlo.
    left_out, left_out_km, left_out_rows
        How many segments are not in the sums, their length as far as it is known, and their names.
    leaks, ruptures
        The ``observed`` count, its ``ratio`` to the expected with an exact 95% Poisson interval
        (``ratio_low``, ``ratio_high``), and a two-sided ``p_value``. None with no observed counts.
    notes
        Cautions about each group's sums, as text.
    caveats
        The cautions about the whole network, as messages.
    fleet, options
        The :class:`FleetResult` that was summed, and the arguments of its ``totals``.
    """

    model: str
    per_year: bool
    group: TextArray
    segments: NDArray[np.int64]
    length_km: FloatArray
    exposure_km_yr: FloatArray
    expected_leaks: FloatArray
    expected_ruptures: FloatArray
    expected_leaks_error: FloatArray
    expected_ruptures_error: FloatArray
    left_out: NDArray[np.int64]
    left_out_km: FloatArray
    left_out_rows: TextArray
    leaks: PoissonComparison | None
    ruptures: PoissonComparison | None
    notes: TextArray
    caveats: tuple[Message, ...] = ()
    fleet: FleetResult | None = None
    options: Mapping[str, Any] = dataclasses.field(default_factory=dict)

    _account = TotalsAccount

    @property
    def pipe(self) -> Pipe:
        """The segments that were summed."""
        assert self.fleet is not None
        return self.fleet.pipe

    @property
    def expected_failures(self) -> FloatArray:
        """The expected number of leaks and ruptures together in each group."""
        return self.expected_leaks + self.expected_ruptures

    def summary(self) -> list[Message]:
        """What a reader of the total should know: its caveats, and the segments it leaves out."""
        if not (count := self.left_out[-1]):
            return list(self.caveats)
        named = self.left_out_rows[-1]
        if len(named) > _MOST_NAMED_CHARACTERS:
            named = "the table of segments lists them"
        sentence = f"The total leaves out {count:,} of {count + self.segments[-1]:,} segments"
        return [*self.caveats, Message(f"{sentence}: {named}.", kind="ignored")]

    def own_columns(self) -> Columns:
        """The table that :func:`result_table` gives: a row for each group."""
        return self.columns()

    def columns(self) -> Columns:
        sums = ("segments", "length_km", "exposure_km_yr")
        expected = ("expected_leaks", "expected_ruptures", "expected_failures")
        errors = ("expected_leaks_error", "expected_ruptures_error")
        values = {"group": self.group, "model": np.full(self.group.size, self.model, object)}
        values |= {name: getattr(self, name) for name in (*sums, *expected, *errors)}
        exposure_km_yr = np.where(self.exposure_km_yr > 0, self.exposure_km_yr, np.nan)
        for outcome, name in zip(OUTCOMES, expected, strict=True):
            values[f"mean_{outcome}_per_km_yr"] = values[name] / exposure_km_yr
        for outcome, comparison in (("leak", self.leaks), ("rupture", self.ruptures)):
            if comparison is not None:
                statistics = comparison._asdict()
                values[f"observed_{outcome}s"] = statistics.pop("observed")
                values |= {f"{outcome}_{name}": value for name, value in statistics.items()}
        last = ("left_out", "left_out_km", "left_out_rows", "notes")
        return values | {name: getattr(self, name) for name in last}

    __repr__ = outlined


def _is_count(values: FloatArray) -> Any:
    return np.isfinite(values) & (values >= 0) & (values == np.round(values))


def _by_group(name: str, given: Mapping[str, Any], groups: Groups) -> FloatArray:
    position = {group: index for index, group in enumerate(groups.names)}
    counts = np.full(groups.names.size, np.nan)
    for group, count in given.items():
        if str(group) not in position:
            raise unknown("group", group, position, field=name)
        if not _is_count(number := as_numbers(name, count)):
            raise range_error(f"{name} must be a whole number, 0 or more, not {count}", name)
        counts[position[str(group)]] = number
    if ALL not in given and counts.size > 1:
        counts[-1] = counts[:-1].sum()
    return counts
