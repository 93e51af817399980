"""A pipe's values as people type them, such as ``24in``: for one pipe, or for a table's gaps."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from affect.common.arrays import BoolArray
from affect.common.errors import InputError, Message, Remedy, conflict_error, missing_error, unknown
from affect.common.notes import Mask, RowLog
from affect.common.numerals import read_number
from affect.common.table import Table, UnitUse
from affect.common.units import Unit, parse_quantity
from affect.io.pipe_fields import ID_FIELD, PIPE_FIELDS
from affect.io.reading.fields import Field, column_remedy
from affect.io.reading.grids import TEXT
from affect.pipe import Pipe
from affect.pipe.plausibility import refuse_wrong_units

Typed = Mapping[str, float | str | None]
"""Values by field, as ``wall`` or ``wall_mm``. Text may have a unit, and None is no value."""

_FIELDS = [field for field in PIPE_FIELDS if field is not ID_FIELD]
_BY_NAME = {name: field for field in _FIELDS for name in (field.key, field.name)}
_STEEL = {"grade", "smys_mpa"}
# A row that gives any of these has no gap in the field: a grade speaks for its strengths.
_SPEAKS_FOR = {"grade": _STEEL, "smys_mpa": _STEEL, "smts_mpa": {"grade", "smts_mpa"}}


class _Stated(float):
    """A value in its field's unit that remembers the ``unit`` in which it was typed."""

    unit: Unit


def parse_value(field: str, value: float | str) -> float | str:
    """Convert one of a pipe's values to the unit that :class:`Pipe` takes.

    Parameters
    ----------
    field
        Which value it is, as ``"diameter"`` or ``"diameter_mm"``.
    value
        Text with any unit that a file may have. A bare number is already in the field's unit.

    Returns
    -------
    float or str
        The number in mm, barg, MPa, J, km or years. A grade or a location stays text.

    Examples
    --------
    >>> parse_value("diameter", "24in"), parse_value("pressure", "7 MPa")
    (609.6, 70.0)
    """
    found = _field(field)
    if not isinstance(value, str | Real) or isinstance(value, bool):
        raise InputError(f"give {found.key} as one number or text", field=found.name)
    if found.quantity is None:
        return str(value)
    return parse_quantity(value, found.quantity, name=found.key, field=found.name)


def parse_pipe(**values: float | str | None) -> Pipe:
    """Make one pipe from values with units, as a command does from its options.

    Parameters
    ----------
    values
        The fields of :class:`Pipe`, with or without the unit in their names. Each is read by
        :func:`parse_value`, and one that only makes sense in another unit is refused.

    Returns
    -------
    Pipe
        A single pipe, in this package's units.

    Examples
    --------
    >>> parse_pipe(diameter="24in", wall="1/2 in", pressure=70, grade="X52")
    Pipe(diameter_mm=609.6, wall_mm=12.7, pressure_barg=70.0, grade='X52')
    """
    return one_pipe(values, {})


def one_pipe(typed: Typed, fixed: Mapping[str, float]) -> Pipe:
    """A typed pipe, in which ``fixed`` values stand in for those to be swept or solved for."""
    values = parse_values(typed)
    fields = values | dict(fixed)
    missing = [field for field in _FIELDS if field.required and field.name not in fields]
    names = [field.key for field in missing]
    if _STEEL.isdisjoint(fields):
        missing.append(_BY_NAME["grade"])
        names.append("grade or smys")
    if missing:
        raise missing_error(
            f"this pipe also needs {', '.join(names)}",
            missing[0].name,
            *([Remedy(field.key) for field in missing]),
        )
    # A stand-in need not be plausible.
    _check_units({name: value for name, value in values.items() if name not in fixed})
    return Pipe(**fields)


def parse_values(typed: Typed) -> dict[str, Any]:
    """The values that were given, as keyword arguments of :class:`Pipe` and in their order."""
    values = {}
    for key, value in typed.items():
        name = _field(key).name
        if name in values and value is not None:
            raise conflict_error(f"{name} is given twice: keep one", name)
        if value is not None:
            values[name] = value if isinstance(value, _Stated) else _parsed(name, value)
    return {field.name: values[field.name] for field in _FIELDS if field.name in values}


