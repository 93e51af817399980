import re
from html import unescape

import numpy as np
import pytest

import affect
from affect.common.account import TableAccount
from affect.common.errors import InputError
from affect.common.rows import as_rows

PIPES = """\
id,OD (in),wall_mm,pressure_barg,grade,<i>owner</i>
<script>x</script>,24,12.7,135,L450,A & B
thin,24,0.375,70,X52,
"""


def cells(page):
    """Every table row, as its cells' text."""
    rows = re.findall(r"<tr>(.*?)</tr>", page)
    return [[unescape(cell) for cell in re.findall(r"<td[^>]*>(.*?)</td>", row)] for row in rows]


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    path = tmp_path_factory.mktemp("private-folder") / "pipes.csv"
    path.write_text(PIPES)
    pipes = affect.read_pipes(path)
    return [affect.failure_frequency(pipes, name) for name in ("affect", "cosham")]


@pytest.fixture(scope="module")
def page(results, tmp_path_factory):
    path = tmp_path_factory.mktemp("out") / "report.html"
    affect.write_report(results, path, title="<b>Study</b>", notes=["<u>Ours</u>"])
    return path.read_text(encoding="utf-8")


def test_it_needs_nothing_else_and_shows_no_folder(page):
    assert {link[:1] for link in re.findall(r'href="([^"]*)', page)} == {"#"}
    assert [source[:15] for source in re.findall(r'src="([^"]*)', page)] == ["data:image/png;"]
    assert "private-folder" not in page


def test_users_text_is_not_markup(page):
    assert not re.search("<script|<b>Study|<u>|<i>owner", page)
    assert "&lt;script&gt;" in page


def test_it_has_the_results_inputs_refusals_notes_and_version(page, results):
    rows = cells(page)
    name, leak = "<script>x</script>", f"{results[0].leak_per_km_yr[0]:.3e}"
    assert [name, "split-distributions", leak] in [row[:3] for row in rows]
    assert ["2", name, "609.6", "12.700"] in [row[:4] for row in rows]
    assert ["diameter_mm", "OD (in)", "in"] in rows
    assert re.search(r"<li>pipes.csv, line 3 \(id thin\): .*inches", page)
    assert "For cosham: The model has no incident rate" in page
    assert f"AFFECT {affect.__version__} · result format 1" in page


def test_every_parameter_of_every_model_has_its_source(page, results):
    listed = {(row[0], *row[3:]) for row in cells(page) if len(row) == 5}
    assert {(p.name, *p.source) for r in results for p in r.model.parameters()} <= listed


def test_the_input_is_not_replaced(results):
    with pytest.raises(InputError, match="is an input"):
        affect.write_report(results, results[0].pipe.table.path)


def test_a_long_report_says_what_it_leaves_out_and_finds_the_highest(monkeypatch, tmp_path):
    monkeypatch.setattr("affect.report.pages.MAX_ROWS", 20)
    wall_mm = np.linspace(20, 8, 40).reshape(2, 20)
    pipe = affect.Pipe(diameter_mm=610, wall_mm=wall_mm, pressure_barg=70, grade="X52")
    affect.write_report(affect.failure_frequency(pipe), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "Only the first 20 of 40 rows" in page
    assert cells(page.partition("Highest rupture")[2])[0][0] == "40"


def test_a_report_of_refusals_alone_has_no_plot(tmp_path):
    pipe = affect.Pipe(diameter_mm=610, wall_mm=[-1], pressure_barg=70, grade="X52")
    affect.write_report(affect.failure_frequency(pipe), tmp_path / "r.html")
    page = (tmp_path / "r.html").read_text(encoding="utf-8")
    assert "wall_mm is -1" in page
    assert "<img" not in page


def test_results_for_different_pipes_are_refused(tmp_path):
    pipe = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="X52")
    results = [affect.failure_frequency(each) for each in (pipe, pipe.replace(wall_mm=10))]
    with pytest.raises(InputError, match="different pipes"):
        affect.write_report(results, tmp_path / "r.html")


def test_a_plain_page(tmp_path):
    table = {"<a>": ["<b>", "d"], "x_per_km_yr": [1.23456e-5, np.nan]}
    affect.write_report(
        TableAccount([as_rows(table)]), tmp_path / "p.html", title="T", notes=["<c>", "<c>"]
    )
    page = (tmp_path / "p.html").read_text(encoding="utf-8")
    assert cells(page) == [["<b>", "1.235e-05"], ["d", "-"]]
    assert (page.count("&lt;c&gt;"), page.count("<a>")) == (1, 0)


def test_a_wide_table_of_one_row_is_listed_downwards(tmp_path):
    table = as_rows({f"wall_{n}_mm": [n + 0.5] for n in range(11)})
    affect.write_report(TableAccount([table]), tmp_path / "p.html")
    rows = cells((tmp_path / "p.html").read_text(encoding="utf-8"))
    assert rows[:2] == [["0.5", "mm"], ["1.5", "mm"]]


def test_a_report_cannot_pass_for_another_format(tmp_path):
    pipe = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="X52")
    with pytest.raises(affect.InputError, match=r"\.html"):
        affect.write_report(affect.failure_frequency(pipe), tmp_path / "study.pdf")
