"""What is fitted, by the short names that users type and by the model's fields."""

from collections.abc import Mapping

from affect.common.errors import unknown

VARIABLES = {
    "gouge-length": "gouge_length_mm",
    "gouge-depth": "gouge_depth_mm",
    "dented-gouge-length": "dented_gouge_length_mm",
    "dented-gouge-depth": "dented_gouge_depth_mm",
    "dent-force": "dent_force_kn",
}
"""The model's field for each short name. Users may give either."""

KEEPABLE = VARIABLES | {"gouge-share": "gouge_share"}
SHORT = {field: name for name, field in KEEPABLE.items()}


def field_named(name: str, choices: Mapping[str, str]) -> str:
    """The model's field for a short name, or for its own name."""
    if name in choices.values():
        return name
    if (field := choices.get(str(name).strip().casefold().replace("_", "-"))) is None:
        raise unknown("variable", name, choices)
    return field
