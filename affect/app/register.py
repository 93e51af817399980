"""The My pipes view: a register of pipes, how it was read, and its frequencies."""

import secrets
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from htmltools import Tag, TagChild, TagList
from shiny import Inputs, Outputs, Session, module, reactive, ui

import affect
from affect.app import files, parts
from affect.app.jobs import Job, Progress
from affect.app.mapping_form import FIELDS, as_mapping, field_lists, how_read
from affect.app.results_table import Position, results_page, shown_columns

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
    return ui.div(
        parts.panel(
            files.drop_zone("file", "Drop a register of pipes"),
            ui.output_ui("form"),
            ui.tags.details(
                ui.tags.summary("Sheet, decimal mark and encoding"),
                ui.div(
                    parts.text_box("sheet", "Sheet", "sheet", placeholder="auto"),
                    ui.input_select(
                        "decimal", "Decimal mark", {"": "auto", "point": "point", "comma": "comma"}
                    ),
                    parts.text_box("encoding", "Encoding", "encoding", placeholder="auto"),
                    class_="pair",
                ),
            ),
        ),
        ui.tags.section(
            ui.div(
                ui.input_select("model", "Model", _MODELS, selected=_DEFAULT_MODEL),
                ui.span("Leak, rupture and total are per km·yr.", class_="hint"),
                files.download_buttons(workbook="Workbook", report="Report", mapping="Mapping"),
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
    """The file is inspected as it comes, and again with the corrections if there are any."""
    upload = reactive.calc(lambda: files.dropped(input, "file"))

    @reactive.calc
    def register() -> files.Upload:
        path = affect.example_path(_EXAMPLE)
        return upload() or files.Upload(path.name, path.read_bytes())

    def reading() -> dict[str, Any]:
        return {name: input[name]().strip() or None for name in ("sheet", "decimal", "encoding")}

    @reactive.calc
    def as_it_comes() -> affect.Inspection:
        return affect.inspect_table(register().open(), **reading())

    @reactive.calc
    def file_token() -> str:
        register()
        return secrets.token_hex(8)

    def form_token() -> str:
        """Corrections last while the file and its headers do, whatever else changes."""
        return f"{file_token()}{hash(as_it_comes().headers)}"

    @reactive.calc
    def corrections() -> affect.ColumnMapping:
        chosen = parts.form_values(input, "corrections", form_token())
        return as_mapping(chosen, as_it_comes().headers)

    @reactive.calc
    def inspection() -> affect.Inspection:
        if not corrections().fields:
            return as_it_comes()
        return affect.inspect_table(register().open(), mapping=corrections(), **reading())

    def plan() -> Callable[[Progress], affect.FrequencyResult]:
        if problems := inspection().problems:
            lines = ["Settle this with the lists on the left:", *(f"• {text}" for text in problems)]
            raise affect.InputError(
                "\n".join(lines), kind=problems[0].kind, field=problems[0].field
            )
        model = parts.chosen(affect.MODELS, input.model())
        return partial(_frequencies, register(), {"mapping": corrections(), **reading()}, model)

    job = Job(plan)
    columns = reactive.calc(lambda: shown_columns(job.result()))

    @parts.beside_result
    def form() -> TagChild:
        token = form_token()
        with reactive.isolate():
            chosen = parts.form_values(input, "corrections", token)
        return parts.form("corrections", token, field_lists(as_it_comes(), chosen))

    def show_how_read(name: str) -> None:
        @output(id=f"read_{name}")
        @parts.beside_result
        def _() -> TagChild:
            return how_read(inspection()[name], corrections().values.get(name, {}))

    for name in FIELDS:
        show_how_read(name)

    @parts.result
    def table() -> TagChild:
        at = Position(**input.position()) if "position" in input else Position()
        return job.progress_bar("Computing") or results_page("position", columns(), at)

    @parts.beside_result
    def notes() -> TagChild:
        found, result = inspection(), job.result()
        refused = np.count_nonzero(result.log.refused)
        summary = [f"{found.source} has {found.rows:,} rows."]
        if refused:
            summary.append(f"Refused: {refused:,}. Sort by Status to see why.")
        if found.leftover:
            summary.append(f"Not read: {', '.join(found.leftover)}.")
        if upload() is None:
            summary.insert(0, _ABOUT_THE_EXAMPLE)
        return TagList(ui.p(" ".join(summary)), parts.notes([*_notes(result), parts.LIMITS]))

    @parts.beside_result
    def commands() -> TagChild:
        plan()
        source = [register().argument] if upload() else ["--example", _EXAMPLE]
        more = parts.options(
            mapping="mapping.toml" if corrections().fields else None,
            model=None if input.model() == _DEFAULT_MODEL else input.model(),
            **reading(),
        )
        return parts.command("run", *source, *more, "-o", "results.xlsx")

    files.offer(
        "workbook", "results.xlsx", lambda: files.table_writer(job.result(), _notes(job.result()))
    )
    files.offer("report", "report.html", lambda: partial(affect.write_report, job.result()))
    files.offer("mapping", "mapping.toml", lambda: files.text_writer(inspection().to_toml()))


def _frequencies(
    register: files.Upload, reading: dict[str, Any], model: affect.Model, progress: Progress
) -> affect.FrequencyResult:
    pipes = affect.read_pipes(register.open(), **reading)
    return affect.failure_frequency(pipes, model, progress=progress)


def _notes(result: affect.FrequencyResult) -> list[str]:
    origin = result.pipe.origin
    return [*(origin.table.notes if origin else ()), *result.log.summary()]
