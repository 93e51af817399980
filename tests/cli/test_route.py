import html
import json
from pathlib import Path

import pytest

import affect

EXAMPLE = "--example synthetic-route"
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
    same_table(f"route {EXAMPLE} {QUICK}", affect.result_table(result))


def test_every_file(cli, result):
    files = "--fn fn.json --profile p.csv --segments s.csv --contours c.gpkg"
    assert cli(f"route {EXAMPLE} {QUICK} {files}").status == 0
    curve = {row["n"]: row["frequency_per_yr"] for row in json.loads(Path("fn.json").read_text())}
    assert curve[10] == result.frequency_per_yr(10) > 0
    assert all(Path(name).stat().st_size for name in files.split()[1::2])


def test_the_report_says_what_is_left_out_and_keeps_text_as_text(cli):
    name = "<b>$x^$"
    edited("synthetic-route", "r.geojson", lambda f: f[0]["properties"].update(id=name, grade="X1"))
    edited("synthetic-village", "v.geojson", lambda f: f[-2]["properties"].update(name=name))
    line = f"route r.geojson --people v.geojson {QUICK}"
    out = cli(f"{line} --format json")
    assert (out.status, out.json()[0]["status"]) == (1, "partial")
    assert out.json()[0]["left_out_km"] == pytest.approx(1.696, abs=1e-3)
    assert f"Refused: r.geojson, {name}: " in out.stderr
    assert cli(f"{line} -o r.html").status == 1
    page = Path("r.html").read_text()
    assert (name in page, "&lt;b&gt;$x^$" in page, "1.696 km" in page) == (False, True, True)
    assert (
        page.count('src="data:image/png'),
        "http" in page.replace("http-equiv", "").split("base64")[0],
    ) == (3, False)


def test_notes_of_your_own_add_to_those_of_the_report(result, tmp_path):
    affect.write_route_report(result, tmp_path / "r.html", notes="For the March review.")
    page = html.unescape((tmp_path / "r.html").read_text())
    assert all(note in page for note in ("For the March review.", result.notes[-1]))


def test_a_cloud_with_a_wind_rose(cli):
    cloud, rose = map(affect.example_path, ("synthetic-cloud-grid", "synthetic-wind-rose"))
    edited("synthetic-village", "v.geojson", lambda features: features.__delitem__(slice(-1, None)))
    line = f"route {EXAMPLE} --people v.geojson --rate rupture=1e-5 --wind 5 --step 5 --format json"
    (row,) = cli(line, "--cloud", cloud, "--wind-rose", rose).json()
    assert (row["counts"], row["loss_of_life_per_yr"] > 0) == ("deaths", True)


def test_the_peoples_file_has_remedies_of_its_own(cli):
    edited(
        "synthetic-village", "v.geojson", lambda f: [each.update(properties={"n": 2}) for each in f]
    )
    line = f"route {EXAMPLE} --people v.geojson {QUICK}"
    assert "--people-column people=HEADER" in cli(line).stderr
    assert cli(f"{line} --people-column people=n").status == 0


@pytest.mark.parametrize(
    "line",
    [
        "",
        "missing.gpkg",
        "--example synthetic-village",
        f"a.gpkg {EXAMPLE}",
        f"{EXAMPLE} --contours c.shp",
        f"{EXAMPLE} -o r.pdf",
        f"{EXAMPLE} --fn fn.xyz",
        f"{EXAMPLE} --length 3",
        f"{EXAMPLE} --wind 5",
        f"{EXAMPLE} --cloud c.csv --harm fire",
        f"{EXAMPLE} --crs nonsense",
        f"{EXAMPLE} --window 1.6",
        f"{EXAMPLE} --outdoors 0.1",
        f"{EXAMPLE} {QUICK} --counts deaths",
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
