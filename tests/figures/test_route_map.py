import json

import numpy as np
from matplotlib.collections import PathCollection

import affect


def test_each_of_a_features_points_is_drawn_where_it_is(tmp_path):
    def layer(name, kind, coordinates, **properties):
        geometry = {"type": kind, "coordinates": coordinates}
        feature = {"type": "Feature", "geometry": geometry, "properties": properties}
        (path := tmp_path / name).write_text(
            json.dumps({"type": "FeatureCollection", "features": [feature]})
        )
        return path

    pipe = {"diameter_mm": 610, "wall_mm": 9.5, "pressure_barg": 70, "grade": "X60"}
    route = layer("route.geojson", "LineString", [[0, 0], [0.008, 0]], **pipe)
    farms = layer("farms.geojson", "MultiPoint", [[0.001, 5e-4], [0.007, -5e-4]], people=100)
    result = affect.route_risk(affect.read_route(route), affect.read_people(farms))
    axes = affect.plot_route_map(result).axes[0]
    (dots,) = [each for each in axes.collections if isinstance(each, PathCollection)]
    # At the equator, a thousandth of a degree is about 111 m.
    np.testing.assert_allclose(np.ptp(dots.get_offsets(), axis=0), [668, 110.6], rtol=0.01)
