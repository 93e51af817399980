import re
from pathlib import Path
from xml.etree import ElementTree

import pytest

import affect
from affect import explain
from affect.report.mathml import mathml

PIPES = """id,OD (in),WT (in),MAOP (psig),Grade
<b>,24,.5,1000,X52
bad,24,.5,1000,X99
burst,24,.2,1400,X52
"""


@pytest.fixture
def pipes(cli):
    Path("net.csv").write_text(PIPES)
    return affect.read_pipes("net.csv")


def test_python_gives_the_same_table_and_text(cli, same_table, pipes):
    explanation = explain(pipes[0], "dent-force")
    line = "explain net.csv --row <b> -m dent-force"
    same_table(line, affect.result_table(explanation))
    assert cli(line).stdout == f"{explanation}\n"
    assert cli(f"{line} -o sheet.txt").status == 0
    assert Path("sheet.txt").read_text() == f"{explanation}\n"


def test_csv_has_the_frequency_of_run_in_full(cli):
    steps = {row["step"]: row for row in cli("explain --example 1 --wall 15 --format csv").csv()}
    (run,) = cli("run --example 1 --wall 15 --format csv").csv()
    found = float(steps["rupture_per_km_yr"]["value"])
    assert found == pytest.approx(float(run["rupture_per_km_yr"]), rel=1e-13, abs=0)


@pytest.mark.parametrize(
    ("options", "named"),
    [
        ("", "--row"),
        ("--row bad", "line 3"),
        ("--row burst", "line 4"),
        ("--row <b> -m stages", "one model"),
        ("--row <b> --draws 9", "--plot"),
    ],
)
def test_mistakes_name_the_place_or_the_fix(cli, pipes, options, named):
    out = cli(f"explain net.csv {options}")
    assert (out.status, out.stdout) == (2, "")
    assert named in out.stderr


def test_the_page_stands_alone_and_keeps_text_as_text(cli, pipes):
    assert cli("explain net.csv --row <b> -o sheet.html --draws 50").status == 0
    page = Path("sheet.html").read_text(encoding="utf-8")
    assert "id &lt;b&gt;" in page
    assert "<script" not in page
    assert not re.search(r'(src|href)="(?!data:|#)', page)
    assert all(f'id="{step.name}"' in page for step in explain(pipes[0]).steps)


@pytest.mark.parametrize("model", affect.MODELS)
def test_mathml_is_well_formed_and_keeps_every_number_in_order(model):
    for step in explain(affect.thesis_example(1)[0], model, rtol=1e-3).steps:
        if step.numbers and "integral" not in step.numbers:
            tree = ElementTree.fromstring(f"<p>{mathml(step.numbers)}</p>")
            plain = re.sub(r"e\+?(-?)0?(\d+)", r" 10 \1\2", step.numbers)
            found = [each.text.removeprefix("−") for each in tree.iter("mn")]
            assert found == re.findall(r"[\d.]+", plain)


@pytest.mark.parametrize(
    ("equation", "text"),
    [
        ("a - (b + c)", "a−(b+c)"),
        ("(a + b)*2", "(a+b)×2"),
        ("2*(-3)", "2(−3)"),
        ("(a*b)^2", "(ab)2"),
    ],
)
def test_mathml_keeps_the_brackets_that_matter(equation, text):
    assert mathml(equation).striptags() == text
