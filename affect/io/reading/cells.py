"""From a column of typed cells to values in the field's unit."""

import re
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from itertools import count
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.cells import read_plain
from affect.common.numerals import NO_MARK, read_number
from affect.common.units import Quantity, Unit, folded
from affect.io.reading.fields import Column, Field
from affect.io.reading.grids import Number
from affect.io.reading.mapping import cell_key

BARE, MISSING, UNREADABLE, UNKNOWN_UNIT, TWO_VALUES = -1, -2, -3, -4, -5
"""What a cell can be, other than a number in the unit of that index."""

_MISSING_WORDS = frozenset(
    ("", "null", "n/a", "na", "n.a.", "#n/a", "<na>", "nan", "none", "unknown", "not known")
) | frozenset(("-", "--", "–", "—", "?", "(blank)", "\\n"))
# In a label these could be a name.
_MISSING_VALUES = _MISSING_WORDS | frozenset(
    ("tbc", "tbd", "unk", "<null>", "no data", "not recorded", "not available", "not applicable")
)
_IN_TWO_UNITS = re.compile(
    r"(.+?[^\d\s])\s*(?:[=≈(\[]|\s/|/(?=\s*\d+[.,\d]*\s*[a-z]))\s*(\d.*?)[)\]]?"
)
# Assumed: 70 bar is often written as 1000 psi, which is 1.5% less.
_ROUNDING = 0.02
_CHUNK = 1 << 13
_LONGEST_NUMBER = 100
_OTHER_DIGIT = re.compile(r"(?![0-9])\d")
_WIDE_MARKS = str.maketrans("\uff0e\uff0c", ".,")


@dataclass(frozen=True)
class Numbers:
    """A column's numbers before the decimal mark and the units are settled. See ``Reading``.

    A ``unitless`` cell has a qualifier but no unit, as "7 gauge" has, and its header has none.
    """

    value: FloatArray
    mark: NDArray[np.int8]
    ambiguous: BoolArray
    kind: NDArray[np.int8]
    unitless: BoolArray

    def witnesses(self, mark: int) -> int:
        """How many cells can only be read with this decimal mark."""
        return int(np.count_nonzero(~self.ambiguous & (self.mark == mark)))


class _Cell(NamedTuple):
    """One row of ``Numbers``."""

    value: float = np.nan
    mark: int = NO_MARK
    ambiguous: bool = False
    kind: int = BARE
    unitless: bool = False


def read_texts(cells: TextArray, field: Field) -> TextArray:
    """Trimmed text, blank where it is missing. A column that needs no change is not copied."""
    placeholders = _placeholders(field.first_alias_wins, field.missing_numbers)
    texts = cells
    for start in range(0, cells.size, _CHUNK):
        typed = cells[start : start + _CHUNK].tolist()
        stripped = list(map(str.strip, typed))
        if stripped != typed or not placeholders.isdisjoint(map(str.casefold, stripped)):
            texts = cells.copy() if texts is cells else texts
            meant = ["" if text.casefold() in placeholders else text for text in stripped]
            texts[start : start + _CHUNK] = meant
    return texts


