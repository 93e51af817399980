"""The features of a GeoJSON, GeoPackage, shapefile or KML file."""

import zipfile
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    ambiguous_error,
    file_error,
    missing_error,
    unknown,
)
from affect.io.gis import binary, geojson, kml
from affect.io.gis.layer import Layer
from affect.io.reading.grids import MAX_FILE_BYTES, too_large
from affect.risk.route.features import parts_of, some
from affect.risk.route.libraries import require_libraries, shapely
from affect.risk.route.projection import coordinate_system, fits

_FORMATS = "GeoJSON, a GeoPackage, a shapefile's .shp, KML or KMZ"
_WORKBOOK_MEMBERS = {"[Content_Types].xml", "content.xml"}


def read_layer(
    path: str | PathLike[str],
    types: Sequence[int],
    *,
    layer: str | None = None,
    crs: Any = None,
    default_crs: Any = None,
) -> Layer:
    """The layer that has geometries of some ``types``, or all such folders of a KML file.

    A ``layer`` of KML is a folder with those inside it.
    ``crs`` overrules the file. ``default_crs`` is for one that names no system, or a wrong one.
    """
    if not isinstance(path, str | PathLike):
        raise InputError(f"give the path of a GIS file, not a {type(path).__name__}", field="path")
    require_libraries()
    try:
        file = Path(path).expanduser()
        layers, merge = _layers(file.absolute())
        found = with_crs(_chosen(layers, types, layer, merge=merge), crs, default_crs)
        return replace(found, files=(file, *found.files))
    except OSError as error:
        problem = f"it cannot be read ({error.strerror or error}): check its name and folder"
        raise file_error(problem).at(str(path)) from None
    except InputError as error:
        raise error.at(str(path)) from None


def is_table(path: object) -> bool:
    """Whether a path is of a file that holds no GIS format, and so may be a plain table."""
    if not (isinstance(path, str | PathLike) and (file := Path(path).expanduser()).is_file()):
        return False
    with suppress(OSError):
        return _reader(file) is None
    return False


def _reader(path: Path) -> Callable[[Path], list[Layer]] | None:
    """Choose the function that reads a file, from the file's content and not its name."""
    with path.open("rb") as file:
        start = file.read(4096)
    if start.startswith(binary.SHAPEFILE_MARK):
        return binary.shapefile_layers
    if binary.is_database(path):
        return binary.geopackage_layers
    if zipfile.is_zipfile(path):
        with suppress(zipfile.BadZipFile), zipfile.ZipFile(path) as archive:
            if not _WORKBOOK_MEMBERS.isdisjoint(archive.namelist()):
                return None
        return kml.kmz_layers
    text = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n")
    return {b"{": geojson.geojson_layers, b"<": kml.kml_layers}.get(text[:1])


def _layers(path: Path) -> tuple[list[Layer], bool]:
    """A file's layers, and whether they are only folders."""
    if not path.is_file():
        raise file_error(f"there is no such file: give {_FORMATS}")
    if path.stat().st_size > MAX_FILE_BYTES:
        raise too_large(f"{MAX_FILE_BYTES >> 20:,} MiB")
    if (read := _reader(path)) is None:
        raise file_error(f"this is not a GIS file that can be read: give {_FORMATS}")
    return read(path), read in (kml.kml_layers, kml.kmz_layers)


def _chosen(layers: list[Layer], types: Sequence[int], name: str | None, *, merge: bool) -> Layer:
    names = list(dict.fromkeys(one for each in layers for one in (*each.within, each.name)))
    if name is not None and name not in names:
        raise unknown("layer", name, names, field="layer")
    offered = [each for each in layers if name in (None, each.name, *each.within) and each.rows]
    if not offered:
        raise missing_error("it has no features", "geometry")
    # With none of the right type, the first layer is read so that its features can say why.
    usable = [
        e for e in offered if np.isin(shapely.get_type_id(parts_of(e.shapes)[0]), types).any()
    ]
    usable = usable or offered[:1]
    if len(usable) > 1 and not merge:
        raise ambiguous_error(
            f"it has several layers that would do ({some([e.name for e in usable])}): choose one",
            "layer",
            Remedy("layer", usable[0].name),
        )
    notes = []
    if others := [each.name for each in offered if each not in usable]:
        sentence = f"These layers have other kinds of geometry, and were not read: {some(others)}."
        notes.append(Message(sentence, field="layer", label=f"{some(others, 2)} not read"))
    if len(usable) > 1:
        sentence = f"These folders are all read: {some([each.name for each in usable])}."
        notes.append(Message(sentence, kind="assumed", field="layer"))
    return replace(
        usable[0],
        name=name or usable[0].name,
        shapes=np.concatenate([each.shapes for each in usable]),
        rows=[row for each in usable for row in each.rows],
        notes=(*notes, *usable[0].notes),
    )


def with_crs(layer: Layer, crs: Any, default_crs: Any) -> Layer:
    """The layer in its true system: ``crs``, or else its own, or else ``default_crs``."""
    try:
        stated = None if layer.crs is None else coordinate_system(layer.crs)
    except InputError:
        stated = None
    if crs is None and (default_crs is None or (stated and fits(layer.shapes, stated))):
        if stated is None:
            raise missing_error(
                "it names no known coordinate system, as with a table of eastings, or a shapefile "
                "that has lost its .prj: give the system",
                "crs",
                Remedy("crs", "EPSG:CODE"),
            )
        return replace(layer, crs=stated)
    chosen, notes = coordinate_system(default_crs if crs is None else crs), layer.notes
    if stated is None and crs is None:
        # Degrees look the same on any datum, so a wrong guess would never show.
        sentence = f"It names no coordinate system, so the route's is assumed: {chosen.name}."
        about: Any = {"remedies": [Remedy("crs", "EPSG:CODE")], "warning": chosen.is_geographic}
        notes += (Message(sentence, kind="assumed", field="crs", **about),)
    elif stated is not None and not chosen.equals(stated, ignore_axis_order=True):
        sentence = f"Its coordinates are taken as {chosen.name}, though it says {stated.name}."
        notes += (Message(sentence, kind="assumed", field="crs", warning=True),)
    return replace(layer, crs=chosen, notes=notes)
