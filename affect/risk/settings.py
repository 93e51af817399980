"""The settings of the zones: the event tree, the criteria, and the screening model's jet fire."""

import math
from dataclasses import dataclass
from os import PathLike
from typing import Any

import numpy as np

from affect.common.arrays import Floats
from affect.common.errors import conflict_error
from affect.settings import (
    Settings,
    TomlFormat,
    assumed,
    inferred,
    parameter,
    published,
)

SCENARIOS = ("fireball", "jet-fire", "flash-fire", "no-ignition")
"""The outcomes of the event tree. A fireball or a flash fire is followed by a jet fire."""

ZONES = ("inner", "middle", "outer")

SCREENING = "natural gas screening estimate, not MISHAP or HSE's advice"
"""What every output of the screening model says of itself."""

_GAS_CONSTANT_J_KMOL_K = 8310.0
_PA_PER_BAR = 1e5
_SLIDES = published("Hirst and Pointer 2002")
_IMPACT_RADIUS = inferred("recalled, and together they give the 0.69 of 49 CFR 192.903")


def _fraction(description: str, default: float) -> Any:
    return parameter(description, default, _IMPACT_RADIUS, above=0, at_most=1)


def _probability(description: str, default: float) -> Any:
    return parameter(description, default, _SLIDES, at_least=0, at_most=1)


@dataclass(frozen=True, kw_only=True)
class EventTree(Settings):
    """What follows a flammable release. Each probability is conditional on those before it.

    >>> EventTree().scenarios()
    {'fireball': 0.25, 'jet-fire': 0.1875, 'flash-fire': 0.0, 'no-ignition': 0.5625}
    """

    immediate_ignition: float = _probability("It ignites at once: fireball and jet fire", 0.25)
    unobstructed: float = _probability("Otherwise, the release is unobstructed", 0.5)
    unobstructed_local_ignition: float = _probability("If so, it ignites nearby: jet fire", 0.25)
    obstructed_local_ignition: float = _probability("If not, it ignites nearby: jet fire", 0.25)
    remote_ignition: float = _probability(
        "Obstructed and still unignited, it ignites far off: flash fire and jet fire", 0.0
    )

    def branches(self) -> list[tuple[str, float]]:
        """The six ends of the tree, each with its scenario and probability."""
        free = (1 - self.immediate_ignition) * self.unobstructed
        obstructed = (1 - self.immediate_ignition) * (1 - self.unobstructed)
        drifting = obstructed * (1 - self.obstructed_local_ignition)
        return [
            ("fireball", self.immediate_ignition),
            ("jet-fire", free * self.unobstructed_local_ignition),
            ("no-ignition", free * (1 - self.unobstructed_local_ignition)),
            ("jet-fire", obstructed * self.obstructed_local_ignition),
            ("flash-fire", drifting * self.remote_ignition),
            ("no-ignition", drifting * (1 - self.remote_ignition)),
        ]

    def scenarios(self) -> dict[str, float]:
        """The probability of each scenario, given a release."""
        return {name: sum(p for end, p in self.branches() if end == name) for name in SCENARIOS}


