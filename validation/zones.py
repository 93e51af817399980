"""Individual risk and planning zones, against closed forms, the MISHAP slides and RR1036."""

import math
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray
from affect.examples.files import example_path
from affect.io.pipes import read_pipes
from affect.pipe import Pipe
from affect.pipin import pipin_frequency
from affect.risk import HarmTable, ZoneSettings, planning_zones, rates_from_counts
from affect.risk.settings import EventTree, JetFire
from validation.check import Check
from validation.tables import read_columns
from validation.wording import each

_SLIDES = "Hirst and Pointer 2002"
ZONE_TABLES = "RR1036, Tables 10 and 11"
_PIPE = Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")
_RUPTURES_PER_M_YR = 1e-7
_RADIUS_M = 150.0
_EXPOSURE_KM_YR = 591_282
_LEAST_WITHIN = 17

# Counts, and each rate per m·yr as it is printed.
_RECORDS = {
    "mechanical": (
        {"pin": 49},
        {"rupture": "8.4e-12", "large": "8.4e-12", "small": "1.7e-11", "pin": "8.5e-8"},
    ),
    "natural": (
        {"rupture": 1, "small": 1, "pin": 3},
        {"rupture": "2e-9", "large": "2e-10", "small": "2e-9", "pin": "6e-9"},
    ),
}


def checks() -> list[Check]:
    return [
        *_sharp_radius(),
        _sloping_harm(),
        *_event_tree(),
        _impact_radius(),
        *(_counted_rates(cause) for cause in _RECORDS),
        _advice(),
        *_outer_zones(),
    ]


def _closed_form(name: str, formula: str, ours: FloatArray, exact: FloatArray) -> Check:
    worst = float(np.max(np.abs(ours / exact - 1)))
    return Check(
        name=name,
        source="closed form",
        published=f"{formula}, within 1e-8",
        ours=f"at most {worst:.0e} apart",
        holds=worst < 1e-8,
    )


def _sharp_radius() -> list[Check]:
    harm = HarmTable([0, _RADIUS_M, _RADIUS_M], [1, 1, 0])
    rates = {"rupture": 1000 * _RUPTURES_PER_M_YR}
    result = planning_zones(_PIPE, rates, harm={"jet-fire": harm})
    fires_cpm_per_m = 1e6 * _RUPTURES_PER_M_YR * (0.25 + 0.75 * 0.25)
    offset_m = np.linspace(0, 0.999 * _RADIUS_M, 50)
    half_chords_m = np.array([10, 1, 0.3]) / (2 * fires_cpm_per_m)
    return [
        _closed_form(
            "Risk within a sharp hazard radius R, at 50 distances y",
            "2·f·P·√(R² − y²)",
            result.risk_cpm(offset_m),
            2 * fires_cpm_per_m * np.sqrt(_RADIUS_M**2 - offset_m**2),
        ),
        _closed_form(
            "The three zones for a sharp hazard radius",
            "√(R² − (risk / (2·f·P))²)",
            np.array(list(result.zones_m.values())),
            np.sqrt(_RADIUS_M**2 - half_chords_m**2),
        ),
    ]


def _sloping_harm() -> Check:
    harm = HarmTable([0, _RADIUS_M], [1, 0])
    result = planning_zones(_PIPE, {"rupture": 1000 * _RUPTURES_PER_M_YR}, harm=harm)
    y = np.linspace(0.001, 0.99, 50) * _RADIUS_M
    length_m = np.sqrt(_RADIUS_M**2 - y**2) - y**2 / _RADIUS_M * np.arccosh(_RADIUS_M / y)
    return _closed_form(
        "Risk where harm falls linearly to 0 at R",
        "f·(√(R² − y²) − y²/R·arcosh(R/y))",
        result.risk_cpm(y),
        1e6 * _RUPTURES_PER_M_YR * length_m,
    )


def _event_tree() -> list[Check]:
    names = [entry.name for entry in EventTree().parameters()]
    trees = [
        EventTree().replace(**dict(zip(names, values, strict=True)))
        for values in product((0, 0.13, 0.7, 1), repeat=len(names))
    ]
    worst = max(abs(sum(p for _, p in tree.branches()) - 1) for tree in [EventTree(), *trees])
    ours = list(EventTree().scenarios().values())
    return [
        Check(
            name="The event tree's six branches sum to 1",
            source=_SLIDES,
            published=f"1, for the slides' tree and {len(trees):,} others",
            ours=f"at most {worst:.0e} from 1",
            holds=worst < 1e-14,
        ),
        Check(
            name="Fireball, jet fire alone, flash fire and no ignition",
            source=f"{_SLIDES}, multiplied out",
            published="0.25, 0.1875, 0, 0.5625",
            ours=each(ours, "g"),
            holds=ours == [0.25, 0.1875, 0, 0.5625],
        ),
    ]


