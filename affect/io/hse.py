"""MCPIPIN's own input and output files (RR1036, Appendices A and B)."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from contextlib import closing
from itertools import islice, pairwise
from os import PathLike
from typing import Any

import numpy as np

from affect import __version__
from affect.common.errors import (
    InputError,
    Kind,
    Message,
    conflict_error,
    message_of,
    missing_error,
)
from affect.common.table import Table
from affect.io.pipes import PipeTable
from affect.io.reading.grids import TEXT, Grid
from affect.io.reading.sources import Source, open_grids, source_name, source_path
from affect.io.writing import stream_table, write_text
from affect.pipin import HOLES, PipinResult
from affect.pipin.variables import SUBMODELS

_PIPE = {
    "Runid": "id",
    "diam_nom": "diameter_mm",
    "t_nom": "wall_mm",
    "mat code": "material_code",
    "mat grade": "grade",
    "P nom": "pressure_barg",
    "doc": "cover_mm",
    "location": "location",
}
_SCATTER = {
    "pressure_barg": {"mean_factor": "P mean", "cov": "P cov", "low": "P low", "high": "P high"},
    "diameter_mm": {
        "mean_factor": "diam mean",
        "sd": "diam sd",
        "low": "diam low",
        "high": "diam high",
    },
    "wall_mm": {"mean_factor": "t mean", "sd": "t sd", "low": "t low", "high": "t high"},
    "charpy_j": {"cov": "cvn_cov", "low": "cvn_lower", "high": "cvn_higher"},
    "smys_mpa": {"cov": "sigma_y_cov", "low": "sigma_y_lower", "high": "sigma_y_higher"},
    "smts_mpa": {"cov": "sigma_u_cov", "low": "sigma_u_lower", "high": "sigma_u_higher"},
}
_MODULUS = "young's modulus"
_HEADER = (
    *_PIPE,
    *(name for names in _SCATTER.values() for name in names.values()),
    *(_MODULUS, "convergence", "iter", "hole sizes"),
)
_HOLE_SIZES = tuple(f"hole size {number}" for number in range(1, 5))
_FIELDS = (*_HEADER[:-1], *_HOLE_SIZES)
_TEXTS = ("Runid", "mat code", "mat grade", "location")
# These catch a percentage given for a fraction, a mean for its multiplier, and MPa for GPa.
_RANGES = {"mean_factor": (0.1, 3.0), "cov": (0.0, 1.0)}
_LIMITS = {
    name: _RANGES[key]
    for names in _SCATTER.values()
    for key, name in names.items()
    if key in _RANGES
} | {_MODULUS: (50.0, 500.0)}
_HEADER_WITHIN_LINES = 10
_UNITS = {"diam_nom": "mm", "t_nom": "mm", "P nom": "barg", "doc": "mm"}
_OUTPUT_PROBABILITIES = ("gouge", "dgouge", "dent/gouge", "grupture", "drupture")


def is_hse_file(source: Source, *, sheet: str | None = None, encoding: str | None = None) -> bool:
    """Whether a file starts as HSE's input does. A stream is read to its end."""
    try:
        with open_grids(source, sheet=sheet, encoding=encoding) as grids:
            return any(_looks_like_hse(grid) for grid in grids)
    except InputError:
        return False


