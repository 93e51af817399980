"""Tables of pipes, and of cover factors."""

import copy
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Self, Unpack

import numpy as np

from affect.common import units
from affect.common.errors import InputError, Message, conflict_error, message_of, unknown
from affect.common.notes import RowLog
from affect.common.table import Table, UnitUse
from affect.io.pipe_doubts import (
    with_mislabels,
    with_own_columns_kept,
    with_remarks_heeded,
    with_row_doubts,
    with_unit_doubts,
    without_earlier_results,
)
from affect.io.pipe_fields import COVER_FIELD, ID_FIELD, INCIDENTAL_FIELDS, PIPE_FIELDS
from affect.io.pipe_values import Typed, filled, parse_fill
from affect.io.reading.fields import MULTIPLIER, Field, column_remedy
from affect.io.reading.mapping import MappingLike, ReadOptions, as_mapping, lists_read_options
from affect.io.reading.sources import Source
from affect.io.reading.table import survey_table
from affect.models import CoverTable
from affect.pipe import Pipe
from affect.pipe.origin import Origin
from affect.pipe.plausibility import RANGES, refuse_wrong_units

# Assumed. Pipes lie about a metre deep, so a table that ends above this is in cm or inches.
_LEAST_DEEPEST_MM = 600
_TEXTS = {"grade", "location"}
_COVER_TABLE_FIELDS = (
    Field("cover_mm", units.LENGTH_MM, (*COVER_FIELD.aliases, "depth"), required=True),
    Field(
        "factor",
        units.NUMBER,
        ("cover factor", "reduction factor", "multiplier"),
        required=True,
        multiplies=True,
    ),
)


class PipeTable(Pipe):
    """The pipes in a file: a batch of :class:`Pipe` that keeps the table it was read from.

    :func:`read_pipes` makes one.

    Parameters
    ----------
    table
        The file's columns as typed, each row's line, and notes on how it was read.
    fixed
        Values for every row by field name, in place of the table's.
    """

    table: Table

    def __init__(self, table: Table, fixed: Mapping[str, float]) -> None:
        table = with_row_doubts(with_own_columns_kept(without_earlier_results(table)))
        own = (field.name for field in PIPE_FIELDS if field is not ID_FIELD)
        fields: dict[str, Any] = {name: table[name] for name in own if name in table}
        fields |= {name: fields[name].astype(object, copy=False) for name in _TEXTS & fields.keys()}
        log = RowLog((len(table),), reasons=table.refusals)
        main = {name: value for name, value in fields.items() if name not in table.incidental}
        refuse_wrong_units(main, log, table.unit_uses, table.assumed)
        if log.reasons is not table.refusals:
            table = with_mislabels(table)
        fields |= {name: np.full(len(table), value) for name, value in fixed.items()}
        super().__init__(**fields, refusals=log.reasons if log.refused.any() else None)
        vars(self)["table"] = table
        self._adopt(Origin.whole(table, changed=fixed))

    def described(self, source: str, notes: Iterable[str] = ()) -> Self:
        """A copy whose messages call the file ``source``, with ``notes`` before the table's."""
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


