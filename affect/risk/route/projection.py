"""From any coordinate system to longitude and latitude, and from those to true metres."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray
from affect.common.errors import InputError, Remedy, range_error, unsupported_error
from affect.common.notes import RowLog
from affect.risk.route.libraries import pyproj, shapely

Shapes = NDArray[np.object_]
"""An array of shapely geometries."""

DEGREES = "OGC:CRS84"
_EARTH_RADIUS_M = 6_371_000.0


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


def transformed(shapes: Shapes, source: Any, target: Any) -> Shapes:
    """Flat geometries in another system, with x before y in both. No datum grid is fetched."""
    pyproj.network.set_network_enabled(False)
    try:
        transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise unsupported_error(
            "this coordinate system cannot be placed on the Earth: give another",
            "crs",
            Remedy("crs", "EPSG:CODE"),
        ) from None
    return shapely.transform(shapes, lambda xy: np.column_stack(transformer.transform(*xy.T)))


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
    placed = transformed(shapes, crs, DEGREES)
    off = _off_the_earth(placed)
    log.refuse(
        off,
        f"its coordinates are impossible in {crs.name}: correct them",
        kind="out-of-range",
        field="geometry",
    )
    placed[off] = None
    return placed


def _off_the_earth(shapes: Shapes) -> NDArray[np.bool_]:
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

    def north_rad(self, xy_m: FloatArray) -> FloatArray:
        """How far clockwise of the map's y axis true north lies, at some points."""
        projection = pyproj.Proj(self.crs)
        longitude, latitude = projection(*xy_m.T, inverse=True)
        x_m, y_m = projection(longitude, np.asarray(latitude) + 1e-4)
        return np.arctan2(x_m - xy_m[:, 0], y_m - xy_m[:, 1])
