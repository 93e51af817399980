"""Contours of individual risk, from the risk on a grid that follows the route in tiles."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from affect.common.arrays import FloatArray
from affect.common.batches import Progress
from affect.common.errors import size_error
from affect.common.extras import require
from affect.risk.route.hazards import Disc, Shape, mean_harm
from affect.risk.route.libraries import shapely
from affect.risk.route.releases import LONGEST_STEP_M, Releases, to_true_north

# In cells: the reach of the harm, the least and the usual width of its core, and the longest route.
_REACH, _LEAST_SCALE, _SCALE, _LENGTH = 120, 4, 10, 400_000
_FINEST_CELL_M = 0.5
_SMALLEST_TILE, _LARGEST_TILE = 100, 400


class Contour(NamedTuple):
    """The ground on which the individual risk is ``risk_cpm`` or more, as a shapely ``shape``."""

    zone: str
    risk_cpm: float
    area_ha: float
    shape: Any


def grid_cell_m(releases: Releases) -> float:
    """The side of the grid's cells: 1/120 of the reach, or more on a very long route."""
    hazards, length_m = releases.hazards, releases.route.legs.length_m.sum()
    finest_m = min(_FINEST_CELL_M, hazards.scale_m / _SCALE) or _FINEST_CELL_M
    return float(max(hazards.reach_m / _REACH, finest_m, length_m / _LENGTH))


def why_no_contours(releases: Releases) -> str:
    """Why a grid that can be afforded would be too coarse for the harm, or else a blank."""
    hazards, cell_m = releases.hazards, grid_cell_m(releases)
    if not 0 < hazards.scale_m < _LEAST_SCALE * cell_m:
        return ""
    has_tail = cell_m == hazards.reach_m / _REACH
    return (
        f"the contours would need cells of {cell_m:,.3g} m, and most of the harm is within "
        f"{hazards.scale_m:,.3g} m: "
        + ("end the harm where it is negligible" if has_tail else "assess the route in parts")
    )


def areas_above(
    releases: Releases, levels_per_yr: Sequence[float], progress: Progress | None = None
) -> list[Any]:
    """A polygon on the route's map for each level of risk.

    On each tile, the risk is the pipe's length in each cell convolved with the harm of a release.
    """
    if problem := why_no_contours(releases):
        raise size_error(problem, "contours")
    contour_generator = require("contourpy", extra="route").contour_generator
    grid = _Grid(releases)
    found: list[list[Any]] = [[] for _ in levels_per_yr]
    tiles = grid.tiles()
    for count, (corner, rows) in enumerate(tiles.items(), 1):
        risk = grid.risk_per_yr(np.array(corner), np.concatenate(rows))
        # Whole numbers of cells, and rounded points, so that neighbouring tiles meet exactly.
        x, y = (start + np.arange(grid.tile + 1.0) for start in corner)
        generator = contour_generator(x, y, risk.T, fill_type="OuterOffset")
        for polygons, level in zip(found, levels_per_yr, strict=True):
            filled: Any = generator.filled(level, np.inf)
            for points, offsets in zip(*filled, strict=True):
                outer, *holes = np.split(points.round(3), offsets[1:-1])
                polygons.append(shapely.Polygon(outer, holes))
        if progress is not None:
            progress(count, len(tiles))
    return [shapely.transform(_merged(each), lambda xy: xy * grid.cell_m) for each in found]


def _merged(polygons: list[Any]) -> Any:
    valid = shapely.make_valid(np.array(polygons, object), method="structure", keep_collapsed=False)
    # Straight edges have a vertex in every cell, which would make the union very slow.
    whole = shapely.union_all(shapely.simplify(valid, 1e-3)).simplify(0.05)
    return shapely.MultiPolygon([p for p in shapely.get_parts(whole) if p.area > 0])


