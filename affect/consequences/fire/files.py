"""The TOML format of the fire model's settings."""

from os import PathLike

from affect.common.errors import InputError
from affect.consequences.fire.settings import FireSettings
from affect.settings import from_table, read_toml, to_toml

FireSettingsLike = FireSettings | str | PathLike[str] | None

_FORMAT = "affect-fire"
_VERSION = 1


def load_fire_settings(path: str | PathLike[str]) -> FireSettings:
    """Read the fire model's settings from a TOML file.

    Parameters
    ----------
    path
        A file like that of :func:`fire_settings_to_toml`. It need only hold what differs.

    Returns
    -------
    FireSettings
        The file's values, and the defaults for the rest.
    """
    table = read_toml(path, file_format=_FORMAT, version=_VERSION)
    return from_table(FireSettings, table, base=FireSettings(), place=str(path))


def as_fire_settings(settings: FireSettingsLike, *, field: str = "settings") -> FireSettings:
    """The settings given, those in a file, or for None the defaults."""
    if isinstance(settings, str | PathLike):
        return load_fire_settings(settings)
    if not isinstance(settings, FireSettings | None):
        raise InputError(
            f"{field} must be an affect.FireSettings or a TOML path, not a "
            f"{type(settings).__name__}",
            field=field,
        )
    return settings or FireSettings()


def fire_settings_to_toml(settings: FireSettingsLike = None) -> str:
    """Write the fire model's settings as TOML.

    Parameters
    ----------
    settings
        A :class:`FireSettings` or a TOML path. Leave it out for the default settings.

    Returns
    -------
    str
        Every setting, under a comment with its meaning and source.

    Examples
    --------
    >>> fire_settings_to_toml().splitlines()[:2]
    ['format = "affect-fire"', 'format_version = 1']
    """
    return to_toml(as_fire_settings(settings), file_format=_FORMAT, version=_VERSION)
