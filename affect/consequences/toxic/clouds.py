"""A dispersing cloud, as a dispersion model or a row of sensors gives it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.common.errors import RowError, conflict_error, missing_error
from affect.common.notes import Note
from affect.common.numbers import broadcast_numbers
from affect.common.table import Table
from affect.common.tabular import Columns, Tabular
from affect.consequences.toxic.building import COLDEST_C, HOTTEST_C

_CONCENTRATIONS = ("co2_percent", "co2_equivalent_percent")
_SENSOR_DRIFT_PERCENT = 5.0
_EQUIVALENT_TOO_LOW = Note(
    "equivalent below the mean",
    "The equivalent concentration, which alone sets the dose, peaks below the mean. "
    "Fluctuations can only raise it: check its unit.",
    field="co2_equivalent_percent",
    warning=True,
)


class Air(NamedTuple):
    """Concentrations and temperature, in arrays of one shape.

    The mean concentration sets the density. The equivalent one allows for fluctuations and sets
    the dose; where none is given it is the mean.
    """

    co2_percent: FloatArray
    co2_equivalent_percent: FloatArray
    temperature_c: FloatArray


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Cloud(Tabular):
    """A toxic cloud's concentration and temperature against time, at one or more distances.

    Values are linear between times. :func:`shelter_dose` takes it.

    The arguments broadcast to one row for each time and distance. Distances need not share their
    times.

    Parameters
    ----------
    time_s, distance_m
        Rising times and, if there are several places, how far each is from the release.
    co2_percent, co2_equivalent_percent
        The concentration by volume, whatever the gas: the mean, and optionally the equivalent that
        allows for fluctuations. The equivalent sets the dose, and the mean sets the density.
    temperature_c
        The temperature of the air outside.
    notes
        Notes to pass on to results, such as those from reading a file.
    table
        The table that it was read from, if any, for the record of a result.

    Attributes
    ----------
    values
        Each argument that was given, by its name, as a flat array with one entry for each row.

    Examples
    --------
    >>> cloud = Cloud(time_s=[0, 60], co2_percent=[[20], [5]], distance_m=[[100], [300]],
    ...               temperature_c=5)
    >>> cloud.columns()["distance_m"].tolist()
    [100.0, 100.0, 300.0, 300.0]
    >>> Cloud(time_s=[0, 60], co2_percent=[0, 20], temperature_c=5)
    Cloud of 2 rows: time_s 0 to 60, co2_percent 0 to 20, temperature_c 5 to 5
    """

    values: dict[str, FloatArray]
    notes: tuple[Note, ...]
    table: Table | None

    def __init__(
        self,
        *,
        time_s: ArrayLike,
        co2_percent: ArrayLike,
        temperature_c: ArrayLike,
        distance_m: ArrayLike | None = None,
        co2_equivalent_percent: ArrayLike | None = None,
        notes: tuple[Note, ...] = (),
        table: Table | None = None,
    ) -> None:
        values, found = _checked_rows(
            distance_m=distance_m,
            time_s=time_s,
            co2_percent=co2_percent,
            co2_equivalent_percent=co2_equivalent_percent,
            temperature_c=temperature_c,
        )
        vars(self).update(values=values, notes=notes + found, table=table)
        for distance, rows in self._rows():
            where = "" if np.isnan(distance) else f" at {distance:g} m"
            advice = "" if where else ", or add distance_m if they are from several places"
            _check_times(values["time_s"], rows, where, advice)

    def records(self) -> list[tuple[float, FloatArray, Air]]:
        """Each distance, nearest first (NaN if none was given), with its times and its air."""
        mean = self.values["co2_percent"]
        air = Air(
            mean, self.values.get("co2_equivalent_percent", mean), self.values["temperature_c"]
        )
        return [
            (distance, self.values["time_s"][rows], Air(*(values[rows] for values in air)))
            for distance, rows in self._rows()
        ]

    def columns(self) -> Columns:
        return dict(self.values)

    def __repr__(self) -> str:
        return f"Cloud of {self.values['time_s'].size:,} rows: {_ranges(self.values)}"

    def _rows(self) -> list[tuple[float, np.ndarray]]:
        if (distances := self.values.get("distance_m")) is None:
            return [(np.nan, np.arange(self.values["time_s"].size))]
        return [(at, np.flatnonzero(distances == at)) for at in np.unique(distances).tolist()]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class CloudGrid(Tabular):
    """A toxic cloud's concentration near the ground, on a grid of places and times.

    Values are bilinear in space and linear in time. :func:`escape_dose` takes it.

    The release is at the origin, x runs downwind and y across the wind. The arguments broadcast
    to one row for each x, y and time, in any order, with none missing. The spacing may vary.
    Temperature matters only to buildings.

    Parameters
    ----------
    x_m, y_m, time_s
        The place and time of each value.
    co2_percent, co2_equivalent_percent
        The concentration by volume, whatever the gas: the mean, and optionally the equivalent that
        allows for fluctuations. The equivalent sets the dose, and the mean sets the density.
    temperature_c
        The temperature of the air outside.
    notes
        Notes to pass on to results, such as those from reading a file.
    table
        The table that it was read from, if any, for the record of a result.

    Attributes
    ----------
    values
        The concentrations and temperature that were given, by name, each indexed by x, y and time.

    Examples
    --------
    >>> x, y, t = np.ix_([0, 100, 300], [-50, 50], [0, 60])
    >>> CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=t / 10)
    CloudGrid of 3 × 2 × 2 points: x_m 0 to 300, y_m -50 to 50, time_s 0 to 60, co2_percent 0 to 6
    """

    x_m: FloatArray
    y_m: FloatArray
    time_s: FloatArray
    values: dict[str, FloatArray]
    notes: tuple[Note, ...]
    table: Table | None

    def __init__(
        self,
        *,
        x_m: ArrayLike,
        y_m: ArrayLike,
        time_s: ArrayLike,
        co2_percent: ArrayLike,
        temperature_c: ArrayLike | None = None,
        co2_equivalent_percent: ArrayLike | None = None,
        notes: tuple[Note, ...] = (),
        table: Table | None = None,
    ) -> None:
        rows, found = _checked_rows(
            x_m=x_m,
            y_m=y_m,
            time_s=time_s,
            co2_percent=co2_percent,
            co2_equivalent_percent=co2_equivalent_percent,
            temperature_c=temperature_c,
        )
        coordinates = {name: rows.pop(name) for name in ("x_m", "y_m", "time_s")}
        axes, order = _as_grid(coordinates)
        shape = [axis.size for axis in axes.values()]
        values = {name: column[order].reshape(shape) for name, column in rows.items()}
        vars(self).update(axes, values=values, notes=notes + found, table=table)

    @property
    def toxic_percent(self) -> FloatArray:
        """The concentration that sets the dose, by x, y and time."""
        return self.values.get("co2_equivalent_percent", self.values["co2_percent"])

    def lattice_m(self, x_count: int = 28, y_count: int = 13) -> tuple[FloatArray, FloatArray]:
        """Choose evenly spaced points inside the grid, as starting points for a map.

        It returns their x and their y, each of shape (y_count, x_count).
        """
        axes = ((self.x_m, x_count), (self.y_m, y_count))
        x_m, y_m = np.meshgrid(*(np.linspace(a[0], a[-1], 2 * n + 1)[1::2] for a, n in axes))
        return x_m, y_m

    def mirrored(self) -> CloudGrid:
        """The whole of a symmetric cloud, from a grid that covers one side of y = 0."""
        if self.y_m[0] < 0 < self.y_m[-1]:
            raise conflict_error(
                "the grid already covers both sides of y = 0, so it cannot be mirrored", "y_m"
            )
        half = self.columns()
        off_axis = half["y_m"] != 0
        other = half | {"y_m": -half["y_m"]}
        whole = {name: np.append(half[name], other[name][off_axis]) for name in half}
        return CloudGrid(**whole, notes=self.notes, table=self.table)

    def columns(self) -> Columns:
        x, y, time = np.meshgrid(self.x_m, self.y_m, self.time_s, indexing="ij")
        grids = {"x_m": x, "y_m": y, "time_s": time, **self.values}
        return {name: values.ravel() for name, values in grids.items()}

    def __repr__(self) -> str:
        axes = {"x_m": self.x_m, "y_m": self.y_m, "time_s": self.time_s}
        shape = " × ".join(map(str, self.toxic_percent.shape))
        return f"CloudGrid of {shape} points: {_ranges(axes | self.values)}"


def _ranges(columns: dict[str, FloatArray]) -> str:
    return ", ".join(f"{name} {v.min():g} to {v.max():g}" for name, v in columns.items())


def _checked_rows(**given: ArrayLike | None) -> tuple[dict[str, FloatArray], tuple[Note, ...]]:
    """Check and flatten a cloud's columns, with notes on what was clipped or looks wrong."""
    rows = flat_columns(**{name: v for name, v in given.items() if v is not None})
    if "temperature_c" in rows:
        celsius = rows["temperature_c"]
        problem = f"outside {COLDEST_C:g} to {HOTTEST_C:g} °C: check its unit, °C or kelvin"
        _refuse("temperature_c", celsius, (celsius < COLDEST_C) | (celsius > HOTTEST_C), problem)
    clipped = 0
    for name in (name for name in _CONCENTRATIONS if name in rows):
        percent = rows[name]
        _refuse(name, percent, percent > 100, "above 100%: check its unit, %, ppm or fraction")
        problem = "too far below 0% for a sensor's drift: if it marks a gap, delete the row"
        _refuse(name, percent, percent < -_SENSOR_DRIFT_PERCENT, problem)
        clipped += int(np.count_nonzero(percent < 0))
        rows[name] = np.maximum(percent, 0)
    notes = []
    if clipped:
        explanation = f"Negative readings were clipped to 0 ({clipped:,} in all)."
        notes.append(
            Note(
                "negative readings clipped",
                explanation,
                kind="assumed",
                field="co2_percent",
                warning=True,
            )
        )
    mean = rows["co2_percent"]
    if rows.get("co2_equivalent_percent", mean).max() < 0.9 * mean.max():
        notes.append(_EQUIVALENT_TOO_LOW)
    return rows, tuple(notes)


