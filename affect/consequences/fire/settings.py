"""Every constant of the fire model with its source, and the TOML file that holds them."""

from dataclasses import dataclass
from os import PathLike
from typing import NamedTuple

from affect.consequences.fire.effects import Houses, People
from affect.consequences.fire.flames import Air, FireballSettings, JetSettings
from affect.consequences.fire.fuels import HeatsOfCombustion
from affect.consequences.fire.outflow import OutflowSettings
from affect.settings import Settings, TomlFormat, parameter


class Period(NamedTuple):
    """Day or night: its share of the time, its wind, and the share of people outdoors."""

    share: float
    wind_m_s: float
    outdoors: float


@dataclass(frozen=True, kw_only=True)
class FireSettings(Settings):
    """The constants of the fire model. Few are published: :meth:`parameters` gives each source.

    ``outflow`` describes the pipeline and its holes. ``people`` has the dangerous dose, the run to
    shelter, and the weather by day and by night.

    Examples
    --------
    >>> usual = FireSettings()
    >>> windy = usual.replace(people=usual.people.replace(day_wind_m_s=10))
    >>> windy.periods["day"]
    Period(share=0.8, wind_m_s=10.0, outdoors=0.1)
    """

    air: Air = parameter("The atmosphere", Air())
    heat_of_combustion_mj_kg: HeatsOfCombustion = parameter("The fuels", HeatsOfCombustion())
    outflow: OutflowSettings = parameter("The outflow", OutflowSettings())
    fireball: FireballSettings = parameter("The fireball", FireballSettings())
    jet: JetSettings = parameter("The jet fire", JetSettings())
    houses: Houses = parameter("Ignition of houses", Houses())
    people: People = parameter("People, and day and night", People())

    @property
    def periods(self) -> dict[str, Period]:
        """For ``day`` and ``night``: the share of time, the wind in m/s and the share outdoors."""
        people = self.people
        return {
            "day": Period(people.day_share, people.day_wind_m_s, people.day_outdoors),
            "night": Period(1 - people.day_share, people.night_wind_m_s, people.night_outdoors),
        }


FireSettingsLike = FireSettings | str | PathLike[str] | None

_FORMAT = TomlFormat(FireSettings, "affect-fire", default=FireSettings())


def load_fire_settings(path: str | PathLike[str]) -> FireSettings:
    """Read the fire model's settings from a TOML file like that of :func:`fire_settings_to_toml`.

    The file need only hold what differs from the defaults.
    """
    return _FORMAT.load(path)


def as_fire_settings(settings: FireSettingsLike, *, field: str = "settings") -> FireSettings:
    """Return the settings given, or those in a TOML file, or for None the defaults."""
    return _FORMAT.get(settings, field)


def fire_settings_to_toml(settings: FireSettingsLike = None) -> str:
    """Write the fire model's settings as TOML, each under its meaning and source.

    ``settings`` is a :class:`FireSettings` or a TOML path. Leave it out for the defaults.

    Examples
    --------
    >>> fire_settings_to_toml().splitlines()[:2]
    ['format = "affect-fire"', 'format_version = 1']
    """
    return _FORMAT.text(as_fire_settings(settings))
