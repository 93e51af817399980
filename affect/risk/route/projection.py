"""From any coordinate system to longitude and latitude, and from those to true metres."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray
from affect.common.errors import InputError, Remedy, range_error, unsupported_error
from affect.common.notes import RowLog
from affect.risk.route.libraries import pyproj, shapely

Shapes = NDArray[np.object_]
"""An array of shapely geometries."""

DEGREES = "OGC:CRS84"
_EARTH_RADIUS_M = 6_371_000.0
# An edge of this length bends by under 1 cm between one map and another, outside the Arctic.
_LONGEST_EDGE_M = 500.0


def coordinate_system(crs: Any) -> Any:
    """A ``pyproj.CRS`` for a map, from a code such as ``"EPSG:27700"``, or WKT, or a CRS."""
    try:
        found = pyproj.CRS.from_user_input(crs).to_2d()
    except pyproj.exceptions.CRSError:
        found = None
    if found is None or not (found.is_geographic or found.is_projected):
        raise InputError(
            f"{str(crs)[:60]!r} is not a known coordinate system of a map: give its code",
            kind="unknown",
            field="crs",
            remedies=[Remedy("crs", "EPSG:CODE")],
        )
    return found


@lru_cache(maxsize=32)
def _made_once(source: Any, target: Any) -> Any:
    """Make a transformer and cache it, since PROJ is slow to find a change of datum."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


@contextmanager
def _transformer(source: Any, target: Any) -> Iterator[Any]:
    """A transformer with x before y in both systems. While it is in use no grid is fetched."""
    was_enabled = pyproj.network.is_network_enabled()
    pyproj.network.set_network_enabled(False)
    try:
        yield _made_once(source, target)
    except pyproj.exceptions.ProjError:
        raise unsupported_error(
            "this coordinate system cannot be placed on the Earth: give another",
            "crs",
            Remedy("crs", "EPSG:CODE"),
        ) from None
    finally:
        pyproj.network.set_network_enabled(was_enabled)


def transformed(shapes: Shapes, source: Any, target: Any) -> Shapes:
    """Flat geometries with each vertex moved to another system."""
    with _transformer(source, target) as transformer:

        def moved(xy: Any) -> Any:
            # pyproj takes an array of one point for a scalar, of which older NumPy warns.
            return np.column_stack(transformer.transform(*(xy[0] if len(xy) == 1 else xy.T)))

        return shapely.transform(shapes, moved)


class DatumShift(NamedTuple):
    """How PROJ moves a system's datum to WGS 84. ``accuracy_m`` is NaN if it is not stated.

    A ``ballpark`` shift is no shift at all, for want of a known one, and may be 100s of metres out.
    """

    name: str
    accuracy_m: float
    ballpark: bool


def datum_shift(crs: Any, points: Shapes) -> DatumShift | None:
    """The least accurate shift at some points in degrees, or None if the datum is WGS 84."""
    shifts = []
    with _transformer(crs, DEGREES) as transformer:
        for x, y in shapely.get_coordinates(transformed(points, DEGREES, crs)):
            # PROJ may choose an operation for each point, by the regions in which they hold.
            transformer.transform(x, y)
            used = (
                transformer if transformer.accuracy >= 0 else transformer.get_last_used_operation()
            )
            steps = [step for step in used.description.split(" + ") if " to " in step]
            ballpark = "ballpark" in used.description.casefold()
            if used.accuracy:
                accuracy_m = used.accuracy if used.accuracy > 0 else np.nan
                shifts.append(DatumShift(" and ".join(steps), accuracy_m, ballpark))
    return max(shifts, key=lambda s: (s.ballpark, np.nan_to_num(s.accuracy_m)), default=None)


def made_valid(shapes: Shapes, broken: BoolArray) -> Shapes:
    """Geometries with the ``broken`` ones repaired. Parts with no length or area are dropped."""
    shapes = shapes.copy()
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure", keep_collapsed=False)
    return shapes


def _metres_a_unit(crs: Any) -> float:
    return crs.axis_info[0].unit_conversion_factor * (_EARTH_RADIUS_M if crs.is_geographic else 1)


def _is_torn(shapes: Shapes, crs: Any) -> BoolArray:
    """Whether each geometry runs from one side of a map of the world to the other."""
    west, _, east, _ = shapely.bounds(shapes).T
    return (east - west) * _metres_a_unit(crs) > np.pi * _EARTH_RADIUS_M


def _in_short_edges(shapes: Shapes, crs: Any) -> Shapes:
    """Divide long edges, which are straight only in their own system (RFC 7946, 3.1.1).

    One that jumps across the antimeridian is taken to go the short way round.
    """
    shapes = shapes.copy()
    if crs.is_geographic:
        torn, turn = _is_torn(shapes, crs), 2 * np.pi * _EARTH_RADIUS_M / _metres_a_unit(crs)
        shapes[torn] = shapely.transform(shapes[torn], lambda xy: xy + (xy < 0) * (turn, 0))
    longest = _LONGEST_EDGE_M / _metres_a_unit(crs)
    long = (shapely.length(shapes) > longest) & ~_is_torn(shapes, crs)
    # GEOS cannot divide a line that has a part of no length, or a polygon that crosses itself.
    sound = made_valid(shapes[long], ~shapely.is_valid(shapes[long]))
    shapes[long] = shapely.segmentize(sound, longest)
    return shapes


