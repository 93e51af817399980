"""The effect of heat on houses and on people who run from it, and how far each effect reaches."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray
from affect.settings import Settings, assumed, parameter, published, recalled

EFFECTS = ("spontaneous", "piloted", "indoors", "outdoors")
"""A house lights by itself, or from a spark; a person indoors, or outdoors, is harmed."""

_HSE, _WOOD = recalled("HSE's practice"), recalled("Lawson and Simms's tests on wood")

# To locate an edge, the grid step that holds it is cut into this many parts.
_SUBDIVISIONS = 64
# A harm table has steps only downwards, so a rise is spread over this share of its distance.
_RISE = 1e-6


def _wood(description: str, default: float) -> Any:
    return parameter(description, default, _WOOD, at_least=0.1)


class Ignition(NamedTuple):
    """The constants of wood's ignition by heat, recalled from Lawson and Simms's tests.

    Wood in a flux I lights once ∫ (max(I − I0, 0)/C)^(1/m) dt reaches 1.
    """

    threshold_kw_m2: float
    exponent: float
    constant: float

    def rate_per_s(self, flux_kw_m2: FloatArray) -> FloatArray:
        """Find 1/t, for the time t to ignition in a steady flux (Lawson and Simms, recalled)."""
        excess = np.maximum(flux_kw_m2 - self.threshold_kw_m2, 0)
        return (excess / self.constant) ** (1 / self.exponent)


@dataclass(frozen=True, kw_only=True)
class Houses(Settings):
    """When a house catches fire: by the heat alone (spontaneous), or from a spark (piloted)."""

    exposure_s: float = parameter("How long the fire lasts", 900.0, _HSE, above=0)
    spontaneous_kw_m2: float = _wood("Spontaneous ignition: least flux, I0", 25.6)
    spontaneous_exponent: float = _wood("Spontaneous ignition: power of the time, m", 0.8)
    spontaneous_constant: float = _wood("Spontaneous ignition: C in (I - I0) t^m = C", 167.6)
    piloted_kw_m2: float = _wood("Piloted ignition: least flux, I0", 14.7)
    piloted_exponent: float = _wood("Piloted ignition: power of the time, m", 2 / 3)
    piloted_constant: float = _wood("Piloted ignition: C in (I - I0) t^m = C", 118.6)

    @property
    def spontaneous(self) -> Ignition:
        return Ignition(
            self.spontaneous_kw_m2, self.spontaneous_exponent, self.spontaneous_constant
        )

    @property
    def piloted(self) -> Ignition:
        return Ignition(self.piloted_kw_m2, self.piloted_exponent, self.piloted_constant)


@dataclass(frozen=True, kw_only=True)
class People(Settings):
    """A person who runs straight away from the release, and the weather by day and by night."""

    dangerous_dose: float = parameter(
        "Dangerous dose, (kW/m2)^(4/3) s", 1000.0, published("Hirst and Pointer 2002"), at_least=1
    )
    running_speed_m_s: float = parameter("Speed of the run", 2.5, _HSE, at_least=0.01)
    rural_run_m: float = parameter(
        "Distance to shelter on rural land", 75.0, _HSE, at_least=1, at_most=1e4
    )
    built_up_run_m: float = parameter(
        "Distance to shelter elsewhere", 50.0, _HSE, at_least=1, at_most=1e4
    )
    day_share: float = parameter(
        "Share of the time with the day's weather", 0.8, _HSE, at_least=0, at_most=1
    )
    day_wind_m_s: float = parameter("Wind by day", 5.0, _HSE, at_least=0, at_most=50)
    night_wind_m_s: float = parameter("Wind by night", 2.0, _HSE, at_least=0, at_most=50)
    day_outdoors: float = parameter("Share outdoors by day", 0.1, _HSE, at_least=0, at_most=1)
    night_outdoors: float = parameter("Share outdoors by night", 0.01, _HSE, at_least=0, at_most=1)
    wind_directions: int = parameter(
        "Wind directions", 12, assumed("all equally likely"), at_least=1, at_most=360
    )


@dataclass(frozen=True, eq=False)
class Exposure:
    """The flux along rays from a release: a fireball's until ``fireball_s``, and then a jet's.

    ``jet_kw_m2`` has a row for each ray and a column for each of ``distance_m``. The methods
    take the ray and the distance of any number of people, and interpolate between the columns.
    """

    distance_m: FloatArray
    jet_kw_m2: FloatArray
    fireball_kw_m2: FloatArray
    fireball_s: float
    run_m: float
    people: People
    houses: Houses

    def ignition_s(self, ray: NDArray[np.intp], at_m: FloatArray, wood: Ignition) -> FloatArray:
        """Find the time at which a house catches fire, or infinity if it never does."""
        early = wood.rate_per_s(np.interp(at_m, self.distance_m, self.fireball_kw_m2))
        late = wood.rate_per_s(self._on_rays(self.jet_kw_m2, ray, at_m))
        remaining = 1 - early * self.fireball_s
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            return np.where(remaining <= 0, 1 / early, self.fireball_s + remaining / late)

    def dose(self, ray: NDArray[np.intp], at_m: FloatArray, start_s: Any = 0.0) -> FloatArray:
        """Find the thermal dose, ∫ I^(4/3) dt, of a person who runs to shelter at ``start_s``.

        A dose of 1000 (kW/m²)^(4/3)·s is dangerous (Hirst and Pointer 2002).
        """
        speed_m_s = self.people.running_speed_m_s
        # The runner has reached this point when the fireball gives way to the jet.
        turn_m = at_m + np.clip((self.fireball_s - start_s) * speed_m_s, 0, self.run_m)
        fireball, jet = self._dose_beyond
        early = np.interp(at_m, self.distance_m, fireball)
        early -= np.interp(turn_m, self.distance_m, fireball)
        late = self._on_rays(jet, ray, turn_m) - self._on_rays(jet, ray, at_m + self.run_m)
        return (early + late) / speed_m_s

    def effects(self, ray: NDArray[np.intp], at_m: FloatArray) -> BoolArray:
        """Whether each of ``EFFECTS`` happens, along a new first axis.

        Indoors, a person is harmed if the house lights spontaneously, and runs if it lights from
        a spark. Outdoors, a person runs at once, and is never safer than indoors (assumed).
        """
        houses, dangerous = self.houses, self.people.dangerous_dose
        spontaneous = self.ignition_s(ray, at_m, houses.spontaneous) <= houses.exposure_s
        piloted_s = self.ignition_s(ray, at_m, houses.piloted)
        piloted = piloted_s <= houses.exposure_s
        indoors = spontaneous | (piloted & (self.dose(ray, at_m, piloted_s) >= dangerous))
        outdoors = indoors | (self.dose(ray, at_m) >= dangerous)
        return np.array([spontaneous, piloted, indoors, outdoors])

    @cached_property
    def _dose_beyond(self) -> tuple[FloatArray, FloatArray]:
        """∫ I^(4/3) dr from each distance to the last, for the fireball and for the jet."""

        def beyond(flux_kw_m2: FloatArray) -> FloatArray:
            load = flux_kw_m2 ** (4 / 3)
            pieces = (load[..., :-1] + load[..., 1:]) / 2 * np.diff(self.distance_m)
            total = np.zeros(load.shape)
            total[..., :-1] = np.cumsum(pieces[..., ::-1], axis=-1)[..., ::-1]
            return total

        return beyond(self.fireball_kw_m2), beyond(self.jet_kw_m2)

    def _on_rays(self, table: FloatArray, ray: NDArray[np.intp], at_m: FloatArray) -> FloatArray:
        """Interpolate in every ray at once, by laying the table's rows end to end."""
        column = np.interp(at_m, self.distance_m, np.arange(self.distance_m.size))
        return np.interp(ray * self.distance_m.size + column, np.arange(table.size), table.ravel())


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
