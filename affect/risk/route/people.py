"""The people near a route, by day and by night."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message, range_error
from affect.common.numbers import as_numbers
from affect.risk.route import features
from affect.risk.route.chainage import IndexArray
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import Shapes, in_degrees
from affect.risk.route.route import Route

PERIODS = ("day", "night")

_WIDEST_CELL_M, _FINEST_CELL_M, _ENOUGH_CELLS = 25.0, 5.0, 10_000
# If everyone is further away than this, the two files cannot be of the same place.
_FURTHEST_M = 50_000.0
_MOST_PEOPLE = 1e9
# Distances to the route are estimated from points this far apart along it.
_POST_M = 25.0


class People(features.Features):
    """Places where people are: points, or polygons over which they are spread evenly.

    No occupancy is assumed: a place with no count is refused. :func:`read_people` reads them from
    a GIS file.

    Parameters
    ----------
    places
        Shapely points or polygons. A polygon that crosses itself is repaired.
    people
        The number at each place, or one number for all. NaN means not given.
    day, night
        The numbers in those periods, where they differ from ``people``.
    density_per_km2
        In place of ``people``, for a polygon.
    crs
        The coordinate system of the places, such as ``"EPSG:4326"``.
    names, source, notes, refusals
        What to call each place and the whole, what to pass on to the result, and a reason for
        each place that is already known to be unusable.

    Examples
    --------
    >>> from shapely import Point
    >>> People([Point(-1.5, 53.0)], day=200, night=2, crs="EPSG:4326")
    People at 1 place, from the people
    """

    def __init__(
        self,
        places: Any,
        people: ArrayLike = np.nan,
        *,
        day: ArrayLike = np.nan,
        night: ArrayLike = np.nan,
        density_per_km2: ArrayLike = np.nan,
        crs: Any,
        names: Sequence[str] | TextArray | None = None,
        source: str = "the people",
        notes: Iterable[str] = (),
        refusals: TextArray | None = None,
    ) -> None:
        shapes = features.as_shapes(places, "places")
        super().__init__(len(shapes), crs, names, source, notes, refusals)
        kinds = (*features.POINTS, *features.POLYGONS)
        shapes = features.of_types(shapes, kinds, "a point or a polygon", self.log)
        self.places = self._repaired(in_degrees(shapes, self.crs, self.log))

        people = self._checked("people", people)
        self.density_per_km2 = self._checked("density_per_km2", density_per_km2)
        by_period = np.array([self._checked("day", day), self._checked("night", night)])
        self.counts = np.where(np.isnan(by_period), people, by_period)
        unknown, has_density = np.isnan(self.counts).any(axis=0), ~np.isnan(self.density_per_km2)
        self.log.refuse(
            unknown & has_density & (shapely.get_dimensions(self.places) == 0),
            "a point has no area, so a density gives no number: give its people",
            kind="conflict",
            field="density_per_km2",
        )
        self.log.refuse(
            unknown & ~has_density,
            "it has no count of people, and none is assumed: give people, or both day and night, "
            "or a density",
            kind="missing",
            field="people",
        )
        self._check_any_left(self.log)

    def __repr__(self) -> str:
        return self._described("People at", "place")

    def _checked(self, name: str, given: ArrayLike) -> FloatArray:
        values = as_numbers(name, given, shape=self.names.shape)
        impossible = (values < 0) | (values > _MOST_PEOPLE)
        self.log.refuse(
            impossible,
            lambda row: f"{name} is {values[row]:g}: give the true number, 0 or more",
            kind="out-of-range",
            field=name,
        )
        return np.where(impossible, np.nan, values)

    def _repaired(self, places: Shapes) -> Shapes:
        broken = (shapely.get_dimensions(places) == 2) & ~shapely.is_valid(places)
        places[broken] = shapely.make_valid(
            places[broken], method="structure", keep_collapsed=False
        )
        flat = broken & (shapely.area(places) == 0)
        self.log.refuse(flat, "its polygon has no area: draw it again", field="geometry")
        if names := self.names[broken & ~flat].tolist():
            sentence = f"Polygons that cross themselves were repaired: {features.some(names)}."
            self.notes += (Message(sentence, kind="assumed", field="geometry", warning=True),)
        return places


@dataclass(frozen=True, kw_only=True, eq=False)
class Crowd:
    """People on a route's map. Those whom harm can reach are at points, with a count a period.

    ``places_m`` and ``totals`` are for every place, near or not, and NaN where not known.
    """

    xy_m: FloatArray
    counts: FloatArray
    places_m: Shapes
    totals: FloatArray


def crowd_near(route: Route, people: People, reach_m: float) -> Crowd:
    """Put people on the route's map, and spread each polygon over cells of at most 25 m."""
    places = route.map.to_metres(people.places)
    by_density = people.density_per_km2 * shapely.area(places) / 1e6
    totals = np.where(np.isnan(people.counts), by_density, people.counts)
    tree = KDTree(route.legs.cut(_POST_M).middle_m)

    usable = np.flatnonzero(~people.log.refused & np.isfinite(shapely.bounds(places)).all(axis=1))
    parts, owner = shapely.get_parts(places[usable], return_index=True)
    drawn = ~shapely.is_empty(parts)
    parts, owner = parts[drawn], usable[owner[drawn]]
    near = _is_near(parts, tree, reach_m)
    if not (near.any() or _is_near(parts, tree, _FURTHEST_M).any()):
        raise range_error(
            f"{people.source}: everyone is over {_FURTHEST_M / 1000:g} km from the route. Check "
            "both coordinate systems, and that x or longitude comes first",
            "people_crs",
        )
    # The points of one place share its people equally, and its polygons by area.
    is_point = shapely.get_dimensions(parts) == 0
    whole = np.bincount(owner, np.where(is_point, 1, shapely.area(parts)), len(places))
    corridor_m2 = 2 * reach_m * (route.legs.length_m.sum() + 2 * reach_m)
    area_m2 = min(shapely.area(parts[near]).sum(), corridor_m2)
    cell_m = np.clip(np.sqrt(area_m2 / _ENOUGH_CELLS), _FINEST_CELL_M, _WIDEST_CELL_M)
    cells, owner = _in_cells(parts[near], owner[near], cell_m, tree, reach_m)
    share = np.where(shapely.get_dimensions(cells) == 0, 1, shapely.area(cells)) / whole[owner]
    return Crowd(
        xy_m=shapely.get_coordinates(shapely.centroid(cells)),
        counts=totals[:, owner] * share,
        places_m=places,
        totals=totals,
    )


