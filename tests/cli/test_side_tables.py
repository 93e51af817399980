"""Tables beside a command's main one: their options, and the path of their notes."""

import json
import shlex
import sys
from pathlib import Path

import pytest

from affect.cli.remedies import as_option, quoted
from affect.common.errors import Remedy
from affect.io import polars_runs
from affect.io.writing import text

PIPE = "--diameter 610 --wall 9.5 --pressure 70 --grade X60"
GRID = "--example synthetic-cloud-grid --plan stay"


@pytest.mark.parametrize(
    ("command", "content", "blank", "choice"),
    [
        (f"run {PIPE} --cover 1m --cover-table", "cover,factor\n60,2\n200,1", "UNIT", "cm"),
        (f"pipin {PIPE} --rtol 30% --cover-table", "cover,factor\n60,2\n200,1", "UNIT", "cm"),
        (f"zones {PIPE} -m affect --harm", "R,probability\n0,1\n300,0", "HEADER", "R:ft"),
        (f"escape {GRID} --starts", "East,y_m\n100,0\n120,0", "HEADER", "East:m"),
    ],
)
def test_the_offered_command_works_and_the_tables_notes_reach_the_result(
    cli, command, content, blank, choice
):
    lines = content.split("\n")
    Path("side.csv").write_bytes("".join(f"{line},Sjö\n" for line in lines).encode("cp1252"))
    first = cli(f"{command} side.csv --record r.json --all-notes")
    _, *words = shlex.split(first.stderr.splitlines()[-1].replace(blank, choice))
    second = cli("", *words)
    assert (first.status, second.status) == (2, 0)
    assert "side.csv: The file is not UTF-8" in second.stderr
    (side,) = (i for i in json.loads(Path("r.json").read_text())["inputs"] if "side" in i["name"])
    assert choice.rpartition(":")[2] in [field["unit"] for field in side["fields"]]


def test_the_offered_wall_converts_depths_in_percent(cli):
    rows = "".join(f"{n},gouge,{20 + 9 * n},{2 + n % 17}\n" for n in range(1, 31))
    Path("ili.csv").write_text(f"fault,type,length_mm,Depth %WT\n{rows}")
    assert "--damaged-wall MM" in cli("fit ili.csv").stderr
    assert "converted by each row's wall" in cli("fit ili.csv --damaged-wall 9.5").stderr


def test_a_command_for_windows_has_nothing_that_cmd_or_powershell_would_expand(cli, monkeypatch):
    Path("p.csv").write_text('"Bore ("")",$wall!,MAOP,Grade\n24,9.5,70,X52')
    with monkeypatch.context() as patch:
        patch.setattr(sys, "platform", "win32")
        offered = as_option(Remedy("columns", {"diameter": 'Bore (")', "wall": "$wall!:mm"}))
        assert as_option(Remedy("columns", {"depth": "D %WT"})) == '--column "depth=D percent WT"'
        assert quoted(r"C:\data\a.csv") == r"C:\data\a.csv"
        assert quoted("C:\\my data\\") == r'"C:\my data\\"'
    assert not set(offered) & set("'$`!%")
    assert cli("run p.csv", *shlex.split(offered)).status == 0


def test_a_large_csv_is_written_without_polars_where_it_cannot_run(cli, monkeypatch):
    monkeypatch.setattr(text, "_CELLS_FOR_POLARS", 1)
    assert polars_runs()
    fast = cli("run --example 1 --format csv").stdout
    monkeypatch.setattr(text, "polars_runs", lambda: False)
    monkeypatch.setitem(sys.modules, "affect.io.writing.large_csv", None)
    assert cli("run --example 1 --format csv").stdout == fast
