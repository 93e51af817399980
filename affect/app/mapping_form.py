"""The lists with which a user corrects how a register is read."""

from collections.abc import Mapping
from itertools import zip_longest

from htmltools import Tag, TagChild, TagList
from shiny import ui

import affect
from affect.app import parts

FIELDS = {
    "id": "Id",
    "diameter": "Diameter",
    "wall": "Wall",
    "pressure": "Pressure",
    "grade": "Grade",
    "smys": "Yield strength",
    "smts": "Tensile strength",
    "charpy": "Charpy",
    "location": "Location",
    "cover": "Cover",
    "cover_factor": "Cover factor",
    "protection_factor": "Protection",
    "length": "Length",
    "years": "Years",
}
"""The fields that ``affect run`` reads, and their labels."""

Form = Mapping[str, str]
"""Each list's value, by a name such as ``column:wall``. Blank leaves the choice to the reader."""

_UNREAD = "unread"
_SAMPLES = 2


def field_lists(found: affect.Inspection, form: Form) -> TagList:
    """Lists of columns and units for each field, with the choices that ``form`` already holds.

    ``found`` is what the reader made of the file by itself. Under each field is the output
    ``read_FIELD``.
    """
    first, others = [], []
    for name in FIELDS:
        reading = found[name]
        matters = reading.column or reading.problem or reading.candidate or name == "grade"
        lists = _field(reading, found.headers, form)
        if matters or form.get(f"column:{name}"):
            first.append(lists)
        else:
            others.append(lists)
    more = ui.tags.details(ui.tags.summary("Fields that were not found"), others)
    return TagList(first, more if others else None)


def as_mapping(form: Form, headers: tuple[str, ...]) -> affect.ColumnMapping:
    """The corrections in a form, for a table with these headers."""
    columns, units = {}, {}
    values: dict[str, dict[str, str]] = {}
    for key, choice in form.items():
        what, _, name = key.partition(":")
        if not choice:
            continue
        if what == "column":
            columns[name] = "" if choice == _UNREAD else headers[int(choice)]
        elif what == "unit":
            units[name] = choice
        elif what == "value":
            name, _, typed = name.partition(":")
            values.setdefault(name, {})[typed] = choice
    units = {name: unit for name, unit in units.items() if columns.get(name) != ""}
    return affect.ColumnMapping(columns=columns, units=units, values=values)


def how_read(reading: affect.FieldReading, meanings: Mapping[str, str]) -> TagList:
    """A few cells and what they became, or what is left to settle.

    Each word that the reader does not know gets a list. ``meanings`` are those already chosen.
    """
    said: TagChild = None
    if reading.problem:
        said = ui.div(str(reading.problem), class_="unsettled")
    elif reading.column:
        pairs = zip_longest(reading.typed[:_SAMPLES], reading.read[:_SAMPLES], fillvalue="")
        said = ", ".join(
            read if typed in (read, read.partition(" ")[0]) else f"{typed} → {read or '?'}"
            for typed, read in pairs
        )
        said += f" (unit: {reading.unit_reason})" if reading.unit_reason else ""
    elif reading.candidate:
        said = reading.reason
    choices = {"": "choose…"} | {choice: choice for choice in reading.value_choices}
    translations = [
        ui.tags.label(
            f"“{word}” means",
            parts.form_select(
                f"value:{reading.name}:{word}", None, choices, meanings.get(word, "")
            ),
        )
        for word in sorted({*reading.unknown_values, *meanings})
    ]
    return TagList(said, translations)


def _field(reading: affect.FieldReading, headers: tuple[str, ...], form: Form) -> Tag:
    name, label = reading.name, FIELDS[reading.name]
    columns = {"": f"{reading.column or 'none'} (auto)", _UNREAD: "Do not read"}
    columns |= {str(position): header for position, header in enumerate(headers)}
    units = {"": f"{reading.unit} (auto)" if reading.unit else "auto"}
    units |= {unit: unit for unit in reading.unit_choices}

    def select(what: str, choices: dict[str, str]) -> Tag:
        key = f"{what}:{name}"
        return parts.form_select(key, f"{label} {what}", choices, form.get(key, ""))

    return ui.div(
        ui.strong(label),
        select("column", columns),
        select("unit", units) if reading.unit_choices else None,
        ui.output_ui(f"read_{name}"),
        class_="field",
    )