def read_hse(
    source: Source,
    *,
    fixed: Mapping[str, float] | None = None,
    sheet: str | None = None,
    encoding: str | None = None,
) -> PipeTable:
    """Read MCPIPIN's input file. A malformed row is refused, naming its field.

    PIPIN then uses each row's scatter, bounds, Young's modulus and hole sizes in place of the
    model's. The format is that of HSE Research Report RR1036, Appendix A.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file.
    fixed
        Values for every row that the file lacks, as in ``{"charpy_j": 27}``.
    sheet, encoding
        As for :func:`read_pipes`.

    Returns
    -------
    PipeTable
        A one-dimensional batch of pipes, with their ``row_parameters``, for
        :func:`pipin_frequency`.

    Examples
    --------
    >>> import affect
    >>> pipes = read_hse(affect.example_path("hse-21"))
    >>> pipes.size, pipes.row_parameters[0]["hole_sizes_mm"]
    (21, [0.0, 25.0, 75.0, 110.0])
    """
    name = source_name(source)
    try:
        with open_grids(source, sheet=sheet, encoding=encoding) as grids:
            grid = max(grids, key=lambda grid: (_header_line(grid) > 0, _looks_like_hse(grid)))
            lines, rows = zip(*_data_rows(grid), strict=True)
    except InputError as error:
        raise error.at(name) from None

    numbers, refusals = zip(*map(_numbers_or_refusal, rows), strict=True)
    typed = {
        ours: np.array([(row[at:] or [""])[0] for row in rows], TEXT)
        for at, ours in enumerate(_PIPE.values())
    }
    values = {
        ours: np.array([row.get(theirs, np.nan) for row in numbers])
        for theirs, ours in _PIPE.items()
        if theirs not in _TEXTS
    }
    parameters = np.array([_parameters(row) if row else {} for row in numbers])
    given = [
        Message(
            f"{key} {value:g} is used for every row.",
            kind="assumed",
            field=key,
            label=f"{key} {value:g}",
        )
        for key, value in (fixed or {}).items()
    ]
    table = Table(
        source=name,
        path=source_path(source),
        values=typed | values | {"row_parameters": parameters},
        typed=typed,
        headers={ours: ours for ours in typed},
        units={},
        assumed=frozenset({"cover_mm"}),
        lines=np.array(lines),
        line_word=grid.line_word,
        refusals=np.array(refusals, object),
        notes=(*grid.notes, *given),
        sha256=grid.sha256,
        sheet=grid.sheet,
    )
    return PipeTable(table, fixed or {})


def write_hse(
    result: PipinResult, path: str | PathLike[str], *, labels: Sequence[str] | None = None
) -> None:
    """Write a PIPIN result in the layout of MCPIPIN's output (RR1036, Appendix B).

    The file has a title line and the leading columns of HSE's. As there, frequencies are per
    metre-year, and not per km·yr.

    Parameters
    ----------
    result
        From :func:`pipin_frequency`.
    path
        The file to write. It never replaces the file that the pipes were read from.
    labels
        A name for each row. By default the ids in the pipes' file, or else 1, 2, 3 and so on.
    """
    source = result.pipe.origin.table.path if result.pipe.origin else None
    write_text(path, hse_text(result, labels), inputs=[source] if source else [])


def hse_text(result: PipinResult, labels: Sequence[str] | None = None) -> str:
    """The text that :func:`write_hse` writes for a result, with the same ``labels``."""
    pipe = result.pipe.ravel()
    if labels is not None and len(labels) != pipe.size:
        raise conflict_error(
            f"there are {len(labels)} labels for {pipe.size} pipes: give one each", "labels"
        )
    columns: dict[str, Any] = {
        "runid": result.run_ids if labels is None else np.array(labels, object),
        "diam": pipe.diameter_mm,
        "t": pipe.wall_mm,
        "material code": np.array(["API5L" if grade else "" for grade in pipe.grade], object),
        "material grade": pipe.grade,
        "P": pipe.pressure_barg,
        "doc": pipe.cover_mm,
        "location": np.array([location.title() for location in pipe.location], object),
        **{size: getattr(result, f"{size}_per_km_yr") / 1000 for size in (*HOLES, "total")},
        "location factor": result.location_factor,
        "doc factor": result.cover_factor,
        **{
            f"{theirs} prob": getattr(result, f"p_{ours}")
            for theirs, ours in zip(_OUTPUT_PROBABILITIES, SUBMODELS, strict=True)
        },
    }
    causes = "all causes" if result.all_causes else "third-party damage"
    title = f"AFFECT {__version__}: {result.model_name} by {result.method}; {causes} per m yr"
    stream = io.StringIO()
    csv.writer(stream, lineterminator="\n").writerow([" ".join(title.split())])
    stream_table({name: np.ravel(column) for name, column in columns.items()}, stream, "csv")
    return stream.getvalue()


def _folded(text: str) -> str:
    return re.sub(r"[\W_]", "", text.casefold())


def _opening(grid: Grid) -> list[tuple[int, list[str]]]:
    with closing(grid.rows()) as rows:
        first = islice(rows, _HEADER_WITHIN_LINES)
        return [(line, [_folded(cell) for cell in cells]) for line, cells in first]


def _header_line(grid: Grid) -> int:
    """The header's line, or 0. Three of its names find it, so that a mistyped one is reported."""
    scatter = {_folded(name) for name in _HEADER[len(_PIPE) :]}
    found = (line for line, cells in _opening(grid) if len(scatter.intersection(cells)) > 2)
    return next(found, 0)


