"""The one reader of users' tables."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.arrays import TextArray
from affect.batches import Progress
from affect.errors import InputError, unknown
from affect.io.asides import check_asides
from affect.io.conversion import MARK_NAMES, Conversion
from affect.io.fields import Field
from affect.io.headers import Choices, Matcher
from affect.io.layout import TEXT, find_layout
from affect.io.numbers import COMMA, NO_MARK, POINT
from affect.io.sources import Source, open_grids, source_name, source_path
from affect.io.units import Unit
from affect.tabular import Columns, Tabular

_DECIMAL_MARKS = {None: NO_MARK, "point": POINT, ".": POINT, "comma": COMMA, ",": COMMA}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Table(Tabular):
    """A table that has been read. ``table[name]`` is a field's values, in the field's unit.

    Missing numbers are NaN and missing text is blank, as is all of a field that has no column.
    ``name in table`` says whether it has one.

    Attributes
    ----------
    source, path
        What messages call the file, and where it is unless it was a stream.
    headers
        The header of each field that was found.
    units, assumed
        The unit of each field whose cells all share one, and the fields for which none was given.
    lines
        The line of the file, or the row of the sheet, that each row came from.
    refusals
        Why each row cannot be used, and ``""`` where it can. It is the row's first fault.
    notes
        What to tell the user once.
    repeated_by
        The column that gave each pipe several rows, if the file is such an earlier output.
    """

    source: str
    path: Path | None
    values: Columns
    typed: Columns
    headers: dict[str, str]
    units: dict[str, Unit]
    assumed: frozenset[str]
    lines: NDArray[np.int64]
    line_word: str
    refusals: TextArray
    notes: tuple[str, ...]
    repeated_by: str | None = None
    _faults: dict[str | None, TextArray] = field(default_factory=dict)

    def columns(self) -> Columns:
        """Every column of the file, as it was typed."""
        return dict(self.typed)

    def place(self, row: int) -> str:
        """Where a row is, such as ``pipes.csv, line 7``."""
        return f"{self.source}, {self.line_word} {self.lines[row]}"

    def faults(self, name: str | None = None) -> TextArray:
        """What is wrong with each of a field's cells, or with no name, with each row as a whole."""
        return self._faults.get(name, np.broadcast_to(np.array("", object), len(self)))

    def raise_if_refused(self) -> None:
        """For a table that is of no use with a row left out."""
        if (rows := np.flatnonzero(self.refusals != "")).size:
            others = f" ({rows.size:,} rows have faults)" if rows.size > 1 else ""
            raise InputError(f"{self.place(rows[0])}: {self.refusals[rows[0]]}{others}")

    def __getitem__(self, name: str) -> NDArray[Any]:
        return self.values[name]

    def __contains__(self, name: str) -> bool:
        return name in self.headers

    def __len__(self) -> int:
        return self.lines.size

    def __repr__(self) -> str:
        return f"Table of {len(self):,} rows from {self.source}, with {', '.join(self.headers)}"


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
    >>> from affect.io.units import TIME_S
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
        raise InputError(f"{name}: {error}") from None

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
