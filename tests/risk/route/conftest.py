"""Routes drawn in true metres, on a transverse Mercator map that has no scale error at x = 0."""

import numpy as np
import pytest
import shapely

import affect


class Ground:
    crs = "+proj=tmerc +lon_0=-1.5 +lat_0=53 +datum=WGS84"
    per_m_yr = 1e-8

    def route(self, *lines, pipe=None):
        lines = lines or [[(0, -1000), (0, 1000)]]
        shapes = [None if line is None else shapely.LineString(line) for line in lines]
        return affect.Route(shapes, pipe, crs=self.crs)

    def people(self, xy, count=np.nan, **others):
        return affect.People(shapely.points(xy), count, crs=self.crs, **others)

    def certain(self, radius_m):
        return affect.HarmTable([0, radius_m, radius_m], [1, 1, 0])

    def falling(self, radius_m):
        return affect.HarmTable([0, radius_m], [1, 0])

    def risk(self, route, people, harm, **options):
        rates = {"rupture": 1000 * self.per_m_yr}
        return affect.route_risk(route, people, rates, harm={"rupture": harm}, **options)


@pytest.fixture(scope="session")
def ground():
    return Ground()
