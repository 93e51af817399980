"""Settling each column's decimal mark and unit, and refusing the cells that stay in doubt."""

from collections.abc import Iterable, Mapping, Sequence
from functools import partial, reduce

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message, Remedy
from affect.common.numerals import COMMA, NO_MARK, POINT, read_number
from affect.common.table import UnitUse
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
    fits,
    is_missing,
    read_numbers,
    read_texts,
    with_row_units,
)
from affect.io.reading.fields import Column, Meaning, column_remedy
from affect.io.reading.findings import Findings, shown
from affect.io.reading.layout import Layout

MARK_NAMES = {POINT: "point", COMMA: "comma"}
_EITHER_MARK = [Remedy("decimal", name) for name in MARK_NAMES.values()]
_NINES = (99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 999999)
_MOST_NAMED = 5
_LACKS_OWN_UNIT = ", with no unit where other rows have one: add it"
# One cell may be a slip of the keys, so it takes two witnesses to settle a decimal mark.
_LEAST_LEAD = 2


class Conversion:
    """The values of some columns, in their fields' units. What goes wrong is in ``findings``.

    ``assumed`` has the unit of each field that was given none.
    """

    def __init__(
        self, layout: Layout, cells: Mapping[Column, TextArray], decimal: int, findings: Findings
    ) -> None:
        self.values: Columns = {}
        self.units: dict[str, Unit] = {}
        self.unit_uses: dict[str, list[UnitUse]] = {}
        self.assumed: dict[str, Unit] = {}
        # By field, the number of each row's standard name, which is 0 where it has none.
        self._standard: dict[str, NDArray[np.int32]] = {}
        self._standard_names = {"": 0}
        self.columns = list(cells)
        self._layout, self._decimal, self._findings = layout, decimal, findings
        self._cells = {
            column: reduce(with_row_units, (layout.cells[at] for at in column.beside), own)
            for column, own in cells.items()
        }
        numbers = {
            column: read_numbers(own, column, quantity, layout.stored_numbers.get(column.index))
            for column, own in self._cells.items()
            if (quantity := column.field.quantity)
        }
        self._witnesses = {
            column: (found.witnesses(POINT), found.witnesses(COMMA))
            for column, found in numbers.items()
        }
        self._has_commas = any(
            np.any(found.mark == COMMA) for c, found in numbers.items() if not c.field.incidental
        )
        for column in cells:
            field = column.field
            if field.quantity:
                self._add_numbers(column, field.quantity, numbers.pop(column))
                continue
            if field.first_alias_wins and not field.vocabulary:
                self.values[field.name] = read_texts(cells[column], field)
            else:
                self._add_words(column)
            if field.required:
                self._refuse_missing(column, self.values[field.name] == "")

    def _add_words(self, column: Column) -> None:
        """Store what each cell stands for. Unknown text stays, for the caller to refuse."""
        field, cells = column.field, self._cells[column]
        refuse = partial(self._findings.refuse, field, cells)
        typed, codes = distinct_texts(cells)
        texts = ["" if is_missing(text, field) else text.strip() for text in typed]
        meanings = [_meaning(text, column) for text in texts]
        found = [m or Meaning(text) for m, text in zip(meanings, texts, strict=True)]

        def rows(chosen: Iterable[object]) -> BoolArray:
            return np.fromiter(chosen, bool)[codes]

        for note in dict.fromkeys(meaning.note for meaning in found if meaning.note):
            self._findings.row_notes[note] = rows(meaning.note == note for meaning in found)
        unread = [column_remedy(field, "")] if column.by_values else []
        unless = f". If that column is not the {field.key}, leave it unread" if unread else ""
        for fault in dict.fromkeys(meaning.fault for meaning in found if meaning.fault):
            where = rows(meaning.fault == fault for meaning in found)
            reason = f" in column {shown(column.header)}, {fault}{unless}"
            refuse(where, reason, "unsupported", unread)
        if any(doubts := ["?" in text for text in texts]):
            refuse(rows(doubts), ", which is in doubt: settle it, or leave it blank", "ambiguous")
        strange = [text for text, meaning in zip(texts, meanings, strict=True) if meaning is None]
        if strange and np.count_nonzero(rows(m is None for m in meanings)) >= (
            1 if field.signs else 2
        ):
            self._findings.say(field, _unknown_words(column, strange))

        values = np.array([meaning.text for meaning in found], object)[codes]
        if field.signs:
            names = self._standard_names
            numbered = [names.setdefault(meaning.standard, len(names)) for meaning in found]
            standard = np.array(numbered, np.int32)[codes]
            if (earlier := self._standard.get(field.name)) is not None:
                first = self._findings.decisions[field.name].header
                refuse(
                    (earlier > 0) & (standard > 0) & (earlier != standard),
                    f" in column {shown(column.header)}, against {shown(first)}: choose one",
                    "conflict",
                    [column_remedy(field, "HEADER")],
                )
                values = np.where(earlier == 0, values, self.values[field.name])
                standard = np.where(earlier == 0, standard, earlier)
            self._standard[field.name] = standard
        self.values[field.name] = values

    def _add_numbers(self, column: Column, quantity: Quantity, numbers: Numbers) -> None:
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
        refuse(kind == TWO_VALUES, ", and the two disagree: keep one", "conflict")
        typed = self._with_decimal_mark(column, numbers)
        unit, reason = column.unit, column.unit_reason
        if unit is None and bare.any():
            unit, reason = self._unit_for_bare(column, quantity, stated, typed[bare])
        if numbers.unitless.any():
            if all(each.stem == quantity.unit.stem for each in stated):
                self.assumed[field.name] = quantity.unit
            else:
                refuse(numbers.unitless, _LACKS_OWN_UNIT, "unit")
                typed[numbers.unitless] = np.nan
        if unit and not (unit.symbol or column.fixed) and any(each != unit for each in stated):
            # Beside 50%, a bare 1 may be 1% or all. Only 0 is the same in both.
            refuse(unsure := bare & (typed != 0), _LACKS_OWN_UNIT, "unit")
            typed[unsure] = np.nan
        uses = [UnitUse(each, kind == quantity.units.index(each), True) for each in stated]
        if unit is not None and (bare.any() or not stated):
            uses.insert(0, UnitUse(unit, bare))
        elif stated:
            refuse(bare, _LACKS_OWN_UNIT, "unit")
        values = np.full(typed.size, np.nan)
        for use in uses:
            values[use.rows] = _converted(typed[use.rows], use.unit)
        refuse(np.isinf(values), ", which is too large", "out-of-range")
        self.values[field.name], self.unit_uses[field.name] = values, uses

        used = list(dict.fromkeys(use.unit for use in uses))
        if any(each.lookup for each in used):
            self._refuse_odd_sizes(column, quantity, typed, np.isnan(values) & ~np.isnan(typed))
        elif len(used) == 1:
            self.units[field.name] = used[0]
        if stated and not (unit and bare.any()):
            reason = "in a column of units" if column.beside else "in the cells"
        self._decide(
            column,
            unit=", ".join(u.symbol for u in used),
            unit_reason=reason if used or bare.any() else "",
        )
        self._say_doubts(column, uses, typed)

    def _refuse_odd_sizes(
        self, column: Column, quantity: Quantity, typed: FloatArray, odd: BoolArray
    ) -> None:
        """Refuse what is no nominal size. If most of a column is none, its unit is wrong."""
        field, nominal = column.field, column.unit
        self._findings.refuse(field, self._cells[column], odd, NOT_A_SIZE, "unknown")
        if nominal and 2 * np.count_nonzero(odd) > np.count_nonzero(~np.isnan(typed)):
            plain = (unit for unit in quantity.units[:2] if fits(typed[odd], unit, field))
            likely = min(plain, key=lambda unit: unit.scale != nominal.scale, default=None)
            problem = Message(
                f"column {column.header!r} is in {nominal.symbol}, but values such as "
                f"{typed[odd][0]:g} are no such size. For outside diameters, give their unit",
                kind="conflict",
                field=field.name,
                remedies=[column_remedy(field, column.header, likely.symbol if likely else "UNIT")],
            )
            self._findings.stop(field, problem)

    def _say_doubts(self, column: Column, uses: Sequence[UnitUse], typed: FloatArray) -> None:
        """Note the steps from cells to values that a user may not expect."""
        field, say = column.field, partial(self._findings.say, column.field)
        about, unit = partial(Message, kind="assumed", field=field.name), column.unit
        if any(use.unit.lookup for use in uses):
            sentence = f"Nominal sizes in {column.header!r} are converted to outside diameters."
            label = f"{field.key} from nominal size"
            say(about(sentence, label=label), label, ~np.isnan(typed))
        if unit and column.overruled:
            sentence = (
                f"Column {column.header!r} is read in {unit.symbol or 'plain numbers'}, as was "
                f"asked, though the file says {column.overruled}."
            )
            say(about(sentence, warning=True))
        for use in uses:
            if unit and use.unit != unit and (unit.symbol or column.fixed):
                sentence = (
                    f"Rows of {column.header!r} that give their own unit, {use.unit.symbol}, are "
                    f"read in that and not in {unit.symbol or 'plain numbers'}."
                )
                say(about(sentence, warning=True), where=use.rows)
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
            fitting = [unit for unit in column.unit_choices if fits(typed, unit, field)]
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

    def _decimal_mark(self, column: Column) -> tuple[int, int, int]:
        """The mark that the file shows, if any, and the witnesses for a point and for a comma.

        A witness is a cell that has only one reading, or the file's delimiter. Incidental columns
        speak only for themselves, except where semicolons already make the mark doubtful.
        """
        delimiter = self._layout.grid.delimiter
        heard = [
            counts
            for other, counts in self._witnesses.items()
            if other is column
            or not other.field.incidental
            or (delimiter == ";" and not other.field.carried)
        ]
        # In a table of one row, a cell decides for no other.
        points, commas = np.sum(heard, axis=0) * (_LEAST_LEAD if self._findings.size == 1 else 1)
        points, commas = points + (delimiter == ","), commas + (delimiter == ";" and not points)
        leads = [points - commas, *(each[0] - each[1] for each in heard)]
        for mark, sign in ((POINT, 1), (COMMA, -1)):
            if sign * leads[0] >= _LEAST_LEAD and all(-sign * lead < _LEAST_LEAD for lead in leads):
                return mark, points, commas
        return NO_MARK, points, commas

    def _with_decimal_mark(self, column: Column, numbers: Numbers) -> FloatArray:
        """The numbers as typed. The mark settles 1,250 and 1.250, and refuses cells against it."""
        field, cells, delimiter = column.field, self._cells[column], self._layout.grid.delimiter
        refuse = partial(self._findings.refuse, field, cells)
        mark, points, commas = self._decimal_mark(column)
        # Beside commas that separate cells, another column's commas do not make 1.250 a thousand.
        if mark == COMMA and delimiter == "," and not self._witnesses[column][1]:
            mark = NO_MARK
        mark = self._decimal or mark
        if mark:
            other_mark = (numbers.mark != NO_MARK) & (numbers.mark != mark)
            doubtful, grouped = other_mark & ~numbers.ambiguous, other_mark & numbers.ambiguous
            contrary = f", but the decimal mark is a {MARK_NAMES[mark]}: correct one or the other"
            refuse(doubtful, contrary, "conflict", [Remedy("decimal")] if self._decimal else [])
        else:
            doubtful, grouped = numbers.ambiguous, np.zeros(cells.size, bool)
            # A point is a decimal point until something hints at a language where it is not.
            hinted = commas > 1 if delimiter == "," else (delimiter == ";" or self._has_commas)
            if not hinted:
                doubtful = doubtful & (numbers.mark == COMMA)
            refuse(doubtful, _either, "ambiguous", _EITHER_MARK)
            # Where the witnesses disagree, 1,44 beside a doubtful 1,440 may be a slip for it.
            if points and np.any(doubtful & (numbers.mark == COMMA)):
                doubtful = doubtful | (numbers.mark == COMMA)
                unsure = ", and the file has both decimal marks: say which is meant"
                refuse(doubtful, unsure, "ambiguous", _EITHER_MARK)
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
        if not self._decimal and self._witnesses[column][mark == COMMA] < _LEAST_LEAD:
            strays = _thousands_by_size(column, numbers, numbers.ambiguous & ~grouped & ~doubtful)
            refuse(strays, _either, "ambiguous", _EITHER_MARK)
            numbers.value[strays] = np.nan
        return numbers.value

    def _refuse_missing(self, column: Column, missing: BoolArray) -> None:
        field = column.field
        if field.required and not field.may_be_blank:
            why = ", which means not known: give a value"
            self._findings.refuse(field, self._cells[column], missing, why, "missing")


