import csv
from pathlib import Path

import openpyxl
import pytest

import affect
from affect.models import STAGES

PIPE = "--diameter 610 --wall 12.7 --pressure 135 --grade L450 --charpy 27"
HEADER = "id,diameter_mm,wall_mm,pressure_barg,grade"
GOOD = f"{HEADER}\n007,610,12.7,135,L450\n1E5,508,9.5,70,X52\n"
RESULTS = [
    "model",
    "leak_per_km_yr",
    "rupture_per_km_yr",
    "total_per_km_yr",
    "leak_error_per_km_yr",
    "rupture_error_per_km_yr",
    "p_leak",
    "p_rupture",
    "status",
    "notes",
]


def library(model="affect", **changes):
    fields = {"diameter_mm": 610, "wall_mm": 12.7, "pressure_barg": 135, "grade": "L450"}
    return affect.failure_frequency(affect.Pipe(**fields | changes), model)


def leak(cli, options, stdin=""):
    return [
        row["leak_per_km_yr"] for row in cli(f"run {options} --format json", stdin=stdin).json()
    ]


def test_one_pipe(cli):
    out = cli(f"run {PIPE} --format json")
    (row,) = out.json()
    assert out.status == 0
    assert list(row) == ["diameter_mm", "wall_mm", "pressure_barg", "grade", "charpy_j", *RESULTS]
    assert row["rupture_per_km_yr"] == pytest.approx(library().rupture_per_km_yr, rel=1e-8)


