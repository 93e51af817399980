"""The Cross-check view: quadrature against Monte Carlo, ours or someone else's."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np
from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, ui

import affect
from affect.app import files, forms, parts, reading
from affect.app.jobs import Job, Progress, StoppableThreads
from affect.app.results_table import Columns, ResultsTable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_EXAMPLES = {number: f"Thesis example {number}, at nine walls" for number in "123456"}
_EXAMPLES["hse-584"] = "HSE's 584 UK gas pipelines"
_TELLING = "telling-pipes"
_EXAMPLES[_TELLING] = f"{_TELLING}: twelve that tell slips apart"
_MODELS = {"stages": "All six stages"} | forms.named(*affect.MODELS)
_PLOT_IN = (7.6, 6.4)

Work = Callable[[Progress], affect.CrossCheck]


@module.ui
def view() -> Tag:
    """What to check, the parity plot or the whole table, and the verdict."""
    ours = forms.form(
        "sampling",
        forms.labelled("Model", forms.select("model", {"": "AFFECT"} | _MODELS, {})).add_class(
            "named-model"
        ),
        ui.div(
            forms.labelled("Relative error", forms.box("rtol", {}, placeholder="auto")),
            forms.labelled("Seed", forms.box("seed", {}, placeholder="0")),
            class_="pair",
        ),
        ui.div(
            ui.input_action_button("run", "Run", class_="btn-primary"),
            ui.input_action_button("stop", "Stop"),
            class_="pair",
        ),
        class_="ours",
    )
    results = ui.navset_underline(
        ui.nav_panel("Plot", ui.div(ui.output_ui("plot"), class_="result")),
        ui.nav_panel(
            "Table",
            ui.div(
                ui.div(ui.output_ui("finding"), class_="toolbar"),
                ui.output_ui("table"),
                class_="result",
            ),
        ),
        ui.nav_spacer(),
        ui.nav_control(files.download_buttons(png="PNG", csv="CSV", report="Report")),
    )
    return ui.div(
        parts.panel(
            ui.input_select("example", "Pipes", _EXAMPLES).add_class("ours bundled"),
            files.drop_zone("pipes", "Drop your own pipes"),
            ours,
            ui.h2("Someone else's Monte Carlo"),
            files.drop_zone("theirs", "Drop their results").add_class("main"),
            ui.output_ui("about_theirs"),
            ui.p(
                "They need errors, or samples beside probabilities or hits. They also need their "
                "pipes' columns, or the ids of the pipes that you drop above.",
                class_="hint",
            ),
            files.drop_zone("saved_model", "Drop a saved model", "a .toml file"),
            _how_read("theirs", "How their results are read"),
            _how_read("pipes", "How your pipes are read"),
        ),
        ui.tags.section(results, class_="stage"),
        parts.beside(ui.output_ui("verdict"), files.download_buttons(telling=_TELLING)),
        parts.commands("commands"),
        class_="view",
        id="crosscheck",
    )


def _how_read(id: str, title: str) -> Tag:
    mapping = files.download_buttons(**{f"{id}_mapping": "Mapping"})
    summary = ui.tags.summary(title)
    return ui.tags.details(
        summary, reading.controls(id), mapping, class_=f"with-file {id}", open=True
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session) -> None:
    """It runs when first shown. After a change it waits for Run, since sampling can be long.

    A model from the list belongs to our run or to their file. A saved one stays until removed.
    """
    own_pipes, theirs = (files.DropZone(input, id).upload for id in ("pipes", "theirs"))
    model_zone = files.DropZone(input, "saved_model")
    read_pipes = reading.Reading(input, output, "pipes", own_pipes)
    read_theirs = reading.Reading(input, output, "theirs", theirs, "monte-carlo")
    of_ours = forms.Form(input, "sampling")
    of_theirs = forms.Form(input, "of_theirs", lambda: read_theirs.file.number)

    def sampling() -> dict[str, Any]:
        seed = of_ours().get("seed") or "0"
        if not seed.isdecimal():
            raise affect.InputError(f"the seed is {seed!r}: give a whole number", field="seed")
        rtol = forms.number(of_ours().get("rtol", ""), "the relative error", "rtol")
        if rtol is not None and not 0 < rtol < 1:
            raise affect.InputError("the relative error must be between 0 and 1", field="rtol")
        return {"rtol": rtol, "seed": int(seed)}

    last_named = ""

    def model_name() -> str | None:
        nonlocal last_named
        if name := (of_theirs if theirs() else of_ours)().get("model"):
            forms.chosen(_MODELS, name)
        last_named = last_named if name is None else name
        return name or None

    def model() -> affect.Model | str | None:
        return files.saved_model(model_zone) or model_name()

    def pipes() -> Callable[[], affect.Pipe]:
        if upload := own_pipes():
            return partial(affect.read_pipes, upload.open(), **read_pipes.keywords())
        forms.chosen(_EXAMPLES, input.example())
        return partial(affect.example_pipes, input.example())

    def choices() -> tuple[object, ...]:
        """All that our own run rests on."""
        source = (own_pipes(), read_pipes.keywords()) if own_pipes() else input.example()
        return source, model_zone.upload(), model_name(), sampling()

    with reactive.isolate():
        asked_for = reactive.value((0, choices()))

    @reactive.effect
    @reactive.event(input.run)
    def run() -> None:
        # A mistake already has its message on show.
        with suppress(affect.InputError):
            asked_for.set((input.run(), choices()))

    def plan() -> Work | None:
        if (table := theirs()) is not None:
            known, keywords = pipes() if own_pipes() else None, read_theirs.keywords()
            shared_draws = bool(of_theirs().get("shared_draws"))
            return partial(_check_theirs, table, keywords, known, model(), shared_draws)
        work = partial(_check_ours, pipes(), model() or "affect", sampling())
        return work if asked_for()[1] == choices() else None

    job = Job(plan)
    reactive.effect(reactive.event(input.stop)(lambda: job.stop()))
    account = reactive.calc(lambda: affect.account_of(job.result()))
    rows = ResultsTable(
        input, "rows", lambda: account().record()["inputs"], lambda: _whole(account())
    )

    def waiting() -> Tag | None:
        if not job.planned or job.stopped:
            said = "Stopped. " if job.stopped else ""
            return ui.div(ui.p(f"{said}Press Run to check these pipes."), class_="waiting")
        return job.progress_bar("Sampling" if theirs() is None else "Checking")

    @parts.beside_result
    def about_theirs() -> TagChild:
        held, models = of_theirs.so_far(), {"": "As the file says, or AFFECT"} | _MODELS
        return of_theirs.around(
            forms.labelled("Model", forms.select("model", models, held)).add_class("named-model"),
            forms.tick("shared_draws", "Their rows reused the same draws", held),
        )

    def parity() -> "Figure":
        figure = parts.drawn(affect.account_of(account(), title=""))
        figure.set_size_inches(_PLOT_IN)
        return figure

    @parts.result
    def plot() -> TagChild:
        if notice := waiting():
            return notice
        if not account().computed():
            first = account().refusals(1)[0][0]
            raise affect.InputError(f"every row was refused. The first: {first}")
        return parts.plot(parity, account().headline(), "png")

    @parts.beside_result
    def finding() -> TagChild:
        return rows.controls()

    @parts.result
    def table() -> TagChild:
        return waiting() or rows.page()

    @parts.beside_result
    def verdict() -> TagChild:
        dropped = f"Your earlier choice of model, {last_named}, was not kept: choose it again."
        return TagList(
            parts.headline(account()),
            ui.p(dropped, class_="warning") if not model() and last_named else None,
            ui.p(f"Ours is {', '.join(account().result.models) or 'no model'}.", class_="hint"),
            parts.sections(account()),
            parts.remarks(account()),
        )

    def reading_words() -> list[str]:
        """A command has one set of options for reading, which two files must share."""
        if not (own_pipes() and theirs()):
            return (read_theirs if theirs() else read_pipes).words()
        marks = read_pipes.options() | {"sheet": None}
        if read_theirs.options() != marks:
            raise affect.InputError("a command cannot read the two files in these different ways")
        return [*read_pipes.words(), *read_theirs.column_words()]

    @parts.result
    def commands() -> TagChild:
        try:
            plan()
        except affect.InputError:
            return None
        upload, table, saved = own_pipes(), theirs(), model_zone.upload()
        words = [upload.argument] if upload else [] if table else ["--example", input.example()]
        words += parts.options(against=table and table.argument)
        words += reading_words() if upload or table else []
        words += parts.options(model=saved.argument if saved else model_name())
        more = {"shared_draws": bool(of_theirs().get("shared_draws"))} if table else sampling()
        return parts.command("crosscheck", *words, *parts.options(**more), "--plot", "parity.png")

    files.offer("png", "parity.png", account)
    files.offer("csv", "crosscheck.csv", account)
    files.offer("report", "crosscheck.html", account)
    files.offer("telling", f"{_TELLING}.csv", lambda: affect.example_path(_TELLING).read_text())


def _check_ours(
    pipes: Callable[[], affect.Pipe],
    model: affect.Model | str,
    sampling: dict[str, Any],
    progress: Progress,
) -> affect.CrossCheck:
    with StoppableThreads(progress) as executor:
        return affect.crosscheck(pipes(), model, **sampling, executor=executor, progress=progress)


def _check_theirs(
    table: files.Upload,
    keywords: dict[str, Any],
    pipes: Callable[[], affect.Pipe] | None,
    model: affect.Model | str | None,
    shared_draws: bool,
    progress: Progress,
) -> affect.CrossCheck:
    if pipes is not None:
        # The pipes' own file has its own values for blanks.
        keywords = {name: value for name, value in keywords.items() if name != "fill"}
    rows = affect.read_monte_carlo(table.open(), pipes and pipes(), **keywords, progress=progress)
    return affect.crosscheck_table(rows, models=model, shared_draws=shared_draws, progress=progress)


def _whole(account: affect.Account[affect.CrossCheck]) -> Columns:
    """Every column of the table that the command writes, with the verdict and z-scores first."""
    columns = {name: np.asarray(cells) for name, cells in account.table().columns().items()}
    last = {"Status": columns.pop("status"), "Notes": columns.pop("notes")}
    names = [next(iter(columns)), "verdict", *(n for n in columns if "z" in n.split("_")), *columns]
    return {name.replace("_", " "): columns[name] for name in names} | last
