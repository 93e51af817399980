"""A table that was read, on its way back out."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray, TextArray
from affect.common.cells import read_plain
from affect.common.numerals import COMMA, read_number
from affect.common.rows import Rows, cells_at
from affect.common.table import Table
from affect.common.units import Unit

_SAME = 1e-6


def typed_rows(table: Table) -> Rows:
    """Every column as it was typed, but that the numbers which were used get a decimal point.

    A bare 12,7 or 1.250 is only clear beside the rest of its file, and in that file's dialect.
    """
    # An incidental column, such as the proximity, is one of the user's own to most calculations.
    fields = {
        header: name for name, header in table.headers.items() if name not in table.field_notes
    }
    numeric = frozenset(header for header, name in fields.items() if table[name].dtype == float)

    def take(header: str, rows: NDArray[np.intp]) -> NDArray[Any]:
        texts = cells_at(table.typed[header], rows)
        if header not in numeric or (unit := table.units.get(fields[header])) is None:
            return texts
        return _with_points(texts, table[fields[header]][rows], unit)

    carried = frozenset(table.typed.keys() - fields.keys())
    return Rows(tuple(table.typed), len(table), take, numeric, carried)


def _with_points(texts: TextArray, values: FloatArray, unit: Unit) -> TextArray:
    """The cells, with its value in place of each bare number that Python would not read as that."""
    in_unit = (values - unit.offset) / unit.scale
    numbers, mark, _ = read_plain(texts)
    same = np.isclose(numbers, in_unit, rtol=_SAME) & (mark != COMMA)
    rows = np.flatnonzero(~same & np.isfinite(values))
    if (others := rows[np.isnan(numbers[rows])]).size:
        pairs = zip(texts[others].tolist(), in_unit[others].tolist(), strict=True)
        same[others] = [_stays_as_typed(*pair) for pair in pairs]
        rows = rows[~same[rows]]
    texts[rows] = [f"{value:.12g}" for value in in_unit[rows].tolist()]
    return texts


@lru_cache(maxsize=4096)
def _stays_as_typed(text: str, value: float) -> bool:
    if text.replace(".", "", 1).isdecimal() and np.isclose(float(text), value, rtol=_SAME):
        return True
    reading = read_number(text)
    return reading is None or bool(reading.unit)