@lists_read_options
def read_pipes(
    source: Source,
    *,
    fill: Typed | None = None,
    fixed: Mapping[str, float] | None = None,
    extra: Sequence[Field] = (),
    **options: Unpack[ReadOptions],
) -> PipeTable:
    """Read pipes from CSV, TSV, a workbook or JSON rows, in whatever units the file gives.

    A fault in one row refuses that row; in a cover, a length or a number of years, only for the
    calculations that use it. Faults in whole columns raise one :class:`InputError` that lists
    them all. :func:`inspect_table` shows how a file would be read.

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
    mapping
        A :class:`ColumnMapping` or the path of its file: saved columns and units, and what the
        file's codes stand for. The other arguments win over it.
    sheet, decimal, encoding
        The sheet's name, ``"point"`` or ``"comma"``, and the text's encoding, for a file that
        does not settle them itself.
    progress
        Called with the lines read and their total.

    Returns
    -------
    PipeTable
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
    table = survey_pipes(source, values | dict.fromkeys(fixed, np.nan), fixed, extra, **options)
    table.raise_if_unclear()
    return PipeTable(filled(table, values), fixed)


def survey_pipes(
    source: Source,
    given: Mapping[str, Any],
    unread: Collection[str] = (),
    extra: Sequence[Field] = (),
    *,
    mapping: MappingLike | None = None,
    **options: Any,
) -> Table:
    """A table of pipes with its problems. It need not have the fields that are ``given``."""
    has_steel = not given.keys().isdisjoint(("grade", "smys_mpa"))
    own = [
        replace(field, required=False, needed_without="")
        if field.name in given or (field.needed_without and has_steel)
        else field
        for field in PIPE_FIELDS
        if field.name not in unread
    ]
    by_name = {field.name: field for field in (*own, *INCIDENTAL_FIELDS, *extra)}
    for name in by_name.keys() & {*given, *(["smys_mpa"] if "grade" in given else [])}:
        possible = by_name[name].possible or (RANGES[name].possible if name in RANGES else None)
        by_name[name] = replace(by_name[name], by_unit=True, possible=possible)
    # Notes and problems list the pipe's fields in one order, whichever of them came as extras.
    fields = [by_name.pop(field.name) for field in PIPE_FIELDS if field.name in by_name]
    fields += by_name.values()
    skipped = [name for f in PIPE_FIELDS if f.name in unread for name in (f.key, f.name)]
    table = survey_table(source, fields, mapping=as_mapping(mapping).without(skipped), **options)
    return with_unit_doubts(with_remarks_heeded(table), fields, given)


@lists_read_options
def read_cover_table(source: Source, **options: Unpack[ReadOptions]) -> CoverTable:
    """Read a table of factors on the incident rate, by depth of cover.

    The file has ``cover_mm`` and ``factor``. The depths may be in any order and any unit of length.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    columns, mapping, sheet, decimal, encoding, progress
        As for :func:`read_pipes`.

    Returns
    -------
    CoverTable
        The factors by depth in mm, for a model's ``cover_table``.
    """
    table = survey_table(source, _COVER_TABLE_FIELDS, **options)
    if "cover_mm" in table.assumed and not np.any(table["cover_mm"] >= _LEAST_DEEPEST_MM):
        header = table.headers["cover_mm"]
        table = table.with_problem(
            Message(
                f"column {header!r} has no unit, and is too shallow to be in mm: give the unit",
                kind="unit",
                field="cover_mm",
                remedies=[column_remedy(_COVER_TABLE_FIELDS[0], header, "UNIT")],
            )
        )
    table.raise_if_unclear()
    table.raise_if_refused()
    order = np.argsort(table["cover_mm"])
    cover_mm, factor = table["cover_mm"][order], table["factor"][order]
    if (repeats := np.flatnonzero(np.diff(cover_mm) == 0)).size:
        row = max(order[repeats[0] : repeats[0] + 2])
        raise conflict_error(f"{table.place(row)}: this depth is given twice: keep one", "cover_mm")
    if (rises := np.flatnonzero(np.diff(factor) > 0)).size:
        rising = Message(
            "the factor rises with depth, though deeper pipes are hit less often. " + MULTIPLIER,
            kind="conflict",
            field="factor",
        )
        if factor[-1] > factor[0]:
            raise rising.as_error().at(table.place(order[rises[0] + 1]))
        table = replace(table, notes=(*table.notes, rising))
    # A table may start near the surface, so its deepest row is the one that shows its unit.
    log = RowLog((1,))
    stated = {name: [UnitUse(unit)] for name, unit in table.units.items()}
    refuse_wrong_units({"cover_mm": cover_mm[-1:]}, log, stated, table.assumed)
    if log.refused[0]:
        raise message_of(log.text[0]).as_error().at(table.place(order[-1]))
    with table.placing_errors():
        return CoverTable(
            cover_mm=tuple(cover_mm.tolist()),
            factor=tuple(factor.tolist()),
            _table=table.as_side_table(),
        )
