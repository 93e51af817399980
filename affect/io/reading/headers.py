"""Which columns of a row of headers may hold which fields, and in what units."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from affect.common.errors import (
    InputError,
    Message,
    conflict_error,
    missing_error,
    unit_error,
    unknown,
)
from affect.common.numerals import read_number
from affect.common.units import folded, names_percentage
from affect.io.reading.fields import Column, Field, column_remedy
from affect.io.reading.mapping import Choices, ColumnMapping
from affect.io.reading.names import find_unit, pointed_to, recognised, with_unknown_unit


class Matcher:
    """Finds fields in a row of headers: those that the user chose first, then by their names.

    ``choices`` has the user's ``HEADER`` or ``HEADER:UNIT`` by field name. An argument's choice
    replaces the mapping's column and unit.
    """

    def __init__(
        self, fields: Sequence[Field], choices: Choices | None, mapping: ColumnMapping
    ) -> None:
        given = _by_name(_pairs(choices or {}), fields, "columns")
        self.choices = _by_name(mapping.columns.items(), fields, "mapping") | given
        units = _by_name(mapping.units.items(), fields, "mapping")
        self._units = {name: unit for name, unit in units.items() if name not in given}
        self.fields = [field for field in fields if self.choices.get(field.name) != ""]
        self.unread = [field for field in fields if self.choices.get(field.name) == ""]
        for field in self.unread:
            if field.required:
                raise missing_error(
                    f"{field.key} is needed: say which column holds it",
                    field.name,
                    column_remedy(field, "HEADER"),
                )

    def score(self, row: Sequence[str]) -> tuple[bool, int]:
        """Whether a row has every field that is needed, and how many it has in all."""
        found = {column.field.name: column.field for column in self.candidates(row)}
        needed = {field.name for field in self.fields if field.required} | {
            name for name, choice in self.choices.items() if choice
        }
        if found and needed <= found.keys():
            return True, len(found)
        # Values such as "No" and "Steel" are names of fields too, but stand among numbers.
        count = sum(not field.first_alias_wins for field in found.values())
        numbers = sum(cell.replace(".", "", 1).isdecimal() for cell in row)
        return False, count if count > min(numbers, 1) else 0

    def candidates(self, row: Sequence[str]) -> list[Column]:
        """Every column whose header fits a field, in the order of the fields."""
        chosen = {
            field.name: _chosen(field, self.choices[field.name], row)
            for field in self.fields
            if field.name in self.choices
        }
        taken = {column.index for columns in chosen.values() for column in columns}
        free = [(at, header) for at, header in enumerate(row) if header and at not in taken]
        found: list[Column] = []
        for field in self.fields:
            fitting = filter(None, (recognised(field, at, header) for at, header in free))
            for column in chosen.get(field.name, fitting):
                unit = self._units.get(field.name)
                found.append(_with_unit_column(_in_unit(column, unit) if unit else column, row))
        return found


def with_units_row(columns: Sequence[Column], row: Sequence[str]) -> list[Column] | None:
    """The columns with the units in ``row``, or None if that is not a row of units."""
    stated = [
        (column, text, find_unit(column.field.quantity, text))
        for column in columns
        if column.field.quantity and column.index < len(row) and folded(text := row[column.index])
    ]
    if not any(unit for *_, unit in stated) or any(
        read_number(text) and not unit and not column.field.incidental
        for column, text, unit in stated
    ):
        return None
    texts = {column.index: text for column, text, _ in stated}
    return [_under(column, texts.get(column.index, "")) for column in columns]


def _under(column: Column, text: str) -> Column:
    """A column with the unit that stands under its header."""
    if not text or (quantity := column.field.quantity) is None:
        return column
    unit = find_unit(quantity, text, column.qualifier)
    if unit is None and (names_percentage(text) or not column.fixed):
        return with_unknown_unit(column, text)
    if column.fixed:
        return column if unit == column.unit else replace(column, overruled=text.strip("()[] "))
    if column.unit not in (None, unit):
        sentence = f"the unit under {column.header!r} is {text!r}: make the two agree"
        return replace(column, problem=Message(sentence, kind="conflict", field=column.field.name))
    return replace(column, unit=unit, unit_choices=(), unit_reason="in the row under the header")


def field_named(name: str, fields: Sequence[Field], argument: str) -> Field:
    """The field that a user's name stands for, with or without its unit."""
    for field in fields:
        if folded(name) in (folded(field.key), folded(field.name)):
            return field
    error = unknown("field", name, (field.key for field in fields), field=argument)
    raise error.at("the mapping") if argument == "mapping" else error


