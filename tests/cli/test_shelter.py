import csv
from pathlib import Path

import pytest

import affect
from affect.examples.files import example_path

STEADY = (
    "time_s,co2_percent,co2_equivalent_percent,temperature_c\n0,0.039,20,19.85\n7200,0.039,20,19.85"
)
EXAMPLE = "shelter --example synthetic-cloud --wind 5"


def test_the_example_is_labelled_and_its_lethality_dies_away(cli):
    out = cli(f"{EXAMPLE} --format json")
    rows = out.json()
    assert out.status == 0
    assert "synthetic" in out.stderr
    assert "Safe distance" in out.stderr
    assert [row["distance_m"] for row in rows] == [100, 150, 200, 300, 400, 500, 700, 1000]
    assert rows[0]["lethality"] > 0.9
    assert rows[-1]["lethality"] < 1e-9
    assert rows[-1]["time_to_slot_s"] is None


def test_the_table_fits_a_terminal_and_the_history_and_plot_are_written(cli):
    out = cli(f"{EXAMPLE} --history history.csv --plot plot.svg")
    assert max(map(len, out.stdout.splitlines())) <= 80
    assert "Safe distance: 300 m" in out.stderr
    assert "synthetic-cloud" in Path("plot.svg").read_text(encoding="utf-8")
    last = list(csv.DictReader(Path("history.csv").read_text("utf-8-sig").splitlines()))[-1]
    assert (float(last["distance_m"]), float(last["time_s"])) == (1000, 7200)


def test_half_the_volume_halves_the_time_to_a_concentration(cli):
    Path("small.toml").write_text("length_m = 5")
    (usual,) = cli("shelter - --wind 5 --format json", stdin=STEADY).json()
    half = STEADY.replace("7200", "3600")
    out = cli("shelter - --wind 18km/h --building small.toml --format json", stdin=half)
    assert out.json()[0]["dose_ppm8_min"] == pytest.approx(usual["dose_ppm8_min"] / 2, rel=1e-4)
    assert "lower bound" in out.stderr


def test_another_gas_names_its_own_dose(cli):
    Path("gas.toml").write_text('name="X"\nexponent=2\nslot=1e9\nslod=1e10\nmolar_mass_g_mol=30')
    (row,) = cli("shelter - --wind 5 --gas gas.toml --format json", stdin=STEADY).json()
    assert 0 < row["dose_ppm2_min"] < 2e5**2 * 120


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("shelter --wind 5", "--example synthetic-cloud"),
        ("shelter --example synthetic-cloud-grid --wind 5", "use the example synthetic-cloud"),
        ("shelter --example synthetic-cloud", "--wind 5"),
        ("shelter --example synthetic-cloud --wind -1", "wind speed"),
        (f"{EXAMPLE} --building none.toml", "cannot read none.toml"),
        (f"{EXAMPLE} --history history.doc", "history.doc"),
    ],
)
def test_mistakes_stop_before_any_output(cli, line, message):
    out = cli(line)
    assert (out.status, out.stdout) == (2, "")
    assert message in out.stderr


def test_python_gives_the_commands_table(cli, same_table):
    cloud = affect.read_cloud(example_path("synthetic-cloud"))
    same_table(EXAMPLE, affect.result_table(affect.shelter_dose(cloud, wind_m_s=5)))
    columns = cloud.columns()
    near = affect.Cloud(**{k: v[columns["distance_m"] <= 150] for k, v in columns.items()})
    # Distances are solved together, so the solver's steps depend on which are there.
    doses = [row["dose_ppm8_min"] for row in cli(f"{EXAMPLE} --format json").json()]
    assert affect.shelter_dose(near, wind_m_s=5).dose == pytest.approx(doses[:2], rel=1e-4)
