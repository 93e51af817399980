"""``affect explain``: one pipe's calculation, step by step."""

from dataclasses import dataclass
from typing import Annotated

import numpy as np
import typer

from affect.cli.console import say
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MODEL_PANEL, MethodOptions, ModelOptions, only_model
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.cli.plotted import chosen_row
from affect.cli.reporting import all_notes, report
from affect.common.errors import InputError, missing_error
from affect.common.rounding import printable
from affect.io.tables import input_table, result_table
from affect.io.writing.atomic import atomic_write
from affect.studies.explain import explain


@dataclass(frozen=True, kw_only=True)
class OneModel(ModelOptions):
    """A sheet is of one model, so its help offers no groups of them."""

    model: Annotated[
        list[str] | None,
        option(
            MODEL_PANEL, "NAME", "A name from 'affect models', or a TOML file.", "--model", "-m"
        ),
    ] = None


def command(
    source: PipeInput,
    models: OneModel,
    method: MethodOptions,
    output: Output,
    row: Annotated[
        str | None,
        typer.Option(
            metavar="ID", help="Which pipe of a file: its id, or its line if the file has no ids."
        ),
    ] = None,
    plot: PlotFile = None,
    draws: Annotated[
        int,
        typer.Option(
            metavar="N",
            min=0,
            help="Lay this many random hits of each kind over the picture.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = 0,
) -> int:
    """Every step from one pipe to its frequency, and a picture of the damage that fails it.

    An .html file is a printable sheet, with the picture. The other formats have one step a row.
    A thesis example is taken at its thinnest wall.

    `affect explain --example 1 --wall 15 -o sheet.html`
    """
    if draws and plot is None and output.kind != "html":
        raise missing_error("--draws are laid over the picture: add --plot FILE", "plot")
    model = only_model(models.load())
    pipes = source.pipes(one_wall=True)
    position = chosen_row(pipes, row, what="sheet", field="row")
    pipe = pipes[position : position + 1]
    try:
        explanation = explain(pipe, model, **method.keywords())
    except InputError as error:
        raise (error if pipe.origin is None else error.at(pipe.place(0))) from None
    log = explanation.result.log.rearranged(np.ravel)

    if plot is not None:
        from affect.figures.explanation import plot_explanation

        save_plot(plot_explanation(explanation, draws=draws, seed=method.seed), plot)
    if output.kind not in ("table", "html"):
        notes = [*all_notes(pipe, log), *method.notes()]
        output.write(result_table(explanation), notes=notes)
    elif output.path is None:
        print(printable(repr(explanation)), flush=True)
    elif output.kind == "html":
        from affect.report.explanation import write_explanation

        write_explanation(
            explanation, output.path, notes=method.notes(), draws=draws, seed=method.seed
        )
        say(f"Wrote {output.path}")
    else:
        with atomic_write(output.path, inputs=input_table(pipe).files) as file:
            file.write(f"{printable(repr(explanation))}\n".encode())
        say(f"Wrote {output.path}")
    return report(pipe, log, notes=method.notes())
