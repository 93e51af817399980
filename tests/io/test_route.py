"""GIS files as users have them."""

import json
import sqlite3
import sys
import zipfile
from contextlib import closing

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely

import affect

LINE = shapely.LineString([(-1.5, 53.0), (-1.5, 53.01), (-1.49, 53.02)])
LENGTH_KM = pyproj.Geod(ellps="WGS84").geometry_length(LINE) / 1000
PIPE = {"diameter_mm": 610.0, "wall_mm": 9.5, "pressure_barg": 70.0, "grade": "X60"}
HOME = shapely.Point(-1.499, 53.005)


def moved(shape, crs):
    transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    return shapely.transform(shape, transformer.transform, interleaved=False)


def by_gdal(path, shape=LINE, row=PIPE, crs="EPSG:4326", **options):
    columns = [np.array([v], object if isinstance(v, str) else float) for v in row.values()]
    geometry = shapely.to_wkb([moved(shape, crs)])
    pyogrio.raw.write(
        path, geometry, columns, list(row), crs=crs, geometry_type=shape.geom_type, **options
    )
    return path


def geojson(path, *features, **members):
    listed = [
        {
            "type": "Feature",
            "geometry": getattr(shape, "__geo_interface__", shape),
            "properties": row,
        }
        for shape, row in features
    ]
    path.write_text(json.dumps({"type": "FeatureCollection", "features": listed, **members}))
    return path


def refusal(read, *arguments, **options):
    with pytest.raises(affect.InputError) as caught:
        read(*arguments, **options)
    return caught.value


def assess(route, people=None):
    return affect.route_risk(
        route, people, {"rupture": 1e-5}, harm=affect.HarmTable([0, 200], [1, 0]), step_m=5
    )


pytestmark = pytest.mark.filterwarnings("ignore:Normalized/laundered field name")


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson"])
@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", "EPSG:27700", "EPSG:3035"])
def test_any_format_in_any_system_has_its_true_length(tmp_path, name, crs):
    route = affect.read_route(by_gdal(tmp_path / name, crs=crs))
    assert route.length_km == pytest.approx([LENGTH_KM], rel=1e-5)
    assert (route.map.longitude, route.map.latitude) == pytest.approx((-1.495, 53.01), abs=1e-3)
    assert (route.pipe.diameter_mm, route.pipe.pressure_barg) == ([610], [70])


def test_a_system_in_feet(tmp_path):
    line = shapely.LineString([(-95.4, 29.7), (-95.4, 29.8)])
    route = affect.read_route(by_gdal(tmp_path / "a.shp", line, crs="EPSG:2278"))
    expected_m = pyproj.Geod(ellps="WGS84").geometry_length(line)
    assert 1000 * route.length_km == pytest.approx([expected_m], rel=1e-5)


@pytest.mark.parametrize("enabled", [True, False])
def test_projs_network_is_off_while_it_works_and_is_left_as_it_was(tmp_path, monkeypatch, enabled):
    path = geojson(tmp_path / "a.geojson", (LINE, PIPE))  # In WGS 84, which needs no grid.
    seen, transform = set(), pyproj.Transformer.transform

    def watched(*arguments, **options):
        seen.add(pyproj.network.is_network_enabled())
        return transform(*arguments, **options)

    monkeypatch.setattr(pyproj.Transformer, "transform", watched)
    pyproj.network.set_network_enabled(enabled)
    try:
        affect.read_route(path)
        assert (seen, pyproj.network.is_network_enabled()) == ({False}, enabled)
    finally:
        pyproj.network.set_network_enabled(False)


@pytest.mark.parametrize("diameter", [610.0, 0.61])
def test_a_shapefiles_cut_names_are_recognised_and_said(tmp_path, diameter):
    row = PIPE | {"diameter_mm": diameter, "protection_factor": 0.1}
    route = affect.read_route(by_gdal(tmp_path / "a.shp", row=row))
    assert route.pipe.diameter_mm == pytest.approx([610])
    assert (route.pipe.protection_factor, route.pipe.pressure_barg) == ([0.1], [70])
    said = {note.field for note in assess(route).notes}
    assert {"diameter_mm", "pressure_barg", "protection_factor"} <= said
    row = {"people_day": 5.0, "people_night": 9.0}
    assert affect.read_people(by_gdal(tmp_path / "b.shp", HOME, row)).counts.tolist() == [[5], [9]]


