"""Showing how a table would be read, and saving those decisions as a mapping."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from affect.common.account import Account, Result, Section, Verdict
from affect.common.errors import Message, message_of, unknown
from affect.common.rows import Rows, of_records
from affect.common.table import Decision, Table
from affect.common.tabular import Columns
from affect.io.clouds import CLOUD_FIELDS, GRID_FIELDS
from affect.io.failures import OUTCOME_FIELDS
from affect.io.monte_carlo import RESULT_FIELDS
from affect.io.pipe_doubts import with_unit_doubts
from affect.io.pipe_fields import INCIDENTAL_FIELDS, PIPE_FIELDS
from affect.io.pipe_values import Typed, filled, parse_fill
from affect.io.pipes import PipeTable, survey_pipes
from affect.io.reading.cells import distinct_texts
from affect.io.reading.fields import Column, Field
from affect.io.reading.headers import field_named
from affect.io.reading.mapping import ColumnMapping, MappingLike, as_mapping
from affect.io.reading.sources import Source
from affect.io.reading.table import survey_table
from affect.io.records import RECORD_FIELDS, checked_records
from affect.settings.writing import toml_value

KINDS = {
    "pipes": (*PIPE_FIELDS, *INCIDENTAL_FIELDS),
    "failures": (*PIPE_FIELDS, *INCIDENTAL_FIELDS, *OUTCOME_FIELDS),
    # The pipes of Monte Carlo results may be in another file.
    "monte-carlo": (
        *(replace(f, required=False, needed_without="") for f in PIPE_FIELDS),
        *RESULT_FIELDS,
    ),
    "records": RECORD_FIELDS,
    "cloud": CLOUD_FIELDS,
    "cloud-grid": GRID_FIELDS,
}
_SAMPLES = 3
_SAMPLED_ROWS = 1_000
_MOST_UNKNOWN = 50


@dataclass(frozen=True, kw_only=True)
class FieldReading:
    """How one field of a table is read. Text is blank where there is nothing to say.

    Attributes
    ----------
    name, required
        The field, as a mapping names it, and whether a table must have it.
    column, reason
        The header of the column that is read, and why that one, or why none.
    unit, unit_reason
        The unit that its numbers are taken to be in, and why.
    typed, read
        A few of its cells, and the values that they became, with their unit.
    unit_choices, value_choices
        The units that a field of numbers can have, or the values that a field of text can.
    unknown_values
        The cells that are none of the ``value_choices``, which a mapping can translate.
    candidate
        A column that is not read, but may hold the field.
    problem
        What has to be settled before the table can be read, or None.
    """

    name: str
    required: bool
    column: str
    reason: str
    unit: str
    unit_reason: str
    typed: tuple[str, ...]
    read: tuple[str, ...]
    unit_choices: tuple[str, ...]
    value_choices: tuple[str, ...]
    unknown_values: tuple[str, ...]
    candidate: str
    problem: Message | None


class InspectionAccount(Account["Inspection"]):
    subject = "How the table is read"

    def headline(self) -> str:
        found = self.result
        size = (
            f"{PurePath(found.source).name} has {found.rows:,} row{'s' if found.rows > 1 else ''}"
        )
        if found.ready:
            return f"{size}, of which {found.refused:,} would be refused."
        return f"{size}, and cannot be read as it is."

    def verdict(self) -> Verdict:
        return "answer" if self.result.ready else "failed"

    def short_table(self) -> Rows:
        return of_records(
            [
                {
                    "field": each.name,
                    "column": each.column or f"({each.reason})",
                    "unit": f"{each.unit or '?'} ({each.unit_reason})" if each.unit_reason else "",
                    "values": ", ".join(each.read or each.typed),
                }
                for each in self.result._listed
            ]
        )

    def sections(self) -> list[Section]:
        leftover = self.result.leftover
        return (
            [Section("Not read", bullets=[", ".join(leftover)], place="screen")] if leftover else []
        )

    def remarks(self) -> list[str]:
        unsettled = (problem.saying(f"To settle: {problem}.") for problem in self.result.problems)
        return [*self.result.notes, *unsettled]

    def limits(self) -> list[str]:
        return ["A wrong unit goes unnoticed if the values are plausible in it: check each one."]

    def inputs(self) -> list[Table]:
        return [] if self.result._table is None else [replace(self.result._table, notes=())]


@dataclass(frozen=True, kw_only=True, repr=False)
class Inspection(Result):
    """What the reader made of a table. ``inspection["wall"]`` is one field's reading.

    As a table, it has a row for each field that is found or needed, and each column left over.

    Attributes
    ----------
    source, rows
        What messages call the table, and its number of rows.
    fields
        A :class:`FieldReading` for every field that was looked for.
    headers, leftover
        The header of every column, as a mapping names it, and of those that are not read.
    problems
        What has to be settled before the table can be read. With none, it is ``ready``.
    notes
        What was assumed or set aside.
    refused
        How many rows have a fault that no calculation can get past.
    mapping
        The columns that are read, and all that the user has settled. An assumed unit is not
        in it, so that it is never mistaken for one that somebody checked.
    """

    source: str
    rows: int
    fields: tuple[FieldReading, ...]
    headers: tuple[str, ...]
    leftover: tuple[str, ...]
    problems: tuple[Message, ...]
    notes: tuple[Message, ...]
    refused: int
    mapping: ColumnMapping
    _table: Table | None = None

    _account = InspectionAccount

    @property
    def _listed(self) -> list[FieldReading]:
        """The fields that have a column, need one, or may have one under another header."""
        return [each for each in self.fields if each.column or each.problem or each.candidate]

    @property
    def sheet(self) -> str | None:
        """The sheet that was read, if the table is in a workbook."""
        return None if self._table is None else self._table.sheet

    @property
    def ready(self) -> bool:
        """Whether the table can be read as it is."""
        return not self.problems

    def columns(self) -> Columns:
        """The columns ``field``, ``column``, ``reason``, ``unit``, ``unit_reason``, and samples."""
        names = ("field", "column", "reason", "unit", "unit_reason", "typed", "read")
        rows = [
            (f.name, f.column, f.reason, f.unit, f.unit_reason, *map(" | ".join, (f.typed, f.read)))
            for f in self._listed
        ]
        rows += [("", header, "not read", "", "", "", "") for header in self.leftover]
        return {name: np.array([row[at] for row in rows], object) for at, name in enumerate(names)}

    def to_toml(self) -> str:
        """The ``mapping`` as text to save and edit, with comments on what is left to settle."""
        return self.mapping.to_toml({f.name: list(self._comments(f)) for f in self._listed})

    def _comments(self, reading: FieldReading) -> Iterator[str]:
        offers = (r.value for said in (*self.problems, *self.notes) for r in said.remedies)
        choices = (each.get(reading.name) for each in offers if isinstance(each, dict))
        advised = next(filter(None, choices), "")
        if reading.problem:
            yield f"To settle: {reading.problem}."
        if not reading.column:
            yield f"column = {toml_value(reading.candidate or 'HEADER')}"
        if reading.unit_choices and reading.name not in self.mapping.units:
            likely = advised.rpartition(":")[2]
            unit = likely if likely in reading.unit_choices else reading.unit or "UNIT"
            yield f"unit = {toml_value(unit)}  # {reading.unit_reason or 'not given'}"
        if reading.unknown_values:
            yield f"Translate to one of {', '.join(reading.value_choices)}:"
            yield from (f'values.{toml_value(text)} = "?"' for text in reading.unknown_values)

    def __getitem__(self, name: str) -> FieldReading:
        by_name = {reading.name: reading for reading in self.fields}
        if name not in by_name:
            raise unknown("field", name, by_name)
        return by_name[name]

    def __repr__(self) -> str:
        lines = [f"Inspection of {self.source}: {self.rows:,} rows"]
        for each in (reading for reading in self.fields if reading.column):
            unit = (
                f"; unit {each.unit or 'unclear'} ({each.unit_reason})" if each.unit_reason else ""
            )
            lines.append(f"{each.name}: {each.column!r}{unit}")
        lines += [f"Not read: {', '.join(map(repr, self.leftover))}"] if self.leftover else []
        return "\n  ".join([*lines, *(f"To settle: {p.worded()}" for p in self.problems)])


def inspect_table(
    source: Source,
    *,
    kind: str = "pipes",
    fill: Typed | None = None,
    mapping: MappingLike | None = None,
    **options: Any,
) -> Inspection:
    """Show how a table would be read: each field's column and unit, and what is left to settle.

    Unlike the readers, it does not stop at a missing column or an unclear unit. It raises
    :class:`InputError` only if it finds no table, or several sheets that could be the one.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file, which is read to its end.
    kind
        What the table holds: ``"pipes"``, ``"failures"``, ``"monte-carlo"``,
        ``"records"``, ``"cloud"`` or ``"cloud-grid"``.
    fill, mapping, options
        As for :func:`read_pipes`, such as ``columns`` and ``sheet``. Only pipes, failures and
        records take ``fill``.

    Returns
    -------
    Inspection
        The decisions with their reasons, the problems, and a mapping to edit or save.

    Examples
    --------
    >>> from io import StringIO
    >>> found = inspect_table(StringIO("OD (in),WT,MAOP (psig),Grade,Owner\\n24,0.5,1000,X52,A"))
    >>> found["diameter"].read, found["wall"].unit_reason, found.leftover, found.ready
    (('609.6 mm',), 'perhaps inches', ('Owner',), False)
    """
    if kind not in KINDS:
        raise unknown("kind", kind, KINDS)
    fields, saved = KINDS[kind], as_mapping(mapping)
    values = parse_fill(fill)
    if has_pipes := kind in ("pipes", "failures"):
        extra = (*options.pop("extra", ()), *fields[len(PIPE_FIELDS) :])
        table = survey_pipes(source, values, extra=extra, mapping=saved, **options)
    else:
        table = survey_table(source, fields, mapping=saved, **options)
        table = checked_records(table, values) if kind == "records" else table
        table = with_unit_doubts(table, fields, {}) if kind == "monte-carlo" else table
    refused, notes = table.refusals != "", []
    if has_pipes and not table.problems:
        pipes = PipeTable(filled(table, values), {})
        table = replace(
            pipes.table,
            values=table.values | {n: pipes.table[n] for n in table.headers},
            typed=table.typed,
        )
        refused, notes = pipes.refused, pipes.log.summary()
    said = [*map(message_of, table.notes), *notes, *table.held_back()]
    if any(problem.field in table.assumed for problem in table.problems):
        # The note that lists the assumed units would contradict the problem with one of them.
        said = [note for note in said if (note.kind, note.field) != ("assumed", "columns")]
    readings = tuple(_reading(field, table) for field in fields)
    used = {reading.column for reading in readings}
    return Inspection(
        source=table.source,
        rows=len(table),
        fields=readings,
        headers=table.given_headers,
        leftover=tuple(header for header in table.given_headers if header not in used),
        problems=table.problems,
        notes=tuple(said),
        refused=int(np.count_nonzero(refused)),
        mapping=_mapping(saved, fields, table, options),
        _table=table,
    )


def _reading(field: Field, table: Table) -> FieldReading:
    decision = table.decisions.get(field.name, Decision("", -1, "no column", settled=False))
    said = [*table.problems, *map(message_of, table.notes), *table.held_back()]
    offered = [
        remedy.value.get(field.key, "")
        for message in said
        for remedy in message.remedies
        if isinstance(remedy.value, dict)
    ]
    headers = [h for h in table.given_headers if {h, f"{h}:UNIT"}.intersection(offered)]
    candidate = "" if decision.settled else decision.header or next(iter(headers), "")
    reason = decision.reason + (f": see {candidate!r}" if candidate else "")
    is_read = decision.settled and field.name in table
    typed, read = _samples(field, table) if is_read else ((), ())
    units = field.quantity.units if field.quantity else ()
    return FieldReading(
        name=field.key,
        required=field.required,
        column=decision.header if decision.settled else "",
        reason=reason,
        unit=decision.unit,
        unit_reason=decision.unit_reason,
        typed=typed,
        read=read if decision.unit or not decision.unit_reason else (),
        unit_choices=tuple(unit.symbol for unit in units if unit.symbol),
        value_choices=field.vocabulary.choices if field.vocabulary else (),
        unknown_values=_unknown_values(field, table, decision),
        candidate=candidate,
        problem=next((problem for problem in table.problems if problem.field == field.name), None),
    )


def _samples(field: Field, table: Table) -> tuple[tuple[str, ...], tuple[str, ...]]:
    """The first few different cells of a field, and what each was read as."""
    first: dict[str, int] = {}
    for row, text in enumerate(table.typed[table.headers[field.name]][:_SAMPLED_ROWS].tolist()):
        if text.strip() and len(first) < _SAMPLES:
            first.setdefault(text.strip()[:40], row)

    def worded(row: int) -> str:
        value = table[field.name][row]
        if table.faults(field.name)[row]:
            return "refused"
        if field.quantity is None:
            return str(value)[:40] or "missing"
        return "missing" if np.isnan(value) else f"{value:g} {field.quantity.unit.symbol}".strip()

    return tuple(first), tuple(map(worded, first.values()))


def _unknown_values(field: Field, table: Table, decision: Decision) -> tuple[str, ...]:
    if field.vocabulary is None or not decision.header:
        return ()
    if field.name in table:
        cells = table[field.name]
    else:
        named = (name for name in table.typed if name.startswith(decision.header))
        cells = table.typed[decision.header if decision.header in table.typed else next(named)]
    column = Column(field, decision.position, decision.header)
    texts = (text.strip() for text in distinct_texts(cells)[0])
    strange = [text for text in texts if text and not field.vocabulary.meaning(text, column)]
    return tuple(strange[:_MOST_UNKNOWN])


def _mapping(
    saved: ColumnMapping, fields: Sequence[Field], table: Table, options: dict[str, Any]
) -> ColumnMapping:
    """The user's mapping and arguments, and the columns that were recognised."""
    columns, units = {field.key: "" for field in fields if field.name in table.unread}, {}
    for field in fields:
        decision = table.decisions.get(field.name)
        # A named column would silence the others that are found by their values.
        is_sought = bool(field.signs and field.vocabulary)
        if decision and decision.settled and (decision.reason == "given" or not is_sought):
            columns[field.key] = decision.header
            if decision.given_unit:
                units[field.key] = decision.given_unit
    values = {
        field_named(name, fields, "mapping").key: pairs for name, pairs in saved.values.items()
    }
    given = {name: options[name] for name in ("sheet", "decimal", "encoding") if options.get(name)}
    return replace(saved, columns=columns, units=units, values=values, **given)
