"""Each study's command and its Python function give one table from one file, whole and sliced."""

from pathlib import Path

import numpy as np
import pytest

import affect

NETWORK = """\
id,Owner,OD (in),wall_mm,MAOP (psig),Grade,Area,Length (miles),years,Observed leaks
007,North,24,12.7,1000,X52,R,10,20,1
,North,12.75,6.4,600,X42,Rural,20,20,0
C,South,24,9.5,1000,X99,S,40,20,2
D,South,36,15.9,1200,X65,S,,20,5
E,South,18,9.5,1000,X52,S,5,10,1
"""
MODELS = ["split-distributions", "dent-force"]
PARTS = pytest.mark.parametrize("part", [slice(None), slice(1, 4), [4, 0]], ids=str)


@pytest.fixture
def pipes(cli):
    Path("net.csv").write_text(NETWORK)
    return affect.read_pipes("net.csv")


def rows_of(part, each):
    """The rows of a whole table that belong to some of the pipes, if each pipe has several."""
    return np.arange(5 * each).reshape(5, each)[part].ravel()


def fleets(pipes):
    return [affect.expected_failures(affect.failure_frequency(pipes, name)) for name in MODELS]


@pytest.mark.parametrize(
    ("options", "table"),
    [
        ("", lambda both: affect.result_table([fleet.totals() for fleet in both])),
        ("--by owner", lambda both: affect.result_table([f.totals("owner") for f in both])),
        ("--by area", lambda both: affect.result_table([f.totals("Area") for f in both])),
        ("--per-segment", affect.result_table),
        ("--top 2 --rank-by leak", lambda both: affect.largest_segments(both, 2, outcome="leak")),
    ],
)
@pytest.mark.parametrize("count", [5, 4])
def test_fleet(same_table, pipes, options, table, count):
    # Totals and shares depend on the other rows, so a slice is held to a file of just its rows.
    Path("part.csv").write_text("\n".join(NETWORK.splitlines()[: count + 1]))
    words = f"fleet part.csv -m {MODELS[0]} -m {MODELS[1]} {options}"
    same_table(words, table(fleets(pipes[:count])))


def test_a_slice_of_a_network_keeps_its_groups_counts_and_lines(pipes):
    totals = fleets(pipes[[4, 3, 0]])[0].totals("owner")
    assert totals.group.tolist() == ["South", "North", "all"]
    assert totals.leaks.observed.tolist() == [1, 1, 2]
    assert totals.left_out_rows[-1] == "D (line 5)"


@pytest.mark.parametrize("changes", [{"years": None}, {"years": 40}, {"length_km": 1}])
def test_a_file_s_counts_are_not_held_against_another_exposure(pipes, changes):
    totals = fleets(pipes.replace(**changes))[0].totals()
    assert totals.leaks is None
    assert [(note.kind, note.field) for note in totals.caveats] == [("ignored", "observed_leaks")]


def test_a_count_that_cannot_be_read_refuses_its_segment_only_in_the_fleet(same_table):
    Path("net.csv").write_text(NETWORK.replace("10,20,1", "10,20,1 or 2"))
    fleet = fleets(affect.read_pipes("net.csv"))[0]
    assert not fleet.frequency.log.refused[0]
    assert fleet.log.reasons[0].field == "observed_leaks"
    same_table("fleet net.csv", affect.result_table(fleet.totals()))


def test_an_output_for_several_models_has_a_total_only_for_one_model_s_rows(cli, pipes):
    cli(f"run net.csv -m {MODELS[0]} -m {MODELS[1]} -o two.csv")
    twice = affect.read_pipes("two.csv")
    for repeating in (twice, twice[:4]):
        with pytest.raises(affect.InputError) as caught:
            fleets(repeating)
        assert (caught.value.kind, caught.value.field) == ("conflict", "model")
    once = fleets(twice[::2])[0].totals().expected_leaks
    assert once == pytest.approx(fleets(pipes)[0].totals().expected_leaks)


@PARTS
@pytest.mark.parametrize(
    ("find", "solve", "stand_in"),
    [
        ("wall", affect.least_wall, {"wall_mm": 10}),
        ("pressure", affect.greatest_pressure, {"pressure_barg": 10}),
    ],
)
def test_design(same_table, pipes, find, solve, stand_in, part):
    for given in (pipes, affect.read_pipes("net.csv", fixed=stand_in)):
        table = affect.result_table(solve(given[part], defect_length_mm=300))
        same_table(f"design net.csv --find {find} --defect-length 300", table, part)
        assert table.names[:10] == tuple(NETWORK.splitlines()[0].split(","))


@pytest.mark.parametrize(("options", "wall_mm"), [("", None), ("--wall 12.7 --find wall", 12.7)])
def test_a_design_echoes_only_a_wall_that_was_typed(cli, options, wall_mm):
    pipe = "--diameter 610 --pressure 70 --grade X52"
    (row,) = cli(f"design {pipe} {options} --defect-length 300 --format json").json()
    assert row.get("wall_mm") == wall_mm


def test_python_too_refuses_a_bare_diameter_with_no_wall_to_check_it(same_table):
    Path("bare.csv").write_text("diameter,pressure_barg,grade\n48,70,X52\n610,70,X52\n")
    pipes = affect.read_pipes("bare.csv", fixed={"wall_mm": 5})
    result = affect.least_wall(pipes, defect_length_mm=300)
    assert result.log.refused.tolist() == [True, False]
    assert (result.log.reasons[0].kind, result.log.reasons[0].field) == ("unit", "diameter_mm")
    same_table("design bare.csv --defect-length 300", affect.result_table(result))


@PARTS
def test_sensitivity(same_table, pipes, part):
    result = affect.frequency_sensitivity(pipes[part], change=0.2)
    rows = rows_of(part, len(result.inputs))
    same_table("sensitivity net.csv --change 20%", affect.result_table(result), rows)


@PARTS
def test_uncertainty(same_table, pipes, part):
    result = affect.frequency_uncertainty(pipes[part], level=0.5, replicates=100, seed=3)
    words = "uncertainty net.csv --level 50% --replicates 100 --seed 3"
    same_table(words, affect.result_table(result), part)


def test_fit(same_table):
    records = affect.read_records(affect.example_path("synthetic-damage"))
    fit = affect.fit_model(records, exposure_km_yr=5e5)
    pipe = affect.Pipe(diameter_mm=610, wall_mm=15, pressure_barg=135, grade="L450", charpy_j=27)
    words = "fit --example synthetic-damage --exposure-km-yr 5e5 --wall 15"
    same_table(words, affect.result_table(fit, pipe=pipe))
