"""Reading a parameter set from a TOML file."""

import codecs
import dataclasses
import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar, get_args, get_origin

from affect.common.errors import (
    InputError,
    conflict_error,
    file_error,
    missing_error,
    size_error,
    unknown,
    unsupported_error,
)
from affect.settings.distribution_tables import distribution_from_table
from affect.settings.parameters import Settings, Source, declared_fields, fitted, without_none
from distributions import Distribution
from distributions.arguments import ArgumentError

Kind = TypeVar("Kind", bound=Settings)

NONE = "none"
"""TOML has no null: this text switches an optional parameter off."""

FITTED = "fitted"
"""The table that says which values came from a fit, and to what records."""

_MAX_BYTES = 1_000_000
# The TOML parser's memory grows with the square of a key's parts: gigabytes for 40,000.
_KEY_PART = r"""[ \t]*+(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_OVERSIZED = {
    "a key of more than 20 parts": re.compile(
        rf"^[ \t\[]*+(?:{_KEY_PART}\.){{20}}|[{{,](?:[ \t]*+[\w-]++[ \t]*+\.){{20}}", re.MULTILINE
    ),
    "a number of more than 300 digits": re.compile(
        r"(?:^|[=,\[])[ \t]*+[-+]?(?:0[xob])?[0-9][0-9a-fA-F_]{300}", re.MULTILINE
    ),
}


def is_toml_path(name: str | PathLike[str]) -> bool:
    """Whether a name that matches no model is meant as a file's path, and is not a misspelling."""
    if isinstance(name, PathLike) or name.casefold().endswith(".toml"):
        return True
    try:
        return Path(name).is_file()
    except OSError:  # Such as a name that is too long.
        return False


def read_toml(path: str | PathLike[str], *, file_format: str, version: int) -> dict[str, Any]:
    """The contents of one of our TOML files, less ``format`` and ``format_version``.

    A file that omits those two keys is taken to be version 1 of the expected format.
    """
    return without_format(parse_toml(path), path, file_format=file_format, version=version)


def parse_toml(path: str | PathLike[str]) -> dict[str, Any]:
    """Everything in a TOML file, whichever of our formats it has."""
    if not isinstance(path, str | PathLike):
        raise ArgumentError(f"give the path of a TOML file, not {path!r}", field="path")
    try:
        with Path(path).open("rb") as file:
            data = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise file_error(f"cannot read {path}: {error.strerror}. Check the path.", "path") from None
    except ValueError:
        raise file_error(f"{str(path)!r} cannot be a file's name", "path") from None
    if len(data) > _MAX_BYTES:
        raise size_error(f"{path} is over 1 MB, too large for a file of parameters", "path")
    wide = data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))  # PowerShell's ">"
    try:
        text = data.decode("utf-16" if wide else "utf-8-sig")
    except UnicodeDecodeError:
        raise file_error(f"{path} is not UTF-8 text: save it again as UTF-8", "path") from None
    for fault, pattern in _OVERSIZED.items():
        if match := pattern.search(text):
            line = text.count("\n", 0, match.end()) + 1
            raise size_error(f"{path}, line {line}, has {fault}: correct it", "path")
    try:
        return tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise file_error(f"{path} is not valid TOML: {error}", "path") from None


def without_format(
    table: dict[str, Any], path: object, *, file_format: str, version: int
) -> dict[str, Any]:
    """Check a file's ``format`` and ``format_version``, and remove them from its table."""
    if (found := table.pop("format", file_format)) != file_format:
        raise conflict_error(
            f"{path} has format {found!r}: give an {file_format} file here", "format"
        )
    found = table.pop("format_version", 1)
    if isinstance(found, bool) or not isinstance(found, int | float) or found < 1 or found % 1:
        quotes = " with no quotes" if isinstance(found, str) else ""
        raise InputError(
            f"{path}{_line_of('format_version', path)}: format_version is {found!r}, but must be "
            f"a whole number{quotes}: write format_version = {version}",
            field="format_version",
        )
    if found > version:
        raise unsupported_error(
            f"{path} has format_version {found!r}, and this release reads up to {version}: "
            "upgrade affect-pipelines, or correct the file",
            "format_version",
        )
    return table


def _line_of(key: str, path: object) -> str:
    """Find the line of a top-level key, as ", line 2". The TOML parser keeps no positions."""
    with suppress(OSError, ValueError):
        # A pipe cannot be read twice.
        if (file := Path(str(path))).is_file():
            lines = file.read_text("utf-8-sig", errors="replace").split("\n")
            for number, line in enumerate(lines, start=1):
                if line.partition("=")[0].strip(" \t\"'") == key:
                    return f", line {number}"
    return ""


def from_table(
    kind: type[Kind], table: Mapping[str, Any], *, base: Kind | None = None, place: str = ""
) -> Kind:
    """Build settings from a TOML table. What it leaves out comes from ``base`` or the defaults.

    ``place``, usually the file's name, starts every error message.
    """
    declared = declared_fields(kind)
    if FITTED in table and FITTED not in declared:
        rest = {name: given for name, given in table.items() if name != FITTED}
        return _credit_fits(from_table(kind, rest, base=base, place=place), table, place)
    with _errors_at(place):
        values = {}
        for name, given in table.items():
            if name not in declared:
                raise unknown("parameter", name, declared, field=name)
            field, hint = declared[name]
            values[name] = _decode(name, given, hint, getattr(base, name, field.default))
        if base is not None:
            return base.overlay(values)
        for name, (field, _) in declared.items():
            if name not in values and field.default is dataclasses.MISSING:
                raise missing_error(f"{name} is missing: add it", name)
        return kind(**values)


def _credit_fits(settings: Kind, table: Mapping[str, Any], place: str) -> Kind:
    """Mark as fitted each value that the ``[fitted]`` table lists, unless it has been edited."""
    try:
        for name, fit in table[FITTED].items():
            path, given = name.split("."), table
            for key in path:
                given = given.get(key, {}) if isinstance(given, Mapping) else {}
            if given == fit["value"]:
                settings = _credited(settings, path, fitted(str(fit["records"])))
    except (AttributeError, KeyError, TypeError):
        raise InputError(
            f"{place}: the [{FITTED}] table is damaged: delete it", field=FITTED
        ) from None
    return settings


def _credited(settings: Kind, path: list[str], source: Source) -> Kind:
    name, *rest = path
    if not rest:
        return settings.credit(source, name)
    inner: dict[str, Any] = {name: _credited(getattr(settings, name), rest, source)}
    return dataclasses.replace(settings, **inner)


@contextmanager
def _errors_at(place: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise (error.at(place) if place else error) from None


def _decode(name: str, given: Any, hint: Any, current: Any) -> Any:
    """Turn a value from TOML into the field's type. ``current`` fills gaps in a nested table."""
    hint, optional = without_none(hint)
    if optional and given == NONE:
        return None
    if get_origin(hint) is tuple and isinstance(given, list):
        return tuple(
            _decode(f"{name}[{position}]", item, get_args(hint)[0], None)
            for position, item in enumerate(given, start=1)
        )
    if isinstance(hint, type) and isinstance(given, dict):
        if issubclass(hint, Settings):
            base = current if isinstance(current, hint) else None
            return from_table(hint, given, base=base, place=name)
        if issubclass(hint, Distribution):
            with _errors_at(name):
                return distribution_from_table(given, current)
    if hint is Distribution:
        raise InputError(
            f'{name} must be like {{ family = "weibull", shape = 1, scale = 2 }}', field=name
        )
    return given
