"""Tables of damage records, with the UKOPA Fault Database's names (thesis Appendix B)."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, Unpack

import numpy as np

from affect.calibration.candidates import MIN_RECORDS
from affect.calibration.cleaning import selecting_field
from affect.calibration.records import FIELDS, NUMBERS, DamageRecords
from affect.common.arrays import TextArray
from affect.common.errors import Message, Remedy
from affect.common.notes import RowLog
from affect.common.table import Table, UnitUse
from affect.common.units import THICKNESS_MM, Unit, folded
from affect.io.pipe_doubts import with_unit_doubts
from affect.io.pipe_fields import INCIDENTAL_FIELDS, PIPE_FIELDS
from affect.io.pipe_values import filled, parse_fill
from affect.io.reading.fields import Field, column_remedy
from affect.io.reading.mapping import ReadOptions, lists_read_options
from affect.io.reading.sources import Source
from affect.io.reading.table import survey_table
from affect.pipe.plausibility import refuse_wrong_units

_UNKNOWN = (0, -1)
_optional = partial(Field, missing_numbers=_UNKNOWN)
_needed = partial(_optional, required=True, may_be_blank=True)

# Assumed: under a fifth of AFFECT's medians, and over twice what those are in inches.
_LEAST_MEDIAN_MM = {"length_mm": 12, "depth_mm": 0.1}

# The list of faults repeats the pipe. Joined to the defects, it gives way to their own columns.
_FAULT_LISTING = {
    "diameter_mm": ("pipe outside diameter at fault", "pipe outside diameter at fault mm"),
    "wall_mm": ("local wall thickness", "local wall thickness mm"),
    "pressure_barg": ("operating pressure at fault",),
    "grade": ("fault material grade",),
    "smys_mpa": (),
    "smts_mpa": (),
}
_DEEPEST = ("max depth", "maximum depth", "peak depth", "max defect depth", "maximum defect depth")
_FAULTS = [
    f"{noun} {label}" for noun in ("fault", "incident") for label in ("number", "no", "id", "ref")
]


def _percent_of(name: str, listed: str) -> Unit:
    symbol, *others = (f"% {of}{word}" for word in listed.split(", ") for of in ("", "of "))
    backwards = (f"{word} %" for word in listed.split(", "))
    return Unit(symbol, 0.01, spellings=(*others, *backwards), share_of=name)


# Inspection tools list metal loss as a percentage of the wall, and dents as one of the diameter.
_PERCENT = Unit("%", 0.01, share_of="wall_mm")
_DEPTH_MM = replace(
    THICKNESS_MM,
    units=(
        *THICKNESS_MM.units,
        _percent_of("wall_mm", "WT, wall, wall thickness, NWT, t"),
        _percent_of("diameter_mm", "OD, diameter, D"),
        _PERCENT,
    ),
)

RECORD_FIELDS = (
    _needed("fault", None, (*_FAULTS, "incident")),
    _needed("type", None, ("defect type", "damage type", "type of defect", "type of damage")),
    _needed("length_mm", THICKNESS_MM, ("defect length", "damage length", "axial length")),
    _needed("depth_mm", _DEPTH_MM, ("defect depth", "damage depth"), weak_aliases=_DEEPEST),
    *(
        replace(
            field,
            weak_aliases=(*field.weak_aliases, *_FAULT_LISTING[field.name]),
            required=False,
            needed_without="",
            missing_numbers=_UNKNOWN,
        )
        for field in PIPE_FIELDS
        if field.name in _FAULT_LISTING
    ),
    *(field for field in INCIDENTAL_FIELDS if field.name == "material"),
    _optional("cause", None, ("fault cause", "damage cause", "cause of damage")),
    _optional("component", None, ("affected component",)),
    _optional("extent", None, ("fault extent of damage", "extent of damage")),
    _optional("drilling", None, ("drill", "drilled", "is drilling", "drill damage")),
    _optional("fitting", None, ("fittings", "is fitting", "on fitting", "fitting damage")),
    _optional("exclude", None, ("excluded", "leave out", "omit", "flag")),
    _optional(
        "comment", None, ("fault comment", "fault comments", "comments"), first_alias_wins=True
    ),
)


@lists_read_options
def read_records(
    source: Source, *, damaged_wall: float | str | None = None, **options: Unpack[ReadOptions]
) -> DamageRecords:
    """Read damage records, one defect a row, from any file that :func:`read_pipes` could read.

    It needs ``fault``, ``type``, ``length_mm`` and ``depth_mm``; :class:`DamageRecords` lists the
    other columns. A cell that cannot be read keeps its row only from the fits that need it.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    damaged_wall
        The wall of the pipes whose rows give none, in mm or as text such as ``"0.375 in"``. A
        depth that is a percentage of the wall needs it.
    columns, mapping, sheet, decimal, encoding, progress
        As for :func:`read_pipes`.

    Returns
    -------
    DamageRecords
        The records, with sizes in mm, for :func:`fit_model`.

    Examples
    --------
    >>> from io import StringIO
    >>> text = "Fault Number,Defect Type,Length (in),Depth (in)\\n7,Gouge,4,NULL"
    >>> read_records(StringIO(text)).length_mm
    array([101.6])
    """
    table = survey_table(source, RECORD_FIELDS, **options)
    table = checked_records(table, parse_fill({"wall": damaged_wall}))
    table.raise_if_unclear()
    fields: dict[str, Any] = {name: table[name] for name in FIELDS if name in table}
    return DamageRecords(
        **fields,
        name=table.source if table.path is None else table.path.name,
        lines=table.lines,
        unreadable=_unreadable(table),
        notes=table.notes,
        table=table,
    )


def checked_records(table: Table, fill: Mapping[str, Any]) -> Table:
    """The records with their gaps filled, depths in mm, and any unlikely unit as a problem."""
    pipe_sizes = [field for field in RECORD_FIELDS if field.name in _FAULT_LISTING]
    table = filled(with_unit_doubts(table, pipe_sizes, fill), fill)
    for name in NUMBERS:
        log = RowLog((len(table),), reasons=table.faults(name))
        refuse_wrong_units({name: table[name]}, log, table.unit_uses, table.assumed)
        if log.refused.any():
            table = table.with_faults(name, log.text)
    for use in table.unit_uses.get("depth_mm", ()):
        table = _with_depths_in_mm(table, use) if use.unit.share_of else table
    notes = (*table.notes, *_unread_selections(table))
    return replace(table, notes=notes, problems=(*table.problems, *_doubtful_sizes(table)))


def _unread_selections(table: Table) -> Iterator[Message]:
    """Warn of each unread column whose values, such as causes, would leave some rows out."""
    for header, cells in table.typed.items():
        name = None if header in table.headers.values() else selecting_field(set(cells.tolist()))
        if name and name not in table and name not in table.unread:
            yield Message(
                f"Column {header!r} was not read, but its values name the {name}. Rows that it "
                "would leave out are counted, so a fitted rate is too high: point to it.",
                kind="ignored",
                field=name,
                remedies=[Remedy("columns", {name: header})],
                warning=True,
            )


def _with_depths_in_mm(table: Table, use: UnitUse) -> Table:
    """Multiply the depths that are a share of the wall or the diameter by their row's own."""
    whole, header = use.unit.share_of, table.headers["depth_mm"]
    noun = whole.removesuffix("_mm")
    lacking = Message(
        f"the depth in column {header!r} is a percentage of the {noun}: give the {noun} too",
        kind="missing",
        field="depth_mm",
        remedies=[Remedy("damaged_wall", "MM")] if noun == "wall" else [],
    )
    shares = table["depth_mm"][use.rows & ~np.isnan(table["depth_mm"])]
    depth_mm = np.where(use.rows, table["depth_mm"] * table[whole], table["depth_mm"])
    log = RowLog((len(table),), reasons=table.faults("depth_mm"))
    if use.unit == _PERCENT:
        is_dent = np.array(["dent" in folded(text) for text in table["type"].tolist()])
        reason = "a dent's depth in % may be of the diameter: give the unit as % OD or % WT"
        log.refuse(is_dent & use.rows, reason, kind="ambiguous", field="depth_mm")
    log.refuse(np.isnan(depth_mm) & ~np.isnan(table["depth_mm"]), lacking)
    note = Message(
        f"Depths in {use.unit.symbol} in column {header!r} are converted by each row's {noun}.",
        kind="assumed",
        field="depth_mm",
        warning=True,
    )
    table = replace(table, values=table.values | {"depth_mm": depth_mm}, notes=(*table.notes, note))
    table = table.with_faults("depth_mm", log.text)
    if (
        shares.size >= MIN_RECORDS
        and shares.max() <= 0.01
        and not table.decisions["depth_mm"].given_unit
    ):
        sentence = f"column {header!r} never exceeds 1%: if it holds fractions, multiply it by 100"
        table = table.with_problem(Message(sentence, kind="unit", field="depth_mm"))
    return table if whole in table else table.with_problem(lacking)


