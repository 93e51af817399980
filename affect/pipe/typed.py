"""A table that was read, on its way back out."""

from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.numerals import read_number
from affect.common.rows import Rows, cells_at
from affect.common.table import Table
from affect.common.units import Unit

_SAME = 1e-6
# Room for the 17 digits of a float after a few zeros.
_LONGEST_NUMBER = 24
_POWERS_OF_TEN = 10.0 ** np.arange(_LONGEST_NUMBER)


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
    numbers, has_comma = _short_numbers(texts)
    same = np.isclose(numbers, in_unit, rtol=_SAME) & ~has_comma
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


def _short_numbers(texts: TextArray) -> tuple[FloatArray, BoolArray]:
    """Each cell's number if it is only digits and at most one mark, and whether that is a comma.

    Other cells get NaN. Arithmetic on the characters is five times as fast as ``astype(float)``.

    >>> _short_numbers(np.array(["12.70", "1,5", "1.2.3", "24 in", ""], "T"))[0].tolist()
    [12.7, 1.5, nan, nan, nan]
    """
    lengths = np.strings.str_len(texts)
    width = int(np.clip(lengths.max(initial=0), 1, _LONGEST_NUMBER))
    try:
        codes = texts.astype(f"S{width}").view(np.uint8)
    except UnicodeEncodeError:
        codes = texts.astype(f"U{width}").view(np.uint32)
    codes = np.ascontiguousarray(codes.reshape(-1, width).T)
    is_digit, is_comma = (codes >= ord("0")) & (codes <= ord("9")), codes == ord(",")
    is_mark = is_comma | (codes == ord("."))
    whole, past_mark = np.zeros(texts.size), np.zeros(texts.size, bool)
    decimals = np.zeros(texts.size, np.int8)
    for code, digit, mark in zip(codes, is_digit, is_mark, strict=True):
        whole = np.where(digit, 10 * whole + (code - ord("0")), whole)
        decimals += digit & past_mark
        past_mark |= mark
    digits, marks = is_digit.sum(axis=0, dtype=np.int8), is_mark.sum(axis=0, dtype=np.int8)
    short = (digits > 0) & (marks <= 1) & (digits + marks == lengths)
    return np.where(short, whole / _POWERS_OF_TEN[decimals], np.nan), is_comma.any(axis=0)
