"""The bands on a prediction, and the shares of their variance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from affect.common.account import Plot, Section
from affect.common.arrays import FloatArray
from affect.common.notes import RowLog
from affect.common.outcomes import OUTCOMES
from affect.common.results import LoggedResult, with_status
from affect.common.rows import Rows, formatted, of_records
from affect.common.tabular import Columns, ColumnTable
from affect.frequency import FrequencyResult
from affect.frequency.account import span
from affect.pipe import Pipe
from affect.studies.account import StudyAccount, outlined

_PARTS = {"": "frequency", "_low": "low", "_high": "high"}


class Band(NamedTuple):
    """The limits on one frequency, and their standard errors from using only so many replicates."""

    low: FloatArray
    high: FloatArray
    low_error: FloatArray
    high_error: FloatArray


@dataclass(frozen=True, eq=False, repr=False)
class UncertaintyAccount(StudyAccount["UncertaintyResult"]):
    """The bands, and each input's share of their variance."""

    subject = "Uncertainty of the failure frequencies"

    def frequencies(self) -> list[FrequencyResult]:
        return [result.estimate for result in self.results]

    def headline(self) -> str:
        if not self.computed():
            return "No pipe could be computed."
        totals = np.array([result.estimate.total_per_km_yr for result in self.results])
        lows, highs = (
            span(
                [r.bands["total"][end] for r in self.results] / np.where(totals, totals, np.nan),
                ".2g",
            )
            for end in (0, 1)
        )
        return (
            f"{self.scope()}, the total is {span(totals)} per km yr. Its "
            f"{100 * self.result.level:g}% band for sampling error is from {lows} times that up "
            f"to {highs} times."
        )

    def short_table(self) -> Rows:
        """A row for each pipe, or for one pipe a row for each outcome."""
        if self.pipe.size > 1:
            names = [f"{outcome}{part}_per_km_yr" for outcome in OUTCOMES for part in _PARTS]
            return self.brief([*self.model_column, *names, "status"])
        return of_records(
            [
                {"model": table["model"][0], "outcome": outcome}
                | {
                    f"{name}_per_km_yr": table[f"{outcome}{part}_per_km_yr"][0]
                    for part, name in _PARTS.items()
                }
                for table in self.parts
                for outcome in OUTCOMES
            ]
        )

    def plot_of(self, result: UncertaintyResult, title: str | None) -> Plot | None:
        labels = [""] if self.pipe.size == 1 and self.pipe.origin is None else None
        plot = Plot("plot_uncertainty", result, labels=labels, title=title)
        return None if result.log.refused.all() else plot

    def sections(self) -> list[Section]:
        scope, sections = ", as a mean over the pipes" if self.pipe.size > 1 else "", []
        for result in (each for each in self.results if not each.log.refused.all()):
            shares = result.mean_variance_shares()
            percent = {"input": shares["input"]} | {o: 100 * shares[o] for o in OUTCOMES}
            heading = f"Share of the variance (%) for {result.estimate.model.name}{scope}"
            table = formatted(percent, dict.fromkeys(OUTCOMES, ".1f"))
            sections.append(Section(heading, table=table, place="screen"))
        return [*sections, *super().sections()]

    def remarks(self) -> list[str]:
        errors, first = [result.band_relative_error for result in self.results], self.result
        if np.isnan(errors).all():
            return super().remarks()
        drawn = (
            f"{100 * first.level:g}% bands from {first.replicates:,} replicates, with seed "
            f"{first.seed}. The standard error of a limit is at most {np.nanmax(errors):.1%} of it."
        )
        return [*super().remarks(), drawn]

    def method(self) -> list[str]:
        bootstrap = (
            "The bands are a parametric bootstrap. Each replicate draws damage records of the "
            "original numbers from the model, refits them in the original way, and is integrated."
        )
        return [bootstrap, *super().method()]

    def arguments(self) -> Mapping[str, Any]:
        drawn = {name: getattr(self.result, name) for name in ("level", "replicates", "seed")}
        return {**super().arguments(), **drawn}


@dataclass(frozen=True, kw_only=True, repr=False)
class UncertaintyResult(LoggedResult):
    """Confidence bands on the frequencies, as :func:`frequency_uncertainty` returns them.

    Arrays have the shape of the pipe. Refused rows are NaN.

    Attributes
    ----------
    estimate
        The model's own prediction, as :func:`failure_frequency` gives it.
    bands
        The ``low`` and ``high`` limits per km·yr, for ``"leak"``, ``"rupture"`` and ``"total"``.
    variance_shares
        By outcome and then by input, shares of the variance of ln(frequency) that sum to 1. NaN
        where the frequency is 0.
    level, replicates, seed
        The share of the replicates within each band, their number, and their seed.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    estimate: FrequencyResult
    level: float
    replicates: int
    seed: int
    bands: Mapping[str, Band]
    variance_shares: Mapping[str, Mapping[str, FloatArray]]
    log: RowLog

    _account = UncertaintyAccount

    @property
    def pipe(self) -> Pipe:
        """The pipes that the bands are for."""
        return self.estimate.pipe

    @property
    def leak_low_per_km_yr(self) -> FloatArray:
        """The lower limit of the band on the leak frequency."""
        return self.bands["leak"].low

    @property
    def leak_high_per_km_yr(self) -> FloatArray:
        """The upper limit of the band on the leak frequency."""
        return self.bands["leak"].high

    @property
    def rupture_low_per_km_yr(self) -> FloatArray:
        """The lower limit of the band on the rupture frequency."""
        return self.bands["rupture"].low

    @property
    def rupture_high_per_km_yr(self) -> FloatArray:
        """The upper limit of the band on the rupture frequency."""
        return self.bands["rupture"].high

    @property
    def total_low_per_km_yr(self) -> FloatArray:
        """The lower limit of the band on the total frequency."""
        return self.bands["total"].low

    @property
    def total_high_per_km_yr(self) -> FloatArray:
        """The upper limit of the band on the total frequency."""
        return self.bands["total"].high

    @property
    def band_relative_error(self) -> FloatArray:
        """The largest standard error of the six limits, as a fraction of that limit."""
        limits = np.array([band[:2] for band in self.bands.values()])
        errors = np.array([band[2:] for band in self.bands.values()])
        return (errors / np.where(limits == 0, np.inf, limits)).max(axis=(0, 1))

    def mean_variance_shares(self) -> ColumnTable:
        """A row for each ``input``, with its share of each outcome's variance, from 0 to 1.

        Each is a mean over the pipes that have a share.
        """
        table = {"input": np.array(list(self.variance_shares["total"]), object)}
        for outcome, shares in self.variance_shares.items():
            by_input = np.ma.masked_invalid([np.ravel(share) for share in shares.values()])
            table[outcome] = by_input.mean(axis=1).filled(np.nan)
        return ColumnTable(table)

    def result_columns(self) -> Columns:
        """The columns to put after the input's: the frequencies, their limits and the shares."""
        values = {}
        for outcome, band in self.bands.items():
            values[f"{outcome}_low_per_km_yr"] = band.low
            values[f"{outcome}_high_per_km_yr"] = band.high
        values["band_level"] = np.full(self.log.shape, self.level)
        values["band_relative_error"] = self.band_relative_error
        for outcome, shares in self.variance_shares.items():
            values |= {f"{outcome}_variance_from_{name}": share for name, share in shares.items()}
        first = self.estimate.result_columns()
        del first["status"], first["notes"]
        return first | with_status(values, self.log)

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    __repr__ = outlined
