import hashlib
import json
import re
import shutil
import subprocess

import openpyxl
import polars as pl
import pytest
from hypothesis import given, strategies as st

import affect
from affect.io.writing.latex import escaped

PIPES = """\
id,OD (in),T,MAOP (psig),Steel,cover (m)
R&D_1,24,0.5,1000,3592,1.1
<b>1e5,24,1,1000,X60,
"""
MAPPING = affect.ColumnMapping(
    columns={"wall": "T", "grade": "Steel"}, units={"wall": "in"}, values={"grade": {"3592": "X52"}}
)
PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="X52")


@pytest.fixture
def result(tmp_path):
    (folder := tmp_path / "private folder").mkdir()
    (folder / "pipes.csv").write_bytes(PIPES.encode())
    pipes = affect.read_pipes(folder / "pipes.csv", mapping=MAPPING)
    options = {"method": "monte-carlo", "seed": 7, "samples": 2000}
    return affect.failure_frequency(pipes, **options, incident_rate_per_km_yr=1e-4)


def test_the_record_has_what_it_takes_to_repeat_a_run(result, tmp_path):
    result.pipe.origin.table.path.write_text("changed since it was read")
    affect.write_record(result, tmp_path / "run.json")
    text = (tmp_path / "run.json").read_text(encoding="utf-8")
    record = json.loads(text)
    assert (record["format"], record["format_version"]) == ("affect-record", 1)
    assert set(record["versions"]) == {"affect", "python", "numpy", "scipy"}
    assert {"method": "monte-carlo", "seed": 7}.items() <= record["arguments"].items()
    (source,) = record["inputs"]
    assert source["sha256"] == hashlib.sha256(PIPES.encode()).hexdigest()
    fields = {each["field"]: each for each in source["fields"]}
    assert (fields["wall_mm"]["column"], fields["wall_mm"]["unit"]) == ("T", "in")
    assert fields["grade"]["translations"] == {"3592": "X52"}
    (parameters,) = record["parameters"].values()
    assert {p["parameter"]: p["value"] for p in parameters}["incident_rate_per_km_yr"] == 1e-4
    assert "private" not in text


def test_the_record_tells_apart_rows_and_fills_of_one_file(result):
    def record(rows=slice(None), **options):
        pipes = affect.read_pipes(result.pipe.origin.table.path, mapping=MAPPING, **options)
        return affect.account_of(affect.failure_frequency(pipes[rows])).record()

    assert [record(row)["arguments"]["only_lines"] for row in (0, 1)] == [[2], [3]]
    assert "only_lines" not in record()["arguments"]
    (source,) = record(fill={"charpy": 40})["inputs"]
    assert source["filled"] == {"charpy_j": 40}
    assert "charpy_j" not in [each["field"] for each in source["fields"]]


def test_a_pipe_that_no_file_holds_is_in_the_record():
    arguments = affect.account_of(affect.failure_frequency(PIPE)).record()["arguments"]
    assert {"wall_mm": 12.7, "grade": "X52", "rtol": 1e-8}.items() <= arguments.items()


@pytest.mark.parametrize("form", [lambda result: result, affect.result_table, affect.account_of])
def test_workbooks_and_parquet_hold_the_notes_and_the_record(result, tmp_path, form):
    affect.write_table(form(result), tmp_path / "r.parquet")
    stored = pl.read_parquet_metadata(tmp_path / "r.parquet")
    assert json.loads(stored["record"]) == affect.account_of(result).record()
    affect.write_table(form(result), tmp_path / "r.xlsx")
    about = list(openpyxl.load_workbook(tmp_path / "r.xlsx")["About"].values)
    assert ("seed", "7") in about
    assert about[3][1].startswith("Warning: ")


def test_cover_is_a_warning_only_where_one_was_given(result):
    (cover,) = [n for n in affect.account_of(result).notes() if n.field == "cover_mm"]
    assert cover.warning
    assert "1 of 2 rows" in cover
    notes = affect.account_of(affect.failure_frequency(PIPE)).notes()
    assert [(note.field, note.warning) for note in notes] == [("charpy_j", False)]


def test_a_headline_gives_no_unseen_failure_as_a_zero():
    thick = PIPE.replace(wall_mm=25)
    result = affect.failure_frequency(thick, method="monte-carlo", sampling="plain", samples=100)
    headline = affect.account_of(result).headline()
    assert f"under {result.rupture_error_per_km_yr:.1e} ruptures (none was seen)" in headline
    assert "unconverged" in headline


def test_a_headline_says_which_models_it_leaves_out():
    results = [affect.failure_frequency(PIPE, name) for name in ("affect", "cosham", "pie")]
    assert "leaves out cosham" in affect.account_of(results).headline()


def test_what_is_shared_names_no_folder(result):
    comparison = affect.compare(result.pipe, ["affect", "pie"])
    assert "pipes.csv" in affect.account_of(comparison).headline()
    assert "private" not in comparison._repr_html_()


def test_a_notebook_shows_the_headline_and_users_text_as_text(result):
    shown = result._repr_html_()
    assert affect.account_of(result).headline() in shown
    assert "&lt;b&gt;1e5" in shown


def test_an_option_of_another_kind_of_result_is_refused(result):
    with pytest.raises(affect.InputError, match="outcome"):
        affect.account_of(result, outcome="leak")


def test_every_result_column_is_an_attribute():
    result = affect.failure_frequency(PIPE, hole_sizes_mm=[25])
    for name, column in result.result_columns(details=True).items():
        assert name == "model" or getattr(result, name) == column[0]
    assert not hasattr(result, "leak_rate")


def test_a_table_for_a_paper_has_units_powers_of_ten_and_escaped_text(result, tmp_path):
    affect.write_table(result, tmp_path / "t.tex")
    text = (tmp_path / "t.tex").read_text(encoding="utf-8")
    assert "(per km yr)" in text
    assert re.search(r"^R\\&D\\_1 & .* \$\d\.\d{3} \\times 10\^\{-7\}\$", text, re.MULTILINE)
    assert "$<$b$>$1e5 &" in text


@given(st.text())
def test_escaped_text_is_ascii_with_balanced_braces(text):
    bare = re.sub(r"\\[{}#$%&_]", "", escaped(text))
    assert bare.isascii()
    assert bare.count("{") == bare.count("}")
    assert not re.search("[#%&_]", bare)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_a_table_with_awkward_names_compiles(tmp_path):
    names = ["[1] 50%", "*a_b#", "Łódź ~ {x}", "管 ^ \\end", "µ°²"]
    affect.write_table({"id": names, "p_leak": [1e-7, 0, 0.5, float("nan"), 2]}, tmp_path / "a.tex")
    affect.write_table(affect.compare(), tmp_path / "b.tex")
    affect.write_table(affect.failure_frequency(PIPE), tmp_path / "c.tex")
    (tmp_path / "paper.tex").write_text(
        r"\documentclass{article}\usepackage{booktabs}\begin{document}"
        r"\input{a}\par\input{b}\par\input{c}\end{document}"
    )
    command = ["pdflatex", "-halt-on-error", "-interaction=batchmode", "paper"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True)
    assert (tmp_path / "paper.pdf").stat().st_size
