"""Excel 97 to 2003 workbooks."""

import io
from functools import cache, partial
from typing import IO, Any

import xlrd

from affect.common.errors import file_error
from affect.io.reading.workbooks.number_formats import BUILT_IN, NumberFormat
from affect.io.reading.workbooks.sheets import Allowance, Area, Sheet, Tab, packed


def xls_tabs(file: IO[bytes]) -> list[Tab]:
    """Every worksheet."""
    file.seek(0)
    try:
        book = xlrd.open_workbook(
            file_contents=file.read(), formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except MemoryError:
        raise
    except Exception:  # xlrd meets damage with whatever error follows from it.
        raise file_error(
            "this is a workbook with a password, a damaged one, or another kind of Office file: "
            "save the table as xlsx or CSV, with no password"
        ) from None
    parsed = cache(partial(NumberFormat, from_1904=bool(book.datemode)))
    codes = BUILT_IN | {
        key: each.format_str for key, each in book.format_map.items() if each.format_str
    }
    formats = [parsed(codes.get(style.format_key, "General")) for style in book.xf_list]
    load = partial(_sheet, formats, Allowance())
    return [Tab(each.name, bool(each.visibility), partial(load, each)) for each in book.sheets()]


def _sheet(formats: list[NumberFormat], allowance: Allowance, cells: Any) -> Sheet:
    merged = [Area(top + 1, left, end, right - 1) for top, end, left, right in cells.merged_cells]
    sheet = Sheet(cells.name, allowance, merged)
    for index in range(cells.nrows):
        row = [packed(_shown(cell, formats)) for cell in cells.row(index)]
        while row and not row[-1]:
            row.pop()
        if row:
            sheet.add(index + 1, row)
    return sheet


def _shown(cell: Any, formats: list[NumberFormat]) -> str:
    if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        return formats[cell.xf_index].number(float(cell.value))
    if cell.ctype == xlrd.XL_CELL_TEXT:
        return formats[cell.xf_index].text(cell.value)
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return "TRUE" if cell.value else "FALSE"
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code.get(cell.value, "#VALUE!")
    return ""
