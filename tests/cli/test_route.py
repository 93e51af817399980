import json
from pathlib import Path

import pytest

import affect

QUICK = "--rate rupture=1e-4 --harm natural-gas --step 5"


@pytest.fixture(scope="module")
def result():
    route = affect.read_route(affect.example_path("synthetic-route"))
    people = affect.read_people(affect.example_path("synthetic-village"))
    return affect.route_risk(route, people, {"rupture": 1e-4}, harm="natural-gas", step_m=5)


def edited(name, path, change):
    content = json.loads(affect.example_path(name).read_text())
    change(content["features"])
    Path(path).write_text(json.dumps(content))


def test_python_gives_the_same_table(same_table, result):
    same_table(f"route --example {QUICK}", affect.result_table(result))


def test_every_file(cli, result):
    files = "--fn fn.json --profile p.csv --segments s.csv --contours c.gpkg"
    assert cli(f"route --example synthetic-route {QUICK} {files}").status == 0
    curve = {row["n"]: row["frequency_per_yr"] for row in json.loads(Path("fn.json").read_text())}
    assert curve[10] == result.frequency_per_yr(10) > 0
    assert all(Path(name).stat().st_size for name in files.split()[1::2])


def test_the_report_says_what_is_left_out_and_keeps_text_as_text(cli):
    name = "<b>$x^$"
    edited("synthetic-route", "r.geojson", lambda f: f[0]["properties"].update(id=name, grade="X1"))
    edited("synthetic-village", "v.geojson", lambda f: f[-2]["properties"].update(name=name))
    out = cli(f"route r.geojson --people v.geojson {QUICK} --report r.html --format json")
    assert (out.status, out.json()[0]["status"]) == (1, "partial")
    assert out.json()[0]["left_out_km"] == pytest.approx(1.696, abs=1e-3)
    assert f"Refused: r.geojson, {name}: " in out.stderr
    page = Path("r.html").read_text()
    assert (name in page, "&lt;b&gt;$x^$" in page, "1.696 km" in page) == (False, True, True)
    assert (
        page.count('src="data:image/png'),
        "http" in page.replace("http-equiv", "").split("base64")[0],
    ) == (3, False)


def test_a_cloud_with_a_wind_rose(cli):
    cloud, rose = map(affect.example_path, ("synthetic-cloud-grid", "synthetic-wind-rose"))
    edited("synthetic-village", "v.geojson", lambda features: features.__delitem__(slice(-1, None)))
    line = "route --example --people v.geojson --rate rupture=1e-5 --wind 5 --step 5 --format json"
    (row,) = cli(line, "--cloud", cloud, "--wind-rose", rose).json()
    assert (row["counts"], row["loss_of_life_per_yr"] > 0) == ("deaths", True)


def test_the_peoples_file_has_remedies_of_its_own(cli):
    edited(
        "synthetic-village", "v.geojson", lambda f: [each.update(properties={"n": 2}) for each in f]
    )
    line = f"route --example --people v.geojson {QUICK}"
    assert "--people-column people=HEADER" in cli(line).stderr
    assert cli(f"{line} --people-column people=n").status == 0


@pytest.mark.parametrize(
    "line",
    [
        "",
        "missing.gpkg",
        "a.gpkg --example",
        "--example --contours c.shp",
        "--example --report r.pdf",
        "--example --fn fn.xyz",
        "--example --length 3",
        "--example --wind 5",
        "--example --cloud c.csv --harm fire",
        "--example --crs nonsense",
        "--example --window 1.6",
        "--example --outdoors 0.1",
        f"--example {QUICK} --counts deaths",
    ],
)
def test_a_mistake_has_one_message_and_writes_nothing(cli, line):
    out = cli(f"route {line}")
    assert (out.status, out.stdout, out.stderr.count("\n"), list(Path().iterdir())) == (
        2,
        "",
        1,
        [],
    )