@dataclass(frozen=True, kw_only=True)
class Criteria(Settings):
    """The individual risk at the edge of each zone, in chances per million a year."""

    inner_cpm: float = parameter("Risk at the inner zone's edge", 10.0, _SLIDES, above=0)
    middle_cpm: float = parameter("Risk at the middle zone's edge", 1.0, _SLIDES, above=0)
    outer_cpm: float = parameter("Risk at the outer zone's edge", 0.3, _SLIDES, above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.inner_cpm >= self.middle_cpm >= self.outer_cpm:
            raise conflict_error(
                "the risks must not rise from inner_cpm to middle_cpm to outer_cpm", "criteria"
            )

    @property
    def levels_cpm(self) -> tuple[float, float, float]:
        return self.inner_cpm, self.middle_cpm, self.outer_cpm


@dataclass(frozen=True, kw_only=True)
class JetFire(Settings):
    """A fire fed by choked flow, as a point source: the model of the US potential impact radius.

    ::

        Q = Cd·(π·d²/4)·p·φ/a0          for a hole, and 2·decay times that for a rupture
        φ = γ·(2/(γ+1))^((γ+1)/(2(γ−1)))          a0 = sqrt(γ·R·T/M)
        I = efficiency·emissivity·Q·H / (4·π·r²)

    >>> fire = JetFire()
    >>> round(float(fire.radius_m(fire.rupture_flow_kg_s(610, 70), flux_kw_m2=15.77)))
    160
    """

    discharge_coefficient: float = _fraction("Discharge coefficient", 0.62)
    decay_factor: float = _fraction("A rupture's effective flow over its first flow", 0.33)
    combustion_efficiency: float = _fraction("Combustion efficiency", 0.35)
    emissivity: float = _fraction("Share of the heat that is radiated", 0.2)
    heat_of_combustion_mj_kg: float = parameter(
        "Heat of combustion", 50.0, _IMPACT_RADIUS, above=0, at_most=150
    )
    heat_capacity_ratio: float = parameter("Gamma", 1.306, _IMPACT_RADIUS, above=1, at_most=2)
    molar_mass_g_mol: float = parameter("Molar mass", 16.0, _IMPACT_RADIUS, at_least=1)
    temperature_k: float = parameter("Temperature of the gas", 288.0, _IMPACT_RADIUS, at_least=100)

    def hole_flow_kg_s(self, diameter_mm: Floats, pressure_barg: Floats) -> Floats:
        """The steady flow from one opening."""
        gamma = self.heat_capacity_ratio
        flow_factor = gamma * (2 / (gamma + 1)) ** ((gamma + 1) / (2 * (gamma - 1)))
        sound_m_s = math.sqrt(
            gamma * _GAS_CONSTANT_J_KMOL_K * self.temperature_k / self.molar_mass_g_mol
        )
        force_n = math.pi / 4 * (diameter_mm / 1000) ** 2 * pressure_barg * _PA_PER_BAR
        return self.discharge_coefficient * force_n * flow_factor / sound_m_s

    def rupture_flow_kg_s(self, diameter_mm: Floats, pressure_barg: Floats) -> Floats:
        """The effective flow from both ends of a ruptured pipe."""
        return 2 * self.decay_factor * self.hole_flow_kg_s(diameter_mm, pressure_barg)

    def radius_m(self, flow_kg_s: Floats, *, flux_kw_m2: float) -> Floats:
        """The distance at which the heat flux has fallen to a given level."""
        heat_kw = flow_kg_s * self.heat_of_combustion_mj_kg * 1000
        radiated_kw = self.combustion_efficiency * self.emissivity * heat_kw
        return np.sqrt(radiated_kw / (4 * math.pi * flux_kw_m2))


@dataclass(frozen=True, kw_only=True)
class Householder(Settings):
    """The person at risk. ``presence`` always applies, and the rest to the screening model."""

    presence: float = parameter("Share of the time at home", 1.0, _SLIDES, above=0, at_most=1)
    outdoors: float = parameter(
        "Share of that time spent outdoors",
        0.1,
        assumed("the slides say only that most of it is indoors"),
        at_least=0,
        at_most=1,
    )
    dangerous_dose: float = parameter("Dangerous dose, (kW/m2)^(4/3) s", 1000.0, _SLIDES, above=0)
    running_speed_m_s: float = parameter(
        "Speed towards shelter", 2.5, assumed("as in the Lyons thesis, chapter 10"), above=0
    )
    shelter_distance_m: float = parameter(
        "Distance to shelter", 75.0, assumed("a run of 30 s"), above=0
    )
    house_ignition_kw_m2: float = parameter(
        "Flux that harms those indoors", 14.7, assumed("the house ignites"), above=0
    )

    @property
    def outdoor_limit_kw_m2(self) -> float:
        """The flux that gives a dangerous dose during the run, or that ignites the shelter.

        The shelter may lie in any direction, so the flux is taken not to fall on the way.

        >>> round(Householder().outdoor_limit_kw_m2, 2)
        13.87
        """
        running_s = self.shelter_distance_m / self.running_speed_m_s
        return min((self.dangerous_dose / running_s) ** 0.75, self.house_ignition_kw_m2)


@dataclass(frozen=True, kw_only=True)
class UnseenWeights(Settings):
    """How the hole sizes with no recorded failure share their part of one extra failure."""

    rupture: float = parameter("Weight of ruptures", 0.25, _SLIDES, above=0)
    large: float = parameter("Weight of large holes", 0.25, _SLIDES, above=0)
    small: float = parameter("Weight of small holes", 0.5, _SLIDES, above=0)
    pin: float = parameter(
        "Weight of pinholes", 0.5, assumed("as small holes; the slides give none"), above=0
    )


@dataclass(frozen=True, kw_only=True)
class ZoneSettings(Settings):
    """The settings of :func:`planning_zones`: the criteria, the event tree and the rest.

    With ``hole_sizes``, a hole over 110 mm counts as a rupture, as in PIPIN. :meth:`parameters`
    lists every value, with its meaning and source.

    Examples
    --------
    >>> usual = ZoneSettings()
    >>> changed = usual.replace(event_tree=usual.event_tree.replace(immediate_ignition=0.5))
    >>> changed.event_tree.scenarios()["jet-fire"]
    0.125
    """

    leak_hole_mm: float = parameter(
        "Diameter of the one hole that stands for leaks of unknown size, such as AFFECT's",
        110.0,
        assumed("the widest hole that HSE does not call a rupture"),
        above=0,
    )
    hole_sizes: bool = parameter(
        "Split an AFFECT model's leaks by hole size, in place of that one hole",
        False,
        assumed("off, since the relation of length to hole is HSE's and not the thesis's"),
    )
    criteria: Criteria = parameter("Edges of the zones", Criteria())
    event_tree: EventTree = parameter("Event tree", EventTree())
    householder: Householder = parameter("The person at risk", Householder())
    jet_fire: JetFire = parameter("The natural gas screening model", JetFire())
    unseen_weights: UnseenWeights = parameter("For rates from counts", UnseenWeights())


ZoneSettingsLike = ZoneSettings | str | PathLike[str] | None
_FORMAT = TomlFormat(ZoneSettings, "affect-zones", default=ZoneSettings())


def load_zone_settings(path: str | PathLike[str]) -> ZoneSettings:
    """Read the :class:`ZoneSettings` of the planning zones from a TOML file.

    The file is like that of :func:`zone_settings_to_toml`, and need only hold what differs from
    the defaults.
    """
    return _FORMAT.load(path)


def as_zone_settings(settings: ZoneSettingsLike) -> ZoneSettings:
    return _FORMAT.get(settings, "settings")


def zone_settings_to_toml(settings: ZoneSettingsLike = None) -> str:
    """Write out the zones' settings as TOML, to edit and read with :func:`load_zone_settings`.

    Each setting has its meaning and source in a comment. With no ``settings``, they are the
    defaults.
    """
    return _FORMAT.text(as_zone_settings(settings))
