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
