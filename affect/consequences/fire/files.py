"""The TOML format of the fire model's settings."""

from os import PathLike

from affect.consequences.fire.settings import FireSettings
from affect.settings import TomlFormat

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
