"""GIS files that mislead, and contours that must not cost the user anything."""

import json
import sqlite3
import struct
import subprocess
import sys
import zipfile
from contextlib import closing

import numpy as np
import pyogrio
import pyproj
import pytest
import shapely
from hypothesis import given, settings, strategies as st

import affect
from tests.io.test_route import (
    HOME,
    LENGTH_KM,
    LINE,
    PIPE,
    assess,
    by_gdal,
    geojson,
    moved,
    refusal,
)

pytestmark = pytest.mark.filterwarnings("ignore:Normalized/laundered field name")


def homes(path, counts):
    points = shapely.to_wkb(
        [shapely.Point(HOME.x, HOME.y + 1e-4 * at) for at in range(len(counts))]
    )
    pyogrio.raw.write(
        path, points, [np.array(counts)], ["people"], crs="EPSG:4326", geometry_type="Point"
    )
    return path


def run_sql(path, *statements):
    with closing(sqlite3.connect(path)) as database, database:
        # GDAL's triggers call functions that only it defines.
        for (name,) in database.execute(
            "SELECT name FROM sqlite_master WHERE type = 'trigger'"
        ).fetchall():
            database.execute(f'DROP TRIGGER "{name}"')
        database.commit()
        for statement in statements:
            database.execute(statement)


def kml(*members):
    return (
        f'<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{"".join(members)}</Document></kml>'
    )


def placemark(count):
    data = f'<ExtendedData><Data name="people"><value>{count}</value></Data></ExtendedData>'
    return (
        f"<Placemark>{data}<Point><coordinates>{HOME.x},{HOME.y}</coordinates></Point></Placemark>"
    )


def link(address):
    return f"<NetworkLink><Link><href>{address}</href></Link></NetworkLink>"


def warnings_of(layer):
    return [note for note in layer.notes if note.warning]


@pytest.fixture(scope="module")
def result():
    return assess(affect.Route(LINE, crs="EPSG:4326"))


def test_a_geopackage_with_other_layers_is_kept_and_our_own_is_replaced(result, tmp_path):
    project = by_gdal(tmp_path / "project.gpkg", layer="roads")
    before = project.read_bytes()
    assert "roads" in str(refusal(affect.write_contours, result, project))
    assert project.read_bytes() == before
    for _ in range(2):
        affect.write_contours(result, tmp_path / "c.gpkg")
    assert pyogrio.list_layers(tmp_path / "c.gpkg").tolist() == [["risk_contours", "MultiPolygon"]]
    run_sql(tmp_path / "c.gpkg", "CREATE TABLE layer_styles (style TEXT)")
    assert refusal(affect.write_contours, result, tmp_path / "c.gpkg").kind == "conflict"


def test_a_geopackage_that_is_open_elsewhere_is_read_whole_and_never_written(result, tmp_path):
    people, contours = homes(tmp_path / "a.gpkg", [1]), tmp_path / "c.gpkg"
    affect.write_contours(result, contours)
    for path in (people, contours):
        run_sql(path, "PRAGMA journal_mode = WAL")
    assert affect.read_people(people).counts.tolist() == [[1], [1]]
    assert sorted(tmp_path.iterdir()) == [people, contours]
    with closing(sqlite3.connect(people)) as one, closing(sqlite3.connect(contours)) as other:
        with one, other:
            one.execute("UPDATE a SET people = 7")
            other.execute("UPDATE risk_contours SET zone = 'mine'")
        assert affect.read_people(people).counts.tolist() == [[7], [7]]
        assert "-wal" in str(refusal(affect.write_contours, result, contours))
        assert other.execute("PRAGMA integrity_check").fetchone() == ("ok",)


