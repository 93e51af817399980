"""Which column to read for each field, judged by its header and then by its values."""

import re
from collections import Counter
from collections.abc import Callable, Set
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import Message, Remedy, message_of, unknown
from affect.common.numerals import COMMA, read_number
from affect.common.table import Decision
from affect.common.units import folded, words
from affect.io.reading.cells import BARE, MISSING, distinct_texts, fits, is_missing, read_numbers
from affect.io.reading.fields import MULTIPLIER, Column, Field, column_remedy
from affect.io.reading.findings import Findings, shown
from affect.io.reading.headers import Matcher
from affect.io.reading.layout import Layout
from affect.io.reading.names import foreign_unit, pointed_to, resembles

_SAMPLE = 500
_MOST_LISTED = 20
_MOST_OFFERED = 3
_REDUCTION = re.compile("reduc|decreas|saving|effectiv|efficien|benefit|credit|divis|rrf")

CellsOf = Callable[[Column], TextArray]
"""Gives a column's cells, after any translation by a mapping."""


class _Offer(NamedTuple):
    """A column that may hold a field, and the argument that would have it read rightly."""

    header: str
    position: int
    remedy: Remedy | None


def choose_columns(
    layout: Layout, matcher: Matcher, cells: CellsOf, findings: Findings
) -> list[Column]:
    """The columns to read: one for each field, and any more whose values are plainly a field's.

    What stands in the way goes into ``findings``.
    """
    fitting: dict[str, list[Column]] = {field.name: [] for field in matcher.fields}
    for column in layout.columns:
        fitting[column.field.name].append(column)

    def is_needed(field: Field) -> bool:
        return field.required or not fitting.get(field.needed_without, not field.needed_without)

    columns = []
    for field in matcher.fields:
        candidates = fitting[field.name]
        likely = [column for column in candidates if _holds_field(column, cells(column))]
        # The only column for a number that is needed is read, so that each row says what is wrong.
        if not likely and (is_needed(field) or field.incidental):
            likely = [column for column in candidates if not _is_foreign(column)]
        if likely:
            columns += _only(likely, cells, findings)
        elif candidates:
            _set_aside(candidates[0], cells(candidates[0]), findings)

    columns = [_with_qualifiers(_with_units_beside(c, layout), layout) for c in columns]
    headers = list(enumerate(layout.given_headers))
    for field in matcher.fields:
        if field.signs and field.vocabulary and field.name not in matcher.choices:
            # An incidental field's column is read whatever it holds, so it may yet be this one's.
            read = {c.index for c in columns if c.field is field or not c.field.incidental}
            for at, header in headers:
                column = Column(field, at, header or f"column {at + 1}", by_values=True)
                if at not in read and _has_signs(column, cells(column)):
                    columns.append(_taken(column, findings))

    named = [column for column in (*layout.columns, *columns) if not column.by_values]
    taken = {at for column in named for at in (column.index, *column.beside)}
    spare = [(at, header) for at, header in headers if header and at not in taken]
    for field in matcher.fields:
        if not fitting[field.name]:
            _absent(
                field,
                is_needed(field),
                _offers(field, spare, layout, cells),
                layout,
                matcher,
                findings,
            )
    for field in (field for field in matcher.unread if field.signs and field.vocabulary):
        for column in (Column(field, at, header) for at, header in spare):
            if _has_signs(column, cells(column)):
                sentence = (
                    f"Column {column.header!r} is left unread, as was asked, but its values name "
                    f"a {field.key}: no row is checked against them."
                )
                findings.say(field, Message(sentence, kind="ignored", field=field.name))
    return columns


