import csv
from pathlib import Path

import pytest

# The worked values for this pipe, times the rural incident rate.
LEAK, RUPTURE = 9.03e-4 * 1.0046844e-02, 9.03e-4 * 7.3483611e-03
PIPE = "--diameter 610 --wall 12.7 --pressure 135 --grade L450"
ROUTE = """\
id,Owner,Area,Length (miles),years,Depth of cover (m),cover_factor,Slab factor,Observed leaks
007,North,R,10,20,1.0,,,1
B,North,Rural,20,20,1.0,3,0.1,0
C,South,S,40,20,,,,2
D,South,S,,20,1.0,,,5
"""
MILE_KM = 1.609344


@pytest.fixture
def fleet(cli):
    Path("route.csv").write_text(ROUTE)
    return lambda options="", *words: cli(f"fleet route.csv {PIPE} {options}", *words)


def test_cover_table_cover_factor_and_protection_all_count(fleet):
    Path("cover.csv").write_text("Depth (m),factor\n0.5,2\n1.5,1\n")
    rows = fleet("--cover-table cover.csv --per-segment --format csv").csv()
    expected = [20 * MILE_KM * RUPTURE * weight for weight in (10 * 1.5, 20 * 0.3, 40 * 3.6)]
    assert [float(row["expected_ruptures"]) for row in rows[:3]] == pytest.approx(expected)
    assert [row["id"] for row in rows] == ["007", "B", "C", "D"]
    assert "cover not given" in rows[2]["notes"]
    assert rows[3]["status"] == "refused"


def test_a_file_of_totals_says_what_it_leaves_out(fleet):
    assert fleet("--by owner -o totals.csv").status == 1
    with Path("totals.csv").open(encoding="utf-8-sig") as file:
        north, south, whole = csv.DictReader(file)
    assert [row["left_out_rows"] for row in (north, south, whole)] == ["", *["D (line 5)"] * 2]
    assert float(north["expected_leaks"]) == pytest.approx(20 * MILE_KM * LEAK * 16)
    assert float(whole["observed_leaks"]) == 3


def test_the_screen_has_totals_comparison_and_largest(fleet):
    out = fleet("--by area")
    assert all(text in out.stdout for text in ("rural", "Leaks observed", "Largest shares"))
    assert max(map(len, out.stdout.splitlines())) <= 80
    assert "leaves out 1 of 4 segments: D (line 5)" in out.stderr


def test_top_segments(fleet):
    rows = fleet("--top 2 --format json").json()
    assert [row["id"] for row in rows] == ["C", "007"]
    assert rows[0]["rupture_share"] == pytest.approx(144 / 160)
    assert rows[0]["left_out_of_total"] == "D (line 5)"


def test_counts_by_group_replace_the_file_s(fleet):
    out = fleet("--by Owner --observed-leaks North=4 --observed-leaks South=0 --format json")
    assert [row["observed_leaks"] for row in out.json()] == [4, 0, 4]


def test_no_total_is_given_of_nothing(cli):
    out = cli(f"fleet - {PIPE}", stdin="id,length_km,charpy_j\nA,1,-5\n")
    assert (out.status, out.stdout) == (2, "")
    assert "charpy_j is -5" in out.stderr


def test_one_pipe_for_one_year(cli):
    out = cli(f"fleet {PIPE} --length 100 --format json")
    assert out.json()[0]["expected_ruptures"] == pytest.approx(100 * RUPTURE)
    assert out.stderr.count("for one year") == 1


def test_the_example_by_band_with_a_plot(cli):
    out = cli("fleet --example synthetic-network --by diameter-band --format csv --plot bands.svg")
    assert out.status == 0
    assert len(out.csv()) == 8
    assert Path("bands.svg").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "no network"),
        ("--example hse-584", "--column length=HEADER:km"),
        (PIPE, "(--length)"),
        ("--example synthetic-network --top 2 --by route", "for the totals"),
        ("--example synthetic-network --per-segment --observed-leaks 2", "for the totals"),
        ("--example synthetic-network --rank-by leak --format csv", "add --top"),
        ("--example synthetic-network -m stages --plot a.png", "one model, not 6"),
        (f"{PIPE} --length 1 --observed-leaks 2", "--years"),
        ("--example synthetic-network --by rout", "Did you mean route"),
        ("--example synthetic-network --top 0", "1 or more"),
        ("--example synthetic-network --top 2 --per-segment", "choose one"),
        ("--example synthetic-network --observed-leaks 1 --observed-leaks 2", "two counts"),
    ],
)
def test_mistakes_are_named(cli, options, message):
    out = cli(f"fleet {options}")
    assert (out.status, out.stdout) == (2, "")
    assert message in out.stderr


@pytest.mark.parametrize("table", ["--by owner", "--per-segment", "--top 2"])
def test_several_models_give_the_rows_that_each_gives_alone(fleet, table):
    models = ("dent-force", "split-distributions")
    both = fleet(f"{table} -m {models[0]} -m {models[1]} --format json").json()
    for model in models:
        alone = fleet(f"{table} -m {model} --format json").json()
        assert [row for row in both if row["model"] == model] == alone


def test_the_screen_compares_each_model_with_the_counts(fleet):
    out = fleet("-m stages")
    assert out.stdout.count("re-rounding") == 2
    assert out.stderr.count("The total leaves out") == 1


def test_an_output_with_a_row_for_each_model_is_not_added_up(cli):
    cli("run --example synthetic-network -m stages -o six.csv")
    out = cli("fleet six.csv")
    assert (out.status, out.stdout) == (2, "")
    assert "count each segment several times" in out.stderr


def test_the_headline_says_what_sampling_missed_and_what_the_record_shows(cli):
    thick = "fleet --diameter 610 --wall 30 --pressure 20 --grade L450 --length 100 --years 10"
    out = cli(f"{thick} --method monte-carlo --sampling plain --samples 1000")
    assert "Sampling saw no ruptures" in out.stderr
    assert " 0 ruptures" not in out.stderr
    out = cli(f"fleet {PIPE} --length 100 --years 10 --observed-ruptures 2")
    assert (
        f"ruptures are {2 / (1000 * RUPTURE):.3g} times those expected, which is beyond"
        in out.stderr
    )
