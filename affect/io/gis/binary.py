"""Shapefiles and GeoPackages, through GDAL.

GDAL picks a driver by content, and some of its drivers open other files and addresses. So it is
given only a local file whose first bytes are those of one of these two formats.
"""

import re
import sqlite3
import warnings
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from affect.common.errors import file_error, missing_error, unsupported_error
from affect.common.extras import require
from affect.io.gis.layer import Layer
from affect.risk.route.libraries import pyogrio, shapely

SHAPEFILE_MARK = b"\x00\x00\x27\x0a"
SQLITE_MARK = b"SQLite format 3\x00"
_SHAPEFILE_PARTS = (".shx", ".dbf", ".prj", ".cpg")
_SPATIAL_INDEX = re.compile(
    r'CREATE VIRTUAL TABLE ("[^"]+"|\w+)\s+USING\s+rtree\s*\(', re.IGNORECASE
)


def shapefile_layers(path: Path) -> list[Layer]:
    """A shapefile, which GDAL would read without its attributes and say nothing."""
    if path.suffix.casefold() != ".shp":
        raise file_error("it is part of a shapefile: give the file that ends in .shp")
    for suffix, holds in ((".dbf", "attributes"), (".shx", "index")):
        if not any(path.with_suffix(each).is_file() for each in (suffix, suffix.upper())):
            raise missing_error(
                f"its {holds} file, {path.with_suffix(suffix).name}, is missing: put it beside it",
                "path",
            )
    beside = (path.with_suffix(s) for part in _SHAPEFILE_PARTS for s in (part, part.upper()))
    files = tuple(file for file in beside if file.is_file())
    return [replace(layer, cuts_names=True, files=files) for layer in _layers(path)]


def geopackage_layers(path: Path) -> list[Layer]:
    """A GeoPackage, unless it has virtual tables, which can stand for other files."""
    try:
        with closing(sqlite3.connect(f"{path.as_uri()}?mode=ro", uri=True)) as database:
            tables = database.execute(
                "SELECT name, rootpage, sql FROM sqlite_master WHERE type = 'table'"
            ).fetchall()
    except sqlite3.Error as error:
        raise file_error(f"it is a damaged GeoPackage ({error})") from None
    if all(name != "gpkg_contents" for name, _, _ in tables):
        raise file_error("it is a database, but not a GeoPackage: save it as one")
    for name, page, sql in tables:
        if not page and not _SPATIAL_INDEX.match(sql):
            raise unsupported_error(
                f"its table {name!r} is virtual, and may stand for another file: export the layer "
                "to a GeoPackage of its own"
            )
    return _layers(path)


def _layers(path: Path) -> list[Layer]:
    if pyogrio.util.vsi_path(str(path)) != str(path):
        raise file_error("GDAL would take its name for an archive's: rename it")
    errors = require("pyogrio.errors", extra="route")
    try:
        with warnings.catch_warnings(action="ignore"):  # Such as of heights, which are not wanted.
            return [_layer(path, name) for name, kind in pyogrio.list_layers(path) if kind]
    except (errors.DataSourceError, errors.DataLayerError, UnicodeError) as error:
        raise file_error(f"it is damaged, and cannot be read ({error})") from None


def _layer(path: Path, name: str) -> Layer:
    about, _, geometries, columns = pyogrio.raw.read(
        path, layer=name, force_2d=True, datetime_as_string=True
    )
    cells = zip(*map(_cells, columns), strict=True) if len(columns) else [()] * len(geometries)
    rows = [dict(zip(about["fields"], row, strict=True)) for row in cells]
    return Layer(name, shapely.from_wkb(geometries, on_invalid="fix"), rows, about["crs"])


def _cells(column: Any) -> list[Any]:
    """A column's values, with None where GDAL has put NaN for a null."""
    if column.dtype.kind != "f":
        return column.tolist()
    # Through text, so that a single-precision 12.7 stays 12.7.
    return [None if text == "nan" else float(text) for text in column.astype(str).tolist()]
