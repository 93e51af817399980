"""The record of a run: what a reader needs to get the same numbers a year later."""

from __future__ import annotations

import hashlib
import math
import platform
import re
from collections.abc import Iterable, Mapping
from os.path import isfile
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import scipy

from affect import __version__
from affect.common.table import Table

if TYPE_CHECKING:
    from affect.common.account import Account
    from affect.settings import Settings

Record = dict[str, Any]

RECORD_FORMAT = 1
_WORD_WITH_FOLDER = re.compile(r"[^\s\"'(=]*[/\\][^\s\"',;:)]+")


def record_of(account: Account[Any]) -> Record:
    """The versions, command, inputs, parameters and method. It names no folder and no user."""
    tables, files = account.tables_read(), account.files()
    inputs = [_table_record(table) for table in tables]
    command = account.command or {}
    others = dict.fromkeys([*files, *command.get("files", ())])
    read = {table.path.resolve() for table in tables if table.path}
    for path in {path.resolve(): path for path in others if path.resolve() not in read}.values():
        inputs.append({"name": path.name, "sha256": _sha256(path)})
    record = {
        "format": "affect-record",
        "format_version": RECORD_FORMAT,
        "versions": {
            "affect": __version__,
            "python": platform.python_version(),
            "numpy": np.__version__,
            "scipy": scipy.__version__,
            **_versions(account.libraries),
        },
        "command": command.get("line"),
        "inputs": inputs,
        "arguments": account.arguments(),
        "parameters": {name: _parameters(each) for name, each in account.settings().items()},
    }
    return _plain(record, list(others))


def without_folders(text: str, files: Iterable[Path] = ()) -> str:
    """Text with only the name of each of the ``files``, and of any other file that it mentions."""
    for path in files:
        text = text.replace(str(path), path.name)
    return _WORD_WITH_FOLDER.sub(lambda word: _name_if_file(word[0]), text)


def flattened(record: Mapping[str, Any]) -> list[tuple[str, str]]:
    """A record as labelled lines of text, but for its inputs' fields and its parameters."""
    versions = ", ".join(f"{name} {number}" for name, number in record["versions"].items())
    lines = [("versions", versions), ("command", record["command"])]
    for file in record["inputs"]:
        about = [
            f"{key} {as_text(file[key])}" for key in ("sheet", "sha256", "filled") if file.get(key)
        ]
        lines.append(("input", ", ".join([file["name"], *about])))
    lines += record["arguments"].items()
    return [(label, as_text(value)) for label, value in lines if value not in (None, [], {})]


def as_text(value: Any) -> str:
    """A value from a record, with all its digits."""
    if isinstance(value, dict):
        return "; ".join(f"{key}: {as_text(item)}" for key, item in value.items())
    if isinstance(value, list):
        return ", ".join(map(as_text, value)) or "none"
    if isinstance(value, float):
        return str(value).removesuffix(".0")
    return "none" if value is None else str(value)


def _versions(libraries: Iterable[str]) -> dict[str, str]:
    """The version of each of these optional libraries that is installed."""
    from importlib.metadata import distributions

    return {name: found.version for name in libraries for found in distributions(name=name)}


def _name_if_file(word: str) -> str:
    return Path(word).name if isfile(word) else word  # noqa: PTH113 (it takes any text)


def _sha256(path: Path) -> str | None:
    """None for a file that has since gone, or a stream that has been read."""
    if not path.is_file():
        return None
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _table_record(table: Table) -> Record:
    def unit(name: str) -> str:
        if name not in table.units:
            return "as in each cell" if table[name].dtype == float else ""
        symbol = table.units[name].symbol
        return f"{symbol} (assumed)" if name in table.assumed else symbol

    return {
        "name": table.path.name if table.path else table.source,
        "sha256": table.sha256,
        "sheet": table.sheet,
        "fields": [
            {
                "field": n,
                "column": header,
                "unit": unit(n),
                "translations": table.meanings.get(n, {}),
            }
            for n, header in table.headers.items()
            if n not in table.filled or header in table.given_headers
        ],
        "filled": table.filled,
    }


def _parameters(settings: Settings) -> list[Record]:
    return [
        {
            "parameter": entry.name,
            "value": entry.value,
            "meaning": entry.description,
            "basis": entry.source.basis,
            "source": entry.source.citation,
        }
        for entry in settings.parameters()
    ]


def _plain(value: Any, files: list[Path]) -> Any:
    """Only what JSON can hold. Anything else, such as a distribution, is given as its text."""
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): _plain(item, files) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item, files) for item in value]
    if isinstance(value, int | None) or (isinstance(value, float) and math.isfinite(value)):
        return value
    return without_folders(str(value), files)
