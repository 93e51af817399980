"""Routes, the people near them, and wind roses."""

import hashlib
import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from itertools import product
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    ambiguous_error,
    message_of,
    missing_error,
)
from affect.common.numerals import read_number
from affect.common.table import Table
from affect.common.units import COUNT, Quantity, Unit, folded
from affect.io.clouds import rose_table
from affect.io.gis.cut_names import cut_density_notes, cut_name_notes, restore_names
from affect.io.gis.layer import NUMBER, Layer
from affect.io.gis.reading import is_table, read_layer, with_crs
from affect.io.pipe_fields import ID_FIELD, PIPE_FIELDS
from affect.io.pipe_values import Typed
from affect.io.pipes import read_pipes
from affect.io.rates import RATE_FIELDS
from affect.io.reading.fields import Field
from affect.io.reading.mapping import (
    Choices,
    MappingLike,
    ReadOptions,
    as_mapping,
    lists_read_options,
)
from affect.io.reading.names import recognised
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.risk.route import People, Route, WindRose
from affect.risk.route.features import LINES, POINTS, POLYGONS, some
from affect.risk.route.libraries import require_libraries, shapely
from affect.risk.route.projection import DEGREES, coordinate_system, fits
from affect.risk.route.route import STAND_IN

_NEEDED = [field for field in PIPE_FIELDS if field.name in STAND_IN]
_NO_PIPE = Message(
    "its lines describe no pipe, which a model of frequency or fire needs. Add columns such as "
    "diameter_mm, point to them, or give one pipe for the whole route",
    kind="missing",
    field="pipe",
    remedies=[
        Remedy("fill", {"diameter": "MM", "wall": "MM", "pressure": "BARG", "grade": "NAME"})
    ],
)
_WHO = ("people", "population", "pop", "persons", "occupants", "occupancy", "residents")
_AREAS_PER_KM2 = {
    "km2|sq km|square km": 1,
    "ha|hectare": 100,
    "m2|sq m": 1e6,
    "acre": 1e6 / 4046.8564224,
    "mi2|sq mi|sq mile|square mile": 1 / 1.609344**2,
}
# A header such as POP_SQMI is both a name of the density and its unit.
_DENSITY = Quantity(
    "density",
    tuple(
        Unit(
            f"per {areas.split('|')[0]}",
            scale,
            spellings=tuple(
                f"{who} {per} {area}".strip()
                for area, per, who in product(areas.split("|"), ("per", ""), ("", *_WHO))
            ),
        )
        for areas, scale in _AREAS_PER_KM2.items()
    ),
)
_PER_AREA = tuple(name for u in _DENSITY.units for name in u.spellings if name.startswith(_WHO))
_COUNT_FIELDS = (
    Field("people", COUNT, (*_WHO, "inhabitants")),
    *(
        Field(
            period,
            COUNT,
            tuple(
                name
                for when, who in product((period, f"{period}time"), _WHO)
                for name in (when, f"{who} {when}", f"{when} {who}")
            ),
        )
        for period in ("day", "night")
    ),
    Field(
        "density_per_km2",
        _DENSITY,
        ("dens", *(f"{who} density" for who in _WHO), *_PER_AREA),
        no_unit="refuse",
    ),
)
_PEOPLE_FIELDS = (ID_FIELD, *_COUNT_FIELDS)
# Parts of a header that suggest people, and whole words that rule a count out.
_LIKE_PEOPLE = re.compile(
    r"pop|people|person|occup|resid|inhab|(?<!net)work|staff|employ|jobs|pupil|student|child|adult|visit"
    r"|guest|patient|beds|capacity|customer|crowd|day|night"
)
_NOT_A_COUNT = re.compile(
    r"(?<!per )\b((object|[fgou])?id|code|ref|zip|postcode|year|month|date|[xyzm]|lon|longitude"
    r"|lat|latitude|easting|northing|area|leng|length|perimeter|height|elevation|altitude)\b"
)
_COORDINATE = Quantity(
    "coordinate", (Unit(""), Unit("m"), Unit("deg", spellings=("degrees", "dd")))
)
_AXES = {
    ("easting", "northing"): (("east", "eastings"), ("north", "northings")),
    ("x", "y"): (("x coord", "point x"), ("y coord", "point y")),
    ("longitude", "latitude"): (("lon", "long", "lng"), ("lat",)),
}
_PLACE_FIELDS = tuple(
    Field(name, _COORDINATE, aliases)
    for names, others in _AXES.items()
    for name, aliases in zip(names, others, strict=True)
)


