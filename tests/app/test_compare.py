import shutil
from pathlib import Path

import affect

FIRST_EXAMPLE = {"diameter": 610, "wall": 12.7, "pressure": 135, "charpy": 27, "grade": "L450"}


def expected_rows(models=affect.STAGES, **changes):
    pipe = affect.parse_pipe(**FIRST_EXAMPLE | changes)
    results = [affect.failure_frequency(pipe, model) for model in models]
    return [
        [
            r.model.name,
            *(f"{f:.2e}" for f in (r.leak_per_km_yr, r.rupture_per_km_yr, r.total_per_km_yr)),
        ]
        for r in results
    ]


def assert_the_command_gives_the_downloads(app, plot):
    assert app.run_command("compare", "-o", f"{plot}.csv") == 0
    for kind in ("csv", "png"):
        downloaded = app.download(f"compare-{plot}_{kind}")
        assert downloaded.read_bytes() == Path(f"{plot}.{kind}").read_bytes()


def test_the_three_plots_follow_the_keyboard_and_match_their_commands(app, capsys):
    assert app.rows("compare-numbers") == expected_rows()
    app.shows("#compare-notes", "outside the 6.6 to 16.4 mm")
    app.run_command("compare", which=1)
    printed = " ".join(capsys.readouterr().out.split())
    assert all(" ".join(row) in printed for row in app.rows("compare-numbers"))

    pressure = 135
    for tab, plot in [
        ("Curves", "curves"),
        ("What changed", "waterfall"),
        ("What fails", "picture"),
    ]:
        app.tab(tab)
        app.shows("#compare-commands", f"{plot}.png")
        before = app[f"#compare-{plot} img"].get_attribute("src")
        app["#compare-pressure_slider"].press("ArrowLeft")
        pressure -= 1
        app.shows("#compare-commands", f"--pressure {pressure}")
        assert app[f"#compare-{plot} img"].get_attribute("src") != before
        if plot != "picture":
            assert app.rows("compare-numbers") == expected_rows(pressure=pressure)
        assert_the_command_gives_the_downloads(app, plot)
    assert app["#compare-example"].input_value() == ""


def test_examples_us_units_variants_and_sweeps(app):
    app["#compare-example"].select_option("5")
    app.shows("#compare-commands", "--diameter 762 --wall 9.5 --pressure 34 --charpy 43")
    app.shows("#compare-commands", "--from 9.5 --to 19.1")

    app.page.get_by_label("US", exact=True).check()
    app.shows("#compare-commands", "--diameter 30in --wall 0.374016in --pressure 493.128psig")
    app.page.get_by_label("Metric").check()
    app.shows("#compare-commands", "--diameter 762 --wall 9.5 --pressure 34 --charpy 43")

    app.page.get_by_label("US", exact=True).check()
    for name, text in {"wall": "1/2", "pressure": "1000", "charpy": "40 J"}.items():
        app.type(f"#compare-{name}", text)
    app.type("#compare-diameter", "NPS 30")
    app["#compare-sweep"].select_option("pressure")
    app.type("#compare-first", "500")
    app.page.get_by_label("Rupture", exact=True).check()
    app.tab("Models")
    app["#compare-models [value=affect-bs7910]"].check()
    app.shows(
        "#compare-commands", "affect-bs7910 --sweep pressure --from 500psig --outcome rupture"
    )
    us_pipe = {"diameter": 762, "wall": 12.7, "pressure": 68.9475729, "charpy": 40}
    assert app.rows("compare-numbers") == expected_rows(
        [*affect.STAGES, "affect-bs7910"], **us_pipe
    )
    assert_the_command_gives_the_downloads(app, "curves")

    app.tab("Pipe")
    app.page.get_by_label("Metric").check()
    app.shows("#compare-commands", '"NPS 30" --wall "1/2 in" --pressure 68.9476 --charpy "40 J"')


def test_impossible_input_keeps_what_was_typed_and_shows_no_result(app):
    for text in ("thick", "0.5", ""):
        app.type("#compare-wall", text)
        app.has("#compare-curves .problem[data-field=wall_mm]")
        app.has("#compare-wall[aria-invalid=true]")
        assert app["#compare-wall"].input_value() == text
        assert not app["#compare :is(img, table, code, .downloads):visible"].count()
        app.type("#compare-wall", "15")
        app.has("#compare-wall[aria-invalid=false]")
        assert app.rows("compare-numbers") == expected_rows(wall=15)

    app.type("#compare-first", "3")
    app.shows("#compare-notes", "Refused: the pipe at 3 mm wall")


def test_an_edited_stage_is_compared_and_saved(app):
    app.tab("Edit a stage")
    app["#compare-base"].select_option("dent-force")
    app["[name=gouge_depth_mm]"].select_option("lognormal")
    app.has("#compare-curves .problem[data-field=gouge_depth_mm]")
    assert not app["#compare-model_file"].is_visible()
    app.type("[name='gouge_depth_mm.lognormal.log_mean']", "-0.5")
    app.type("[name='gouge_depth_mm.lognormal.log_sd']", "1.1")
    app["[name=boundary_rule]"].select_option("ng18-toughness")
    app.type("[name=gouge_share]", "0.7")
    app.shows("#compare-edits_made", "Changed: gouge_depth_mm, gouge_share, boundary_rule.")

    mine = affect.get_model("dent-force").replace(
        name="my-model",
        gouge_depth_mm=affect.Lognormal(log_mean=-0.5, log_sd=1.1),
        boundary_rule="ng18-toughness",
        gouge_share=0.7,
    )
    assert app.rows("compare-numbers") == expected_rows([*affect.STAGES, mine])
    saved = shutil.copy(app.download("compare-model_file"), ".")
    assert Path(saved).read_text(encoding="utf-8") == affect.model_to_toml(mine)
    app.tab("What changed")
    app.shows("#compare-commands", "--model dent-force --model my-model.toml --attribution")
    assert_the_command_gives_the_downloads(app, "waterfall")

    # A form that is drawn afresh has none of the earlier edits, and nor has the model.
    app["#compare-base"].select_option("")
    app.lacks("[name=gouge_share]")
    app["#compare-base"].select_option("dent-force")
    app.shows("#compare-edits_made", "nothing yet")
    assert app["[name=gouge_share]"].input_value() == "0.82"
