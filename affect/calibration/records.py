"""A table of defects, as recorded."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message, conflict_error
from affect.common.table import Table
from affect.common.tabular import Columns, Tabular

NUMBERS = (
    "length_mm",
    "depth_mm",
    "diameter_mm",
    "wall_mm",
    "pressure_barg",
    "smys_mpa",
    "smts_mpa",
)
FLAGS = ("drilling", "fitting")

_UNKNOWN = {"", "0", "-1", "−1", "-", "null", "none", "nan", "<na>", "n/a", "na", "unknown"}
_YES = {"yes", "y", "true", "1", "x"}
_NO = {"no", "n", "false"}


class DamageRecords(Tabular):
    """Records of gouges and dents found on pipelines, for :func:`fit_model`.

    There is one row for each defect. Fields are lists or arrays; a single value serves every row.

    In every field 0, −1, NaN, None, ``"NULL"`` and blank mean that the value is not known.

    Parameters
    ----------
    fault
        The incident's number or name, which all of its defects share.
    type
        ``"gouge"``, ``"crack"`` or ``"dent"``. Other defects are left out.
    length_mm, depth_mm
        Axial length, and depth. A dent's depth is as found, at pressure.
    diameter_mm, wall_mm, pressure_barg, grade, smys_mpa, smts_mpa
        The damaged pipe. A dent needs it; a gouge's depth is checked against the wall.
    cause, component, extent
        Where given, they select external interference, to pipe or bends, beyond the coating.
    drilling, fitting
        Yes or true for rows to leave out as drilling, or as damage to a fitting.
    exclude
        Yes, or a reason in words, for any other row to leave out.
    comment
        Free text. It leaves no row out, but a mention of drilling gets a note.
    name
        What the fitted model cites as its source.
    lines, unreadable, notes, table
        From a file: each row's line; by field, why a cell could not be read or else ``""``;
        what was assumed in reading it; and the table that was read, for the record of a fit.

    Examples
    --------
    >>> records = DamageRecords(fault=7, type=["Dent", "Gouge"], length_mm=0, depth_mm=[9, 1.5])
    >>> records.length_mm, records.depth_mm
    (array([nan, nan]), array([9. , 1.5]))
    """

    fault: TextArray
    type: TextArray
    length_mm: FloatArray
    depth_mm: FloatArray
    diameter_mm: FloatArray
    wall_mm: FloatArray
    pressure_barg: FloatArray
    grade: TextArray
    smys_mpa: FloatArray
    smts_mpa: FloatArray
    cause: TextArray
    component: TextArray
    extent: TextArray
    drilling: BoolArray
    fitting: BoolArray
    exclude: TextArray
    comment: TextArray

    def __init__(
        self,
        *,
        fault: ArrayLike,
        type: ArrayLike,
        length_mm: ArrayLike,
        depth_mm: ArrayLike,
        diameter_mm: ArrayLike | None = None,
        wall_mm: ArrayLike | None = None,
        pressure_barg: ArrayLike | None = None,
        grade: ArrayLike | None = None,
        smys_mpa: ArrayLike | None = None,
        smts_mpa: ArrayLike | None = None,
        cause: ArrayLike | None = None,
        component: ArrayLike | None = None,
        extent: ArrayLike | None = None,
        drilling: ArrayLike | None = None,
        fitting: ArrayLike | None = None,
        exclude: ArrayLike | None = None,
        comment: ArrayLike | None = None,
        name: str = "the records",
        lines: ArrayLike | None = None,
        unreadable: Mapping[str, ArrayLike] | None = None,
        notes: Iterable[str] = (),
        table: Table | None = None,
    ) -> None:
        arguments = locals()
        cells = {field: np.asarray(arguments[field], object) for field in FIELDS}
        self.name, self.size, self.notes = name, _common_size(cells), tuple(notes)
        self.given = tuple(field for field in FIELDS if arguments[field] is not None)
        self.table = table
        self.lines = None if lines is None else np.asarray(lines, int)
        self.unreadable: dict[str, TextArray] = {}
        for field, column in cells.items():
            values, problems = (np.broadcast_to(item, self.size) for item in _parse(field, column))
            earlier = np.asarray((unreadable or {}).get(field, ""), object)
            self.unreadable[field] = np.where(earlier != "", earlier, problems)
            setattr(self, field, values)

    def columns(self) -> Columns:
        """The fields that were given. Unknown values are NaN or blank."""
        return {field: getattr(self, field) for field in self.given}

    def place(self, row: int) -> str:
        """What messages call the record at position ``row``, such as ``log.csv, line 7``."""
        if self.lines is None:
            return f"{self.name}, record {row + 1}"
        return f"{self.name}, line {self.lines[row]}"

    def __repr__(self) -> str:
        return f"<DamageRecords of {self.name}: {self.size:,} rows of {', '.join(self.given)}>"


FIELDS = tuple(DamageRecords.__annotations__)


def _common_size(cells: dict[str, TextArray]) -> int:
    shapes = {field: column.shape for field, column in cells.items() if column.ndim}
    if len(set(shapes.values())) != 1 or len(shape := next(iter(shapes.values()))) != 1:
        found = ", ".join(f"{field} {shape}" for field, shape in shapes.items()) or "no lists"
        raise conflict_error(
            f"the records' fields must be lists of one length, but there are {found}", "records"
        )
    return shape[0]


def _parse(field: str, column: TextArray) -> tuple[NDArray[Any], TextArray]:
    """Each cell's value, and what is wrong with it."""
    parse, kind = (
        (_number, float)
        if field in NUMBERS
        else (_flag, bool)
        if field in FLAGS
        else (_word, object)
    )
    texts = [_text(cell) for cell in column.flat]
    parsed = {text: parse(field, text) for text in set(texts)}
    return (
        np.array([parsed[text][0] for text in texts], kind),
        np.array([parsed[text][1] for text in texts], object),
    )


def _text(cell: object) -> str:
    # A column of whole numbers with a gap in it arrives as floats.
    text = str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell).strip()
    return "" if text.casefold() in _UNKNOWN else text


def _word(_field: str, text: str) -> tuple[Any, str]:
    return text, ""


def _number(field: str, text: str) -> tuple[Any, str]:
    try:
        value = float(text or 0)
    except ValueError:
        return np.nan, Message(f"{field} is {text!r}: give a number", kind="invalid", field=field)
    if 0 < value < np.inf:
        return value, ""
    if value in (0, -1):
        return np.nan, ""
    reason = f"{field} is {text}: it must be finite and above 0"
    return np.nan, Message(reason, kind="out-of-range", field=field)


def _flag(field: str, text: str) -> tuple[Any, str]:
    if text.casefold() in _YES | {field}:
        return True, ""
    if not text or text.casefold() in _NO:
        return False, ""
    return False, Message(f"{field} is {text!r}: give yes or no", kind="invalid", field=field)
