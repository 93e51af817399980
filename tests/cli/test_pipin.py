import csv
import sys
from pathlib import Path

import pytest

import affect
from affect.examples.files import example_path

PIPE = "pipin --diameter 219 --wall 6.4 --pressure 70 --grade X42"
HSE_LINES = example_path("hse-21").read_text(encoding="utf-8").splitlines()[:4]
HSE = "\n".join(HSE_LINES)
TABLE = "id,diameter_mm,wall_mm,pressure_barg,grade\n1,219,6.4,70,X42\n2,273,6.4,69,X46\n"


def test_hses_file_and_our_table_give_the_same_numbers(cli):
    theirs, ours = (cli("pipin - --format json", stdin=text) for text in (HSE, TABLE))
    assert theirs.status == ours.status == 0
    totals = [[row["total_per_km_yr"] for row in out.json()] for out in (theirs, ours)]
    assert totals[0] == totals[1] == pytest.approx([9.70e-5, 1.10e-4], rel=0.04)
    assert "seed 0" in ours.stderr


def test_the_example_fits_the_terminal(cli):
    out = cli("pipin --example hse-21 --version pipinv3")
    assert out.stdout.count("stand-in") == 21
    assert max(map(len, out.stdout.splitlines())) <= 80


@pytest.mark.parametrize("kind", ["table", "csv", "json", "hse"])
def test_every_format_names_stand_in_data(cli, kind):
    out = cli(f"pipin - --model pipinv3 --format {kind}", stdin=TABLE)
    assert "stand-in" in out.stdout
    assert "not HSE's numbers" in out.stderr


def test_hse_format_goes_to_a_file(cli):
    assert cli("pipin - --format hse -o out.txt", stdin=HSE).status == 0
    _, header, first, _ = Path("out.txt").read_text(encoding="utf-8").splitlines()
    assert header.startswith("runid,diam,t,material code,material grade,P,doc,location,rupture,pin")
    assert float(first.split(",")[8]) == pytest.approx(5.698e-8, rel=0.04)


def test_a_malformed_row_is_named_and_the_rest_computed(cli):
    Path("in.txt").write_text(HSE.replace("273,6.4", "273,six"), encoding="utf-8")
    out = cli("pipin in.txt --format csv")
    assert out.status == 1
    assert [row["status"] for row in out.csv()] == ["ok", "refused"]
    assert "in.txt, line 4 (id 2): field 3 (t_nom) is 'six'" in out.stderr


def test_charpy_can_be_given_beside_hses_file(cli):
    usual, tough = (cli(f"pipin - --format json {o}", stdin=HSE) for o in ("", "--charpy 60"))
    assert tough.json()[0]["p_dent_fracture"] < 0.8 * usual.json()[0]["p_dent_fracture"]
    assert "charpy_j 60" in tough.stderr


def test_hses_file_keeps_its_own_charpy_bound_and_says_where_to_widen_it(cli):
    out = cli("pipin - --charpy 150", stdin=HSE)
    assert out.status == 2
    assert "widen them in this row" in out.stderr
    assert cli("pipin - --charpy 150", stdin=HSE.replace("0.25,1,100", "0.25,1,900")).status == 0


def test_saved_parameters_can_be_edited_and_used(cli):
    assert cli("models mcpipin -o mine.toml").status == 0
    path = Path("mine.toml")
    text = path.read_text(encoding="utf-8").replace("rural_factor = 0.81", "rural_factor = 1.62")
    path.write_text(text, encoding="utf-8")
    (usual,), (mine,) = (cli(f"{PIPE} --format json {o}").json() for o in ("", "-m mine.toml"))
    assert mine["total_per_km_yr"] == pytest.approx(2 * usual["total_per_km_yr"])
    assert mine["model"] == "mcpipin (mine)"


@pytest.mark.parametrize(
    "option", ["--all-causes", "--every-puncture-fails", "--cover-table cover.csv"]
)
def test_options_that_raise_the_frequency(cli, option):
    Path("cover.csv").write_text("cover_mm,factor\n500,3\n2000,2\n", encoding="utf-8")
    (usual,), (raised,) = (cli(f"{PIPE} --format json {o}").json() for o in ("", option))
    assert raised["total_per_km_yr"] > 1.02 * usual["total_per_km_yr"]


def test_form_is_tabulated_against_sampling_with_its_design_points(cli):
    options = "--method form --against-sampling --design-points points.csv --format json"
    first, _ = cli(f"pipin - {options}", stdin=TABLE).json()
    ratio = first["pin_per_km_yr"] / first["pin_sampled_per_km_yr"]
    assert first["pin_excess_percent"] == pytest.approx(100 * (ratio - 1))
    assert 1 < ratio < 1.2
    points = list(csv.DictReader(Path("points.csv").read_text(encoding="utf-8").splitlines()))
    # Eight modes for each of two pipes.
    assert sum(float(row["importance"]) for row in points) == pytest.approx(16)


@pytest.mark.parametrize(
    ("line", "message"),
    [
        (f"{PIPE} --method form", 'pip install ".[form]"'),
        (f"{PIPE} --design-points points.csv", "need --method form"),
        (f"{PIPE} --format hse -o out.xlsx", "contradicts"),
        (f"{PIPE} --model affect", "use affect run --model affect"),
        ("pipin --example hse-21 --wall 9", "fixed fields"),
        ("pipin absent.txt", "no such file"),
        ("pipin", "no pipes were given"),
    ],
)
def test_mistakes_exit_2(cli, monkeypatch, line, message):
    monkeypatch.setitem(sys.modules, "openturns", None)
    out = cli(line)
    assert (out.status, out.stdout) == (2, "")
    assert message in out.stderr


@pytest.mark.parametrize("rows", [slice(None), slice(1, None)])
@pytest.mark.parametrize(("text", "reader"), [(TABLE, "read_pipes"), (HSE, "read_hse")])
def test_python_gives_the_commands_table(cli, same_table, text, reader, rows):
    Path("pipes.csv").write_text(text, encoding="utf-8")
    result = affect.pipin_frequency(getattr(affect, reader)("pipes.csv")[rows], rtol=0.1)
    same_table("pipin pipes.csv --rtol 0.1", affect.result_table(result), rows)
    assert result.run_ids.tolist() == ["1", "2"][rows]


def test_python_gives_the_commands_comparison_with_sampling_and_design_points(cli, same_table):
    pytest.importorskip("openturns")
    Path("pipes.csv").write_text(TABLE.rsplit("\n", 2)[0])
    pipes = affect.read_pipes("pipes.csv")
    form, sampled = affect.pipin_frequency(pipes, method="form"), affect.pipin_frequency(pipes)
    same_table(
        "pipin pipes.csv --method form --against-sampling --design-points points.csv",
        affect.result_table(form, against=sampled),
    )
    affect.write_table(form.design_point_table(), "ours.csv")
    assert Path("ours.csv").read_bytes() == Path("points.csv").read_bytes()