def read_route(
    path: str | PathLike[str],
    *,
    fill: Typed | None = None,
    rates: bool = False,
    crs: Any = None,
    layer: str | None = None,
    columns: Choices | None = None,
    mapping: MappingLike | None = None,
    decimal: str | None = None,
) -> Route:
    """Read a pipeline's route from GeoJSON, a GeoPackage, a shapefile, KML or KMZ.

    Each line is a segment, and its attributes are read as a row of :func:`read_pipes`. Lengths come
    from the geometry. A bad feature is refused, and a fault in the whole file raises.

    Parameters
    ----------
    path
        A local file.
    fill
        Values for the segments that lack them, such as ``{"grade": "X60"}``. A file that describes
        no pipe at all needs none if you bring your own rates and harm tables.
    columns, mapping, decimal
        Which column holds each field, a saved mapping, and the decimal mark of values that are
        text, as for :func:`read_pipes`.
    rates
        Read ``rupture_per_km_yr`` and so on too, for ``route_risk(route, people, "file")``.
    crs
        The coordinate system, such as ``"EPSG:27700"``, if the file names none or a wrong one.
    layer
        Which layer of a GeoPackage, or folder of KML with those inside it. By default, every
        folder with lines.

    Returns
    -------
    Route
        The segments in order of chainage, with notes on gaps, branches and duplicates.

    Examples
    --------
    >>> import affect
    >>> read_route(affect.example_path("synthetic-route")).names.tolist()
    ['west fields', 'village', 'east fields']
    """
    found, source = read_layer(path, LINES, layer=layer, crs=crs), str(path)
    options: dict[str, Any] = {"columns": columns, "mapping": mapping, "decimal": decimal}
    options["extra"] = RATE_FIELDS if rates else ()
    restored, lacking = restore_names(found, PIPE_FIELDS), None
    try:
        pipes = read_pipes(found.table(source), fill=fill, **options)
    except InputError as error:
        if error.kind != "missing" or fill:
            raise
        pipes = read_pipes(found.table(source), fixed=STAND_IN, **options)
        has_part = any(recognised(f, 0, h) for f in _NEEDED for h in found.rows[0])
        lacking = message_of(error) if has_part else _NO_PIPE.saying(f"{source}: {_NO_PIPE}")
    _check_whole(pipes.table, found)
    if rates and not any(field.name in pipes.table for field in RATE_FIELDS):
        raise missing_error(
            f"{source}: no column gives a rate. Name one rupture_per_km_yr, or point to it",
            "frequencies",
            Remedy("columns", {"rupture": "HEADER:per km yr"}),
        )
    chosen = bool(columns or mapping or lacking)
    cut = cut_name_notes(found, pipes.table, PIPE_FIELDS, restored, chosen=chosen)
    notes = _placed(source, [*found.notes, *cut, *(() if lacking else pipes.table.notes)])
    with _naming(source):
        route = Route(
            found.shapes,
            pipes,
            crs=found.crs,
            names=pipes.table["id"],
            source=source,
            notes=notes,
            refusals=found.refusals(),
        )
    _keep_source(route, found, pipes.table)
    return route if lacking is None else route._lacking_pipe(lacking, pipes)


