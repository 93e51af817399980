"""From a workbook of any format to a grid for each sheet."""

import lzma
import struct
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import IO
from xml.parsers.expat import ExpatError
from zipfile import BadZipFile, ZipFile

from affect.common.errors import InputError, file_error, unknown
from affect.io.reading.grids import MAX_FILE_BYTES, Grid, Rows, too_large
from affect.io.reading.workbooks.ods import ods_tabs
from affect.io.reading.workbooks.sheets import Tab
from affect.io.reading.workbooks.xlsb import xlsb_tabs
from affect.io.reading.workbooks.xlsx import xlsx_tabs
from affect.io.reading.workbooks.xml_parts import links_of

_DAMAGE = (
    BadZipFile,
    EOFError,
    ExpatError,
    LookupError,
    RuntimeError,
    ValueError,
    lzma.LZMAError,
    struct.error,
    zlib.error,
)


def workbook_grids(file: IO[bytes], wanted: str | None, *, zipped: bool) -> list[Grid]:
    """Every worksheet, or the one that is wanted. Only the old xls format is not ``zipped``."""
    with _damage_reported():
        tabs = _zipped_tabs(ZipFile(file)) if zipped else _xls_tabs(file)
    if wanted is not None:
        names = [tab.name for tab in tabs]
        tabs = [tab for tab in tabs if tab.name.strip().casefold() == wanted.strip().casefold()]
        if not tabs:
            raise unknown("sheet", wanted, names)
    return [_grid(tab) for tab in tabs]


def _xls_tabs(file: IO[bytes]) -> list[Tab]:
    from affect.io.reading.workbooks.xls import xls_tabs

    return xls_tabs(file)


def _zipped_tabs(archive: ZipFile) -> list[Tab]:
    """The sheets of an xlsx, xlsb or ods file."""
    if sum(part.file_size for part in archive.infolist()) > MAX_FILE_BYTES:
        raise too_large(f"{MAX_FILE_BYTES >> 20:,} MiB when unpacked")
    names = archive.namelist()
    main = dict(links_of(archive, "").values()).get("officeDocument", "xl/workbook.xml")
    tabs_of = xlsb_tabs if main.endswith(".bin") else xlsx_tabs
    if main in names and (tabs := tabs_of(archive, main)):
        return tabs
    if "content.xml" in names and (tabs := ods_tabs(archive)):
        return tabs
    raise file_error("this is not an xlsx workbook: save the table as xlsx or CSV")


def _grid(tab: Tab) -> Grid:
    load = cache(_damage_reported()(tab.load))

    def rows() -> Rows:
        yield from load().rows()

    return Grid(
        rows=rows,
        line_count=lambda: load().height,
        line_word="row",
        sheet=tab.name,
        hidden=tab.hidden,
    )


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except _DAMAGE as error:
        raise file_error(f"the workbook is damaged ({error}): save it again") from None