def test_options_take_units(cli):
    (row,) = cli(
        "run --diameter 24in --wall 0.5in --pressure 7MPa --smys 52ksi --format json"
    ).json()
    found = [row[name] for name in ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa")]
    assert found == pytest.approx([609.6, 12.7, 70, 52 * 6.894757], rel=1e-6)


def test_a_row_for_each_pipe_and_model_in_order(cli):
    rows = cli("run - --model stages --format csv", stdin=GOOD).csv()
    assert list(rows[0]) == [*HEADER.split(","), *RESULTS]
    assert [(r["id"], r["model"]) for r in rows] == [(i, m) for i in ("007", "1E5") for m in STAGES]
    expected = [library(name).leak_per_km_yr for name in STAGES]
    assert [float(row["leak_per_km_yr"]) for row in rows[:6]] == pytest.approx(expected, rel=1e-8)


def test_the_example_fits_the_terminal_and_says_each_note_once(cli):
    out = cli("run --example hse-584")
    assert out.status == 0
    assert out.stdout.count(" ok\n") == 584
    assert max(map(len, out.stdout.splitlines())) <= 80
    assert out.stderr.count("Charpy 27 J assumed") == 1
    assert cli("run --example hse-584 --all-notes").stderr.count("No Charpy energy") == 1


def test_a_bad_row_stays_in_the_output_and_its_line_is_given(cli):
    out = cli("run - --format json -m affect -m pie", stdin=GOOD + "bad,610,,70,X52\n")
    assert out.status == 1
    assert [row["status"] for row in out.json()] == ["ok"] * 4 + ["refused"] * 2
    assert out.json()[-1]["leak_per_km_yr"] is None
    assert out.stderr.count("line 4 (id bad): wall is missing") == 1


def test_refusals_are_capped_and_nothing_done_is_status_2(cli):
    out = cli("run - --format csv", stdin=HEADER + "\nx,610,-5,70,X52" * 50)
    assert (out.status, len(out.csv()), out.stderr.count("Refused: ")) == (2, 50, 20)
    assert "30 more" in out.stderr


def test_an_unconverged_result_reaches_the_row_and_the_exit_status(cli):
    out = cli(f"run {PIPE} --method monte-carlo --samples 200 --rtol 1e-4 --format json")
    assert (out.status, out.json()[0]["status"]) == (1, "unconverged")


def test_the_seed_decides_a_sampled_result(cli):
    first, again, other = (
        leak(cli, f"{PIPE} --method monte-carlo --samples 2000 --seed {seed}") for seed in (1, 1, 2)
    )
    assert first == again != other


def test_details_add_up(cli):
    (row,) = cli(f"run {PIPE} --details --format json").json()
    parts = row["gouge_rupture_per_km_yr"] + row["dent_rupture_per_km_yr"]
    assert parts == pytest.approx(row["rupture_per_km_yr"])
    stress_ratio = 135 * 610 / (20 * 12.7) / (1.15 * 450)
    length_mm = (305 * 12.7 / 0.26 * (stress_ratio**-2 - 1)) ** 0.5
    assert row["critical_length_mm"] == pytest.approx(length_mm)


@pytest.mark.parametrize("extension", ["csv", "json", "xlsx"])
def test_last_runs_output_is_replaced_and_not_repeated(cli, extension):
    text = GOOD + "=1+1,610,12.7,70,X52\n"
    assert cli(f"run - --model pie --details -o first.{extension}", stdin=text).stdout == ""
    again = cli(f"run first.{extension} --format json")
    assert again.json() == cli("run - --format json", stdin=text).json()
    assert "not carried over: model" in again.stderr


def test_used_numbers_lose_their_dialect_and_other_columns_do_not(cli):
    text = "Name;OD (mm);WT (mm);MOP (kPa);Grade;Marker\n1,5;1.219,2;19,1;7.000;X65;2,5\n"
    assert (
        cli("run - --format csv", stdin=text)
        .stdout.splitlines()[1]
        .startswith('"1,5",1219.2,19.1,7000,X65,"2,5",')
    )


def test_a_workbook_has_numbers_where_nothing_is_lost(cli):
    cli("run - -o out.xlsx", stdin=f"{HEADER},km post,code\n12,610,12.70,70,X52,4.5,007\n")
    _, row = openpyxl.load_workbook("out.xlsx")["Results"].values
    assert row[:7] == ("12", 610, 12.7, 70, "X52", 4.5, "007")


def test_options_fill_only_what_a_file_leaves_blank(cli):
    text = "diameter_mm,wall_mm,grade,charpy_j\n610,12.7,L450,15\n610,12.7,L450,\n"
    expected = library(charpy_j=[15, 60]).leak_per_km_yr
    assert leak(cli, "- --charpy 60 --pressure 135", text) == pytest.approx(expected)
    out = cli("run - --charpy 60 --pressure 135 --format csv", stdin=text)
    assert [row["pressure_barg"] for row in out.csv()] == ["135", "135"]
    assert "charpy 60 J is used where the file gives none (1 of 2 rows)" in out.stderr


def test_a_strength_option_does_not_overrule_a_rows_grade(cli):
    text = f"{HEADER}\na,610,12.7,135,L450\nb,610,12.7,135,\n"
    expected = [library().leak_per_km_yr, library(grade=None, smys_mpa=415).leak_per_km_yr]
    assert leak(cli, "- --smys 415", text) == pytest.approx(expected)


def test_a_column_set_aside_gives_way_to_the_option(cli):
    found = leak(cli, "- --column pressure= --pressure 50", GOOD)[0]
    assert found == pytest.approx(library(pressure_barg=50).leak_per_km_yr)


@pytest.mark.parametrize(
    ("model", "rate"), [("affect", 9.03e-4), ("hazard-analysis", 7.53e-4 + 1.38e-4)]
)
def test_an_incident_rate_scales_suburban_land_too(cli, model, rate):
    options = f"{PIPE} --location suburban --model {model}"
    (published,), (doubled,) = (
        leak(cli, options),
        leak(cli, f"{options} --incident-rate {2 * rate}"),
    )
    assert doubled == pytest.approx(2 * published)


def test_a_cover_table_is_interpolated(cli):
    Path("cover.csv").write_text("cover (m),factor\n1,1.0\n2,0.5\n")
    (found,) = leak(cli, f"{PIPE} --cover 1.5m --cover-table cover.csv")
    assert found == pytest.approx(0.75 * library().leak_per_km_yr)


def test_a_model_with_no_rate_shows_probabilities(cli):
    out = cli("run - --model cosham", stdin=GOOD)
    assert f"{library('cosham').p_rupture:.3e}" in out.stdout


def test_a_report_and_a_plot(cli):
    assert cli(f"run {PIPE} -o r.html --plot p.svg --title", "Feeder 7").status == 0
    assert "<h1>Feeder 7</h1>" in Path("r.html").read_text(encoding="utf-8")
    assert "<svg" in Path("p.svg").read_text(encoding="utf-8")


def test_format_settles_an_unknown_extension(cli):
    cli(f"run {PIPE} -o out.dat --format csv")
    assert next(csv.reader(Path("out.dat").read_text().splitlines()))[-1] == "notes"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "no pipes were given"),
        ("--diameter 610 --wall 12.7", "(--pressure, --grade)"),
        (f"{PIPE} --wall 0.375", "inches"),
        (f"{PIPE} --wall thick", "wall is 'thick'"),
        (f"{PIPE} --sheet A", "need a FILE"),
        (f"{PIPE} --model afect", "Did you mean affect"),
        (f"{PIPE} --incident-rate -1", "--incident-rate"),
        (f"{PIPE} --samples 1000", "add --method monte-carlo"),
        (f"{PIPE} --rtol 2", "rtol must be"),
        ("missing.csv", "missing.csv"),
        ("--example hse-21", "affect pipin"),
        ("pipes.csv --example hse-584", "leave one out"),
        ("pipes.csv --pressure 50", "only fills gaps"),
        ("pipes.csv -o pipes.csv", "is an input"),
        (f"{PIPE} --cover-table pipes.csv -o ./pipes.csv", "is an input"),
        ("~/pipes.csv -o pipes.csv", "is an input"),
        ("pipes.csv --format csv -o -", "standard output"),
        ("pipes.csv -o no/out.csv", "no folder"),
        ("pipes.csv -o out.doc", "end it in"),
        ("pipes.csv -o out.csv --format json", "contradicts"),
        ("pipes.csv --plot out.bmp", ".png"),
        ("pipes.csv --format csv -o out.png --plot out.png", "two outputs"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(cli, monkeypatch, options, message):
    for variable in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(variable, str(Path.cwd()))
    Path("pipes.csv").write_text(GOOD)
    out = cli(f"run {options}")
    assert (out.status, out.stdout) == (2, "")
    assert message in out.stderr
    assert [(path.name, path.read_text()) for path in Path().iterdir()] == [("pipes.csv", GOOD)]


@pytest.mark.parametrize(
    ("line", "fix"),
    [
        ("--example hse-584 --title Study", "add -o FILE.html or --plot FILE"),
        ("--example hse-584 -m mcpipin", "use affect pipin"),
        ("hse-584", "--example hse-584"),
        ("--example co2-gas", "holds settings"),
    ],
)
def test_a_slip_is_told_its_fix(cli, line, fix):
    out = cli(f"run {line}")
    assert out.status == 2
    assert fix in out.stderr


def test_long_ids_keep_the_table_in_one_block(cli):
    rows = "".join(f"North Feeder from the river, part {n};610;12.7;70;X52\n" for n in (1, 2))
    lines = cli("run -", stdin=f"{HEADER.replace(',', ';')}\n{rows}").stdout.splitlines()
    assert lines[0] == "model: split-distributions"
    assert [line.split()[-1] for line in lines[4:]] == ["ok", "ok"]


@pytest.mark.parametrize(("unit", "shown"), [("barg", "20"), ("psig", "20 barg")])
def test_a_filled_gap_shows_in_the_output_and_reads_back(cli, unit, shown):
    text = f"OD (mm),WT (mm),MAOP ({unit}),Grade\n610,12.7,,X52\n610,12.7,100,X52\n"
    first = cli("run - --pressure 20 --format csv", stdin=text)
    assert [row[f"MAOP ({unit})"] for row in first.csv()] == [shown, "100"]
    assert cli("run - --format csv", stdin=first.stdout).stdout == first.stdout


def test_no_plot_is_drawn_of_refused_rows_alone(cli):
    out = cli("run - --plot p.png", stdin=f"{HEADER}\na,610,,70,X52\n")
    assert "p.png was not written" in out.stderr


@pytest.mark.parametrize(("ours", "theirs"), [(slice(None),) * 2, (slice(1, 3), slice(2, 6))])
def test_python_gives_the_same_table(same_table, tmp_path, ours, theirs):
    (tmp_path / "p.csv").write_text(
        "Name;OD (in);WT;MAOP;Grade;Owner\nA;24;9,5;70;X52;N\nB;12;;40;X42;S\nC;36;12,7;70;X65;E\n"
    )
    pipes = affect.read_pipes("p.csv")[ours]
    results = [affect.failure_frequency(pipes, model) for model in ("pie", "affect")]
    table = affect.result_table(results, details=True)
    same_table("run p.csv -m pie -m affect --details", table, theirs)
