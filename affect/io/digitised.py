"""Points that were read off a chart, as WebPlotDigitizer and its like export them."""

from collections.abc import Iterable
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray
from affect.common.errors import InputError, Remedy, ambiguous_error, missing_error, range_error
from affect.common.numerals import read_number
from affect.io.reading.grids import Grid, too_large
from affect.io.reading.sources import Source, open_grids, source_name

_MAX_LINES = 10_000
_LARGEST = 1e60
_LAYOUTS = (
    "give two columns, x and y; or a column of x and then a headed column for each curve; or "
    "WebPlotDigitizer's export of all datasets"
)

_Line = tuple[int, list[str]]


class Dataset(NamedTuple):
    """The points of one curve, with the line of each. ``name`` is blank if the file has none."""

    name: str
    x: FloatArray
    y: FloatArray
    lines: NDArray[np.int64]


def read_digitised(
    source: Source, *, sheet: str | None = None, encoding: str | None = None
) -> list[Dataset]:
    """Read the datasets of a digitised chart, leaving out those with no points.

    Three layouts are known: two columns with no header; a header over one column of x and a
    column for each curve; and a row of names over a row of ``X,Y,X,Y``.

    >>> from io import StringIO
    >>> datasets = read_digitised(StringIO("A,,B,\\nX,Y,X,Y\\n1,2,3,4\\n5,6,,"))
    >>> [(dataset.name, dataset.x.tolist()) for dataset in datasets]
    [('A', [1.0, 5.0]), ('B', [3.0])]
    """
    try:
        with open_grids(source, sheet=sheet, encoding=encoding) as grids:
            lines = _best_lines(grids)
        datasets = [dataset for dataset in _datasets(lines) if dataset.x.size]
        if not datasets:
            raise missing_error(f"it has no points: {_LAYOUTS}", "source")
    except InputError as error:
        raise error.at(source_name(source)) from None
    return datasets


def _best_lines(grids: Iterable[Grid]) -> list[_Line]:
    """The filled lines of the one sheet with numbers, or at the delimiter that parts them best."""
    found = {grid: _filled_lines(grid) for grid in grids if not grid.hidden}
    sheets = [grid.sheet for grid, lines in found.items() if grid.sheet and _numeric_share(lines)]
    if len(sheets) > 1:
        raise ambiguous_error(
            f"several sheets hold numbers: choose from {', '.join(sheets)}",
            "sheet",
            Remedy("sheet", sheets[0]),
        )
    lines = max(found.values(), key=_numeric_share, default=[])
    if all(len(row) == 1 for _, row in lines):  # WebPlotDigitizer can also part them by spaces.
        return [(line, row[0].split()) for line, row in lines]
    return lines


def _filled_lines(grid: Grid) -> list[_Line]:
    stripped = ((line, [cell.strip() for cell in cells]) for line, cells in grid.rows())
    lines = list(islice((each for each in stripped if any(each[1])), _MAX_LINES + 1))
    if len(lines) > _MAX_LINES:
        raise too_large(f"{_MAX_LINES:,} lines")
    return lines


def _numeric_share(lines: list[_Line]) -> float:
    """The share of the filled cells that are numbers, in lines of more than one cell."""
    cells = [cell for _, row in lines if len(row) > 1 for cell in row if cell]
    return sum(_number(cell) is not None for cell in cells) / max(len(cells), 1)


def _datasets(lines: list[_Line]) -> list[Dataset]:
    if not _numeric_share(lines):
        return []
    width = max(place for _, row in lines for place, cell in enumerate(row, start=1) if cell)
    lines = [(line, (row + [""] * width)[:width]) for line, row in lines]
    for above, (_, row) in enumerate(lines[:2]):
        if [cell.casefold() for cell in row] == ["x", "y"] * (width // 2):
            names = lines[0][1] if above else [""] * width
            return [_dataset(names[x], lines[above + 1 :], x, x + 1) for x in range(0, width, 2)]
    header = lines[0][1]
    if header[0] and _number(header[0]) is None:
        return [_dataset(header[y], lines[1:], 0, y, shared_x=True) for y in range(1, width)]
    if width != 2:
        raise InputError(f"it has {width} columns and no header: {_LAYOUTS}", field="source")
    return [_dataset("", lines, 0, 1)]


def _dataset(name: str, lines: list[_Line], x: int, y: int, *, shared_x: bool = False) -> Dataset:
    """The points in two columns. An x that several curves share need not have a y for each."""
    filled = [(line, row) for line, row in lines if row[y] or (row[x] and not shared_x)]
    points = np.array([[_required(line, row, x), _required(line, row, y)] for line, row in filled])
    xs, ys = points.reshape(-1, 2).T
    return Dataset(name, xs, ys, np.array([line for line, _ in filled], np.int64))


def _required(line: int, row: list[str], column: int) -> float:
    if (value := _number(row[column])) is None:
        found = f"is {row[column]!r}" if row[column] else "is blank"
        raise InputError(
            f"line {line}, column {column + 1} {found}: give each point's x and y as plain numbers",
            kind="invalid" if row[column] else "missing",
            field="source",
        )
    if value and not 1 / _LARGEST < abs(value) < _LARGEST:
        raise range_error(
            f"line {line}, column {column + 1} is {value:g}, which is on no chart: check the axes",
            "source",
        )
    return value


def _number(cell: str) -> float | None:
    """A digitiser never groups thousands, so a lone point or comma is the decimal mark."""
    reading = read_number(cell)
    return None if reading is None or reading.unit else reading.value
