from pathlib import Path

import pytest

import affect

REGISTER = """id,diameter_mm,wall_mm,pressure_barg,grade,charpy_j
A,610,12.7,135,L450,27
B,762,9.5,127,L450,43
"""
FILE = Path("pipes.csv")


@pytest.fixture(autouse=True)
def register(cli):
    FILE.write_text(REGISTER)


@pytest.mark.parametrize(
    ("words", "sizes_mm"),
    [
        ("pipes.csv --hole-sizes", affect.HOLE_SIZES_MM),
        ("--hole-sizes pipes.csv", affect.HOLE_SIZES_MM),
        ("--hole-sizes 2,1in pipes.csv", [2, 25.4]),
    ],
)
def test_hole_sizes_are_those_of_python(same_table, words, sizes_mm):
    result = affect.failure_frequency(affect.read_pipes(FILE), hole_sizes_mm=sizes_mm)

    same_table(f"run {words}", affect.result_table(result))


def test_an_earlier_runs_bands_are_not_carried_over(cli):
    cli("run pipes.csv --hole-sizes -o first.csv")

    assert list(cli("run first.csv --format csv").csv()[0]) == list(
        cli("run pipes.csv --format csv").csv()[0]
    )


def test_a_variant_refuses_only_its_own_row(cli):
    outcome = cli("run pipes.csv --model limit-states --format csv")

    assert outcome.status == 1
    refused = [(row["id"], row["model"]) for row in outcome.csv() if row["status"] != "ok"]
    assert refused == [("B", "affect-bs7910")]


def test_the_report_says_what_the_equation_is_worth_only_on_request(cli):
    cli("run pipes.csv -o plain.html")
    cli("run pipes.csv --limit-states --hole-sizes -o more.html")

    plain, more = (Path(name).read_text("utf-8") for name in ("plain.html", "more.html"))
    # The worked values give pipe A 2.777927e-5 ruptures under BS 7910, and AFFECT gives 6.636e-6.
    for text in ("choice of equation is worth", "4.186", "leak over 152.4 mm", "cut-off"):
        assert text in more
        assert text not in plain


@pytest.mark.parametrize("words", ["--limit-states", "--hole-sizes 50,25", "--hole-sizes=wide"])
def test_mistakes_write_nothing(cli, words):
    assert cli(f"run pipes.csv {words}")[:2] == (2, "")
