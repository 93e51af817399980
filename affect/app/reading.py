"""How a dropped table is read, and the controls with which a user corrects that."""

import hashlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import zip_longest
from typing import Any

from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, reactive, ui

import affect
from affect.app import files, forms, parts

_LABELS = {"smys": "Yield", "smts": "Tensile", "protection_factor": "Protection"}
_LISTED_FILLS = {"grade": affect.GRADES, "location": ("rural", "suburban", "town")}
_TYPED_FILLS = {
    "charpy": ("charpy_j", "J"),
    "smys": ("smys_mpa", "MPa"),
    "diameter": ("diameter_mm", "mm"),
    "wall": ("wall_mm", "mm"),
    "pressure": ("pressure_barg", "barg"),
    "cover": ("cover_mm", "mm"),
}
_UNREAD = "unread"
_SAMPLES = 2


def controls(id: str) -> TagList:
    """The place for the controls of the :class:`Reading` with this id."""
    return TagList(*(ui.output_ui(f"{id}_{part}") for part in ("sheet", "fields", "fill", "saved")))


class Reading:
    """The choices about one table.

    The decimal mark and the encoding belong to one drop of a file. The sheet outlasts an edit of
    the file. So do the columns, units, words and values for blanks, which belong to that sheet.
    A choice about a column lapses if the edit takes away its header.
    """

    def __init__(
        self,
        input: Inputs,
        output: Outputs,
        id: str,
        upload: Callable[[], files.Upload | None],
        kind: str = "pipes",
    ) -> None:
        self._id, self._upload, self._kind = id, upload, kind
        self._of_file = forms.Form(input, f"{id}_options", lambda: self.file.series)
        self._columns = forms.Form(input, f"{id}_columns", self.sheet_key)
        self._blanks = forms.Form(input, f"{id}_blanks", self.sheet_key)
        self._saved = files.DropZone(input, f"{id}_saved_mapping", lambda: self.file.series)
        self._came_with_choices: dict[object, list[str]] = {}
        self._as_it_comes = reactive.calc(lambda: self._inspected(self._saved_mapping()))
        self.inspection = reactive.calc(self._corrected)

        drawn = {"sheet": self._draw_options, "fields": self._draw_fields}
        for part, draw in (drawn | {"fill": self._draw_fill, "saved": self._draw_saved}).items():
            output(id=f"{id}_{part}")(parts.beside_result(draw))
        files.offer(f"{id}_mapping", "mapping.toml", self._mapping_text)

    @property
    def file(self) -> files.Upload:
        """The table's file. Without one, the output that asks is blank."""
        return parts.present(self._upload())

    def sheet_key(self) -> object:
        """What tells this sheet from any other."""
        return self.file.series, self._as_it_comes().sheet

    def keywords(self) -> dict[str, Any]:
        """The arguments with which a reader follows every choice."""
        if problems := self.inspection().problems:
            lines = ["Settle this with the controls on the left:", *(f"• {p}" for p in problems)]
            raise affect.InputError(
                "\n".join(lines), kind=problems[0].kind, field=problems[0].field
            )
        return {"mapping": self._mapping(), "fill": self._fill(), **self.options()}

    def words(self) -> list[str]:
        """The same choices as a command's options."""
        saved = self._saved.upload()
        mapping = "mapping.toml" if self.corrections().fields else saved and saved.argument
        return parts.options(mapping=mapping, **self.options(), **self._fill())

    def column_words(self) -> list[str]:
        """The columns and units as ``--column`` options, for a command's second table."""
        own = self.corrections()
        if own.values or self._saved.upload():
            raise affect.InputError("a command cannot take a second mapping")
        units = {name: f":{unit}" for name, unit in own.units.items()}
        found = self.inspection()
        return parts.options(
            column=[f"{n}={found[n].column}{units.get(n, '')}" for n in own.fields]
        )

    def options(self) -> dict[str, Any]:
        """The sheet, the decimal mark and the encoding, or None for each that was not chosen."""
        chosen, drop = self._of_file(), self.file.number
        sheet = chosen.get("sheet")
        if sheet and len(self.file.sheets) > 1 and sheet not in self.file.sheets:
            problem = f"the file no longer has the sheet {sheet!r} that you chose: choose again"
            raise affect.InputError(problem, kind="missing", field="sheet")
        marks = {name: chosen.get(f"{name} {drop}") or None for name in ("decimal", "encoding")}
        return {"sheet": sheet if sheet and sheet in self.file.sheets else None, **marks}

    def _fill(self) -> dict[str, str]:
        chosen = self._blanks()
        return {name: chosen[name] for name in (*_LISTED_FILLS, *_TYPED_FILLS) if chosen.get(name)}

    def _mapping_text(self) -> str:
        """The mapping's file. It has no place for the values for blanks, and says so."""
        text = self.inspection().to_toml()
        if not (given := ", ".join(f"{name} {value!r}" for name, value in self._fill().items())):
            return text
        left_out = f"A mapping does not hold the values for blanks. Give them again: {given}."
        ui.notification_show(left_out, duration=10, type="warning")
        return f"# {left_out}\n{text}"

    def _saved_mapping(self) -> affect.ColumnMapping:
        if (saved := self._saved.upload()) is None:
            return affect.ColumnMapping()
        return saved.load_toml(affect.load_mapping, "mapping")

    def corrections(self) -> affect.ColumnMapping:
        """The columns, units and words that were chosen from the lists."""
        chosen, auto = self._columns(), self._as_it_comes()
        headers = {_key(header): header for header in auto.headers} | {_UNREAD: ""}
        columns, units = {}, {}
        values: dict[str, dict[str, str]] = {}
        for key, choice in chosen.items():
            what, name, *word = key.split(":", 2)
            # A unit or a word's meaning holds only for the column that it was chosen for.
            column = _column_key(name, auto[name].column, auto.headers, chosen)
            if what == "column" and choice in headers:
                columns[name] = headers[choice]
            elif choice and what == f"unit@{column}":
                units[name] = choice
            elif choice and what == f"word@{column}":
                values.setdefault(name, {})[word[0]] = choice
        return affect.ColumnMapping(columns=columns, units=units, values=values)

    def _mapping(self) -> affect.ColumnMapping:
        """The corrections, over whatever a saved mapping says of the columns that are unchanged."""
        saved, own = self._saved_mapping(), self.corrections()
        units = {name: unit for name, unit in saved.units.items() if name not in own.columns}
        words = {n: {**saved.values.get(n, {}), **meanings} for n, meanings in own.values.items()}
        return replace(
            saved,
            columns={**saved.columns, **own.columns},
            units={**units, **own.units},
            values={**saved.values, **words},
        )

    def _inspected(self, mapping: affect.ColumnMapping, **more: Any) -> affect.Inspection:
        options = self.options() | more
        return affect.inspect_table(self.file.open(), kind=self._kind, mapping=mapping, **options)

    def _corrected(self) -> affect.Inspection:
        if not (self.corrections().fields or self._fill()):
            return self._as_it_comes()
        return self._inspected(self._mapping(), fill=self._fill())

    def _draw_options(self) -> TagChild:
        held, drop, read = self._of_file.so_far(), self.file.number, None
        saved = affect.ColumnMapping()
        with suppress(affect.InputError):
            saved = self._saved_mapping()
            with reactive.isolate():
                is_chosen = held.get("sheet")
                found = self._inspected(saved, sheet=None) if is_chosen else self._as_it_comes()
                read = found.sheet
        marks = forms.named("point", "comma", blank=_auto(saved.decimal))
        return self._of_file.around(
            self.file.sheet_list(held, read),
            forms.labelled(
                "Decimal mark", forms.select(f"decimal {drop}", marks, held, data_field="decimal")
            ),
            forms.labelled(
                "Encoding",
                forms.box(f"encoding {drop}", held, "encoding", placeholder=_auto(saved.encoding)),
            ),
            class_="pair",
        )

    def _draw_fields(self) -> TagChild:
        """It has only lists, so it can be drawn afresh with each choice."""
        auto, held = self._as_it_comes(), self._columns()
        found = auto
        # The results give the message, and these lists are the way to mend it.
        with suppress(affect.InputError):
            found = self.inspection()
        first, others = [], []
        for reading in found.fields:
            lists = _field(reading, auto[reading.name].column, auto.headers, held)
            matters = reading.column or reading.problem or reading.candidate
            is_steel = self._kind == "pipes" and reading.name == "grade"
            if matters or is_steel or held.get(f"column:{reading.name}"):
                first.append(lists)
            else:
                others.append(lists)
        saved = self._saved.upload()
        own = self.corrections()
        listed = [f"{name} from {header or 'no column'}" for name, header in own.columns.items()]
        listed += [f"{name} in {unit}" for name, unit in own.units.items()]
        listed += [f"words for {name}" for name in own.values]
        listed += [f"{name} {value} for blanks" for name, value in self._fill().items()]
        listed += [saved.name] if saved and saved.number < self.file.number else []
        kept = self._came_with_choices.setdefault((self.sheet_key(), self.file.number), listed)
        sentence = f"These are kept from the last file of this name: {'; '.join(kept)}. Check them."
        lost = ", ".join(
            name for name in _chosen_for_others(held, auto.headers) if name not in own.fields
        )
        lapsed = f"The column has gone for which you made a choice about {lost}: choose again."
        return self._columns.around(
            ui.p(sentence, class_="warning") if kept else None,
            ui.p(lapsed, class_="warning") if lost else None,
            first,
            ui.tags.details(ui.tags.summary("Fields that were not found"), others),
        )

    def _draw_fill(self) -> TagChild:
        held = self._blanks.so_far()
        boxes = [
            forms.labelled(_label(name), forms.select(name, forms.named(*names, blank=""), held))
            for name, names in _LISTED_FILLS.items()
        ]
        boxes += [
            forms.labelled(_label(name), forms.box(name, held, field, placeholder=unit))
            for name, (field, unit) in _TYPED_FILLS.items()
        ]
        return self._blanks.around(
            ui.h2("Where the file gives none"),
            ui.div(boxes, class_="fills"),
            ui.p("To use one value on every row, set its column to “Do not read”.", class_="hint"),
        )

    def _draw_saved(self) -> TagChild:
        return self._saved.drawn("Drop a saved mapping", "a .toml file")


