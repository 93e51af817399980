"""Reading clouds, the winds that turn them, and the places that people start from."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar, Unpack

import numpy as np

from affect.common.errors import InputError, Message, message_of
from affect.common.table import Table
from affect.common.units import (
    CONCENTRATION_PERCENT,
    FRACTION,
    LENGTH_M,
    TEMPERATURE_C,
    TIME_S,
    Quantity,
    Unit,
)
from affect.consequences.toxic.clouds import Cloud, CloudGrid
from affect.io.pipe_doubts import with_own_columns_kept
from affect.io.pipe_fields import ID_FIELD
from affect.io.reading.fields import Field, column_remedy
from affect.io.reading.findings import as_note
from affect.io.reading.mapping import ReadOptions, lists_read_options
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table

_Cloud = TypeVar("_Cloud", Cloud, CloudGrid)

_TIME = Field("time_s", TIME_S, ("t", "elapsed time", "time after release"), required=True)
_MEAN = Field(
    "co2_percent",
    CONCENTRATION_PERCENT,
    ("concentration", "conc", "co2 concentration", "co2 mean", "mean co2", "c mean"),
    required=True,
    no_unit="refuse",
)
_EQUIVALENT = Field(
    "co2_equivalent_percent",
    CONCENTRATION_PERCENT,
    ("equivalent", "equivalent concentration", "equivalent co2", "co2 equiv", "co2 eq", "c equiv"),
    no_unit="refuse",
)
_TEMPERATURES = ("temp", "air temperature", "cloud temperature", "outside temperature")
_POSITION = (
    Field("x_m", LENGTH_M, ("downwind", "downwind distance"), required=True),
    Field("y_m", LENGTH_M, ("crosswind", "crosswind distance"), required=True),
)
CLOUD_FIELDS = (
    Field("distance_m", LENGTH_M, ("downwind", "downwind distance", "distance downwind")),
    _TIME,
    _MEAN,
    _EQUIVALENT,
    Field("temperature_c", TEMPERATURE_C, _TEMPERATURES, required=True),
)
GRID_FIELDS = (
    *_POSITION,
    _TIME,
    _MEAN,
    _EQUIVALENT,
    Field("temperature_c", TEMPERATURE_C, _TEMPERATURES),
)

_COMPASS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_TOWARDS = ("to", "toward", "towards")
_ANGLES = (
    Unit("", spellings=("deg", "degree", "degrees", "°")),
    Unit("rad", 180 / np.pi, spellings=("radian", "radians")),
    Unit("sectors", spellings=("sector", "sector number")),
)
_DIRECTION_DEG = Quantity(
    "direction",
    (
        *_ANGLES,
        *(
            Unit(
                f"{unit.symbol or 'deg'} to",
                unit.scale,
                180,
                tuple(name + to for name in (unit.symbol, *unit.spellings) for to in _TOWARDS),
            )
            for unit in _ANGLES
        ),
    ),
    _TOWARDS,
    named=tuple((name, 22.5 * at) for at, name in enumerate(_COMPASS.split())),
)
_DIRECTIONS = (
    "from",
    "wind from",
    "direction",
    "direction from",
    "wind direction",
    "wind direction from",
)
_DIRECTION = Field("from_deg", _DIRECTION_DEG, _DIRECTIONS, required=True)
_ROSE_FIELDS = (
    _DIRECTION,
    Field("probability", FRACTION, ("frequency", "share", "time"), required=True),
)


@lists_read_options
def read_cloud(source: Source, **options: Unpack[ReadOptions]) -> Cloud:
    """Read a toxic cloud's concentration and temperature against time.

    The file has ``time_s``, ``co2_percent`` and ``temperature_c``, in any units that the headers
    give. ``distance_m`` and ``co2_equivalent_percent`` are optional. One bad row raises
    :class:`InputError`.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    columns, mapping, sheet, decimal, encoding, progress
        As for :func:`read_pipes`.

    Returns
    -------
    Cloud
        The cloud, for :func:`shelter_dose`.

    Examples
    --------
    >>> import affect
    >>> len(read_cloud(affect.example_path("synthetic-cloud")).records())
    8
    """
    return _cloud(Cloud, read_table(source, CLOUD_FIELDS, **options))


@lists_read_options
def read_cloud_grid(source: Source, **options: Unpack[ReadOptions]) -> CloudGrid:
    """Read a toxic cloud's concentration on a grid, with a row for each point and time.

    The file has ``x_m``, ``y_m``, ``time_s`` and ``co2_percent``, in any units that the headers
    give. ``temperature_c`` and ``co2_equivalent_percent`` are optional. One bad row raises
    :class:`InputError`.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    columns, mapping, sheet, decimal, encoding, progress
        As for :func:`read_pipes`.

    Returns
    -------
    CloudGrid
        The cloud, for :func:`escape_dose`.
    """
    return _cloud(CloudGrid, read_table(source, GRID_FIELDS, **options))


@lists_read_options
def read_starts(source: Source, **options: Unpack[ReadOptions]) -> Table:
    """Read the places where people are, for the ``starts`` of :func:`escape_dose`.

    The file has ``x_m`` and ``y_m``, in any unit that the headers give, and perhaps ``id``. One bad
    row raises :class:`InputError`.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    columns, mapping, sheet, decimal, encoding, progress
        As for :func:`read_pipes`.

    Returns
    -------
    Table
        The places in metres, as in ``starts["x_m"]``.
    """
    table = read_table(source, [ID_FIELD, *_POSITION], **options)
    table.raise_if_refused()
    return with_own_columns_kept(table).as_side_table()


def rose_table(source: Source, **options: Unpack[ReadOptions]) -> Table:
    """A wind rose's table, with each ``from_deg`` in degrees, whichever way it was given."""
    table = read_table(source, _ROSE_FIELDS, **options)
    table.raise_if_refused()
    header, degrees = table.headers["from_deg"], table["from_deg"]
    unit = table.unit_uses["from_deg"][0].unit
    typed = np.unique(degrees - unit.offset)
    are_sectors = typed[0] in (0, 1) and np.all(np.diff(typed) == 1)
    if unit.symbol.startswith("sectors"):
        if not are_sectors:
            sentence = "number the sectors from 0 or 1, and give a row for each"
            raise InputError(sentence, field="from_deg").at(table.source)
        degrees = (degrees - degrees.min()) * 360 / typed.size + unit.offset
    elif (
        typed.size > 2
        and (are_sectors or typed[-1] < 6.3)
        and not table.decisions["from_deg"].given_unit
    ):
        what = "sectors, numbered clockwise from one centred on north" if are_sectors else "radians"
        problem = Message(
            f"column {header!r} spans too little for degrees. If it has {what}, give that unit",
            kind="unit",
            field="from_deg",
            remedies=[column_remedy(_DIRECTION, header, "sectors" if are_sectors else "rad")],
        )
        table.with_problem(problem).raise_if_unclear()
    notes = [note for note in map(message_of, table.notes) if note.field != "columns"]
    if unit.offset:
        sentence = f"Column {header!r} is read as where the wind blows to, and is turned by 180°."
        notes.append(Message(sentence, kind="assumed", field="from_deg", warning=True))
    values = table.values | {"from_deg": degrees % 360 if unit.offset else degrees}
    return replace(table, values=values, notes=tuple(notes)).as_side_table()


