"""Parameter sets that carry their sources, check themselves, and read and write TOML."""

from affect.settings.formats import TomlFormat
from affect.settings.parameters import (
    USER,
    Parameter,
    Settings,
    Source,
    assumed,
    fitted,
    inferred,
    parameter,
    published,
    recalled,
    second_hand,
    thesis,
)
from affect.settings.reading import from_table, read_toml

__all__ = [
    "USER",
    "Parameter",
    "Settings",
    "Source",
    "TomlFormat",
    "assumed",
    "fitted",
    "from_table",
    "inferred",
    "parameter",
    "published",
    "read_toml",
    "recalled",
    "second_hand",
    "thesis",
]
