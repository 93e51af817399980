"""Shapefiles and GeoPackages, through GDAL.

GDAL picks a driver by content, and some of its drivers open other files and addresses. So it is
given only a local file whose first bytes are those of one of these two formats. It reads a number
only as far as it can, so that ``1,200`` is 1: such cells are taken from the file as they stand.
"""

import re
import shutil
import sqlite3
import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from affect.common.errors import Message, file_error, missing_error, unsupported_error
from affect.common.extras import require
from affect.io.gis.layer import Layer
from affect.risk.route.libraries import pyogrio, shapely

SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
_SQLITE_MARK = b"SQLite format 3\x00"
# The byte of SQLite's header that is 2 if the database keeps a write-ahead log.
_JOURNAL_MODE_AT = 18
_SHX_HEADER_BYTES, _SHX_RECORD_BYTES, _DBF_ENTRY_BYTES = 100, 8, 32
_SPATIAL_INDEX = re.compile(
    r'CREATE VIRTUAL TABLE ("[^"]+"|\w+)\s+USING\s+rtree\s*\(', re.IGNORECASE
)
_MOST_WARNINGS = 3


def shapefile_layers(path: Path) -> list[Layer]:
    """A shapefile, which GDAL would read without its attributes and say nothing."""
    if path.suffix.casefold() != ".shp":
        raise file_error("it is part of a shapefile: give the file that ends in .shp")
    parts = {
        suffix: file
        for suffix in (".shx", ".dbf", ".prj", ".cpg")
        for file in map(path.with_suffix, (suffix.upper(), suffix))
        if file.is_file()
    }
    for suffix, holds in ((".dbf", "attributes"), (".shx", "index")):
        if suffix not in parts:
            raise missing_error(
                f"its {holds} file, {path.with_suffix(suffix).name}, is missing: put it beside it",
                "path",
            )
    records, numbers = _dbf_numbers(parts[".dbf"].read_bytes())
    # pyogrio fails on a .prj that is not UTF-8, as older programs write an accented name.
    system = parts[".prj"].read_bytes() if ".prj" in parts else b""
    with _copied([path, *parts.values()], needed=not system.isascii()) as copy, _through_gdal():
        if not system.isascii():
            copy.with_name(parts[".prj"].name).write_text(system.decode("latin-1"), "utf-8")
        layer = _layer(copy, None, numbers)

    count = (parts[".shx"].stat().st_size - _SHX_HEADER_BYTES) // _SHX_RECORD_BYTES
    # GDAL stops at the end of the shorter file. The rest are kept, to be refused.
    unpaired = abs(count - records)
    why = Message(
        f"the .shp has {count:,} shapes and the .dbf {records:,} records, and this is one of the "
        "odd ones out: export the layer again, since the others may be out of step too",
        kind="missing",
        field="geometry",
    )
    size = len(layer.rows)
    blank = dict.fromkeys(layer.rows[0] if size else ())
    return [
        replace(
            layer,
            name=path.stem,
            shapes=np.append(layer.shapes, np.full(unpaired, None)),
            rows=[*layer.rows, *(dict(blank) for _ in range(unpaired))],
            faults=dict.fromkeys(range(size, size + unpaired), why),
            cuts_names=True,
            files=tuple(parts.values()),
        )
    ]


def _dbf_numbers(content: bytes) -> tuple[int, dict[int, list[Any]]]:
    """The count of a dBASE table's records, and by its position, each numeric column's cells."""
    try:
        records, start, length = struct.unpack_from("<IHH", content, 4)
        cells = np.frombuffer(content, np.uint8, records * length, start).reshape(records, length)
    except (struct.error, ValueError):
        raise file_error("its .dbf is cut short: export the layer again") from None
    numbers, at = {}, 1  # A record's first byte says whether it is deleted.
    for position, entry in enumerate(range(_DBF_ENTRY_BYTES, start - _DBF_ENTRY_BYTES, 32)):
        if content[entry] == ord("\r"):
            break
        kind, width = content[entry + 11], content[entry + 16]
        if kind in b"NF":
            numbers[position] = [_number(cell.tobytes()) for cell in cells[:, at : at + width]]
        at += width
    return records, numbers


def _number(cell: bytes) -> Any:
    """Read a dBASE cell as a number, as None if it is blank or stars, or else as text."""
    text = cell.decode("latin-1").strip(" *\0")
    try:
        return int(text) if text.isdecimal() else float(text)
    except ValueError:
        return text or None


