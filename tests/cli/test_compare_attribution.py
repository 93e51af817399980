from pathlib import Path

import pytest

import affect
from affect.studies.attribution import attribute_changes

LINE = "compare -m modified-pie -m affect --attribution"
PIPES = """id,OD (in),WT (in),MAOP (psig),Grade,Area
007,24,.5,1000,X52,R
b,24,.5,1000,X99,S
c,24,.4,900,X52,S"""


def test_python_gives_the_same_table(cli, same_table):
    Path("net.csv").write_text(PIPES)
    comparison = affect.compare(
        affect.read_pipes("net.csv"), ["modified-pie", "affect"], sweep="charpy", values=[30, 60]
    )
    table = affect.result_table(attribute_changes(comparison))
    same_table(f"{LINE} net.csv --sweep charpy --values 30,60", table)


def test_a_refused_pipe_keeps_its_row(cli):
    out = cli(f"{LINE} - --format csv", stdin=PIPES)
    assert out.status == 1
    assert [row["id"] for row in out.csv()] == ["007"] * 7 + ["b"] + ["c"] * 8


@pytest.mark.parametrize("other", ["--changes", "--bands", "--per-incident"])
def test_options_that_do_not_apply_are_refused(cli, other):
    out = cli(f"{LINE} {other}")
    assert (out.status, out.stdout) == (2, "")


def test_the_screen_names_each_models_parent(cli):
    out = cli("compare --example 1 --wall 15 --attribution")
    assert "re-rounding to new-distributions" in out.stdout
