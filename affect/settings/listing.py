"""A parameter set as a table."""

from typing import Any

import numpy as np

from affect.common.tabular import Columns
from affect.settings.parameters import Settings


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
