from pathlib import Path

from affect.examples.files import example_path, example_paths


def test_every_example_is_described(cli):
    rows = cli("examples --format json").json()
    assert {row["name"] for row in rows if row["description"]} == {*"123456", *example_paths()}


def test_a_copy_is_exact(cli):
    assert cli("examples hse-584 -o pipes.csv").status == 0
    assert Path("pipes.csv").read_bytes() == example_path("hse-584").read_bytes()
    assert len(cli("examples hse-584").csv()) == 584


def test_a_copy_cannot_pass_for_another_format(cli):
    out = cli("examples hse-584 -o pipes.xlsx")
    assert out.status == 2
    assert "-o hse-584.csv" in out.stderr


def test_a_misspelt_name(cli):
    assert "Did you mean hse-584" in cli("examples hse584").stderr