def _convolved(one: FloatArray, other: FloatArray) -> FloatArray:
    """As ``scipy.signal.fftconvolve``, whose import takes longer than most routes' contours."""
    rows, columns = np.add(one.shape, other.shape) - 1
    shape = [fft.next_fast_len(size, real=True) for size in (rows, columns)]
    return fft.irfft2(fft.rfft2(one, shape) * fft.rfft2(other, shape), shape)[:rows, :columns]


class _Grid:
    def __init__(self, releases: Releases) -> None:
        self._hazards, self._map = releases.hazards, releases.route.map
        self.cell_m = grid_cell_m(releases)
        self._margin = int(self._hazards.reach_m / self.cell_m) + 2
        self.tile = min(max(4 * self._margin, _SMALLEST_TILE), _LARGEST_TILE)
        pieces = releases.route.legs.cut(min(self.cell_m / 2, LONGEST_STEP_M))
        self._at, self._length_m = pieces.middle_m / self.cell_m, pieces.length_m
        self._kind = self._hazards.kind[pieces.segment]
        self._kernel = lru_cache(maxsize=128)(self._harm_around)

    def tiles(self) -> dict[tuple[int, int], list[Any]]:
        """The corner of each tile that harm can reach, with the releases on and around it."""
        home, owner = np.unique(self._at // self.tile, axis=0, return_inverse=True)
        order = np.argsort(owner, kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(owner))[:-1])
        tiles = defaultdict(list)
        for tile, rows in zip(home.astype(int), groups, strict=True):
            for step in product((-1, 0, 1), repeat=2):
                corner = (tile + step) * self.tile
                near = (
                    np.abs(self._at[rows] - corner - self.tile / 2) < self.tile / 2 + self._margin
                )
                if (inside := rows[near.all(axis=1)]).size:
                    tiles[int(corner[0]), int(corner[1])].append(inside)
        return tiles

    def risk_per_yr(self, corner: Any, rows: Any) -> FloatArray:
        """The risk at a tile's nodes, by x and y, from some releases."""
        margin, north_deg = self._margin, 0
        if self._hazards.turns_with_wind:
            north_rad = self._map.north_rad(self._at[rows[:1]] * self.cell_m)
            north_deg = round(float(np.degrees(north_rad[0])))
        risk = np.zeros((self.tile + 4 * margin + 3,) * 2)
        for kind in np.unique(self._kind[rows]).tolist():
            if not (shapes := self._hazards.by_shape(kind)):
                continue
            own = rows[self._kind[rows] == kind]
            node, part = np.divmod(self._at[own] - corner + margin, 1)
            first = node.min(axis=0).astype(int)
            node = node.astype(int) - first
            # Each release is shared between the four nodes around it.
            length_m = np.zeros(node.max(axis=0) + 2)
            for step in product((0, 1), repeat=2):
                weight = np.where(step, part, 1 - part).prod(axis=1)
                np.add.at(length_m, tuple((node + step).T), weight * self._length_m[own])
            kernel = sum(per_m_yr * self._kernel(s, north_deg) for s, per_m_yr in shapes.items())
            patch = _convolved(length_m, np.asarray(kernel))
            risk[first[0] :, first[1] :][: patch.shape[0], : patch.shape[1]] += patch
        inner = slice(2 * margin, 2 * margin + self.tile + 1)
        return risk[inner, inner]

    def _harm_around(self, shape: Shape, north_deg: int) -> FloatArray:
        """The mean harm in each cell around a release. A disc's steps need several samples."""
        size, samples = 2 * self._margin + 1, 3 if isinstance(shape, Disc) else 1
        offsets_m = (np.arange(size * samples) - (size * samples - 1) / 2) * self.cell_m / samples
        x_m, y_m = (axis.ravel() for axis in np.meshgrid(offsets_m, offsets_m, indexing="ij"))
        harm = mean_harm(shape, *to_true_north(x_m, y_m, np.radians(north_deg)))
        return harm.reshape(size, samples, size, samples).mean(axis=(1, 3))
