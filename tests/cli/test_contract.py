"""What every command must do alike."""

import csv
import re
from pathlib import Path

import pytest

from affect.cli import COMMANDS

HEADER = "id,diameter_mm,wall_mm,pressure_barg,grade,length_km\n"
IDS = ["007", "=1+1", "$x^$ <b>"]
GOOD = HEADER + "".join(f"{name},610,12.7,70,X52,2\n" for name in IDS)
BAD_ROW = "bad,610,12.7,70,X53,2\n"

# Each command that takes pipes, with what it needs and what makes it quick.
PIPE_COMMANDS = {
    "run": "",
    "compare": "-m dent-force -m affect",
    "crosscheck": "--samples 2e3",
    "fleet": "--per-segment",
    "design": "--find pressure --target-rupture 1e-6",
    "sensitivity": "",
    "uncertainty": "--replicates 200 --rtol 1e-3",
    "pipin": "--rtol 20%",
    "zones": "--rate rupture=1e-5",
    "fire": "",
}
OTHER_COMMANDS = {
    "fit": "--example synthetic-damage --keep gouge-length,gouge-depth,dent-force",
    "score": "--example synthetic-failures",
    "shelter": "--example synthetic-cloud --wind 5",
    "escape": "--example synthetic-cloud-grid --start 300,0",
    "route": "--example synthetic-route --rate rupture=1e-5 --harm natural-gas --step 5",
}
ALL_COMMANDS = [name for section in COMMANDS.values() for name in section]

each_pipe_command = pytest.mark.parametrize("name", PIPE_COMMANDS)


@pytest.fixture
def run(cli):
    def run(name, line, **keywords):
        return cli(f"{name} {PIPE_COMMANDS[name]} {line}", **keywords)

    return run


@pytest.fixture
def undrawn(monkeypatch):
    """Rendering is most of a plot's cost, and is tested with each figure."""
    monkeypatch.setattr("affect.figures.files.save_plot", lambda figure, path, **_: None)


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def kinds_of_message(stderr):
    """The first word of each run of like messages."""
    words = re.findall(r"^(Wrote|Note|Refused)\b", stderr, re.MULTILINE)
    return [word for at, word in enumerate(words) if words[at - 1 : at] != [word]]


def plot_options(name, row):
    return "--plot p.png" + f" --plot-row {row}" * (
        name in ("design", "sensitivity", "zones", "fire")
    )


@each_pipe_command
def test_some_rows_refused(run, name, undrawn):
    plot = plot_options(name, "007")
    out = run(name, f"- -o out.json {plot}", stdin=GOOD + BAD_ROW)
    assert (out.status, out.stdout) == (1, "")
    assert kinds_of_message(out.stderr) == ["Wrote", "Note", "Refused"]
    assert "Refused: standard input, line 5 (id bad): unknown grade 'X53'" in out.stderr
    assert "Refused 1 of 4 rows." in out.stderr
    ids = re.findall(r'"id": "(.*?)"', Path("out.json").read_text())
    assert list(dict.fromkeys(ids)) == [*IDS, "bad"]


@each_pipe_command
def test_all_rows_refused_leaves_no_old_file_to_be_mistaken(run, name):
    plot = plot_options(name, "bad")
    out = run(name, f"- -o out.csv {plot}", stdin=HEADER + BAD_ROW)
    assert out.status == 2
    assert {row["status"] for row in rows_of("out.csv")} == {"refused"}
    assert kinds_of_message(out.stderr) == ["Wrote", "Refused"]
    assert "p.png was not written" in out.stderr


@pytest.mark.parametrize("line", ["fleet", "compare --changes"])
def test_a_summary_of_no_rows_is_not_written_and_says_so(cli, line):
    out = cli(f"{line} - -o out.csv", stdin=HEADER + BAD_ROW)
    assert (out.status, Path("out.csv").exists()) == (2, False)
    assert "out.csv was not written" in out.stderr


@each_pipe_command
@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("-", "it has headers but no rows"),
        ("- -o out.xls", "end it in .csv, .json, .xlsx, .parquet, .tex, .txt or .html"),
        ("- -o none/out.csv", "there is no folder none"),
        ("--example synthetic-cloud", "is for affect shelter: use the example 1, 2,"),
        ("--example 1 --pressure 900 --length 1", "psig|leave it out"),
    ],
)
def test_a_mistake_has_one_message(run, name, line, message):
    if name == "design":
        line += " --find wall"
    out = run(name, line, stdin=HEADER)
    assert (out.status, out.stdout) == (2, "")
    assert re.fullmatch(f"Error: .*({message}).*\n", out.stderr)


@each_pipe_command
def test_a_thesis_example_has_its_nine_walls(run, name):
    rows = run(name, "--example 4 --charpy 30 --length 1 --format csv").csv()
    walls = sorted({float(row["wall_mm"]) for row in rows})
    assert walls == pytest.approx([9.5 + 1.2 * step for step in range(9)])
    assert {(float(row["diameter_mm"]), float(row["charpy_j"])) for row in rows} == {(762, 30)}


