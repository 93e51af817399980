"""Risk contours as GeoJSON or a GeoPackage. A shapefile would cut the names of their columns."""

import tempfile
from pathlib import Path

import numpy as np

from affect.common.checks import check_result
from affect.io.writing import atomic_write, format_of
from affect.io.writing.atomic import AnyPath
from affect.risk.route import RouteResult
from affect.risk.route.libraries import pyogrio, shapely

CONTOUR_FORMATS = {".geojson": "GeoJSON", ".json": "GeoJSON", ".gpkg": "GPKG"}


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
        coordinate system. It appears whole or not at all.
    """
    check_result(result, RouteResult, "route_risk")
    driver = format_of(path, CONTOUR_FORMATS)
    crs = result.route.crs.to_wkt() if driver == "GPKG" else "EPSG:4326"
    contours = [each for each in result.contours(crs)[::-1] if each.area_ha > 0]
    columns = {
        "risk_cpm": np.array([each.risk_cpm for each in contours], float),
        "zone": np.array([each.zone for each in contours], object),
        "area_ha": np.array([each.area_ha for each in contours], float),
        "counts": np.full(len(contours), result.counts, object),
    }
    with tempfile.TemporaryDirectory() as folder:
        draft = Path(folder, f"contours.{driver.lower()}")
        pyogrio.raw.write(
            draft,
            shapely.to_wkb(np.array([each.shape for each in contours], object)),
            list(columns.values()),
            list(columns),
            layer="risk_contours",
            driver=driver,
            geometry_type="MultiPolygon",
            promote_to_multi=True,
            crs=crs,
            # Older GIS programs warn of any later version of GeoPackage.
            **({"VERSION": "1.2"} if driver == "GPKG" else {"RFC7946": "YES"}),
        )
        with atomic_write(path, inputs=result.files) as file:
            file.write(draft.read_bytes())
