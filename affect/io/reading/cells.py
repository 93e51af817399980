"""From a column of typed cells to values in the field's unit."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.numerals import COMMA, NO_MARK, POINT, read_number
from affect.common.units import Quantity, folded
from affect.io.reading.fields import Field
from affect.io.reading.headers import Column

BARE, MISSING, UNREADABLE, UNKNOWN_UNIT = -1, -2, -3, -4
"""What a cell can be, other than a number in the unit of that index."""

_MISSING_WORDS = frozenset(
    ("", "null", "n/a", "na", "n.a.", "#n/a", "<na>", "nan", "none", "unknown", "not known")
) | frozenset(("-", "--", "–", "—", "?", "(blank)", "\\n"))
_CHUNK = 1 << 13
_LONGEST_NUMBER = 100


@dataclass(frozen=True)
class Numbers:
    """A column's numbers before the decimal mark and the units are settled. See ``Reading``."""

    value: FloatArray
    mark: NDArray[np.int8]
    ambiguous: BoolArray
    kind: NDArray[np.int8]

    @property
    def evidence(self) -> set[int]:
        """The decimal marks that some cell cannot be read without."""
        sure = ~self.ambiguous
        return {mark for mark in (POINT, COMMA) if np.any(sure & (self.mark == mark))}


def read_texts(cells: TextArray, field: Field) -> TextArray:
    """Trimmed text, blank where it is missing. A column that needs no change is not copied."""
    placeholders = _MISSING_WORDS | {
        f"{n:g}{end}" for n in field.missing_numbers for end in ("", ".0")
    }
    texts = cells
    for start in range(0, cells.size, _CHUNK):
        typed = cells[start : start + _CHUNK].tolist()
        meant = {
            text: "" if text.strip().casefold() in placeholders else text.strip()
            for text in set(typed)
        }
        if any(text != meaning for text, meaning in meant.items()):
            texts = cells.copy() if texts is cells else texts
            texts[start : start + _CHUNK] = [meant[text] for text in typed]
    return texts


def with_row_units(cells: TextArray, units: TextArray, column: Column) -> TextArray:
    """Cells with the unit from their row's unit column written after them."""
    # A specimen's size qualifies the header's unit; any other unit replaces it.
    quantity = column.field.quantity
    qualifiers = set(map(folded, quantity.qualifiers if quantity else ()))
    spelled = {}
    for text in set(units.tolist()):
        prefix = f"{column.unit.symbol} " if column.unit and folded(text) in qualifiers else ""
        spelled[text] = "" if _is_missing(text) else f" ({prefix}{text.strip()})"
    pairs = zip(cells, units, strict=True)
    return np.fromiter((c if _is_missing(c) else c + spelled[u] for c, u in pairs), object).astype(
        cells.dtype
    )


def _is_missing(text: str) -> bool:
    return text.strip().casefold() in _MISSING_WORDS


def read_numbers(
    cells: TextArray, column: Column, quantity: Quantity, stored: BoolArray | None
) -> Numbers:
    """Plain decimals are read as arrays, and the rest once for each distinct text."""
    size = cells.size
    numbers = Numbers(
        np.full(size, np.nan),
        np.zeros(size, np.int8),
        np.zeros(size, bool),
        np.full(size, BARE, "i1"),
    )

    @lru_cache(maxsize=_CHUNK)
    def read(text: str) -> tuple[float, int, bool, int]:
        return _read_cell(text, column, quantity)

    for start in range(0, size, _CHUNK):
        chunk = cells[start : start + _CHUNK]
        # Where cells carry a unit, most carry the same one as the first.
        ending = chunk[0].lstrip("0123456789.,")
        kind = read(f"1{ending}")[-1]
        if kind >= 0 and not any(map(str.isdigit, ending)):
            marked = np.strings.endswith(chunk, ending)
            digits = np.where(marked, np.strings.replace(chunk, ending, "", 1), "")
            numbers.kind[start : start + _CHUNK] = kind
        else:
            digits = chunk
        others = np.flatnonzero(~_read_plain(digits, numbers, start))
        if others.size:
            found = zip(*map(read, chunk[others].tolist()), strict=True)
            for array, values in zip(vars(numbers).values(), found, strict=True):
                array[start + others] = values
    if stored is not None:
        numbers.mark[stored], numbers.ambiguous[stored] = NO_MARK, False
    numbers.kind[np.isin(numbers.value, column.field.missing_numbers)] = MISSING
    missing = numbers.kind == MISSING
    numbers.value[missing], numbers.mark[missing], numbers.ambiguous[missing] = (
        np.nan,
        NO_MARK,
        False,
    )
    return numbers


def _read_plain(cells: TextArray, numbers: Numbers, start: int) -> BoolArray:
    """Fill in the cells that are only digits and at most one mark, and say which those are."""
    has_comma = np.strings.find(cells, ",") >= 0
    text = np.strings.replace(cells, ",", ".") if has_comma.any() else cells
    length = np.strings.str_len(text)
    plain = np.strings.isdecimal(np.strings.replace(text, ".", "", 1)) & (length <= _LONGEST_NUMBER)
    rows = start + np.flatnonzero(plain)
    if not plain.all():
        has_comma, text, length = has_comma[plain], text[plain], length[plain]
    position = np.strings.find(text, ".")
    numbers.value[rows] = text.astype(float)
    numbers.mark[rows] = np.where(position < 0, NO_MARK, np.where(has_comma, COMMA, POINT))
    could_group = (position >= 1) & (position <= 3) & (length - position == 4)
    numbers.ambiguous[rows] = could_group & ~np.strings.startswith(text, "0")
    return plain


def _read_cell(text: str, column: Column, quantity: Quantity) -> tuple[float, int, bool, int]:
    if _is_missing(text):
        return np.nan, NO_MARK, False, MISSING
    reading = read_number(text) if len(text) <= _LONGEST_NUMBER else None
    if reading is None:
        return np.nan, NO_MARK, False, UNREADABLE
    unit, kind = column.unit, BARE
    if reading.unit:
        if (unit := quantity.find(reading.unit, column.qualifier)) is None:
            return np.nan, NO_MARK, False, UNKNOWN_UNIT
        kind = quantity.units.index(unit)
    if reading.is_fraction and (unit is None or unit.symbol != "in"):
        return np.nan, NO_MARK, False, UNREADABLE
    return reading.value, reading.mark, reading.ambiguous, kind
