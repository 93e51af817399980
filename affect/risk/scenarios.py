"""Which harm goes with each hole size and scenario."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any, Final, Literal, Self

import numpy as np

from affect.common.errors import (
    InputError,
    Remedy,
    conflict_error,
    message_of,
    missing_error,
    unknown,
    unsupported_error,
)
from affect.common.notes import Note, RowLog
from affect.consequences.fire import FireResult
from affect.consequences.fire.release import FIRES
from affect.consequences.harm import HarmTable
from affect.consequences.toxic import EscapeResult, ShelterResult
from affect.pipin import HOLES
from affect.risk.frequencies import LEAKS, Frequencies
from affect.risk.integral import Curve, Term
from affect.risk.settings import SCENARIOS, ZoneSettings

NATURAL_GAS: Final = "natural-gas"
FIRE: Final = "fire"
MODELS = (NATURAL_GAS, FIRE)
"""The built-in sources of harm: the screening model, and the fire model."""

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

OneHarm = HarmTable | ShelterResult | EscapeResult | Literal["natural-gas", "fire"]
HarmLike = OneHarm | Mapping[str, OneHarm]

_SCREENING = Note(
    "",
    "This is a screening estimate for natural gas. It is not MISHAP, and not HSE's advice. There "
    "is no fireball in it: unless you give a table for one, that scenario counts only its jet "
    "fire. Wide zones fall short of MISHAP's. The fire model has a fireball, and comes closer.",
    remedies=(Remedy("harm", FIRE),),
    brief="a screening estimate with no fireball, which falls short of MISHAP's wide zones",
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
_LEFT_OUT = ("risk left out", "no rate for")
_LOWER_BOUND = Note(
    "harm is a lower bound",
    "Some doses behind a harm table were cut short by the end of the record or grid, so the "
    "zones may be too small.",
    field="harm",
    warning=True,
)


@dataclass(frozen=True)
class Harms:
    """Tables by hole sizes and scenario, and the hole sizes that are left to a ``model``."""

    tables: dict[tuple[str, str], HarmTable]
    model: str | None
    modelled: frozenset[str]

    @classmethod
    def of(cls, harm: HarmLike) -> Self:
        tables, models = {}, {}
        for key, given in (harm if isinstance(harm, Mapping) else {"all": harm}).items():
            if key not in KEYS:
                raise unknown("hole size or scenario", key, KEYS, field="harm")
            group, scenario = KEYS[key]
            if (group, scenario) in tables:
                raise conflict_error(f"{scenario} has two harm tables: leave one out", "harm")
            if not (isinstance(given, str) and given in MODELS):
                tables[group, scenario] = _as_table(given)
            elif scenario == RELEASE:
                models[group] = given
            else:
                raise unsupported_error(
                    f"{given} is for a hole size or for all, not for {key}", "harm"
                )
        model = next(iter(models.values()), None)
        if len(set(models.values())) > 1:
            raise conflict_error(
                f"{NATURAL_GAS} and {FIRE} are two models of one thing: keep one", "harm"
            )
        if model and any(table.toxic for table in tables.values()):
            raise conflict_error(
                f"a toxic cloud and {model} are not one fluid: leave one out", "harm"
            )
        harms = cls(tables, model, frozenset(models))
        for hole in HOLES:
            if harms.table(hole, RELEASE) and any(harms.table(hole, name) for name in SCENARIOS):
                raise conflict_error(
                    f"{hole} has a harm table for any release, and another for a scenario: give "
                    "each table its hole size, or each its scenario",
                    "harm",
                )
        return harms

    def table(self, hole: str, scenario: str) -> HarmTable | None:
        """The most specific table that applies to a hole size and scenario, or None."""
        found = (self.tables.get((group, scenario)) for group in _groups(hole))
        return next((table for table in found if table is not None), None)

    def models(self, hole: str) -> bool:
        """Whether the built-in model gives the harm of a hole size."""
        return not self.modelled.isdisjoint(_groups(hole))


def tables_for(key: str, tables: Mapping[str, HarmTable]) -> dict[str, HarmTable]:
    """A file's tables that fall under one of ``KEYS``. A lone table is given that key."""
    if list(tables) == ["all"]:
        return {key: tables["all"]}
    group, scenario = KEYS[key]
    found = {
        name: table
        for name, table in tables.items()
        if group in _groups(KEYS[name][0]) and scenario in (RELEASE, KEYS[name][1])
    }
    if not found:
        raise missing_error(
            f"the file has no table for {key}, but only for {', '.join(tables)}", "harm"
        )
    return found


def _groups(hole: str) -> tuple[str, ...]:
    return (hole, "all") if hole == "rupture" else (hole, "leak", "all")


def _as_table(given: Any) -> HarmTable:
    if isinstance(given, ShelterResult | EscapeResult):
        return HarmTable.of_result(given)
    if not isinstance(given, HarmTable):
        raise InputError(
            f"harm is {FIRE!r}, {NATURAL_GAS!r}, a HarmTable (see read_harm_table), or the "
            f"result of shelter_dose or escape_dose, not {given!r:.60}",
            field="harm",
        )
    return given


