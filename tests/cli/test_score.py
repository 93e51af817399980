from pathlib import Path

import pytest

import affect

HEADER = "diameter_mm,wall_mm,pressure_barg,grade,era,outcome\n"
GOOD = HEADER + "324,6.4,10,X52,old,leak\n324,6.4,70,X52,old,rupture\n219,5,30,X42,new,puncture\n"
BAD_ROW = "324,6.4,10,X52,new,other\n"


def test_each_table_is_pythons(cli, same_table):
    Path("in.csv").write_text(GOOD)
    scores = affect.score_models(affect.read_failures("in.csv"), ["affect", "pie"])
    line = "score in.csv -m affect -m pie"
    same_table(f"{line} --by era", scores.summary("era"))
    same_table(f"{line} --calibration --edges 20%,0.5", scores.calibration(edges=[0.2, 0.5]))
    same_table(f"{line} --per-failure", affect.result_table(scores))


def test_an_unknown_outcome_refuses_its_row_and_the_rest_are_scored(cli):
    out = cli("score - --format json --plot p.png", stdin=GOOD + BAD_ROW)
    assert (out.status, out.json()[0]["failures"], Path("p.png").exists()) == (1, 3, True)
    assert "line 5" in out.stderr


def test_with_nothing_to_score_no_summary_is_written(cli):
    out = cli("score - -o out.csv --plot p.png", stdin=HEADER + BAD_ROW)
    assert (out.status, list(Path().iterdir())) == (2, [])
    assert cli("score - --per-failure --format csv", stdin=HEADER + BAD_ROW).csv()[0]["notes"]


@pytest.mark.parametrize("command", ["score --per-failure", "run"])
def test_results_for_several_models_do_not_pass_for_more_failures(cli, command):
    cli(f"{command} - -m affect -m pie -o out.csv", stdin=GOOD)
    with pytest.raises(affect.InputError) as caught:
        affect.read_failures("out.csv")
    assert (caught.value.kind, caught.value.field) == ("conflict", "source")
