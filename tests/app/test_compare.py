import shutil
from pathlib import Path

import affect
from affect.app import parts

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


def assert_the_command_gives_the_downloads(app, plot, *kinds):
    names = {f"{plot}_{kind}": f"{plot}.{kind.replace('report', 'html')}" for kind in kinds}
    app.assert_the_command_gives("compare", **names)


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
        assert_the_command_gives_the_downloads(app, plot, "csv", "png", "report")
    assert app.box("example").input_value() == ""


def test_units_change_only_the_display_and_reach_every_output(app):
    app.box("example").select_option("5")
    app.shows("#compare-commands", "--diameter 762 --wall 9.5 --pressure 34 --charpy 43")
    app.shows("#compare-commands", "--from 9.5 --to 19.1")
    app.page.get_by_label("US", exact=True).check()
    app.shows("#compare-numbers", "30 in diameter, 0.374 in wall")
    app.shows("#compare-commands", "--diameter 762 --wall 9.5 --pressure 34 --charpy 43")
    assert app.box("diameter").input_value() == "30"

    typed = {"diameter": "24", "wall": "3/8", "pressure": "1000", "charpy": "40 J"}
    for name, text in typed.items():
        app.box(name).fill(text)
    app.box("sweep").select_option("pressure")
    app.box("first").fill("500")
    given = '--diameter 24in --wall 3/8in --pressure 1000psig --charpy "40 J"'
    app.shows("#compare-commands", "--sweep pressure --from 500psig")
    app.shows("#compare-commands", given)
    us_pipe = {"diameter": 609.6, "wall": 9.525, "pressure": 68.9475729, "charpy": 40}
    assert app.rows("compare-numbers") == expected_rows(**us_pipe)
    app.shows("#compare-commands", "--units us")
    assert_the_command_gives_the_downloads(app, "curves", "png")

    app.page.get_by_label("Metric").check()
    app.shows("#compare-numbers", "609.6 mm")
    app.shows("#compare-commands", given)
    assert [app.box(name).input_value() for name in typed] == ["609.6", "3/8 in", "68.9476", "40 J"]

    app.page.get_by_label("US", exact=True).check()
    app.box("pressure").fill("5000")
    app.shows("#compare-curves .problem", "burst")
    assert "barg" not in app["#compare-curves"].text_content()


def test_back_resets_every_control(app):
    app.box("example").select_option("6")
    app.page.get_by_label("US", exact=True).check()
    app.page.get_by_label("Leak", exact=True).check()
    app.shows("#compare-commands", "--outcome leak")
    app.page.goto("data:text/html,elsewhere")
    app.page.go_back()
    app.shows("#compare-commands", "--outcome total")
    assert app.rows("compare-numbers") == expected_rows()
    assert [app.box(name).input_value() for name in ("example", "wall")] == ["1", "12.7"]
    assert app.page.get_by_label("Metric").is_checked()


def test_impossible_input_keeps_what_was_typed_and_shows_no_result(app):
    for text in ("thick", "0.5", ""):
        app.box("wall").fill(text)
        app.has("#compare-curves .problem[data-field=wall_mm]")
        app.has("#compare [name=wall][aria-invalid=true]")
        assert app.box("wall").input_value() == text
        assert not app["#compare :is(img, table, code, .downloads):visible"].count()
        # The last one is corrected in another tab, where the first tab's message must not count.
        if not text:
            app.tab("What changed")
        app.box("wall").fill("30")
        app.has("#compare [name=wall][aria-invalid=false]")
        app.has("#compare-numbers table")
        assert app.rows("compare-numbers") == expected_rows(wall=30)

    app.tab("Curves")
    app.shows("#compare-commands", "--from 30 --to 60")
    app.box("first").fill("3")
    app.shows("#compare-notes", "the pipe at 3 mm wall")
    app.box("wall").fill("7.5")
    app.shows("#compare-curves .problem", "no answer for this pipe")


