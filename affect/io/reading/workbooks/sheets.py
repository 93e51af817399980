"""A sheet's cells, packed small until they are wanted, whichever format they came from."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from affect.io.reading.grids import (
    MAX_ROWS,
    MAX_WORKBOOK_CELLS,
    MAX_WORKBOOK_TEXT_BYTES,
    Number,
    Rows,
    too_large,
)

MAX_SHEET_COLUMNS = 16_384

_SEPARATOR, _NUMBER_MARK = "\0", "\1"
_MARKS_REPLACED = str.maketrans(dict.fromkeys(_SEPARATOR + _NUMBER_MARK, "\ufffd"))


class Area(NamedTuple):
    """A block of cells, with both ends included. Rows count from 1, and columns from 0."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Allowance:
    """The text that a workbook may still expand to.

    A file can store a string once and use it in every cell, so its own size is no guide.
    """

    left_bytes: int = MAX_WORKBOOK_TEXT_BYTES

    def check(self, size_bytes: int) -> None:
        """Refuse the workbook if this much more would not fit."""
        if size_bytes > self.left_bytes:
            raise too_large(f"{MAX_WORKBOOK_TEXT_BYTES >> 20} MiB of text in a workbook's cells")

    def spend(self, size_bytes: int) -> None:
        """Count some more text."""
        self.check(size_bytes)
        self.left_bytes -= size_bytes


def packed(cell: str) -> str:
    """A cell's text in the form that :meth:`Sheet.add` takes."""
    if _SEPARATOR in cell or _NUMBER_MARK in cell:
        return cell.translate(_MARKS_REPLACED)
    return _NUMBER_MARK + cell if type(cell) is Number else cell


@dataclass
class Sheet:
    """The rows of one sheet. Each is held as a single string, a tenth the size of its cells.

    The first cell of a ``merged`` area speaks for each of its rows. The cells in an ``overlaid``
    area are passed through its function.
    """

    name: str
    allowance: Allowance
    merged: list[Area] = field(default_factory=list)
    overlaid: list[tuple[Area, Callable[[str], str]]] = field(default_factory=list)
    height: int = 0
    width: int = 0
    _rows: dict[int, bytes] = field(default_factory=dict)

    def add(self, number: int, cells: list[str]) -> None:
        """Keep a row of :func:`packed` cells, which ends at its last value."""
        if number in self._rows or number < 1:
            raise ValueError(f"row {number} of sheet {self.name!r} is out of place")
        self.height, self.width = max(self.height, number), max(self.width, len(cells))
        if self.height * self.width > MAX_WORKBOOK_CELLS:
            extent = f"{self.height:,} rows by {self.width:,} columns"
            raise too_large(f"{MAX_WORKBOOK_CELLS:,} cells, as sheet {self.name!r} spans {extent}")
        if self.height > MAX_ROWS:
            raise too_large(f"{MAX_ROWS:,} rows")
        self.allowance.check(sum(map(len, cells)))
        self._rows[number] = text = _SEPARATOR.join(cells).encode(errors="replace")
        self.allowance.spend(len(text))

    def rows(self) -> Rows:
        """Each row that holds anything, at the sheet's full width."""
        allowance = Allowance()
        starts: dict[int, list[Area]] = {}
        for area in self.merged:
            if area.bottom > area.top and area.left < self.width:
                starts.setdefault(area.top, []).append(area)
        spanning: dict[int, tuple[str, int]] = {}
        overlays = _Overlays(self.overlaid, self.width)
        for number in sorted(self._rows):
            texts = self._rows[number].decode().split(_SEPARATOR)
            row = [Number(text[1:]) if text[:1] == _NUMBER_MARK else text for text in texts]
            row += [""] * (self.width - len(row))
            if self.overlaid:
                overlays.apply(number, row)
            if spanning:
                spanning = {at: span for at, span in spanning.items() if number <= span[1]}
                for index, (cell, _) in spanning.items():
                    row[index] = cell
                    allowance.spend(len(cell))
            for area in starts.get(number, ()):
                spanning[area.left] = (row[area.left], area.bottom)
            yield number, row


class _Overlays:
    """Areas that change their cells, applied to the rows in rising order."""

    def __init__(self, areas: list[tuple[Area, Callable[[str], str]]], width: int) -> None:
        self._waiting = sorted(areas, key=lambda each: each[0].top, reverse=True)
        self._width = width
        # The last row that each change reaches, by column.
        self._open: dict[tuple[int, Callable[[str], str]], int] = {}

    def apply(self, number: int, row: list[str]) -> None:
        while self._waiting and self._waiting[-1][0].top <= number:
            area, change = self._waiting.pop()
            for index in range(area.left, min(area.right + 1, self._width)):
                self._open[index, change] = max(area.bottom, self._open.get((index, change), 0))
        self._open = {key: bottom for key, bottom in self._open.items() if number <= bottom}
        for index, change in self._open:
            row[index] = change(row[index])


class Tab(NamedTuple):
    """A sheet as a workbook lists it. ``load`` reads its cells."""

    name: str
    hidden: bool
    load: Callable[[], Sheet]
