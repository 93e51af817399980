"""KML and KMZ. Each folder is a layer, every value is text, and no other file is opened."""

import posixpath
import re
import zipfile
import zlib
from collections import defaultdict
from html import unescape
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np

from affect.common.errors import Message, file_error
from affect.io.gis.layer import Layer
from affect.io.reading.grids import MAX_FILE_BYTES, too_large
from affect.risk.route.features import some
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import DEGREES

_MAX_UNPACKED_BYTES = MAX_FILE_BYTES // 4
# macOS adds a file of its own, named ._NAME, for each one that it zips.
_KML_NAME = re.compile(r"(.*/)?(?!\._)[^/]*\.kml", re.IGNORECASE)
_TABLE_ROW, _TABLE_CELL = (
    re.compile(rf"<{tag}\b[^<>]*>", re.IGNORECASE) for tag in ("tr", "t[dh]")
)
_TAG = re.compile(r"<[^<>]*>")
_Path = tuple[str, ...]


def kmz_layers(path: Path) -> list[Layer]:
    """The layers of an archive's main KML file, and of those in the archive that it links to."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [m for m in archive.infolist() if _KML_NAME.fullmatch(m.filename)]
            if sum(member.file_size for member in members) > _MAX_UNPACKED_BYTES:
                raise too_large(f"{_MAX_UNPACKED_BYTES >> 20:,} MiB unpacked")
            contents = {member.filename: archive.read(member) for member in members}
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise file_error(f"it cannot be unzipped ({error})") from None
    if not contents:
        raise file_error("it is a zip file with no KML: unzip it, and give the .shp")
    # The main file is the first at the top of the archive, as in Google Earth.
    return _folders(contents, min(contents, key=lambda name: name.count("/")))


def kml_layers(path: Path) -> list[Layer]:
    return _folders({path.name: path.read_bytes()}, path.name)


def _folders(contents: dict[str, bytes], main: str) -> list[Layer]:
    """The placemarks of each folder, however deep. Links are followed only within ``contents``."""
    folders: dict[_Path, list[ElementTree.Element]] = defaultdict(list)
    read, outside = {main}, []
    waiting: list[tuple[str, _Path, ElementTree.Element]] = [(main, (), _parsed(contents[main]))]
    while waiting:
        file, within, element = waiting.pop()
        name = element.findtext("{*}name") or "unnamed"
        if placemarks := element.findall("{*}Placemark"):
            folders[*within, name] += placemarks
        # A document is often named after one of its folders, and the name then means that folder.
        namesakes = element.iterfind(".//{*}Folder/{*}name") if _tag(element) == "Document" else ()
        if _tag(element) != "kml" and name not in (*within, *(each.text for each in namesakes)):
            within += (name,)
        waiting += [(file, within, each) for each in element[::-1] if _tag(each) != "Placemark"]
        if _tag(element) == "NetworkLink":
            address = unquote(element.findtext(".//{*}href", "").strip())
            target = posixpath.normpath(posixpath.join(posixpath.dirname(file), address))
            if target not in contents:
                outside.append(f"{address:.100}")
            elif target not in read:
                read.add(target)
                waiting.append((target, within, _parsed(contents[target])))
    left_out = {
        "It links to files that were not read, so their features are left out": outside,
        f"Only {main} and its links are read, and not": [n for n in contents if n not in read],
    }
    notes = tuple(
        Message(f"{start}: {some(names)}.", kind="ignored", field="path")
        for start, names in left_out.items()
        if names
    )
    if outside and not folders:
        raise file_error(f"it only links to other files ({some(outside)}): give one of those")
    return [
        Layer(
            path[-1],
            np.fromiter(map(_shape, marks), object),
            list(map(_row, marks)),
            DEGREES,
            notes,
            within=path[:-1],
        )
        for path, marks in folders.items()
    ]


def _tag(element: ElementTree.Element) -> str:
    return element.tag.rpartition("}")[2]


def _parsed(content: bytes) -> ElementTree.Element:
    try:
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise file_error(f"it is not valid KML ({error})") from None
    if _tag(root) != "kml":
        raise file_error("it is XML, but not KML: save it as GeoPackage or GeoJSON")
    return root


def _row(placemark: ElementTree.Element) -> dict[str, Any]:
    """A placemark's data, or else the table in its description, which is how ArcGIS exports."""
    row = {e.get("name", ""): e.findtext("{*}value") for e in placemark.iterfind(".//{*}Data")}
    row |= {e.get("name", ""): e.text for e in placemark.iterfind(".//{*}SimpleData")}
    if not row:
        for line in _TABLE_ROW.split(placemark.findtext("{*}description", ""))[1:]:
            cells = [unescape(_TAG.sub("", cell)).strip() for cell in _TABLE_CELL.split(line)[1:]]
            if len(cells) == 2 and cells[0]:
                row[cells[0]] = None if cells[1] == "<Null>" else cells[1]
    return {"label": placemark.findtext("{*}name"), **row}


def _shape(placemark: ElementTree.Element) -> Any:
    """A placemark's geometry. The points beside lines can only be labels, and are left out."""

    def each(tag: str) -> list[ElementTree.Element]:
        return placemark.findall(f".//{{*}}{tag}")

    try:
        outer, inner = "{*}outerBoundaryIs", "{*}innerBoundaryIs"
        rings = [(_positions(p, outer)[0], _positions(p, inner)) for p in each("Polygon")]
        lines = shapely.MultiLineString([_positions(line)[0] for line in each("LineString")])
        points = shapely.MultiPoint([_positions(point)[0][0] for point in each("Point")])
        if rings:
            return shapely.GeometryCollection([shapely.MultiPolygon(rings), lines, points])
        return lines or points
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return None


def _positions(element: ElementTree.Element, within: str = ".") -> list[list[tuple[float, float]]]:
    """The longitudes and latitudes in each list of coordinates under an element."""
    texts = (found.text or "" for found in element.iterfind(f"{within}//{{*}}coordinates"))
    lists = ([word.split(",") for word in re.sub(r"\s*,\s*", ",", text).split()] for text in texts)
    return [[(float(cells[0]), float(cells[1])) for cells in one] for one in lists]
