"""``--model FILE.py``: the only way in which a model's code is run."""

import json
from pathlib import Path

import pytest

import affect

PIPE = "--diameter 610 --wall 12.7 --pressure 135 --grade L450"
SOURCE = """\
import pathlib

import affect

print("loading")
with pathlib.Path("runs.txt").open("a") as file:
    file.write("x")

model = affect.get_model("affect").replace(gouge_rule=lambda pipe, depth_mm: 5 - depth_mm)
other = model.replace(name="tied", gouge_correlation=0.5)
"""


@pytest.fixture(autouse=True)
def _mine(cli):
    Path("mine.py").write_text(SOURCE)


def test_a_file_is_run_once_and_its_printing_stays_out_of_the_table(cli):
    out = cli(f"run {PIPE} -m mine.py -m mine.py:other --details --format csv --record run.json")
    mine, tied = out.csv()
    assert (mine["model"], tied["model"], Path("runs.txt").read_text()) == ("mine", "tied", "x")
    failures = float(mine["gouge_leak_per_km_yr"]) + float(mine["gouge_rupture_per_km_yr"])
    deeper = affect.get_model("affect").gouge_depth_mm.sf(5)
    assert failures == pytest.approx(9.03e-4 * 0.82 * deeper)
    assert [file["name"] for file in json.loads(Path("run.json").read_text())["inputs"]] == [
        "mine.py"
    ]


@pytest.mark.parametrize(
    "line",
    [
        f"compare {PIPE} -m affect -m mine.py --attribution",
        f"explain {PIPE} -m mine.py --gouge-length 4in --gouge-depth 6",
        f"crosscheck {PIPE} -m mine.py --rtol 0.05",
        f"design {PIPE} -m mine.py --target-rupture 1e-5",
        f"sensitivity {PIPE} -m mine.py",
        "models mine.py",
    ],
    ids=lambda line: line.split()[0],
)
def test_commands_take_it(cli, line):
    out = cli(line)
    assert out.status == 0
    assert "mine" in out.stdout + out.stderr or "the user's function" in out.stdout


@pytest.mark.parametrize(
    ("source", "name", "message"),
    [
        (SOURCE, "mine.py:nothing", "mine.py:other"),
        ("model = 3", "mine.py", "has no Model called model"),
        ("\n1 / 0", "mine.py", "mine.py, line 2: ZeroDivisionError"),
        ("def (", "mine.py", "SyntaxError"),
        ("raise SystemExit(0)", "mine.py", "SystemExit"),
        ("", "absent.py", "no such file"),
    ],
)
def test_mistakes_name_the_place_or_the_fix(cli, source, name, message):
    Path("mine.py").write_text(source)
    out = cli(f"run {PIPE} -m {name}")
    assert (out.status, out.stdout) == (2, "")
    assert message in out.stderr


@pytest.mark.parametrize("name", ["mine.py", "mine.py:other", Path("mine.py")])
def test_the_library_never_runs_one(name):
    pipe = affect.thesis_example(1)[0]
    for call in (affect.get_model, affect.load_model, lambda it: affect.compare(pipe, [it])):
        with pytest.raises(affect.InputError, match="only if it is named on the command line"):
            call(name)
    assert not Path("runs.txt").exists()


@pytest.mark.parametrize("text", ['base = "mine.py"', 'base = "affect"\ngouge_rule = "mine.py:f"'])
def test_a_toml_file_never_runs_one(cli, text):
    Path("mine.toml").write_text(text)
    assert cli(f"run {PIPE} -m mine.toml").status == 2
    assert not Path("runs.txt").exists()