def _sample(cells: TextArray) -> TextArray:
    """Some cells from all through a column, which are not all blank unless the column is."""
    sample = cells[:: 1 + cells.size // _SAMPLE]
    if sample.size == cells.size or np.any(sample != ""):
        return sample
    return _sample(cells[cells != ""])


def _with_and_without_stray(cells: TextArray, field: Field) -> list[set[str]]:
    """A column's different texts. If just one cell is unlike all others, also those without it.

    One slip of the keys must not change what a column is taken for.
    """
    typed, codes = distinct_texts(cells)
    counts = Counter[str]()
    for text, count in zip(typed, np.bincount(codes).tolist(), strict=True):
        if not is_missing(text, field):
            counts[text.strip()] += count
    strays = {text for text, count in counts.items() if count == 1}
    return [set(counts), *([counts.keys() - strays] if len(strays) == 1 < len(counts) else [])]


def _has_signs(column: Column, cells: TextArray) -> bool:
    signs, readings = column.field.signs, _with_and_without_stray(_sample(cells), column.field)
    return any(texts and signs and signs(column.header, texts) for texts in readings)


def _with_units_beside(column: Column, layout: Layout) -> Column:
    """A column full of units gives those of the nearest numbers on its left, under any header."""
    if (quantity := column.field.quantity) is None or column.unit_index is not None:
        return column
    for at in range(column.index + 1, len(layout.cells)):
        header = folded(layout.given_headers[at])
        readings = _with_and_without_stray(_sample(layout.cells[at]), column.field)
        if at == column.qualifier_index or any(map(read_number, readings[-1])):
            break
        # Under another header, IN may be Indiana.
        is_named = not header or "unit" in header or "uom" in header
        units = next((texts for texts in readings if all(map(quantity.find, texts))), set())
        if quantity.unit.symbol and any(is_named or text[2:] for text in units):
            return replace(column, unit_index=at)
    return column


def _with_qualifiers(column: Column, layout: Layout) -> Column:
    """A column of specimen sizes, say, qualifies the unit wherever it stands."""
    quantity = column.field.quantity
    if not (quantity and quantity.marks) or column.qualifier_index is not None:
        return column
    marks, qualifiers = set(map(folded, quantity.marks)), set(map(folded, quantity.qualifiers))
    for at, header in enumerate(layout.given_headers):
        if at in (column.index, column.unit_index):
            continue
        texts = set(map(folded, set(_sample(layout.cells[at]).tolist())))
        named = [name for name in quantity.qualifier_headers if folded(name) in folded(header)]
        # "Size" or "Full" alone could be about anything, but not the two together.
        if texts & (marks | qualifiers if named else marks) or any(" " in name for name in named):
            return replace(column, qualifier_index=at)
    return column


def _taken(column: Column, findings: Findings) -> Column:
    """Record that a column is read for its values. Beside another, it is a second witness."""
    field, earlier = column.field, findings.decisions.get(column.field.name)
    if earlier is None or not earlier.settled:
        findings.decisions[field.name] = Decision(column.header, column.index, "by its values")
    if field.incidental:
        note = Message(
            f"Column {column.header!r} is read as the {field.key}, which its values name.",
            kind="assumed",
            field=field.name,
            warning=True,
        )
        findings.say(field, note)
    return column


def _holds_field(column: Column, cells: TextArray) -> bool:
    """Whether any value is of the field's kind. Under a vague header, most must be."""
    if column.chosen or not (column.field.quantity or column.field.vocabulary):
        return True
    if _is_foreign(column):
        return False
    share = _share_that_fit(column, _sample(cells))
    if not share and cells.size >= _SAMPLE and np.any(cells != ""):
        share = _share_that_fit(column, cells)
    return share is None or share > 0.5 * column.weak


def _is_foreign(column: Column) -> bool:
    return column.unit is not None and column.unit.symbol in column.field.foreign_units


def _share_that_fit(column: Column, cells: TextArray) -> float | None:
    """The share of the distinct values that could be the field's, or None if there are none."""
    field = column.field
    if field.quantity is None and field.vocabulary is None:
        return None
    readings = _with_and_without_stray(cells, field)
    return max(_share_of(texts, column) for texts in readings) if readings[0] else None


def _share_of(texts: Set[str], column: Column) -> float:
    field = column.field
    # A workbook's errors and formulas stand where the right values should.
    broken = sum(text[0] in "#=" for text in texts)
    if field.vocabulary is None:
        return (broken + sum(any(map(str.isdigit, text)) for text in texts)) / len(texts)
    meanings = [field.vocabulary.meaning(text, column) for text in texts]
    if all(meaning and not meaning.text for meaning in meanings):
        return 0
    # Beside "Steel", the "PE" of another row has to be read, and refused.
    if any(meaning and not meaning.text for meaning in meanings):
        return 1
    return (broken + sum(map(bool, meanings))) / len(texts)


def _only(candidates: list[Column], cells: CellsOf, findings: Findings) -> list[Column]:
    """The best of the columns that fit a field, or nothing if there is a tie or a problem."""
    field = candidates[0].field
    if field.first_alias_wins:
        candidates = [min(candidates, key=lambda column: column.rank)]
    if len(candidates) > 1:
        # An empty column gives way to any other, a vague name to an exact one, a share to a size.
        grades = [
            (
                not np.any(cells(c) != ""),
                c.weak,
                c.shortened,
                c.problem is not None,
                bool(c.unit and c.unit.share_of),
            )
            for c in candidates
        ]
        candidates = [
            c for c, grade in zip(candidates, grades, strict=True) if grade == min(grades)
        ]
    if len(candidates) > 1 and field.worse:
        candidates.sort(key=lambda column: -field.worse * _typical(column, cells(column)))
        candidates.sort(key=lambda column: set(words(column.header)).isdisjoint(field.preferred))
    first, *others = candidates
    problem = first.problem
    if field.multiplies and _REDUCTION.search(folded(first.header)):
        is_multiplier = not _holds_reductions(first, cells(first))
        outcome = "is read as a factor" if is_multiplier else "seems to hold reductions"
        doubt = Message(
            f"Column {first.header!r} {outcome}. {MULTIPLIER}", kind="ambiguous", field=field.name
        )
        if is_multiplier:
            findings.say(field, doubt)
        else:
            problem = doubt.saying(f"{doubt} Then name it {field.key}.")
    if others:
        same = others[0].header == first.header
        problem = Message(
            f"both {first.header!r} and {others[0].header!r} could be the {field.key}: "
            f"{'rename' if same else 'choose'} one",
            kind="ambiguous",
            field=field.name,
            remedies=[] if same else [column_remedy(field, c.header) for c in candidates[:2]],
        )
    reason = "by its name, shortened" if first.shortened else "by its name"
    reason = "one of several" if others else "given" if first.chosen else reason
    unit = first.unit.symbol if first.unit and first.fixed else ""
    decision = Decision(first.header, first.index, reason, settled=not others, given_unit=unit)
    findings.decisions[field.name] = decision
    if problem is not None:
        findings.stop(field, problem)
    return [first] if problem is None else []


def _values(column: Column, cells: TextArray) -> FloatArray:
    """Some of a column's numbers, in the field's unit as far as the header and cells show one."""
    quantity = column.field.quantity
    assert quantity is not None
    numbers = read_numbers(_sample(cells), column, quantity, None)
    # A point is far more often a decimal mark than a comma before three digits is.
    values = numbers.value * np.where(numbers.ambiguous & (numbers.mark == COMMA), 1000, 1)
    for kind, unit in [(BARE, column.unit or quantity.unit), *enumerate(quantity.units)]:
        values[numbers.kind == kind] = unit.convert(values[numbers.kind == kind])
    return values[~np.isnan(values)]


def _typical(column: Column, cells: TextArray) -> float:
    """A column's median, rounded so that one value in two units is a tie."""
    values = _values(column, cells)
    return float(f"{np.median(values):.2g}") if values.size else np.nan


def _holds_reductions(column: Column, cells: TextArray) -> bool:
    """Whether a column says how much is taken off. A "reduction factor" may be a multiplier."""
    header = folded(column.header)
    if not (column.field.multiplies and _REDUCTION.search(header)):
        return False
    values = _values(column, cells)
    return bool(
        not re.search("factor|multipl", header)
        or "percent" in folded(" ".join([column.header, *_sample(cells).tolist()]))
        or (np.all(values >= 1) and np.any(values > 1))
    )


def _set_aside(column: Column, cells: TextArray, findings: Findings) -> None:
    field, header = column.field, column.header
    if column.unit is not None and _is_foreign(column):
        why = f"its unit ({column.unit.symbol}) suggests that it is something else"
    else:
        example = next((text for text in cells.tolist() if not is_missing(text, field)), "")
        why = f"values such as {shown(example)} do not give a {field.key}"
    advice = "point to it" if _is_foreign(column) else "translate its values in a mapping"
    note = Message(
        f"Column {header!r} was not read: {why}. If it is the {field.key}, {advice}.",
        kind="ignored",
        field=field.name,
        remedies=[column_remedy(field, header)] if _is_foreign(column) else [],
    )
    findings.decisions[field.name] = Decision(header, column.index, "set aside", settled=False)
    findings.say(field, note, f"column {shown(header)} not read", cells != "")


def _absent(
    field: Field,
    needed: bool,
    offers: list[_Offer],
    layout: Layout,
    matcher: Matcher,
    findings: Findings,
) -> None:
    """Record that no header names a field, and which unread column may hold it all the same."""
    named = [header for header in layout.given_headers if header]
    caution = f" {MULTIPLIER}" if field.multiplies else f" {field.caution}".rstrip()
    if choice := matcher.choices.get(field.name):
        error = unknown("column", choice.rpartition(":")[0] or choice, named, field=field.name)
        findings.problems.append(message_of(error.at(f"for {field.key}")))
    elif needed:
        other = next((f for f in matcher.fields if f.name == field.needed_without), None)
        listed = ", ".join(map(shown, named[:_MOST_LISTED]))
        more = ", ..." if len(named) > _MOST_LISTED else ""
        findings.problems.append(
            Message(
                f"no column for {field.key}{f' or {other.key}' if other else ''} among "
                f"{listed}{more}.{caution if offers else ''} Name it {field.name}, or point to it",
                kind="missing",
                field=field.name,
                remedies=[(offers and offers[0].remedy) or column_remedy(field, "HEADER")],
            )
        )
    for offer in [] if choice or needed else offers:
        advice = f"correct it and name it {field.key}"
        if offer.remedy:
            advice = "point to it" if offer.remedy.value else "give its words numbers in a mapping"
        note = Message(
            f"Column {offer.header!r} was not read.{caution} If it is the {field.key}, {advice}.",
            kind="ignored",
            field=field.name,
            remedies=filter(None, [offer.remedy]),
        )
        label = f"column {shown(offer.header)} not read"
        findings.say(field, note, label, layout.cells[offer.position] != "")


def _offers(
    field: Field, spare: list[tuple[int, str]], layout: Layout, cells: CellsOf
) -> list[_Offer]:
    """The first unread column that looks like a field's, or else a few that are in its units."""
    if field.first_alias_wins:
        return []
    columns = [Column(field, at, header) for at, header in spare]
    named = (_offer(c, cells, alike=resembles(c.header, field)) for c in columns)
    if offer := next(filter(None, named), None):
        return [offer]
    in_unit = (c for c in columns if _is_in_unit(c, layout.headers[c.index], cells(c)))
    return list(filter(None, (_offer(c, cells, alike=True) for c in in_unit)))[:_MOST_OFFERED]


def _is_in_unit(column: Column, header: str, cells: TextArray) -> bool:
    """Whether a header or a first cell has one of a field's units, and the values fit in it."""
    field, quantity = column.field, column.field.quantity
    if not (field.by_unit and quantity):
        return False
    first = read_number(next(filter(None, _sample(cells).tolist()), ""))
    unit = pointed_to(field, column.index, header).unit or (first and quantity.find(first.unit))
    if not unit or not unit.symbol or _is_foreign(column := replace(column, unit=unit)):
        return False
    return fits(_values(column, cells), quantity.unit, field)


def _offer(column: Column, cells: CellsOf, *, alike: bool) -> _Offer | None:
    """A column under another name that looks like the field's, tried on its values first."""
    field, at, header = column.field, column.index, column.header
    if field.quantity is None:
        may_hold = (alike or field.vocabulary) and _has_words(
            column, _sample(cells(column)), alike=alike
        )
        return _Offer(header, at, column_remedy(field, header)) if may_hold else None
    has_signs = field.signs is not None and _has_signs(column, cells(column))
    if not (alike or has_signs):
        return None
    tried = pointed_to(field, at, header)
    numbers = read_numbers(_sample(cells(column)), tried, field.quantity, None)
    typed = numbers.value[numbers.kind == BARE]
    lacks_unit = tried.unit is None and typed.size > 0
    if (
        2 * np.count_nonzero(numbers.kind >= BARE) > np.count_nonzero(numbers.kind != MISSING)
        and not tried.is_percentage
        and not (tried.problem and foreign_unit(header))
        and not (lacks_unit and not any(fits(typed, unit, field) for unit in field.quantity.units))
    ):
        if _holds_reductions(tried, cells(column)):
            return _Offer(header, at, None)
        unit = "UNIT" if lacks_unit and field.quantity.unit.symbol else ""
        return _Offer(header, at, column_remedy(field, header, unit))
    return _Offer(header, at, Remedy("mapping")) if has_signs else None


def _has_words(column: Column, cells: TextArray, *, alike: bool) -> bool:
    """Whether a column's text could be a field's. An unlike header needs more evidence."""
    vocabulary, share = column.field.vocabulary, _share_that_fit(column, cells)
    if vocabulary is None or share is None:
        return alike
    if alike or share <= 0.5:
        return share > 0.5
    # One letter all the way down, such as "A" or "S", could mean anything.
    meanings = {text: vocabulary.meaning(text.strip(), column) for text in set(cells.tolist())}
    known = {text.strip(): meaning.text for text, meaning in meanings.items() if meaning}
    return len(set(known.values())) > 1 or any(text[2:] and known[text] for text in known)
