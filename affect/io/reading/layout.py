"""Finding the table in a file: its headers, their units, and the rows under them."""

import re
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from itertools import islice, zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import BoolArray, TextArray
from affect.common.batches import Progress
from affect.common.errors import InputError, Remedy, ambiguous_error, missing_error
from affect.common.numerals import read_number
from affect.common.units import folded
from affect.io.reading.fields import Column
from affect.io.reading.gathering import Gathered, data_rows, unescaped
from affect.io.reading.grids import (
    MAX_CELLS,
    MAX_COLUMNS,
    MAX_ROWS,
    Grid,
    too_large,
)
from affect.io.reading.headers import Matcher, with_units_row

_HEADER_SEARCH_ROWS = 100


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
    _, header_line, grid, _ = _best_header(grids, matcher)
    total = grid.line_count()
    if total > MAX_ROWS + _HEADER_SEARCH_ROWS:
        raise too_large(f"{MAX_ROWS:,} rows")
    with closing(grid.rows()) as every_row:
        rows = data_rows(every_row)
        titles = {}
        while (above := next(rows))[0] < header_line:
            titles[above[0]] = " ".join(filter(None, above[1]))
        header_row = above[1]
        headers = [unescaped(cell, grid).strip().lstrip("\ufeff") for cell in header_row]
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
    return max(complete or found, key=lambda header: header.score)


def _header_of(grid: Grid, matcher: Matcher, least_cells: int) -> _Header:
    """The first row that has every needed field, or failing that the nearest miss."""
    best = _Header((False, 0, 0), 0, grid)
    with closing(grid.rows()) as rows:
        try:
            for line, row in islice(data_rows(rows), _HEADER_SEARCH_ROWS):
                if best.score[0] and best.score[2] > 1:
                    break
                if len(row) < least_cells:
                    continue
                score = (*matcher.score(row[:MAX_COLUMNS]), sum(map(bool, row)))
                if score > best.score:
                    best = _Header(score, line, grid)
        except InputError as error:
            # Split at the wrong delimiter, a sound file can look broken.
            return best._replace(error=error)
    return best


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
