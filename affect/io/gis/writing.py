"""Risk contours as GeoJSON or a GeoPackage. A shapefile would cut the names of their columns."""

import io
import json
import re
from pathlib import Path

import numpy as np

from affect.common.checks import check_result
from affect.common.errors import InputError, conflict_error
from affect.io.gis.binary import geopackage_tables, is_database, journals, opened
from affect.io.writing import atomic_write, format_of
from affect.io.writing.atomic import AnyPath, as_path
from affect.risk.route import RouteResult
from affect.risk.route.features import some
from affect.risk.route.libraries import pyogrio, shapely

_DRIVERS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG"}
_LAYER = "risk_contours"
_COLUMNS = {"risk_cpm", "zone", "area_ha", "counts"}
# Our layer, its spatial index, and the tables that any GeoPackage keeps about its layers.
_OWN_TABLE = re.compile(
    rf"{_LAYER}|rtree_{_LAYER}_geom(_node|_parent|_rowid)?|sqlite_\w+|gpkg_(contents|extensions"
    r"|geometry_columns|ogr_contents|spatial_ref_sys|tile_matrix(_set)?|metadata(_reference)?)"
)


def write_contours(result: RouteResult, path: AnyPath) -> None:
    """Write the individual risk contours of a route, for QGIS or any other GIS.

    The layer ``risk_contours`` has a polygon for each level that is reached, widest first, with
    its ``risk_cpm``, ``zone``, ``area_ha`` and what the risk ``counts``.

    Parameters
    ----------
    result
        From :func:`route_risk`.
    path
        A ``.geojson`` file, which is in degrees, or a ``.gpkg`` file, which is in the route's own
        coordinate system. It appears whole or not at all. A file that holds other layers or
        features, or a GeoPackage that another program has open, is refused and left as it is.
    """
    check_result(result, RouteResult, "route_risk")
    driver = check_contour_path(path)
    crs = result.route.crs.to_wkt() if driver == "GPKG" else "EPSG:4326"
    contours = [each for each in result.contours(crs)[::-1] if each.area_ha > 0]
    columns = {
        "risk_cpm": np.array([each.risk_cpm for each in contours], float),
        "zone": np.array([each.zone for each in contours], object),
        "area_ha": np.array([each.area_ha for each in contours], float),
        "counts": np.full(len(contours), result.counts, object),
    }
    # In memory, since GDAL does not report every write that fails for want of room.
    draft = io.BytesIO()
    pyogrio.raw.write(
        draft,
        shapely.to_wkb(np.array([each.shape for each in contours], object)),
        list(columns.values()),
        list(columns),
        layer=_LAYER,
        driver=driver,
        geometry_type="MultiPolygon",
        promote_to_multi=True,
        crs=crs,
        # Older GIS programs warn of any later version of GeoPackage.
        **({"VERSION": "1.2"} if driver == "GPKG" else {"RFC7946": "YES"}),
    )
    with atomic_write(path, inputs=result.files) as file:
        file.write(draft.getvalue())
        check_contour_path(path)  # It may have been opened while the contours were found.


def check_contour_path(path: AnyPath) -> str:
    """Refuse a path whose replacement would lose data, and return the GDAL driver for it."""
    driver, file = format_of(path, _DRIVERS), as_path(path).resolve()
    if driver == "GPKG" and (beside := journals(file)):
        raise conflict_error(
            f"{path} is open in another program, or was not closed ({beside[0].name} is beside "
            "it), and writing would corrupt it: close it there, or give another name",
            "path",
        )
    if file.is_file() and is_database(file):
        try:
            with opened(file) as (_, database):
                others = [n for n in geopackage_tables(database) if not _OWN_TABLE.fullmatch(n)]
        except InputError as error:
            raise error.at(f"{path} is kept") from None
        if others:
            layers = [name for name in others if not name.startswith("rtree_")] or others
            raise conflict_error(
                f"{path} has other layers ({some(layers)}), which would be lost: give the contours "
                "a file of their own",
                "path",
            )
    elif file.is_file() and _has_other_features(file):
        raise conflict_error(
            f"{path} has features other than risk contours, which would be lost: give the "
            "contours a file of their own",
            "path",
        )
    return driver


def _has_other_features(file: Path) -> bool:
    """Whether a file is GeoJSON with any feature or attribute that we did not write."""
    content = file.read_bytes()
    try:
        return any(set(each["properties"]) != _COLUMNS for each in json.loads(content)["features"])
    except (ValueError, LookupError, TypeError, RecursionError):
        # It may be a bare geometry, text in another encoding, or our own file cut short.
        return b'"coordinates"' in content and b'"risk_cpm"' not in content
