"""``affect sensitivity``: how much each input moves each frequency."""

from collections.abc import Sequence
from functools import partial
from typing import Annotated

import numpy as np
import typer

from affect.cli.console import in_turn, print_section, say_not_written
from affect.cli.inputs import PipeInput
from affect.cli.options import ModelOptions
from affect.cli.output import Output, PlotFile, save_plot
from affect.cli.plotted import PlotRow, check_plot_models, plotted_row
from affect.cli.reporting import all_notes, brief, report
from affect.common.errors import range_error
from affect.common.outcomes import OUTCOMES
from affect.common.tabular import Columns
from affect.common.units import FRACTION, parse_quantity
from affect.io.tables import result_table
from affect.studies.sensitivity import SensitivityResult, frequency_sensitivity


def command(
    source: PipeInput,
    models: ModelOptions,
    output: Output,
    change: Annotated[
        str, typer.Option(metavar="FRACTION", help="How far to move each input: 0.1 or 10%.")
    ] = "10%",
    plot: PlotFile = None,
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
    check_plot_models(plot, len(chosen))
    pipe = source.pipes()
    row = plotted_row(pipe, plot, plot_row)
    vary = partial(frequency_sensitivity, pipe, change=fraction)
    results = list(in_turn(lambda model, progress: vary(model, progress=progress), chosen))

    ratios = [table for result in results for table in _ratios(result)]
    # A screen has room for the column of model names or that of leaks, but not both.
    names = [name for name in ratios[0] if not name.startswith("leak" if chosen[1:] else "model")]
    logs = {result.base.model.name: result.base.log for result in results}
    notes = _notes(results, as_ratios=output.kind == "table")
    output.write(
        result_table(results),
        title="Sensitivity",
        notes=[*all_notes(pipe, logs), *notes],
        shown=brief(pipe, ratios, names),
    )
    for result in results if output.on_screen and pipe.size == 1 else ():
        if not result.base.log.refused[0]:
            _print_elasticities(result)
    if plot is not None and results[0].base.log.refused[row]:
        say_not_written(plot)
    elif plot is not None:
        from affect.figures.sensitivity import plot_tornado

        save_plot(plot_tornado(results[0], row=row), plot)
    return report(pipe, logs, notes=notes)


def _notes(results: Sequence[SensitivityResult], *, as_ratios: bool) -> list[str]:
    """What the changes add to the notes on the pipes themselves."""
    if all(result.base.log.refused.all() for result in results):
        return []
    how = f"Each input in turn is lowered and raised by {100 * results[0].change:g}%."
    if as_ratios:
        how += " The table gives each changed frequency over the unchanged one."
    return [how, *dict.fromkeys(note for result in results for note in result.change_notes())]


def _ratios(result: SensitivityResult) -> list[Columns]:
    """For the screen, a table for each input: each changed frequency over the unchanged one."""
    ratios = {
        f"{outcome}_{side}": ratio
        for outcome in OUTCOMES
        for side, ratio in zip(("lowered", "raised"), result.ratios(outcome), strict=True)
    }
    size = result.pipe.size
    return [
        {
            "model": np.full(size, result.base.model.name, object),
            "input": np.full(size, name, object),
        }
        | {heading: ratio[:, position] for heading, ratio in ratios.items()}
        for position, name in enumerate(result.inputs)
    ]


def _print_elasticities(result: SensitivityResult) -> None:
    table = result.result_columns()
    numeric = table["input"] != "location"
    columns = {name: table[f"{name}_elasticity"][numeric].round(2) for name in OUTCOMES}
    heading = f"The % change in each frequency for a 1% rise, in {result.base.model.name}"
    print_section(heading, {"input": table["input"][numeric], **columns})
    leak, rupture, total = (table[f"{name}_per_km_yr"][0] for name in OUTCOMES)
    print_section(
        f"Unchanged, per km yr: leak {leak:.3e}, rupture {rupture:.3e}, total {total:.3e}"
    )
