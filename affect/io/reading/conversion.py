"""Settling a table's decimal mark and units, and refusing the cells that stay in doubt."""

from collections.abc import Callable, Iterable, Set

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Kind, Message, Remedy
from affect.common.numerals import COMMA, NO_MARK, POINT, read_number
from affect.common.tabular import Columns
from affect.common.units import CONVERTED_DIGITS, Quantity, Unit, folded
from affect.io.reading.cells import (
    BARE,
    MISSING,
    UNKNOWN_UNIT,
    UNREADABLE,
    Numbers,
    read_numbers,
    read_texts,
    with_row_units,
)
from affect.io.reading.headers import Column, column_remedy
from affect.io.reading.layout import Layout

MARK_NAMES = {POINT: "point", COMMA: "comma"}
_EITHER_MARK = [Remedy("decimal", name) for name in MARK_NAMES.values()]


class Conversion:
    """The values of every field in a layout, with the rows' refusals and the file's notes.

    ``evidence`` is the decimal marks that the file's other columns have shown.
    """

    def __init__(self, layout: Layout, decimal: int, evidence: Set[int] = frozenset()) -> None:
        self.values: Columns = {}
        self.units: dict[str, Unit] = {}
        self.assumed: dict[str, str] = {}
        self.notes: list[Message] = []
        self.faults: dict[str | None, TextArray] = {}
        self.refusals = np.full(layout.lines.size, "", object)
        self._refused = np.zeros(layout.lines.size, bool)
        self._layout, self.decimal = layout, decimal
        self._cells = {column.index: _cells_of(column, layout) for column in layout.columns}

        for row, cell in layout.overflow.items():
            self._refused[row] = True
            self.refusals[row] = Message(
                f"there are more cells than headers, from {_shown(cell)}: add a header, or put "
                f"quotes round any value that contains {layout.grid.delimiter!r}"
            )
        if layout.overflow:
            self.faults[None] = self.refusals.copy()
        numbers = {
            column.field.name: read_numbers(
                self._cells[column.index],
                column,
                quantity,
                layout.stored_numbers.get(column.index),
            )
            for column in layout.columns
            if (quantity := column.field.quantity)
        }
        self.evidence = set(evidence).union(*(found.evidence for found in numbers.values()))
        for column in layout.columns:
            if quantity := column.field.quantity:
                self._add_numbers(column, quantity, numbers.pop(column.field.name))
            else:
                texts = read_texts(layout.cells[column.index], column.field)
                self.values[column.field.name] = texts
                self._refuse_missing(column, texts == "")
        for title in layout.titles:
            self.check_remark(title)
        if short := [row for row in layout.short_rows if not self._refused[row]]:
            self.notes.append(
                Message(
                    f"Line {layout.lines[short[0]]} has fewer cells than headers, so its last are "
                    "taken as blank: check that none has moved "
                    f"({len(short):,} of {layout.lines.size:,} rows)."
                )
            )
        if self.assumed:
            taken = ", ".join(self.assumed.values())
            sentence = f"No unit was given, so these are assumed: {taken}."
            self.notes.append(Message(sentence, kind="assumed", field="columns"))

    def check_remark(self, text: str) -> None:
        """Raise if a title or a footnote speaks against a unit that was assumed."""
        for column in self._layout.columns:
            quantity = column.field.quantity if column.field.name in self.assumed else None
            if quantity and _suggests_another_unit(text, column, quantity):
                outcome = f"cannot be read where the file says {_shown(text)}"
                raise self._lacks_unit(column, quantity, outcome).as_error()

    def _add_numbers(self, column: Column, quantity: Quantity, numbers: Numbers) -> None:
        field, kind = column.field, numbers.kind
        bare = kind == BARE
        stated = [quantity.units[index] for index in np.unique(kind[kind >= 0]).tolist()]
        unit = column.unit
        if unit is None and bare.any():
            if field.no_unit == "ignore" and not stated and not column.chosen:
                note = self._lacks_unit(column, quantity, "was not read")
                self.notes.append(note.saying(f"{note}."))
                return
            unit = self._unit_for_bare(column, quantity, stated)

        self._refuse_missing(column, kind == MISSING)
        self._refuse(column, kind == UNREADABLE, _not_a_number)
        self._refuse(column, kind == UNKNOWN_UNIT, lambda text: _wrong_unit(text, quantity), "unit")
        typed = self._with_decimal_mark(column, numbers)
        values = np.full(typed.size, np.nan)
        for each in stated:
            rows = kind == quantity.units.index(each)
            values[rows] = _converted(typed[rows], each)
        if unit is not None:
            values[bare] = _converted(typed[bare], unit)
        if unit is None:
            self._refuse(
                column, bare, lambda _: ", with no unit where other rows have one: add it", "unit"
            )
        self._refuse(column, np.isinf(values), lambda _: ", which is too large", "out-of-range")
        self.values[field.name] = values
        if len(used := {*stated, *([unit] if unit and bare.any() else [])}) == 1:
            self.units[field.name] = used.pop()

    def _unit_for_bare(self, column: Column, quantity: Quantity, stated: list[Unit]) -> Unit | None:
        """The unit of numbers that have none in their cell or header, if it is safe to assume."""
        unit = quantity.find(column.qualifier) or quantity.unit
        if not unit.symbol and column.field.no_unit == "assume":
            return unit
        if column.field.no_unit != "assume" and not stated:
            raise self._lacks_unit(column, quantity, "cannot be read").as_error()
        if column.field.no_unit != "assume" or any(each != unit for each in stated):
            return None
        # A header such as "Years" is its own unit.
        if unit.symbol != column.field.key:
            self.assumed[column.field.name] = f"{column.field.key} in {unit.symbol}"
        return unit

    def _lacks_unit(self, column: Column, quantity: Quantity, outcome: str) -> Message:
        header = self._layout.headers[column.index]
        symbols = [unit.symbol or unit.spellings[0] for unit in quantity.units]
        return Message(
            f"Column {header!r} has no unit, so it {outcome}. Add the unit "
            f"({', '.join(symbols)}) to the header, or give it with the column",
            kind="unit",
            field=column.field.name,
            remedies=[column_remedy(column.field, header, "UNIT")],
        )

    def _with_decimal_mark(self, column: Column, numbers: Numbers) -> FloatArray:
        """The numbers as typed, with 1,250 and 1.250 settled by the column, or else the file."""
        evidence = numbers.evidence or self.evidence
        mark = self.decimal or (next(iter(evidence)) if len(evidence) == 1 else NO_MARK)
        # Beside commas that separate cells, another column's commas do not make 1.250 a thousand.
        if self._layout.grid.delimiter == "," and not (self.decimal or numbers.evidence):
            mark = NO_MARK if mark == COMMA else mark
        doubtful = np.zeros_like(numbers.ambiguous) if mark else numbers.ambiguous
        # A point is a decimal point until something hints at a language where it is not.
        if not evidence and self._layout.grid.delimiter != ";":
            doubtful = doubtful & (numbers.mark == COMMA)
        self._refuse(column, doubtful, _either, "ambiguous", _EITHER_MARK)
        other_mark = (numbers.mark != NO_MARK) & (numbers.mark != mark) & bool(mark)
        if self.decimal:
            contrary = f", but the decimal mark is a {MARK_NAMES[mark]}: correct one or the other"
            doubtful = other_mark & ~numbers.ambiguous
            self._refuse(column, doubtful, lambda _: contrary, "conflict", [Remedy("decimal")])
        grouped = other_mark & numbers.ambiguous
        if grouped.any() and not self.decimal:
            row = int(grouped.argmax())
            self.notes.append(
                Message(
                    f"The file's decimal mark is a {MARK_NAMES[mark]}, so {column.field.key} "
                    f"{_shown(self._layout.cells[column.index][row])} is read as "
                    f"{numbers.value[row] * 1000:.0f}.",
                    kind="assumed",
                    field=column.field.name,
                )
            )
        numbers.value[grouped] = np.round(numbers.value[grouped] * 1000)
        numbers.value[doubtful] = np.nan
        return numbers.value

    def _refuse_missing(self, column: Column, missing: BoolArray) -> None:
        field = column.field
        if field.required and not field.may_be_blank:
            self._refuse(
                column, missing, lambda _: ", which means not known: give a value", "missing"
            )

    def _refuse(
        self,
        column: Column,
        where: BoolArray,
        fault: Callable[[str], str],
        kind: Kind = "invalid",
        remedies: Iterable[Remedy] = (),
    ) -> None:
        """Refuse rows for their cell in this column. A cell, and a row, keep their first reason."""
        if not where.any():
            return
        faults = self.faults.setdefault(column.field.name, np.full(where.size, "", object))
        rows = np.flatnonzero(where & (faults == ""))
        texts = self._cells[column.index][rows].tolist()
        key = column.field.key
        about = Message("", kind=kind, field=column.field.name, remedies=remedies)
        reasons = {
            text: about.saying(
                f"{key} is {_shown(text)}{fault(text)}"
                if text.strip()
                else f"{key} is missing: give a value"
            )
            for text in set(texts)
        }
        faults[rows] = np.fromiter(map(reasons.get, texts), object)
        if not column.field.incidental:
            fresh = rows[~self._refused[rows]]
            self.refusals[fresh], self._refused[fresh] = faults[fresh], True