def read_people(
    path: str | PathLike[str],
    *,
    crs: Any = None,
    default_crs: Any = None,
    layer: str | None = None,
    columns: Choices | None = None,
    mapping: MappingLike | None = None,
    decimal: str | None = None,
) -> People:
    """Read points or polygons with ``people``, ``day`` and ``night``, or a density.

    A density's header gives its unit, as in ``density_per_km2`` or ``density_per_ha``. A count
    outranks a density, unless it is 0. A place with no count or no geometry is refused.

    A plain table will do for points. Its ``longitude`` and ``latitude`` are in WGS 84, and so are
    ``x`` and ``y`` if they can be. For ``easting`` and ``northing``, give the ``crs``.

    Parameters
    ----------
    path
        A local GeoJSON, GeoPackage, shapefile, KML or KMZ file, or a table such as CSV or Excel.
    crs
        The coordinate system, such as ``"EPSG:27700"``, whatever the file says.
    layer
        Which layer of a GeoPackage, folder of KML, or sheet of a workbook.
    decimal
        ``"point"`` or ``"comma"``, for numbers that are stored as text.
    default_crs
        The coordinate system to use if the file names none, or claims degrees and has metres. It
        is not used for a table's longitude and latitude.
    columns
        Headers for some fields, as in ``{"people": "RES_POP", "density": "DENS:per ha"}``.
    mapping
        A :class:`ColumnMapping` or its file, as for :func:`read_pipes`.

    Returns
    -------
    People
        The places, with the number at each by day and by night.

    Examples
    --------
    >>> import affect
    >>> read_people(affect.example_path("synthetic-village")).names.size
    82
    """
    source, kinds = str(path), (*POINTS, *POLYGONS)
    options: dict[str, Any] = {"columns": columns, "mapping": mapping, "decimal": decimal}
    if is_table(path):
        table = read_table(path, (*_PEOPLE_FIELDS, *_PLACE_FIELDS), sheet=layer, **options)
        found = _points(table, crs, default_crs)
    else:
        found = read_layer(path, kinds, layer=layer, crs=crs, default_crs=default_crs)
        table = read_table(found.table(source), _PEOPLE_FIELDS, **options)
        _check_whole(table, found)
    counts = {field.name: table[field.name] for field in _COUNT_FIELDS if field.name in table}
    notes = [*found.notes, *table.notes]
    chosen = _pointed_to(columns, mapping)
    if _is_a_date(table) and "day" not in chosen:
        del counts["day"]
        sentence = f"Column {table.headers['day']!r} looks like part of a date, and is not read."
        remedy = Remedy("columns", {"day": table.headers["day"]})
        notes.append(Message(sentence, kind="ignored", field="day", remedies=[remedy]))
    if not counts:
        raise missing_error(
            f"{source}: no column gives people or a density, and no occupancy is assumed. Add one, "
            "or point to it",
            "people",
            Remedy("columns", {"people": "HEADER"}),
            Remedy("columns", {"density": "HEADER:per km2"}),
        )
    notes += cut_name_notes(found, table, _PEOPLE_FIELDS, {}, chosen=bool(columns or mapping))
    used = _used_counts(counts)
    doubted = [name for name in used if name not in {*chosen, "density_per_km2"}]
    notes += [*cut_density_notes(found, table, doubted), *_on_unread(table)]
    notes.append(_on_columns(table, used))
    lines = (f"{table.line_word} {line}" for line in table.lines.tolist())
    with _naming(source):
        people = People(
            found.shapes,
            **counts,
            crs=found.crs,
            names=[name or line for name, line in zip(table["id"].tolist(), lines, strict=True)],
            source=source,
            notes=_placed(source, notes),
            refusals=found.refusals(table.refusals),
        )
    _keep_source(people, found, table)
    return people


@lists_read_options
def read_wind_rose(source: Source, **options: Unpack[ReadOptions]) -> WindRose:
    """Read ``from_deg``, where the wind comes from, and its ``probability``, from a table.

    A direction is in degrees clockwise from north, or a point of the compass. The units rad and
    sectors may be given, and a header that says "to" is turned by 180°. One bad row raises.

    Parameters
    ----------
    source
        The path of a CSV, Excel or JSON table, or an open file.
    columns
        Headers for the two fields, as in ``{"from_deg": "Sector", "probability": "Hours:%"}``.
    mapping, sheet, decimal, encoding, progress
        As for :func:`read_pipes`.

    Returns
    -------
    WindRose
        To give as the ``wind_rose`` of :func:`route_risk`.

    Examples
    --------
    >>> from io import StringIO
    >>> read_wind_rose(StringIO("From,Frequency (%)\\nSW,70\\n45,30")).from_deg.tolist()
    [225.0, 45.0]
    """
    table = rose_table(source, **options)
    with table.placing_errors():
        rose = WindRose(table["from_deg"], table["probability"], notes=table.notes)
    vars(rose).update(_table=replace(table, notes=()))
    return rose


def _points(table: Table, crs: Any, default_crs: Any) -> Layer:
    """A table's rows as points. Longitude and latitude are preferred, unless a system is given."""
    require_libraries()
    pairs = [names for names in _AXES if all(name in table for name in names)]
    if not pairs:
        raise missing_error(
            f"{table.source}: it is not a GIS file, and no two columns give its places. Add "
            "longitude and latitude, or x and y, or point to them",
            "geometry",
            Remedy("columns", {"x": "HEADER", "y": "HEADER"}),
        )
    x, y = pairs[0] if crs is not None and coordinate_system(crs).is_projected else pairs[-1]
    shapes = shapely.points(table[x], table[y])
    shapes[np.isnan(table[x] + table[y])] = None
    guessed = x == "x" and crs is None and fits(shapes, coordinate_system(DEGREES))
    doubted = False
    if crs is None and (guessed or x == "longitude"):
        crs, other = DEGREES, coordinate_system(default_crs or DEGREES)
        doubted = guessed or (other.is_geographic and not other.name.startswith("WGS 84"))
    blank = Message("it has no coordinates: give them, or delete the row", kind="missing", field=x)
    faults = dict.fromkeys(
        np.flatnonzero(shapely.is_missing(shapes) & (table.refusals == "")).tolist(), blank
    )
    source = Path(table.path or table.source)
    with _naming(table.source):
        layer = Layer(table.sheet or source.stem, shapes, [], None, files=(source,), faults=faults)
        layer = with_crs(layer, crs, default_crs)
    sentence = (
        f"Columns {table.headers[x]!r} and {table.headers[y]!r} give the places, in "
        f"{layer.crs.name}."
    )
    remedies = [Remedy("crs", "EPSG:CODE")] if doubted else []
    note = Message(sentence, kind="assumed", field="crs", remedies=remedies, warning=doubted)
    return replace(layer, notes=(*layer.notes, note))


