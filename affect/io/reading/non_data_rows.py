"""Rows that do not fit the headers: too long or short, titles, totals, or another table."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import product

import numpy as np

from affect.common.errors import Message, conflict_error
from affect.common.notes import Note
from affect.common.units import folded
from affect.io.reading.conversion import Conversion
from affect.io.reading.fields import Column, column_remedy
from affect.io.reading.findings import Findings, shown
from affect.io.reading.headers import Matcher, with_units_row
from affect.io.reading.layout import Layout
from affect.io.reading.names import resembles

_MOST_EXAMINED = 10_000
_WORDS_QUOTED = 6


def check_widths(layout: Layout, findings: Findings) -> None:
    """Refuse the rows with more cells than headers, and note those with fewer."""
    for row, cell in layout.overflow.items():
        findings.refused[row] = True
        findings.refusals[row] = Message(
            f"there are more cells than headers, from {shown(cell)}: add a header, or put "
            f"quotes round any value that contains {layout.grid.delimiter!r}"
        )
    if layout.overflow:
        findings.faults[None] = findings.refusals.copy()


def note_short_rows(layout: Layout, findings: Findings) -> None:
    """A cell that is left out moves all those after it."""
    if short := [row for row in layout.short_rows if not findings.refused[row]]:
        findings.notes.append(
            Message(
                f"Line {layout.lines[short[0]]} has fewer cells than headers, so its last are "
                "taken as blank: check that none has moved "
                f"({len(short):,} of {findings.size:,} rows).",
                warning=True,
            )
        )
        where = np.isin(np.arange(findings.size), short)
        findings.row_notes[Note("fewer cells than headers", "")] = where


def check_non_data_rows(
    layout: Layout, matcher: Matcher, conversion: Conversion, findings: Findings
) -> None:
    """Say what a row with no values is, and whether it changes the meaning of other rows."""
    remarks = dict(layout.titles)
    needed = [c for c in conversion.columns if c.field.quantity and c.field.required]
    empty = [np.isnan(conversion.values[column.field.name]) for column in needed]
    rows = np.flatnonzero(np.all([findings.refused, *empty], axis=0) & bool(needed))
    for row in rows[:_MOST_EXAMINED].tolist():
        cells = [str(column[row]) for column in layout.cells]
        if _changes_columns(cells, matcher, conversion):
            raise conflict_error(
                f"{layout.grid.line_word} {layout.lines[row]} gives other headers or units for "
                "the rows below it: put those rows in a file or sheet of their own"
            )
        # A footnote starts its row and has little beside it. A record's narrative is not one.
        if len(filled := list(filter(str.strip, cells))) <= 2:
            remarks[int(layout.lines[row])] = " ".join(filled)
    for column in conversion.columns:
        if column.field.name in conversion.assumed:
            _check_remarks(column, remarks, layout.grid.line_word, conversion, findings)
        if not column.fixed and column.qualifier_index is None:
            _check_qualifiers(column, remarks, layout.grid.line_word, conversion, findings)
    if len(needed) > 1:
        blank = np.all([np.strings.strip(layout.cells[c.index][rows]) == "" for c in needed], 0)
        *others, last = (column.field.key for column in needed)
        reason = Message(
            f"there is no {', '.join(others)} or {last}: "
            "give them, or delete the row if it is a total or a remark",
            kind="missing",
        )
        findings.refusals[rows[blank]] = np.fromiter([reason], object)


def _check_remarks(
    column: Column,
    remarks: Mapping[int, str],
    line_word: str,
    conversion: Conversion,
    findings: Findings,
) -> None:
    """Stop if a remark such as "Pressures in MPa" speaks against the unit that was assumed."""
    field, quantity = column.field, column.field.quantity
    assert quantity is not None
    names = [name for name in field.spellings if len(name) > 3]
    for line, text in remarks.items():
        if not any(name in folded(text) for name in names):
            continue
        words = text.split()
        units = {
            unit: at
            for at, word in enumerate(words)
            if len(folded(word)) > 1 and folded(word) != "in" and (unit := quantity.find(word))
        }
        if units and quantity.unit not in units:
            end = min(units.values()) + 1
            quoted = " ".join(words[max(end - _WORDS_QUOTED, 0) : end])[-80:]
            outcome = f"cannot be read where {line_word} {line} says {quoted!r}"
            findings.stop(field, conversion.lacks_unit(column, outcome))
            return


def _check_qualifiers(
    column: Column,
    remarks: Mapping[int, str],
    line_word: str,
    conversion: Conversion,
    findings: Findings,
) -> None:
    """Stop if a remark such as "Charpy values are full size" speaks against a column's unit."""
    field, quantity = column.field, column.field.quantity
    if quantity is None or not (uses := conversion.unit_uses.get(field.name)):
        return
    for (line, text), mark in product(remarks.items(), quantity.marks):
        if folded(mark) not in folded(text) or not resembles(text, field):
            continue
        meant = quantity.find(uses[0].unit.stem, mark)
        if all(use.unit != meant for use in uses):
            problem = Message(
                f"{line_word} {line} says {mark!r}, but column {column.header!r} does not: give "
                f"its unit{'' if meant else ', after converting its values'}",
                kind="conflict",
                field=field.name,
                remedies=[column_remedy(field, column.header, meant.symbol if meant else "UNIT")],
            )
            findings.stop(field, problem)
            return


def _changes_columns(cells: list[str], matcher: Matcher, conversion: Conversion) -> bool:
    """Whether a row is of headers or of units, and they are not those that were used."""
    bare = [c if c.fixed else replace(c, unit=None) for c in conversion.columns]
    is_header, _ = matcher.score(cells)
    found = matcher.candidates(cells) if is_header else with_units_row(bare, cells) or []
    if any(column.problem and not column.field.incidental for column in found):
        return is_header
    units = conversion.units | {c.field.name: c.unit for c in conversion.columns if c.unit}

    def is_moved(used: Column) -> bool:
        same = [column for column in found if column.field.name == used.field.name]
        kept = (None, units.get(used.field.name))
        return bool(same) and not any(c.index == used.index and c.unit in kept for c in same)

    return any(map(is_moved, conversion.columns))
