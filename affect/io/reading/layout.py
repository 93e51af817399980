"""Finding the table in a file, and gathering the rows under its headers into columns."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import chain, groupby, islice, pairwise, repeat, zip_longest
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, TextArray
from affect.common.batches import Progress
from affect.common.errors import InputError, Message, Remedy, ambiguous_error, missing_error
from affect.common.numerals import read_number
from affect.common.units import LENGTH_MM, folded
from affect.io.reading.fields import Column
from affect.io.reading.grids import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    TEXT,
    Block,
    Grid,
    Number,
    Row,
    too_large,
)
from affect.io.reading.headers import Matcher, with_units_row

_HEADER_SEARCH_ROWS = 100
# Any more letters after a number make it prose, such as a date or an address.
_LONGEST_UNIT = 6
_CHUNK_CELLS = 4_000
_ESCAPED_FORMULA = re.compile(r"'+[=+\-@\t\r]")
_ONLY_A_UNIT = re.compile(r"\s*[(\[][^()\[\]]*[)\]]\s*")

Headings = Sequence[list[str]]
"""The rows of headers and of units, which joined files and printed pages repeat."""


@dataclass(frozen=True)
class Layout:
    """A table as it was typed.

    ``titles`` are by line. ``headers`` are the ``given_headers`` with any units from the row
    under them. ``columns`` are all those whose headers fit a field, and ``stored_numbers`` marks
    their cells that are numbers in the file itself. ``overflow`` has the cells that lie beyond
    the last header, by row, and ``short_rows`` end before the last of the ``columns``.
    """

    grid: Grid
    titles: dict[int, str]
    given_headers: list[str]
    headers: list[str]
    columns: list[Column]
    cells: list[TextArray]
    stored_numbers: dict[int, BoolArray]
    lines: NDArray[np.int64]
    overflow: dict[int, str]
    short_rows: list[int]


class _Header(NamedTuple):
    score: tuple[bool, int, int]
    line: int
    grid: Grid
    error: InputError | None = None


def find_layout(grids: Sequence[Grid], matcher: Matcher, progress: Progress | None) -> Layout:
    """The table under the row that names most of the fields."""
    score, header_line, grid, _ = _best_header(grids, matcher)
    total = grid.line_count()
    if total > MAX_ROWS + _HEADER_SEARCH_ROWS:
        raise too_large(f"{MAX_ROWS:,} rows")
    with closing(grid.rows()) as every_row:
        rows = data_rows(every_row)
        titles: dict[int, str] = {}
        upper: Row = (0, [])
        while (above := next(rows))[0] < header_line:
            titles[above[0]] = " ".join(filter(None, above[1]))
            upper = above
        header_row = above[1]
        headers = [unescaped(c, grid).strip().lstrip("\ufeff") for c in _stacked(upper, above)]
        # Joined files and printed pages repeat the headers and their units.
        headings = [header_row]
        if any(headers[MAX_COLUMNS:]):
            raise too_large(f"{MAX_COLUMNS:,} columns")
        del headers[MAX_COLUMNS:]
        if total * len(headers) > MAX_CELLS:
            raise too_large(f"{MAX_CELLS:,} cells")
        given_headers, columns = headers, matcher.candidates(headers)
        leading = list(islice(data_rows(rows, headings), 2))
        last_line = leading[-1][0] if leading else header_line
        for position, (_, row) in enumerate(leading):
            # A header that is merged with the cell below it is repeated there.
            pairs = zip_longest(row, header_row, fillvalue="")
            units = ["" if cell == header else cell for cell, header in pairs]
            if with_units := with_units_row(columns, units):
                columns, headers = with_units, _with_units(headers, units)
                del leading[position]
                headings.append(row)
                break
            # The units may come after a row of descriptions, but not after values.
            if any(read_number(units[c.index]) for c in columns if c.field.quantity):
                break
    wanted = ", ".join(field.key for field in matcher.fields if field.required and field.quantity)
    numbers = filter(None, (read_number(cell) for _, row in leading for cell in row))
    if wanted and not score[1] and all(len(each.unit) > _LONGEST_UNIT for each in numbers):
        raise missing_error(f"it is not a table: no line has headers such as {wanted}")
    gathered = Gathered(grid, len(headers), columns, total, progress)
    gathered.add_rows(iter(leading))
    gathered.add_below(last_line, headings)
    if not (count := gathered.count):
        raise missing_error("it has headers but no rows: add the values under them")
    if progress is not None:
        progress(total, total)
    return Layout(
        grid,
        titles,
        given_headers,
        headers,
        columns,
        [column[:count] for column in gathered.cells],
        {index: flags[:count] for index, flags in gathered.stored_numbers.items()},
        gathered.lines[:count],
        gathered.overflow,
        gathered.short_rows,
    )


def _best_header(grids: Sequence[Grid], matcher: Matcher) -> _Header:
    # Split at the wrong delimiter, each row is one long cell, which is slow to judge as a header.
    found = [_header_of(grid, matcher, 2 if grid.delimiter else 1) for grid in grids]
    if not any(header.score[0] or header.grid.delimiter is None for header in found):
        found = [_header_of(grid, matcher, 1) for grid in grids]
    complete = [header for header in found if header.score[0]]
    complete = [header for header in complete if not header.grid.hidden] or complete
    if len(complete) > 1 and complete[0].grid.sheet is not None:
        names = ", ".join(repr(header.grid.sheet) for header in complete)
        raise ambiguous_error(
            f"several sheets have the columns ({names}): choose one",
            "sheet",
            Remedy("sheet", complete[0].grid.sheet),
        )
    if not complete:
        for header in found:
            if header.error:
                raise header.error
        if not any(header.score[2] for header in found):
            raise missing_error("it is empty: give a row of headers, then the values")
    best = max(complete or found, key=lambda header: header.score)
    similar = [h.grid.sheet for h in found if h is not best and h.grid.sheet and h.score[1] > 1]
    notes = [
        Message(
            f"Sheet {name!r} has some of the columns too, and was not read.",
            kind="ignored",
            field="sheet",
            remedies=[Remedy("sheet", name)],
        )
        for name in similar
    ]
    return best._replace(grid=replace(best.grid, notes=(*best.grid.notes, *notes)))


def _header_of(grid: Grid, matcher: Matcher, least_cells: int) -> _Header:
    """The first row that has every needed field, or failing that the nearest miss."""
    best = _Header((False, 0, 0), 0, grid)
    with closing(grid.rows()) as rows:
        try:
            searched = islice(data_rows(rows), _HEADER_SEARCH_ROWS)
            for upper, (line, row) in pairwise(chain([(0, [])], searched)):
                if best.score[0] and best.score[2] > 1:
                    break
                if len(row) < least_cells:
                    continue
                score = (
                    *matcher.score(_stacked(upper, (line, row))[:MAX_COLUMNS]),
                    sum(map(bool, row)),
                )
                if score > best.score:
                    best = _Header(score, line, grid)
        except InputError as error:
            # Split at the wrong delimiter, a sound file can look broken.
            return best._replace(error=error)
    return best


def _stacked(upper: Row, lower: Row) -> list[str]:
    """A row of headers, in which a blank or a mere unit takes the name that stands over it."""
    (upper_line, names), (line, cells) = upper, lower
    is_title = upper_line != line - 1 or len(set(names) - {""}) < 2
    if is_title or any(map(read_number, chain(names, cells))):
        return cells
    return [
        f"{name} {cell}".strip()
        if name != cell and (not cell or _ONLY_A_UNIT.fullmatch(cell) or LENGTH_MM.find(cell))
        else cell
        for cell, name in zip(cells, chain(names, repeat("")), strict=False)
    ]


def _with_units(headers: list[str], units: list[str]) -> list[str]:
    """Headers that keep the units row, so that an output still has the units when read back."""
    units = [unit.strip().strip("()[]") if folded(unit) else "" for unit in units]
    units += [""] * len(headers)
    return [
        header if not unit or _ends_in(header, unit) else f"{header} ({unit})".strip()
        for header, unit in zip(headers, units, strict=False)
    ]


def _ends_in(header: str, unit: str) -> bool:
    return bool(re.search(rf"[\W_]{re.escape(unit)}\W*$", header, re.IGNORECASE))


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
