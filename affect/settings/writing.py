"""Writing a parameter set as TOML or as a table, and the TOML formats that hold one."""

import json
import math
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, Generic

import numpy as np

from affect.common.errors import InputError
from affect.common.tabular import Columns
from affect.settings.distribution_tables import distribution_to_table
from affect.settings.parameters import Settings, declared_fields
from affect.settings.reading import FITTED, NONE, Kind, from_table, read_toml
from distributions import Distribution


def parameter_lines(settings: Settings) -> list[str]:
    """The lines of TOML for each parameter, under a comment with its meaning and source."""
    lines, table = [], ""
    # TOML wants a table's own keys before its sub-tables.
    for entry in sorted(settings.parameters(), key=lambda entry: entry.name.split(".")[:-1]):
        parent, _, key = entry.name.rpartition(".")
        if parent != table:
            table = parent
            lines += ["", f"[{table}]"]
        comment = " ".join(f"{entry.description} ({entry.source})".split())
        lines += ["", f"# {comment}", f"{key} = {toml_value(entry.value)}"]
    return [*lines, *_fitted_table(settings)]


def _fitted_table(settings: Settings) -> list[str]:
    """The table that records which values were fitted. Published sources need no saving."""
    rows = [
        f'"{entry.name}" = {toml_value({"records": entry.source.citation, "value": entry.value})}'
        for entry in settings.parameters()
        if entry.source.basis == "fitted"
    ]
    advice = "# What was fitted. Edit values above, not here: they then count as your own."
    return ["", advice, f"[{FITTED}]", *rows] if rows else []


def toml_value(value: Any) -> str:
    """A value as it is written in TOML.

    >>> from distributions import Weibull
    >>> toml_value(Weibull(shape=0.6, scale=120))
    '{ family = "weibull", shape = 0.6, scale = 120.0 }'
    """
    if isinstance(value, Distribution):
        value = distribution_to_table(value)
    elif isinstance(value, Settings):
        value = {name: getattr(value, name) for name in declared_fields(type(value))}
    if isinstance(value, dict):
        return f"{{ {', '.join(f'{key} = {toml_value(item)}' for key, item in value.items())} }}"
    if isinstance(value, tuple | list):
        return f"[{', '.join(map(toml_value, value))}]"
    if isinstance(value, float) and math.isinf(value):
        return str(value)
    # JSON spells numbers, booleans and strings as TOML does, but for the delete character.
    text = json.dumps(NONE if value is None else value, ensure_ascii=False)
    return text.replace("\x7f", "\\u007f")


def parameter_columns(settings: Settings) -> Columns:
    """Each parameter with its value, its meaning and where it comes from."""
    entries = list(settings.parameters())
    columns = {
        "parameter": [entry.name for entry in entries],
        "value": [_value(entry.value) for entry in entries],
        "meaning": [entry.description for entry in entries],
        "basis": [entry.source.basis for entry in entries],
        "source": [entry.source.citation for entry in entries],
    }
    return {name: np.array(values, dtype=object) for name, values in columns.items()}


def _value(value: Any) -> str:
    if isinstance(value, tuple):
        return ", ".join(map(_value, value)) or "none"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "none" if value is None else str(value)


@dataclass(frozen=True)
class TomlFormat(Generic[Kind]):
    """How one ``kind`` of settings is read and written, under a format's name and version.

    ``default`` supplies whatever a file leaves out, and stands in for None.
    """

    kind: type[Kind]
    name: str
    version: int = 1
    default: Kind | None = None

    def read(self, path: str | PathLike[str]) -> dict[str, Any]:
        """The file's table, once its format and version have been checked and removed."""
        return read_toml(path, file_format=self.name, version=self.version)

    def load(self, path: str | PathLike[str]) -> Kind:
        """The settings in a file."""
        return from_table(self.kind, self.read(path), base=self.default, place=str(path))

    def get(self, given: Kind | str | PathLike[str] | None, field: str) -> Kind:
        """The settings that an argument gives: themselves, a path, or None for the default."""
        if isinstance(given, str | PathLike):
            return self.load(given)
        found = self.default if given is None else given
        if not isinstance(found, self.kind):
            raise InputError(
                f"{field} must be an affect.{self.kind.__name__} or a TOML path, not a "
                f"{type(given).__name__}",
                field=field,
            )
        return found

    def text(self, settings: Kind, header: Mapping[str, Any] | None = None) -> str:
        """The text of a file that holds the settings, with the keys of ``header`` first."""
        first = {"format": self.name, "format_version": self.version, **(header or {})}
        lines = [f"{key} = {toml_value(value)}" for key, value in first.items()]
        return "\n".join([*lines, *parameter_lines(settings)]) + "\n"
