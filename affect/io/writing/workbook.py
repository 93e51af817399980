"""A table as an Excel workbook."""

import math
import re
from collections.abc import Callable, Iterable
from contextlib import closing
from typing import Any, BinaryIO

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from affect import __version__
from affect.batches import Progress
from affect.errors import InputError
from affect.io.writing.cells import Cell, cells, numerals_as_numbers
from affect.io.writing.rounding import rounded
from affect.io.writing.rows import RESULT_FORMAT, Rows

MAX_ROWS = 1_048_576 - 1
MAX_COLUMNS = 16_384

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_NEEDS_CARE = re.compile(f"^[=#]|{_NOT_IN_XML.pattern}")
_SAME_AS_A_NUMBER = re.compile(r"(?=.{1,11}$)(0|-?[1-9][0-9]*|-?(0|[1-9][0-9]*)\.[0-9]*[1-9])")
_ROWS_MEASURED = 200
_WIDEST = 60
_FILTER_BUTTON = 4


def check_size(rows: int, columns: int = 0) -> None:
    """Refuse a table that Excel could not open."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        found = f"{rows:,} rows" if rows > MAX_ROWS else f"{columns:,} columns"
        raise InputError(
            f"a worksheet holds {MAX_ROWS:,} rows of {MAX_COLUMNS:,} columns, and this table has "
            f"{found}: write a .csv file instead"
        )


def write_workbook(
    rows: Rows, file: BinaryIO, notes: Iterable[str] = (), progress: Progress | None = None
) -> None:
    """The rows on a first sheet, and the version and the notes on a second."""
    check_size(rows.size, len(rows.names))
    book = Workbook(write_only=True)
    book.properties.creator = f"AFFECT {__version__}"
    # A sheet that is left open, as by Ctrl-C, complains when it is collected.
    with closing(book.create_sheet("Results")) as sheet:
        _write_header(sheet, rows)
        _write_rows(sheet, rows, progress)
    _write_about(book.create_sheet("About"), notes)
    book.save(file)


def _write_rows(sheet: Any, rows: Rows, progress: Progress | None) -> None:
    numeric = rows.numeric | {name for name in rows.carried if _only_numerals(rows.select([name]))}
    makers = {name: _cell_maker(sheet) for name in rows.names}
    for chunk in rows.chunks(progress):
        columns = {name: cells(column) for name, column in chunk.items()}
        columns |= {name: numerals_as_numbers(columns[name]) for name in numeric & columns.keys()}
        for record in zip(*(map(makers[name], columns[name]) for name in columns), strict=True):
            sheet.append(record)


def _write_about(sheet: Any, notes: Iterable[str]) -> None:
    sheet.column_dimensions["A"].width = 16
    sheet.column_dimensions["B"].width = 120
    sheet.append(["format", "affect-result"])
    sheet.append(["format_version", str(RESULT_FORMAT)])
    sheet.append(["written by", f"AFFECT {__version__}"])
    for note in dict.fromkeys(notes):
        sheet.append(["note", _text_cell(sheet, note)])


def _only_numerals(rows: Rows) -> bool:
    """Whether every cell would look the same as a number: 12.5 does, but 007 and 1E5 do not."""
    texts = (text for chunk in rows.chunks() for column in chunk.values() for text in cells(column))
    return all(not text or _SAME_AS_A_NUMBER.fullmatch(str(text)) for text in texts)


def _write_header(sheet: Any, rows: Rows) -> None:
    header = []
    for number, (name, column) in enumerate(rows.head(_ROWS_MEASURED).columns().items(), start=1):
        width = max(
            [len(name) + _FILTER_BUTTON, *(len(text) + 2 for text in rounded(name, column))]
        )
        sheet.column_dimensions[get_column_letter(number)].width = min(width, _WIDEST)
        header.append(cell := _text_cell(sheet, name))
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E8EDF2")
    sheet.freeze_panes = "A2"
    if header:
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(header))}{rows.size + 1}"
    sheet.append(header)


def _cell_maker(sheet: Any) -> Callable[[Cell], Any]:
    """What to append for each value of a column. Styling is slow, so one cell is reused."""
    small = WriteOnlyCell(sheet)
    # Excel's General format would show 0.0000066 as 0.000007 or 7E-06.
    small.number_format = "0.000E+00"

    def cell(value: Cell) -> Any:
        if isinstance(value, str):
            return _text_cell(sheet, value) if _NEEDS_CARE.search(value) else value or None
        if isinstance(value, float) and math.isinf(value):
            return str(value)
        if isinstance(value, float) and 0 < abs(value) < 1e-3:
            small.value = value
            return small
        return value

    return cell


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", text))
    if cell.data_type != "s":
        # openpyxl takes "=..." for a formula and "#N/A" for an error.
        cell.data_type, cell.quotePrefix = "s", True
    return cell