@pytest.mark.skipif(sys.platform == "win32", reason="It has no limit on a file's size")
@pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX limit on file size")
def test_a_full_disk_keeps_the_old_contours(tmp_path):
    route = geojson(tmp_path / "a.geojson", (LINE, PIPE))
    script = (
        "import resource, sys; from affect.cli import main\n"
        "resource.setrlimit(resource.RLIMIT_FSIZE, (1024, 1024))\n"
        "for name in sys.argv[2:]:\n"
        "    print(main(['route', sys.argv[1], '--rate', 'rupture=1e-4', '--harm', 'natural-gas', "
        "'--contours', name]))"
    )
    old = [tmp_path / "c.gpkg", tmp_path / "c.geojson"]
    for path in old:
        path.write_text("old")
    done = subprocess.run(
        [sys.executable, "-B", "-c", script, route, *old],
        capture_output=True,
        text=True,
        check=False,
    )
    assert done.stdout.split() == ["2", "2"]
    assert all(path.name in done.stderr and path.read_text() == "old" for path in old)
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize(("name", "crs"), [("c.gpkg", 4326), ("c.gpkg", 3857), ("c.geojson", 4326)])
def test_contours_are_cut_at_the_antimeridian(tmp_path, name, crs):
    line = shapely.MultiLineString([[(179.99, -17), (180, -17)], [(-180, -17), (-179.99, -17)]])
    result = assess(affect.Route(moved(line, crs), crs=crs))
    affect.write_contours(result, tmp_path / name)
    about, _, shapes, columns = pyogrio.raw.read(tmp_path / name)
    shape = shapely.from_wkb(shapes[0])
    on_the_map = result.route.map.to_metres(np.array([shape]), about["crs"])[0]
    assert shape.is_valid
    assert [part.bounds[2] - part.bounds[0] < shape.bounds[2] / 1000 for part in shape.geoms] == [
        True
    ] * 2
    assert on_the_map.area / 1e4 == pytest.approx(columns[2][0], rel=1e-3)


def test_decimal_commas_in_a_dbf_are_read_whole(tmp_path):
    path = by_gdal(tmp_path / "a.shp", row=PIPE | {"wall_mm": 12.5})
    dbf = path.with_suffix(".dbf")
    content = dbf.read_bytes()
    start = struct.unpack_from("<H", content, 8)[0]
    dbf.write_bytes(content[:start] + content[start:].replace(b".", b","))
    assert affect.read_route(path).pipe.wall_mm == [12.5]


@pytest.mark.parametrize(("shapes", "records"), [(3, 2), (2, 3)])
def test_a_shape_or_a_record_with_no_partner_is_refused(tmp_path, shapes, records):
    path, other = (
        homes(tmp_path / "a.shp", [10] * shapes),
        homes(tmp_path / "b.shp", [10] * records),
    )
    other.with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    result = assess(affect.Route(LINE, crs=4326), affect.read_people(path))
    assert (result.people.log.refused.tolist(), result.status) == ([False, False, True], "partial")
    assert ".dbf" in result.refusals[0]


def test_a_deleted_record_does_not_put_the_others_out_of_step(tmp_path):
    dbf = homes(tmp_path / "a.shp", [10, 20, 30]).with_suffix(".dbf")
    content = bytearray(dbf.read_bytes())
    content[struct.unpack_from("<H", content, 8)[0]] = ord("*")
    dbf.write_bytes(content)
    assert affect.read_people(tmp_path / "a.shp").counts[0].tolist() == [20, 30]
    dbf.write_bytes(content[:-8])
    assert refusal(affect.read_people, tmp_path / "a.shp").kind == "file"


def test_text_and_fractions_in_a_geopackages_whole_numbers(tmp_path):
    path = homes(tmp_path / "a.gpkg", [1, 1, 1, 100])
    values = enumerate(["'1,200'", "'unknown'", 2.5], 1)
    run_sql(path, *(f"UPDATE a SET people = {value} WHERE fid = {at}" for at, value in values))
    people = affect.read_people(path)
    assert people.log.refused.tolist() == [True, True, False, False]
    assert people.counts[0, 2:].tolist() == [2.5, 100]


@pytest.mark.parametrize("condition", ["people > 1", "ST_MinX(geom) < 0 AND people > 1"])
def test_a_geopackages_view_is_a_layer(tmp_path, condition):
    path = homes(tmp_path / "a.gpkg", [1, 20])
    run_sql(
        path,
        f"CREATE VIEW many AS SELECT fid, geom, people FROM a WHERE {condition}",
        "INSERT INTO gpkg_contents (table_name, data_type) VALUES ('many', 'features')",
        "INSERT INTO gpkg_geometry_columns VALUES ('many', 'geom', 'POINT', 4326, 0, 0)",
    )
    people = affect.read_people(path, layer="many")
    assert (people.counts[0].tolist(), bool(warnings_of(people))) == ([20], "ST_" in condition)


def test_what_gdal_says_reaches_the_user(tmp_path):
    path = homes(tmp_path / "a.gpkg", [1])
    run_sql(path, "PRAGMA application_id = 7")
    assert any("GDAL says" in note for note in warnings_of(affect.read_people(path)))


def test_a_prj_that_is_not_utf_8(tmp_path):
    path = by_gdal(tmp_path / "a.shp", crs="EPSG:27700")
    prj = path.with_suffix(".prj")
    text = prj.read_text().replace("British_National_Grid", "Gauß").replace("400000", "400001")
    prj.write_text(text, "latin-1")
    for crs in (None, "EPSG:27700"):
        assert affect.read_route(path, crs=crs).length_km == pytest.approx([LENGTH_KM], rel=1e-5)


