"""Points that were read off a chart, as WebPlotDigitizer, Engauge and gnuplot write them."""

import csv
import re
import shlex
from collections.abc import Iterable, Iterator
from io import StringIO
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.common import units
from affect.common.arrays import FloatArray
from affect.common.errors import InputError, Remedy, ambiguous_error, missing_error, range_error
from affect.common.numerals import read_number
from affect.common.units import Quantity, Unit, folded
from affect.io.reading.fields import Field
from affect.io.reading.grids import Grid, too_large
from affect.io.reading.sources import Source, open_grids, source_name
from affect.io.reading.table import survey_table

_MAX_LINES = 10_000
_LARGEST = 1e60
_LAYOUTS = (
    "give pairs of columns, x and y; a column of x and then a headed column for each curve; "
    "three columns, of curve names, x and y; a block of lines for each curve, as Engauge and "
    "gnuplot write; or WebPlotDigitizer's export of all datasets"
)
FORCE_KN = Quantity("force", (Unit("kN"), Unit("N", 1e-3), Unit("MN", 1e3), Unit("kip", 4.448222)))
_X_QUANTITIES = {
    "_mm": units.LENGTH_MM,
    "_barg": units.PRESSURE_BARG,
    "_j": units.CHARPY_J,
    "_kn": FORCE_KN,
    "_m_s": units.SPEED_M_S,
}
_NAME_HEADERS = ("curve", "name", "dataset", "series", "model", "label")
# Gnuplot marks each point as in range, out of range or undefined.
_GNUPLOT_MARKS = {"i", "o", "u"}
_GNUPLOT_TITLE = re.compile(r'#\s*Curve title:\s*"(.*)"')
_BRACKETED = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")

_Line = tuple[int, list[str]]


class Dataset(NamedTuple):
    """The points of one curve, with the line of each. Texts that the file lacks are blank."""

    name: str
    x: FloatArray
    y: FloatArray
    lines: NDArray[np.int64]
    x_header: str = ""
    y_unit: str = ""


def read_digitised(
    source: Source, *, x_column: str = "", sheet: str | None = None, encoding: str | None = None
) -> list[Dataset]:
    """Read the datasets of a digitised chart, leaving out those with no points.

    ``x_column`` is our name for x, such as ``wall_mm``. If the file's header for x has another
    unit, x is converted. A unit in the header of y is only reported, as ``y_unit``.

    >>> datasets = read_digitised(StringIO("t (in),A\\n1,2\\n\\nx,B\\n3,4"), x_column="wall_mm")
    >>> [(dataset.name, dataset.x.tolist()) for dataset in datasets]
    [('A', [25.4]), ('B', [3.0])]
    """
    try:
        with open_grids(source, sheet=sheet, encoding=encoding) as grids:
            lines = _best_lines(grids)
        found = [each for block in _blocks(lines) for each in _datasets(*block) if each.x.size]
        if not found:
            raise missing_error(f"it has no points: {_LAYOUTS}", "source")
        return [dataset._replace(x=_converted_x(dataset, x_column)) for dataset in found]
    except InputError as error:
        raise error.at(source_name(source)) from None


def dataset_names(source: Source, *, sheet: str | None = None) -> list[str]:
    """What a digitised chart calls each of its datasets, in order. Unnamed ones are blank."""
    return [dataset.name for dataset in read_digitised(source, sheet=sheet)]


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
    by_spaces = [
        [(line, _at_spaces((grid.delimiter or " ").join(row))) for line, row in lines]
        for grid, lines in islice(found.items(), 1)
    ]
    return max([*found.values(), *by_spaces], key=_numeric_share, default=[])


def _filled_lines(grid: Grid) -> list[_Line]:
    stripped = ((line, [cell.strip() for cell in cells]) for line, cells in grid.rows())
    lines = list(islice((each for each in stripped if any(each[1])), _MAX_LINES + 1))
    if len(lines) > _MAX_LINES:
        raise too_large(f"{_MAX_LINES:,} lines")
    return lines


def _at_spaces(text: str) -> list[str]:
    """A point's cells. Other lines stay whole, since a name may have spaces in it."""
    cells = text.split()
    return cells if _number(cells[0]) is not None else [text]


def _numeric_share(lines: list[_Line]) -> float:
    """The share of the filled cells that are numbers, in lines with a number and another cell."""
    cells = [c for _, row in lines if len(row) > 1 and _has_numbers(row) for c in row if c]
    return sum(_number(cell) is not None for cell in cells) / max(len(cells), 1)


def _blocks(lines: list[_Line]) -> Iterator[tuple[list[list[str]], list[_Line]]]:
    """Each run of points, after the lines of text that stand above it."""
    if not _numeric_share(lines):
        return
    numeric = {n: row for n, row in lines if _has_numbers(row)}
    for (line, row), (_, below) in pairwise(lines):
        if list(map(folded, below[:2])) == ["x", "y"] and not any(row[1::2]):
            numeric.pop(line, None)  # WebPlotDigitizer's datasets may be named by numbers.
    after_text = {n for n, row in numeric.items() if row[0] and _number(row[0]) is None}
    # A header may name its curves by numbers, unless it is usual for points to start with a name.
    if 0 < 2 * len(after_text) <= len(numeric) and min(numeric) in after_text:
        del numeric[min(numeric)]
    above: list[list[str]] = []
    points: list[_Line] = []
    for line, row in lines:
        if points and (line not in numeric or _starts_again(points[-1], (line, row))):
            yield above, points
            # A curve after a bare gap has no name of its own, but has the same x.
            above, points = [[*h[:1], "y"] for h in above[-1:] if line in numeric and h[1:]], []
        if line in numeric:
            points.append((line, row))
        else:
            above.append(row)
    if points:
        yield above, points


