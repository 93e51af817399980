"""Settling each column's decimal mark and unit, and refusing the cells that stay in doubt."""

from collections.abc import Mapping, Sequence
from functools import partial

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message, Remedy
from affect.common.notes import Note
from affect.common.numerals import COMMA, NO_MARK, POINT, read_number
from affect.common.tabular import Columns
from affect.common.units import CONVERTED_DIGITS, NOT_A_SIZE, Quantity, Unit, words
from affect.io.reading.cells import (
    BARE,
    MISSING,
    TWO_VALUES,
    UNKNOWN_UNIT,
    UNREADABLE,
    Numbers,
    distinct_texts,
    is_missing,
    read_numbers,
    read_texts,
    with_row_units,
)
from affect.io.reading.fields import Column, Meaning, Vocabulary, column_remedy
from affect.io.reading.findings import Findings, shown
from affect.io.reading.layout import Layout

MARK_NAMES = {POINT: "point", COMMA: "comma"}
_EITHER_MARK = [Remedy("decimal", name) for name in MARK_NAMES.values()]
_NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999)
_MOST_NAMED = 5


class Conversion:
    """The values of some columns, in their fields' units. What goes wrong is in ``findings``.

    ``assumed`` has the unit of each field that was given none.
    """

    def __init__(
        self, layout: Layout, cells: Mapping[Column, TextArray], decimal: int, findings: Findings
    ) -> None:
        self.values: Columns = {}
        self.units: dict[str, Unit] = {}
        self.assumed: dict[str, Unit] = {}
        self.columns = list(cells)
        self._layout, self._decimal, self._findings = layout, decimal, findings
        self._cells = {
            column: own
            if column.unit_index is None
            else with_row_units(own, layout.cells[column.unit_index], column)
            for column, own in cells.items()
        }
        numbers = {
            column: read_numbers(own, column, quantity, layout.stored_numbers.get(column.index))
            for column, own in self._cells.items()
            if (quantity := column.field.quantity)
        }
        marks = {column: found.evidence for column, found in numbers.items()}
        everywhere = set[int]().union(*marks.values())
        # A stray cell in an incidental column must not put the others in doubt.
        main = set[int]().union(*(m for column, m in marks.items() if not column.field.incidental))
        if layout.grid.delimiter == ";":
            main = main or set[int]().union(*(m for c, m in marks.items() if not c.field.carried))
        for column in cells:
            field = column.field
            if field.quantity:
                elsewhere = (main or everywhere) if field.incidental else main
                self._add_numbers(column, field.quantity, numbers.pop(column), elsewhere)
                continue
            if field.vocabulary:
                self.values[field.name] = self._meanings(column, field.vocabulary)
            else:
                self.values[field.name] = read_texts(cells[column], field)
            self._refuse_missing(column, self.values[field.name] == "")

    def _meanings(self, column: Column, vocabulary: Vocabulary) -> TextArray:
        """What each cell stands for. Text that is not known stays, for the caller to refuse."""
        field = column.field
        typed, codes = distinct_texts(self._cells[column])
        texts = ["" if is_missing(text, field) else text.strip() for text in typed]
        found = [vocabulary.meaning(text, column) if text else Meaning("") for text in texts]
        notes: dict[Note, list[int]] = {}
        for code, meaning in enumerate(found):
            if meaning and meaning.note:
                notes.setdefault(meaning.note, []).append(code)
        self._findings.row_notes |= {note: np.isin(codes, at) for note, at in notes.items()}
        strange = [code for code, meaning in enumerate(found) if meaning is None]
        if np.count_nonzero(np.isin(codes, strange)) > 1:
            named = ", ".join(shown(texts[code]) for code in strange[:_MOST_NAMED])
            note = Message(
                f"Column {column.header!r} has values that are not a known {field.key}: {named}"
                f"{', ...' if len(strange) > _MOST_NAMED else ''}. A mapping can translate them.",
                kind="unknown",
                field=field.name,
                remedies=[Remedy("mapping")],
            )
            self._findings.say(field, note)
        meant = [m.text if m else text for m, text in zip(found, texts, strict=True)]
        return np.array(meant, object)[codes]

    def _add_numbers(
        self, column: Column, quantity: Quantity, numbers: Numbers, elsewhere: set[int]
    ) -> None:
        field, kind = column.field, numbers.kind
        bare = kind == BARE
        stated = [quantity.units[index] for index in np.unique(kind[kind >= 0]).tolist()]
        if (
            not (column.unit or stated or column.chosen)
            and field.no_unit == "ignore"
            and bare.any()
        ):
            note = self.lacks_unit(column, "was not read")
            self._findings.say(field, note.saying(f"{note}."))
            self._decide(column, reason="set aside", unit_reason="not given", settled=False)
            return

        refuse = partial(self._findings.refuse, field, self._cells[column])
        self._refuse_missing(column, kind == MISSING)
        refuse(kind == UNREADABLE, _not_a_number)
        refuse(kind == UNKNOWN_UNIT, lambda text: _wrong_unit(text, quantity), "unit")
        refuse(kind == TWO_VALUES, lambda _: ", and the two disagree: keep one", "conflict")
        typed = self._with_decimal_mark(column, numbers, elsewhere)
        unit, reason = column.unit, column.unit_reason
        if unit is None and bare.any():
            unit, reason = self._unit_for_bare(column, quantity, stated, typed[bare])
        values = np.full(typed.size, np.nan)
        for each in stated:
            rows = kind == quantity.units.index(each)
            values[rows] = _converted(typed[rows], each)
        if unit is not None:
            values[bare] = _converted(typed[bare], unit)
        elif stated:
            refuse(bare, lambda _: ", with no unit where other rows have one: add it", "unit")
        refuse(np.isinf(values), lambda _: ", which is too large", "out-of-range")
        self.values[field.name] = values

        used = list(
            dict.fromkeys([*([unit] if unit and (bare.any() or not stated) else []), *stated])
        )
        if any(each.lookup for each in used):
            refuse(np.isnan(values) & ~np.isnan(typed), lambda _: NOT_A_SIZE, "unknown")
        elif len(used) == 1:
            self.units[field.name] = used[0]
        if stated and not (unit and bare.any()):
            reason = "in the cells" if column.unit_index is None else "in a column of units"
        self._decide(
            column,
            unit=", ".join(u.symbol for u in used),
            unit_reason=reason if used or bare.any() else "",
        )
        self._say_doubts(column, used, typed)

    def _say_doubts(self, column: Column, used: Sequence[Unit], typed: FloatArray) -> None:
        """Note the steps from cells to values that a user may not expect."""
        field, say = column.field, partial(self._findings.say, column.field)
        about = partial(Message, kind="assumed", field=field.name)
        if any(unit.lookup for unit in used):
            sentence = f"Nominal sizes in {column.header!r} are converted to outside diameters."
            label = f"{field.key} from nominal size"
            say(about(sentence, label=label), label, ~np.isnan(typed))
        if column.overruled and column.unit:
            sentence = f"Column {column.header!r} is read in {column.unit.symbol}, as was asked."
            say(about(sentence, warning=True))
        if field.missing_numbers and (nines := np.isin(typed, _NINES)).any():
            note = Message(
                f"A {field.key} of {typed[nines][0]:g} is used as given. If it means not known, "
                "list it as missing in a mapping.",
                field=field.name,
                warning=True,
            )
            say(note, f"{field.key} may be a placeholder", nines)

    def _decide(self, column: Column, **changes: str | bool) -> None:
        decisions, name = self._findings.decisions, column.field.name
        decisions[name] = decisions[name]._replace(**changes)  # type: ignore[arg-type]

    def _unit_for_bare(
        self, column: Column, quantity: Quantity, stated: list[Unit], typed: FloatArray
    ) -> tuple[Unit | None, str]:
        """The unit of numbers that have none in their cell or header, if that is safe; and why."""
        field = column.field
        if column.unit_choices:
            fitting = [unit for unit in column.unit_choices if _fits(typed, unit, column)]
            if len(fitting) == 1:
                symbol = fitting[0].symbol
                sentence = (
                    f"Column {column.header!r} is read in {symbol}: only that fits its values."
                )
                note = Message(sentence, kind="assumed", field=field.name, warning=True)
                self._findings.say(field, note, f"{field.key} taken to be in {symbol}")
                return fitting[0], "from the header and the values"
        elif field.no_unit == "assume":
            unit = quantity.find(column.qualifier) or quantity.unit
            if not unit.symbol:
                return unit, ""
            if unit.symbol == field.key and field.key in words(column.header):
                return unit, "in the header"
            if all(each == unit for each in stated):
                self.assumed[field.name] = unit
                return unit, "assumed"
        if not stated:
            self._findings.stop(field, self.lacks_unit(column, "cannot be read"))
        return None, "not given"

    def lacks_unit(self, column: Column, outcome: str) -> Message:
        """What to say of a column whose unit has to be given."""
        assert column.field.quantity is not None
        units = column.unit_choices or column.field.quantity.units
        symbols = [unit.symbol or unit.spellings[0] for unit in units]
        return Message(
            f"Column {column.header!r} has no {'clear ' if column.unit_choices else ''}unit, so it "
            f"{outcome}. Add the unit ({', '.join(symbols)}) to the header, or give it with the "
            "column",
            kind="unit",
            field=column.field.name,
            remedies=[column_remedy(column.field, column.header, "UNIT")],
        )

    def _with_decimal_mark(
        self, column: Column, numbers: Numbers, elsewhere: set[int]
    ) -> FloatArray:
        """The numbers as typed, with 1,250 and 1.250 settled by the column, or else the file."""
        field, cells, delimiter = column.field, self._cells[column], self._layout.grid.delimiter
        own = numbers.evidence
        evidence = own or elsewhere
        mark = self._decimal or (next(iter(evidence)) if len(evidence) == 1 else NO_MARK)
        # Beside commas that separate cells, another column's commas do not make 1.250 a thousand.
        if delimiter == "," and not (self._decimal or own):
            mark = NO_MARK if mark == COMMA else mark
        doubtful = np.zeros_like(numbers.ambiguous) if mark else numbers.ambiguous
        # A point is a decimal point until something hints at a language where it is not.
        if not evidence and delimiter != ";":
            doubtful = doubtful & (numbers.mark == COMMA)
        refuse = partial(self._findings.refuse, field, cells)
        refuse(doubtful, _either, "ambiguous", _EITHER_MARK)
        other_mark = (numbers.mark != NO_MARK) & (numbers.mark != mark) & bool(mark)
        if self._decimal:
            contrary = f", but the decimal mark is a {MARK_NAMES[mark]}: correct one or the other"
            doubtful = other_mark & ~numbers.ambiguous
            refuse(doubtful, lambda _: contrary, "conflict", [Remedy("decimal")])
        grouped = other_mark & numbers.ambiguous
        if grouped.any() and not self._decimal:
            row = int(grouped.argmax())
            note = Message(
                f"The file's decimal mark is a {MARK_NAMES[mark]}, so {field.key} "
                f"{shown(cells[row])} is read as {numbers.value[row] * 1000:.0f}.",
                kind="assumed",
                field=field.name,
                warning=True,
            )
            self._findings.say(field, note, f"{field.key} read in thousands", grouped)
        numbers.value[grouped] = np.round(numbers.value[grouped] * 1000)
        numbers.value[doubtful] = np.nan
        return numbers.value

    def _refuse_missing(self, column: Column, missing: BoolArray) -> None:
        field = column.field
        if field.required and not field.may_be_blank:
            why = ", which means not known: give a value"
            self._findings.refuse(field, self._cells[column], missing, lambda _: why, "missing")