def _thousands_by_size(column: Column, numbers: Numbers, unsure: BoolArray) -> BoolArray:
    """Cells such as 1.200 that are nearer to the rest of their column if read as thousands."""
    field, strays = column.field, np.zeros(unsure.size, bool)
    assert field.quantity is not None
    for kind in np.unique(numbers.kind[unsure]).tolist():
        alike = numbers.kind == kind
        if (sure := numbers.value[alike & ~unsure & (numbers.value > 0)]).size:
            small = alike & unsure & (numbers.value * np.sqrt(1000) < np.median(sure))
            unit = field.quantity.units[kind] if kind >= 0 else column.unit
            units = [unit] if unit else field.quantity.units
            strays |= small & any(fits(1000 * numbers.value[small], u, field) for u in units)
    return strays


def _meaning(text: str, column: Column) -> Meaning | None:
    # pandas writes the whole numbers of a column that has a gap as 1.0.
    text = text[:-2] if text.endswith(".0") and text[:-2].isdecimal() else text
    vocabulary = column.field.vocabulary
    return vocabulary.meaning(text, column) if text and vocabulary else Meaning(text)


def _unknown_words(column: Column, texts: Sequence[str]) -> Message:
    named = ", ".join(map(shown, texts[:_MOST_NAMED])) + (", ..." if texts[_MOST_NAMED:] else "")
    return Message(
        f"Column {column.header!r} has values that are not a known {column.field.key}: {named}. "
        "A mapping can translate them.",
        kind="unknown",
        field=column.field.name,
        remedies=[Remedy("mapping")],
    )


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