def _is_a_date(table: Table) -> bool:
    """Whether the column taken for the day's people is the day of the month, as in a survey."""
    if folded(table.headers.get("day", "")) != "day" or "night" in table:
        return False
    days = table["day"][~np.isnan(table["day"])]
    has_rest = not {"month", "year"}.isdisjoint(map(folded, table.typed))
    return has_rest and bool(np.isin(days, range(1, 32)).all())


def _pointed_to(columns: Choices | None, mapping: MappingLike | None) -> set[str]:
    """The fields whose columns the user has named."""
    named = [*(columns or ()), *as_mapping(mapping).columns]
    return {folded(choice.partition("=")[0]) for choice in named}


def _used_counts(counts: Mapping[str, FloatArray]) -> list[str]:
    """The fields that give some place its people. Day and night outrank a count, then a density."""
    blank = np.full_like(next(iter(counts.values())), np.nan)
    periods = np.array([counts.get("day", blank), counts.get("night", blank)])
    lacking = np.isnan(periods).any(axis=0) | (periods == 0).all(axis=0)
    needed = {"people": lacking, "density_per_km2": lacking & ~(counts.get("people", blank) > 0)}
    return [name for name in counts if np.any(needed.get(name, True))]


def _on_unread(table: Table) -> Iterator[Message]:
    """Name the unread columns that could be counts, with a warning if a name suggests people."""
    read = {NUMBER, "label", *table.headers.values()}
    unread = [h for h, cells in table.typed.items() if h not in read and _could_count(h, cells)]
    likely = [header for header in unread if _LIKE_PEOPLE.search(header.lower())]
    for headers in filter(None, (likely, [header for header in unread if header not in likely])):
        listed = some([f"{header!r:.40}" for header in headers]).replace(";", ",")
        yield Message(
            f"Columns of numbers were not read: {listed}. If they count more people, add them "
            "to the people, or to day and night.",
            kind="ignored",
            field="people",
            label=f"not read: {listed}",
            warning=headers is likely,
        )


def _could_count(header: str, cells: Any) -> bool:
    """Whether a column has numbers, not all 0 and none below it, and is no code, place or size."""
    words = re.sub(r"[\W_]+|(?<=[a-z])(?=[A-Z])", " ", header).lower()
    if _NOT_A_COUNT.search(words):
        return False
    numbers = [text for text in set(map(str, cells.tolist())) if read_number(text.strip())]
    return any(text.strip("0., ") for text in numbers) and not any("-" in n[:1] for n in numbers)


def _on_columns(table: Table, counts: list[str]) -> Message:
    """Say which columns gave the people. One period's column alone is unusual, so it stands out."""
    used = ", ".join(f"{table.headers[name]!r} ({name.split('_')[0]})" for name in counts)
    return Message(
        f"The people are from the column{'s' if len(counts) > 1 else ''} {used}.",
        field="people",
        label=f"people from {', '.join(repr(table.headers[name]) for name in counts)}",
        warning=("day" in counts) != ("night" in counts),
    )


def _check_whole(table: Table, layer: Layer) -> None:
    """The table reader leaves out rows such as totals, which would put the others out of step."""
    if len(table) != len(layer.rows):
        number = np.setdiff1d(np.arange(1, len(layer.rows) + 1), table.lines)[0]
        raise ambiguous_error(
            f"{table.source}, feature {number}: its attributes read as a heading or a total. "
            "Rename it, or delete it",
            "id",
        )


def _keep_source(features: Route | People, layer: Layer, table: Table) -> None:
    """Tell features how they were read, for the record. They have the table's notes already."""
    with layer.files[0].open("rb") as file:
        sha256 = hashlib.file_digest(file, "sha256").hexdigest()
    sheet = None if layer.name == layer.files[0].stem else layer.name
    features._files = layer.files
    features._table = replace(table, path=layer.files[0], sha256=sha256, sheet=sheet, notes=())


def _placed(source: str, notes: list[str]) -> list[Message]:
    return [message_of(note).saying(f"{source}: {note}") for note in notes if note]


@contextmanager
def _naming(source: str) -> Iterator[None]:
    """Add the file's name to an error about its coordinate system."""
    try:
        yield
    except InputError as error:
        raise error.at(source) if error.field == "crs" else error from None
