"""The My pipes view: a register of pipes, how it was read, and its frequencies."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, ui

import affect
from affect.app import files, forms, parts, reading
from affect.app.jobs import Job, Progress
from affect.app.results_table import Columns, ResultsTable

_EXAMPLE = "hse-584"
_ABOUT_THE_EXAMPLE = "An example: 584 UK gas pipelines, from HSE report RR1036 (Crown copyright)."
_MODELS = {
    name: parts.model_label(name)
    for name, model in affect.MODELS.items()
    if model.incident_rate_per_km_yr is not None
}
_DEFAULT_MODEL = affect.STAGES[-1]


@module.ui
def view() -> Tag:
    """The file and its columns, and beside them the results."""
    buttons = {"workbook": "Workbook", "csv": "CSV", "report": "Report", "file_mapping": "Mapping"}
    return ui.div(
        parts.panel(
            files.drop_zone("file", "Drop a register of pipes").add_class("main"),
            reading.controls("file"),
            files.drop_zone("saved_model", "Drop a saved model", "a .toml file"),
            files.drop_zone("cover", "Drop a cover table", "columns cover_mm and factor"),
        ),
        ui.tags.section(
            ui.div(
                ui.input_select("model", "Model", _MODELS, selected=_DEFAULT_MODEL).add_class(
                    "named-model"
                ),
                ui.output_ui("finding"),
                files.download_buttons(**buttons),
                class_="toolbar",
            ),
            ui.output_ui("table"),
            ui.div(ui.output_ui("notes"), class_="below", tabindex=0),
            class_="stage result",
        ),
        parts.commands("commands"),
        class_="view",
        id="register",
    )


@module.server
def server(input: Inputs, output: Outputs, session: Session) -> None:
    """A saved model and a cover table stay for the next register, until they are removed."""
    zone, model_zone, cover_zone = (
        files.DropZone(input, id) for id in ("file", "saved_model", "cover")
    )

    @reactive.calc
    def register() -> files.Upload:
        path = affect.example_path(_EXAMPLE)
        return zone.upload() or files.Upload(path.name, path.read_bytes())

    read = reading.Reading(input, output, "file", register)

    def model() -> affect.Model:
        own = files.saved_model(model_zone) or forms.chosen(affect.MODELS, input.model())
        if (cover := cover_zone.upload()) is None:
            return own
        source = own.source_of("cover_table")._replace(basis="user", citation=cover.name)
        return own.replace(source, cover_table=affect.read_cover_table(cover.open()))

    def plan() -> Callable[[Progress], affect.FrequencyResult]:
        return partial(_frequencies, register(), read.keywords(), model())

    job = Job(plan)
    account = reactive.calc(lambda: affect.account_of(job.result()))
    rows = ResultsTable(
        input, "rows", lambda: (register().number, read.sheet_key()), lambda: _shown(job.result())
    )

    @parts.beside_result
    def finding() -> TagChild:
        return rows.controls()

    @parts.result
    def table() -> TagChild:
        return job.progress_bar("Computing") or rows.page("Leak, rupture and total are per km·yr.")

    @parts.beside_result
    def notes() -> TagChild:
        found = read.inspection()
        summary = [f"Rows in {found.source}: {found.rows:,}.", account().headline()]
        if found.leftover:
            summary.append(f"Not read: {', '.join(found.leftover)}.")
        if zone.upload() is None:
            summary.insert(0, _ABOUT_THE_EXAMPLE)
        return TagList(ui.p(" ".join(summary)), parts.remarks(account()))

    @parts.beside_result
    def commands() -> TagChild:
        plan()
        source = [register().argument] if zone.upload() else ["--example", _EXAMPLE]
        saved, cover = model_zone.upload(), cover_zone.upload()
        named = None if input.model() == _DEFAULT_MODEL else input.model()
        more = parts.options(
            model=saved.argument if saved else named, cover_table=cover and cover.argument
        )
        return parts.command("run", *source, *read.words(), *more, "-o", "results.xlsx")

    files.offer("workbook", "results.xlsx", account)
    files.offer("csv", "results.csv", account)
    files.offer("report", "report.html", account)


def _frequencies(
    register: files.Upload, keywords: dict[str, Any], model: affect.Model, progress: Progress
) -> affect.FrequencyResult:
    pipes = affect.read_pipes(register.open(), **keywords)
    return affect.failure_frequency(pipes, model, progress=progress)


def _shown(result: affect.FrequencyResult) -> Columns:
    """The columns that are worth the room, by heading."""
    pipe, (heading, names) = result.pipe, result.pipe.row_names()
    columns = {
        heading.capitalize(): names,
        "Diameter mm": pipe.diameter_mm,
        "Wall mm": pipe.wall_mm,
        "Pressure barg": pipe.pressure_barg,
        "Grade": pipe.grade,
        "Yield MPa": pipe.smys_mpa,
        "Location": pipe.location,
        **{name.capitalize(): getattr(result, f"{name}_per_km_yr") for name in parts.OUTCOMES},
        "Status": result.log.status,
        "Notes": result.log.text,
    }
    return {name: np.asarray(values) for name, values in columns.items()}
