"""A table that was read, on its way back out."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray, TextArray
from affect.common.numerals import read_number
from affect.common.table import Table
from affect.common.units import Unit
from affect.io.writing.rows import Rows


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
        texts = table.typed[header][rows]
        if header not in numeric or (unit := table.units.get(fields[header])) is None:
            return texts
        return _with_points(texts, table[fields[header]][rows], unit)

    carried = frozenset(table.typed.keys() - fields.keys())
    return Rows(tuple(table.typed), len(table), take, numeric, carried)


def _with_points(texts: TextArray, values: FloatArray, unit: Unit) -> TextArray:
    in_unit = (values - unit.offset) / unit.scale
    plain = np.strings.isdecimal(np.strings.replace(texts, ".", "", 1))
    plain[plain] = np.isclose(texts[plain].astype(float), in_unit[plain], rtol=1e-6)
    for row in np.flatnonzero(~plain & np.isfinite(values)).tolist():
        reading = read_number(texts[row])
        if reading is not None and not reading.unit:
            texts[row] = f"{in_unit[row]:.12g}"
    return texts
