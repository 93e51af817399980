"""People who are spread over polygons: summed exactly along the outlines, or cut into cells."""

import numpy as np
from scipy.spatial import KDTree

from affect.common.arrays import BoolArray, FloatArray
from affect.common.errors import size_error
from affect.risk.route.chainage import IndexArray, Legs
from affect.risk.route.hazards import Disc
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import Shapes

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)
# Boundaries are often drawn on the pipe. A release is moved off them, so that it has a side.
_NUDGE_M = np.array([0.37e-4, 0.93e-4])
_SHORTEST_EDGE_M, _EDGES_IN_REACH = 25.0, 8
_MOST_CELLS = 600_000
# Distances to the route are estimated from points this far apart along it.
_POST_M = 25.0


class Outlines:
    """Polygons, with the people on a square metre of each in each period, in rows.

    By Green's theorem the harm over a polygon is ∮ G(r) dθ along its outline, where G(r) is
    ∫ harm·r dr from the release. G is constant beyond the harm's reach, so only the edges within
    reach need summing. Nothing is lost between cells, however short or long that reach is.
    """

    def __init__(self, polygons: Shapes, per_m2: FloatArray, reach_m: float) -> None:
        self._polygons, self._per_m2 = shapely.orient_polygons(polygons), per_m2
        shapely.prepare(self._polygons)
        self._boxes = shapely.STRtree(self._polygons)
        self._edge_m = max(_SHORTEST_EDGE_M, reach_m / _EDGES_IN_REACH)
        rings, polygon = shapely.get_rings(self._polygons, return_index=True)
        xy_m, ring = shapely.get_coordinates(
            shapely.segmentize(rings, self._edge_m), return_index=True
        )
        stride_m = np.diff(xy_m, axis=0)
        edge = np.flatnonzero((np.diff(ring) == 0) & stride_m.any(axis=1))
        self._start_m, self._polygon = xy_m[edge], polygon[ring[edge]]
        self._length_m = np.hypot(*stride_m[edge].T)
        self._direction = stride_m[edge] / self._length_m[:, None]
        self._middles = KDTree(xy_m[edge] + stride_m[edge] / 2)

    def edges_near(self, xy_m: FloatArray, reach_m: FloatArray) -> IndexArray:
        """How many edges may be within reach of each point."""
        return self._middles.query_ball_point(xy_m, reach_m + self._edge_m / 2, return_length=True)

    def around(self, xy_m: FloatArray) -> tuple[IndexArray, IndexArray]:
        """Each point that is inside a polygon, and that polygon."""
        point, polygon = self._boxes.query(shapely.points(xy_m + _NUDGE_M))
        inside = shapely.contains_xy(self._polygons[polygon], *(xy_m[point] + _NUDGE_M).T)
        return point[inside], polygon[inside]

    def harmed(self, disc: Disc, xy_m: FloatArray, period: int) -> FloatArray:
        """The mean number harmed by a release at each point."""
        if not self._polygons.size:
            return np.zeros(len(xy_m))
        per_m2, whole_m2 = self._per_m2[period], disc.moment_m2(disc.reach_m)
        close = KDTree(xy_m).sparse_distance_matrix(
            self._middles, disc.reach_m + self._edge_m / 2, output_type="ndarray"
        )
        release, edge = close["i"], close["j"]
        x_m, y_m = (self._start_m[edge] - xy_m[release] - _NUDGE_M).T
        east, north = self._direction[edge].T
        # The edge's line passes aside_m from the release, and along_m is measured from there.
        aside_m, first_m = x_m * north - y_m * east, x_m * east + y_m * north
        chord_m = np.sqrt(np.maximum(disc.reach_m**2 - aside_m**2, 0))
        along_m = np.clip([first_m, first_m + self._length_m[edge]], -chord_m, chord_m)
        least_m = np.maximum(np.abs(aside_m), 1e-12)
        # Nodes that are even in asinh(along/aside) crowd where the edge is nearest the release.
        low, high = np.arcsinh(along_m / least_m)
        radius_m = least_m * np.cosh((low + high + np.outer(_NODES, high - low)) / 2)
        mean = (_WEIGHTS @ (disc.moment_m2(radius_m) / radius_m)) / (_WEIGHTS @ radius_m)
        angle = np.sign(aside_m) * np.diff(np.arctan(along_m / least_m), axis=0)[0]
        area_m2 = aside_m * (along_m[1] - along_m[0]) * mean - whole_m2 * angle

        point, polygon = self.around(xy_m)
        within = np.bincount(point, 2 * np.pi * whole_m2 * per_m2[polygon], len(xy_m))
        beside = np.bincount(release, area_m2 * per_m2[self._polygon[edge]], len(xy_m))
        return np.add(within, beside, dtype=float)


class Corridor:
    """The ground along a route, to tell quickly what is far from it."""

    def __init__(self, legs: Legs) -> None:
        self._posts = KDTree(legs.cut(_POST_M).middle_m)

    def may_reach(self, shapes: Shapes, distance_m: float) -> BoolArray:
        """Whether each shape may be within a distance, by the circle around its bounds."""
        low, high = np.split(shapely.bounds(shapes), 2, axis=1)
        allowed_m = distance_m + (_POST_M + np.hypot(*(high - low).T)) / 2
        furthest_m = allowed_m.max(initial=0) + 1
        return self._posts.query((low + high) / 2, distance_upper_bound=furthest_m)[0] <= allowed_m

    def cells(self, shapes: Shapes, cell_m: float, reach_m: float) -> tuple[Shapes, IndexArray]:
        """Halve polygons until each piece fits a cell, and say which polygon each is from.

        Pieces out of reach go, so a county costs no more than the strip of it beside the route.
        """
        owner = np.arange(shapes.size)
        cells, owners = [shapes[:0]], [owner[:0]]
        while shapes.size:
            bounds = shapely.bounds(shapes)
            sides_m = bounds[:, 2:] - bounds[:, :2]
            small = sides_m.max(axis=1) <= cell_m
            cells.append(shapes[small])
            owners.append(owner[small])
            halve = ~small
            wide = sides_m.max(axis=1) > reach_m / 4
            halve[wide & ~small] = self.may_reach(shapes[wide & ~small], reach_m)
            shapes, owner, bounds, sides_m = (a[halve] for a in (shapes, owner, bounds, sides_m))
            certain = sides_m.max(axis=1) <= max(reach_m, _POST_M)
            if shapely.area(shapes[certain]).sum() > _MOST_CELLS * cell_m**2:
                raise size_error(
                    f"the polygons of people would need over {_MOST_CELLS:,} cells of "
                    f"{cell_m:.2g} m: assess the route in parts",
                    "people",
                )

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
