"""Parameter sets that carry their sources, check themselves, and read and write TOML."""

from affect.settings.parameters import (
    USER as USER,
    Parameter as Parameter,
    Settings as Settings,
    Source as Source,
    assumed as assumed,
    fitted as fitted,
    inferred as inferred,
    parameter as parameter,
    published as published,
    recalled as recalled,
    second_hand as second_hand,
    thesis as thesis,
)
from affect.settings.reading import from_table as from_table, read_toml as read_toml
from affect.settings.writing import TomlFormat as TomlFormat
