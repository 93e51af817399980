"""Computing the outflow, fires and footprints of one break in one pipe."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from affect.common.arrays import FloatArray
from affect.consequences.fire.effects import Exposure, Footprint, footprints, mean_harm, rays
from affect.consequences.fire.expansion import Conditions, FluidState, fluid_state, friction_flux
from affect.consequences.fire.flames import Fireball, JetFlame, fireball, jet_flame
from affect.consequences.fire.fuels import NATURAL_GAS, Fuel
from affect.consequences.fire.outflow import (
    LONGEST_KM,
    Outflow,
    pipe_break,
    similarity_flow,
    wilson_flow,
)
from affect.consequences.fire.settings import FireSettings

FIRES = ("fireball", "jet-fire")
"""Immediate ignition gives a fireball and then the jet; delayed ignition gives the jet alone."""

_PA_PER_BAR = 1e5
_GRID_POINTS = 240
# The grid is even out to about this share of the fire's reach, and geometric beyond.
_EVEN_SHARE = 0.05
# The flame's equations need a flow above 0, even from an empty pipe. This one harms nobody.
_LEAST_FLOW_KG_S = 1e-12


class Case(NamedTuple):
    """The inputs of one release, apart from the settings. A rupture has no ``hole_mm``."""

    fuel: Fuel
    bore_mm: float
    pressure_barg: float
    is_rural: bool
    hole_mm: float | None = None


@dataclass(frozen=True, eq=False)
class Release:
    """The fires of one break. Flames are by period, and footprints by scenario and period."""

    state: FluidState
    outflow: Outflow
    fireball: Fireball
    flames: dict[str, JetFlame]
    footprints: dict[tuple[str, str], dict[str, Footprint]]
    settings: FireSettings

    def harm(self, scenario: str, period: str | None = None) -> tuple[FloatArray, FloatArray]:
        """Distances and the probability of harm, in one period or as the mean of both."""
        weighted = []
        for name, (share, _, outdoors) in self.settings.periods.items():
            weight = share if period is None else float(name == period)
            found = self.footprints[scenario, name]
            weighted += [(weight * outdoors, found["outdoors"])]
            weighted += [(weight * (1 - outdoors), found["indoors"])]
        return mean_harm(weighted)

    def furthest_m(self, scenario: str, effect: str) -> float:
        """How far an effect reaches in any direction, by day or by night."""
        return max(self.footprints[scenario, period][effect].furthest_m for period in self.flames)


def release(case: Case, settings: FireSettings) -> Release:
    """Compute a break's outflow, fires and footprints.

    Raises :class:`InputError` for a fluid state that CoolProp rejects.
    """
    state, outflow = _outflow(case, settings)
    ball = fireball(outflow, case.fuel, settings.fireball)
    steady_kg_s = max(float(outflow.flow_kg_s(settings.jet.steady_at_s)), _LEAST_FLOW_KG_S)
    people = settings.people
    run_m = people.rural_run_m if case.is_rural else people.built_up_run_m
    flames, found = {}, {}
    for name, period in settings.periods.items():
        flames[name] = jet_flame(
            steady_kg_s,
            state.jet_speed_m_s,
            period.wind_m_s,
            fuel=case.fuel,
            heat_mj_kg=getattr(settings.heat_of_combustion_mj_kg, case.fuel.species),
            air=settings.air,
            settings=settings.jet,
        )
        for scenario, effects in fire_footprints(ball, flames[name], run_m, settings).items():
            found[scenario, name] = effects
    return Release(state, outflow, ball, flames, found, settings)


def fire_footprints(
    ball: Fireball, flame: JetFlame, run_m: float, settings: FireSettings
) -> dict[str, dict[str, Footprint]]:
    """The footprint of each effect in each of ``FIRES``, for people with ``run_m`` to go."""
    reach_m = _reach_m(ball, flame, run_m, settings)
    even_m = _EVEN_SHARE * reach_m
    grid_m = even_m * np.sinh(np.linspace(0, math.asinh((reach_m + run_m) / even_m), _GRID_POINTS))
    angle, ray_share = rays(settings.people.wind_directions)
    downwind_m, crosswind_m = np.outer(np.cos(angle), grid_m), np.outer(np.sin(angle), grid_m)
    jet_kw_m2 = flame.flux_kw_m2(downwind_m, crosswind_m, settings.air, settings.jet)
    ball_kw_m2 = np.asarray(ball.flux_kw_m2(grid_m, settings.air))
    found = {}
    for scenario, ball_s in zip(FIRES, (ball.duration_s, 0.0), strict=True):
        exposure = Exposure(
            grid_m, jet_kw_m2, ball_kw_m2, ball_s, run_m, settings.people, settings.houses
        )
        found[scenario] = footprints(exposure, ray_share)
    return found


def _outflow(case: Case, settings: FireSettings) -> tuple[FluidState, Outflow]:
    air_pa, line = settings.air.pressure_pa, settings.outflow
    pressure_pa = air_pa + _PA_PER_BAR * case.pressure_barg
    conditions = Conditions(case.fuel, pressure_pa, line.temperature_k, air_pa)
    state, broken = fluid_state(conditions), pipe_break(case.bore_mm, case.hole_mm, line)
    if case.fuel == NATURAL_GAS:
        return state, wilson_flow(state, broken, 1000 * min(line.length_km, LONGEST_KM))
    return state, similarity_flow(state, broken, friction_flux(conditions))


def _reach_m(ball: Fireball, flame: JetFlame, run_m: float, settings: FireSettings) -> float:
    """A distance beyond which neither fire could have any effect, even through clear air."""
    people, houses = settings.people, settings.houses
    running_kw_m2 = (people.dangerous_dose * people.running_speed_m_s / run_m) ** 0.75
    harmless_kw_m2 = min(running_kw_m2, houses.piloted_kw_m2, houses.spontaneous_kw_m2)
    return max(
        ball.radius_m * math.sqrt(ball.emissive_power_kw_m2 / harmless_kw_m2),
        flame.length_m + math.sqrt(flame.radiated_kw / (4 * math.pi * harmless_kw_m2)),
    )
