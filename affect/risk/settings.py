"""The event tree, the zones' criteria, and the TOML file that holds every setting."""

from dataclasses import dataclass
from os import PathLike
from typing import Any

from affect.common.errors import conflict_error
from affect.risk.screening import Householder, JetFire
from affect.settings import (
    Settings,
    TomlFormat,
    assumed,
    parameter,
    published,
)

SCENARIOS = ("fireball", "jet-fire", "flash-fire", "no-ignition")
"""The outcomes of the event tree. A fireball or a flash fire is followed by a jet fire."""

ZONES = ("inner", "middle", "outer")

_SLIDES = published("Hirst and Pointer 2002")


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