def _key(header: str) -> str:
    """What stands for a column in the page, wherever an edit moves it."""
    return hashlib.sha256(header.encode(errors="replace")).hexdigest()[:12]


def _column_key(name: str, auto: str, headers: tuple[str, ...], held: Mapping[str, str]) -> str:
    """The key of the column that a field is read from: the one chosen, or else the reader's."""
    chosen = held.get(f"column:{name}", "")
    return chosen if chosen in (_UNREAD, *map(_key, headers)) else _key(auto)


def _chosen_for_others(held: Mapping[str, str], headers: tuple[str, ...]) -> list[str]:
    """The fields with a choice of column, unit or word that is about none of these headers."""
    present, names = {_UNREAD, *map(_key, headers)}, []
    for key, choice in held.items():
        what, name, *_ = key.split(":", 2)
        if choice and (what.partition("@")[2] or choice) not in present:
            names.append(name)
    return list(dict.fromkeys(names))


def _auto(value: str | None) -> str:
    """What a control shows while it is left to the reader, which will use this value."""
    return f"{value} (auto)" if value else "auto"


def _label(name: str) -> str:
    return _LABELS.get(name, name.replace("_", " ").capitalize())


def _field(
    reading: affect.FieldReading, auto: str, headers: tuple[str, ...], held: Mapping[str, str]
) -> Tag:
    """A field's column and unit, what a few cells became, and a list for each unknown word."""
    name, label = reading.name, _label(reading.name)
    columns = {"": f"{auto or 'none'} (auto)", _UNREAD: "Do not read"}
    columns |= {_key(header): header for header in headers}
    of_column = f"@{_column_key(name, auto, headers, held)}:{name}:"
    unit_key, word_key = f"unit{of_column}", f"word{of_column}"
    own_unit = None if held.get(unit_key) else reading.unit
    units = forms.named(*reading.unit_choices, blank=_auto(own_unit))
    meanings = forms.named(*reading.value_choices, blank="choose…")
    known = (key.removeprefix(word_key) for key in held if key.startswith(word_key))
    return ui.div(
        ui.strong(label),
        forms.select(f"column:{name}", columns, held, aria_label=f"{label} column"),
        forms.select(unit_key, units, held, aria_label=f"{label} unit")
        if reading.unit_choices and reading.column
        else None,
        ui.div(
            _how_read(reading),
            [
                ui.tags.label(f"“{word}” means", forms.select(word_key + word, meanings, held))
                for word in sorted({*reading.unknown_values, *known})
            ],
            class_="read",
        ),
        class_="field",
        data_name=name,
    )


def _how_read(reading: affect.FieldReading) -> TagChild:
    if reading.problem:
        return ui.div(str(reading.problem), class_="unsettled")
    if not reading.column:
        return reading.reason if reading.candidate else None
    pairs = zip_longest(reading.typed[:_SAMPLES], reading.read[:_SAMPLES], fillvalue="")
    cells = ", ".join(
        read if typed in (read, read.partition(" ")[0]) else f"{typed} → {read or '?'}"
        for typed, read in pairs
    )
    return cells + (f" (unit: {reading.unit_reason})" if reading.unit_reason else "")
