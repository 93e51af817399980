"""GeoJSON. It is not left to GDAL, which would fetch a coordinate system that a file links to."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from affect.common.errors import Message, file_error, unsupported_error
from affect.io.gis.layer import Layer
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import DEGREES

_GEOMETRY_TYPES = (
    *(f"{many}{kind}" for many in ("", "Multi") for kind in ("Point", "LineString", "Polygon")),
    "GeometryCollection",
)


def geojson_layers(path: Path) -> list[Layer]:
    """A collection of features, one feature, or a bare geometry."""
    try:
        content = json.loads(path.read_bytes(), object_hook=_packed)
    except (ValueError, RecursionError) as error:
        raise file_error(f"it is not valid GeoJSON ({error})") from None
    if not {"spatialReference", "geometryType"}.isdisjoint(content):
        raise unsupported_error(
            "it is Esri JSON: export it as GeoJSON, or ask the server for f=geojson"
        )
    if content.get("type") in _GEOMETRY_TYPES:
        content = {"type": "Feature", "geometry": content, "crs": content.get("crs")}
    features = [content] if content.get("type") == "Feature" else content.get("features")
    if not isinstance(features, list):
        raise file_error("it is JSON, but not GeoJSON: it has no list of features")
    features = [each if isinstance(each, dict) else {} for each in features]
    texts = np.array([_as_text(each.get("geometry")) for each in features], object)
    shapes = shapely.from_geojson(texts, on_invalid="ignore")
    about = content.get("description")
    about = about[:200].rstrip(".") if isinstance(about, str) else ""
    notes = (Message(f"Its description says: {about}."),) if about else ()
    rows = list(map(_attributes, features))
    return [Layer(path.stem, shapes, rows, _crs(content.get("crs")), notes)]


def _packed(item: dict[str, Any]) -> dict[str, Any]:
    """Turn a feature's geometry back into text, which takes a tenth of the memory of its lists."""
    if item.get("type") == "Feature" and "geometry" in item:
        item["geometry"] = _as_text(item["geometry"])
    return item


def _as_text(geometry: Any) -> str | None:
    if not isinstance(geometry, dict):
        return geometry if isinstance(geometry, str) else None
    if isinstance(members := geometry.get("geometries"), list):
        texts = ",".join(_as_text(member) or "null" for member in members)
        return f'{{"type": "GeometryCollection", "geometries": [{texts}]}}'
    flat = _flat(geometry.get("coordinates"))
    return json.dumps({"type": geometry.get("type"), "coordinates": flat})


def _flat(coordinates: Any) -> Any:
    """Positions without their heights and measures."""
    if not (isinstance(coordinates, list) and coordinates):
        return coordinates
    return list(map(_flat, coordinates)) if isinstance(coordinates[0], list) else coordinates[:2]


def _attributes(feature: dict[str, Any]) -> dict[str, Any]:
    properties = feature.get("properties")
    properties = properties if isinstance(properties, dict) else {}
    return {"label": feature["id"], **properties} if feature.get("id") else properties


def _crs(member: Any) -> Any:
    """Read the ``crs`` member of an older GeoJSON file. A file with none is in degrees."""
    if member is None:
        return DEGREES
    properties = member.get("properties") if isinstance(member, dict) else None
    if not isinstance(properties, dict):
        return None
    name = properties.get("name", f"EPSG:{properties.get('code')}")
    # A PROJ string may name files to open, so only codes are taken.
    return name if isinstance(name, str) and "=" not in name else None
