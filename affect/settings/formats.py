"""A TOML format that holds one class of settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from typing import Any, Generic

from affect.common.errors import InputError
from affect.settings.reading import Kind, from_table, read_toml
from affect.settings.writing import parameter_lines, toml_value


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
