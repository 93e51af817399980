"""Routes, the people near them, and wind roses."""

from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from typing import Any

import numpy as np

from affect.common.errors import InputError, Message, Remedy, message_of
from affect.common.table import Table
from affect.common.units import FRACTION, NUMBER, Quantity, Unit, folded
from affect.io.gis.layer import Layer
from affect.io.gis.reading import read_layer
from affect.io.pipe_fields import ID_FIELD
from affect.io.pipe_values import Typed
from affect.io.pipes import read_pipes
from affect.io.placing import placing_errors
from affect.io.rates import RATE_FIELDS
from affect.io.reading.fields import Field
from affect.io.reading.headers import Choices
from affect.io.reading.mapping import MappingLike
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.risk.route import People, Route, WindRose
from affect.risk.route.features import LINES, POINTS, POLYGONS
from affect.risk.route.route import STAND_IN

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
_PROTECTION_WAS_CUT = Message(
    "Column 'protection' is read as protection_factor: a shapefile cuts names to ten letters.",
    kind="assumed",
    field="protection_factor",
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
    fill, columns, mapping, decimal
        As for :func:`read_pipes`. A file that describes no pipe at all will do for your own rates
        and harm tables.
    rates
        Read ``rupture_per_km_yr`` and so on too, for ``route_risk(route, people, "file")``.
    crs
        The coordinate system, such as ``"EPSG:27700"``, if the file names none or a wrong one.
    layer
        Which layer of a GeoPackage, or folder of KML. By default, every folder with lines.

    Examples
    --------
    >>> import affect
    >>> read_route(affect.example_path("synthetic-route")).names.tolist()
    ['west fields', 'village', 'east fields']
    """
    found, source = read_layer(path, LINES, layer=layer, crs=crs), str(path)
    restored = source.casefold().endswith(".shp") and _restore_protection(found)
    options: dict[str, Any] = {"columns": columns, "mapping": mapping, "decimal": decimal}
    options["extra"] = RATE_FIELDS if rates else ()
    lacking = None
    try:
        pipes = read_pipes(found.table(source), fill=fill, **options)
    except InputError as error:
        if error.kind != "missing" or fill:
            raise
        lacking, pipes = (
            message_of(error),
            read_pipes(found.table(source), fixed=STAND_IN, **options),
        )
    _check_whole(pipes.table, found)
    said = [*found.notes, *(() if lacking else pipes.table.notes)]
    if restored and "protection_factor" in pipes.table:
        said.append(_PROTECTION_WAS_CUT)
    notes = _placed(source, said)
    with _naming(source):
        route = Route(
            found.shapes, pipes, crs=found.crs, names=pipes.table["id"], source=source, notes=notes
        )
    return route if lacking is None else route.lacking_pipe(lacking, pipes)


def read_people(
    path: str | PathLike[str],
    *,
    crs: Any = None,
    default_crs: Any = None,
    layer: str | None = None,
    columns: Choices | None = None,
    decimal: str | None = None,
) -> People:
    """Read points or polygons with ``people``, ``day`` and ``night``, or a density.

    A density's header gives its unit, as in ``density_per_km2`` or ``density_per_ha``. A count
    outranks a density. The formats are those of :func:`read_route`.

    Parameters
    ----------
    path, crs, layer, decimal
        As for :func:`read_route`.
    default_crs
        The coordinate system to use if the file names none, or claims degrees and has metres.
    columns
        Headers for some fields, as in ``{"people": "RES_POP", "density": "DENS:per ha"}``.
    """
    source, kinds = str(path), (*POINTS, *POLYGONS)
    found = read_layer(path, kinds, layer=layer, crs=crs, default_crs=default_crs)
    table = read_table(found.table(source), _PEOPLE_FIELDS, columns=columns, decimal=decimal)
    _check_whole(table, found)
    counts = {field.name: table[field.name] for field in _PEOPLE_FIELDS[1:]}
    if not any(name in table for name in counts):
        raise InputError(
            f"{source}: no column gives people or a density, and no occupancy is assumed. Add one, "
            "or point to it",
            kind="missing",
            field="people",
            remedies=[Remedy("columns", {"people": "HEADER"})],
        )
    with _naming(source):
        return People(
            found.shapes,
            **counts,
            crs=found.crs,
            names=table["id"],
            source=source,
            notes=_placed(source, [*found.notes, *table.notes]),
            refusals=table.refusals,
        )


def read_wind_rose(source: Source, *, columns: Choices | None = None) -> WindRose:
    """Read ``from_deg``, where the wind comes from, and its ``probability``, from a table.

    A direction is in degrees clockwise from north, or a point of the compass. One bad row raises.

    >>> from io import StringIO
    >>> read_wind_rose(StringIO("From,Frequency (%)\\nSW,70\\n45,30")).from_deg.tolist()
    [225.0, 45.0]
    """
    table = read_table(source, _ROSE_FIELDS, columns=columns)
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


def _restore_protection(layer: Layer) -> bool:
    """A shapefile's ``protection`` is the factor if it holds fractions. Text may mean cathodic."""
    values = [row["protection"] for row in layer.rows if row.get("protection") is not None]
    if not values or not all(isinstance(value, float) and 0 < value <= 1 for value in values):
        return False
    for row in layer.rows:
        row["protection_factor"] = row["protection"]
    return True


def _check_whole(table: Table, layer: Layer) -> None:
    """The table reader leaves out rows such as totals, which would put the others out of step."""
    if len(table) != len(layer.rows):
        number = np.setdiff1d(np.arange(1, len(layer.rows) + 1), table.lines)[0]
        raise InputError(
            f"{table.source}, feature {number}: its attributes read as a heading or a total. "
            "Rename it, or delete it",
            kind="ambiguous",
            field="id",
        )


def _placed(source: str, notes: list[str]) -> list[Message]:
    return [message_of(note).saying(f"{source}: {note}") for note in notes]


@contextmanager
def _naming(source: str) -> Iterator[None]:
    """An error about the coordinates does not know which file they came from."""
    try:
        yield
    except InputError as error:
        raise error.at(source) if error.field == "crs" else error from None
