"""The one reader of users' tables."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from affect.common.batches import Progress
from affect.common.errors import InputError, Message, message_of, unknown
from affect.common.numerals import COMMA, NO_MARK, POINT
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.io.reading.conversion import MARK_NAMES, Conversion
from affect.io.reading.fields import Field
from affect.io.reading.headers import Choices, Matcher, fitting, near_misses, only_column
from affect.io.reading.layout import TEXT, Layout, find_layout
from affect.io.reading.non_data_rows import check_asides
from affect.io.reading.sources import Source, open_grids, source_name, source_path

_DECIMAL_MARKS = {None: NO_MARK, "point": POINT, ".": POINT, "comma": COMMA, ",": COMMA}


def read_table(
    source: Source,
    fields: Sequence[Field],
    *,
    columns: Choices | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> Table:
    """Read some fields from CSV, TSV, a workbook or JSON rows.

    A fault in one row refuses that row. A fault in the whole file raises :class:`InputError`.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    fields
        What to look for.
    columns
        Headers to use for some fields, as in ``{"diameter": "PIPE_OD:in"}``. ``""`` leaves a
        field unread.
    sheet, decimal, encoding
        The sheet's name, ``"point"`` or ``"comma"``, and the text's encoding, for a file that
        does not settle them itself.
    progress
        Called with the lines read and their total.

    Examples
    --------
    >>> from io import StringIO
    >>> from affect.common.units import TIME_S
    >>> read_table(StringIO("Site;Time (min)\\nA;1,5"), [Field("time_s", TIME_S)])["time_s"]
    array([90.])
    """
    if decimal not in _DECIMAL_MARKS:
        raise unknown("decimal mark", decimal, MARK_NAMES.values(), field="decimal")
    matcher, name = Matcher(fields, columns), source_name(source)
    try:
        with open_grids(source, sheet=sheet, encoding=encoding) as grids:
            layout = find_layout(grids, matcher, progress)
        if layout.grid.sheet is not None:
            name += f", sheet {layout.grid.sheet!r}"
        conversion = Conversion(layout, _DECIMAL_MARKS[decimal])
        check_asides(layout, matcher, conversion)
    except InputError as error:
        raise error.at(name) from None

    headers, size = _distinct(layout.headers), layout.lines.size
    places = {c.field.name: c.index for c in layout.columns if c.field.name in conversion.values}
    taken = {column.index for column in layout.columns}
    spare = ["" if index in taken else header for index, header in enumerate(layout.headers)]
    unfound = [f for f in matcher.fields if all(column.field != f for column in layout.columns)]
    table = Table(
        source=name,
        path=source_path(source),
        values=_blanks(fields, size) | conversion.values,
        typed={
            header: column
            for header, given, column in zip(headers, layout.headers, layout.cells, strict=True)
            if given or np.any(np.strings.strip(column) != "")
        },
        headers={name: headers[index] for name, index in places.items()},
        units=conversion.units,
        assumed=frozenset(conversion.assumed),
        lines=layout.lines,
        line_word=layout.grid.line_word,
        refusals=conversion.refusals,
        _faults=conversion.faults,
        notes=(*layout.grid.notes, *near_misses(unfound, spare), *conversion.notes),
    )
    for field in matcher.unasked:
        table = _with_incidental(table, field, layout, spare, conversion)
    return table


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
    )


def _blanks(fields: Sequence[Field], size: int) -> Columns:
    blank = np.array("", TEXT)
    return {f.name: np.broadcast_to(np.nan if f.quantity else blank, size) for f in fields}


def _with_incidental(
    table: Table, field: Field, layout: Layout, spare: list[str], others: Conversion
) -> Table:
    """Read one more field, so that nothing about its column can disturb the others."""
    name = field.name
    if not (candidates := fitting(field, spare)):
        return replace(table, field_notes=table.field_notes | {name: near_misses([field], spare)})
    column, notes = candidates[0], list[Message]()
    try:
        column = only_column(candidates, spare)
        alone = replace(layout, columns=[column], overflow={}, short_rows=[])
        found = Conversion(alone, others.decimal, others.evidence)
        table = replace(table, values=table.values | found.values, units=table.units | found.units)
        faults, notes = found.faults, found.notes
    except InputError as error:
        faults = {name: np.broadcast_to(np.fromiter([message_of(error)], object), len(table))}
    return replace(
        table,
        headers=table.headers | {name: _distinct(layout.headers)[column.index]},
        field_notes=table.field_notes | {name: notes},
        _faults=table._faults | faults,
    )


def _distinct(headers: list[str]) -> list[str]:
    """Names for columns that have none, or that share one."""
    names: list[str] = []
    for number, header in enumerate(headers, start=1):
        name = header or f"column {number}"
        while name in names or (name != header and name in headers):
            name += f" (column {number})"
        names.append(name)
    return names
