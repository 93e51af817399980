"""The lists with which a user corrects how a register is read."""

from collections.abc import Mapping

from htmltools import Tag, TagChild, TagList
from shiny import module, ui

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


def mapping_form(id: str, found: affect.Inspection, token: str) -> Tag:
    """Lists of columns and units for each field, which ``app.js`` sends as the one input ``id``.

    ``found`` is what the reader made of the file by itself. ``token`` comes back with the form,
    to tell which file it was for. Under each field is the output ``read_FIELD``.
    """
    readings = [found[name] for name in FIELDS]
    first = [r for r in readings if r.column or r.problem or r.candidate or r.name == "grade"]
    others = [_field(reading, found.headers) for reading in readings if reading not in first]
    return ui.tags.form(
        ui.tags.input(type="hidden", name="token", value=token),
        [_field(reading, found.headers) for reading in first],
        ui.tags.details(ui.tags.summary("Fields that were not found"), others) if others else None,
        class_="mapping",
        data_input=module.resolve_id(id),
    )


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
        typed, read = (", ".join(cells[:_SAMPLES]) for cells in (reading.typed, reading.read))
        why = f" (unit: {reading.unit_reason})" if reading.unit_reason else ""
        said = f"{typed} → {read}{why}" if read and read != typed else f"{typed}{why}"
    elif reading.candidate:
        said = reading.reason
    choices = {"": "not known"} | {choice: choice for choice in reading.value_choices}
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


def _field(reading: affect.FieldReading, headers: tuple[str, ...]) -> Tag:
    name, label = reading.name, FIELDS[reading.name]
    columns = {"": f"Auto: {reading.column or 'none'}", _UNREAD: "Do not read"}
    columns |= {str(position): header for position, header in enumerate(headers)}
    units = {"": f"Auto: {reading.unit}" if reading.unit else "Auto"}
    units |= {unit: unit for unit in reading.unit_choices}
    return ui.div(
        ui.strong(label),
        parts.form_select(f"column:{name}", f"{label} column", columns),
        parts.form_select(f"unit:{name}", f"{label} unit", units)
        if reading.unit_choices
        else ui.span(),
        ui.output_ui(f"read_{name}"),
        class_="field",
    )
