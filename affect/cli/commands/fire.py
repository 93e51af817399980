"""``affect fire``: the outflow, fireball and jet fire of a pipe, and how far they do harm."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated

from affect.cli.console import progress_bar, say_not_written
from affect.cli.groups import option
from affect.cli.inputs import PIPE_PANEL, PipeInput
from affect.cli.options import MODEL_PANEL
from affect.cli.output import Output, PlottedOutput, output_option
from affect.cli.plotted import PlotRow, plotted_row
from affect.consequences.fire import pipeline_fire
from affect.consequences.fire.settings import as_fire_settings

_file = partial(output_option, "FILE", writable=True)


@dataclass(frozen=True, kw_only=True)
class FireOutput(PlottedOutput):
    """The usual outputs, and the tables that have all four hole sizes."""

    plot_row: PlotRow = None
    holes: Annotated[Path | None, _file("Write the same figures for each hole size.")] = None
    flow: Annotated[Path | None, _file("Write flow against time.")] = None
    flux: Annotated[Path | None, _file("Write heat flux against distance.")] = None
    harm_tables: Annotated[
        Path | None, _file("Write harm against distance, for --harm in zones or route.")
    ] = None


def command(
    source: PipeInput,
    output: FireOutput,
    fluid: Annotated[
        str | None,
        option(
            PIPE_PANEL,
            "NAME",
            "natural-gas; or, as experiments, hydrogen, ethylene, ethane, propylene or propane.",
        ),
    ] = None,
    settings: Annotated[
        Path | None, option(MODEL_PANEL, "FILE", "Like 'affect examples fire-settings'.")
    ] = None,
) -> int:
    """The outflow, fireball and jet fire after a rupture, and how far they do harm.

    The distances are the furthest at which someone outdoors gets a dangerous dose, and at which a
    house catches fire. The method is MISHAP's, but most constants are recalled: this is not MISHAP.

    `affect fire --diameter 610 --wall 9.5 --pressure 70 --grade X60`
    """
    paths = [output.holes, output.flow, output.flux, output.harm_tables]
    for path in paths:
        Output(path=path)  # An unknown format is refused before the work.
    chosen, pipe = as_fire_settings(settings), source.pipes(hse=True)
    row = plotted_row(pipe, output.plot, output.plot_row)
    output.check_size(pipe.size)
    with progress_bar("Computing") as progress:
        result = pipeline_fire(pipe, default_fluid=fluid, settings=chosen, progress=progress)
    tables = [result.holes, result.flow, result.flux, result.harm]
    for path, tabulate in zip(paths, tables, strict=True):
        if result.log.refused.all():
            say_not_written(path)
        elif path is not None:
            table = tabulate(named=True)
            output.write_beside(result, path, table.columns, table.title)
    as_text_file = output.kind == "table" and not output.on_screen
    return output.present(result, row=row if output.plot else None, with_basis=as_text_file)
