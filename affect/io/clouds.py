"""Reading clouds, and the places that people start from."""

from collections.abc import Iterator
from dataclasses import replace
from typing import TypeVar, Unpack

from affect.common.errors import Message, message_of
from affect.common.table import Table
from affect.common.units import CONCENTRATION_PERCENT, LENGTH_M, TEMPERATURE_C, TIME_S
from affect.consequences.toxic.clouds import Cloud, CloudGrid
from affect.io.pipe_fields import ID_FIELD
from affect.io.placing import placed_notes, placing_errors
from affect.io.reading.fields import Field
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
    return replace(table, notes=placed_notes(table))


def _cloud(kind: type[_Cloud], table: Table) -> _Cloud:
    table.raise_if_refused()
    notes = tuple(map(as_note, (*map(message_of, table.notes), *_doubts(table))))
    with placing_errors(table):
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