def is_database(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(len(_SQLITE_MARK)) == _SQLITE_MARK


def journals(path: Path) -> list[Path]:
    """The files that SQLite keeps beside a database while a program is using it."""
    beside = (path.with_name(path.name + ending) for ending in ("-wal", "-journal"))
    return [file for file in beside if file.exists()]


@contextmanager
def opened(path: Path) -> Iterator[tuple[Path, sqlite3.Connection]]:
    """A database to read, and the path at which GDAL may open it too.

    Even to read one that keeps a log, SQLite writes beside it. That one is copied first, so that
    a read-only folder or a network share will do, and the user's files are never changed.
    """
    path = path.resolve()
    with path.open("rb") as file:
        logged = file.read(_JOURNAL_MODE_AT + 1).endswith(b"\x02")
    beside = journals(path)
    try:
        with (
            _copied([path, *beside], needed=logged or bool(beside)) as copy,
            closing(sqlite3.connect(copy)) as database,  # A share's path is no valid URI.
        ):
            database.execute("PRAGMA query_only = ON")
            database.text_factory = lambda text: text.decode(errors="replace")
            yield copy, database
    except sqlite3.Error as error:
        raise file_error(f"it cannot be read as a GeoPackage ({error})") from None


def geopackage_tables(database: sqlite3.Connection) -> list[str]:
    """The names of the tables and views. Virtual ones can stand for other files, so they raise."""
    query = "SELECT name, type, rootpage, sql FROM sqlite_master WHERE type IN ('table', 'view')"
    tables = database.execute(query).fetchall()
    if all(name != "gpkg_contents" for name, *_ in tables):
        raise file_error("it is a database, but not a GeoPackage: save it as one")
    for name, kind, page, sql in tables:
        if kind == "table" and not page and not _SPATIAL_INDEX.match(sql):
            raise unsupported_error(
                f"its table {name!r} is virtual, and may stand for another file: export the layer "
                "to a GeoPackage of its own"
            )
    return [name for name, *_ in tables]


def geopackage_layers(path: Path) -> list[Layer]:
    """Each layer that has geometries."""
    with opened(path) as (copy, database), _through_gdal():
        geopackage_tables(database)  # To refuse a file that GDAL must not be given.
        with warnings.catch_warnings(action="ignore"):  # Reading a layer gives them again.
            names = [name for name, kind in pyogrio.list_layers(copy) if kind]
        layers = [_with_own_cells(_layer(copy, name, {}), database) for name in names]
    return [replace(layer, files=tuple(journals(path))) for layer in layers]


def _with_own_cells(layer: Layer, database: sqlite3.Connection) -> Layer:
    """Restore text and fractions that GDAL lost by forcing cells to their column's type."""
    quoted = layer.name.replace('"', '""')
    try:
        stored = database.execute(f'SELECT * FROM "{quoted}"')
    except sqlite3.OperationalError as error:  # A view may call functions that only GDAL has.
        sentence = f"Its numbers could not be checked for stray text ({error}): export the layer."
        return replace(layer, notes=(*layer.notes, Message(sentence, field="layer", warning=True)))
    headers = [column[0] for column in stored.description]
    for row, cells in zip(layer.rows, stored, strict=True):
        for header, cell in zip(headers, cells, strict=True):
            read = row.get(header)
            is_cut = isinstance(cell, float) and isinstance(read, int | float) and read % 1 == 0
            if read is not None and (is_cut or isinstance(cell, str | bytes)):
                row[header] = cell
    return layer


@contextmanager
def _copied(files: list[Path], *, needed: bool) -> Iterator[Path]:
    """The first of some files, from a private copy of them all if that is ``needed``."""
    if pyogrio.util.vsi_path(str(files[0])) != str(files[0]):
        raise file_error("GDAL would take its name for an archive's: rename it")
    if not needed:
        yield files[0]
        return
    with tempfile.TemporaryDirectory() as folder:
        yield next(iter([shutil.copyfile(file, Path(folder, file.name)) for file in files]))


@contextmanager
def _through_gdal() -> Iterator[None]:
    errors = require("pyogrio.errors", extra="route")
    try:
        yield
    except UnicodeError:
        raise file_error(
            "its text is not in the encoding that it claims: export it as UTF-8, or for a "
            "shapefile correct the .cpg"
        ) from None
    except (errors.DataSourceError, errors.DataLayerError) as error:
        raise file_error(f"it is damaged, and cannot be read ({error})") from None


def _layer(path: Path, name: str | None, own: dict[int, list[Any]]) -> Layer:
    """A layer, with GDAL's warnings as notes. ``own`` are columns that GDAL need not read."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        headers = pyogrio.read_info(path, layer=name)["fields"].tolist()
        about, numbers, geometries, read = pyogrio.raw.read(
            path,
            layer=name,
            columns=[header for at, header in enumerate(headers) if at not in own],
            force_2d=True,
            return_fids=True,
            datetime_as_string=True,
        )
    columns = dict(zip(about["fields"], map(_cells, read), strict=True))
    columns |= {headers[at]: [cells[n] for n in numbers.tolist()] for at, cells in own.items()}
    rows = [{header: columns[header][at] for header in headers} for at in range(numbers.size)]
    # pyogrio's own warnings are of the measures that it drops, and GDAL's are RuntimeWarnings.
    said = {str(each.message).rstrip("."): each.category is RuntimeWarning for each in caught}
    more = f" It gave {len(said):,} warnings in all." if len(said) > _MOST_WARNINGS else ""
    notes = tuple(
        Message(f"GDAL says: {text:.300}.{more}", field="path", warning=said[text])
        for text in sorted(said, key=said.__getitem__, reverse=True)[:_MOST_WARNINGS]
    )
    shapes = shapely.from_wkb(geometries, on_invalid="fix")
    return Layer(name or "", shapes, rows, about["crs"], notes)


def _cells(column: Any) -> list[Any]:
    """A column's values, with None where GDAL has put NaN for a null."""
    if column.dtype.kind != "f":
        return column.tolist()
    # Through text, so that a single-precision 12.7 stays 12.7.
    return [None if text == "nan" else float(text) for text in column.astype(str).tolist()]