def risk_terms(
    harms: Harms,
    frequencies: Frequencies,
    settings: ZoneSettings,
    log: RowLog,
    fires: FireResult | None = None,
    period: str | None = None,
) -> list[Term]:
    """Every scenario that can do harm. Whatever is assumed or left out is noted in ``log``.

    The fire model needs its ``fires``. Only its harm depends on the ``period``, day or night.
    """
    curves = {table: _table_curve(table, frequencies.pipe.size) for table in harms.tables.values()}
    terms = []
    for hole in _SIZES:
        if table := harms.table(hole, RELEASE):
            terms.append(Term(hole, RELEASE, 1.0, curves[table]))
            continue
        own = {name: curves[table] for name in SCENARIOS if (table := harms.table(hole, name))}
        if harms.models(hole) and fires is not None:
            own = {name: _fire_curve(fires, hole, name, period) for name in FIRES} | own
        screened = harms.models(hole) and "jet-fire" not in own
        jet_fire = _screening_curve(hole, frequencies, settings, log) if screened else None
        terms += _hole_terms(hole, own, own.get("jet-fire", jet_fire), settings, log)
    if not terms:
        raise missing_error(
            "no scenario that can happen has any harm: check the harm and event tree", "harm"
        )
    log.note(_SCREENING, harms.model == NATURAL_GAS)
    for note in _table_notes(harms, frequencies.pipe.size):
        log.note(note)
    _note_harmless(frequencies, terms, log)
    return terms


def _note_harmless(frequencies: Frequencies, terms: list[Term], log: RowLog) -> None:
    """Note the hole sizes that have a frequency but no harm, so that their risk is left out."""
    harmless = [hole for hole in _SIZES if all(term.hole != hole for term in terms)]
    occurs = {hole: frequencies.per_km_yr[hole] > 0 for hole in harmless}
    if sizes := ", ".join(hole for hole in harmless if np.any(occurs[hole])):
        explanation = f"No harm was given for these hole sizes, so their risk is left out: {sizes}."
        log.note(
            Note(f"risk left out for {sizes}", explanation, kind="missing", field="harm"),
            np.any([*occurs.values()], 0),
        )


def _hole_terms(
    hole: str, own: dict[str, Curve], jet_fire: Curve | None, settings: ZoneSettings, log: RowLog
) -> list[Term]:
    """A term for each scenario with its ``own`` curve. Other fires count only their jet fire."""
    chances = {name: p for name, p in settings.event_tree.scenarios().items() if p}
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
    return Curve.shared(radii, harm, np.ones(count))


def _fire_curve(fires: FireResult, hole: str, scenario: str, period: str | None) -> Curve:
    harmless = np.zeros(2), np.zeros(2)
    return Curve.of_each(
        [
            harmless if refused else fires.release(hole, row=row).harm(scenario, period)
            for row, refused in enumerate(np.ravel(fires.log.refused))
        ]
    )


def _screening_curve(
    hole: str, frequencies: Frequencies, settings: ZoneSettings, log: RowLog
) -> Curve:
    """Build the screening model's harm: everyone where houses ignite, then those outdoors."""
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
    return Curve.shared(
        np.array([0, 1, 1, outdoor_reach]),
        np.array([1, 1, person.outdoors, person.outdoors]),
        np.ravel(fire.radius_m(flow_kg_s, flux_kw_m2=person.house_ignition_kw_m2)),
    )


def shortfalls(logs: Iterable[RowLog]) -> str:
    """Why the risk of some computed rows may be too low, in a few words; or else a blank."""
    labels = (
        note.label
        for log in logs
        for note, mask in log.masks.items()
        if note == _LOWER_BOUND
        or note.label.startswith(_LEFT_OUT)
        or note.label.endswith("left out")
        if np.any(mask & ~log.refused)
    )
    return "; ".join(dict.fromkeys(labels))


def as_note(remark: str) -> Note:
    """What was said of an input, as a note on all the rows that use it."""
    said = message_of(remark)
    about = {name: getattr(said, name) for name in ("kind", "field", "remedies", "warning")}
    return Note("", said, brief=said.label, **about)


def _table_notes(harms: Harms, count: int) -> Iterator[Note]:
    for (group, scenario), table in harms.tables.items():
        yield from map(as_note, table.notes)
        assumed = partial(Note, "", kind="assumed", field="harm")
        if table.distance_m[0] > 0:
            yield assumed(
                f"Nearer than {table.distance_m[0]:g} m, where {table.name} starts, harm is taken "
                "as certain."
            )
        if scenario == RELEASE and not table.toxic:
            yield assumed(
                f"No scenario is named for {table.name}, so it follows every failure, with no "
                "chance of ignition applied.",
                brief="harm follows every failure, ignited or not",
            )
        if group == "all" and not any(hole in HOLES for hole, _ in harms.tables):
            yield assumed(
                f"No hole size is named for {table.name}, so even a pinhole does that harm. If it "
                "is a rupture's, say so.",
                remedies=(Remedy("harm", {"rupture": "TABLE"}),),
                warning=True,
            )
        if count > 1:
            yield assumed(
                "Every pipe has the same harm tables, whatever its size and pressure.",
                brief="the same harm for every pipe",
            )
        if table.toxic:
            yield _TOXIC
        if table.lower_bound:
            yield _LOWER_BOUND