def test_a_name_cut_in_mid_word_is_restored_and_text_is_no_factor(tmp_path):
    row = {"outside_diameter": 610.0, "protection": "cathodic"} | dict(list(PIPE.items())[1:])
    route = affect.read_route(by_gdal(tmp_path / "a.shp", row=row))
    assert (route.pipe.diameter_mm, route.pipe.refused) == ([610], [False])
    assert np.isnan(route.pipe.protection_factor)


def test_a_name_cut_too_short_to_tell_is_not_guessed(tmp_path):
    row = PIPE | {"ultimate_tensile_strength": 530.0}
    route = affect.read_route(by_gdal(tmp_path / "a.shp", row=row))
    assert ("ignored", "smts_mpa") in {(note.kind, note.field) for note in route.notes}
    row = {k.replace("pressure_barg", "operating_temperature"): v for k, v in PIPE.items()}
    route = affect.read_route(by_gdal(tmp_path / "b.shp", row=row))
    assert refusal(affect.route_risk, route).kind == "missing"


def test_two_names_that_are_cut_alike_are_not_guessed_between(tmp_path):
    path = by_gdal(tmp_path / "b.shp", HOME, {"population_day": 2.0, "population_night": 9.0})
    assert refusal(affect.read_people, path).kind == "ambiguous"
    people = affect.read_people(path, columns={"day": "population", "night": "populati_1"})
    assert people.counts.tolist() == [[2], [9]]
    path = by_gdal(tmp_path / "a.shp", row=PIPE | {"pressure_barg_max": 85.0})
    error = refusal(affect.read_route, path)
    route = affect.read_route(path, columns=error.remedies[0].value)
    assert (error.field, route.pipe.pressure_barg) == ("pressure_barg", [70])


def test_a_rate_whose_unit_is_cut_off_must_be_pointed_to(tmp_path):
    path = by_gdal(tmp_path / "a.shp", row={"rupture_per_km_yr": 1e-5})
    columns = refusal(affect.read_route, path, rates=True).remedies[0].value
    columns = {name: text.replace("HEADER", "rupture_pe") for name, text in columns.items()}
    route = affect.read_route(path, rates=True, columns=columns)
    result = affect.route_risk(route, None, "file", harm=affect.HarmTable([0, 200], [1, 0]))
    assert result.segments()["rupture_per_km_yr"] == [1e-5]


@pytest.mark.parametrize("module", ["shapely", "pyproj", "pyogrio", "contourpy"])
def test_a_missing_library_is_named_before_any_work(monkeypatch, module):
    monkeypatch.setitem(sys.modules, module, None)
    error = refusal(affect.read_route, affect.example_path("synthetic-route"))
    assert (error.kind, module in str(error)) == ("not-installed", True)


def test_a_shapefile_with_no_prj_or_no_dbf(tmp_path):
    path = by_gdal(tmp_path / "a.shp", crs="EPSG:27700")
    path.with_suffix(".prj").unlink()
    error = refusal(affect.read_route, path)
    assert (error.kind, error.field, error.remedies[0].argument) == ("missing", "crs", "crs")
    assert affect.read_route(path, crs="EPSG:27700").length_km == pytest.approx(
        [LENGTH_KM], rel=1e-5
    )
    path.with_suffix(".dbf").unlink()
    assert refusal(affect.read_route, path, crs="EPSG:27700").kind == "missing"