def test_a_thesis_example_is_the_pipe_of_its_options_and_of_its_copy(cli):
    pipe = "--diameter 610 --wall 12.7 --pressure 135 --grade L450 --charpy 27"
    expected = cli(f"run {pipe} --format json").json()
    assert cli("run --example 1 --wall 12.7 --format json").json() == expected
    cli("examples 1 -o copy.csv")
    rows = cli("run --example 1 --format json").json()
    # The thesis says that its pipes are rural. The copy has no such column, so that is assumed.
    copied = cli("run copy.csv --format json").json()
    assert [row.pop("notes").split("; ") for row in copied] == [
        ["rural assumed", *filter(None, (row.pop("notes") or "").split("; "))] for row in rows
    ]
    assert copied == rows
    assert rows[0]["total_per_km_yr"] == pytest.approx(expected[0]["total_per_km_yr"], rel=1e-7)


def test_an_example_is_called_by_its_name(cli):
    out = cli("design --example synthetic-network --find pressure --target-total 1e-5")
    assert "Refused: example synthetic-network, line " in out.stderr


def test_design_finds_one_wall_for_a_thesis_example(cli):
    (row,) = cli("design --example 1 --target-rupture 1e-6 --format json").json()
    assert "wall_mm" not in row
    assert row["rupture_per_km_yr"] == pytest.approx(1e-6, rel=0.01)


@pytest.mark.parametrize("name", sorted({*PIPE_COMMANDS, *OTHER_COMMANDS}))
def test_only_examples_that_a_command_takes_are_offered(cli, name):
    takes_hse = name in ("compare", "pipin", "zones", "fire")
    pipes = "1, 2, 3, 4, 5, 6, hse-584, " + "hse-21, " * takes_hse
    pipes += "synthetic-network, telling-pipes, synthetic-monte-carlo"
    own = OTHER_COMMANDS[name].split()[1] if name in OTHER_COMMANDS else pipes
    out = cli(f"{name} {PIPE_COMMANDS.get(name, '')} --example zzz")
    assert out.stderr == f"Error: unknown example 'zzz'. Choose from {own}.\n"


@pytest.mark.parametrize(
    "line",
    [
        "run --example synthetic-network",
        "fleet --example synthetic-network",
        *(f"{name} {line}" for name, line in OTHER_COMMANDS.items()),
    ],
)
def test_synthetic_data_says_so_once_and_in_the_page(cli, line):
    flag = "--candidates" if line.startswith("fit") else "-o"
    out = cli(f"{line} {flag} page.html")
    assert len(re.findall("(is|are) synthetic", out.stderr)) == 1
    assert kinds_of_message(out.stderr) == ["Wrote", "Note"]
    assert re.search("(is|are) synthetic", Path("page.html").read_text(encoding="utf-8"))


def test_compare_reads_hses_file_with_each_rows_scatter(cli):
    header, names, first, *_ = cli("examples hse-21").stdout.splitlines()
    usual = f"{header}\n{names}\n{first}\n"
    thick = usual.replace(",1.05,0.5,", ",1.5,0.5,")
    totals = {
        name: [
            cli(f"{name} - -m mcpipin --format json", stdin=text).json()[0]["total_per_km_yr"]
            for text in (usual, thick)
        ]
        for name in ("compare", "pipin")
    }
    assert totals["compare"] == pytest.approx(totals["pipin"], rel=0.05)
    assert totals["compare"][1] < totals["compare"][0] / 2


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("run --example 1 -m mcpipin", "use affect pipin --model mcpipin"),
        ("fit --example synthetic-damage --base mcpipin", "use affect pipin --model mcpipin"),
        ("pipin --example 1 -m cosham", "use affect run --model cosham"),
        ("pipin --example 1 -m mcpipin -m pipinv3", "give one --model"),
        ("zones --example 1 -m mcpipin -m pipinv3", "give one --model"),
        ("run --example 1 --seed -1", "give a whole number, 0 or more"),
        ("crosscheck --example 1 --samples 10.5", "give a whole number"),
        ("crosscheck --example 1 --samples 1,000", "could be 1000 or 1"),
        ("compare --points 1", "give a whole number from 2 to 10000"),
        ("run --example 1 --rtol nan", "give a number"),
    ],
)
def test_a_wrong_option_says_what_to_do(cli, line, message):
    out = cli(line)
    assert out.status == 2
    assert message in out.stderr


@pytest.mark.parametrize(
    ("line", "plain", "other"),
    [
        ("run --method monte-carlo --rtol", "0.1", "10%"),
        ("run --method monte-carlo --samples", "1000", "1e3"),
        ("run --samples 1000 --method", "monte-carlo", "Monte-Carlo"),
        ("run --incident-rate", "1", "0.001/m/yr"),
        ("compare -m affect --design-factor", "0.5", "50%"),
    ],
)
def test_a_value_may_be_typed_as_people_write_it(cli, line, plain, other):
    first, second = (cli(f"{line} {v} --example 1 --wall 15 --format csv") for v in (plain, other))
    assert (second.status, second.stdout) == (0, first.stdout)


@pytest.mark.parametrize("name", ALL_COMMANDS)
def test_help_shows_an_example_whose_options_exist(cli, name):
    text = cli(f"{name} --help").stdout
    examples = re.findall(f"^    affect {name} .*", text, re.MULTILINE)
    assert examples
    for flag in re.findall(r"--[\w-]+", " ".join(examples)):
        assert re.search(rf"^  (-\w, )?{flag}\b", text, re.MULTILINE)
    assert max(map(len, text.splitlines())) <= 80
