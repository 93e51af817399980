"""The fire model beside MISHAP's published zones and burn areas. Nothing is fitted to them."""

import math
from typing import Any

import numpy as np

from affect.common.arrays import FloatArray
from affect.consequences.fire import pipeline_fire
from affect.pipe import Pipe
from affect.pipin import pipin_frequency
from affect.risk import planning_zones
from validation.check import Check, Checks, cite
from validation.tables import read_columns
from validation.wording import each
from validation.zones import ZONE_TABLES, zoned_pipelines

_LEAST_WITHIN = {2.0: 22, 1.25: 17}
_WIDE_M = 40
# The slides give no footprint's definition, so each kind of fire is paired with an effect.
_BURNS = {"immediate": ("fireball", "spontaneous"), "delayed": ("jet-fire", "piloted")}


def checks() -> list[Check]:
    accidents = map(_accident, read_columns("mishap-accidents.csv"))
    return [*cite(ZONE_TABLES, _outer_zones()), *cite("Hirst and Pointer 2002", accidents)]


def _outer_zones() -> Checks:
    pipes, table = zoned_pipelines()
    mishap_m, frequencies = table["outer_zone_m"], pipin_frequency(pipes, all_causes=True)
    ours_m = planning_zones(pipes, frequencies, harm="fire", fluid="natural gas").outer_zone_m
    ratios = ours_m / mishap_m
    wide = np.argsort(-mishap_m)[: np.count_nonzero(mishap_m > _WIDE_M)]
    yield from (_count_within(factor, least, ratios) for factor, least in _LEAST_WITHIN.items())
    yield Check(
        name=f"Outer zones over {_WIDE_M} m, as ratios to MISHAP's",
        published=f"{each(mishap_m[wide], 'g')} m",
        ours=each(ratios[wide]),
        holds=bool(_within(np.median(ratios[wide]), 2)),
        context_only=True,
    )
    yield Check(
        name="Every outer zone is within a factor of 2 of MISHAP's",
        published="; ".join(f"pipeline {n}: {m:g} m" for n, m in table[~_within(ratios, 2)]),
        ours=f"{each(ours_m[~_within(ratios, 2)], '.1f')} m",
        holds=bool(_within(ratios, 2).all()),
        known_disagreement="Ours is too narrow for pipeline 130, whose risk stays close to the "
        "zone's limit of 0.3 cpm for tens of metres, so a small change in risk moves the zone "
        "far. It is too wide for pipeline 525, where both zones are narrow.",
    )


def _within(ratios: FloatArray, factor: float) -> Any:
    return (ratios >= 1 / factor) & (ratios <= factor)


def _count_within(factor: float, least: int, ratios: FloatArray) -> Check:
    count = int(np.count_nonzero(_within(ratios, factor)))
    return Check(
        name=f"Outer zones within a factor of {factor:g} of MISHAP's",
        published=f"Our own limit: at least {least} of {ratios.size}",
        ours=f"{count} of {ratios.size}; median ratio {np.median(ratios):.2f}",
        holds=count >= least,
    )


def _accident(row: Any) -> Check:
    """Compare one accident's burn radius, as context: the pipe's sizes are recalled or assumed."""
    sizes = {name: row[name] for name in ("diameter_mm", "wall_mm", "pressure_barg")}
    rupture = pipeline_fire(Pipe(**sizes, grade="X65"), fluid="natural gas").release()
    scenario, effect = _BURNS[row["ignition"]]
    ours_m = rupture.footprints[scenario, "day"][effect].equal_area_radius_m
    observed_m = math.sqrt(row["observed_m2"] / math.pi)
    mishap_m = observed_m * math.sqrt(row["mishap01_over_observed"])
    return Check(
        name=f"{row['name']}: radius of {effect} ignition by the {scenario.replace('-', ' ')}",
        published=f"MISHAP {mishap_m:.0f} m; observed burn {observed_m:.0f} m",
        ours=f"{ours_m:.0f} m, ratios {each([ours_m / mishap_m, ours_m / observed_m])}",
        holds=bool(_within(np.array(ours_m / mishap_m), 2)),
        context_only=True,
    )
