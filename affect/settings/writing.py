"""Writing out a parameter set: as TOML that a person can edit, or as a table."""

import json
import math
from typing import Any

import numpy as np

from affect.common.tabular import Columns
from affect.settings.distribution_tables import distribution_to_table
from affect.settings.parameters import Settings, declared_fields
from affect.settings.reading import FITTED, NONE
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
    return json.dumps(NONE if value is None else value, ensure_ascii=False).replace(
        "\x7f", "\\u007f"
    )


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
