"""Tables of pipes, and of cover factors."""

import copy
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self

import numpy as np

from affect.common import units
from affect.common.arrays import TextArray
from affect.common.batches import Progress
from affect.common.errors import InputError, Message, Remedy, message_of, unknown
from affect.common.notes import RowLog
from affect.common.table import Table
from affect.io.pipe_fields import (
    COVER_FIELD,
    ID_FIELD,
    INCIDENTAL_FIELDS,
    LOCATION_FIELD,
    PIPE_FIELDS,
)
from affect.io.pipe_values import Typed, filled, parse_fill
from affect.io.previous_results import without_earlier_results
from affect.io.reading.fields import Field
from affect.io.reading.headers import Choices, column_remedy
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.models import CoverTable
from affect.pipe import Pipe
from affect.pipe.origin import Origin
from affect.pipe.plausibility import refuse_wrong_units

_RURAL = frozenset(("r", "rural", ""))
_LOCATION_WORDS = _RURAL | {"s", "suburban", "t", "town"}
_COVER_TABLE_FIELDS = (
    Field("cover_mm", units.LENGTH_MM, (*COVER_FIELD.aliases, "depth"), required=True),
    Field(
        "factor", units.NUMBER, ("cover factor", "reduction factor", "multiplier"), required=True
    ),
)


class PipeTable(Pipe):
    """The pipes in a file: a batch of :class:`Pipe` that keeps the ``table`` it was read from."""

    table: Table

    def __init__(self, table: Table, fixed: Mapping[str, float]) -> None:
        if {"grade", "smys_mpa"}.isdisjoint([*table.headers, *fixed]):
            raise InputError(
                f"{table.source}: no column gives the steel. Add or point to grade or smys_mpa",
                kind="missing",
                field="grade",
                remedies=[Remedy("columns", {name: "HEADER"}) for name in ("grade", "smys")],
            )
        names = [
            field.name for field in PIPE_FIELDS if field is not ID_FIELD and field.name in table
        ]
        fields: dict[str, Any] = {name: table[name] for name in names}
        fields |= {name: _shared(fields[name]) for name in ("grade", "location") if name in fields}
        log = RowLog((len(table),), reasons=table.refusals)
        refuse_wrong_units(fields, log, table.units, table.assumed)
        fields |= {name: np.full(len(table), value) for name, value in fixed.items()}
        super().__init__(**fields, refusals=log.reasons if log.refused.any() else None)
        table = without_earlier_results(table)
        table = replace(table, notes=(*table.notes, *_location_notes(table)))
        vars(self).update(table=table, origin=Origin.whole(table, changed=fixed))

    def described(self, source: str, notes: Iterable[str] = ()) -> Self:
        """The same pipes, with another name for their source and more notes on it."""
        assert self.origin is not None
        table = replace(self.table, source=source, notes=(*notes, *self.table.notes))
        pipes = copy.copy(self)
        vars(pipes).update(table=table, origin=replace(self.origin, table=table))
        return pipes

    def __repr__(self) -> str:
        refused = np.flatnonzero(self.refused)
        lines = [f"PipeTable from {self.table.source}: {refused.size:,} of {self.size:,} refused"]
        for row in refused[:5]:
            reason = message_of(self.log.text[row]).worded()
            lines.append(f"{self.table.line_word} {self.table.lines[row]}: {reason}")
        return "\n  ".join([*lines, *(message_of(note).worded() for note in self.table.notes)])


