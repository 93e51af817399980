"""KML and KMZ. Each folder is a layer, every value is text, and no link is followed."""

import re
import zipfile
import zlib
from collections import defaultdict
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

import numpy as np

from affect.common.errors import file_error
from affect.io.gis.layer import Layer
from affect.io.reading.grids import MAX_FILE_BYTES, too_large
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import DEGREES

_MAX_UNPACKED_BYTES = MAX_FILE_BYTES // 4


def kmz_layers(path: Path) -> list[Layer]:
    """The layers of every KML file in a zip archive."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = [m for m in archive.infolist() if m.filename.casefold().endswith(".kml")]
            if sum(member.file_size for member in members) > _MAX_UNPACKED_BYTES:
                raise too_large(f"{_MAX_UNPACKED_BYTES >> 20:,} MiB unpacked")
            contents = [archive.read(member) for member in members]
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise file_error(f"it cannot be unzipped ({error})") from None
    if not contents:
        raise file_error("it is a zip file with no KML: unzip it, and give the .shp")
    return [layer for content in contents for layer in kml_layers(content)]


def kml_layers(content: bytes) -> list[Layer]:
    """The placemarks of each folder, however deep."""
    try:
        root = ElementTree.fromstring(content)
    except (ElementTree.ParseError, ValueError, LookupError) as error:
        raise file_error(f"it is not valid KML ({error})") from None
    if root.tag.rpartition("}")[2] != "kml":
        raise file_error("it is XML, but not KML: save it as GeoPackage or GeoJSON")
    folders: dict[str, list[ElementTree.Element]] = defaultdict(list)
    for parent in root.iter():
        if placemarks := parent.findall("{*}Placemark"):
            folders[parent.findtext("{*}name") or "unnamed"] += placemarks
    return [
        Layer(name, np.fromiter(map(_shape, marks), object), list(map(_attributes, marks)), DEGREES)
        for name, marks in folders.items()
    ]


def _attributes(placemark: ElementTree.Element) -> dict[str, Any]:
    row = {"label": placemark.findtext("{*}name")}
    row |= {e.get("name", ""): e.findtext("{*}value") for e in placemark.iterfind(".//{*}Data")}
    return row | {e.get("name", ""): e.text for e in placemark.iterfind(".//{*}SimpleData")}


def _shape(placemark: ElementTree.Element) -> Any:
    """A placemark's polygons, or else its lines, or else its points, which may be only labels."""

    def each(tag: str) -> list[ElementTree.Element]:
        return placemark.findall(f".//{{*}}{tag}")

    try:
        if polygons := each("Polygon"):
            outer, inner = "{*}outerBoundaryIs", "{*}innerBoundaryIs"
            return shapely.MultiPolygon(
                [(_positions(p, outer)[0], _positions(p, inner)) for p in polygons]
            )
        if lines := each("LineString"):
            return shapely.MultiLineString([_positions(line)[0] for line in lines])
        return shapely.MultiPoint([_positions(point)[0][0] for point in each("Point")])
    except (ValueError, IndexError, shapely.errors.ShapelyError):
        return None


def _positions(element: ElementTree.Element, within: str = ".") -> list[list[tuple[float, float]]]:
    """The longitudes and latitudes in each list of coordinates under an element."""
    texts = (found.text or "" for found in element.iterfind(f"{within}//{{*}}coordinates"))
    lists = ([word.split(",") for word in re.sub(r"\s*,\s*", ",", text).split()] for text in texts)
    return [[(float(cells[0]), float(cells[1])) for cells in one] for one in lists]