def test_geojson_in_metres_claims_to_be_in_degrees(tmp_path):
    path = geojson(tmp_path / "a.geojson", (moved(LINE, 27700), PIPE))
    error = refusal(affect.read_route, path)
    assert (error.kind, error.field) == ("out-of-range", "crs")
    assert affect.read_route(path, crs=27700).length_km == pytest.approx([LENGTH_KM], rel=1e-5)
    for home in (HOME, moved(HOME, 27700)):
        path = geojson(tmp_path / "b.geojson", (home, {"people": 1}))
        assert affect.read_people(path, default_crs=27700).places[0].distance(HOME) < 1e-6


def test_degrees_that_claim_to_be_metres(tmp_path):
    path = geojson(tmp_path / "a.geojson", (LINE, PIPE))
    assert refusal(affect.read_route, path, crs=27700).field == "crs"


def folder(name, wall, coordinates):
    data = "".join(
        f'<Data name="{key}"><value>{value}</value></Data>'
        for key, value in (
            PIPE | {"wall_mm": wall, "diameter_mm": "610", "pressure_barg": "70"}
        ).items()
    )
    return (
        f"<Folder><name>{name}</name><Placemark><name>{name}</name><ExtendedData>{data}"
        f"</ExtendedData><LineString><coordinates>{coordinates}</coordinates></LineString>"
        "</Placemark></Folder>"
    )


def test_every_folder_of_kml_is_read_and_its_text_is_parsed(tmp_path):
    folders = folder("S", "0.5 in", "-1.5,53,0 -1.5,53.01,0") + folder(
        "N", "9,5", "-1.5, 53.01\n-1.49, 53.02"
    )
    text = f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{folders}</Document></kml>'
    (tmp_path / "a.kml").write_text(text)
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", text)
    for name in ("a.kml", "a.kmz"):
        route = affect.read_route(tmp_path / name)
        assert route.names.tolist() == ["S", "N"]
        assert route.length_km.sum() == pytest.approx(LENGTH_KM, rel=1e-5)
        assert route.pipe.wall_mm.tolist() == [12.7, 9.5]
    assert affect.read_route(tmp_path / "a.kml", layer="N").names.tolist() == ["N"]


@pytest.mark.skipif("LIBKML" not in pyogrio.list_drivers(), reason="GDAL was built without it")
def test_kml_as_gdal_writes_it(tmp_path):
    assert affect.read_route(by_gdal(tmp_path / "a.kml", driver="LIBKML")).pipe.wall_mm == [9.5]
    holed = HOME.buffer(0.002).difference(HOME.buffer(0.001))
    people = affect.read_people(
        by_gdal(tmp_path / "b.kml", holed, {"people": 7.0}, driver="LIBKML")
    )
    assert people.places[0].area == pytest.approx(holed.area)


def test_a_geopackage_of_several_layers(tmp_path):
    path = by_gdal(tmp_path / "a.gpkg", layer="line")
    by_gdal(path, HOME, {"people": 3.0}, layer="homes")
    assert assess(affect.read_route(path), affect.read_people(path)).greatest_n > 0
    by_gdal(path, layer="old line")
    assert refusal(affect.read_route, path).kind == "ambiguous"
    assert refusal(affect.read_route, path, layer="lime").kind == "unknown"
    assert affect.read_route(path, layer="line").names.size == 1


def test_bad_features_are_refused_by_name_and_the_rest_computed(tmp_path):
    broken = {"type": "LineString", "coordinates": [[-1.5, 53]]}
    far = shapely.LineString([(4e5, 3e5), (4e5, 4e5)])
    shapes = {"good": LINE, "bare": None, "dot": HOME, "broken": broken, "far": far}
    path = geojson(
        tmp_path / "a.geojson", *((s, PIPE | {"id": name}) for name, s in shapes.items())
    )
    result = assess(affect.read_route(path))
    assert result.length_km == pytest.approx(LENGTH_KM, rel=1e-5)
    for reason, name in zip(result.refusals, list(shapes)[1:], strict=True):
        assert (reason.field, name in reason) == ("geometry", True)


