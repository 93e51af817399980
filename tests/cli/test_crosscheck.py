import re
from pathlib import Path

import pytest

import affect

ONE_PIPE = "--diameter 610 --wall 12.7 --pressure 135 --grade L450 --charpy 27"
PIPES = """\
id,diameter_mm,wall_mm,pressure_barg,grade,charpy_j
007,610,12.7,135,L450,27
B,762,9.5,34,L450,167
"""


@pytest.fixture(autouse=True)
def _pipes(cli):
    Path("pipes.csv").write_text(PIPES)


def test_a_file_gets_z_scores_and_a_verdict(cli):
    out = cli("crosscheck pipes.csv -m affect -m pie --samples 4000 --format json")

    rows = out.json()
    assert out.status == 0
    assert [(row["id"], row["model"]) for row in rows][:2] == [
        ("007", "split-distributions"),
        ("007", "pie"),
    ]
    assert rows[1]["p_leak"] == pytest.approx(2.4936113e-02, rel=1e-6)
    assert all(abs(row[z]) < 4 for row in rows for z in ("z_leak", "z_rupture", "z_dent_leak"))
    assert "Quadrature and Monte Carlo (seed 0) agree." in out.stderr


def test_one_pipe_shows_its_parts_and_draws_both_plots(cli):
    out = cli(f"crosscheck {ONE_PIPE} --samples 4000 --plot a.png --convergence-plot b.svg")

    assert out.status == 0
    assert "rupture, given a gouge" in out.stdout
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")
    assert "<svg" in Path("b.svg").read_text("utf-8")


@pytest.mark.parametrize("name", ["mc.csv", "mc.json", "mc.xlsx"])
@pytest.mark.parametrize("models", ["-m affect -m cosham -m pie"])
def test_our_own_monte_carlo_output_can_be_checked(cli, name, models):
    cli(f"run pipes.csv {models} --method monte-carlo --samples 4000 -o {name}")

    out = cli(f"crosscheck --against {name} --format csv")

    assert out.status == 0
    assert {row["verdict"] for row in out.csv()} == {"agrees"}


def test_an_incident_rate_applies_to_each_rows_own_model(cli):
    Path("mc.csv").write_text("id,model,leak_hits,samples\n007,affect,10,1000\n007,pie,25,1000\n")

    rows = cli("crosscheck pipes.csv --against mc.csv --incident-rate 0.002 --format json").json()

    assert [row["leak_per_km_yr"] for row in rows[:2]] == pytest.approx(
        [0.002 * 1.0046844e-02, 0.002 * 2.4936113e-02]
    )


def test_quadrature_output_does_not_pass_for_a_check(cli):
    cli("run pipes.csv -o exact.csv")

    out = cli("crosscheck --against exact.csv")

    assert out.status == 2
    assert "no sampling is that precise" in out.stderr


def test_results_are_matched_to_pipes_by_id_and_a_wrong_one_is_named(cli):
    Path("theirs.csv").write_text(
        "Case;Rupture frequency (per 1000 km yr);Hits drawn\n"
        "B;0,000867;1e7\n007;0,006641;1e7\nC;0,001;1e7\n"
    )

    out = cli(
        "crosscheck pipes.csv --against theirs.csv --format csv --column", "samples=Hits drawn"
    )

    assert out.status == 1
    assert [row["verdict"] for row in out.csv()] == ["disagrees", "agrees", "untested"]
    assert "Disagrees: theirs.csv, line 2 (id B)" in out.stderr
    assert "line 4 (id C): pipes.csv has no pipe with this id" in out.stderr


@pytest.mark.parametrize("header", ["p_leak", "Rupture probability"])
def test_results_given_as_the_file_do_not_seem_to_have_been_checked(cli, header):
    Path("mine.csv").write_text(f"od,wt,maop,grade,{header}\n610,12.7,135,L450,0.5\n")

    assert "as the table (--against)" in cli("crosscheck mine.csv --samples 1000").stderr


def test_the_largest_z_score_is_placed_as_the_table_names_it(cli):
    out = cli("crosscheck pipes.csv --samples 1000")

    assert "split-distributions at pipes.csv, line" in " ".join(out.stderr.split())
    assert "--against" not in out.stderr


def test_too_few_hits_exit_1(cli):
    out = cli(f"crosscheck {ONE_PIPE} --sampling plain --samples 100")

    assert out.status == 1
    assert "INCONCLUSIVE" in out.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--against pipes.csv", "pipes.csv: no Monte Carlo results"),
        ("--against pipes.csv --samples 1000", "draws no samples"),
        ("pipes.csv --shared-draws", "add --against"),
        ("pipes.csv --convergence-plot x.bmp", "must end in .png"),
        ("--against pipes.csv -o pipes.csv", "pipes.csv"),
        ("pipes.csv -m afect", "Did you mean affect"),
    ],
)
def test_mistakes_exit_2(cli, options, message):
    out = cli(f"crosscheck {options}")

    assert out.status == 2
    assert message in out.stderr
    assert Path("pipes.csv").read_text() == PIPES