def _cloud(kind: type[_Cloud], table: Table) -> _Cloud:
    table.raise_if_refused()
    notes = tuple(map(as_note, (*map(message_of, table.notes), *_doubts(table))))
    with table.placing_errors():
        return kind(**{name: table[name] for name in table.headers}, notes=notes, table=table)


def _doubts(table: Table) -> Iterator[Message]:
    """Slips in a header that would make the dose far too low."""
    header, unit = table.headers[_MEAN.name], table.units.get(_MEAN.name)
    highest_percent = table[_MEAN.name].max()
    if unit is CONCENTRATION_PERCENT.unit and 0 < highest_percent <= 1:
        yield Message(
            f"Column {header!r} was read as percent, and never exceeds 1%. "
            "If it holds volume fractions, name it co2_fraction.",
            kind="unit",
            field=_MEAN.name,
        )
    elif 0 < highest_percent <= 0.01:
        yield Message(
            f"Column {header!r} never exceeds 100 ppm, as it was read: check its unit.",
            kind="unit",
            field=_MEAN.name,
        )
    unread = [repr(name) for name in table.typed if name not in table.headers.values()]
    if unread and _EQUIVALENT.name not in table:
        yield Message(
            f"Not read: {', '.join(unread)}. An equivalent concentration would set the dose, "
            "if headed co2_equivalent_percent.",
            kind="ignored",
            field=_EQUIVALENT.name,
        )
