"""The people near a route, by day and by night."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import Message, range_error
from affect.common.numbers import as_numbers
from affect.risk.route import features
from affect.risk.route.chainage import IndexArray
from affect.risk.route.hazards import Disc, Hazards, Shape
from affect.risk.route.libraries import shapely
from affect.risk.route.polygons import Corridor, Outlines
from affect.risk.route.projection import Shapes, in_degrees, made_valid
from affect.risk.route.route import Route

# Cells are used for harm that is this many of them wide, and are cut to suit the widest harm.
_CELLS_IN_A_DISC, _CELLS_IN_THE_WIDEST, _CELLS_IN_A_CLOUD = 10, 16, 4
_WIDEST_CELL_M, _FINEST_CELL_M, _ENOUGH_CELLS = 25.0, 5.0, 10_000
# A polygon that is no wider than this many cells is quicker to count in cells than by its outline.
_CELLS_IN_A_BUILDING = 5
FURTHEST_M = 50_000.0
"""A place further than this from the route, and out of reach, is likely to be misplaced."""
_MOST_PEOPLE = 1e9
# A figure that is outranked contradicts the one used if it is this many times as large (assumed).
_CONTRADICTS = 1.5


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
        The numbers in those periods, where they differ from ``people``. If both are 0 beside a
        count or density above 0, they are taken as blanks, with a warning.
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
        self.places = in_degrees(self._repaired(shapes), self.crs, self.log)

        self._people = self._checked("people", people)
        self.density_per_km2 = self._checked("density_per_km2", density_per_km2)
        by_period = np.array([self._checked("day", day), self._checked("night", night)])
        self.counts = self._by_period(self._people, by_period)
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

    def _by_period(self, people: FloatArray, by_period: FloatArray) -> FloatArray:
        """Return the counts by day and by night, with NaN where the density is to be used.

        Zeros in both periods are taken as blanks if the place has a count or density above 0.
        """
        counts = np.where(np.isnan(by_period), people, by_period)
        blank = (counts == 0).all(axis=0) & ((people > 0) | (self.density_per_km2 > 0))
        if names := self.names[blank & ~self.log.refused].tolist():
            sentence = (
                "Counts of 0 beside a count or density above 0 are taken as blanks, which many GIS "
                f"files store as 0: {features.some(names)}. If nobody is there, make them all 0."
            )
            self.notes += (Message(sentence, kind="assumed", field="people", warning=True),)
        return np.where(blank, np.where(people > 0, people, np.nan), counts)

    def _repaired(self, places: Shapes) -> Shapes:
        is_polygon = (shapely.get_dimensions(places) == 2) & np.isfinite(shapely.length(places))
        broken = is_polygon & ~shapely.is_valid(places)
        places = made_valid(places, broken)
        flat = broken & (shapely.area(places) == 0)
        self.log.refuse(flat, "its polygon has no area: draw it again", field="geometry")
        if names := self.names[broken & ~flat].tolist():
            sentence = f"Polygons that cross themselves were repaired: {features.some(names)}."
            self.notes += (Message(sentence, kind="assumed", field="geometry", warning=True),)
        return places


class Crowd:
    """People on a route's map, arranged for counting those whom a release harms.

    Points stay as they are. Harm that is the same in every direction is summed along the outlines
    of polygons, though buildings are cut into cells wherever the harm is much wider than a cell.
    Under a cloud every polygon is cut into cells.

    Attributes
    ----------
    places_m, totals
        Every place, near or not, and its people in each period; NaN where not known.
    far
        The places that lie, wholly or partly, too far from the route to be likely.
    xy_m, counts
        The points and then the cells that harm can reach, and their people in each period.
    """

    def __init__(self, route: Route, people: People, hazards: Hazards) -> None:
        self.places_m = route.map.to_metres(people.places)
        self._people, self._area_ha = people, shapely.area(self.places_m) / 1e4
        by_density = people.density_per_km2 * self._area_ha / 100
        self._most_stated = np.fmax(people._people, by_density)
        self.totals = np.where(np.isnan(people.counts), by_density, people.counts)
        placed = np.isfinite(shapely.bounds(self.places_m)).all(axis=1)
        self.counted = np.flatnonzero(~people.log.refused & placed)
        places = self.places_m[self.counted]
        parts, owner = features.parts_of(made_valid(places, ~shapely.is_valid(places)))
        # The points of one place share its people equally, and its polygons by area.
        is_point = shapely.get_dimensions(parts) == 0
        whole = np.bincount(owner, np.where(is_point, 1, shapely.area(parts)))
        each = self.totals[:, self.counted[owner]] / whole[owner]

        corridor, reach_m = Corridor(route.legs), hazards.reach_m
        near = corridor.may_reach(parts, reach_m)
        about = near.copy()
        about[~near] = corridor.may_reach(parts[~near], FURTHEST_M)
        self.far = np.union1d(self.counted[owner[~about]], np.flatnonzero(~placed))
        self.far = self.far[~people.log.refused[self.far]]
        if not about.any():
            raise range_error(
                f"{people.source}: everyone is over {FURTHEST_M / 1000:g} km from the route. "
                "Check both coordinate systems, and that x or longitude comes first",
                "people_crs",
            )
        points, polygons = near & is_point, near & ~is_point & (reach_m > 0)
        self.cell_m = _cell_m(hazards, route, shapely.area(parts[polygons]).sum())
        narrow = {shape for shape in hazards.shapes if not self._suits_cells(shape)}
        low, high = np.split(shapely.bounds(parts), 2, axis=1)
        small = (high - low).max(axis=1) <= _CELLS_IN_A_BUILDING * self.cell_m
        cut = polygons & (small | hazards.turns_with_wind) & (narrow != hazards.shapes)
        cells, of = corridor.cells(parts[cut], self.cell_m, reach_m)

        self.xy_m = shapely.get_coordinates(np.append(parts[points], shapely.centroid(cells)))
        self.counts = np.hstack([each[:, points], each[:, cut][:, of] * shapely.area(cells)])
        self.has_cells, self._is_point = bool(cells.size), np.arange(len(self.xy_m)) < points.sum()
        self.outlines = Outlines(parts[polygons & ~cut], each[:, polygons & ~cut], reach_m)
        narrow_m = max((shape.reach_m for shape in narrow), default=0)
        cut[cut] = corridor.may_reach(parts[cut], narrow_m) if narrow else False
        self._buildings = Outlines(parts[cut], each[:, cut], narrow_m)
        self._narrow_m = narrow_m

    def notes(self) -> Iterator[Message]:
        """State how many people were read, and warn where the layer itself gives far more."""
        people, totals = self._people, self.totals[:, self.counted]
        sentence = label = _by_day_and_night(totals.sum(axis=1), "people")
        area_ha = self._area_ha[self.counted]
        if area_ha.any():
            density = _by_day_and_night(
                totals[:, area_ha > 0].sum(axis=1) / area_ha.sum(), "per ha"
            )
            sentence += f". Its polygons cover {_rounded(area_ha.sum())} ha, at {density}"
            label += f" (polygons: {density})"
        yield Message(f"{people.source} gives {sentence}.", field="total_people", label=label)

        used, stated = totals.max(axis=0), self._most_stated[self.counted]
        if found := [
            f"{people.names[self.counted[at]]:.60} has at most {_rounded(used[at])}, and not "
            f"{_rounded(stated[at])}"
            for at in np.flatnonzero(stated > _CONTRADICTS * used)
        ]:
            yield Message(
                f"{people.source}: day and night outrank a count, and a count outranks a density, "
                f"so far larger figures are not used: {features.some(found)}. Day and night must "
                "be numbers of people: multiply shares or flags by the count.",
                kind="conflict",
                field="people",
            )

    def edges_near(self, release_m: FloatArray, reach_m: FloatArray) -> IndexArray:
        """How many edges of polygons may be summed for a release at each point."""
        close = self._buildings.edges_near(release_m, np.minimum(reach_m, self._narrow_m))
        return close + self.outlines.edges_near(release_m, reach_m)

    def at_points(self, shape: Shape, period: int) -> FloatArray:
        """The people at ``xy_m`` who are counted there for one shape of harm."""
        return self.counts[period] * (self._is_point | self._suits_cells(shape))

    def in_polygons(self, shape: Shape, period: int, release_m: FloatArray) -> FloatArray:
        """The mean number of the others whom a release at each point harms."""
        if not isinstance(shape, Disc):
            return np.zeros(len(release_m))
        summed = [self.outlines, *(() if self._suits_cells(shape) else [self._buildings])]
        return np.sum([outlines.harmed(shape, release_m, period) for outlines in summed], axis=0)

    def _suits_cells(self, shape: Shape) -> bool:
        return not isinstance(shape, Disc) or shape.scale_m >= _CELLS_IN_A_DISC * self.cell_m


def _rounded(number: float) -> str:
    return format(number, ",.0f" if number > 99 else ".3g")


def _by_day_and_night(numbers: FloatArray, unit: str) -> str:
    day, night = map(_rounded, numbers)
    return f"{day} {unit}" if day == night else f"{day} {unit} by day and {night} by night"


def _cell_m(hazards: Hazards, route: Route, area_m2: float) -> float:
    """Choose the width of the cells for polygons. Under a cloud, a small area gets finer ones."""
    if not hazards.turns_with_wind:
        return min(max(hazards.scale_m / _CELLS_IN_THE_WIDEST, _FINEST_CELL_M), _WIDEST_CELL_M)
    corridor_m2 = 2 * hazards.reach_m * (route.legs.length_m.sum() + 2 * hazards.reach_m)
    affordable_m = max(np.sqrt(min(area_m2, corridor_m2) / _ENOUGH_CELLS), _FINEST_CELL_M)
    return float(min(affordable_m, _WIDEST_CELL_M, hazards.scale_m / _CELLS_IN_A_CLOUD))