def _has_numbers(row: list[str]) -> bool:
    return row[0][:1] != "#" and any(_number(cell) is not None for cell in row)


def _starts_again(last: _Line, this: _Line) -> bool:
    """Whether x goes back after a blank line, as it does where a new curve has no heading."""
    before, x = _number(last[1][0]), _number(this[1][0])
    return this[0] > last[0] + 1 and before is not None and x is not None and x < before


def _datasets(above: list[list[str]], points: list[_Line]) -> list[Dataset]:
    """The curves of one block."""
    if all(len(row) == 3 and row[2] in _GNUPLOT_MARKS for _, row in points):
        points = [(line, row[:2]) for line, row in points if row[2] != "u"]
    width = max([2, *(at for _, row in points for at, cell in enumerate(row, 1) if cell)])
    title, header = _headings(above, width)
    width = max(width, len(header) if _in_pairs(header) else 0)
    header, title = _padded(header, width), _padded(title, width)
    points = [(line, _padded(row, width)) for line, row in points]

    if width == 3 and (column := _name_column(header, points)) is not None:
        x, y = (at for at in range(width) if at != column)
        names = dict.fromkeys(row[column] for _, row in points)
        curves = ((name, [each for each in points if each[1][column] == name]) for name in names)
        return [_dataset(own, header, x, y)._replace(name=name) for name, own in curves]
    if header[0] and not _in_pairs(header):
        filled = {y: [each for each in points if each[1][y]] for y in range(1, width)}
        return [_dataset(own, header, 0, y) for y, own in filled.items()]
    if width % 2:
        raise InputError(f"it has {width} columns and no header: {_LAYOUTS}", field="source")
    pairs = [_dataset(points, header, x, x + 1) for x in range(0, width, 2)]
    if header[0] and folded(pairs[0].name) != "y":
        return pairs
    return [pair._replace(name=title[2 * at]) for at, pair in enumerate(pairs)]


def _headings(above: list[list[str]], width: int) -> tuple[list[str], list[str]]:
    """The line that names a block's curves and the one that heads its columns, if there are any."""
    texts = [",".join(row).rstrip(",") for row in above]
    if titles := [match[1] for text in texts if (match := _GNUPLOT_TITLE.fullmatch(text))]:
        return titles[-1:], []
    rows = [[row[0].lstrip("# "), *row[1:]] for row in above]
    title, header = [[], [], *rows][-2:]
    if len(header) == 1:
        spaced = shlex.split(header[0].replace("'", "")) if header[0].count('"') % 2 == 0 else []
        is_header = len(spaced) == width and (width > 2 or re.match(r"[xX]$|\w+_\w+", spaced[0]))
        header = spaced if is_header else header
    if title and title[1:] and header[:1] and _is_x_unit(header[0]):
        pairs = zip(_padded(title, width), _padded(header, width), strict=True)
        return [], [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
    # Names that stand over pairs of columns, or one name alone, leave every second cell blank.
    return (title, header) if any(header[1::2]) else (header, [])


def _is_x_unit(text: str) -> bool:
    return any(quantity.find(text) for quantity in _X_QUANTITIES.values())


def _in_pairs(header: list[str]) -> bool:
    """Whether the header of x comes again in every second column, or those between are y."""
    repeated = len(header) > 2 and len(set(map(folded, header[::2]))) == 1
    return not len(header) % 2 and (repeated or set(map(folded, header[1::2])) == {"y"})


def _name_column(header: list[str], points: list[_Line]) -> int | None:
    for at in (0, 2):
        is_text = all(row[at] and _number(row[at]) is None for _, row in points)
        if is_text or folded(header[at]) in _NAME_HEADERS:
            return at
    return None


def _padded(row: list[str], width: int) -> list[str]:
    return (row + [""] * width)[:width]


def _dataset(points: list[_Line], header: list[str], x: int, y: int) -> Dataset:
    """The points in two columns, under the name in the header of y, less any unit there."""
    filled = [(line, row) for line, row in points if row[x] or row[y]]
    values = np.array([[_required(line, row, x), _required(line, row, y)] for line, row in filled])
    xs, ys = values.reshape(-1, 2).T
    name, unit = match.groups() if (match := _BRACKETED.fullmatch(header[y])) else ("", "")
    if not (unit and (units.FREQUENCY_PER_KM_YR.find(unit) or units.FRACTION.find(unit))):
        name, unit = header[y], ""
    return Dataset(name, xs, ys, np.array([line for line, _ in filled], np.int64), header[x], unit)


def _converted_x(dataset: Dataset, x_column: str) -> FloatArray:
    """The table reader finds the unit in the header of x, as it would in any other table."""
    quantity: Quantity | None = next(
        (each for end, each in _X_QUANTITIES.items() if x_column.endswith(end)), None
    )
    if quantity is None or not dataset.x_header:
        return dataset.x
    column = StringIO()
    csv.writer(column).writerows([[dataset.x_header, "y"], *([x, 0] for x in dataset.x.tolist())])
    column.seek(0)
    field = Field(x_column, quantity, required=True)
    table = survey_table(column, [field], columns={x_column: dataset.x_header}, decimal="point")
    if table.problems:
        raise InputError(
            f"the header {dataset.x_header!r} has no unit of {quantity.name}: x is {x_column}",
            kind="unit",
            field="source",
        )
    return table[x_column]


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
