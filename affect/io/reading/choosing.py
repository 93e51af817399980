"""Which column to read for each field, judged by its header and then by its values."""

from collections.abc import Mapping, Sequence

import numpy as np

from affect.common.arrays import TextArray
from affect.common.errors import Message, message_of, unknown
from affect.common.table import Decision
from affect.io.reading.cells import distinct_texts, is_missing
from affect.io.reading.fields import Column, Field, column_remedy
from affect.io.reading.findings import Findings, shown
from affect.io.reading.headers import Matcher
from affect.io.reading.layout import Layout
from affect.io.reading.names import pointed_to, resembles

_SAMPLE = 500
_MOST_LISTED = 20


def choose_columns(
    layout: Layout, matcher: Matcher, cells: Mapping[Column, TextArray], findings: Findings
) -> list[Column]:
    """One column for each field that has one. What stands in the way goes into ``findings``."""
    fitting: dict[str, list[Column]] = {field.name: [] for field in matcher.fields}
    for column in layout.columns:
        fitting[column.field.name].append(column)
    columns = []
    for field in matcher.fields:
        needed = field.required or not fitting.get(field.needed_without, not field.needed_without)
        candidates = fitting[field.name]
        likely = [column for column in candidates if _holds_field(column, cells[column])]
        # The only column for a number that is needed is read, so that each row says what is wrong.
        if not likely and (needed or field.incidental):
            likely = [column for column in candidates if not _is_foreign(column)]
        if likely:
            columns += _only(likely, cells, findings)
        elif candidates:
            _set_aside(candidates[0], cells[candidates[0]], findings)

    taken = {at for column in layout.columns for at in (column.index, column.unit_index)}
    spare = [at for at, header in enumerate(layout.given_headers) if header and at not in taken]
    for field in matcher.fields:
        if not fitting[field.name]:
            needed = not fitting.get(field.needed_without, not field.needed_without)
            _absent(field, needed or field.required, layout, spare, matcher, findings)
    return columns


def _holds_field(column: Column, cells: TextArray) -> bool:
    """Whether any value is of the field's kind. Under a vague header, most must be."""
    if column.chosen or not (column.field.quantity or column.field.vocabulary):
        return True
    if _is_foreign(column):
        return False
    share = _share_that_fit(column, cells[:: 1 + cells.size // _SAMPLE])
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
    if not (texts := [t.strip() for t in distinct_texts(cells)[0] if not is_missing(t, field)]):
        return None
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


def _only(
    candidates: list[Column], cells: Mapping[Column, TextArray], findings: Findings
) -> list[Column]:
    """The best of the columns that fit a field, or nothing if there is a tie or a problem."""
    field = candidates[0].field
    if field.first_alias_wins:
        candidates = [min(candidates, key=lambda column: column.rank)]
    if len(candidates) > 1:
        # An empty column gives way to any other, and a vague name to an exact one.
        grades = [
            (not np.any(cells[c] != ""), c.weak, c.shortened, c.problem is not None)
            for c in candidates
        ]
        candidates = [
            c for c, grade in zip(candidates, grades, strict=True) if grade == min(grades)
        ]
    first, *others = candidates
    problem = first.problem
    if others:
        same = others[0].header == first.header
        problem = Message(
            f"both {first.header!r} and {others[0].header!r} could be the {field.key}: "
            f"{'rename' if same else 'choose'} one",
            kind="ambiguous",
            field=field.name,
            remedies=[] if same else [column_remedy(field, first.header)],
        )
    reason = "by its name, shortened" if first.shortened else "by its name"
    reason = "one of several" if others else "given" if first.chosen else reason
    unit = first.unit.symbol if first.unit and first.fixed else ""
    decision = Decision(first.header, first.index, reason, settled=not others, given_unit=unit)
    findings.decisions[field.name] = decision
    if problem is not None:
        findings.stop(field, problem)
    return [first] if problem is None else []


def _set_aside(column: Column, cells: TextArray, findings: Findings) -> None:
    field, header = column.field, column.header
    if column.unit is not None and _is_foreign(column):
        why = f"its unit ({column.unit.symbol}) suggests that it is something else"
    else:
        example = next((text for text in cells.tolist() if not is_missing(text, field)), "")
        why = f"values such as {shown(example)} do not give a {field.key}"
    advice = "translate its values in a mapping" if field.vocabulary else "point to it"
    note = Message(
        f"Column {header!r} was not read: {why}. If it is the {field.key}, {advice}.",
        kind="ignored",
        field=field.name,
        remedies=[] if field.vocabulary else [column_remedy(field, header)],
    )
    findings.decisions[field.name] = Decision(header, column.index, "set aside", settled=False)
    findings.say(field, note, f"column {shown(header)} not read", cells != "")


def _absent(
    field: Field,
    needed: bool,
    layout: Layout,
    spare: Sequence[int],
    matcher: Matcher,
    findings: Findings,
) -> None:
    """Record that no header names a field, and which unread column may hold it all the same."""
    named = [header for header in layout.given_headers if header]
    if choice := matcher.choices.get(field.name):
        error = unknown("column", choice.rpartition(":")[0] or choice, named, field=field.name)
        findings.problems.append(message_of(error.at(f"for {field.key}")))
        return
    columns = (Column(field, at, layout.given_headers[at]) for at in spare)
    guess = next((c for c in columns if _may_hold(c, layout.cells[c.index])), None)
    caution = f" {field.caution}" if field.caution and guess else ""
    if needed:
        other = next((f for f in matcher.fields if f.name == field.needed_without), None)
        listed = ", ".join(map(shown, named[:_MOST_LISTED]))
        more = ", ..." if len(named) > _MOST_LISTED else ""
        findings.problems.append(
            Message(
                f"no column for {field.key}{f' or {other.key}' if other else ''} among "
                f"{listed}{more}.{caution} Name it {field.name}, or point to it",
                kind="missing",
                field=field.name,
                remedies=[column_remedy(field, guess.header if guess else "HEADER")],
            )
        )
    elif guess:
        lacks_unit = field.no_unit != "assume" and not pointed_to(field, 0, guess.header).unit
        note = Message(
            f"Column {guess.header!r} was not read.{caution} "
            f"If it is the {field.key}, point to it.",
            kind="ignored",
            field=field.name,
            remedies=[column_remedy(field, guess.header, "UNIT" if lacks_unit else "")],
        )
        label = f"column {shown(guess.header)} not read"
        findings.say(field, note, label, layout.cells[guess.index] != "")


def _may_hold(column: Column, cells: TextArray) -> bool:
    """Whether a column under another name looks like the field's."""
    field = column.field
    alike = not field.first_alias_wins and resembles(column.header, field)
    if not alike and field.vocabulary is None:
        return False
    share = _share_that_fit(column, cells[:: 1 + cells.size // _SAMPLE])
    if share is None:
        return alike and field.quantity is None
    if not alike and field.vocabulary is not None:
        # One value all the way down, such as "A" or "S", could mean anything.
        texts = set(cells[:_SAMPLE].tolist()) if share > 0.5 else ()
        meanings = (field.vocabulary.meaning(text.strip(), column) for text in texts)
        return len({meaning.text for meaning in meanings if meaning}) > 1
    return share > 0.5