def _doubtful_sizes(table: Table) -> Iterator[Message]:
    """Sizes in inches give a fit as good as any, and frequencies that are orders too low."""
    in_inches = any(
        name in table.units and table.units[name].symbol == "in"
        for name in ("length_mm", "depth_mm", "wall_mm")
    )
    for field in RECORD_FIELDS:
        if field.name not in _LEAST_MEDIAN_MM or field.name not in table.assumed:
            continue
        sizes = table[field.name][table[field.name] > 0]
        small = sizes.size >= MIN_RECORDS and np.median(sizes) < _LEAST_MEDIAN_MM[field.name]
        if small or in_inches:
            header = table.headers[field.name]
            why = f"its median is {np.median(sizes):.3g}" if small else "another size is in inches"
            yield Message(
                f"column {header!r} has no unit and may not be in mm, since {why}. Add the unit "
                "to the header, or give it with the column",
                kind="unit",
                field=field.name,
                remedies=[column_remedy(field, header, "UNIT")],
            )


def _unreadable(table: Table) -> dict[str, TextArray]:
    """By field, why each cell cannot be used. A whole row's problem goes under ``fault``."""
    of_row = np.where(table.faults() != "", table.faults(), table.faults("material"))
    return {name: table.faults(name) for name in FIELDS} | {"fault": of_row}
