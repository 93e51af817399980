"""Each segment's expected failures, and how they are summed and set against the record."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import InputError, unknown
from affect.common.notes import RowLog
from affect.common.outcomes import OUTCOMES, check_outcome
from affect.common.results import LoggedResult
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult
from affect.studies.fleet.grouping import ALL, Groups, group_rows
from affect.studies.fleet.poisson import compare_counts
from affect.studies.fleet.totals import FleetTotals

Observed = ArrayLike | Mapping[str, float]

PER_YEAR = "No years were given, so the expected numbers are for one year."


@dataclass(frozen=True, kw_only=True, repr=False)
class FleetResult(LoggedResult):
    """Expected numbers for each segment, in one dimension. NaN in the rows that are left out.

    :meth:`totals` sums them, and :meth:`largest` finds the segments that matter most.

    Attributes
    ----------
    frequency, labels
        The frequencies per km·yr that they come from, and each segment's name.
    exposure_km_yr
        Each segment's length times its years.
    per_year
        True if no years were given, so that the numbers are for one year.
    """

    frequency: FrequencyResult
    labels: TextArray
    exposure_km_yr: FloatArray
    per_year: bool
    log: RowLog

    @property
    def expected_leaks(self) -> FloatArray:
        """Leaks on each segment, over its years."""
        return np.ravel(self.frequency.leak_per_km_yr) * self.exposure_km_yr

    @property
    def expected_ruptures(self) -> FloatArray:
        """Ruptures on each segment, over its years."""
        return np.ravel(self.frequency.rupture_per_km_yr) * self.exposure_km_yr

    @property
    def expected_failures(self) -> FloatArray:
        """Leaks and ruptures together."""
        return self.expected_leaks + self.expected_ruptures

    def largest(self, count: int = 10, *, outcome: str = "rupture") -> NDArray[np.intp]:
        """The rows that add most to the expected ``leak``, ``rupture`` or ``total``, most first."""
        check_outcome(outcome)
        if count < 1:
            raise InputError(f"ask for 1 or more of the largest segments, not {count}")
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
            ``"diameter-band"``, the name of a column of the pipes, or a label for each segment.
        observed_leaks, observed_ruptures
            Failures recorded over the same years: one count for the whole network, a count for
            each segment, or a mapping from group to count.
        """
        groups = group_rows(self.frequency.pipe, by)
        left_out, length_km = self.log.refused, np.ravel(self.frequency.pipe.length_km)
        counted = groups.count(~left_out)
        notes = [[PER_YEAR] if self.per_year else [] for _ in groups.names]
        self._note_rows(notes, groups, self.status == "unconverged", "Unconverged")

        def expected(values: FloatArray) -> FloatArray:
            return np.where(counted > 0, groups.sum(values, ~left_out), np.nan)

        def error(per_km_yr: FloatArray) -> FloatArray:
            # Bounds add; the standard errors of independent estimates add in quadrature.
            power = 1 if self.frequency.method == "quadrature" else 2
            return expected((np.ravel(per_km_yr) * self.exposure_km_yr) ** power) ** (1 / power)

        def compared(name: str, given: Observed | None, mean: FloatArray) -> Any:
            if given is None:
                return None
            return compare_counts(self._observed(name, given, groups, notes), mean)

        leaks, ruptures = expected(self.expected_leaks), expected(self.expected_ruptures)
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
            left_out_rows=groups.listed(self.labels, left_out),
            leaks=compared("observed_leaks", observed_leaks, leaks),
            ruptures=compared("observed_ruptures", observed_ruptures, ruptures),
            notes=np.array([" ".join(dict.fromkeys(lines)) for lines in notes], dtype=object),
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
        return self.frequency.pipe.columns() | self.result_columns()

    def _expected(self) -> dict[str, FloatArray]:
        values = (self.expected_leaks, self.expected_ruptures, self.expected_failures)
        return dict(zip(OUTCOMES, values, strict=True))

    def _note_rows(self, notes: list[list[str]], groups: Groups, where: Any, what: str) -> None:
        for lines, rows in zip(notes, groups.listed(self.labels, where), strict=True):
            if rows:
                lines.append(f"{what}: {rows}.")

    def _observed(
        self, name: str, given: Observed, groups: Groups, notes: list[list[str]]
    ) -> FloatArray:
        """The count for each group, NaN where it is not known, adding any caveats to ``notes``."""
        if self.per_year:
            raise InputError(f"{name} can be compared only over known years: give the years")
        left_out = self.log.refused
        if isinstance(given, Mapping) or np.ndim(given) == 0:
            counts = _by_group(name, given if isinstance(given, Mapping) else {ALL: given}, groups)
            for group in np.flatnonzero((groups.count(left_out) > 0) & ~np.isnan(counts)):
                notes[group].append("The observed count may include the rows left out.")
            return counts
        counts = _numbers(name, given).ravel()
        if counts.size != left_out.size:
            raise InputError(f"{name} has {counts.size} values for {left_out.size} segments")
        usable = _is_count(counts)
        self._note_rows(notes, groups, ~usable & ~left_out, f"No whole number of {name} for")
        uncounted = left_out & usable & (counts > 0)
        self._note_rows(notes, groups, uncounted, f"Left out with their {name}")
        sums = groups.sum(np.where(usable, counts, np.nan), ~left_out)
        return np.where(groups.count(~left_out) > 0, sums, np.nan)

    def __repr__(self) -> str:
        return repr(self.totals()).replace("FleetTotals", "FleetResult", 1)


def _numbers(name: str, values: Any) -> FloatArray:
    try:
        return np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be counts ({error})") from None


def _is_count(values: FloatArray) -> Any:
    return np.isfinite(values) & (values >= 0) & (values == np.round(values))


def _by_group(name: str, given: Mapping[str, Any], groups: Groups) -> FloatArray:
    position = {group: index for index, group in enumerate(groups.names)}
    counts = np.full(groups.names.size, np.nan)
    for group, count in given.items():
        if str(group) not in position:
            raise unknown("group", group, position)
        if not _is_count(number := _numbers(name, count)):
            raise InputError(f"{name} must be a whole number, 0 or more, not {count}")
        counts[position[str(group)]] = number
    if ALL not in given and counts.size > 1:
        counts[-1] = counts[:-1].sum()
    return counts