def _looks_like_hse(grid: Grid) -> bool:
    """Whether a file is HSE's input, judged by its title, its header or a whole row."""
    return _header_line(grid) > 0 or any(
        cells[:1] == ["distributioninputs"] or _is_whole_row(cells) for _, cells in _opening(grid)
    )


def _is_whole_row(cells: list[str]) -> bool:
    return len(cells) == len(_FIELDS) and cells[3] == "api5l" and all(map(str.isdigit, cells[8:30]))


def _data_rows(grid: Grid) -> list[tuple[int, list[str]]]:
    header_line, rows = _header_line(grid), []
    if not header_line:
        raise missing_error(
            f"{grid.line_word} 2 must be HSE's header: {', '.join(_HEADER)}", "header"
        )
    for line, raw in grid.rows():
        cells = [cell.strip() for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if line == header_line:
            _check_header(cells, f"{grid.line_word} {line}")
        elif line > header_line and cells:
            rows.append((line, cells))
    if not rows:
        raise missing_error(
            f"no pipes follow the header on {grid.line_word} {header_line}: add some"
        )
    return rows


def _check_header(cells: list[str], place: str) -> None:
    for number, name in enumerate(_HEADER, start=1):
        found = cells[number - 1] if number <= len(cells) else ""
        if _folded(found) != _folded(name):
            raise InputError(
                f"{place}, field {number} is {found:.40} where HSE's header has {name}: its "
                "fields are read by position, so restore their order"
                if found
                else f"{place}, field {number} is missing from the header: add {name}",
                field=name,
            )


def _numbers_or_refusal(cells: list[str]) -> tuple[dict[str, float], str]:
    try:
        return _numbers(cells), ""
    except InputError as error:
        return {}, message_of(error)


def _numbers(cells: list[str]) -> dict[str, float]:
    texts = dict(zip(_FIELDS, cells, strict=False))

    def fault(name: str, advice: str, kind: Kind = "invalid") -> InputError:
        found = repr(texts[name][:40]) if texts.get(name) else "missing"
        return InputError(
            f"field {_FIELDS.index(name) + 1} ({name}) is {found}: {advice}",
            kind=kind if texts.get(name) else "missing",
            field=_PIPE.get(name, name),
        )

    if len(cells) < len(_FIELDS):
        advice = f"the row has {len(cells)} of its {len(_FIELDS)} fields, so look for one left out"
        raise fault(_FIELDS[len(cells)], advice)
    if len(cells) > len(_FIELDS):
        raise InputError(
            f"field {len(_FIELDS) + 1} is one too many: a row ends with four hole sizes, so "
            "look for a stray comma"
        )
    numbers = {name: _number(texts[name]) for name in _FIELDS if name not in _TEXTS}
    for name, number in numbers.items():
        low, high = _LIMITS.get(name, (0, math.inf))
        if not (low <= number <= high and math.isfinite(number)):
            wanted = f"from {low:g} to {high:g}" if name in _LIMITS else "of 0 or more"
            wanted = f"in {_UNITS[name]}" if name in _UNITS else wanted
            mark = ", with a decimal point" if "," in texts[name] else ""
            raise fault(
                name,
                f"give a plain number {wanted}{mark}",
                "invalid" if math.isnan(number) else "out-of-range",
            )
    bounds = [(names["low"], names["high"]) for names in _SCATTER.values()]
    for lower, upper in [*bounds, *pairwise(_HOLE_SIZES)]:
        if numbers[upper] <= numbers[lower]:
            raise fault(upper, f"it must be above {lower}, which is {numbers[lower]:g}", "conflict")
    for name in ("mat grade", "location"):
        if not texts[name]:
            raise fault(name, "fill it in")
    # Another standard's grade B is another steel, but L grades are named by their strength.
    if _folded(texts["mat code"]) != "api5l" and texts["mat grade"][0] not in "Ll":
        raise fault(
            "mat code", "only API5L's grades and L grades such as L450 are known", "unknown"
        )
    return numbers


def _number(text: str) -> float:
    try:
        return math.nan if "_" in text else float(text)
    except ValueError:
        return math.nan


def _parameters(numbers: dict[str, float]) -> dict[str, Any]:
    scatter = {
        ours: {"cov": 0.0, "sd": 0.0} | {key: numbers[name] for key, name in names.items()}
        for ours, names in _SCATTER.items()
    }
    return {
        "scatter": scatter,
        "toughness": {"youngs_modulus_gpa": numbers[_MODULUS]},
        "hole_sizes_mm": [numbers[name] for name in _HOLE_SIZES],
    }
