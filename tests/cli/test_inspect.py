import shlex
from pathlib import Path

import pytest

import affect

# Synthetic, in inches and psi.
REGISTER = "Ref,Pipe dia,WT,MAOP,Grade,Owner\nA,20,0.375,900,X52,North\nB,16,0.25,120,X42,South\n"
UNITS = "--column diameter=Pipe_dia:in --column wall=WT:in --column pressure=MAOP:psig"


@pytest.fixture(autouse=True)
def register(cli):
    Path("my pipes.csv").write_text(REGISTER)
    Path("pipes.csv").write_text(REGISTER)


@pytest.mark.parametrize("earlier", ["", "--column wall=WT", "--column=wall_mm=WT"])
def test_the_first_command_ends_with_a_second_that_works(cli, earlier):
    first = cli(f"run --format csv {earlier}", "my pipes.csv")
    assert (first.status, first.stdout) == (2, "")
    program, *words = shlex.split(first.stderr.splitlines()[-1])
    second = cli("", *words)
    assert (program, second.status) == ("affect", 0)
    assert second.stdout == cli(f"run pipes.csv --format csv {UNITS}").stdout


@pytest.mark.parametrize("command", ["run", "design --target-rupture 1e-5", "pipin --rtol 30%"])
def test_a_saved_mapping_stands_for_the_options(cli, command):
    assert cli(f"inspect pipes.csv {UNITS} -o saved.toml").status == 0
    mapped = cli(f"{command} pipes.csv --mapping saved.toml --format csv")
    assert mapped.status == 0
    assert mapped.stdout == cli(f"{command} pipes.csv {UNITS} --format csv").stdout


def test_inspect_shows_an_unclear_file_and_says_that_it_is(cli, same_table):
    out = cli("inspect pipes.csv")
    assert (out.status, out.stderr.count("To settle:")) == (1, 3)
    assert all(word in out.stdout for word in ("Pipe dia", "0.375", "Owner"))
    same_table("inspect pipes.csv", affect.inspect_table("pipes.csv"))


def test_a_mapping_is_not_written_over_the_one_that_was_read(cli):
    cli("inspect pipes.csv -o saved.toml")
    assert cli("inspect pipes.csv --mapping saved.toml -o saved.toml").status == 2


@pytest.mark.parametrize(
    ("command", "choices"),
    [("pipin", {"cover=DOC:in"}), ("fleet --years 1", {"cover=DOC:in", "length=Length:UNIT"})],
)
def test_the_second_command_also_settles_what_only_some_calculations_use(cli, command, choices):
    Path("more.csv").write_text(
        "OD (in),WT,MAOP (psig),Grade,DOC,Length\n20,0.375,900,X52,36,2\n16,0.25,120,X42,48,3\n"
    )
    offered = cli(f"{command} more.csv").stderr.splitlines()[-1]
    assert {word for word in offered.split() if "=" in word} == {"wall=WT:in", *choices}
    assert cli(offered.removeprefix("  affect").replace("UNIT", "miles")).status == 0


def test_a_mapping_for_failures_translates_their_outcomes(cli):
    Path("f.csv").write_text(
        "OD,WT,MOP,Grade,Code\n610,9.5,70,X52,1\n219,6.4,20,X42,2\n762,11.9,70,X60,2\n"
    )
    assert cli("inspect f.csv --kind failures --column release=Code -o f.toml").status == 0
    with Path("f.toml").open("a") as file:
        file.write('values = { 1 = "rupture", 2 = "leak" }\n')
    outcomes = affect.read_failures("f.csv", mapping="f.toml").origin.values("release")
    assert outcomes.tolist() == ["rupture", "leak", "leak"]
    assert cli("score f.csv --mapping f.toml -m affect").status == 0


def test_column_is_offered_only_for_the_table_that_it_applies_to(cli):
    Path("cover.csv").write_text("Depth (mm),F\n500,2\n1500,0.5\n")
    assert "--column factor=" not in cli("run --example 1 --cover-table cover.csv").stderr
    assert "main table" not in cli("run --example hse-584 --column wall=T").stderr


@pytest.mark.parametrize(
    ("kind", "example"),
    [
        ("failures", "synthetic-failures"),
        ("records", "synthetic-damage"),
        ("cloud", "synthetic-cloud"),
        ("cloud-grid", "synthetic-cloud-grid"),
    ],
)
def test_each_kind_takes_its_own_examples(cli, kind, example):
    assert cli(f"inspect --kind {kind} --example {example}").status == 0
