"""Tables of pipes, and of cover factors."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from affect.common import units
from affect.common.arrays import TextArray
from affect.common.batches import Progress
from affect.common.errors import InputError, Message, Remedy, unknown
from affect.common.notes import RowLog
from affect.common.table import Table
from affect.io.previous_results import without_earlier_results
from affect.io.reading.fields import Field
from affect.io.reading.headers import Choices, column_remedy
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.models import CoverTable
from affect.pipe import Pipe
from affect.pipe.origin import Origin
from affect.pipe.plausibility import refuse_wrong_units


def _names(listed: str, prefixes: str = "pipe, pipeline") -> tuple[str, ...]:
    """Each name, alone and after each prefix."""
    starts = ["", *prefixes.split(", ")]
    return tuple(f"{start} {name}" for start in starts for name in listed.split(", "))


_field = partial(Field, missing_numbers=(-1,))

_LABELS = _names(
    "id, name, segment, section, ref, reference, no, number",
    "pipe, pipeline, segment, section, line, asset",
)
ID_FIELD = _field(
    "id", None, (*_LABELS, "pipeline", "pipe", "case", "label"), first_alias_wins=True
)
_COVER = _field(
    "cover_mm",
    units.LENGTH_MM,
    _names("cover, depth of cover, cover depth, DOC, burial depth, depth of burial, soil cover"),
)
# A nominal size is not the outside diameter (NPS 12 is 12.75 in), so it is not among the names.
_DIAMETERS = "diameter, dia, diam, OD, outside diameter, outer diameter, external diameter"
_PRESSURES = (
    "pressure, MAOP, MOP, operating pressure, design pressure, internal pressure, "
    "maximum operating pressure, max operating pressure, maximum allowable operating pressure"
)
_YIELDS = "SMYS, yield, yield strength, yield stress"
_TENSILES = "SMTS, SMUTS, UTS, tensile, tensile strength, ultimate tensile strength"
_MINIMUM = "min, minimum, specified minimum, material"
_CHARPY = "Charpy, CVN, Cv, Charpy energy, CVN energy, Charpy V-notch, Charpy impact energy"
_TOUGHNESS = "toughness, Charpy toughness, impact energy, impact toughness, absorbed energy"
_LOCATIONS = "location, location type, location class, area type, area class, area classification"
_RURAL = frozenset(("r", "rural", ""))
_LOCATION_WORDS = _RURAL | {"s", "suburban", "t", "town"}
_LOCATION = _field("location", None, _names(_LOCATIONS), weak_aliases=("area", "land use"))

PIPE_FIELDS = (
    ID_FIELD,
    _field(
        "diameter_mm",
        units.LENGTH_MM,
        _names(f"{_DIAMETERS}, outside dia"),
        required=True,
        caution="It must be the outside diameter, not a nominal size or the bore.",
    ),
    _field(
        "wall_mm",
        units.LENGTH_MM,
        _names(
            "wall, WT, thickness, wall thickness, wall thk, wall thickness nominal",
            "pipe, pipeline, nominal, nom",
        ),
        required=True,
    ),
    _field("pressure_barg", units.PRESSURE_BARG, _names(_PRESSURES), required=True),
    _field(
        "grade",
        None,
        _names("grade", "pipe, pipeline, material, steel, API, API 5L"),
        weak_aliases=_names("material, steel"),
    ),
    _field("smys_mpa", units.STRESS_MPA, _names(_YIELDS, _MINIMUM)),
    _field("smts_mpa", units.STRESS_MPA, _names(_TENSILES, _MINIMUM)),
    _field(
        "charpy_j",
        units.CHARPY_J,
        _names(f"{_CHARPY}, {_TOUGHNESS}", _MINIMUM),
        caution="It is taken as 2/3 size unless marked full size: convert any other size first.",
    ),
    _LOCATION,
    _COVER,
    _field("cover_factor", units.NUMBER, ("depth of cover factor",)),
    _field("protection_factor", units.NUMBER, ("slab factor",)),
    # Registers give lengths in metres, kilometres and miles alike, and any of them looks right.
    _field(
        "length_km",
        units.LENGTH_KM,
        _names("length", "pipe, pipeline, segment, section, route"),
        no_unit="ignore",
    ),
    _field("years", units.TIME_YEARS, ("years in service", "service years", "exposure years")),
)

# What some calculations need to know of a pipe, beside its own fields.
INCIDENTAL_FIELDS = (
    Field(
        "fluid",
        None,
        ("substance", "product", "medium", "commodity", "contents"),
        first_alias_wins=True,
        incidental=True,
    ),
    Field(
        "proximity_m",
        units.LENGTH_M,
        ("BPD", "building proximity distance", "proximity distance"),
        incidental=True,
    ),
    *(
        _field(
            f"observed_{kind}",
            units.NUMBER,
            (f"{kind} observed", f"recorded {kind}", f"historical {kind}"),
            incidental=True,
        )
        for kind in ("leaks", "ruptures")
    ),
)

_COVER_TABLE_FIELDS = (
    Field("cover_mm", units.LENGTH_MM, (*_COVER.aliases, "depth"), required=True),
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

    def __repr__(self) -> str:
        refused = np.flatnonzero(self.refused)
        lines = [f"PipeTable from {self.table.source}: {refused.size:,} of {self.size:,} refused"]
        for row in refused[:5]:
            lines.append(f"{self.table.line_word} {self.table.lines[row]}: {self.log.text[row]}")
        return "\n  ".join([*lines, *self.table.notes])


def read_pipes(
    source: Source,
    *,
    fixed: Mapping[str, float] | None = None,
    extra: Sequence[Field] = (),
    columns: Choices | None = None,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    progress: Progress | None = None,
) -> PipeTable:
    """Read pipes from CSV, TSV, a workbook or JSON rows, in whatever units the file gives.

    The result is a batch of :class:`Pipe` in which a bad row is refused, with its reason. Its
    ``table`` has the columns as typed, each row's line, and notes on how the file was read.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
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
            raise unknown("field", name, numeric)
        if np.ndim(value):
            raise InputError(f"fixed takes one {name} for every row. For several, use replace().")
    table = read_table(
        source,
        [*(field for field in PIPE_FIELDS if field.name not in fixed), *with_incidental(extra)],
        columns=columns,
        sheet=sheet,
        decimal=decimal,
        encoding=encoding,
        progress=progress,
    )
    return PipeTable(table, fixed)


def with_incidental(extra: Sequence[Field]) -> list[Field]:
    return list({field.name: field for field in (*INCIDENTAL_FIELDS, *extra)}.values())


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
        raise InputError(f"{table.place(row)}: this depth is given twice: keep one")
    # A table may start near the surface, so its deepest row is the one that shows its unit.
    log = RowLog((1,))
    refuse_wrong_units({"cover_mm": cover_mm[-1:]}, log, table.units, table.assumed)
    if log.refused[0]:
        raise InputError(f"{table.place(order[-1])}: {log.text[0]}")
    try:
        return CoverTable(cover_mm=tuple(cover_mm.tolist()), factor=tuple(factor.tolist()))
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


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
                remedies=[column_remedy(_LOCATION, "")],
            )
        ]
    return [
        Message(
            f"Column {header!r} was not read, so every pipe is taken as rural. "
            "If it is the location, point to it.",
            kind="ignored",
            field="location",
            remedies=[column_remedy(_LOCATION, header)],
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
