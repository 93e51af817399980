"""A network's expected failures, summed by group."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from affect.common.account import Result
from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import Message
from affect.common.outcomes import OUTCOMES
from affect.common.tabular import Columns
from affect.pipe import Pipe
from affect.studies.account import outlined
from affect.studies.fleet.account import TotalsAccount
from affect.studies.fleet.poisson import PoissonComparison

if TYPE_CHECKING:
    from affect.studies.fleet.result import FleetResult

_MOST_NAMED_CHARACTERS = 300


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
    options: Mapping[str, Any] = field(default_factory=dict)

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