def test_advice_that_the_page_cannot_follow_says_so():
    comparison = affect.compare(affect.thesis_example(1), ["pie", "affect", "cosham"])
    shown = str(parts.remarks(affect.account_of(comparison)))
    assert "frequencies (not on this page: the command has --per-incident)." in shown


def test_an_edited_stage_is_compared_saved_and_loaded(app):
    app.tab("Edit a stage")
    app["#compare-base"].select_option("dent-force")
    app.box("gouge_depth_mm").select_option("lognormal")
    app.has("#compare-curves .problem[data-field=gouge_depth_mm]")
    assert not app["#compare-model_file"].is_visible()
    app.box("gouge_depth_mm.lognormal.log_mean").fill("-0.5")
    app.box("gouge_depth_mm.lognormal.log_sd").fill("1.1")
    app.box("boundary_rule").select_option("ng18-toughness")
    app.box("gouge_correlation").fill("0.5")
    app.shows("#compare-edits_made", "Changed: gouge_depth_mm, boundary_rule, gouge_correlation.")

    mine = affect.get_model("dent-force").replace(
        name="my-model",
        gouge_depth_mm=affect.Lognormal(log_mean=-0.5, log_sd=1.1),
        boundary_rule="ng18-toughness",
        gouge_correlation=0.5,
    )
    assert app.rows("compare-numbers") == expected_rows([*affect.STAGES, mine])
    saved = shutil.copy(app.download("compare-model_file"), ".")
    assert Path(saved).read_text(encoding="utf-8") == affect.model_to_toml(mine)
    app.tab("What changed")
    app.shows("#compare-commands", "--model dent-force --model my-model.toml --attribution")
    assert_the_command_gives_the_downloads(app, "waterfall", "csv")

    # Save is pressed before the page has answered the mistake.
    app.box("gouge_share").evaluate(
        """box => {
            box.value = "most";
            box.dispatchEvent(new Event("input", {bubbles: true}));
            document.querySelector("#compare-model_file").click();
        }"""
    )
    app.shows(".shiny-notification", "Nothing was saved: gouge_share is 'most'")

    # Each base keeps its own edits.
    app["#compare-base"].select_option("hazard-analysis")
    app.shows("#compare-edits_made", "nothing yet")
    app["#compare-base"].select_option("dent-force")
    app.shows("#compare-edits_made", "'most'")
    assert app.box("gouge_correlation").input_value() == "0.5"
    app["#compare .undo"].click()
    app.shows("#compare-edits_made", "nothing yet")
    assert app.box("gouge_share").input_value() == "0.82"

    app["#compare-base"].select_option("")
    app.tab("Models")
    app["#compare-saved_chooser"].set_input_files(saved)
    app.shows("#compare-numbers", "my-model")
    assert app.rows("compare-numbers") == expected_rows([*affect.STAGES, mine])
    app.drop("compare-saved", "mine.py", f"open({str(Path('ran').resolve())!r}, 'w')")
    app.shows("#compare-waterfall .problem", "never runs code")
    assert not Path("ran").exists()


def test_an_edit_with_no_effect_on_a_suburban_pipe_is_pointed_out(app):
    app.box("location").select_option("suburban")
    app.tab("Edit a stage")
    app["#compare-base"].select_option("hazard-analysis")
    app.box("gouge_depth_mm.weibull.scale").fill("2")
    app.shows("#compare-notes .warning", "no effect on this pipe: off rural land")
    app.box("suburban.gouge_depth_mm.weibull.scale").fill("2")
    app.shows("#compare-edits_made", "suburban.gouge_depth_mm")
    base = affect.get_model("hazard-analysis")
    depths = affect.Weibull(shape=base.suburban.gouge_depth_mm.shape, scale=2)
    mine = base.replace(name="my-model", suburban=base.suburban.replace(gouge_depth_mm=depths))
    assert app.rows("compare-numbers")[-1:] == expected_rows([mine], location="suburban")