def test_a_bow_tie_is_repaired_and_people_left_out_are_counted(tmp_path):
    bow_tie = shapely.Polygon(
        [(-1.4999, 53), (-1.4997, 53.0002), (-1.4997, 53), (-1.4999, 53.0002)]
    )
    rows = [(bow_tie, {"people": 8}), (None, {"people": 5}), (HOME, {"people": "many"}), (HOME, {})]
    people = affect.read_people(geojson(tmp_path / "b.geojson", *rows))
    assert people.log.refused.tolist() == [False, True, True, True]
    assert people.places[0].area == pytest.approx(bow_tie.envelope.area / 2)
    assert "geometry" in {note.field for note in people.notes}
    result = assess(affect.read_route(geojson(tmp_path / "a.geojson", (LINE, {}))), people)
    assert (result.people_left_out, result.status) == (5, "partial")
    assert 7 < result.greatest_n < 8


def test_a_density_needs_its_unit_and_no_occupancy_is_assumed(tmp_path):
    def read(row, **options):
        return affect.read_people(
            geojson(tmp_path / "b.geojson", (HOME.buffer(0.001), row)), **options
        )

    assert read({"density_per_ha": 30}).density_per_km2 == [3000]
    assert read({"Population density (people/km²)": 30}).density_per_km2 == [30]
    assert read({"D": 30}, columns={"density": "D:per ha"}).density_per_km2 == [3000]
    assert refusal(read, {"density": 30}).kind == "unit"
    assert refusal(read, {"building": "yes"}).field == "people"


def test_options_fill_a_route_and_rates_need_no_pipe(tmp_path):
    path = geojson(tmp_path / "a.geojson", (LINE, {"rupture_per_km_yr": 1e-5}))
    assert affect.read_route(path, fill=PIPE).pipe.wall_mm == [9.5]
    route = affect.read_route(path, rates=True)
    result = affect.route_risk(route, None, "file", harm=affect.HarmTable([0, 200], [1, 0]))
    assert (route.pipe, result.risk_cpm(-1.5, 53.005)) == (None, pytest.approx(2, rel=1e-3))
    assert refusal(affect.route_risk, route).kind == "missing"


@pytest.mark.parametrize("name", ["a.shp", "a.gpkg", "a.geojson", "a.kml"])
def test_no_other_format_is_opened_whatever_its_name(tmp_path, name):
    other = by_gdal(tmp_path / "other.gpkg")
    (tmp_path / name).write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="other"><SrcDataSource>{other}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    assert refusal(affect.read_route, tmp_path / name).kind == "file"


def test_nothing_that_a_file_or_a_name_points_to_is_opened(tmp_path):
    other = by_gdal(tmp_path / "other.gpkg")
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.write(other, "other.gpkg")
    for name in (f"/vsizip/{tmp_path}/a.zip/other.gpkg", f"GPKG:{other}", tmp_path / "a.zip"):
        assert refusal(affect.read_route, name).kind == "file"
    link = {
        "type": "link",
        "properties": {"href": by_gdal(tmp_path / "b.shp").with_suffix(".prj").as_uri()},
    }
    assert (
        refusal(affect.read_route, geojson(tmp_path / "a.json", (LINE, PIPE), crs=link)).field
        == "crs"
    )
    with closing(sqlite3.connect(other)) as database:
        database.execute("CREATE VIRTUAL TABLE words USING fts5(word)")
    assert refusal(affect.read_route, other).kind == "unsupported"


