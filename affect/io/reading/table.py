"""The one reader of users' tables."""

from collections.abc import Sequence

import numpy as np

from affect.common.batches import Progress
from affect.common.errors import InputError, unknown
from affect.common.numerals import COMMA, NO_MARK, POINT
from affect.common.table import Table
from affect.io.reading.conversion import MARK_NAMES, Conversion
from affect.io.reading.fields import Field
from affect.io.reading.headers import Choices, Matcher
from affect.io.reading.layout import TEXT, find_layout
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
        raise unknown("decimal mark", decimal, MARK_NAMES.values())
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
    absent = {f.name: np.array(np.nan) if f.quantity else np.array("", TEXT) for f in fields}
    return Table(
        source=name,
        path=source_path(source),
        values={key: np.broadcast_to(blank, size) for key, blank in absent.items()}
        | conversion.values,
        typed={
            header: column
            for header, given, column in zip(headers, layout.headers, layout.cells, strict=True)
            if given or np.any(np.strings.strip(column) != "")
        },
        headers={
            column.field.name: headers[column.index]
            for column in layout.columns
            if column.field.name in conversion.values
        },
        units=conversion.units,
        assumed=frozenset(conversion.assumed),
        lines=layout.lines,
        line_word=layout.grid.line_word,
        refusals=conversion.refusals,
        _faults=conversion.faults,
        notes=(
            *layout.grid.notes,
            *matcher.near_misses(layout.headers, layout.columns),
            *conversion.notes,
        ),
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
