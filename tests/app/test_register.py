import re
import shutil
from pathlib import Path

import numpy as np
import openpyxl

import affect

UNCLEAR = """\
Name,Big,WT,MAOP (psig),Grade
north,24,0.5,1000,X52
south,30,0.375,800,3592
east,36,0.625,-5,X65
"""


def sheet(path):
    return list(openpyxl.load_workbook(path).worksheets[0].values)


def frequencies(result, rows):
    columns = (result.leak_per_km_yr, result.rupture_per_km_yr, result.total_per_km_yr)
    return [[f"{column[row]:.2e}" for column in columns] for row in rows]


def test_the_example_is_sorted_and_paged_from_the_keyboard(app):
    result = affect.failure_frequency(affect.example_pipes("hse-584"))
    app.tab("My pipes")
    app.shows("#register-table", "Rows 1 to 100 of 584")
    assert [row[5:8] for row in app.rows("register-table")] == frequencies(result, range(100))

    worst_first = np.argsort(-result.rupture_per_km_yr, kind="stable")
    app["th [name=Rupture]"].press("Enter")
    app.has("th[aria-sort=descending] [name=Rupture]:focus")
    app["[name=next]"].press("Enter")
    app.shows("#register-table", "Rows 101 to 200 of 584")
    shown = [row[5:8] for row in app.rows("register-table")]
    assert shown == frequencies(result, worst_first[100:200])

    assert app.run_command("register") == 0
    assert sheet(app.download("register-workbook")) == sheet("results.xlsx")


def test_an_unclear_register_is_corrected_from_the_lists(app):
    app.tab("My pipes")
    app.drop("register-file", "my pipes.csv", UNCLEAR)
    app.has("#register-read_diameter .unsettled")
    app.has("#register-table .problem")
    assert not app["#register :is(table, code, .downloads):visible"].count()

    app.page.get_by_label("Diameter column").select_option(label="Big")
    app.page.get_by_label("Diameter unit").select_option("in")
    app.page.get_by_label("Wall unit").select_option("in")
    app.shows("#register-read_wall", "0.5 → 12.7 mm")
    app["[name='value:grade:3592']"].select_option("X60")
    app.shows("#register-notes", "Refused: 1.")

    # The corrections outlast a change in how the file is read.
    app.page.get_by_text("Sheet, decimal mark and encoding").click()
    app["#register-decimal"].select_option("point")
    app["#register-model"].select_option("dent-force")
    app.shows("#register-commands", "--mapping mapping.toml --model dent-force --decimal point")
    app.has("#register-table table")
    assert app.page.get_by_label("Wall unit").input_value() == "in"

    pipes = affect.Pipe(
        diameter_mm=[609.6, 762],
        wall_mm=[12.7, 9.525],
        pressure_barg=[68.9475729, 55.1580583],
        grade=["X52", "X60"],
    )
    expected = frequencies(affect.failure_frequency(pipes, "dent-force"), [0, 1])
    rows = app.rows("register-table")
    assert [row[5:8] for row in rows] == [*expected, ["–"] * 3]
    assert [row[8] for row in rows] == ["ok", "ok", "refused"]

    shutil.copy(app.download("register-mapping"), ".")
    assert app.run_command("register") == 1
    assert sheet(app.download("register-workbook")) == sheet("results.xlsx")
    app.run_command("register", "-o", "report.html")
    reports = [app.download("register-report"), Path("report.html")]
    ours, theirs = (re.findall("<td.*", path.read_text(encoding="utf-8")) for path in reports)
    assert ours == theirs != []

    # Another file starts with none of those corrections.
    app.drop("register-file", "other.csv", UNCLEAR)
    app.has("#register-table .problem")
    assert app.page.get_by_label("Wall unit").input_value() == ""
