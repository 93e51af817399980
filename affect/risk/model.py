"""The frequencies and the harm of a batch of pipes, paired scenario by scenario."""

from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from affect.common.account import FREQUENCY_LIMITS
from affect.common.arrays import TextArray
from affect.common.batches import Progress, step_of
from affect.common.checks import check_kind
from affect.common.errors import Remedy, conflict_error
from affect.common.notes import Note, RowLog
from affect.common.table import Table
from affect.consequences.fire import FireResult, FireSettings, fuels
from affect.consequences.fire.calculate import fires_of, pipe_fuels
from affect.consequences.fire.settings import FireSettingsLike, as_fire_settings
from affect.consequences.fluids import (
    NATURAL_GAS_NAMES,
    UNSTATED,
    assume_natural_gas,
    fluids,
    is_among,
)
from affect.models import Model
from affect.pipe import Pipe
from affect.risk.frequencies import Frequencies, FrequenciesLike, hole_frequencies
from affect.risk.integral import Term
from affect.risk.scenarios import FIRE, NATURAL_GAS, HarmLike, Harms, risk_terms
from affect.risk.settings import (
    SCREENING,
    EventTree,
    ZoneSettings,
    ZoneSettingsLike,
    as_zone_settings,
)
from affect.settings import Settings

_SCREENING_SETTINGS = Note(
    "",
    "The fire model has settings of its own. Your changes to jet_fire and householder, other than "
    "presence, are for the screening model and were not used.",
    kind="ignored",
    field="settings",
    remedies=(Remedy("fire_settings"),),
)
_UNCERTAIN = (
    "The frequencies and the harm are far less certain than the sums, and that uncertainty is not "
    "in these figures."
)
_ONE_TREE = Note(
    "",
    "Your event tree is used for every fluid here, natural gas included.",
    kind="assumed",
    field="event_tree",
)
_HOLE_SETTINGS = Note(
    "",
    "Each hole has the diameter that its frequency is for, and not that of the fire settings.",
    kind="ignored",
    field="fire_settings",
)