def parse_fill(fill: Typed | None, fixed: Collection[str] = ()) -> dict[str, Any]:
    """Values for a table's gaps, checked once here and not for each row."""
    if not isinstance(fill, Mapping | None):
        raise InputError("give fill as a dict, such as {'charpy': 27}", field="fill")
    values = parse_values(fill or {})
    _check_units(values)
    if name := next((name for name in values if name in fixed), None):
        raise conflict_error(
            f"{_BY_NAME[name].key} is what this calculation finds or fixes: give no value for it",
            name,
        )
    return values


def filled(table: Table, values: Mapping[str, Any]) -> Table:
    """The table as if each value had been typed in the rows that say nothing of its field."""
    gaps = {name: _gaps(table, name) for name in values}
    for name, value in values.items():
        table = _filled(table, _BY_NAME[name], value, gaps[name])
    return table


def _field(name: str) -> Field:
    if name not in _BY_NAME:
        raise unknown("field", name, (field.key for field in _FIELDS), field=str(name))
    return _BY_NAME[name]


def _parsed(name: str, typed: float | str) -> float | str:
    value, quantity = parse_value(name, typed), _BY_NAME[name].quantity
    reading = read_number(typed) if isinstance(typed, str) else None
    if quantity and reading and (unit := quantity.find(reading.unit)):
        value = _Stated(value)
        value.unit = unit
    return value


def _uses(value: object, rows: Mask = True) -> list[UnitUse]:
    return [UnitUse(value.unit, rows, in_cells=True)] if isinstance(value, _Stated) else []


def _check_units(values: Mapping[str, Any]) -> None:
    arrays = {name: np.array(value) for name, value in values.items()}
    refuse_wrong_units(arrays, RowLog(shape=()), {name: _uses(v) for name, v in values.items()})


def _gaps(table: Table, name: str) -> BoolArray:
    columns = [table[each] for each in _SPEAKS_FOR.get(name, {name}) if each in table]
    blanks = [np.isnan(column) if column.dtype == float else column == "" for column in columns]
    # A cell that could not be read is no gap.
    return np.all([table.faults(name) == "", *blanks], axis=0)


def _filled(table: Table, field: Field, value: float | str, gaps: BoolArray) -> Table:
    if not gaps.any():
        raise conflict_error(
            f"a value for {field.key} only fills gaps, and every row has its own. "
            "Leave it out, or set the file's column aside",
            field.name,
            column_remedy(field, ""),
        )
    text = f"{value:.12g}" if field.quantity else str(value)
    symbol = field.quantity.unit.symbol if field.quantity else ""
    unit = f" {symbol}" if symbol not in ("", field.key) else ""
    header = table.headers.get(field.name, field.name)
    cells = table.typed[header] if field.name in table else np.array("", TEXT)
    # The output shows the value, with its unit unless that is the column's.
    column_unit = table.units.get(field.name)
    is_bare = field.name not in table or (column_unit is not None and column_unit.is_own)
    typed = np.where(gaps, np.array(text if is_bare else text + unit, TEXT), cells)
    uses = [*_uses(value, gaps), *table.unit_uses.get(field.name, ())]
    note = Message(
        f"{field.key} {text}{unit} is used where the file gives none "
        f"({np.count_nonzero(gaps):,} of {len(table):,} rows).",
        kind="assumed",
        field=field.name,
        label=f"{field.key} {text}{unit} in the gaps",
    )
    return replace(
        table,
        values=table.values | {field.name: np.where(gaps, value, table[field.name])},
        typed=table.typed | {header: typed},
        unit_uses=table.unit_uses | {field.name: uses},
        headers=table.headers | {field.name: header},
        notes=(*table.notes, note),
        filled=table.filled | {field.name: value},
    )
