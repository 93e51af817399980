"""The Cross-check view: quadrature against Monte Carlo, ours or someone else's."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

import numpy as np
from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, ui

import affect
from affect.app import files, parts
from affect.app.jobs import Job, Progress

_EXAMPLES = {number: f"Thesis example {number}, at nine walls" for number in "123456"}
_EXAMPLES["hse-584"] = "HSE's 584 UK gas pipelines"
_MODELS = {"": "AFFECT, or as the results say", "stages": "All six stages"}
_MODELS |= {name: name for name in affect.MODELS}
_MOST_LISTED = 5
_PLOT_IN = (7.6, 6.4)


@module.ui
def view() -> Tag:
    """What to check, the parity plot, and the verdict."""
    return ui.div(
        parts.panel(
            ui.input_select("example", "Pipes", _EXAMPLES).add_class("ours bundled"),
            files.drop_zone("pipes", "Drop your own pipes"),
            ui.input_select("model", "Model", _MODELS),
            ui.div(
                ui.div(
                    parts.text_box("rtol", "Relative error", "rtol", placeholder="auto"),
                    parts.text_box("seed", "Seed", "seed", "0"),
                    class_="pair",
                ),
                ui.div(
                    ui.input_action_button("run", "Run", class_="btn-primary"),
                    ui.input_action_button("stop", "Stop"),
                    class_="pair",
                ),
                class_="ours",
            ),
            ui.h2("Someone else's Monte Carlo"),
            files.drop_zone("theirs", "Drop their results"),
            ui.input_checkbox("shared_draws", "Their rows reused the same draws").add_class(
                "with-file"
            ),
            ui.p(
                "They need errors, or samples beside probabilities or hits. They also need their "
                "pipes' columns, or the ids of the pipes that you drop above.",
                class_="hint",
            ),
        ),
        ui.tags.section(
            ui.div(files.download_buttons(png="PNG", csv="CSV"), class_="toolbar"),
            ui.output_ui("plot"),
            class_="stage result",
        ),
        parts.beside(ui.output_ui("verdict")),
        parts.commands("commands"),
        class_="view",
        id="crosscheck",
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session) -> None:
    """It runs when first shown. After a change it waits for Run, since sampling can be long."""
    own_pipes = reactive.calc(lambda: files.dropped(input, "pipes"))
    theirs = reactive.calc(lambda: files.dropped(input, "theirs"))

    def sampling() -> dict[str, Any]:
        seed = input.seed().strip() or "0"
        if not seed.isdecimal():
            raise affect.InputError(f"the seed is {seed!r}: give a whole number", field="seed")
        return {"rtol": parts.number(input.rtol(), "the relative error", "rtol"), "seed": int(seed)}

    def model() -> str | None:
        parts.chosen(_MODELS, input.model())
        return input.model() or None

    def choices() -> tuple[object, ...]:
        return input.example(), own_pipes(), input.model(), input.rtol(), input.seed()

    with reactive.isolate():
        asked_for = reactive.value[tuple[object, ...] | None](choices())

    @reactive.effect
    @reactive.event(input.run)
    def run() -> None:
        # An unreadable file already has its message on show.
        with suppress(affect.InputError):
            asked_for.set(choices())

    @reactive.effect
    @reactive.event(input.stop)
    def stop() -> None:
        asked_for.set(None)

    def plan() -> Callable[[Progress], affect.CrossCheck] | None:
        if (table := theirs()) is not None:
            return partial(_check_theirs, table, own_pipes(), model(), input.shared_draws())
        parts.chosen(_EXAMPLES, input.example())
        work = partial(_check_ours, own_pipes() or input.example(), model(), sampling())
        return work if asked_for() == choices() else None

    job = Job(plan)

    @parts.result
    def plot() -> TagChild:
        if not job.planned:
            return ui.div(ui.p("Press Run to check these pipes."), class_="waiting")
        if bar := job.progress_bar("Sampling" if theirs() is None else "Checking"):
            return bar
        check = job.result()
        if check.log.refused.all():
            raise affect.InputError(f"every row was refused. The first: {check.log.text[0]}")
        figure = affect.plot_parity(check, title="")
        figure.set_size_inches(_PLOT_IN)
        return parts.plot(figure, check.summary()[0], "png")

    @parts.beside_result
    def verdict() -> TagChild:
        return _verdict(job.result())

    @parts.beside_result
    def commands() -> TagChild:
        upload, table = own_pipes(), theirs()
        if table is None:
            source = [upload.argument] if upload else ["--example", input.example()]
            more = parts.options(model=model(), **sampling())
        else:
            source = [upload.argument] if upload else []
            shared = input.shared_draws()
            more = parts.options(against=table.argument, model=model(), shared_draws=shared)
        return parts.command("crosscheck", *source, *more, "--plot", "parity.png")

    files.offer("png", "parity.png", lambda: files.plot_writer(affect.plot_parity(job.result())))
    files.offer("csv", "crosscheck.csv", lambda: files.table_writer(job.result()))


def _check_ours(
    source: files.Upload | str, model: str | None, sampling: dict[str, Any], progress: Progress
) -> affect.CrossCheck:
    pipes = (
        affect.example_pipes(source)
        if isinstance(source, str)
        else affect.read_pipes(source.open())
    )
    return affect.crosscheck(pipes, model or "affect", **sampling, progress=progress)


def _check_theirs(
    table: files.Upload,
    pipes: files.Upload | None,
    model: str | None,
    shared_draws: bool,
    progress: Progress,
) -> affect.CrossCheck:
    known = None if pipes is None else affect.read_pipes(pipes.open())
    rows = affect.read_monte_carlo(table.open(), known, progress=progress)
    return affect.crosscheck_table(rows, models=model, shared_draws=shared_draws)


def _verdict(check: affect.CrossCheck) -> TagList:
    conclusion, *grounds = check.summary()
    refused = np.flatnonzero(check.log.refused).tolist()
    reasons = [f"{check.pipe.place(at)}: {check.log.text[at]}" for at in refused[:_MOST_LISTED]]
    origin = check.pipe.origin
    return TagList(
        parts.verdict(conclusion, check.verdict),
        ui.div([ui.p(sentence) for sentence in grounds], class_="grounds"),
        parts.notes(islice(check.disagreements(), _MOST_LISTED), "The worst rows"),
        parts.notes(reasons, f"Refused: {len(refused):,} of {check.model.size:,} rows"),
        parts.notes(
            [*check.remarks, *(origin.table.notes if origin else ()), *check.log.summary()]
        ),
    )