def _cells_of(column: Column, layout: Layout) -> TextArray:
    cells = layout.cells[column.index]
    if column.unit_index is None:
        return cells
    return with_row_units(cells, layout.cells[column.unit_index], column)


def _converted(typed: FloatArray, unit: Unit) -> FloatArray:
    if unit.is_own:
        return typed
    with np.errstate(all="ignore"):
        values = unit.convert(typed)
        places = CONVERTED_DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        # Only these powers of ten are exact.
        exact = (places >= 0) & (places <= 22)
        return np.where(exact, np.round(values * 10**places) / 10**places, values)


def _suggests_another_unit(title: str, column: Column, quantity: Quantity) -> bool:
    """Whether a title such as "Pressures in MPa" speaks against assuming the usual unit."""
    if not any(len(name) > 3 and name in folded(title) for name in column.field.spellings):
        return False
    named = {
        quantity.find(word)
        for word in title.split()
        if len(folded(word)) > 1 and folded(word) != "in"
    }
    return bool(named - {None}) and quantity.unit not in named


def _shown(text: str) -> str:
    text = text.strip()
    return repr(text if len(text) <= 40 else f"{text[:37]}...")


def _not_a_number(text: str) -> str:
    if text.startswith("="):
        return ", a formula with no stored result: open and save the file, or give a number"
    return ": give a number"


def _wrong_unit(text: str, quantity: Quantity) -> str:
    reading = read_number(text)
    return f", and {quantity.not_a_unit(reading.unit if reading else text)}"


def _either(text: str) -> str:
    value = reading.value if (reading := read_number(text)) else np.nan
    return f", which could be {value:g} or {value * 1000:.0f}: say which mark is the decimal one"
