"""The one reader of users' tables."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from affect.common.arrays import TextArray
from affect.common.batches import Progress
from affect.common.errors import InputError, Message, unknown
from affect.common.notes import Note
from affect.common.numerals import COMMA, NO_MARK, POINT
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.io.reading.cells import translated
from affect.io.reading.choosing import choose_columns
from affect.io.reading.conversion import MARK_NAMES, Conversion
from affect.io.reading.fields import Column, Field
from affect.io.reading.findings import Findings
from affect.io.reading.grids import TEXT
from affect.io.reading.headers import Matcher, field_named
from affect.io.reading.layout import find_layout
from affect.io.reading.mapping import Choices, ColumnMapping, MappingLike, as_mapping, cell_key
from affect.io.reading.non_data_rows import check_non_data_rows, check_widths, note_short_rows
from affect.io.reading.sources import Source, open_grids, source_name, source_path

_DECIMAL_MARKS = {None: NO_MARK, "point": POINT, ".": POINT, "comma": COMMA, ",": COMMA}


def read_table(source: Source, fields: Sequence[Field], **options: Any) -> Table:
    """Read some fields from a table, with the options of :func:`survey_table`.

    A fault in one row refuses that row. Faults in whole columns raise one :class:`InputError`.

    >>> from io import StringIO
    >>> from affect.common.units import TIME_S
    >>> read_table(StringIO("Site;Time (min)\\nA;1,5"), [Field("time_s", TIME_S)])["time_s"]
    array([90.])
    """
    table = survey_table(source, fields, **options)
    table.raise_if_unclear()
    return table


def survey_table(
    source: Source,
    fields: Sequence[Field],
    *,
    columns: Choices | None = None,
    mapping: MappingLike | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Table:
    """Read as much of a table as can be, and list in its ``problems`` what is left to settle.

    Only a file in which no one table can be found raises :class:`InputError`.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    fields
        What to look for.
    columns
        Headers to use for some fields, as in ``{"diameter": "PIPE_OD:in"}``. ``""`` leaves a
        field unread.
    mapping
        A :class:`ColumnMapping` or its file. The other arguments win over it.
    sheet, decimal, encoding
        The sheet's name, ``"point"`` or ``"comma"``, and the text's encoding, for a file that
        does not settle them itself.
    progress
        Called with the lines read and their total.
    """
    saved = as_mapping(mapping)
    sheet = saved.sheet if sheet is None else sheet
    decimal, encoding = decimal or saved.decimal, encoding or saved.encoding
    if decimal not in _DECIMAL_MARKS:
        raise unknown("decimal mark", decimal, MARK_NAMES.values(), field="decimal")
    matcher, name = Matcher(fields, columns, saved), source_name(source)
    meanings = _meanings(saved, fields)
    try:
        with open_grids(source, sheet=sheet, encoding=encoding) as grids:
            layout = find_layout(grids, matcher, progress)
        if layout.grid.sheet is not None:
            name += f", sheet {layout.grid.sheet!r}"
        findings = Findings(layout.lines.size)
        check_widths(layout, findings)

        @cache
        def cells_of(column: Column) -> TextArray:
            return translated(layout.cells[column.index], meanings[column.field.name], column.field)

        read = {c: cells_of(c) for c in choose_columns(layout, matcher, cells_of, findings)}
        conversion = Conversion(layout, read, _DECIMAL_MARKS[decimal], findings)
        check_non_data_rows(layout, matcher, conversion, findings)
    except InputError as error:
        raise error.at(name) from None
    note_short_rows(layout, findings)
    _note_assumed_units(conversion, findings)

    headers = _distinct(layout.headers)
    return Table(
        source=name,
        path=source_path(source),
        values=_blanks(fields, findings.size) | conversion.values,
        typed={
            header: column
            for header, given, column in zip(headers, layout.headers, layout.cells, strict=True)
            if given or np.any(np.strings.strip(column) != "")
        },
        headers={
            name: headers[decision.position]
            for name, decision in findings.decisions.items()
            if name in conversion.values or name in findings.faults
        },
        units=conversion.units,
        unit_uses=conversion.unit_uses,
        assumed=frozenset(conversion.assumed),
        lines=layout.lines,
        line_word=layout.grid.line_word,
        refusals=findings.refusals,
        notes=(*layout.grid.notes, *findings.notes),
        row_notes=findings.row_notes,
        incidental=frozenset(field.name for field in fields if field.incidental),
        carried=frozenset(field.name for field in fields if field.carried),
        given_headers=tuple(filter(None, layout.given_headers)),
        unread=tuple(name for name, choice in matcher.choices.items() if not choice),
        decisions=findings.decisions,
        problems=tuple(findings.problems),
        remarks=tuple(filter(None, (*layout.titles.values(), layout.grid.sheet))),
        sha256=layout.grid.sha256,
        sheet=layout.grid.sheet,
        meanings=meanings,
        _faults=findings.faults,
    )


def _meanings(mapping: ColumnMapping, fields: Sequence[Field]) -> dict[str, dict[str, str]]:
    """By field, what the mapping says that cells stand for."""
    missing = dict.fromkeys(map(cell_key, mapping.missing), "")
    meanings = {field.name: {} if field.first_alias_wins else dict(missing) for field in fields}
    for name, pairs in mapping.values.items():
        own = meanings[field_named(name, fields, "mapping").name]
        own.update((cell_key(typed), meaning) for typed, meaning in pairs.items())
    return meanings


def _note_assumed_units(conversion: Conversion, findings: Findings) -> None:
    """One note for the file's main fields, and one held back for each incidental field."""
    main = []
    for field in (column.field for column in conversion.columns):
        if unit := conversion.assumed.get(field.name):
            taken = f"{field.key} in {unit.symbol}"
            if field.incidental:
                given = ~np.isnan(conversion.values[field.name])
                findings.say(field, _no_unit(taken), f"{taken} assumed", given)
            else:
                main.append(taken)
    if main:
        findings.notes.append(_no_unit(", ".join(main)))
        on_rows = Note(f"{', '.join(main)} assumed", "", kind="assumed", field="columns")
        findings.row_notes[on_rows] = True


def _no_unit(taken: str) -> Message:
    sentence = f"No unit was given, so these are assumed: {taken}."
    return Message(sentence, kind="assumed", field="columns", warning=True)


def table_of(columns: Columns, fields: Sequence[Field], source: str) -> Table:
    """A table of some fields' values, in their own units, with the lines that a CSV would have."""
    typed = {name: column.astype(TEXT) for name, column in columns.items()}
    numbers = {name: column for name, column in columns.items() if column.dtype == float}
    size = len(next(iter(columns.values())))
    return Table(
        source=source,
        path=None,
        values=_blanks(fields, size) | typed | numbers,
        typed=typed,
        headers={name: name for name in columns},
        units={},
        assumed=frozenset(),
        lines=np.arange(2, size + 2),
        line_word="line",
        refusals=np.full(size, "", object),
        notes=(),
        incidental=frozenset(field.name for field in fields if field.incidental),
    )


def _blanks(fields: Sequence[Field], size: int) -> Columns:
    blank = np.array("", TEXT)
    return {f.name: np.broadcast_to(np.nan if f.quantity else blank, size) for f in fields}


def _distinct(headers: list[str]) -> list[str]:
    """Names for columns that have none, or that share one."""
    names: list[str] = []
    for number, header in enumerate(headers, start=1):
        name = header or f"column {number}"
        while name in names or (name != header and name in headers):
            name += f" (column {number})"
        names.append(name)
    return names
