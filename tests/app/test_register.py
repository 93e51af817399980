import shutil

import numpy as np
import openpyxl

import affect

UNCLEAR = """\
Name,Big,WT,MAOP (psig),Grade
north,24,0.5,1000,X52
south,30,0.375,800,3592
east,36,0.625,-5,X65
"""


def frequencies(result, rows):
    columns = (result.leak_per_km_yr, result.rupture_per_km_yr, result.total_per_km_yr)
    return [[f"{column[row]:.2e}" for column in columns] for row in rows]


def test_the_example_is_sorted_and_paged_from_the_keyboard(app):
    result = affect.failure_frequency(affect.example_pipes("hse-584"))
    app.tab("My pipes")
    app.shows("#register-table", "Rows 1 to 100 of 584")
    assert [row[7:10] for row in app.rows("register-table")] == frequencies(result, range(100))

    worst_first = np.argsort(-result.rupture_per_km_yr, kind="stable")
    app["th [name=Rupture]"].press("Enter")
    app.has("th[aria-sort=descending] [name=Rupture]:focus")
    app["[name=Next]"].press("Enter")
    app.shows("#register-table", "Rows 101 to 200 of 584")
    shown = [row[7:10] for row in app.rows("register-table")]
    assert shown == frequencies(result, worst_first[100:200])

    app.assert_the_command_gives("register", csv="results.csv")


def test_an_unclear_register_is_corrected_from_the_lists(app):
    app.tab("My pipes")
    app.drop("register-file", "my pipes.csv", UNCLEAR)
    app.has("#register [data-name=diameter] .unsettled")
    app.has("#register-table .problem")
    assert not app["#register :is(table, code, .downloads):visible"].count()

    app.page.get_by_label("Diameter column").select_option(label="Big")
    app.page.get_by_label("Diameter unit").select_option("in")
    app.page.get_by_label("Wall unit").select_option("in")
    app.shows("#register [data-name=wall]", "0.5 → 12.7 mm")
    app.page.get_by_label("“3592” means").select_option("X60")
    app.shows("#register-notes", "Refused 1 of 3 rows.")

    # The corrections outlast a change in how the file is read.
    app.page.get_by_label("Decimal mark").select_option("point")
    app["#register-model"].select_option("dent-force")
    app.shows("#register-commands", "--mapping mapping.toml --decimal point --model dent-force")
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
    assert [row[7:10] for row in rows] == [*expected, ["–"] * 3]
    assert [row[10] for row in rows] == ["ok", "ok", "refused"]

    shutil.copy(app.download("register-file_mapping"), ".")
    app.assert_the_command_gives("register", 1, workbook="results.xlsx", report="report.html")

    # The file is edited and dropped again.
    app.drop("register-file", "my pipes.csv", UNCLEAR.replace("-5", "900"))
    app.shows("#register-file_fields .warning", "kept from the last file of this name")
    app.shows("#register-table tr:nth-child(3)", "ok")

    # A new first column moves the others along, and each choice follows its header.
    wider = "".join(f"Owner,{line}\n" for line in UNCLEAR.replace("-5", "800").splitlines())
    app.drop("register-file", "my pipes.csv", wider)
    app.shows("#register-table tr:nth-child(3)", "55.158")
    app.shows("#register-file_fields .warning", "diameter from Big; diameter in in; wall in in")

    app.drop("register-file", "my pipes.csv", wider.replace("WT", "Wall"))
    app.shows("#register-file_fields", "a choice about wall: choose again")

    # Another file starts with none of those corrections, until their saved mapping is dropped.
    app.drop("register-file", "other.csv", UNCLEAR)
    app.has("#register-table .problem")
    assert app.page.get_by_label("Wall unit").input_value() == ""
    app["#register-file_saved_mapping_chooser"].set_input_files("mapping.toml")
    app.has("#register-table table")
    assert app.rows("register-table") == rows