def test_hits_beside_samples_are_checked_as_probabilities(cli):
    pipe = "--diameter 610 --wall 12.7 --pressure 135 --grade L450 --charpy 27"

    def checked(text):
        return cli(f"crosscheck --against - {pipe} --format json", stdin=text)

    (expected,) = checked("id,samples,p_rupture\na,1000000,0.007312\n").json()
    out = checked("id,samples,rupture_hits\na,1000000,7312\nb,1000000,0.007\nc,10,11\n")
    assert [row["status"] for row in out.json()] == ["ok", "refused", "refused"]
    assert out.json()[0]["z_rupture"] == expected["z_rupture"]
    assert "(id c): rupture_hits is 11: give a whole number, from 0 to samples" in out.stderr
    assert "with samples" in checked("id,rupture_hits\na,7312\n").stderr


def test_a_history_of_failures_is_not_taken_for_results(cli):
    assert "--against" not in cli("crosscheck --example synthetic-network --samples 500").stderr


@pytest.mark.parametrize("part", [slice(None), slice(1, 3)])
def test_python_gives_the_same_table(same_table, part):
    header, *rows = f"{PIPES}C,610,12.7,7000,X52,27\n".splitlines()
    Path("pipes.csv").write_text("\n".join([header, *rows]))
    # A row's random numbers depend on its position, so the command is given just the slice.
    Path("part.csv").write_text("\n".join([header, *rows[part]]))
    check = affect.crosscheck(affect.read_pipes("pipes.csv")[part], ["pie", "affect"], samples=1000)
    same_table("crosscheck part.csv -m pie -m affect --samples 1000", affect.result_table(check))


@pytest.mark.parametrize("part", [slice(None), slice(1, 3)])
@pytest.mark.parametrize("by_id", [True, False])
def test_python_gives_the_same_table_against_others_results(same_table, part, by_id):
    Path("mc.csv").write_text(
        "id,od,wt,maop,grade,model,rupture_hits,samples\n"
        "B,762,9.5,34,L450,pie,1,1000\n"
        "007,610,12.7,135,L450,affect,731,100000\n"
        "Z,610,,135,L450,affect,5,100000\n"
    )
    theirs = affect.read_monte_carlo("mc.csv", affect.read_pipes("pipes.csv") if by_id else None)
    check = affect.crosscheck_table(theirs[part], incident_rate_per_km_yr=0.002)
    line = f"crosscheck {'pipes.csv' if by_id else ''} --against mc.csv --incident-rate 0.002"
    same_table(line, affect.result_table(check), part)


DRAWS = """\
id,length_mm,depth_mm,force_kn,outcome
007,100,2,,holds
007,100,11,,rupture
007,500,2,200,rupture
B,100,2,,holds
"""


def test_draws_that_differ_are_listed(cli, same_table):
    Path("draws.csv").write_text(DRAWS)
    out = cli("crosscheck pipes.csv --draws draws.csv")

    assert out.status == 1
    assert "1 of 4 draws DIFFER" in out.stderr
    assert re.search(r"line\s+3\b.*rupture.*leak", out.stdout, re.DOTALL)
    draws = affect.read_monte_carlo("draws.csv", affect.read_pipes("pipes.csv"), draws=True)
    table = affect.result_table(affect.assess_damage(draws))
    same_table("crosscheck pipes.csv --draws draws.csv", table)


@pytest.mark.parametrize("pipe", [ONE_PIPE, "--example 1 --wall 12.7"])
def test_the_draws_of_one_pipe_need_no_ids(cli, pipe):
    out = cli(f"crosscheck {pipe} --draws -", stdin="Length (in),Depth (mm),Result\n4,11,leak\n")
    assert (out.status, "All 1 draws agree" in out.stderr) == (0, True)


@pytest.mark.parametrize(
    ("header", "said"),
    [
        (
            "F (kN)",
            "agree with split-distributions, and no draw tests the outcome 'holds' or 'leak'.",
        ),
        ("Tooth load (kN)", "If it is the force"),
        ("H (mm)", "DIFFER from split-distributions, and the column 'H (mm)' was not read."),
    ],
)
def test_numbers_beside_the_draws_are_read_or_named(cli, header, said):
    draws = f"length_mm,depth_mm,{header},outcome\n500,2,200,rupture\n"
    out = cli(f"crosscheck {ONE_PIPE} --draws -", stdin=draws)
    assert said in " ".join(out.stderr.split())


def test_the_example_names_its_slip(cli):
    out = cli("crosscheck --example synthetic-monte-carlo -o report.html")
    assert (out.status, "a full-size energy" in out.stderr) == (1, True)
    assert "What would explain it" in Path("report.html").read_text("utf-8")
