"""The fire model beside a separate program of the same equations. Its values are not published."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from affect.consequences.fire import pipeline_fire
from affect.consequences.fire.expansion import Conditions, friction_flux
from affect.consequences.fire.fuels import NATURAL_GAS
from affect.consequences.fire.outflow import pipe_break, similarity_flow
from affect.consequences.fire.release import Release
from affect.pipe import Pipe
from affect.pipin import HOLES
from affect.risk import planning_zones
from affect.risk.frequencies import LEAKS
from validation.check import Check, Checks, cite
from validation.tables import read_columns

_SIZES = ("diameter_mm", "wall_mm", "pressure_barg")
_SCENARIOS = {"fireball": "fireball", "jet": "jet-fire"}
_RTOL, _DISTANCE_RTOL, _DISTANCE_ATOL_M = 0.01, 0.02, 0.5

Values = Iterator[tuple[str, Any]]


def checks() -> list[Check]:
    table = read_columns("fire-worked-values.csv")
    pipes = [
        _one_pipe(column, dict(zip(table["quantity"], table[column], strict=True)))
        for column in (table.dtype.names or ())[1:]
    ]
    fluids = map(_other_fluid, read_columns("fire-other-fluids.csv"))
    return [*cite("a separate program", *pipes, fluids)]


def _one_pipe(column: str, given: dict[str, str]) -> Checks:
    sizes = {name: float(given[name]) for name in _SIZES}
    pipe = Pipe(**sizes, grade="X65", location=given["location"])
    fire = pipeline_fire(pipe, fluid="natural gas")
    rates = {hole: float(given[f"{hole}_per_km_yr"]) for hole in HOLES}
    zones = planning_zones(pipe, rates, harm="fire", fluid="natural gas")
    releases = {hole: fire.release(hole) for hole in HOLES}

    figures = dict(_outflow(releases["rupture"], pipe)) | dict(_flames(releases["rupture"]))
    for hole in LEAKS:
        figures[f"{hole}_flow_30s_kg_s"] = releases[hole].outflow.flow_kg_s(30)
    figures["risk_at_pipe_cpm"] = zones.risk_cpm(0)
    distances = dict(_distances(releases)) | {f"{z}_zone_m": m for z, m in zones.zones_m.items()}
    misses = [
        abs(ours - float(given[name])) / max(_DISTANCE_RTOL * float(given[name]), _DISTANCE_ATOL_M)
        for name, ours in distances.items()
    ]
    name = column.replace("pipe_", "HSE's pipeline ")
    yield _within_one_percent(f"Flows, fireball, flame and risk of {name}", figures, given)
    yield Check(
        name=f"Radii, harm lengths and zones of {name}",
        published=f"{len(misses)} distances, within 2% or 0.5 m",
        ours=f"the worst uses {np.max(misses):.0%} of that allowance",
        holds=bool(np.max(misses) <= 1),
    )


def _within_one_percent(name: str, ours: dict[str, Any], given: Any) -> Check:
    worst = float(np.max([abs(value / float(given[key]) - 1) for key, value in ours.items()]))
    return Check(
        name=name,
        published=f"{len(ours)} values, within 1%",
        ours=f"at most {worst:.2%} apart",
        holds=worst <= _RTOL,
    )


def _outflow(rupture: Release, pipe: Pipe) -> Values:
    state, line, air = rupture.state, rupture.settings.outflow, rupture.settings.air
    yield from ((name, getattr(state, name)) for name in state._fields[2:])
    broken = pipe_break(float(pipe.diameter_mm - 2 * pipe.wall_mm), None, line)
    yield "darcy_friction", broken.friction
    conditions = Conditions(NATURAL_GAS, state.pressure_pa, line.temperature_k, air.pressure_pa)
    endless = similarity_flow(state, broken, friction_flux(conditions))
    for time_s in (0, 10, 30, 100):
        yield f"rupture_wilson_flow_{time_s}s_kg_s", rupture.outflow.flow_kg_s(time_s)
        yield f"rupture_similarity_flow_{time_s}s_kg_s", endless.flow_kg_s(time_s)


def _flames(rupture: Release) -> Values:
    ball, flame, settings = rupture.fireball, rupture.flames["day"], rupture.settings
    yield from ((f"fireball_{name}", value) for name, value in ball._asdict().items())
    yield "fireball_flux_at_2_radii_kw_m2", ball.flux_kw_m2(2 * ball.radius_m, settings.air)
    for name in ("length_m", "lift_off_m", "tilt_deg", "fraction_radiated"):
        yield f"rupture_jet_5ms_{name}", getattr(flame, name)
    for side, sign in (("downwind", 1), ("upwind", -1)):
        flux_kw_m2 = flame.flux_kw_m2(sign * flame.length_m, 0.0, settings.air, settings.jet)
        yield f"rupture_jet_5ms_flux_one_length_{side}_kw_m2", flux_kw_m2


def _distances(releases: dict[str, Release]) -> Values:
    for short, scenario in _SCENARIOS.items():
        for effect, found in releases["rupture"].footprints[scenario, "day"].items():
            yield f"rupture_{short}_5ms_{effect}_equal_area_radius_m", found.equal_area_radius_m
        for hole, one in releases.items():
            distance_m, harm = one.harm(scenario)
            yield f"{hole}_{short}_harm_length_m", 2 * np.trapezoid(harm, distance_m)


def _other_fluid(row: Any) -> Check:
    pipe = Pipe(**{name: row[name] for name in _SIZES}, grade="X65")
    fire = pipeline_fire(pipe, fluid=str(row["fluid"]))
    ours = {name: getattr(fire, name) for name in row.dtype.names[4:]}
    return _within_one_percent(f"Flow and fireball of {row['fluid']}", ours, row)