def _pairs(choices: Choices) -> Iterable[tuple[str, str]]:
    if isinstance(choices, Mapping):
        return choices.items()
    return map(_split, [choices] if isinstance(choices, str) else choices)


def _split(choice: str) -> tuple[str, str]:
    name, equals, header = choice.partition("=")
    if not equals:
        raise InputError(
            f"the choice of column {choice!r} must be FIELD=HEADER or FIELD=HEADER:UNIT",
            field="columns",
        )
    return name, header


def _by_name(
    pairs: Iterable[tuple[str, str]], fields: Sequence[Field], argument: str
) -> dict[str, str]:
    chosen: dict[str, str] = {}
    for name, header in pairs:
        field = field_named(name, fields, argument)
        if not isinstance(header, str):
            raise InputError(
                f'give the header of {name} as text, or "" for none, not {header!r}', field=argument
            )
        if chosen.setdefault(field.name, header.strip()) != header.strip():
            raise conflict_error(f"a column is chosen for {field.key} twice: keep one", argument)
    return chosen


def _chosen(field: Field, choice: str, row: Sequence[str]) -> list[Column]:
    """The columns that ``HEADER`` or ``HEADER:UNIT`` names; an exact spelling comes first."""
    header, _, unit = choice.rpartition(":")
    for same in (str.strip, folded):
        for name, unit_text in ((choice, ""), (header, unit)):
            if same(name) and (at := [i for i, h in enumerate(row) if same(h) == same(name)]):
                columns = [pointed_to(field, index, row[index]) for index in at]
                return [_in_unit(c, unit_text) if unit_text else c for c in columns]
    return []


def _in_unit(column: Column, text: str) -> Column:
    """A column in the unit that the user gave. The header may still mark it absolute, say."""
    field = column.field
    if (quantity := field.quantity) is None or column.is_percentage:
        return column
    qualifier = column.qualifier if column.qualifier in quantity.qualifiers else ""
    if (unit := quantity.find(text, qualifier) or quantity.find(text)) is None:
        raise unit_error(f"for {field.key}, {quantity.not_a_unit(text)}", field.name)
    overruled = column.unit.symbol if column.unit and column.unit != unit else ""
    if column.unit and column.unit.share_of and not unit.share_of:
        sentence = f"column {column.header!r} holds percentages, not {text}: give it no other unit"
        raise conflict_error(sentence, field.name, column_remedy(field, column.header))
    settled = replace(column, unit=unit, unit_reason="given", fixed=True, overruled=overruled)
    return replace(settled, qualifier=qualifier, unit_choices=(), problem=None)


def _with_unit_column(column: Column, headers: Sequence[str]) -> Column:
    """Databases keep a value's unit beside it, as "MAOP units" or "Size UOM"."""
    if column.field.quantity is None:
        return column

    def place(names: Iterable[str], ends: Sequence[str] = ("unit", "units", "uom")) -> int | None:
        wanted = {name + folded(end) for name in names for end in ends}
        return next((at for at, header in enumerate(headers) if folded(header) in wanted), None)

    own = (*column.field.spellings, folded(column.header))
    if (index := place(own)) is None and not (column.unit or column.qualifier):
        index = place(map(folded, column.field.groups))
    qualifier_index = place(own, column.field.quantity.qualifier_headers)
    return replace(column, unit_index=index, qualifier_index=qualifier_index)
