"""``affect explain``: one pipe's calculation, step by step."""

from dataclasses import dataclass
from typing import Annotated

import typer

from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MODEL_PANEL, MethodOptions, ModelOptions, only_model
from affect.cli.output import PlottedOutput, output_option
from affect.cli.plotted import chosen_row
from affect.common.errors import InputError, missing_error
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
    output: PlottedOutput,
    row: Annotated[
        str | None,
        typer.Option(
            metavar="ID", help="Which pipe of a file: its id, or its line if the file has no ids."
        ),
    ] = None,
    draws: Annotated[
        int, output_option("N", "Lay this many random hits of each kind over the picture.", min=0)
    ] = 0,
) -> int:
    """Every step from one pipe to its frequency, and a picture of the damage that fails it.

    An .html file is a printable sheet, with the picture. The other formats have one step a row.
    A thesis example is taken at its thinnest wall.

    `affect explain --example 1 --wall 15 -o sheet.html`
    """
    if draws and output.plot is None and output.kind != "html":
        raise missing_error("--draws are laid over the picture: add --plot FILE", "plot")
    model = only_model(models.load())
    pipes = source.pipes(one_wall=True)
    position = chosen_row(pipes, row, what="sheet", field="row")
    pipe = pipes[position : position + 1]
    try:
        explanation = explain(pipe, model, **method.keywords())
    except InputError as error:
        raise (error if pipe.origin is None else error.at(pipe.place(0))) from None
    return output.present(explanation, draws=draws, seed=method.seed)
