"""The bands on a prediction, and the shares of their variance."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.notes import RowLog
from affect.common.results import LoggedResult, outline, with_status
from affect.common.tabular import Columns, ColumnTable
from affect.frequency import FrequencyResult
from affect.pipe import Pipe


class Band(NamedTuple):
    """The limits on one frequency, and their standard errors from using only so many replicates."""

    low: FloatArray
    high: FloatArray
    low_error: FloatArray
    high_error: FloatArray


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

    def __repr__(self) -> str:
        heading = (
            f"UncertaintyResult of {self.estimate.model.name}: {100 * self.level:g}% bands "
            f"from {self.replicates:,} replicates, seed {self.seed}"
        )
        lines = []
        for outcome, band in self.bands.items():
            middle = getattr(self.estimate, f"{outcome}_per_km_yr")
            rows = zip(*(np.ravel(item)[:2] for item in (middle, band.low, band.high)), strict=True)
            shown = ["{:.2e} ({:.2e} to {:.2e})".format(*row) for row in rows]
            more = ", ..." if middle.size > len(shown) else ""
            lines.append(f"{outcome + '_per_km_yr':<18} {', '.join(shown)}{more}")
        return outline(heading, lines, self.log)