def _fits(typed: FloatArray, unit: Unit, column: Column) -> bool:
    """Whether most of a column's numbers are possible in a unit."""
    low, high = column.field.possible or (-np.inf, np.inf)
    values = _converted(typed[~np.isnan(typed)], unit)
    return bool(2 * np.count_nonzero((values >= low) & (values <= high)) > values.size)


def _converted(typed: FloatArray, unit: Unit) -> FloatArray:
    if unit.is_own:
        return typed
    with np.errstate(all="ignore"):
        values = unit.convert(typed)
        places = CONVERTED_DIGITS - 1 - np.floor(np.log10(np.abs(values)))
        # Only these powers of ten are exact.
        exact = (places >= 0) & (places <= 22)
        return np.where(exact, np.round(values * 10**places) / 10**places, values)


def _not_a_number(text: str) -> str:
    if text.startswith("="):
        return ", a formula with no stored result: open and save the file, or give a number"
    return ": give a number"


def _wrong_unit(text: str, quantity: Quantity) -> str:
    reading = read_number(text)
    if reading is None or any(map(str.isdigit, reading.unit.lstrip("-–/ ")[:1])):
        return ": give one number"
    return f", and {quantity.not_a_unit(reading.unit)}"


def _either(text: str) -> str:
    value = reading.value if (reading := read_number(text)) else np.nan
    return f", which could be {value:g} or {value * 1000:.0f}: say which mark is the decimal one"