def fits(shapes: Shapes, crs: Any) -> bool:
    """Whether most of the geometries have coordinates that are possible in a system."""
    off = _off_the_earth(shapes if crs.is_geographic else transformed(shapes, crs, DEGREES))
    return bool(2 * off.sum() <= np.count_nonzero(shapely.get_num_coordinates(shapes)))


def in_degrees(shapes: Shapes, crs: Any, log: RowLog) -> Shapes:
    """Geometries in longitude and latitude. One that cannot be placed is refused, and is None."""
    if not fits(shapes, crs):
        x, y = shapely.get_coordinates(shapes)[0]
        raise range_error(
            f"coordinates such as ({x:.7g}, {y:.7g}) are impossible in {crs.name}, which is in "
            f"units of {crs.axis_info[0].unit_name}: give the true coordinate system",
            "crs",
            Remedy("crs", "EPSG:CODE"),
        )
    off = _off_the_earth(transformed(shapes, crs, DEGREES))
    log.refuse(
        off,
        f"its coordinates are impossible in {crs.name}: correct them",
        kind="out-of-range",
        field="geometry",
    )
    return transformed(_in_short_edges(np.where(off, np.array(None), shapes), crs), crs, DEGREES)


def _off_the_earth(shapes: Shapes) -> BoolArray:
    coordinates, owner = shapely.get_coordinates(shapes, return_index=True)
    possible = (np.abs(coordinates) <= (360, 90)).all(axis=1)
    return np.bincount(owner[~possible], minlength=len(shapes)) > 0


@dataclass(frozen=True)
class LocalMap:
    """A stereographic projection centred on a route: metres east and north, and true angles.

    Its scale grows away from the centre, so the centre is shrunk to share the error. The greatest
    error in any distance is ``scale_error``, which is under 0.1% for a route of 1,100 km.
    """

    longitude: float
    latitude: float
    scale_error: float

    @classmethod
    def around(cls, shapes: Shapes) -> Self:
        """The map for geometries in degrees. It depends only on their outline."""
        outline = shapely.get_coordinates(shapes)
        first = cls(float(outline[0, 0]), float(outline[0, 1]), 0.0)
        cloud = first.to_metres(np.array([shapely.multipoints(outline)]))[0]
        circle = shapely.minimum_bounding_circle(cloud)
        centre = first.to_degrees(np.array([shapely.centroid(circle)]))[0]
        if centre.is_empty:
            return first
        radius_m = shapely.minimum_bounding_radius(cloud)
        return cls(centre.x, centre.y, float(radius_m / (2 * _EARTH_RADIUS_M)) ** 2 / 2)

    @cached_property
    def crs(self) -> Any:
        return pyproj.CRS.from_dict(
            {"proj": "sterea", "datum": "WGS84", "k": 1 / (1 + self.scale_error)}
            | {"lon_0": self.longitude, "lat_0": self.latitude}
        )

    def to_metres(self, shapes: Shapes, crs: Any = DEGREES) -> Shapes:
        return transformed(shapes, crs, self.crs)

    def to_degrees(self, shapes: Shapes) -> Shapes:
        return transformed(shapes, self.crs, DEGREES)

    def polygons_in(self, polygons: Shapes, crs: Any) -> Shapes:
        """Polygons of this map in another system, cut in two where they cross the antimeridian."""
        moved = transformed(_in_short_edges(polygons, self.crs), self.crs, crs)
        for row in np.flatnonzero(_is_torn(moved, crs)):
            degrees = pyproj.CRS(DEGREES)
            whole = self.to_degrees(_in_short_edges(polygons[row : row + 1], self.crs))
            sides = shapely.box([0, 180], -90, [180, 360], 90)
            west, east = shapely.intersection(_in_short_edges(whole, degrees), sides)
            parts = shapely.get_parts([west, shapely.transform(east, lambda xy: xy - (360, 0))])
            moved[row] = shapely.multipolygons(
                transformed(parts[shapely.area(parts) > 0], DEGREES, crs)
            )
        return np.array([shapely.MultiPolygon(list(shapely.get_parts(m))) for m in moved], object)

    def north_rad(self, xy_m: FloatArray) -> FloatArray:
        """How far clockwise of the map's y axis true north lies, at some points."""
        projection = pyproj.Proj(self.crs)
        longitude, latitude = projection(*xy_m.T, inverse=True)
        x_m, y_m = projection(longitude, np.asarray(latitude) + 1e-4)
        return np.arctan2(x_m - xy_m[:, 0], y_m - xy_m[:, 1])
