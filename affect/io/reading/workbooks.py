"""The sheets of an xlsx workbook, with each cell as its user sees it."""

import datetime
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import lru_cache, partial
from typing import IO, Any
from xml.etree.ElementTree import ParseError
from zipfile import BadZipFile, ZipFile

from python_calamine import (
    CalamineError,
    CalamineSheet,
    CalamineWorkbook,
    SheetTypeEnum,
    SheetVisibleEnum,
)

from affect.common.errors import InputError, unknown
from affect.io.reading.grids import (
    MAX_FILE_BYTES,
    MAX_WORKBOOK_CELLS,
    Grid,
    Number,
    Rows,
    too_large,
)
from affect.io.reading.xlsx_parts import Survey, sheet_parts, survey

_DAMAGE = (BadZipFile, CalamineError, EOFError, KeyError, ParseError, RuntimeError, zlib.error)


def workbook_grids(file: IO[bytes], wanted: str | None) -> list[Grid]:
    """Every worksheet, or the one that is wanted."""
    with _damage_reported():
        archive = ZipFile(file)
        if "xl/workbook.xml" not in archive.namelist():
            raise InputError(
                "this is not an xlsx workbook: save the table as xlsx or CSV", kind="file"
            )
        if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
            raise too_large(f"{MAX_FILE_BYTES >> 20:,} MiB when unpacked")
        parts = sheet_parts(archive)
        file.seek(0)
        book = CalamineWorkbook.from_filelike(file)

    @lru_cache(maxsize=1)
    def load(name: str) -> tuple[CalamineSheet, Survey]:
        with _damage_reported():
            found = survey(archive, parts[name])
            if found.height * found.width > MAX_WORKBOOK_CELLS:
                extent = f"{found.height:,} rows by {found.width:,} columns"
                raise too_large(f"{MAX_WORKBOOK_CELLS:,} cells, as sheet {name!r} spans {extent}")
            return book.get_sheet_by_name(name), found

    def rows(name: str) -> Rows:
        yield from _rows(*load(name))

    def height(name: str) -> int:
        end = load(name)[0].end
        return max(end[0] + 1 if end else 0, load(name)[1].height)

    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is not None:
        names = [sheet.name for sheet in sheets]
        sheets = [s for s in sheets if s.name.strip().casefold() == wanted.strip().casefold()]
        if not sheets:
            raise unknown("sheet", wanted, names)
    return [
        Grid(
            rows=partial(rows, sheet.name),
            line_count=partial(height, sheet.name),
            line_word="row",
            sheet=sheet.name,
            hidden=sheet.visible != SheetVisibleEnum.Visible,
        )
        for sheet in sheets
    ]


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except _DAMAGE as error:
        raise InputError(f"the workbook is damaged ({error}): save it again", kind="file") from None


def _rows(sheet: CalamineSheet, found: Survey) -> Rows:
    if sheet.start is None or sheet.end is None:
        return
    width = max(sheet.end[1] + 1, found.width)
    # A cell that is merged downwards speaks for each row that it spans.
    merged: dict[int, list[tuple[int, int]]] = {}
    for (top, left), (bottom, _) in sheet.merged_cell_ranges or ():
        if bottom > top and left < width:
            merged.setdefault(top + 1, []).append((left, bottom + 1))
    spanning: dict[int, tuple[str, int]] = {}

    margin = [""] * sheet.start[1]
    for number, values in enumerate(sheet.iter_rows(), start=1):
        row = margin + [value if type(value) is str else _cell(value) for value in values]
        row[width:] = [""] * (width - len(row))
        for column, repairs in found.repairs.items():
            if number in repairs and column <= width:
                row[column - 1] = repairs[number](row[column - 1])
        for index, (cell, last) in spanning.items():
            if number <= last:
                row[index] = cell
        spanning |= {index: (row[index], last) for index, last in merged.get(number, ())}
        yield number, row


def _cell(value: Any) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ").removesuffix(" 00:00:00")
    return Number(repr(value).removesuffix(".0")) if isinstance(value, float | int) else str(value)