@pytest.mark.parametrize("name", ["a.gpkg", "a.shp", "a.geojson"])
def test_a_file_cut_short_is_an_input_error(tmp_path, name):
    path = by_gdal(tmp_path / name)
    whole = path.read_bytes()
    for size in (0, 20, len(whole) // 2):
        path.write_bytes(whole[:size])
        refusal(affect.read_route, path)


@pytest.mark.parametrize(("name", "crs"), [("c.gpkg", "EPSG:27700"), ("c.geojson", "EPSG:4326")])
def test_contours_open_in_gdal(tmp_path, name, crs):
    result = assess(affect.read_route(by_gdal(tmp_path / "a.gpkg", crs="EPSG:27700")))
    affect.write_contours(result, tmp_path / name)
    about, _, shapes, columns = pyogrio.raw.read(tmp_path / name)
    assert (about["crs"], columns[0].tolist()) == (crs, [0.3, 1.0])
    assert all(
        s.is_valid and s.contains(moved(LINE.centroid, crs)) for s in shapely.from_wkb(shapes[:1])
    )
    refusal(affect.write_contours, result, tmp_path / "c.shp")
    assert refusal(affect.write_contours, result, tmp_path / "a.gpkg").kind == "conflict"


def kml(body):
    return f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'


def placemark(people, geometry="<Point><coordinates>-1.499,53.005</coordinates></Point>"):
    data = f'<ExtendedData><Data name="people"><value>{people}</value></Data></ExtendedData>'
    return f"<Placemark>{data}{geometry}</Placemark>"


@pytest.mark.parametrize(("layer", "total"), [("Homes", 1011), ("Town", 1111), ("East", 110)])
def test_a_chosen_folder_includes_those_inside_it_and_its_links(tmp_path, layer, total):
    def named(name, *inside):
        return f"<Folder><name>{name}</name>{''.join(inside)}</Folder>"

    link = "<NetworkLink><Link><href>more.kml</href></Link></NetworkLink>"
    homes = named("Homes", placemark(1), named("East", placemark(10)), link)
    town = named("Town", homes, named("Schools", named("East", placemark(100))))
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("doc.kml", kml(f"<name>Homes</name>{town}{named('Farm', placemark(5))}"))
        archive.writestr("more.kml", kml(placemark(1000)))
    assert affect.read_people(tmp_path / "a.kmz", layer=layer).counts[0].sum() == total


@pytest.mark.parametrize(("x", "left_out"), [(-1.4985, 0), (-1.4995, 70)])
def test_a_point_beside_a_polygon_is_a_label_only_if_it_is_inside(tmp_path, x, left_out):
    yard, pin = shapely.box(-1.499, 53.004, -1.498, 53.006), shapely.Point(x, 53.005)
    ring = " ".join(f"{east},{north}" for east, north in yard.exterior.coords)
    both = (
        f"<MultiGeometry><Point><coordinates>{x},53.005</coordinates></Point><Polygon>"
        f"<outerBoundaryIs><LinearRing><coordinates>{ring}</coordinates></LinearRing>"
        "</outerBoundaryIs></Polygon></MultiGeometry>"
    )
    (tmp_path / "a.kml").write_text(kml(placemark(70, both) + placemark(1)))
    mixed = shapely.GeometryCollection([pin, yard])
    geojson(tmp_path / "a.geojson", (mixed, {"people": 70}), (HOME, {"people": 1}))
    for name in ("a.kml", "a.geojson"):
        result = assess(affect.Route(LINE, crs=4326), affect.read_people(tmp_path / name))
        assert result.people_left_out == left_out


@pytest.mark.parametrize("copy", [LINE, LINE.reverse(), shapely.LineString(LINE.coords[:2])])
def test_a_copy_in_a_file_counts_once_whatever_its_labels(tmp_path, copy):
    rows = [PIPE | {"id": name, "drawn_by": name} for name in "ab"]
    route = affect.read_route(geojson(tmp_path / "a.geojson", (LINE, rows[0]), (copy, rows[1])))
    assert assess(route).length_km == pytest.approx(LENGTH_KM, rel=1e-4)
    assert [n.kind for n in route.notes if n.field == "duplicates"] == ["ignored"]


def test_the_routes_datum_never_moves_people_in_silence(tmp_path):
    (tmp_path / "a.csv").write_text(f"longitude,latitude,people\n{HOME.x},{HOME.y},3\n")
    assert affect.read_people(tmp_path / "a.csv", default_crs=4277).places[0].equals(HOME)
    shapefile = by_gdal(tmp_path / "b.shp", HOME, {"people": 3.0})
    shapefile.with_suffix(".prj").unlink()
    notes = affect.read_people(shapefile, default_crs=4277).notes
    assert [note.warning for note in notes if note.field == "crs"] == [True]
