"""A toxic cloud as a footprint on the ground, which a wind rose turns through each direction."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.ndimage import map_coordinates

from affect.common.arrays import FloatArray
from affect.common.checks import check_kind
from affect.common.errors import InputError, Message, Remedy, RowError, missing_error, range_error
from affect.common.numbers import as_numbers
from affect.common.table import Table
from affect.common.tabular import Columns, Tabular
from affect.consequences.toxic import CO2, Cloud, CloudGrid, shelter_dose
from affect.consequences.toxic.building import BuildingLike, get_building
from affect.consequences.toxic.exposure import STILL_RISING
from affect.consequences.toxic.gas import GasLike, get_gas
from affect.risk.model import Used

_WIDEST_SECTOR_DEG, _FINEST_TURN_DEG = 45.0, 5.0
_FINE_POINTS = 800
# Lethality below these shares of its peak is left out, and may be cut off by the grid's edge.
_NEGLIGIBLE, _AT_THE_EDGE = 1e-6, 1e-3


@dataclass(frozen=True, init=False, eq=False, repr=False)
class WindRose(Tabular):
    """How often the wind blows from each direction.

    Each direction is the middle of a sector as wide as the least step between them, over which its
    share is spread. One direction, or directions over 45° apart, are taken exactly.

    Parameters
    ----------
    from_deg
        Where the wind comes **from**, clockwise from true north: 270 is a west wind.
    probability
        The share of the time for each, adding up to 1 within 2%. By default they are equal.
    notes
        What to pass on to the result.

    Examples
    --------
    >>> WindRose([90, 270], [0.25, 0.75]).turns()
    (array([270.,  90.]), array([0.25, 0.75]))
    """

    from_deg: FloatArray
    probability: FloatArray
    notes: tuple[str, ...]
    _table: Table | None = None

    def __init__(
        self,
        from_deg: ArrayLike,
        probability: ArrayLike | None = None,
        *,
        notes: Iterable[str] = (),
    ) -> None:
        degrees = as_numbers("from_deg", from_deg, field="wind_rose").ravel()
        given = 1 / max(degrees.size, 1) if probability is None else probability
        shares = as_numbers("probability", given, shape=degrees.shape, field="wind_rose")
        for row, (degree, share) in enumerate(zip(degrees, shares, strict=True)):
            if not 0 <= degree <= 360 or degree % 360 in degrees[:row] % 360:
                problem = f"the direction is {degree:g}°: give each once, from 0 to 360"
                raise RowError(row, problem, kind="out-of-range", field="from_deg")
            if not share >= 0:
                problem = f"the probability is {share:g}: give 0 or more"
                raise RowError(row, problem, kind="out-of-range", field="probability")
        if not abs(shares.sum() - 1) <= 0.02:
            raise range_error(
                f"the wind rose's probabilities add up to {shares.sum():.4g}, and not 1: share out "
                "any calms, and if they are in percent say so in the header",
                "probability",
            )
        vars(self).update(
            from_deg=degrees % 360, probability=shares / shares.sum(), notes=tuple(notes)
        )

    def turns(self) -> tuple[FloatArray, FloatArray]:
        """The bearings in degrees towards which a cloud is turned, and the share of each."""
        ordered = np.sort(self.from_deg)
        sector = np.diff(ordered, append=ordered[0] + 360).min()
        count = int(np.ceil(sector / _FINEST_TURN_DEG)) if sector <= _WIDEST_SECTOR_DEG else 1
        offsets = ((np.arange(count) + 0.5) / count - 0.5) * sector
        blows = self.probability > 0
        towards = (self.from_deg[blows, None] + 180 + offsets).ravel() % 360
        return towards, np.repeat(self.probability[blows] / count, count)

    def columns(self) -> Columns:
        """The rose as a table of ``from_deg`` and ``probability``."""
        return {"from_deg": self.from_deg, "probability": self.probability}


@dataclass(frozen=True, init=False, eq=False)
class Footprint:
    """The chance of death around a release, with the wind blowing along x.

    It is bilinear between grid points and 0 outside them. :func:`cloud_footprint` makes one from
    a cloud's concentrations.

    Parameters
    ----------
    x_m, y_m
        Rising distances downwind of the release, and to the left of the wind.
    outdoors, indoors
        Probabilities by x and y. Without ``indoors``, a building gives no shelter.
    notes
        What to pass on to the result.
    """

    x_m: FloatArray
    y_m: FloatArray
    outdoors: FloatArray
    indoors: FloatArray
    notes: tuple[Message, ...]
    _used: Used

    def __init__(
        self,
        x_m: ArrayLike,
        y_m: ArrayLike,
        outdoors: ArrayLike,
        indoors: ArrayLike | None = None,
        *,
        notes: tuple[Message, ...] = (),
    ) -> None:
        try:
            x, y = (np.array(axis, float).ravel() for axis in (x_m, y_m))
            both = [outdoors, outdoors if indoors is None else indoors]
            harm = np.array([np.broadcast_to(np.array(h, float), (x.size, y.size)) for h in both])
        except (TypeError, ValueError):
            raise InputError("give a probability for each x and y", field="outdoors") from None
        if not all(a.size > 1 and np.isfinite(a).all() and (np.diff(a) > 0).all() for a in (x, y)):
            raise InputError("x_m and y_m must each have two or more rising values", field="x_m")
        if not ((harm >= 0) & (harm <= 1)).all():
            raise range_error("probabilities must be 0 to 1", "outdoors")
        vars(self).update(
            x_m=x, y_m=y, outdoors=harm[0], indoors=harm[1], notes=notes, _used=Used()
        )

    def __repr__(self) -> str:
        extent = f"x_m {self.x_m[0]:g} to {self.x_m[-1]:g}, y_m {self.y_m[0]:g} to {self.y_m[-1]:g}"
        return "\n  ".join([f"Footprint over {extent}", *self.notes])


class Plume:
    """A footprint for people who are outdoors for a share of the time, under a wind rose.

    It harms nobody beyond ``reach_m``. Its peak would do as much harm within ``scale_m``.
    """

    def __init__(self, footprint: Footprint, outdoors: float, rose: WindRose) -> None:
        self._x_m, self._y_m = footprint.x_m, footprint.y_m
        self._harm = outdoors * footprint.outdoors + (1 - outdoors) * footprint.indoors
        self.turns = rose.turns()
        # Harm is interpolated, so it runs on to the grid line beyond the last that has any.
        rows, columns = np.nonzero(self._harm > _NEGLIGIBLE * self._harm.max())
        x_m, y_m = (
            axis[np.clip([at - 1, at + 1], 0, axis.size - 1)]
            for axis, at in ((self._x_m, rows), (self._y_m, columns))
        )
        self.reach_m = float(np.hypot(abs(x_m).max(axis=0), abs(y_m).max(axis=0)).max(initial=0))
        area_m2 = np.trapezoid(np.trapezoid(self._harm, self._y_m), self._x_m)
        self.scale_m = float(np.sqrt(area_m2 / np.pi / (self._harm.max() or 1)))
        self._box_m = [(a.min(initial=np.inf), a.max(initial=-np.inf)) for a in (x_m, y_m)]

    def cases(
        self, east_m: FloatArray, north_m: FloatArray, distance_m: FloatArray
    ) -> Iterator[tuple[float, Any, FloatArray]]:
        """For each direction: its share, the offsets that it reaches, and the harm at those."""
        (back_m, front_m), (right_m, left_m) = self._box_m
        for towards, share in zip(np.radians(self.turns[0]), self.turns[1], strict=True):
            x_m = east_m * np.sin(towards) + north_m * np.cos(towards)
            y_m = north_m * np.sin(towards) - east_m * np.cos(towards)
            inside = (x_m >= back_m) & (x_m <= front_m) & (y_m >= right_m) & (y_m <= left_m)
            at = np.flatnonzero(inside)
            yield share, at, _bilinear(self._x_m, self._y_m, self._harm, x_m[at], y_m[at])


def cloud_footprint(
    grid: CloudGrid, *, wind_m_s: float, building: BuildingLike = None, gas: GasLike = CO2
) -> Footprint:
    """Find the chance of death outdoors and indoors at every point of a cloud's grid.

    Everyone stays where they are until the grid's last time. Between grid points it is the dose's
    n-th root, which goes as the concentration, that is interpolated.

    Parameters
    ----------
    grid
        From :func:`read_cloud_grid`, with the release at (0, 0) and the wind along x.
    wind_m_s, building, gas
        As for :func:`shelter_dose`.

    Returns
    -------
    Footprint
        To give as the ``harm`` of :func:`route_risk`.
    """
    check_kind("grid", grid, CloudGrid)
    if not grid.y_m[0] < 0 < grid.y_m[-1]:
        raise missing_error(
            "the cloud's grid covers one side of y = 0 only: if the cloud is symmetric, mirror it",
            "y_m",
            Remedy("mirror"),
        )
    building, gas = get_building(building), get_gas(gas)
    notes = [note.message() for note in grid.notes]
    records = {name: values.reshape(-1, grid.time_s.size) for name, values in grid.values.items()}
    if "temperature_c" not in records:
        records["temperature_c"] = np.array(building.temperature_k - 273.15)
        sentence = "The cloud has no temperature, so it is taken to be as warm as the building."
        notes.append(Message(sentence, kind="assumed", field="temperature_c"))
    # The shelter model tells its records apart by distance, so each grid point gets a number.
    points = np.arange(grid.x_m.size * grid.y_m.size)[:, None]
    cloud = Cloud(time_s=grid.time_s, distance_m=points, **records)  # type: ignore[arg-type]
    found = shelter_dose(cloud, wind_m_s=wind_m_s, building=building, gas=gas)

    x_m, y_m = (np.union1d(a, np.linspace(a[0], a[-1], _FINE_POINTS)) for a in (grid.x_m, grid.y_m))
    fine = np.meshgrid(x_m, y_m, indexing="ij")
    roots = [
        dose.reshape(grid.x_m.size, -1) ** (1 / gas.exponent)
        for dose in (found.outdoor_dose, found.dose)
    ]
    outdoors, indoors = (
        np.asarray(gas.lethality(_bilinear(grid.x_m, grid.y_m, root, *fine) ** gas.exponent))
        for root in roots
    )
    if np.any(found.log.masks.get(STILL_RISING, False)):
        notes.append(STILL_RISING.message())
    edge = max(outdoors[[0, -1]].max(), outdoors[:, [0, -1]].max())
    if edge > _AT_THE_EDGE * outdoors.max():
        sentence = (
            f"Lethality is still {edge:.2g} at the edge of the cloud's grid, and nobody beyond it "
            "counts, so the risk is a lower bound: extend the grid."
        )
        notes.append(Message(sentence, kind="missing", field="x_m"))
    footprint = Footprint(x_m, y_m, outdoors, indoors, notes=tuple(notes))
    tables = [] if grid.table is None else [replace(grid.table, notes=())]
    used = Used({"Building": building, "Gas": gas}, {"wind_m_s": wind_m_s}, tables=tables)
    vars(footprint).update(_used=used)
    return footprint


def _bilinear(
    x_m: FloatArray, y_m: FloatArray, values: FloatArray, *wanted_m: FloatArray
) -> FloatArray:
    axes = zip(wanted_m, (x_m, y_m), strict=True)
    places = [np.interp(at_m, axis, np.arange(axis.size)) for at_m, axis in axes]
    return map_coordinates(values, places, order=1, mode="nearest")
