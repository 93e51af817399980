"""The result of trying several plans from several starting points."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.notes import RowLog
from affect.common.results import LoggedResult, outline
from affect.common.tabular import Columns
from affect.consequences.toxic.account import EscapeAccount
from affect.consequences.toxic.building import Building
from affect.consequences.toxic.clouds import CloudGrid
from affect.consequences.toxic.gas import ToxicGas
from affect.consequences.toxic.plans import Plan, Run
from affect.pipe.origin import Origin

# Mirror-image paths differ by rounding, which should not decide their order.
_RANKING_DECIMALS = 6


def negligible_dose(grid: CloudGrid, gas: ToxicGas) -> float:
    """The dose from breathing ``gas.trace_ppm`` for the whole record, which counts as none."""
    return float(gas.trace_ppm**gas.exponent * np.ptp(grid.time_s) / 60)


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class EscapeResult(LoggedResult):
    """The dose from each escape plan and starting point, as :func:`escape_dose` returns it.

    Arrays have a row for each starting point and a column for each plan. A time is NaN if the event
    never happens.

    Attributes
    ----------
    grid, gas
        The :class:`CloudGrid` and the :class:`ToxicGas`.
    dose
        The toxic dose in ppmⁿ·min. NaN for a starting point that was refused.
    ranking_dose
        What the plans are ranked by. It is ``dose``, except that a path which the grid's edge
        cuts short also counts the dose from standing at that edge to the end of the record.
    arrival_time_s
        When the air that the person breathes first exceeds ``gas.trace_ppm``.
    lower_bound
        Whether the end of the record, or the edge of the grid, may have cut the dose short.
    x_m, y_m, plans
        The starting points, and each plan's steps by its name.
    time_to_slot_s, time_to_slod_s
        When the dose reaches the gas's SLOT and SLOD, on the same time axis as the cloud.
    left_grid_s
        When the path leaves the grid, which ends the exposure.
    peak_co2_percent
        The highest concentration breathed, by volume.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    origin
        For starting points from :func:`read_starts`, each one's line and id; else None.
    wind_m_s, building
        The wind speed, if one was given, and the :class:`Building` of steps that have none of their
        own, if any plan shelters.
    """

    grid: CloudGrid
    gas: ToxicGas
    plans: Mapping[str, Plan]
    x_m: FloatArray
    y_m: FloatArray
    dose: FloatArray
    ranking_dose: FloatArray
    time_to_slot_s: FloatArray
    time_to_slod_s: FloatArray
    arrival_time_s: FloatArray
    left_grid_s: FloatArray
    peak_co2_percent: FloatArray
    lower_bound: BoolArray
    log: RowLog
    origin: Origin | None = None
    wind_m_s: float | None = None
    building: Building | None = None
    _on_lattice: Callable[[], EscapeResult] | None = None

    _account = EscapeAccount

    @property
    def lethality(self) -> FloatArray:
        """The fraction of people who die, by starting point and plan."""
        return self.gas.lethality(self.dose)

    @property
    def distance_m(self) -> FloatArray:
        """The distance of each starting point from the release, which is at (0, 0)."""
        return np.hypot(self.x_m, self.y_m)

    @cached_property
    def order(self) -> np.ndarray:
        """For each starting point, the positions of the plans from least ranking dose to most.

        Running is not preferred where staying put gives less dose than a trace of gas throughout.
        Among equals a complete dose comes before a lower bound, then the plans keep their order.
        """
        negligible = negligible_dose(self.grid, self.gas)
        still = [not any(isinstance(step, Run) for step in plan) for plan in self.plans.values()]
        dose = np.where((self.dose < negligible) & still, 0, self.ranking_dose)
        size = np.log1p(dose).round(_RANKING_DECIMALS)
        return np.lexsort((self.lower_bound, size))

    @property
    def rank(self) -> np.ndarray:
        """1 for the safest plan from each starting point, 2 for the next; 0 if refused."""
        return np.where(self.log.refused, 0, self.order.argsort() + 1)

    @property
    def best_plan(self) -> TextArray:
        """The name of the safest plan from each starting point; empty if refused."""
        return np.where(self.log.refused[:, 0], "", self._names[self.order[:, 0]])

    def columns(self) -> Columns:
        """Give the table, with a row for each starting point and plan, safest first."""
        return self._columns(self.order)

    def best_columns(self) -> Columns:
        """Give the table with one row for each starting point, which is its safest plan."""
        return self._columns(self.order[:, :1])

    @property
    def best_log(self) -> RowLog:
        """The notes on the rows of ``best_columns``."""
        return self.log.rearranged(lambda rows: np.take_along_axis(rows, self.order[:, :1], 1))

    def own_columns(self, *, best: bool = False) -> Columns:
        """Give the columns of :func:`result_table`, or with ``best`` only the safest plans."""
        return self.best_columns() if best else self.columns()

    def _columns(self, plans: np.ndarray) -> Columns:
        ids = {}
        if self.origin is not None and "id" in self.origin.table:
            ids["id"] = self.origin.row_names().names[:, None]
        values = {
            **ids,
            "x_m": self.x_m[:, None],
            "y_m": self.y_m[:, None],
            "distance_m": self.distance_m[:, None],
            "rank": self.rank,
            "plan": self._names,
            self.gas.dose_column: self.dose,
            "lethality": self.lethality,
            "time_to_slot_s": self.time_to_slot_s,
            "time_to_slod_s": self.time_to_slod_s,
            "peak_co2_percent": self.peak_co2_percent,
            "arrival_time_s": self.arrival_time_s,
            "left_grid_s": self.left_grid_s,
            "lower_bound": self.lower_bound,
            f"ranking_{self.gas.dose_column}": self.ranking_dose,
            "status": self.status,
            "notes": self.notes,
        }
        return {
            name: np.take_along_axis(np.broadcast_to(value, self.dose.shape), plans, 1).ravel()
            for name, value in values.items()
        }

    @property
    def _names(self) -> TextArray:
        return np.array(list(self.plans), dtype=object)

    def __repr__(self) -> str:
        starts, plans = self.dose.shape
        heading = f"EscapeResult for {self.gas.name}: {starts:,} starts × {plans} plans"
        best, lines = self.best_columns(), []
        for row in range(min(starts, 8)):
            verdict = f"{best['plan'][row]}, lethality {best['lethality'][row]:.3g}"
            verdict += " or more" if best["lower_bound"][row] else ""
            verdict = "refused" if best["status"][row] == "refused" else verdict
            lines.append(f"({self.x_m[row]:g}, {self.y_m[row]:g}) m: {verdict}")
        if starts > 8:
            lines.append("...")
        return outline(heading, lines, self.log)