def _impact_radius() -> Check:
    inches, psi, fire = 30, 1000, JetFire()
    flow_kg_s = fire.rupture_flow_kg_s(inches * 25.4, psi * 0.0689475729)
    feet = float(fire.radius_m(flow_kg_s, flux_kw_m2=15.77)) / 0.3048
    constant = feet / (inches * math.sqrt(psi))
    return Check(
        name="Screening radius at 15.77 kW/m² is 0.685·d·√p, in feet, inches and psi",
        source="49 CFR 192.903, as it is quoted",
        published="0.69, which is 0.685 rounded",
        ours=f"{constant:.4f}",
        holds=abs(constant - 0.685) < 0.0005,
    )


def _counted_rates(cause: str) -> Check:
    counts, printed = _RECORDS[cause]
    rates = rates_from_counts(counts, exposure_km_yr=_EXPOSURE_KM_YR)
    ours = [getattr(rates, f"{hole}_per_km_yr") / 1000 for hole in printed]
    return Check(
        name=f"The four {cause} rates from counts, within 1 in the last printed digit",
        source=_SLIDES,
        published=f"{', '.join(printed.values())} per m·yr",
        ours=each(ours, ".2e"),
        holds=all(
            abs(rate - float(text)) < _last_digit(text)
            for rate, text in zip(ours, printed.values(), strict=True)
        ),
        # The slides give counts and rates for natural failures, but not the working between.
        context_only=cause == "natural",
    )


def _last_digit(text: str) -> float:
    digits, exponent = text.split("e")
    return 10.0 ** (int(exponent) - len(digits.partition(".")[2]))


def _advice() -> Check:
    harm = HarmTable([0, _RADIUS_M], [1, 0])
    result = planning_zones(_PIPE, {"rupture": 1000 * _RUPTURES_PER_M_YR}, harm=harm)
    inside_m = [0.999 * edge_m for edge_m in result.zones_m.values()]
    ours = "; ".join(
        " ".join(
            "AA" if advice == "advise against" else "DAA"
            for advice in result.advice(inside_m, sensitivity_level=level)["advice"]
        )
        for level in (1, 2, 3, 4)
    )
    printed = "DAA DAA DAA; AA DAA DAA; AA AA DAA; AA AA AA"
    return Check(
        name="Advice for levels 1 to 4 in the three zones (AA is advise against)",
        source=_SLIDES,
        published=printed,
        ours=ours,
        holds=ours == printed,
    )


def zoned_pipelines() -> tuple[Pipe, NDArray[Any]]:
    """The 25 pipelines with a published outer zone, and their ``id`` and ``outer_zone_m``."""
    table, pipes = read_columns("hse-outer-zones.csv"), read_pipes(example_path("hse-584"))
    ids = pipes.table["id"].astype(int).tolist()
    return pipes[[ids.index(number) for number in table["id"]]], table


def _outer_zones() -> list[Check]:
    chosen, table = zoned_pipelines()
    frequencies = pipin_frequency(chosen, all_causes=True)
    usual = ZoneSettings()
    indoors = usual.replace(householder=usual.householder.replace(outdoors=0))
    ours_m = planning_zones(chosen, frequencies, harm="natural-gas").outer_zone_m
    ruptures_m = planning_zones(
        chosen, frequencies, harm={"rupture": "natural-gas"}, settings=indoors
    ).outer_zone_m
    return [
        _within_two("Screening estimates of the outer zone", ours_m / table["outer_zone_m"]),
        _within_two("The same for ruptures alone, indoors", ruptures_m / table["outer_zone_m"]),
        *map(_one_zone, table["id"], table["outer_zone_m"], ours_m),
    ]


def _within_two(name: str, ratios: FloatArray) -> Check:
    count = int(np.count_nonzero((ratios >= 0.5) & (ratios <= 2)))
    return Check(
        name=f"{name}, within a factor of 2 of MISHAP's",
        source=ZONE_TABLES,
        published=f"Our own limit: at least {_LEAST_WITHIN} of {ratios.size}",
        ours=f"{count} of {ratios.size}; median ratio {np.median(ratios):.2f}",
        holds=count >= _LEAST_WITHIN,
    )


def _one_zone(number: int, mishap_m: float, ours_m: float) -> Check:
    """A line of the table. The counts above are the test, so this only has to be a zone."""
    ratio = ours_m / mishap_m
    return Check(
        name=f"Outer zone of pipeline {number}: screening estimate beside MISHAP's",
        source=ZONE_TABLES,
        published=f"{mishap_m:g} m",
        ours=f"{ours_m:.1f} m, ratio {ratio:.3f}" + ", not within 2" * (not 0.5 <= ratio <= 2),
        holds=ours_m > 0,
        context_only=True,
    )