def flat_columns(**given: ArrayLike) -> dict[str, FloatArray]:
    """Broadcast arguments together and flatten them, refusing any that are not finite numbers."""
    rows = {name: values.flatten() for name, values in broadcast_numbers(**given).items()}
    for name, values in rows.items():
        if not values.size:
            raise missing_error(f"there are no values of {' and '.join(rows)}: give some", name)
        _refuse(name, values, ~np.isfinite(values), "and must be a finite number")
    return rows


def _refuse(name: str, values: FloatArray, bad: np.ndarray, problem: str) -> None:
    if (count := np.count_nonzero(bad)) > 0:
        first = int(bad.argmax())
        others = f" ({count:,} rows are like this)" if count > 1 else ""
        reason = f"{name} is {values[first]:g}, {problem}{others}"
        raise RowError(first, reason, kind="out-of-range", field=name)


def _check_times(time_s: FloatArray, rows: np.ndarray, where: str, advice: str) -> None:
    if rows.size < 2:
        reason = f"there is only one time{where}, and a dose needs two"
        raise RowError(rows[0], reason, kind="missing", field="time_s")
    if (backwards := np.flatnonzero(np.diff(time_s[rows]) <= 0)).size:
        earlier, later = rows[backwards[0]], rows[backwards[0] + 1]
        raise RowError(
            later,
            f"times are out of order{where}, as {time_s[later]:g} s follows "
            f"{time_s[earlier]:g} s. Sort the rows by time, with each time once{advice}.",
            field="time_s",
        )


