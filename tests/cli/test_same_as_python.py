"""Every command writes and says what Python gives for the same result."""

import json
import re
from pathlib import Path

import pytest

import affect as a
from affect.cli import COMMANDS
from affect.cli.remedies import with_options

PIPES = "id,OD (in),WT (mm),MAOP (barg),grade,length_km\nA,24,12.7,70,X52,3\nB,12.75,7.1,40,X46,2\n"
ONE = "id,OD (in),WT (mm),MAOP (barg),grade\nA,24,12.7,70,X52\n"
EXAMPLES = {
    "cloud.csv": "synthetic-cloud",
    "grid.csv": "synthetic-cloud-grid",
    "damage.csv": "synthetic-damage",
    "failures.csv": "synthetic-failures",
    "route.geojson": "synthetic-route",
    "village.geojson": "synthetic-village",
}


def pipes(**options):
    return a.read_pipes("pipes.csv", **options)


def one():
    return a.read_pipes("one.csv")


def fit():
    pipe = a.parse_pipe(diameter=610, wall=20, pressure=135, grade="L450", charpy=27)
    return a.account_of(a.fit_model(a.read_records("damage.csv")), pipe=pipe)


TWINS = {
    "run pipes.csv -m affect -m pie --method monte-carlo --samples 1000 --seed 7": lambda: [
        a.failure_frequency(pipes(), name, method="monte-carlo", samples=1000, seed=7)
        for name in ("affect", "pie")
    ],
    "compare pipes.csv": lambda: a.compare(pipes()),
    "compare one.csv -m affect --attribution": lambda: a.attribute_changes(
        a.compare(one(), "affect")
    ),
    "explain one.csv": lambda: a.explain(one()[0]),
    "crosscheck pipes.csv --samples 1000": lambda: a.crosscheck(pipes(), samples=1000),
    "inspect pipes.csv": lambda: a.inspect_table("pipes.csv"),
    "fleet pipes.csv": lambda: a.expected_failures(a.failure_frequency(pipes())).totals(),
    "design pipes.csv --defect-length 300": lambda: a.account_of(
        a.least_wall(pipes(fixed={"wall_mm": 1.0}), defect_length_mm=300), stand_in=True
    ),
    "sensitivity one.csv": lambda: a.frequency_sensitivity(one()),
    "fit damage.csv": fit,
    "score failures.csv": lambda: a.account_of(
        a.score_models(a.read_failures("failures.csv")), view="summary"
    ),
    "uncertainty one.csv --replicates 100": lambda: a.frequency_uncertainty(one(), replicates=100),
    "pipin one.csv": lambda: a.pipin_frequency(one()),
    "shelter cloud.csv --wind 5": lambda: a.shelter_dose(a.read_cloud("cloud.csv"), wind_m_s=5),
    "escape grid.csv --wind 5 --start 300,0": lambda: a.escape_dose(
        a.read_cloud_grid("grid.csv"), x_m=300, wind_m_s=5
    ),
    "fire one.csv": lambda: a.pipeline_fire(one()),
    "zones one.csv": lambda: a.planning_zones(one()),
    "route route.geojson --people village.geojson": lambda: a.route_risk(
        a.read_route("route.geojson"), a.read_people("village.geojson")
    ),
}
# These list or copy what the package holds, serve pages, or write a folder (see test_figures.py).
WITHOUT_A_TABLE_OF_RESULTS = {"app", "examples", "figures", "models"}


@pytest.fixture(autouse=True)
def inputs(cli, monkeypatch):
    Path("pipes.csv").write_text(PIPES)
    Path("one.csv").write_text(ONE)
    for name, example in EXAMPLES.items():
        Path(name).write_bytes(a.example_path(example).read_bytes())
    # Drawing is slow, so a page holds the name and options of each plot in place of its picture.
    monkeypatch.setattr("affect.common.account.Plot.draw", lambda plot: plot)
    monkeypatch.setattr(
        "affect.figures.files.render", lambda p, *_, **__: f"{p.function} {[*p.keywords]}".encode()
    )


def test_every_command_has_a_twin():
    commands = {name for group in COMMANDS.values() for name in group}
    assert {line.split()[0] for line in TWINS} == commands - WITHOUT_A_TABLE_OF_RESULTS


@pytest.mark.parametrize("line", TWINS)
def test_the_table_notes_report_and_record_are_pythons(cli, same_table, line):
    results = TWINS[line]()
    account = a.account_of(results)
    same_table(line, a.result_table(results))

    out = cli(f"{line} -o command.html --record command.json --all-notes")
    said = re.findall(r"^(?:Warning|Note): (.*)", out.stderr, re.MULTILINE)
    assert said == [with_options(note) for note in account.notes()]
    assert account.headline()
    assert account.headline() in out.stderr

    a.write_report(results, "python.html")
    theirs, ours = (Path(f"{n}.html").read_text(encoding="utf-8") for n in ("command", "python"))
    assert re.sub(r'<tr class="command">.*\n', "", theirs) == ours

    record = json.loads(Path("command.json").read_text(encoding="utf-8"))
    assert record["command"].startswith(f"affect {line}")
    assert record | {"command": None} == account.record()
    assert all(source["sha256"] for source in record["inputs"])
    assert record["inputs"]
