"""Gathering the rows under a table's headers into compact columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from itertools import groupby, islice
from typing import Any

import numpy as np

from affect.common.arrays import TextArray
from affect.common.batches import Progress
from affect.io.reading.fields import Column
from affect.io.reading.grids import TEXT, Block, Grid, Number, Row

_CHUNK_CELLS = 4_000
_ESCAPED_FORMULA = re.compile(r"'+[=+\-@\t\r]")

Headings = Sequence[list[str]]
"""The rows of headers and of units, which joined files and printed pages repeat."""


class Gathered:
    """The first ``count`` rows of a table. The other attributes are those of ``Layout``.

    Room for ``total`` rows of ``width`` cells is set aside at the start.
    """

    def __init__(
        self, grid: Grid, width: int, columns: list[Column], total: int, progress: Progress | None
    ) -> None:
        self.count = 0
        self.cells: list[TextArray] = [np.empty(total, TEXT) for _ in range(width)]
        self.stored_numbers = {
            column.index: np.zeros(total, bool) for column in columns if grid.delimiter is None
        }
        self.lines = np.empty(total, np.int64)
        self.overflow: dict[int, str] = {}
        self.short_rows: list[int] = []
        self._grid, self._progress = grid, progress
        self._needed = 1 + max((column.index for column in columns), default=0)

    def add_below(self, line: int, headings: Headings) -> None:
        """Add every row of data below a line: a block at a time, where the grid has blocks."""
        if self._grid.blocks is None:
            with closing(self._grid.rows()) as rows:
                self.add_rows(data_rows((row for row in rows if row[0] > line), headings))
            return
        with closing(self._grid.blocks(line, len(self.cells))) as rows_and_blocks:
            runs: Iterator[tuple[type, Iterator[Any]]] = groupby(rows_and_blocks, type)
            for kind, parts in runs:
                if kind is Block:
                    for block in parts:
                        self._add_block(block, headings)
                else:
                    self.add_rows(data_rows(parts, headings))

    def add_rows(self, rows: Iterator[Row]) -> None:
        """Add rows of data, which may have too many cells or too few."""
        width, grid = len(self.cells), self._grid
        while chunk := list(islice(rows, _CHUNK_CELLS // width)):
            span = slice(self.count, self.count + len(chunk))
            self.lines[span], chunk_rows = zip(*chunk, strict=True)
            for position, row in enumerate(chunk_rows, start=self.count):
                if len(row) != width:
                    if beyond := next((cell for cell in row[width:] if cell.strip()), ""):
                        self.overflow[position] = beyond
                    if len(row) < self._needed:
                        self.short_rows.append(position)
                    row[width:] = [""] * (width - len(row))
            for index, texts in enumerate(zip(*chunk_rows, strict=True)):
                if index in self.stored_numbers:
                    self.stored_numbers[index][span] = [type(text) is Number for text in texts]
                escaped = grid.delimiter is not None and "'" in "".join(texts)
                self.cells[index][span] = [unescaped(t, grid) for t in texts] if escaped else texts
            self._advance(span)

    def _add_block(self, block: Block, headings: Headings) -> None:
        size = block.columns[0].size
        span = slice(self.count, self.count + size)
        for cells, texts in zip(self.cells, block.columns, strict=True):
            cells[span] = texts
        if not _is_all_data([cells[span] for cells in self.cells], headings):
            self.add_rows(data_rows(block.rows(), headings))
            return
        self.lines[span] = block.first_line + np.arange(size)
        for index in block.stored_numbers & self.stored_numbers.keys():
            self.stored_numbers[index][span] = True
        self._advance(span)

    def _advance(self, span: slice) -> None:
        self.count, total = span.stop, self.lines.size
        if self._progress is not None:
            self._progress(min(int(self.lines[self.count - 1]), total), total)


def data_rows(rows: Iterable[Row], headings: Headings = ()) -> Iterator[Row]:
    """The rows that are neither blank nor one of the ``headings``."""
    return (row for row in rows if "".join(row[1]).strip() and row[1] not in headings)


def _is_all_data(columns: list[TextArray], headings: Headings) -> bool:
    """Whether ``data_rows`` is sure to keep every row. The first column usually shows it."""
    for heading in headings:
        pairs = zip(columns, heading, strict=False)
        if all(np.any(cells == text) for cells, text in pairs):
            return False
    blank: Any = True
    for cells in columns:
        # Whatever sorts between these starts with a visible character.
        blank = blank & ~((cells >= "!") & (cells < "~"))
        if not blank.any():
            return True
    return False


def unescaped(cell: str, grid: Grid) -> str:
    """Without the apostrophe that keeps a spreadsheet from taking CSV text for a formula."""
    return cell[1:] if grid.delimiter is not None and _ESCAPED_FORMULA.match(cell) else cell
