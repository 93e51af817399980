"""The ground on which a fire lights houses and harms people."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray
from affect.consequences.fire.people import EFFECTS, Exposure

# To locate an edge, the grid step that holds it is cut into this many parts.
_SUBDIVISIONS = 64
# A harm table has steps only downwards, so a rise is spread over this share of its distance.
_RISE = 1e-6


class Footprint(NamedTuple):
    """Where an effect stops, on rays in each direction from the release.

    Each edge has a distance, and the share of all directions in which the effect ends there. A
    negative share marks an inner edge, where the effect starts: the ground under a tall flame can
    be unharmed.
    """

    edge_m: FloatArray
    share: FloatArray

    @property
    def furthest_m(self) -> float:
        """The greatest distance of the effect in any direction, or 0 if there is none."""
        return float(self.edge_m.max(initial=0))

    @property
    def equal_area_radius_m(self) -> float:
        """The radius of a disc with the same area.

        >>> round(Footprint(np.array([1.0, 7.0]), np.array([0.5, 0.5])).equal_area_radius_m)
        5
        """
        return float(np.sqrt(np.maximum(self.share @ self.edge_m**2, 0)))


def rays(directions: int) -> tuple[FloatArray, FloatArray]:
    """List wind directions as angles from downwind in radians, with the share that each has.

    Two that mirror each other are listed once, with twice the share.

    >>> rays(4)[1]
    array([0.25, 0.5 , 0.25])
    """
    step = np.arange(directions)
    steps, counts = np.unique(np.minimum(step, directions - step), return_counts=True)
    return 2 * np.pi * steps / directions, counts / directions


def footprints(exposure: Exposure, ray_share: FloatArray) -> dict[str, Footprint]:
    """Find the footprint of each of ``EFFECTS``. None may reach the exposure's last distance."""
    grid_m = exposure.distance_m
    affected = exposure.effects(*np.broadcast_arrays(np.arange(ray_share.size)[:, None], grid_m))
    effect, ray, cell = np.nonzero(affected[..., :-1] != affected[..., 1:])
    ends = affected[effect, ray, cell]
    edge_m = _refined_m(exposure, effect, ray, grid_m[cell], grid_m[cell + 1], ends)
    share = np.where(ends, 1, -1) * ray_share[ray]
    return {
        name: Footprint(edge_m[effect == index], share[effect == index])
        for index, name in enumerate(EFFECTS)
    }


def _refined_m(
    exposure: Exposure,
    effect: NDArray[np.intp],
    ray: NDArray[np.intp],
    near_m: FloatArray,
    far_m: FloatArray,
    ends: NDArray[np.bool_],
) -> FloatArray:
    """Locate each edge within its grid step, from the share of points that match the near end."""
    part = (np.arange(_SUBDIVISIONS) + 0.5) / _SUBDIVISIONS
    trials_m = near_m[:, None] + (far_m - near_m)[:, None] * part
    affected = exposure.effects(ray[:, None], trials_m)[effect, np.arange(effect.size)]
    return near_m + (far_m - near_m) * (affected == ends[:, None]).mean(axis=-1)


def mean_harm(weighted: Iterable[tuple[float, Footprint]]) -> tuple[FloatArray, FloatArray]:
    """Find the weighted mean of some footprints, as the distances and values of a harm table.

    >>> disc = Footprint(np.array([10.0]), np.array([1.0]))
    >>> mean_harm([(0.5, disc)])
    (array([ 0., 10., 10.]), array([0.5, 0.5, 0. ]))
    """
    pairs = list(weighted)
    edge_m, position = np.unique(np.concatenate([f.edge_m for _, f in pairs]), return_inverse=True)
    fall = np.bincount(position, np.concatenate([weight * f.share for weight, f in pairs]))
    is_step = (np.abs(fall) > 1e-12) & (edge_m > 0)
    edge_m, fall = edge_m[is_step], fall[is_step]
    if not edge_m.size:
        return np.array([0.0, 1.0]), np.zeros(2)
    within = np.clip(np.cumsum(fall[::-1])[::-1].round(14), 0, 1)
    gap_m = np.diff(edge_m, prepend=0)
    start_m = edge_m - np.where(fall < 0, np.minimum(_RISE * edge_m, gap_m / 2), 0)
    distance_m = np.r_[0, np.column_stack([start_m, edge_m]).ravel()]
    return distance_m, np.r_[np.repeat(within, 2), 0]
