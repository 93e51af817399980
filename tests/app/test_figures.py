from pathlib import Path

import openpyxl

import affect


def assert_the_command_gives_the_downloads(app, status):
    assert app.run_command("figures") == status
    for kind in ("csv", "png"):
        downloaded = app.download(f"figures-{kind}")
        assert downloaded.read_bytes() == Path("figures", downloaded.name).read_bytes()


def test_a_figure_is_found_and_downloaded(app):
    app.tab("Figures")
    app.shows("#figures-caption", affect.thesis_figure("7.14").caption)

    app.type("#figures-search", "6.3")
    app.shows("#figures-plot .problem", "6.3")
    assert not app["#figures :is(img, code, .downloads):visible"].count()

    app.type("#figures-search", "wall thickness example 4")
    app.shows("#figures-caption", "xample 4")
    app.type("#figures-search", "dent force exceeds")
    app.has("#figures-figure [value='2.10']:checked")
    app["#figures-figure"].press("ArrowDown")
    second = app["#figures-figure option"].nth(1).get_attribute("value")
    app.shows("#figures-caption", affect.thesis_figure(second).caption)
    assert "dent force exceeds" in affect.thesis_figure(second).caption
    assert_the_command_gives_the_downloads(app, 0)
    assert app.download("figures-pdf").read_bytes().startswith(b"%PDF")
    assert b"<svg" in app.download("figures-svg").read_bytes()


def test_a_digitised_chart_is_laid_over_the_figure(app):
    pipes = affect.thesis_example(1, points=3)
    ours = affect.failure_frequency(pipes, "dent-force").total_per_km_yr
    points = zip(pipes.wall_mm, 1000 * ours * [1.02, 1.05, 1.2], strict=True)
    app.tab("Figures")
    app.drop("figures-chart", "my chart.csv", "".join(f"{x},{y}\n" for x, y in points))
    app.has("#figures-plot .problem")

    app.box("curve:0").select_option("dent-force")
    app.shows("#figures-verdict", "another unit")
    app.box("unit").fill("per 1000 km yr")
    app.shows("#figures-commands", "--unit")
    assert app.rows("figures-verdict") == [["dent-force", "3", "1.05", "1.2"]]
    assert app["#figures .verdict.failed"].is_visible()
    assert_the_command_gives_the_downloads(app, 1)

    app.box("tolerance").fill("0.25")
    app.has("#figures .verdict.passed")

    # The chart stays with its figure.
    app["#figures-figure"].select_option("7.15")
    app.shows("#figures-commands", "figures 7.15 -o")
    assert not app["#figures .verdict"].count()
    app["#figures-figure"].select_option("7.14")
    app.has("#figures .verdict.passed")

    # The next chart has none of that one's settings, and each of its datasets can be named.
    first = affect.failure_frequency(pipes, "modified-pie").total_per_km_yr
    book = openpyxl.Workbook()
    for name, factor in {"first try": 2, "second try": 1.05}.items():
        sheet = book.create_sheet(name)
        sheet.append(["wall", "solid", "dashed"])
        sheet.append([pipes.wall_mm[0], ours[0] * factor, first[0] * factor])
    book.save("charts.xlsx")
    app["#figures-chart_chooser"].set_input_files("charts.xlsx")
    app.has("#figures [name=sheet][aria-invalid=true]")
    app.box("sheet").select_option("second try")
    app.page.get_by_label("“solid” is the curve").select_option("dent-force")
    app.page.get_by_label("“dashed” is the curve").select_option("modified-pie")
    app.shows(
        "#figures-commands", '--curve dent-force --curve modified-pie --sheet "second try" -o'
    )
    assert {row[0]: row[2] for row in app.rows("figures-verdict")} == {
        "dent-force": "1.05",
        "modified-pie": "1.05",
    }

    app["#figures-chart_zone button"].click()
    app.lacks("#figures .verdict")