def _is_near(shapes: Shapes, posts: KDTree, distance_m: float) -> BoolArray:
    """Whether each shape may be within a distance of the route, by the circle around its bounds."""
    low, high = np.split(shapely.bounds(shapes), 2, axis=1)
    allowed_m = distance_m + (_POST_M + np.hypot(*(high - low).T)) / 2
    found_m, _ = posts.query((low + high) / 2, distance_upper_bound=allowed_m.max(initial=0) + 1)
    return found_m <= allowed_m


def _in_cells(
    shapes: Shapes, owner: IndexArray, cell_m: float, tree: KDTree, reach_m: float
) -> tuple[Shapes, IndexArray]:
    """Halve polygons until each piece fits a cell. Pieces out of reach go, so a county is cheap."""
    cells, owners = [shapes[:0]], [owner[:0]]
    while shapes.size:
        bounds = shapely.bounds(shapes)
        sides_m = bounds[:, 2:] - bounds[:, :2]
        small = sides_m.max(axis=1) <= cell_m
        cells.append(shapes[small])
        owners.append(owner[small])
        halve = ~small
        wide = sides_m.max(axis=1) > reach_m / 4
        halve[wide & ~small] = _is_near(shapes[wide & ~small], tree, reach_m)
        shapes, owner, bounds, sides_m = (a[halve] for a in (shapes, owner, bounds, sides_m))

        rows, axis = np.arange(len(shapes)), sides_m.argmax(axis=1)
        low, high = bounds.copy(), bounds.copy()
        low[rows, axis + 2] = high[rows, axis] = bounds[rows, axis] + sides_m[rows, axis] / 2
        halves = shapely.box(*np.vstack([low, high]).T)
        ragged = np.tile(shapely.area(shapes) < sides_m.prod(axis=1) * (1 - 1e-9), 2)
        halves[ragged] = shapely.intersection(np.tile(shapes, 2)[ragged], halves[ragged])
        shapes, half = shapely.get_parts(halves, return_index=True)
        solid = shapely.area(shapes) > 0
        shapes, owner = shapes[solid], np.tile(owner, 2)[half][solid]
    return np.concatenate(cells), np.concatenate(owners)
