import json
from itertools import product
from pathlib import Path

import pytest

import affect

EXAMPLE = "escape --example synthetic-cloud-grid"
EVEN_HALF = "x_m,y_m,time_s,co2_percent\n" + "\n".join(
    f"{x},{y},{t},10" for x, y, t in product((0, 500), (0, 120), (0, 600))
)


def test_staying_sheltering_and_eight_bearings_are_ranked(cli):
    rows = cli(f"{EXAMPLE} --wind 5 --start 300,0 --format json").json()
    assert {row["plan"] for row in rows} == {"stay", "shelter"} | {
        f"run {b}" for b in range(0, 360, 45)
    }
    assert [row["rank"] for row in rows] == list(range(1, 11))
    assert rows[0]["lethality"] < rows[-1]["lethality"]


@pytest.mark.parametrize("words", [["--best", "--wind", "5"], ["--plan", "run crosswind"]])
def test_lethality_against_distance_has_a_row_a_distance_and_dies_away(cli, words):
    rows = cli(f"{EXAMPLE} --format json", *words).json()
    distances = [row["distance_m"] for row in rows]
    assert distances == sorted(set(distances))
    assert rows[0]["lethality"] > 0.9
    assert rows[-1]["lethality"] < 1e-9


def test_speed_delay_and_mirror_set_the_time_in_the_cloud(cli):
    line = "escape - --start 100,0 --bearing 270 --speed 2 --delay 1min --mirror --format json"
    out = cli(line, stdin=EVEN_HALF)
    assert {row["plan"]: row["dose_ppm8_min"] for row in out.json()} == pytest.approx(
        {"run 270": 2e40, "stay": 1e41}
    )
    assert "depends on the wind (--wind)" in out.stderr
    assert "still in the cloud" in out.stderr


def test_a_start_off_the_grid_is_refused_and_the_others_are_computed(cli):
    Path("homes.csv").write_text("x_m,y_m\n300,40\n9000,0\n")
    out = cli(f"{EXAMPLE} --starts homes.csv --best --format json")
    assert out.status == 1
    assert [row["status"] for row in out.json()] == ["ok", "refused"]
    assert "(9000, 0) is off the grid" in out.stderr


def test_the_table_fits_a_terminal_and_the_map_is_drawn(cli):
    out = cli(f"{EXAMPLE} --wind 5 --bearing 90 --plot map.svg")
    assert max(map(len, out.stdout.splitlines())) <= 80
    assert "The safest plan" in Path("map.svg").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--start 300", "must be X,Y"),
        ("--start 9000,0", "off the grid"),
        ("--plan shelter", "--wind 5"),
        ("--plan stay --bearing 90", "leave out --bearing"),
        ("--delay -1", "--delay"),
        ("--speed 0", "--speed"),
        ("--mirror", "both sides"),
    ],
)
def test_mistakes_stop_before_any_output(cli, options, message):
    out = cli(f"{EXAMPLE} {options}")
    assert (out.status, out.stdout) == (2, "")
    assert message in out.stderr


def test_options_that_no_plan_uses_are_noted(cli):
    out = cli(f"{EXAMPLE} --start 300,0 --plan stay --wind 5")
    assert out.status == 0
    assert "No plan shelters" in out.stderr


def test_starts_keep_their_ids(cli):
    Path("homes.csv").write_text("Name,x_m,y_m\n007,300,0\nfar,9e6,0\n=1+1,500,50\n")
    out = cli(f"{EXAMPLE} --starts homes.csv --format json")
    places = {(row["id"], row["x_m"]) for row in out.json()}
    assert places == {("007", 300), ("far", 9e6), ("=1+1", 500)}
    assert "Refused: homes.csv, line 3 (id far)" in out.stderr
    assert "007" in cli(f"{EXAMPLE} --starts homes.csv --best").stdout


def test_python_gives_the_commands_table(cli, same_table):
    Path("grid.csv").write_text(EVEN_HALF)
    Path("homes.csv").write_text("id,x_m,y_m\nfarm,100,10\n,200,50\nfar,900,0\n")
    grid = affect.read_cloud_grid("grid.csv")
    plans = affect.parse_plans(["run 90", "shelter"], speed_m_s=2, delay_s=30)
    words = ["escape", "grid.csv", "--plan", "run 90", "--plan", "shelter"]
    words += ["--speed", "2", "--delay", "30", "--wind", "5"]
    centreline = affect.escape_dose(grid, plans, wind_m_s=5)
    same_table(words, affect.result_table(centreline))
    same_table(words, affect.escape_dose(grid, plans, x_m=500, wind_m_s=5), slice(2, None))

    homes = affect.escape_dose(grid, plans, starts=affect.read_starts("homes.csv"), wind_m_s=5)
    same_table([*words, "--starts", "homes.csv"], affect.result_table(homes))
    same_table([*words, "--starts", "homes.csv", "--best"], affect.result_table(homes, best=True))
    assert homes.best_columns()["id"].tolist() == ["farm", "line 3", "far"]


def test_a_one_sided_grid_is_offered_the_mirror(cli):
    assert "--mirror" in cli("escape - --start 100,0", stdin=EVEN_HALF).stderr
    assert "--mirror" not in cli("escape - --start 100,0 --mirror", stdin=EVEN_HALF).stderr


def test_the_record_holds_what_it_takes_to_repeat_the_run(cli):
    Path("grid.csv").write_text(EVEN_HALF)
    cli("escape grid.csv --start 100,0 --bearing 90 --delay 30 --wind 4 --mirror --record r.json")
    record = json.loads(Path("r.json").read_text(encoding="utf-8"))
    assert [file["name"] for file in record["inputs"]] == ["grid.csv"]
    assert record["arguments"] == {
        "wind_m_s": 4,
        "mirror": True,
        "plans": {"stay": "stay", "shelter": "wait 30 s, shelter", "run 90": "wait 30 s, run 90"},
        "x_m": [100],
        "y_m": [0],
    }
    assert list(record["parameters"]) == ["building", "gas"]