@dataclass(frozen=True, eq=False)
class Used:
    """What a risk was computed with, for its record, and the limits that follow from that."""

    settings: dict[str, Settings] = field(default_factory=dict)
    arguments: dict[str, Any] = field(default_factory=dict)
    limits: tuple[str, ...] = ()
    tables: list[Table] = field(default_factory=list)

    @classmethod
    def of(cls, found: Frequencies, settings: ZoneSettings, **others: Any) -> Self:
        """From the frequencies, the settings, and other arguments, of which None is not kept."""
        model = {found.model.name: found.model} if found.model else {}
        given = {name: value for name, value in others.items() if value is not None}
        limits = FREQUENCY_LIMITS if isinstance(found.model, Model) else ()
        return cls(
            {**model, "Zones and event tree": settings},
            {**found.arguments, **given},
            (_UNCERTAIN, *limits),
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class RiskModel:
    """What can happen along each pipe. ``terms`` has the harm as a mean over day and night.

    ``fires`` is the fire model's result, if that gave any of the harm.
    """

    frequencies: Frequencies
    harms: Harms
    fires: FireResult | None
    terms: list[Term]
    settings: ZoneSettings
    log: RowLog
    used: Used

    @property
    def basis(self) -> str:
        """Where the harm comes from."""
        if self.fires is not None:
            return self.fires.basis
        return SCREENING if self.harms.model == NATURAL_GAS else "user's harm tables"

    def terms_in(self, period: str) -> list[Term]:
        """The terms by ``day`` or by ``night``. Only the fire model tells the two apart."""
        if self.fires is None:
            return self.terms
        noted = self.log.copy()  # The notes have been made already.
        return risk_terms(self.harms, self.frequencies, self.settings, noted, self.fires, period)


def risk_model(
    pipe: Pipe,
    frequencies: FrequenciesLike = "mcpipin",
    *,
    harm: HarmLike | None = None,
    fluid: ArrayLike | None = None,
    default_fluid: str | None = None,
    settings: ZoneSettingsLike = None,
    fire_settings: FireSettingsLike = None,
    rtol: float | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> RiskModel:
    """Work out the frequencies and the harm. The arguments are those of ``planning_zones``."""
    check_kind("pipe", pipe, Pipe)
    settings, harms = as_zone_settings(settings), Harms.of(NATURAL_GAS if harm is None else harm)
    if fire_settings is not None and harms.model != FIRE:
        raise conflict_error(
            "the fire settings are for the fire model: choose it, or leave them out",
            "fire_settings",
            Remedy("harm", FIRE),
        )
    fire_settings = as_fire_settings(fire_settings, field="fire_settings")
    first = step_of(progress, 0, 2) if harms.model == FIRE else progress
    options = {"rtol": rtol, "seed": seed, "executor": executor, "progress": first}
    found = hole_frequencies(pipe, frequencies, settings, **options)
    pipe, log, fires = found.pipe, found.log.copy(), None
    if harms.model == NATURAL_GAS:
        carried = fluids(pipe, fluid, default_fluid, log)
        _admit_natural_gas(pipe, carried, log, chosen=harm is not None)
    elif harms.model == FIRE:
        burnt = pipe_fuels(pipe, fluids(pipe, fluid, default_fluid, log), log)
        _require_own_event_tree(burnt, settings.event_tree, log)
        _note_unused(settings, fire_settings, log)
        second = step_of(progress, 1, 2)
        fires = fires_of(
            pipe, burnt, found.hole_mm, fire_settings, log, executor=executor, progress=second
        )
        log = log.copy()
    terms = risk_terms(harms, found, settings, log, fires)
    # A table that no file holds goes into the record whole.
    tables = {
        ".".join(key): table.name
        if table.table is not None and table.table.path
        else table.columns()
        for key, table in harms.tables.items()
    }
    used = Used.of(
        found,
        settings,
        harm_model=harms.model,
        harm_tables=tables,
        fluid=fluid,
        default_fluid=default_fluid,
    )
    # The tables' notes are in the log already.
    read = dict.fromkeys(each.table for each in harms.tables.values())
    used.tables.extend(replace(table, notes=()) for table in read if table is not None)
    if fires is not None:
        used.settings["Fire model"] = fire_settings
    return RiskModel(
        frequencies=found,
        harms=harms,
        fires=fires,
        terms=terms,
        settings=settings,
        log=log,
        used=used,
    )


def _note_unused(settings: ZoneSettings, fire_settings: FireSettings, log: RowLog) -> None:
    usual = ZoneSettings()
    person = settings.householder.replace(presence=usual.householder.presence)
    log.note(
        _SCREENING_SETTINGS, (person, settings.jet_fire) != (usual.householder, usual.jet_fire)
    )
    log.note(_HOLE_SETTINGS, fire_settings.outflow.hole_mm != FireSettings().outflow.hole_mm)


def _admit_natural_gas(pipe: Pipe, stated: TextArray, log: RowLog, *, chosen: bool) -> None:
    """Refuse other fluids. Unless the model was ``chosen``, say that gas is being assumed."""
    unstated = is_among(stated, UNSTATED)
    log.refuse(
        ~unstated & ~is_among(stated, NATURAL_GAS_NAMES),
        lambda row: (
            f"the fluid is {str(stated[row])!r}, and the screening model is only for natural gas: "
            "give a harm table, for CO2 from the shelter or escape model, or for a fluid that "
            "burns try the fire model"
        ),
        kind="unsupported",
        field="fluid",
        remedies=[Remedy("harm")],
    )
    if not chosen:
        assume_natural_gas(pipe, unstated, log, Remedy("harm", "natural-gas"))


def _require_own_event_tree(burnt: TextArray, tree: EventTree, log: RowLog) -> None:
    """Refuse the fuels other than natural gas, unless the user has given an event tree."""
    others = (burnt != fuels.NATURAL_GAS.name) & ~log.refused
    if any(entry.source.basis != "published" for entry in tree.parameters()):
        log.note(_ONE_TREE, np.any(others) and np.any(burnt == fuels.NATURAL_GAS.name))
        return
    log.refuse(
        others,
        lambda row: (
            f"the event tree is HSE's for natural gas, and does not hold for {burnt[row]}: put "
            "your own chances of ignition under [event_tree] in the zone settings"
        ),
        kind="missing",
        field="event_tree",
        remedies=[Remedy("settings")],
    )
