from pathlib import Path

import affect

PIPES = "id,diameter_mm,wall_mm,pressure_barg,grade\nA,610,12.7,135,L450\nB,762,9.5,70,L450\n"


def assert_the_verdict_is(app, check, status):
    assert app["#crosscheck-verdict p"].all_text_contents() == check.summary()
    assert app.run_command("crosscheck", "-o", "crosscheck.csv") == status
    for kind in ("csv", "png"):
        downloaded = app.download(f"crosscheck-{kind}")
        assert downloaded.read_bytes() == Path(downloaded.name).read_bytes()


def test_a_run_shows_progress_can_be_stopped_and_gives_the_librarys_verdict(app):
    app.tab("Cross-check")
    app.has("#crosscheck :is(progress, .verdict.agree)")

    # This is hundreds of chunks of work, so it is caught in progress.
    app["#crosscheck-example"].select_option("hse-584")
    app["#crosscheck-model"].select_option("stages")
    app.shows("#crosscheck-commands", "--example hse-584 --model stages")
    app.shows("#crosscheck-plot", "Press Run")
    assert not app["#crosscheck :is(img, .verdict, .downloads):visible"].count()
    app["#crosscheck-run"].click()
    app.has("#crosscheck progress[value]")
    app["#crosscheck-stop"].click()
    app.shows("#crosscheck-plot", "Press Run")

    app.type("#crosscheck-seed", "-1")
    app.has("#crosscheck-seed[aria-invalid=true]")
    app.type("#crosscheck-seed", "7")
    app.type("#crosscheck-rtol", "0.05")
    app["#crosscheck-model"].select_option("dent-force")
    app.drop("crosscheck-pipes", "pipes.csv", PIPES)
    app.shows("#crosscheck-commands", "pipes.csv --model dent-force --rtol 0.05 --seed 7")
    app["#crosscheck-run"].press("Enter")
    app.has("#crosscheck-plot img")
    app.has("#crosscheck .verdict.agree")
    check = affect.crosscheck(affect.read_pipes("pipes.csv"), "dent-force", rtol=0.05, seed=7)
    assert_the_verdict_is(app, check, 0)


def test_someone_elses_results_are_judged(app):
    app.drop("crosscheck-pipes", "pipes.csv", PIPES)
    pipes = affect.read_pipes("pipes.csv")
    right, wrong = (1e6 * affect.failure_frequency(pipes).p_rupture * [1, 1.5]).round()
    table = f"id,rupture_hits,samples\nA,{right},1000000\nB,{wrong},1000000\nC,1,1000000\n"
    app.drop("crosscheck-theirs", "theirs.csv", table)
    app.tab("Cross-check")
    app.has("#crosscheck .verdict.disagree")
    app.has("#crosscheck-plot img")
    app.shows("#crosscheck-verdict", "Refused: 1 of 3 rows")
    check = affect.crosscheck_table(affect.read_monte_carlo("theirs.csv", pipes))
    assert check.outliers.tolist() == [False, True, False]
    app.shows("#crosscheck-verdict", next(check.disagreements()))
    assert_the_verdict_is(app, check, 1)

    app["#crosscheck-pipes_zone button"].click()
    app.has("#crosscheck-plot .problem")
    app.lacks("#crosscheck .verdict")