def test_a_choice_stays_with_its_file_sheet_and_column(app):
    app.tab("My pipes")
    app.drop("register-file", "letter.txt", "Dear Sir,\n\nThe pipes are enclosed.\n\nYours,\nA")
    app.shows("#register-table .problem", "not a table")
    app.drop("register-file", "de.csv", "id;OD (mm);WT (mm);MAOP (barg);Grade\nD;610;12,7;70;X52")
    app.shows("#register-notes", "de.csv")
    app.page.get_by_label("Decimal mark").select_option("comma")
    app["th [name=Rupture]"].click()
    app.has("th[aria-sort]")
    app.drop(
        "register-file", "uk.csv", 'id,OD (in),WT (in),MAOP (psig),Grade\nU,24,0.5,"1,000",X52'
    )
    app.shows("#register-table tbody", "68.948")
    assert app.page.get_by_label("Decimal mark").input_value() == ""
    assert not app["th[aria-sort]"].count()

    book = openpyxl.Workbook()
    for name, pressure in {"US": 1000, "UK": 70}.items():
        sheet = book.create_sheet(name)
        sheet.append(["id", "OD (mm)", "WT (mm)", "Pressure", "Grade", "Test (MPa)"])
        sheet.append([name, 610, 12.7, pressure, "X52", 9])
    book.save("two.xlsx")
    app["#register-file_chooser"].set_input_files("two.xlsx")
    app.box("sheet").select_option("US")
    app.page.get_by_label("Pressure unit").select_option("psig")
    app.shows("#register-table tbody", "68.948")
    app.box("sheet").select_option("UK")
    app.shows("#register-table tbody", "UK")
    assert app.rows("register-table")[0][3] == "70"
    app.box("sheet").select_option("US")
    app.shows("#register-table tbody", "68.948")
    app.page.get_by_label("Pressure column").select_option(label="Test (MPa)")
    app.shows("#register [name^=unit][name*=pressure] :checked", "MPa (auto)")
    app.shows("#register-table td:nth-child(4)", "90")

    book["US"].title = "US 2026"
    book.save("two.xlsx")
    app["#register-file_chooser"].set_input_files("two.xlsx")
    app.shows("#register-table .problem", "no longer has the sheet 'US'")
    app.box("sheet").select_option("UK")

    # A mapping's choices are on show, and are not taken for those of an earlier file.
    app.box("sheet").select_option("")
    app.drop("register-file_saved_mapping", "uk.toml", 'sheet = "UK"\ndecimal = "point"\n')
    app.shows("#register-table tbody", "UK")
    app.shows("#register [name=sheet] :checked", "UK (auto)")
    app.shows("#register [name^=decimal] :checked", "point (auto)")
    assert not app["#register-file_fields .warning"].count()


def test_blanks_a_cover_table_and_a_saved_model_are_given_and_a_pipe_is_found(app):
    rows = "".join(f"P-{n},610,{-1 if n == 7 else 12.7},70,900\n" for n in (10, 2, 7))
    app.tab("My pipes")
    app.drop("register-file", "bare.csv", f"id,OD (mm),WT (mm),MAOP (barg),cover_mm\n{rows}")
    app.has("#register-table .problem")
    app.box("grade").select_option("X60")
    app.box("location").select_option("suburban")
    app.box("charpy").fill("40")
    app.drop("register-cover", "cover.csv", "cover_mm,factor\n800,3\n1000,1\n")
    app.drop("register-saved_model", "mine.toml", 'base = "affect"\ngouge_share = 0.5\n')
    app.shows("#register-commands", "--charpy 40 --model mine.toml --cover-table cover.csv")
    app.has("#register-table table")
    pipe = affect.parse_pipe(
        diameter=610, wall=12.7, pressure=70, grade="X60", location="suburban", charpy=40
    )
    result = affect.failure_frequency(pipe.replace(cover_factor=2).ravel(), "mine.toml")
    first = app.rows("register-table")[0]
    assert first[6:10] == ["suburban", *frequencies(result, [0])[0]]
    app.assert_the_command_gives("register", 1, csv="results.csv")

    left_out = "Give them again: grade 'X60', location 'suburban', charpy '40'."
    mapping = app.download("register-file_mapping")
    assert left_out in mapping.read_text(encoding="utf-8")
    assert affect.load_mapping(mapping).columns["wall"] == "WT (mm)"
    app.shows(".shiny-notification-warning", left_out)

    app.page.set_viewport_size({"width": 1120, "height": 900})
    reason = app["#register-table tr:has([title=refused]) td:last-child"].bounding_box()
    assert 400 < reason["width"] <= 1120 - reason["x"]

    app["th [name=Id]"].click()
    app.has("th[aria-sort=ascending]")
    assert [row[0] for row in app.rows("register-table")] == ["P-2", "P-7", "P-10"]
    app.page.get_by_label("Only refused").check()
    app.shows("#register-table", "1 found among 3")
    assert app.rows("register-table")[0][0] == "P-7"
    app.page.get_by_label("Only refused").uncheck()
    app.box("search").fill("p-1")
    app.shows("#register-table tbody tr:only-child", "P-10")
