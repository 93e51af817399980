"""Routes, the people near them, and wind roses."""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from typing import Any, Unpack

import numpy as np

from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    ambiguous_error,
    message_of,
    missing_error,
)
from affect.common.table import Table
from affect.common.units import FRACTION, NUMBER, Quantity, Unit, folded
from affect.io.gis.cut_names import cut_name_notes, restore_names
from affect.io.gis.layer import Layer
from affect.io.gis.reading import read_layer
from affect.io.pipe_fields import ID_FIELD, PIPE_FIELDS
from affect.io.pipe_values import Typed
from affect.io.pipes import read_pipes
from affect.io.placing import placing_errors
from affect.io.rates import RATE_FIELDS
from affect.io.reading.fields import Field
from affect.io.reading.mapping import Choices, MappingLike, ReadOptions, lists_read_options
from affect.io.reading.names import recognised
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.risk.route import People, Route, WindRose
from affect.risk.route.features import LINES, POINTS, POLYGONS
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
_AREAS_PER_KM2 = {"km2|sq km": 1, "ha|hectare": 100, "m2|sq m": 1e6, "acre": 1e6 / 4046.8564224}
_DENSITY = Quantity(
    "density",
    tuple(
        Unit(
            f"per {areas.split('|')[0]}",
            scale,
            spellings=tuple(
                f"{start} {area}"
                for area in areas.split("|")
                for start in ("per", "people per", "")
            ),
        )
        for areas, scale in _AREAS_PER_KM2.items()
    ),
)
_PEOPLE_FIELDS = (
    ID_FIELD,
    Field("people", NUMBER, (*_WHO, "inhabitants")),
    *(
        Field(
            period,
            NUMBER,
            tuple(
                name
                for when in (period, f"{period}time")
                for who in _WHO
                for name in (when, f"{who} {when}", f"{when} {who}")
            ),
        )
        for period in ("day", "night")
    ),
    Field(
        "density_per_km2",
        _DENSITY,
        ("dens", *(f"{who} density" for who in _WHO)),
        no_unit="refuse",
    ),
)
_POINTS_OF_THE_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_COMPASS = {name: 22.5 * at for at, name in enumerate(_POINTS_OF_THE_COMPASS.split())}
_ROSE_FIELDS = (
    Field(
        "from_deg",
        None,
        ("from", "wind from", "wind from deg", "direction", "direction deg", "wind direction"),
        required=True,
    ),
    Field("probability", FRACTION, ("frequency", "share", "time"), required=True),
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
        Which layer of a GeoPackage, or folder of KML. By default, every folder with lines.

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
    outranks a density. A place with no count or no geometry is refused, and the rest are kept.

    Parameters
    ----------
    path
        A local GeoJSON, GeoPackage, shapefile, KML or KMZ file.
    crs
        The coordinate system, such as ``"EPSG:27700"``, whatever the file says.
    layer
        Which layer of a GeoPackage, or folder of KML.
    decimal
        ``"point"`` or ``"comma"``, for numbers that are stored as text.
    default_crs
        The coordinate system to use if the file names none, or claims degrees and has metres.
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
    found = read_layer(path, kinds, layer=layer, crs=crs, default_crs=default_crs)
    table = read_table(
        found.table(source), _PEOPLE_FIELDS, columns=columns, mapping=mapping, decimal=decimal
    )
    _check_whole(table, found)
    counts = {field.name: table[field.name] for field in _PEOPLE_FIELDS[1:]}
    if not any(name in table for name in counts):
        raise missing_error(
            f"{source}: no column gives people or a density, and no occupancy is assumed. Add one, "
            "or point to it",
            "people",
            Remedy("columns", {"people": "HEADER"}),
            Remedy("columns", {"density": "HEADER:per km2"}),
        )
    cut = list(cut_name_notes(found, table, _PEOPLE_FIELDS, {}, chosen=bool(columns or mapping)))
    with _naming(source):
        people = People(
            found.shapes,
            **counts,
            crs=found.crs,
            names=table["id"],
            source=source,
            notes=_placed(source, [*found.notes, *cut, *table.notes]),
            refusals=found.refusals(table.refusals),
        )
    _keep_source(people, found, table)
    return people


@lists_read_options
def read_wind_rose(source: Source, **options: Unpack[ReadOptions]) -> WindRose:
    """Read ``from_deg``, where the wind comes from, and its ``probability``, from a table.

    A direction is in degrees clockwise from north, or a point of the compass. One bad row raises.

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
    table = read_table(source, _ROSE_FIELDS, **options)
    table.raise_if_refused()
    degrees = []
    for row, text in enumerate(table["from_deg"].tolist()):
        try:
            known = _COMPASS.get(folded(text))
            degrees.append(float(text.rstrip("° ").replace(",", ".")) if known is None else known)
        except ValueError:
            problem = f"{text!r} is not a direction: give degrees, or a point such as SW"
            raise InputError(problem, field="from_deg").at(table.place(row)) from None
    with placing_errors(table):
        return WindRose(degrees, table["probability"])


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