def distinct_texts(cells: TextArray) -> tuple[list[str], NDArray[np.int32]]:
    """A column's different texts, and each cell's position among them."""
    positions: dict[str, int] = defaultdict(count().__next__)
    codes = np.empty(cells.size, np.int32)
    for start in range(0, cells.size, _CHUNK):
        chunk, found = cells[start : start + _CHUNK], codes[start : start + _CHUNK]
        # Registers repeat one material or fluid for thousands of rows.
        if chunk[0] == chunk[-1] == chunk[chunk.size // 2] and np.all(chunk == chunk[:1]):
            found[:] = positions[chunk[0]]
        else:
            found[:] = np.fromiter(map(positions.__getitem__, chunk.tolist()), np.int32)
    return list(positions), codes


def translated(cells: TextArray, meanings: Mapping[str, str], field: Field) -> TextArray:
    """Cells with what they stand for in their place. The ``meanings`` are by ``cell_key``."""
    if not meanings:
        return cells
    if field.quantity:
        meanings = {key: _without_mark(meaning) for key, meaning in meanings.items()}
    texts, codes = distinct_texts(cells)
    return np.array([meanings.get(cell_key(text), text) for text in texts], cells.dtype)[codes]


def _without_mark(meaning: str) -> str:
    """A mapping's number 9.525 as 9525e-3, which is the same under either decimal mark."""
    whole, _, part = meaning.partition(".")
    return (
        f"{whole}{part}e-{len(part)}" if type(meaning) is Number and part.isdecimal() else meaning
    )


def is_missing(text: str, field: Field) -> bool:
    """Whether a cell is one of the usual ways to say that a value is not known."""
    return text.strip().casefold() in _placeholders(field.first_alias_wins, field.missing_numbers)


@lru_cache
def _placeholders(is_label: bool, numbers: tuple[float, ...]) -> frozenset[str]:
    words = _MISSING_WORDS if is_label else _MISSING_VALUES
    return words | {f"{number:g}{end}" for number in numbers for end in ("", ".0")}


def fits(typed: FloatArray, unit: Unit, field: Field) -> bool:
    """Whether most of a column's numbers are possible for a field, if they are in this unit."""
    low, high = field.possible or (-np.inf, np.inf)
    with np.errstate(all="ignore"):
        values = unit.convert(typed[~np.isnan(typed)])
    return bool(2 * np.count_nonzero((values >= low) & (values <= high)) > values.size)


def with_row_units(cells: TextArray, units: TextArray) -> TextArray:
    """Cells with their row's unit or qualifier, from another column, written after them."""
    spelled = {u: "" if _is_missing(u) else f" ({u.strip()})" for u in set(units.tolist())}
    pairs = zip(cells, units, strict=True)
    return np.fromiter((c if _is_missing(c) else c + spelled[u] for c, u in pairs), object).astype(
        cells.dtype
    )


def _is_missing(text: str) -> bool:
    return text.strip().casefold() in _MISSING_VALUES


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
        np.zeros(size, bool),
    )

    @lru_cache(maxsize=_CHUNK)
    def read(text: str) -> _Cell:
        return _read_cell(text, column, quantity)

    for start in range(0, size, _CHUNK):
        span = slice(start, start + _CHUNK)
        chunk = cells[span]
        # Where cells carry a unit, most carry the same one as the first.
        ending = chunk[0].lstrip("0123456789.,")
        *_, kind, unitless = read(f"1{ending}")
        if kind >= 0 and not unitless and not any(map(str.isnumeric, ending)):
            marked = np.strings.endswith(chunk, ending)
            digits = np.where(marked, np.strings.replace(chunk, ending, "", 1), "")
            numbers.kind[span] = kind
        else:
            digits = chunk
        numbers.value[span], numbers.mark[span], numbers.ambiguous[span] = read_plain(digits)
        others = np.flatnonzero(np.isnan(numbers.value[span]))
        blank = chunk[others] == ""
        numbers.kind[start + others[blank]] = MISSING
        if (others := others[~blank]).size:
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


def _read_cell(text: str, column: Column, quantity: Quantity) -> _Cell:
    # Zeros at the end are padding, as they are to NumPy.
    text = text.rstrip("\0")
    if _is_missing(text):
        return _Cell(kind=MISSING)
    if len(text) > _LONGEST_NUMBER or "?" in text:
        return _Cell(kind=UNREADABLE)
    if quantity.named and folded(text) in (named := dict(quantity.named)):
        return _Cell(named[folded(text)])
    if not text.isascii():
        text = _OTHER_DIGIT.sub(lambda digit: str(int(digit[0])), text).translate(_WIDE_MARKS)
    cell = _one_value(text, column, quantity)
    if cell.kind >= BARE or not (both := _IN_TWO_UNITS.fullmatch(text.strip())):
        return cell
    first, second = (_one_value(part, column, quantity) for part in both.groups())
    if min(first.kind, second.kind) < 0:
        return cell
    # One mark may be a thousands separator, as in "69 bar (1,000 psi)".
    sizes = [
        [
            quantity.units[each.kind].convert(each.value * scale)
            for scale in (1, 1000)[: 1 + each.ambiguous]
        ]
        for each in (first, second)
    ]
    for scale, size in zip((1, 1000), sizes[0], strict=False):
        if any(abs(size - other) <= _ROUNDING * abs(size) for other in sizes[1]):
            return (
                first
                if scale == 1
                else first._replace(value=first.value * scale, mark=NO_MARK, ambiguous=False)
            )
    return _Cell(kind=TWO_VALUES)


def _one_value(text: str, column: Column, quantity: Quantity) -> _Cell:
    if (reading := read_number(text)) is None:
        return _Cell(kind=UNREADABLE)
    unit, kind, unitless = column.unit, BARE, False
    if reading.unit:
        # A qualifier alone, such as "gauge" or "full size", qualifies the header's unit.
        stem = (unit or quantity.unit).stem
        qualified = quantity.find(stem, reading.unit) if stem and folded(reading.unit) else None
        if (unit := qualified or quantity.find(reading.unit, column.qualifier)) is None:
            return _Cell(kind=UNKNOWN_UNIT)
        kind, unitless = quantity.units.index(unit), bool(qualified and not column.unit)
    if reading.is_fraction and not (unit and unit.takes_fractions):
        return _Cell(kind=UNREADABLE)
    return _Cell(reading.value, reading.mark, reading.ambiguous, kind, unitless)
