"""``affect sensitivity``: how much each input moves each frequency."""

from functools import partial
from typing import Annotated

import typer

from affect.cli.console import in_turn
from affect.cli.inputs import PipeInput
from affect.cli.options import ModelOptions
from affect.cli.output import PlottedOutput
from affect.cli.plotted import PlotRow, check_plot_models, plotted_row
from affect.common.errors import range_error
from affect.common.units import FRACTION, parse_quantity
from affect.studies.sensitivity import frequency_sensitivity


def command(
    source: PipeInput,
    models: ModelOptions,
    output: PlottedOutput,
    change: Annotated[
        str, typer.Option(metavar="FRACTION", help="How far to move each input: 0.1 or 10%.")
    ] = "10%",
    plot_row: PlotRow = None,
) -> int:
    """Lower and raise each input in turn, and see how each frequency moves.

    `affect sensitivity --example 1 --wall 15 --plot tornado.png`
    """
    fraction = parse_quantity(change, FRACTION, name="--change")
    if not 0 < fraction < 1:
        raise range_error(
            f"--change is {change}: give a share between 0 and 100%, such as 10%", "change"
        )
    chosen = models.load()
    check_plot_models(output.plot, len(chosen))
    pipe = source.pipes()
    row = plotted_row(pipe, output.plot, plot_row) if output.plot or plot_row else None
    vary = partial(frequency_sensitivity, pipe, change=fraction)
    results = list(in_turn(lambda model, progress: vary(model, progress=progress), chosen))
    return output.present(results, row=row)
