"""A table as an Excel workbook."""

import math
import re
from collections.abc import Iterable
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
    sheet = book.create_sheet("Results")
    _write_header(sheet, rows)
    numeric = rows.numeric | {name for name in rows.carried if _only_numerals(rows.select([name]))}
    for chunk in rows.chunks(progress):
        columns = (
            numerals_as_numbers(cells(column)) if name in numeric else cells(column)
            for name, column in chunk.items()
        )
        for record in zip(*columns, strict=True):
            sheet.append([_cell(sheet, value) for value in record])

    about = book.create_sheet("About")
    about.column_dimensions["A"].width = 16
    about.column_dimensions["B"].width = 120
    facts = [("format", "affect-result"), ("format_version", str(RESULT_FORMAT))]
    for pair in [*facts, ("written by", book.properties.creator), *(("note", n) for n in notes)]:
        about.append([_cell(about, value) for value in pair])
    book.save(file)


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


def _cell(sheet: Any, value: Cell) -> Any:
    if isinstance(value, str):
        return _text_cell(sheet, value) if value else None
    if isinstance(value, float) and math.isinf(value):
        return str(value)
    if isinstance(value, float) and 0 < abs(value) < 1e-3:
        # Excel's General format would show 0.0000066 as 0.000007 or 7E-06.
        cell = WriteOnlyCell(sheet, value)
        cell.number_format = "0.000E+00"
        return cell
    return value


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, _NOT_IN_XML.sub("\ufffd", text))
    if cell.data_type != "s":
        # openpyxl takes "=..." for a formula and "#N/A" for an error.
        cell.data_type, cell.quotePrefix = "s", True
    return cell
