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

    app.type("#figures-search", "6.1")
    app.shows("#figures-plot .problem", "private")
    assert not app["#figures :is(img, code, .downloads):visible"].count()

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

    app["#figures-curve"].select_option("dent-force")
    app.shows("#figures-verdict", "another unit")
    app.type("#figures-unit", "per 1000 km yr")
    app.shows("#figures-commands", "--unit")
    assert app.rows("figures-verdict") == [["dent-force", "3", "1.05", "1.2"]]
    assert app["#figures .verdict.disagree"].is_visible()
    assert_the_command_gives_the_downloads(app, 1)

    app.type("#figures-tolerance", "0.25")
    app.has("#figures .verdict.agree")

    book = openpyxl.Workbook()
    for name, factor in {"first try": 2, "second try": 1.1}.items():
        book.create_sheet(name).append([pipes.wall_mm[0], 1000 * ours[0] * factor])
    book.save("charts.xlsx")
    app["#figures-chart_chooser"].set_input_files("charts.xlsx")
    app.has("#figures-sheet[aria-invalid=true]")
    app.type("#figures-sheet", "second try")
    app.shows("#figures-commands", '--sheet "second try"')
    assert app.rows("figures-verdict") == [["dent-force", "1", "1.1", "1.1"]]

    app["#figures-chart_zone button"].click()
    app.lacks("#figures .verdict")
