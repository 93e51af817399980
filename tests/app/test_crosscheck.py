import affect

PIPES = "id,diameter_mm,wall_mm,pressure_barg,grade\nA,610,12.7,135,L450\nB,762,9.5,70,L450\n"


def assert_the_verdict_is(app, check, status):
    assert app["#crosscheck .verdict"].text_content() == affect.account_of(check).headline()
    files = {"csv": "crosscheck.csv", "png": "parity.png", "report": "crosscheck.html"}
    app.assert_the_command_gives("crosscheck", status, **files)


def test_a_run_shows_progress_can_be_stopped_and_gives_the_librarys_verdict(app):
    app.tab("Cross-check")
    app.has("#crosscheck :is(progress, .verdict.passed)")

    # At this precision one chunk takes minutes, so Stop must not wait for it.
    app.box("rtol").fill("0.0001")
    app["#crosscheck-example"].select_option("hse-584")
    app.box("model").select_option("stages")
    app.shows("#crosscheck-commands", "--example hse-584 --model stages --rtol 0.0001")
    app.shows("#crosscheck-plot", "Press Run")
    assert not app["#crosscheck :is(img, .verdict, .downloads):visible"].count()
    app["#crosscheck-run"].click()
    app.has("#crosscheck progress")
    app["#crosscheck-stop"].click()
    app.shows("#crosscheck-plot", "Stopped.")

    app.box("seed").fill("-1")
    app.has("#crosscheck [name=seed][aria-invalid=true]")
    app.box("seed").fill("7")
    app.box("rtol").fill("0.05")
    app.box("model").select_option("dent-force")
    app.drop("crosscheck-pipes", "pipes.csv", PIPES)
    app.shows("#crosscheck-commands", "pipes.csv --model dent-force --rtol 0.05 --seed 7")
    app["#crosscheck-run"].press("Enter")
    app.has("#crosscheck-plot img")
    app["#crosscheck-stop"].click()
    check = affect.crosscheck(affect.read_pipes("pipes.csv"), "dent-force", rtol=0.05, seed=7)
    assert_the_verdict_is(app, check, 0)
    app.has("#crosscheck .verdict.passed")


def test_someone_elses_results_are_judged_under_their_own_model(app):
    app.drop("crosscheck-pipes", "pipes.csv", PIPES)
    app.tab("Cross-check")
    app.box("model").select_option("modified-pie")
    pipes = affect.read_pipes("pipes.csv")
    hits = (1e6 * affect.failure_frequency(pipes, "dent-force").p_rupture).round()
    rows = "".join(f"{id},dent-force,{n},1000000\n" for id, n in zip("AB", hits, strict=True))
    app.drop("crosscheck-theirs", "theirs.csv", f"id,model,N1,samples\n{rows}")
    app.has("#crosscheck-plot .problem")
    app["#crosscheck-theirs_fields summary"].click()
    app.page.get_by_label("Rupture hits column", exact=True).select_option(label="N1")
    app.has("#crosscheck-plot img")
    theirs = affect.read_monte_carlo("theirs.csv", pipes, columns={"rupture_hits": "N1"})
    check = affect.crosscheck_table(theirs)
    assert check.verdict == "agree"
    assert_the_verdict_is(app, check, 0)
    app.shows("#crosscheck-verdict .warning", "choice of model, modified-pie, was not kept")
    app.tab("Table")
    app.shows("#crosscheck-table", "Rows 1 to 2 of 2")

    app.drop("crosscheck-theirs", "own.csv", "id,wall_mm,rupture_hits,samples\nA,20,70,1000000")
    app.shows("#crosscheck-verdict", "wall_mm is 20.0 here")

    # A saved model stays for the next results.
    app.drop("crosscheck-saved_model", "mine.toml", 'base = "affect"\nname = "mine"\n')
    app.drop("crosscheck-theirs", "one.csv", "id,rupture_hits,samples\nA,7312,1000000")
    app.shows("#crosscheck .verdict.partial", "one.csv has no result for 1 of the pipes")
    app.shows("#crosscheck-verdict", "Ours is mine.")

    # The verdict goes as soon as another file is dropped, however long that takes to read.
    app.page.evaluate("FileReader.prototype.readAsDataURL = () => {}; null")
    app.drop("crosscheck-theirs", "slow.csv", PIPES)
    app.lacks("#crosscheck .verdict")


def test_results_are_not_passed_as_pipes_and_their_slip_is_named(app):
    pipes = affect.thesis_example(1).replace(
        charpy_j=[27, 43, 60] * 3, pressure_barg=[135, 100, 70, 120, 90, 135, 110, 80, 130]
    )
    slipped = affect.failure_frequency(pipes.replace(charpy_j=1.5 * pipes.charpy_j))
    columns = pipes.given_columns() | {"samples": [10**9] * 9}
    columns |= {
        f"{o}_hits": (1e9 * getattr(slipped, f"p_{o}")).round() for o in ("leak", "rupture")
    }
    affect.write_table(columns, "results.csv")
    app.tab("Cross-check")
    app["#crosscheck-pipes_chooser"].set_input_files("results.csv")
    app.box("rtol").fill("0.05")
    app.shows("#crosscheck-commands", "results.csv --rtol 0.05")
    app["#crosscheck-run"].click()
    app.shows("#crosscheck .verdict:not(.passed)", "leak_hits")

    app["#crosscheck-pipes_zone button"].click()
    app["#crosscheck-theirs_chooser"].set_input_files("results.csv")
    app.has("#crosscheck .verdict.failed")
    app.shows("#crosscheck-verdict", "full-size")
    assert app["#crosscheck-example [value=telling-pipes]"].count()
    assert affect.read_pipes(app.download("crosscheck-telling")).size == 12
