"""``affect explain``: one pipe's calculation, step by step."""

from dataclasses import dataclass
from functools import partial
from typing import Annotated, Any

import typer

from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MODEL_PANEL, MethodOptions, ModelOptions, only_model
from affect.cli.output import PlottedOutput, output_option
from affect.cli.plotted import chosen_row
from affect.common.errors import InputError, missing_error
from affect.common.units import LENGTH_MM, parse_quantity
from affect.studies.explain import explain

_gouge_option = partial(option, "A gouge to work through")


@dataclass(frozen=True, kw_only=True)
class OneModel(ModelOptions):
    """A sheet is of one model, so its help offers no groups of them."""

    model: Annotated[
        list[str] | None,
        option(
            MODEL_PANEL,
            "NAME",
            "A name from 'affect models', a TOML file, or a Python FILE.py to run.",
            "--model",
            "-m",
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
    gouge_length: Annotated[str | None, _gouge_option("MM", "Its full axial length.")] = None,
    gouge_depth: Annotated[str | None, _gouge_option("MM", "Its depth.")] = None,
    dent_depth: Annotated[
        str | None, _gouge_option("MM", "The depth of its dent, with no pressure.")
    ] = None,
    dent_force: Annotated[float | None, _gouge_option("KN", "Or the force of that dent.")] = None,
) -> int:
    """Every step from one pipe to its frequency, and a picture of the damage that fails it.

    An .html file is a printable sheet, with the picture. The other formats have one step a row.
    A thesis example is taken at its thinnest wall.

    `affect explain --example 1 --wall 15 -o sheet.html`
    """
    if draws and output.plot is None and output.kind != "html":
        raise missing_error("--draws are laid over the picture: add --plot FILE", "plot")
    typed = {"gouge-length": gouge_length, "gouge-depth": gouge_depth, "dent-depth": dent_depth}
    length_mm, depth_mm, dent_mm = (
        None if text is None else parse_quantity(text, LENGTH_MM, name=f"--{flag}")
        for flag, text in typed.items()
    )
    sizes: dict[str, Any] = {"length_mm": length_mm, "depth_mm": depth_mm, "dent_mm": dent_mm}
    model = only_model(models.load())
    pipes = source.pipes(one_wall=True)
    position = chosen_row(pipes, row, what="sheet", field="row")
    pipe = pipes[position : position + 1]
    try:
        explanation = explain(pipe, model, force_kn=dent_force, **sizes | method.keywords())
    except InputError as error:
        raise (error if pipe.origin is None else error.at(pipe.place(0))) from None
    return output.present(explanation, draws=draws, seed=method.seed)
