"""Reading clouds, and the places that people start from."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from affect.arrays import FloatArray
from affect.consequences.clouds import Cloud, CloudGrid, RowError
from affect.errors import InputError
from affect.io.fields import Field
from affect.io.sources import Source
from affect.io.table import Table, read_table
from affect.io.units import CONCENTRATION_PERCENT, LENGTH_M, TEMPERATURE_C, TIME_S
from affect.notes import Note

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
    ("equivalent", "equivalent concentration", "equivalent co2", "co2 equiv", "c equiv"),
    no_unit="refuse",
)
_TEMPERATURES = ("temp", "air temperature", "cloud temperature", "outside temperature")
_POSITION = (
    Field("x_m", LENGTH_M, ("downwind", "downwind distance"), required=True),
    Field("y_m", LENGTH_M, ("crosswind", "crosswind distance"), required=True),
)
_CLOUD_FIELDS = (
    Field("distance_m", LENGTH_M, ("downwind", "downwind distance", "distance downwind")),
    _TIME,
    _MEAN,
    _EQUIVALENT,
    Field("temperature_c", TEMPERATURE_C, _TEMPERATURES, required=True),
)
_GRID_FIELDS = (
    *_POSITION,
    _TIME,
    _MEAN,
    _EQUIVALENT,
    Field("temperature_c", TEMPERATURE_C, _TEMPERATURES),
)


def read_cloud(source: Source, **options: Any) -> Cloud:
    """Read ``time_s``, ``co2_percent`` and ``temperature_c``, in any unit that the headers give.

    ``distance_m`` and ``co2_equivalent_percent`` are optional. One bad row spoils a record, so it
    raises. The options are ``columns``, ``sheet``, ``decimal``, ``encoding`` and ``progress``, as
    for :func:`read_pipes`.

    >>> import affect
    >>> len(read_cloud(affect.example_path("synthetic-cloud")).records())
    8
    """
    table = _whole(source, _CLOUD_FIELDS, options)
    with _blaming(table):
        return Cloud(**{name: table[name] for name in table.headers}, notes=_notes(table))


def read_cloud_grid(source: Source, **options: Any) -> CloudGrid:
    """Read ``x_m``, ``y_m``, ``time_s`` and ``co2_percent``, with a row for each point and time.

    ``temperature_c`` and ``co2_equivalent_percent`` are optional. The options are those of
    :func:`read_cloud`.
    """
    table = _whole(source, _GRID_FIELDS, options)
    with _blaming(table):
        return CloudGrid(**{name: table[name] for name in table.headers}, notes=_notes(table))


def read_starts(source: Source) -> tuple[FloatArray, FloatArray, tuple[str, ...]]:
    """The columns ``x_m`` and ``y_m``, and the notes on reading them."""
    table = _whole(source, _POSITION, {})
    return table["x_m"], table["y_m"], table.notes


def _whole(source: Source, fields: Sequence[Field], options: dict[str, Any]) -> Table:
    table = read_table(source, fields, **options)
    table.raise_if_refused()
    return table


@contextmanager
def _blaming(table: Table) -> Iterator[None]:
    try:
        yield
    except RowError as error:
        raise InputError(f"{table.place(error.row)}: {error.problem}") from None
    except InputError as error:
        raise InputError(f"{table.source}: {error}") from None


def _notes(table: Table) -> tuple[Note, ...]:
    notes = list(table.notes)
    in_percent = table.units.get(_MEAN.name) is CONCENTRATION_PERCENT.unit
    if in_percent and 0 < table[_MEAN.name].max() <= 1:
        notes.append(
            f"Column {table.headers[_MEAN.name]!r} was read as percent, and never exceeds 1%. "
            "If it holds volume fractions, name it co2_fraction."
        )
    return tuple(Note("", text) for text in notes)
