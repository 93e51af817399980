"""Workbooks."""

from functools import partial
from typing import IO, Any

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from affect.errors import InputError, unknown
from affect.io.grids import Grid, Number, Rows


def workbook_grids(file: IO[bytes], wanted: str | None) -> list[Grid]:
    """Every worksheet, or the one that is wanted."""
    file.seek(0)
    try:
        book = CalamineWorkbook.from_filelike(file)
    except CalamineError as error:
        raise InputError(f"it cannot be opened as a workbook ({error})") from None
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        names = [sheet.name for sheet in sheets]
        sheets = [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]
        if not sheets:
            raise unknown("sheet", wanted, names)
    return [
        Grid(
            rows=partial(_rows, book, sheet.name),
            line_count=lambda: 0,
            line_word="row",
            sheet=sheet.name,
            hidden=sheet.visible != SheetVisibleEnum.Visible,
        )
        for sheet in sheets
    ]


def _rows(book: CalamineWorkbook, name: str) -> Rows:
    for number, row in enumerate(book.get_sheet_by_name(name).to_python(False), start=1):
        yield number, [_cell(value) for value in row]


def _cell(value: Any) -> str:
    return Number(repr(value).removesuffix(".0")) if type(value) in (float, int) else str(value)