def _as_grid(coordinates: dict[str, FloatArray]) -> tuple[dict[str, FloatArray], np.ndarray]:
    """Find a grid's axes, and the order of rows that fills it with the last axis fastest."""
    axes = {name: np.unique(values) for name, values in coordinates.items()}
    for name, axis in axes.items():
        if axis.size < 2:
            raise missing_error(
                f"a grid needs two or more values of {name}, not only {axis[0]:g}", name
            )
    shape = [axis.size for axis in axes.values()]
    indices = [np.searchsorted(axes[name], values) for name, values in coordinates.items()]
    cells = np.ravel_multi_index(indices, shape)
    order = np.argsort(cells, kind="stable")
    cells = cells[order]

    def point(cell: int) -> str:
        at = zip(axes.items(), np.unravel_index(cell, shape), strict=True)
        return ", ".join(f"{name} = {axis[index]:.10g}" for (name, axis), index in at)

    if (repeats := np.flatnonzero(np.diff(cells) == 0)).size:
        raise RowError(
            order[repeats[0] + 1],
            f"{point(cells[repeats[0]])} is given twice. "
            "Keep one row for each point and time, at one height.",
            kind="conflict",
        )
    if missing := int(np.prod(shape)) - cells.size:
        # Sorted cells equal their own positions up to the first hole.
        first = np.count_nonzero(cells == np.arange(cells.size))
        raise missing_error(
            f"the grid has holes: {missing:,} of its {' × '.join(map(str, shape))} points "
            f"{'is' if missing == 1 else 'are'} missing, the first at {point(int(first))}. "
            "Give every x with every y at every time."
        )
    return axes, order
