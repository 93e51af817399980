import re
from pathlib import Path

import pytest

import affect

STEEL = "--diameter 610 --grade L450"


def shown(out, name):
    return re.search(rf"{name} +(\S+)", out.stdout)[1]


def test_the_thesis_s_leak_only_wall(cli):
    out = cli(f"design {STEEL} --pressure 135 --defect-length 20in")
    assert (out.status, shown(out, "least_wall_mm")) == (0, "24.94")


@pytest.mark.parametrize("target", [1e-7, 5e-7, 3e-6])
@pytest.mark.parametrize(
    ("known", "flag", "column"),
    [
        ("--pressure 135", "--wall", "least_wall_mm"),
        ("--wall 12.7", "--pressure", "greatest_pressure_barg"),
    ],
)
def test_the_answer_as_displayed_meets_the_target(cli, target, known, flag, column):
    answer = shown(cli(f"design {STEEL} {known} --target-rupture {target}"), column)
    (row,) = cli(f"run {STEEL} {known} {flag} {answer} --format json").json()
    assert 0.99 * target < row["rupture_per_km_yr"] <= target


def test_a_page_rounds_to_the_safe_side_too(cli):
    # The closed form gives 91.5999 barg, which rounds to the nearest as 91.60.
    length_mm = (305 * 12.7 / 0.26 * ((517.5 * 20 * 12.7 / 610 / 91.5999) ** 2 - 1)) ** 0.5
    cli(f"design {STEEL} --wall 12.7 --defect-length {length_mm} -o page.html")
    assert "91.59" in Path("page.html").read_text()


def test_a_file_needs_no_walls(cli):
    table = "id,OD (in),MAOP (barg),grade\nA,24,70,X52\nB,24,70,X99\n"
    out = cli("design - --target-total 1e-5 -m affect -m dent-force --format json", stdin=table)
    assert out.status == 1
    assert [row["verdict"] for row in out.json()][:2] == ["met", "met"]
    assert out.json()[2]["least_wall_mm"] is None
    assert "line 3" in out.stderr


def test_the_column_options_of_a_run_can_be_reused(cli):
    table = "D,T,P,grade\n610,12.7,135,L450\n"
    columns = "--column diameter=D --column wall=T --column pressure=P"
    out = cli(f"design - {columns} --defect-length 508", stdin=table)
    assert shown(out, "least_wall_mm") == "24.94"


def test_a_target_that_cannot_be_met(cli):
    out = cli(f"design {STEEL} --wall 12.7 --target-total 1e-9 --format json --plot none.png")
    assert out.status == 1
    assert out.json()[0]["verdict"] == "cannot be met"
    assert "is still" in out.stderr


def test_a_high_design_factor_is_pointed_out(cli):
    out = cli(f"design {STEEL} --pressure 135 --target-rupture 3e-5")
    assert "hoop stress is over 0.8 of yield" in out.stderr


def test_a_diameter_that_could_be_inches_gets_python_s_answer_and_warning(cli):
    question = "design --pressure 70 --grade X52 --target-rupture 1e-6 --format json --diameter"
    pipe = affect.Pipe(diameter_mm=48, wall_mm=1, pressure_barg=70, grade="X52")
    design, out = affect.least_wall(pipe, rupture_per_km_yr=1e-6), cli(question, "48")
    assert out.json()[0]["least_wall_mm"] == pytest.approx(design.wall_mm, rel=1e-12)
    assert "small bore" in design.notes
    assert "24 in pipeline" in out.stderr
    assert "24 in pipeline" not in cli(question, "48in").stderr


def test_one_row_of_a_file_is_plotted(cli):
    out = cli("design --example synthetic-network --defect-length 300 --plot a.svg --plot-row E1")
    assert out.status == 0
    assert Path("a.svg").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (f"{STEEL} --pressure 70", "--target-rupture"),
        (f"{STEEL} --target-total 1e-6", "--pressure"),
        (f"{STEEL} --pressure 70 --target-total -1", "above 0"),
        ("--example hse-584 --target-total 1e-6 --plot a.png", "--plot-row 22"),
        ("--example hse-584 --target-total 1e-6 --plot a.png --plot-row x", "unknown id"),
    ],
)
def test_mistakes_are_named(cli, options, message):
    out = cli(f"design {options}")
    assert (out.status, out.stdout) == (2, "")
    assert message in out.stderr


def test_a_plot_with_no_answer_is_said_to_be_missing(cli):
    out = cli("design --diameter 610 --pressure 70 --grade X52 --target-total 1e-30 --plot a.png")
    assert "a.png was not written" in out.stderr


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (
            "--wall 12.7 --target-total 1e-6 -m affect -m dent-force",
            "at most 1e-06 failures per km yr. It cannot be met under split-distributions. The "
            "greatest pressure that meets it is",
        ),
        ("--pressure 5 --target-rupture 1e-2", "met all the way to the search's limit of 1 mm"),
    ],
)
def test_the_headline_gives_no_answer_that_the_target_did_not_set(cli, options, said):
    assert said in cli(f"design --diameter 610 --grade X52 {options}").stderr


def test_a_verdict_is_not_taken_for_the_files_own_wall(cli):
    Path("thin.csv").write_text("OD (mm),WT (mm),MAOP (barg),grade\n610,6,70,X60\n")
    assert "neither used nor checked" in cli("design thin.csv --defect-length 300").stderr
