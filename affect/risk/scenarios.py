"""Which harm goes with each hole size and scenario."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Literal, Self

import numpy as np

from affect.common.errors import InputError, Remedy, message_of, unknown
from affect.common.notes import Note, RowLog
from affect.consequences.toxic import EscapeResult, ShelterResult
from affect.pipin import HOLES
from affect.risk.frequencies import LEAKS, Frequencies
from affect.risk.harm import HarmTable
from affect.risk.integral import Curve, Term
from affect.risk.settings import SCENARIOS, ZoneSettings

NATURAL_GAS = "natural-gas"
RELEASE = "release"
"""The scenario of a table that holds whatever follows the failure, with no event tree."""

_SIZES = ("rupture", *reversed(LEAKS))
_GROUPS = (*HOLES, "leak", "all")
KEYS = {
    **{group: (group, RELEASE) for group in _GROUPS},
    **{scenario: ("all", scenario) for scenario in SCENARIOS},
    **{f"{group}.{scenario}": (group, scenario) for group in _GROUPS for scenario in SCENARIOS},
}
"""What a table can be given for, and the hole sizes and scenario that this means."""

OneHarm = HarmTable | ShelterResult | EscapeResult | Literal["natural-gas"]
HarmLike = OneHarm | Mapping[str, OneHarm]

_SCREENING = Note(
    "",
    "This is a screening estimate for natural gas. It is not MISHAP, and not HSE's advice. A "
    "fireball with no table of yours counts as a jet fire, and wide zones fall short of MISHAP's.",
)
_CAPPED = Note(
    "hole limited to the rupture's flow",
    "In a narrow pipe the screening model would give a hole more flow than a rupture, so the "
    "rupture's is used.",
)
_TOXIC = Note(
    "risk of death, downwind everywhere",
    "Downwind lethality is used in every direction, which is conservative. It gives the risk of "
    "death, whereas HSE's levels are for a dangerous dose, which reaches further.",
    kind="assumed",
    field="harm",
)
_LOWER_BOUND = Note(
    "harm is a lower bound",
    "Some doses behind a harm table were cut short by the end of the record or grid, so the "
    "zones may be too small.",
    field="harm",
)


@dataclass(frozen=True)
class Harms:
    """Tables by hole sizes and scenario, and the hole sizes left to the screening model."""

    tables: dict[tuple[str, str], HarmTable]
    screened: frozenset[str]

    @classmethod
    def of(cls, harm: HarmLike) -> Self:
        tables, screened = {}, set()
        for key, given in (harm if isinstance(harm, Mapping) else {"all": harm}).items():
            if key not in KEYS:
                raise unknown("hole size or scenario", key, KEYS, field="harm")
            group, scenario = KEYS[key]
            if (group, scenario) in tables:
                raise InputError(
                    f"{scenario} has two harm tables: leave one out", kind="conflict", field="harm"
                )
            if not (isinstance(given, str) and given == NATURAL_GAS):
                tables[group, scenario] = _as_table(given)
            elif scenario == RELEASE:
                screened.add(group)
            else:
                raise InputError(
                    f"{NATURAL_GAS} is for a hole size or for all, not for {key}",
                    kind="unsupported",
                    field="harm",
                )
        if screened and any(table.toxic for table in tables.values()):
            raise InputError(
                f"a toxic cloud and {NATURAL_GAS} are not one fluid: leave one out",
                kind="conflict",
                field="harm",
            )
        harms = cls(tables, frozenset(screened))
        for hole in HOLES:
            if harms.table(hole, RELEASE) and any(harms.table(hole, name) for name in SCENARIOS):
                raise InputError(
                    f"{hole} has a harm table for any release, and another for a scenario: give "
                    "each table its hole size, or each its scenario",
                    kind="conflict",
                    field="harm",
                )
        return harms

    def table(self, hole: str, scenario: str) -> HarmTable | None:
        """The table that was given most narrowly."""
        found = (self.tables.get((group, scenario)) for group in _groups(hole))
        return next((table for table in found if table is not None), None)

    def screens(self, hole: str) -> bool:
        return not self.screened.isdisjoint(_groups(hole))


def _groups(hole: str) -> tuple[str, ...]:
    return (hole, "all") if hole == "rupture" else (hole, "leak", "all")


def _as_table(given: Any) -> HarmTable:
    if isinstance(given, ShelterResult | EscapeResult):
        return HarmTable.of_result(given)
    if not isinstance(given, HarmTable):
        raise InputError(
            f"harm is {NATURAL_GAS!r}, a HarmTable (see read_harm_table), or the result of "
            f"shelter_dose or escape_dose, not {given!r:.60}",
            field="harm",
        )
    return given


def risk_terms(
    harms: Harms, frequencies: Frequencies, settings: ZoneSettings, log: RowLog
) -> list[Term]:
    """Every scenario that can do harm. Whatever is assumed or left out is noted in ``log``."""
    curves = {table: _table_curve(table, frequencies.pipe.size) for table in harms.tables.values()}
    terms = [
        term
        for hole in _SIZES
        for term in _hole_terms(hole, harms, curves, frequencies, settings, log)
    ]
    if not terms:
        raise InputError(
            "no scenario that can happen has any harm: check the harm and event tree",
            kind="missing",
            field="harm",
        )
    log.note(_SCREENING, bool(harms.screened))
    for note in _table_notes(harms, frequencies.pipe.size):
        log.note(note)
    _note_harmless(frequencies, terms, log)
    return terms


def _note_harmless(frequencies: Frequencies, terms: list[Term], log: RowLog) -> None:
    """Say which hole sizes happen, and have no harm."""
    harmless = [hole for hole in _SIZES if all(term.hole != hole for term in terms)]
    occurs = {hole: frequencies.per_km_yr[hole] > 0 for hole in harmless}
    if sizes := ", ".join(hole for hole in harmless if np.any(occurs[hole])):
        explanation = f"No harm was given for these hole sizes, so their risk is left out: {sizes}."
        log.note(
            Note(f"risk left out for {sizes}", explanation, kind="missing", field="harm"),
            np.any([*occurs.values()], 0),
        )


def _hole_terms(
    hole: str,
    harms: Harms,
    curves: dict[HarmTable, Curve],
    frequencies: Frequencies,
    settings: ZoneSettings,
    log: RowLog,
) -> list[Term]:
    if table := harms.table(hole, RELEASE):
        return [Term(hole, RELEASE, 1.0, curves[table])]
    chances = {name: p for name, p in settings.event_tree.scenarios().items() if p}
    own = {name: curves[table] for name in SCENARIOS if (table := harms.table(hole, name))}
    jet_fire = own.get("jet-fire")
    if jet_fire is None and harms.screens(hole):
        jet_fire = _screening_curve(hole, frequencies, settings, log)
    for name in [name for name in chances if own and name not in (*own, "no-ignition")]:
        if jet_fire is None:
            explanation = f"A hole size has no {name} table, so that risk is left out."
            log.note(Note(f"{name} left out", explanation, kind="missing", field="harm"))
        elif "jet-fire" in own:
            explanation = f"With no {name} table, only the jet fire that follows it is counted."
            log.note(Note(f"{name} taken as jet fire", explanation, kind="assumed", field="harm"))
    if jet_fire is not None:
        own = dict.fromkeys(("fireball", "jet-fire", "flash-fire"), jet_fire) | own
    return [Term(hole, name, p, own[name]) for name, p in chances.items() if name in own]


def _table_curve(table: HarmTable, count: int) -> Curve:
    radii, harm = table.distance_m, table.probability
    if radii[0] > 0:
        radii, harm = np.r_[0, radii[0], radii], np.r_[1, 1, harm]
    return Curve(radii, harm, np.ones(count))


def _screening_curve(
    hole: str, frequencies: Frequencies, settings: ZoneSettings, log: RowLog
) -> Curve:
    """Everyone is harmed where houses ignite, and those outdoors a little further."""
    fire, person, pipe = settings.jet_fire, settings.householder, frequencies.pipe
    diameter_mm, pressure_barg = (
        np.where(log.refused, 0.0, value) for value in (pipe.diameter_mm, pipe.pressure_barg)
    )
    flow_kg_s = fire.rupture_flow_kg_s(diameter_mm, pressure_barg)
    if hole != "rupture":
        steady_kg_s = fire.hole_flow_kg_s(frequencies.hole_mm[hole], pressure_barg)
        log.note(_CAPPED, (steady_kg_s > flow_kg_s) & (frequencies.per_km_yr[hole] > 0))
        flow_kg_s = np.minimum(steady_kg_s, flow_kg_s)
    outdoor_reach = np.sqrt(person.house_ignition_kw_m2 / person.outdoor_limit_kw_m2)
    return Curve(
        np.array([0, 1, 1, outdoor_reach]),
        np.array([1, 1, person.outdoors, person.outdoors]),
        np.ravel(fire.radius_m(flow_kg_s, flux_kw_m2=person.house_ignition_kw_m2)),
    )


def _table_notes(harms: Harms, count: int) -> Iterator[Note]:
    for (group, scenario), table in harms.tables.items():
        for remark in map(message_of, table.notes):
            yield Note("", remark, kind=remark.kind, field=remark.field, remedies=remark.remedies)
        assumed = partial(Note, "", kind="assumed", field="harm")
        if table.distance_m[0] > 0:
            yield assumed(
                f"Nearer than {table.distance_m[0]:g} m, where {table.name} starts, harm is taken "
                "as certain."
            )
        if scenario == RELEASE and not table.toxic:
            yield assumed(
                f"No scenario is named for {table.name}, so it follows every failure, with no "
                "chance of ignition applied."
            )
        if group == "all" and not any(hole in HOLES for hole, _ in harms.tables):
            yield assumed(
                f"No hole size is named for {table.name}, so even a pinhole does that harm. If it "
                "is a rupture's, say so.",
                remedies=(Remedy("harm", {"rupture": "TABLE"}),),
            )
        if count > 1:
            yield assumed("Every pipe has the same harm tables, whatever its size and pressure.")
        if table.toxic:
            yield _TOXIC
        if table.lower_bound:
            yield _LOWER_BOUND
