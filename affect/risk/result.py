"""The zones of a batch of pipes, and the tables that go with them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from affect.common.account import Plot
from affect.common.arrays import FloatArray, TextArray
from affect.common.checks import check_range
from affect.common.errors import InputError, Remedy, conflict_error, missing_error, range_error
from affect.common.notes import RowLog
from affect.common.numbers import as_numbers
from affect.common.results import LoggedResult, outline, with_status
from affect.common.rows import Rows
from affect.common.table import Table
from affect.common.tabular import Columns, ColumnTable, listing
from affect.frequency.account import span
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount
from affect.pipin import HOLES
from affect.risk.integral import Risk
from affect.risk.model import Used
from affect.risk.scenarios import shortfalls
from affect.risk.settings import SCREENING, ZONES, ZoneSettings
from affect.settings import Settings

_TRANSECT_POINTS = 101
_ADVISED_AGAINST = {1: (), 2: ZONES[:1], 3: ZONES[:2], 4: ZONES}
_METHOD = (
    "The risk at a distance from a long, straight pipe is summed over hole sizes and scenarios: "
    "each one's frequency, times its chance of harm integrated along the pipe. A zone ends where "
    "the risk falls to its level, and is 0 m if that level is never reached."
)
_LIMIT = "This follows the method of HSE's MISHAP, but is not MISHAP or HSE's advice."


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ZonesAccount(PipeAccount["ZonesResult"]):
    """A development's ``distance_m`` and ``sensitivity_level`` add its zone and the advice.

    ``row`` is the pipe of a batch to plot, counted from 0.
    """

    distance_m: float | None = None
    sensitivity_level: int | None = None
    row: int | None = None

    subject = "Individual risk and planning zones"
    libraries = ("CoolProp",)

    def named_logs(self) -> Mapping[str, RowLog]:
        return {result.model_name: result.log for result in self.results}

    def headline(self) -> str:
        if not self.computed():
            return "No pipe could be computed."
        short = shortfalls(result.log for result in self.results)
        none, least = ("none found", "at least ") if short else ("none", "")
        edges = {zone: span([r.zones_m[zone] for r in self.results], ",.0f") for zone in ZONES}
        said = ", ".join(f"{z} {none if m == '0' else f'{least}{m} m'}" for z, m in edges.items())
        basis = " (a screening estimate)" if any(r.is_screening for r in self.results) else ""
        why = f" They may be wider: {short}." if short else ""
        size, count = self.pipe.size, self.computed_count
        scope = f" Those are their edges, over {count:,} of {size:,} pipes." if size > 1 else ""
        return f"Planning zones{basis}: {said}.{scope}{why}{self._on_development()}"

    def _on_development(self) -> str:
        """A sentence with the advice, or else the zone, counting the pipes if they differ."""
        if self.distance_m is None:
            return ""
        level = self.sensitivity_level
        column = "zone" if level is None else "advice"
        cells = (np.ravel(r._development(self.distance_m, level)[column]) for r in self.results)
        found = Counter(cell for each in cells for cell in each if cell)
        said = "; ".join(
            f"{k} ({n:,} of {found.total():,})" if len(found) > 1 else k for k, n in found.items()
        )
        place = f"{span(self.distance_m, ',g')} m"
        if level is None:
            return f" The zone at {place}: {said}."
        return f" For sensitivity level {level} at {place}, the rule on these zones is: {said}."

    def columns_of(self, result: ZonesResult) -> Columns:
        return result.result_columns(
            distance_m=self.distance_m, sensitivity_level=self.sensitivity_level
        )

    def short_table(self) -> Rows:
        place = ["risk_at_pipe_cpm"] if self.distance_m is None else ["zone", "advice"]
        model = ["model"] if len(self.results) > 1 else []
        short = self.brief([*model, *(f"{zone}_zone_m" for zone in ZONES), *place, "status"])
        errors = {f"{hole}_error_per_km_yr" for hole in HOLES}
        return short.select([name for name in short.names if name not in errors])

    def caption(self) -> str:
        models = "; ".join(dict.fromkeys(result.model_name for result in self.results))
        bases = "; ".join(dict.fromkeys(result.basis for result in self.results))
        return f"Frequencies: {models}. Harm: {bases}."

    def plot(self) -> Plot | None:
        row = 0 if self.pipe.size == 1 else self.row
        if row is None or np.ravel(self.result.log.refused)[self.result._checked_row(row)]:
            return None
        return Plot("plot_transect", self.result, row=row, title=self.title)

    def remarks(self) -> list[str]:
        advice = "The advice is HSE's rule of 2002 applied to these zones, not HSE's answer."
        return [*super().remarks(), *([advice] if self.sensitivity_level else [])]

    def method(self) -> list[str]:
        return [_METHOD]

    def limits(self) -> list[str]:
        return list(dict.fromkeys([_LIMIT, *(one for r in self.results for one in r._used.limits)]))

    def inputs(self) -> list[Table]:
        return [*super().inputs(), *(table for r in self.results for table in r._used.tables)]

    def settings(self) -> Mapping[str, Settings]:
        return {name: each for r in self.results for name, each in r._used.settings.items()}

    def arguments(self) -> Mapping[str, Any]:
        each = {result.model_name: result._used.arguments for result in self.results}
        place = {"distance_m": self.distance_m, "sensitivity_level": self.sensitivity_level}
        used = self.result._used.arguments if len(self.results) == 1 else each
        return {**used, **place, **self.pipe_arguments()}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ZonesResult(LoggedResult):
    """The planning zones and individual risk beside each pipe, from :func:`planning_zones`.

    Arrays have the shape of the pipe. A zone that does not exist is 0, and refused rows are NaN.
    Risks are in chances per million a year (cpm).

    Attributes
    ----------
    pipe, settings
        The pipes, and the :class:`ZoneSettings` that were used.
    inner_zone_m, middle_zone_m, outer_zone_m
        The distance from the pipe at which the risk falls to each of ``settings.criteria``, or the
        building proximity distance if that is greater.
    inner_zone_error_m, middle_zone_error_m, outer_zone_error_m
        How far the edge moves if every frequency moves by its error: for PIPIN, one standard error
        of sampling. NaN for the user's rates. The models' own errors are far greater.
    hole_errors_per_km_yr
        Those errors of the frequencies, by hole size.
    model_names
        Where each row's frequencies come from.
    basis
        Where the harm comes from. Every table has this as a column.
    seed
        The seed with which the frequencies were sampled, or None if they were not.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    pipe: Pipe
    settings: ZoneSettings
    model_names: TextArray
    basis: str
    seed: int | None
    inner_zone_m: FloatArray
    middle_zone_m: FloatArray
    outer_zone_m: FloatArray
    inner_zone_error_m: FloatArray
    middle_zone_error_m: FloatArray
    outer_zone_error_m: FloatArray
    hole_errors_per_km_yr: Mapping[str, FloatArray]
    log: RowLog
    _risk: Risk
    _used: Used = field(default_factory=Used)
    _account = ZonesAccount

    @property
    def model_name(self) -> str:
        """Where the frequencies come from, for all the rows at once."""
        return "; ".join(dict.fromkeys(np.ravel(self.model_names)))

    @property
    def is_screening(self) -> bool:
        """Whether any of the harm is from the natural gas screening model."""
        return self.basis == SCREENING

    @property
    def zones_m(self) -> dict[str, FloatArray]:
        """The three distances, under ``inner``, ``middle`` and ``outer``."""
        return {zone: getattr(self, f"{zone}_zone_m") for zone in ZONES}

    @property
    def holes_per_km_yr(self) -> dict[str, FloatArray]:
        """The frequencies that were used, by hole size."""
        rates = self._risk.holes_per_km_yr
        return {hole: rate.reshape(self.pipe.shape)[()] for hole, rate in rates.items()}

    def risk_cpm(self, distance_m: ArrayLike) -> FloatArray:
        """Find the risk in chances per million a year, at distances at right angles to the pipe.

        The distances broadcast with the pipe's shape.
        """
        return self._risk.total_cpm(*self._paired(distance_m))[()]

    def transect(
        self, distance_m: ArrayLike | None = None, *, row: int | None = None, named: bool = False
    ) -> ColumnTable:
        """Tabulate the individual risk against distance from the pipe.

        Parameters
        ----------
        distance_m
            The distances. By default they run from the pipe to where harm ends.
        row
            Which pipe of a batch, counted from 0. By default all.
        named
            Whether to label the lines by each pipe's id or line, in place of a column ``row``.

        Returns
        -------
        ColumnTable
            A line for each pipe and distance, with the total ``risk_cpm`` and the part from each
            hole size and scenario.
        """
        rows = np.arange(self.pipe.size) if row is None else np.array([self._checked_row(row)])
        if distance_m is None:
            at_m = np.linspace(0, self._risk.reach_m(rows), _TRANSECT_POINTS, axis=-1)
        else:
            at_m = _distances_m(distance_m).ravel()
        at_m, rows = (array.ravel() for array in np.broadcast_arrays(at_m, rows[:, None]))
        parts = self._risk.parts_cpm(at_m, rows)
        names = [_column_name(term.hole, term.scenario, "cpm") for term in self._risk.terms]
        totals = {"row": rows, "distance_m": at_m, "risk_cpm": parts.sum(axis=0)}
        return self._table(totals | dict(zip(names, parts, strict=True)), named=named)

    def shares(self, distance_m: ArrayLike = 0.0, *, named: bool = False) -> ColumnTable:
        """Tabulate what each hole size and scenario adds to the risk.

        Parameters
        ----------
        distance_m
            The distance from the pipe, which broadcasts with its shape. By default, at the pipe.
        named
            Whether to label the lines by each pipe's id or line, in place of a column ``row``.

        Returns
        -------
        ColumnTable
            A line for each pipe, hole size and scenario, with its ``frequency_per_km_yr``,
            ``risk_cpm`` and ``share_percent``.
        """
        at_m, rows = (array.ravel() for array in self._paired(distance_m))
        terms, parts = self._risk.terms, self._risk.parts_cpm(at_m, rows)
        rates = [self._risk.holes_per_km_yr[term.hole][rows] for term in terms]
        columns = {
            "row": rows[:, None],
            "distance_m": at_m[:, None],
            "hole": np.array([term.hole for term in terms], object),
            "scenario": np.array([term.scenario for term in terms], object),
            "frequency_per_km_yr": np.transpose(rates) * [term.probability for term in terms],
            "risk_cpm": parts.T,
            "share_percent": _percent(parts).T,
        }
        return self._table(
            {k: np.broadcast_to(v, parts.T.shape) for k, v in columns.items()}, named=named
        )

    def advice(self, distance_m: ArrayLike, *, sensitivity_level: int) -> ColumnTable:
        """Apply HSE's planning rule of 2002 to a development. This is not HSE's own advice.

        The rule is against level 2 in the inner zone, against level 3 in the middle zone too,
        against level 4 in all three, and never against level 1 (Hirst and Pointer 2002).

        Parameters
        ----------
        distance_m
            The development's distance from the pipe, which broadcasts with its shape.
        sensitivity_level
            1 for workplaces, 2 for the public at home, 3 for vulnerable people, and 4 for large
            examples of 3, or of 2 outdoors.

        Returns
        -------
        ColumnTable
            A line for each pipe and distance, with its ``risk_cpm``, ``zone`` and ``advice``.
        """
        if sensitivity_level not in tuple(_ADVISED_AGAINST):
            raise range_error(
                f"the sensitivity level is 1, 2, 3 or 4, not {sensitivity_level!r}",
                "sensitivity_level",
            )
        at_m, rows = (array.ravel() for array in self._paired(distance_m))
        edges_m = np.reshape(list(self.zones_m.values()), (len(ZONES), -1))[:, rows]
        zone = np.select(list((at_m <= edges_m) & (edges_m > 0)), ZONES, "outside")
        against = np.isin(zone, _ADVISED_AGAINST[sensitivity_level])
        advice = np.where(against, "advise against", "do not advise against")
        known = ~np.isnan(edges_m).any(axis=0)
        return self._table(
            {
                "row": rows,
                "distance_m": at_m,
                "sensitivity_level": np.full(rows.size, int(sensitivity_level)),
                "risk_cpm": self._risk.total_cpm(at_m, rows),
                "zone": np.where(known, zone, "").astype(object),
                "advice": np.where(known, advice, "").astype(object),
            }
        )

    def result_columns(
        self, *, distance_m: float | None = None, sensitivity_level: int | None = None
    ) -> Columns:
        """Give the columns to put after the input's.

        Parameters
        ----------
        distance_m
            A development's distance from the pipe. It adds the risk and the zone there.
        sensitivity_level
            That development's level, from 1 to 4. It adds the :meth:`advice`.

        Returns
        -------
        dict
            One-dimensional arrays by name: the zones, the frequencies, the risk at the pipe, and
            each scenario's share of that risk.
        """
        parts = self._risk.parts_cpm(*self._paired(0.0))
        shares: dict[str, Any] = {}
        for term, percent in zip(self._risk.terms, _percent(parts), strict=True):
            name = _column_name(term.scenario, "share", "percent")
            shares[name] = shares.get(name, 0) + percent
        values = {
            "model": np.asarray(self.model_names, object),
            **{f"{zone}_zone_m": edge_m for zone, edge_m in self.zones_m.items()},
            **{f"{zone}_zone_error_m": getattr(self, f"{zone}_zone_error_m") for zone in ZONES},
            "risk_at_pipe_cpm": parts.sum(axis=0),
            **shares,
            **{f"{hole}_per_km_yr": rate for hole, rate in self.holes_per_km_yr.items()},
            **{f"{hole}_error_per_km_yr": e for hole, e in self.hole_errors_per_km_yr.items()},
            **self._development(distance_m, sensitivity_level),
            "basis": np.array(self.basis, object),
        }
        return with_status(values, self.log)

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def _development(self, distance_m: float | None, level: int | None) -> Columns:
        if distance_m is None:
            if level is not None:
                raise missing_error(
                    "a sensitivity level needs the development's distance: add it",
                    "distance_m",
                    Remedy("distance_m"),
                )
            return {}
        found = self.advice(distance_m, sensitivity_level=1 if level is None else level)
        if found["row"].size != self.pipe.size:
            raise InputError("give one distance, or one for each pipe", field="distance_m")
        columns = {"development_distance_m": found["distance_m"]}
        columns |= {name: found[name] for name in ("risk_cpm", "zone")}
        if level is not None:
            columns |= {name: found[name] for name in ("sensitivity_level", "advice")}
        return {name: cells.reshape(self.pipe.shape) for name, cells in columns.items()}

    def _paired(self, distance_m: ArrayLike) -> tuple[Any, Any]:
        """Distances, and the flat position of the pipe that each is from."""
        at_m, rows = _distances_m(distance_m), np.arange(self.pipe.size).reshape(self.pipe.shape)
        try:
            at_m, rows = np.broadcast_arrays(at_m, rows)
        except ValueError:
            raise conflict_error(
                f"distances of shape {at_m.shape} do not go with pipes of shape {rows.shape}: "
                "for every pair, use transect()",
                "distance_m",
            ) from None
        return at_m, rows

    def _checked_row(self, row: int) -> int:
        check_range("row", row, whole=True, at_least=0, at_most=self.pipe.size - 1)
        return row

    def _table(self, columns: Columns, *, named: bool = False) -> ColumnTable:
        flat = {name: cells.ravel() for name, cells in columns.items()}
        flat["basis"] = np.full(flat["row"].size, self.basis, object)
        if named:
            rows, (heading, names) = flat.pop("row"), self.pipe.row_names()
            if self.pipe.origin is not None or self.pipe.size > 1:
                flat = {heading: names[rows]} | flat
        return ColumnTable(flat)

    def __repr__(self) -> str:
        shown = {f"{zone}_zone_m": edge_m for zone, edge_m in self.zones_m.items()}
        lines = listing(shown | {"status": self.status})
        return outline(f"ZonesResult from {self.model_name}: {self.basis}", lines, self.log)


def _distances_m(given: ArrayLike) -> FloatArray:
    return as_numbers("a distance from the pipe", given, field="distance_m", at_least=0)


def _percent(parts: FloatArray) -> FloatArray:
    """Each part's share of the sum; NaN where there is no risk to share."""
    total = parts.sum(axis=0)
    return 100 * parts / np.where(total > 0, total, np.nan)


def _column_name(*words: str) -> str:
    return "_".join(words).replace("-", "_")