def test_links_out_of_a_kml_file_are_warned_of_and_not_followed(tmp_path):
    (tmp_path / "more.kml").write_text(kml(placemark(400)))
    (tmp_path / "a.kml").write_text(kml(placemark(100), link("more.kml")))
    people = affect.read_people(tmp_path / "a.kml")
    assert (people.counts[0].tolist(), "more.kml" in warnings_of(people)[0]) == ([100], True)


def test_a_kmz_is_its_main_file_and_what_that_links_to(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.writestr("files/old.kml", kml(placemark(7)))
        archive.writestr("._doc.kml", "Mac OS X")
        archive.writestr("doc.kml", kml(placemark(100), link("layers/my%20town.kml")))
        archive.writestr("layers/my town.kml", kml(placemark(20), link("../doc.kml")))
    people = affect.read_people(tmp_path / "a.kmz")
    (warning,) = warnings_of(people)
    assert (people.counts[0].tolist(), "old.kml" in warning) == ([100, 20], True)


def test_attributes_in_a_table_in_a_kml_description(tmp_path):
    cells = PIPE | {"charpy_j": "&lt;Null&gt;"}
    rows = "".join(f'<tr bgcolor="#eee"><td>{k}</td>\n<td>{v}</td></tr>' for k, v in cells.items())
    table = f"<table><tr><td>Title</td></tr><tr><td><table>{rows}</table></td></tr></table>"
    line = "<LineString><coordinates>-1.5,53 -1.5,53.01</coordinates></LineString>"
    mark = f"<Placemark><description><![CDATA[{table}]]></description>{line}</Placemark>"
    (tmp_path / "a.kml").write_text(kml(mark))
    pipe = affect.read_route(tmp_path / "a.kml").pipe
    assert (pipe.diameter_mm, pipe.wall_mm, pipe.refused) == ([610], [9.5], [False])


@pytest.mark.parametrize("kind", ["feeder", "Point", "GeometryCollection"])
def test_properties_may_have_any_name(tmp_path, kind):
    row = PIPE | {"wall_mm": 6.4, "type": kind, "coordinates": "SE 650 560"}
    assert affect.read_route(geojson(tmp_path / "a.geojson", (LINE, row))).pipe.wall_mm == [6.4]


@pytest.mark.parametrize("name", ["a.geojson", "a.gpkg"])
def test_a_collection_stands_for_its_lines(tmp_path, name):
    shape, path = (
        shapely.GeometryCollection([shapely.GeometryCollection([LINE]), HOME]),
        tmp_path / name,
    )
    assert affect.read_route(by_gdal(path, shape)).length_km == pytest.approx([LENGTH_KM], rel=1e-5)
    mixed = shapely.GeometryCollection([LINE, HOME.buffer(0.001)])
    assert refusal(affect.Route, mixed, crs=4326).field == "geometry"


def test_esri_json_is_named_for_what_it_is(tmp_path):
    content = {"spatialReference": {"wkid": 4326}, "features": [{"geometry": {"paths": []}}]}
    (tmp_path / "a.json").write_text(json.dumps(content))
    assert "Esri JSON" in str(refusal(affect.read_route, tmp_path / "a.json"))


@pytest.mark.parametrize(
    ("headers", "crs", "guessed"),
    [
        ("Longitude,Latitude", None, False),
        ("x,y", None, True),
        ("Easting (m),Northing (m)", 27700, False),
        ("X,Y", 27700, False),
    ],
)
def test_people_from_a_table_of_coordinates(tmp_path, headers, crs, guessed):
    (x, y), path = moved(HOME, crs or 4326).coords[0], tmp_path / "a.csv"
    path.write_text(f"name,{headers},people\nschool,{x},{y},1250\n,,{y},3\n")
    people = affect.read_people(path, default_crs=crs)
    assert people.places[0].distance(HOME) < 1e-7
    assert (people.names.tolist(), people.counts[0, 0]) == (["school", "line 3"], 1250)
    assert (people.log.refused.tolist(), bool(warnings_of(people))) == ([False, True], guessed)
    if crs:
        assert refusal(affect.read_people, path).field == "crs"


def test_people_from_a_workbook_and_a_table_with_no_places(tmp_path):
    table = {"lat": np.array([HOME.y]), "lon": np.array([HOME.x]), "residents": np.array([4.0])}
    affect.write_table(table, tmp_path / "a.xlsx")
    assert affect.read_people(tmp_path / "a.xlsx").places[0].distance(HOME) < 1e-9
    (tmp_path / "b.csv").write_text("name,people\nschool,3\n")
    assert refusal(affect.read_people, tmp_path / "b.csv").field == "geometry"


def test_only_head_counts_are_people_and_the_notes_name_their_columns(tmp_path):
    def read(row, **options):
        path = geojson(tmp_path / "b.geojson", (HOME.buffer(0.001), row))
        return affect.read_people(path, **options)

    assert refusal(read, {"beds": 200, "Occupancy (%)": 50}).field == "people"
    survey = {"residents": 2, "year": 2021, "month": 3, "day": 28}
    assert read(survey).counts.tolist() == [[2], [2]]
    assert [note.field for note in warnings_of(read(survey))] == ["day"]
    assert "'residents'" in read(survey).notes[-1]
    assert read(survey, columns={"day": "day"}).counts.tolist() == [[28], [2]]
    assert read({"year": 2021, "day": 28, "night": 3}).counts.tolist() == [[28], [3]]
    for header in ("POP_SQMI", "people per square mile", "density_per_mi2"):
        assert read({header: 2590}).density_per_km2 == pytest.approx([1000], rel=1e-5)


def test_a_route_has_no_empty_note_and_its_fluid_is_found_by_its_values(tmp_path):
    row = {"diameter": 610, "wall_mm": 9.5, "pressure_barg": 70, "grade": "X60"}
    notes = assess(affect.read_route(geojson(tmp_path / "a.geojson", (LINE, row)))).notes
    assert min(map(len, notes)) > 10
    route = affect.read_route(geojson(tmp_path / "a.geojson", (LINE, row | {"CMDTY": "CO2"})))
    assert refusal(affect.route_risk, route, None, {"rupture": 1e-5}).field == "fluid"


def test_a_line_of_another_fluid_erases_nothing(tmp_path):
    features = [(LINE, PIPE | {"fluid": fluid}) for fluid in ("CO2", "natural gas")]
    route = affect.read_route(geojson(tmp_path / "a.geojson", *features))
    result = affect.route_risk(route, None, {"rupture": 1e-5}, harm="natural-gas")
    assert (result.length_km, result.left_out_km) == pytest.approx([LENGTH_KM] * 2, rel=1e-5)


PLACES = [
    HOME,
    HOME.buffer(2e-4),
    shapely.MultiPoint([HOME] * 2),
    shapely.GeometryCollection([HOME]),
]
NO_PLACES = [None, LINE, shapely.Point(), shapely.Polygon([HOME.coords[0]] * 4)]


@settings(max_examples=20, derandomize=True, deadline=None, database=None)
@given(
    st.lists(
        st.tuples(st.sampled_from(PLACES + NO_PLACES), st.sampled_from([3, 40, -1, np.nan])),
        max_size=6,
    ),
    st.sampled_from(["geojson", "gpkg"]),
)
def test_every_feature_is_counted_or_reported_as_left_out(tmp_path_factory, features, suffix):
    shapes, counts = zip((HOME, 1), *features, strict=True)
    path = tmp_path_factory.mktemp("gis") / f"a.{suffix}"
    columns = [np.array(counts, float)]
    pyogrio.raw.write(
        path, shapely.to_wkb(shapes), columns, ["people"], crs="EPSG:4326", geometry_type="Unknown"
    )
    everyone = affect.HarmTable([0, 5000, 5000], [1, 1, 0])
    route, people = affect.Route(LINE, crs=4326), affect.read_people(path)
    result = affect.route_risk(route, people, {"rupture": 1e-5}, harm=everyone, step_m=5)
    sound = [
        count for shape, count in zip(shapes, counts, strict=True) if shape in PLACES and count > 0
    ]
    assert result.greatest_n == pytest.approx(sum(sound))
    assert len(result.refusals) == len(counts) - len(sound)
    assert result.greatest_n + result.people_left_out == pytest.approx(
        sum(n for n in counts if n > 0)
    )


FIELD = shapely.box(-1.501, 53.004, -1.497, 53.006)
FIELD_HA = abs(pyproj.Geod(ellps="WGS84").geometry_area_perimeter(FIELD)[0]) / 1e4


def notes_on(path, **options):
    route = affect.Route(LINE, crs=4326)
    notes = assess(route, affect.read_people(path, **options)).notes
    return [note for note in notes if note.field in ("people", "day", "night", "total_people")]


def warned(path, **options):
    return " ".join(note for note in notes_on(path, **options) if note.warning)


@pytest.mark.parametrize("header", ["population_density_per_ha", "residents_per_ha"])
def test_a_count_on_a_shapefiles_polygons_may_be_a_density_cut_short(tmp_path, header):
    path, cut = by_gdal(tmp_path / "a.shp", FIELD, {header: 10}), header[:10]
    assert "may be a density" in warned(path)
    assert f"10 people (polygons: {10 / FIELD_HA:.3g} per ha)" in [n.label for n in notes_on(path)]
    assert not warned(path, columns={"people": cut})
    labels = [note.label for note in notes_on(path, columns={"density": f"{cut}:per ha"})]
    assert f"{10 * FIELD_HA:.3g} people (polygons: 10 per ha)" in labels


@pytest.mark.parametrize(
    ("name", "shape", "header"),
    [("a.shp", HOME, "population"), ("a.shp", FIELD, "people"), ("a.gpkg", FIELD, "population")],
)
def test_a_name_that_is_whole_or_on_points_is_a_count(tmp_path, name, shape, header):
    assert not warned(by_gdal(tmp_path / name, shape, {header: 10}))


@pytest.mark.parametrize(
    ("row", "contradicts"),
    [
        ({"people": 90, "day": 0.7, "night": 0.2}, True),
        ({"people": 2, "day": 1, "night": 1}, True),
        ({"density_per_ha": 40, "day": 1, "night": 0}, True),
        ({"density_per_ha": 40, "people": 3}, True),
        ({"people": 90, "day": 85, "night": 1}, False),
        ({"density_per_ha": 40, "people": round(40 * FIELD_HA)}, False),
    ],
)
def test_a_far_larger_figure_is_not_outranked_in_silence(tmp_path, row, contradicts):
    path = geojson(tmp_path / "a.geojson", (FIELD, row))
    assert ("far larger figures" in warned(path)) == contradicts
    used = "'day', 'night'" if "day" in row else "'people'"
    assert f"people from {used}" in [note.label for note in notes_on(path)]


def test_unread_columns_that_could_be_counts_are_named(tmp_path):
    others = {"OBJECTID": 7, "Shape_Area": 80.5, "use": "mill", "level": -2, "visitors": 0}
    row = {"residents": 4, "staff": 60, "Schueler": 30, **others}
    table = tmp_path / "a.csv"
    table.write_text(
        f"lon,lat,{','.join(row)}\n{HOME.x},{HOME.y},{','.join(map(str, row.values()))}"
    )
    for path in (table, geojson(tmp_path / "a.geojson", (HOME, row))):
        unread = {n.label: n.warning for n in notes_on(path) if n.kind == "ignored"}
        assert unread == {"not read: 'staff'": True, "not read: 'Schueler'": False}


def test_geojson_is_replaced_only_if_it_holds_nothing_but_contours(result, tmp_path):
    path = tmp_path / "c.geojson"
    path.touch()
    for _ in range(2):
        affect.write_contours(result, path)
    edited = json.loads(path.read_text())
    edited["features"][0]["properties"]["checked"] = "yes"
    roads = geojson(path, (LINE, {"name": "Lane"})).read_text()
    for text in (
        json.dumps(edited),
        roads,
        roads.replace("Lane", "Allée"),
        shapely.to_geojson(LINE),
    ):
        path.write_text(text, "latin-1")
        assert refusal(affect.write_contours, result, path).kind == "conflict"
        assert path.read_text("latin-1") == text


@pytest.mark.parametrize(
    ("lines", "length_m"),
    [
        ([[(0, 0), (2000, 0)], [(0, 15), (2000, 15)]], 2000),
        ([[(0, 0), (6000, 0)], [(3500, 90), (2500, 90)]], 1000),
        ([[(0, 0), (2000, 0), (2000, 20)], [(2000, 20), (0, 20)]], 1500),
        ([[(0, 0), (2000, 0)], [(0, 450), (2000, 450)]], 0),
        ([[(0, 0), (900, 0)], [(930, 5), (2000, 5)]], 0),
        ([[(0, 0), (2000, 0)], [(1000, -900), (1000, 900)]], 0),
        ([[(0, 0), (900, 0), (900, 200), (950, 200), (950, 0), (2000, 0)]], 0),
    ],
)
def test_pipes_side_by_side_are_said_to_meet_the_criteria_alone(lines, length_m):
    origin = np.array([500_000, 5_800_000])
    route = affect.Route([shapely.LineString(origin + line) for line in lines], crs=32631)
    notes = assess(route, affect.People(shapely.Point(origin + 50), 5, crs=32631)).notes
    said = [f"about {length_m:,} m" in n and n.warning for n in notes if n.field == "parallel"]
    assert said == ([True] if length_m else [])