def read_pipes(
    source: Source,
    *,
    fill: Typed | None = None,
    fixed: Mapping[str, float] | None = None,
    extra: Sequence[Field] = (),
    columns: Choices | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> PipeTable:
    """Read pipes from CSV, TSV, a workbook or JSON rows, in whatever units the file gives.

    A fault in one row refuses that row. A fault in the whole file raises :class:`InputError`.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    fill
        Values for the rows that give none, as in ``{"charpy": "30 ft-lb", "location": "town"}``.
        A grade counts as giving its strengths. A value that would fill nothing is an error.
    fixed
        Values for every row, as in ``{"pressure_barg": 150}``. Their columns are not read.
    extra
        More fields to read, whose values are then on the pipes' ``origin``.
    columns
        Headers to use for some fields, as in ``{"diameter": "PIPE_OD:in"}``. ``""`` leaves a
        field unread.
    sheet, decimal, encoding
        The sheet's name, ``"point"`` or ``"comma"``, and the text's encoding, for a file that
        does not settle them itself.
    progress
        Called with the lines read and their total.

    Returns
    -------
    A one-dimensional batch of :class:`Pipe`. Its ``table`` has the columns as typed, each row's
    line, and notes on how the file was read. Its ``origin`` follows the rows into any slice.

    Examples
    --------
    >>> from io import StringIO
    >>> read_pipes(StringIO("OD (in),WT (in),MAOP (psig),Grade\\n24,0.5,1000,X52")).wall_mm
    array([12.7])
    """
    fixed = fixed or {}
    numeric = [field.name for field in PIPE_FIELDS if field.quantity]
    for name, value in fixed.items():
        if name not in numeric:
            raise unknown("field", name, numeric, field="fixed")
        if np.ndim(value):
            raise InputError(
                f"fixed takes one {name} for every row. For several, use replace().", field="fixed"
            )
    values = parse_fill(fill, fixed)
    own = [replace(f, required=False) if f.name in values else f for f in PIPE_FIELDS]
    fields = [*(field for field in own if field.name not in fixed), *INCIDENTAL_FIELDS, *extra]
    table = read_table(
        source,
        list({field.name: field for field in fields}.values()),
        columns=columns,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        progress=progress,
    )
    return PipeTable(filled(table, values), fixed)


def read_cover_table(
    source: Source,
    *,
    columns: Choices | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> CoverTable:
    """Read factors on the incident rate by depth of cover: ``cover_mm`` and ``factor``.

    The depths may be in any order and any unit of length. Options are as for :func:`read_pipes`.
    """
    table = read_table(
        source,
        _COVER_TABLE_FIELDS,
        columns=columns,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
    )
    table.raise_if_refused()
    order = np.argsort(table["cover_mm"])
    cover_mm, factor = table["cover_mm"][order], table["factor"][order]
    if (repeats := np.flatnonzero(np.diff(cover_mm) == 0)).size:
        row = max(order[repeats[0] : repeats[0] + 2])
        raise InputError(
            f"{table.place(row)}: this depth is given twice: keep one",
            kind="conflict",
            field="cover_mm",
        )
    # A table may start near the surface, so its deepest row is the one that shows its unit.
    log = RowLog((1,))
    refuse_wrong_units({"cover_mm": cover_mm[-1:]}, log, table.units, table.assumed)
    if log.refused[0]:
        raise message_of(log.text[0]).as_error().at(table.place(order[-1]))
    try:
        return CoverTable(cover_mm=tuple(cover_mm.tolist()), factor=tuple(factor.tolist()))
    except InputError as error:
        raise error.at(table.source) from None


def _location_notes(table: Table) -> list[Message]:
    """On a location column that holds something else, or an unread one that holds locations."""
    if "location" in table:
        if not _LOCATION_WORDS.isdisjoint(text.casefold() for text in table["location"]):
            return []
        return [
            Message(
                f"Nothing in column {table.headers['location']!r} is rural, suburban or town. "
                "If it means something else, leave it unread.",
                field="location",
                remedies=[column_remedy(LOCATION_FIELD, "")],
            )
        ]
    return [
        Message(
            f"Column {header!r} was not read, so every pipe is taken as rural. "
            "If it is the location, point to it.",
            kind="ignored",
            field="location",
            remedies=[column_remedy(LOCATION_FIELD, header)],
        )
        for header, cells in table.typed.items()
        if header not in table.headers.values() and _holds_locations(cells)
    ]


def _holds_locations(cells: TextArray) -> bool:
    """Whether a column is mostly of words for locations, and some are not rural."""
    found = [text.strip().casefold() for text in cells[:: 1 + cells.size // 10_000].tolist()]
    filled = list(filter(None, found))
    known = [word for word in filled if word in _LOCATION_WORDS]
    return 2 * len(known) > len(filled) and not _RURAL.issuperset(known)


def _shared(texts: TextArray) -> TextArray:
    """An object array in which equal texts are one string, not a million."""
    distinct: dict[str, str] = {}
    shared = np.empty(texts.size, object)
    for start in range(0, texts.size, 8192):
        chunk = texts[start : start + 8192].tolist()
        shared[start : start + 8192] = list(map(distinct.setdefault, chunk, chunk))
    return shared
