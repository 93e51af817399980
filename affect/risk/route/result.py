"""The risk along a route."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from affect.common.account import Result
from affect.common.arrays import FloatArray
from affect.common.batches import Progress
from affect.common.errors import InputError, Message, Remedy, message_of, missing_error
from affect.common.notes import RowLog
from affect.common.results import with_status
from affect.common.tabular import Columns, ColumnTable, listing
from affect.consequences.fire.settings import FireSettings, Period
from affect.risk.frequencies import LEAKS, Frequencies
from affect.risk.model import Used
from affect.risk.route.account import RouteAccount
from affect.risk.route.chainage import Legs
from affect.risk.route.contours import Contour, areas_above, why_no_contours
from affect.risk.route.criteria import COUNTED as COUNTED, Criterion
from affect.risk.route.libraries import shapely
from affect.risk.route.people import Crowd, People
from affect.risk.route.projection import coordinate_system
from affect.risk.route.releases import Cause, Releases
from affect.risk.route.route import Route
from affect.risk.route.societal import Events, Windows, WorstWindow
from affect.risk.settings import ZONES, ZoneSettings

_PROFILE_STEP_M, _PROFILE_ROWS = 25.0, 4000


class Society(NamedTuple):
    """The societal risk of a route, which is computed only if people were given."""

    crowd: Crowd
    pieces: Legs
    step_m: float
    events: Events
    losses: Mapping[Cause, float]
    windows: Mapping[float, Windows]
    worst: Mapping[str, tuple[WorstWindow, Events]]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class RouteResult(Result):
    """The result of :func:`route_risk`. Its own table is one row, for the whole route.

    Attributes
    ----------
    route, people, criteria
        What was assessed, and the lines that its curves are set against.
    frequencies
        Each segment's frequency ``per_km_yr``, by hole size.
    periods
        The ``share`` of the time that is day and night, and of people who are ``outdoors``.
    settings, fire_settings
        The parameters that were used. There are fire settings only with the fire model.
    counts
        What N, the loss of life and the individual risk count: ``"deaths"``,
        ``"dangerous-doses"``, or ``"unstated"`` for harm tables that do not say.
    basis
        Where the harm comes from.
    log
        What became of each segment.
    """

    route: Route
    people: People | None
    frequencies: Frequencies
    basis: str
    counts: str
    criteria: tuple[Criterion, ...]
    periods: Mapping[str, Period]
    settings: ZoneSettings
    fire_settings: FireSettings | None
    log: RowLog
    _used: Used = field(default_factory=Used)
    _releases: Releases
    _society: Society | None
    _remarks: tuple[Message, ...] = ()
    _areas: list[Any] = field(default_factory=list, init=False)
    _account = RouteAccount

    @property
    def society(self) -> Society:
        """The events and windows behind the societal risk. It raises if there are no people."""
        if self._society is None:
            raise missing_error(
                "societal risk needs the people near the route: give them",
                "people",
                Remedy("people"),
            )
        return self._society

    @property
    def length_km(self) -> float:
        """The length of pipe that was assessed, without gaps, duplicates or refused segments."""
        return float(self.route.length_km[~self.log.refused].sum())

    @property
    def left_out_km(self) -> float:
        """The length of the refused segments."""
        return float(self.route.length_km[self.log.refused].sum())

    @property
    def people_left_out(self) -> float:
        """The people at refused places, as far as they are known, in each one's busier period."""
        if self.people is None:
            return np.nan
        return float(np.nansum(np.fmax(*self.society.crowd.totals[:, self.people.log.refused])))

    @property
    def reach_m(self) -> float:
        """The greatest distance at which a release does any harm."""
        return self._releases.hazards.reach_m

    @property
    def loss_of_life_per_yr(self) -> float:
        """The expected number harmed in a year, Σ f·N. It is NaN if no people were given."""
        return np.nan if self._society is None else float(sum(self._society.losses.values()))

    @property
    def loss_of_life_error_per_yr(self) -> float:
        """How far the loss of life moves if every frequency moves by its numerical error.

        For PIPIN that is one standard error of sampling. It is NaN for the user's rates. The
        models' own errors are far greater.
        """
        if self._society is None:
            return np.nan
        rates, errors = self.frequencies.per_km_yr, self.frequencies.error_per_km_yr
        _, segment = np.unique(self._releases.hazards.kind, return_index=True)
        moves = (
            loss * errors[cause.hole][segment[cause.kind]] / rates[cause.hole][segment[cause.kind]]
            for cause, loss in self._society.losses.items()
        )
        return float(sum(moves))

    @property
    def greatest_n(self) -> float:
        """The most people that one event harms."""
        return np.nan if self._society is None else float(self._society.events.n.max(initial=0))

    @property
    def worst(self) -> dict[str, WorstWindow]:
        """By each criterion's name, the worst window's ``ratio``, ``n``, ``from_km``, ``to_km``."""
        found = {} if self._society is None else self._society.worst
        return {name: window for name, (window, _) in found.items()}

    @property
    def worst_of_all(self) -> WorstWindow | None:
        """The window with the greatest ratio to any criterion, if a criterion applies at all."""
        found = (window for window in self.worst.values() if window.ratio)
        return max(found, key=lambda window: window.ratio, default=None)

    @property
    def refusals(self) -> list[Message]:
        """Each segment and place that is left out, by name and with the reason."""
        segments = self.route._refusals(self.log)
        return (
            segments if self.people is None else segments + self.people._refusals(self.people.log)
        )

    @property
    def notes(self) -> list[Message]:
        """Everything that was assumed, repaired or left out."""
        read = (*self.route.notes, *(() if self.people is None else self.people.notes))
        found, assessed = list(map(message_of, read)), ~self.log.refused
        for note, mask in self.log.masks.items():
            count, every = np.count_nonzero(mask & assessed), np.count_nonzero(assessed)
            if count and note.explanation:
                scope = f" ({count:,} of {every:,} segments)" if count < every else ""
                found.append(note.message(scope))
        return [*found, *self._remarks]

    @property
    def status(self) -> str:
        """``ok``, ``unconverged``, or ``partial`` if a segment or a place was refused."""
        if self.log.refused.any() or (self.people is not None and self.people.log.refused.any()):
            return "partial"
        return "unconverged" if (self.log.status == "unconverged").any() else "ok"

    @property
    def model_name(self) -> str:
        """The name of the model or rates that gave the frequencies."""
        names = np.broadcast_to(np.array(self.frequencies.names, object), self.log.shape)
        return " and ".join(dict.fromkeys(names[~self.log.refused]))

    @property
    def files(self) -> list[Path]:
        """The files that the route and the people came from, which no output may replace."""
        return [path for layer in (self.route, self.people) if layer for path in layer._files]

    def frequency_per_yr(self, n: ArrayLike) -> FloatArray:
        """Find F: how often a year an event on the whole route harms ``n`` or more people."""
        return self.society.events.frequency_per_yr(n)

    def risk_cpm(self, x: ArrayLike, y: ArrayLike, *, crs: Any = None) -> FloatArray:
        """Find the individual risk at some points.

        Parameters
        ----------
        x, y
            Eastings and northings, or longitudes and latitudes.
        crs
            Their coordinate system, by default that of the route.

        Returns
        -------
        ndarray
            The risk in chances per million a year, in the shape of ``x`` and ``y``.
        """
        points = np.asarray(shapely.points(*np.broadcast_arrays(x, y)))
        system = self._system(crs, "the points")
        xy_m = shapely.get_coordinates(self.route.map.to_metres(points.ravel(), system))
        if len(xy_m) != points.size or not np.isfinite(xy_m).all():
            raise InputError(f"x and y must be coordinates in {system.name}", field="x")
        return self._risk_cpm(xy_m).reshape(points.shape)[()]

    def contours(self, crs: Any = None, *, progress: Progress | None = None) -> list[Contour]:
        """Contour the individual risk, on a grid whose cells are about 1/120 of ``reach_m``.

        It raises if the route is so long, or the harm's tail so faint and wide, that the cells
        would be over a quarter as wide as most of the harm.

        Parameters
        ----------
        crs
            The coordinate system of the shapes, by default that of the route.
        progress
            Called as ``progress(done, total)`` while the work goes on.

        Returns
        -------
        list of Contour
            Innermost first, each with a ``zone``, ``risk_cpm``, ``area_ha`` and a shapely
            ``shape``, which is empty if the level is never reached.
        """
        levels_cpm, system = self.settings.criteria.levels_cpm, self._system(crs, "the contours")
        if not self._areas:
            per_yr = [level / 1e6 / self.settings.householder.presence for level in levels_cpm]
            self._areas.extend(areas_above(self._releases, per_yr, progress))
        shapes = self.route.map.polygons_in(np.array(self._areas, object), system)
        areas_ha = [area.area / 1e4 for area in self._areas]
        return list(map(Contour, ZONES, levels_cpm, areas_ha, shapes))

    def fn_curve(self, n: ArrayLike | None = None) -> ColumnTable:
        """Tabulate the F-N curves of the whole route and of each criterion's worst window.

        Parameters
        ----------
        n
            Numbers of people. By default every number of two significant digits from 0.1, the
            greatest N, and each N at which a ratio is worst.

        Returns
        -------
        ColumnTable
            ``n``, the route's ``frequency_per_yr``, and for each criterion
            ``NAME_window_per_yr`` and ``NAME_line_per_yr``.
        """
        worst = self.society.worst
        if n is None:
            rounded = [
                float(f"{digits}e{power}") for power in range(-2, 8) for digits in range(10, 100)
            ]
            marked = [self.greatest_n, *(window.n for window, _ in worst.values())]
            n = np.unique([*rounded, *marked])
            n = n[(n > 0) & (n <= max(self.greatest_n, 1))]
        n = np.array(n, float, ndmin=1)
        columns = {"n": n, "frequency_per_yr": self.frequency_per_yr(n)}
        for name, (window, events) in worst.items():
            columns[f"{name}_window_per_yr"] = events.frequency_per_yr(n)
            columns[f"{name}_line_per_yr"] = window.criterion.at(n)
        return ColumnTable(columns)

    def profile(self) -> ColumnTable:
        """The risk along the chainage, in stretches of 25 m, or more on a route of over 100 km.

        Each row has the stretch's middle, segment and length, its rupture frequency, and the
        individual risk above the pipe. With people it also has the loss of life per km, the
        greatest N, and each criterion's ratio for the window that is centred there. The results
        on a refused segment are NaN.
        """
        legs = self.route.legs
        step_m = max(_PROFILE_STEP_M, legs.length_m.sum() / _PROFILE_ROWS)
        pieces = legs.cut(5.0) if self._society is None else self._society.pieces
        length_m = pieces.length_m
        middle_m = pieces.chainage_m + length_m / 2
        labels = np.array([middle_m // step_m, pieces.segment, pieces.line])
        starts = np.append(True, np.diff(labels).any(axis=0))
        row, first = np.cumsum(starts) - 1, np.flatnonzero(starts)
        row_m = np.bincount(row, length_m)
        chainage_m = np.bincount(row, length_m * middle_m) / row_m
        centre = np.searchsorted(pieces.chainage_m, chainage_m, "right") - 1
        segment = pieces.segment[first]
        values = {
            "rupture_per_km_yr": self.frequencies.per_km_yr["rupture"][segment],
            "risk_at_pipe_cpm": self._risk_cpm(pieces.middle_m[centre]),
        }
        if self._society is not None:
            events, greatest = self._society.events, np.zeros(first.size)
            loss = np.bincount(row[events.piece], events.per_yr * events.n, first.size)
            np.maximum.at(greatest, row[events.piece], events.n)
            values |= {"loss_of_life_per_km_yr": loss / row_m * 1000, "greatest_n": greatest}
            for line in self.criteria:
                windows = self._society.windows[line.window_m]
                values[f"{line.name}_ratio"] = windows.ratios(line, chainage_m, pieces.line[first])
        values = {k: np.where(self.log.refused[segment], np.nan, v) for k, v in values.items()}
        place = {"chainage_km": chainage_m / 1000, "segment": self.route.names[segment]}
        return ColumnTable({**place, "length_m": row_m, **values})

    def segments(self) -> ColumnTable:
        """Each segment's chainage, loss of life, pipe and frequencies, or why it was refused."""
        route, count = self.route, self.route.names.size
        values: dict[str, Any] = {"segment": route.names, "length_km": route.length_km}
        values["from_km"], values["to_km"] = route.legs.spans_m(count) / 1000
        if self._society is not None:
            events = self._society.events
            segment = self._society.pieces.segment[events.piece]
            loss = np.bincount(segment, events.per_yr * events.n, count).astype(float)
            values["loss_of_life_per_yr"] = self.log.blanked(loss)
        if route.pipe is not None:
            values |= {k: v for k, v in route.pipe.given_columns().items() if k != "length_km"}
        for hole in ("rupture", *reversed(LEAKS)):
            values[f"{hole}_per_km_yr"] = self.log.blanked(self.frequencies.per_km_yr[hole])
        return ColumnTable(with_status(values, self.log))

    def shares(self) -> ColumnTable:
        """The loss of life from each hole size, scenario and period, greatest first."""
        losses: dict[tuple[str, str, str], float] = defaultdict(float)
        for cause, part in self.society.losses.items():
            losses[cause.hole, cause.scenario, cause.period] += part
        keys = sorted((key for key in losses if losses[key]), key=lambda key: -losses[key])
        loss = np.array([losses[key] for key in keys])
        labels = np.array(keys, object).reshape(-1, 3).T
        columns = dict(zip(("hole", "scenario", "period"), labels, strict=True))
        share = 100 * loss / (loss.sum() or 1)
        return ColumnTable(columns | {"loss_of_life_per_yr": loss, "share_percent": share})

    def columns(self) -> Columns:
        """One row: the length, the loss of life, the worst windows and what is left out."""
        values: dict[str, Any] = {
            "length_km": self.length_km,
            "loss_of_life_per_yr": self.loss_of_life_per_yr,
            "loss_of_life_error_per_yr": self.loss_of_life_error_per_yr,
            "counts": self.counts,
            "greatest_n": self.greatest_n,
        }
        for name, window in self.worst.items():
            parts = ("ratio", "n", "from_km", "to_km")
            values |= {f"{name}_{part}": getattr(window, part) for part in parts}
        values |= {"left_out_km": self.left_out_km, "people_left_out": self.people_left_out}
        values |= {"model": self.model_name, "basis": self.basis, "status": self.status}
        return {
            k: np.array([v], object if isinstance(v, str) else float) for k, v in values.items()
        }

    def own_columns(self) -> Columns:
        """The row that :func:`result_table` gives."""
        return self.columns()

    def __repr__(self) -> str:
        row = {name: values[0] for name, values in self.columns().items()}
        said = [message.worded() for message in (*self.refusals[:5], *self.notes)]
        return "\n  ".join([f"RouteResult for {self.route.source}", *listing(row), *said])

    def _drawn_contours(self, progress: Progress | None = None) -> list[Contour]:
        """The contours on the route's own map, or none if they are too large a job."""
        if why_no_contours(self._releases):
            return []
        return self.contours(self.route.map.crs, progress=progress)

    def _system(self, crs: Any, what: str) -> Any:
        system = self.route.crs if crs is None else coordinate_system(crs)
        self.route._check_datum(system, what, "crs")
        return system

    def _risk_cpm(self, xy_m: FloatArray) -> FloatArray:
        return 1e6 * self.settings.householder.presence * self._releases.risk_per_yr(xy_m)
