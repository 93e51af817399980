"""``affect sensitivity``: how much each input moves each frequency."""

import sys
from typing import Annotated

import numpy as np
import typer

from affect.cli.console import progress_bar
from affect.cli.inputs import PipeInput
from affect.cli.options import ModelOptions
from affect.cli.output import Output, PlotFile, save_plot
from affect.cli.plotted import PlotRow, plotted_row
from affect.errors import InputError
from affect.io.units import FRACTION, parse_quantity
from affect.io.writing import as_rows, stream_table
from affect.studies.sensitivity import OUTCOMES, SensitivityResult, frequency_sensitivity
from affect.tabular import Columns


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
    """Lower and raise each input in turn, and see how each frequency moves."""
    fraction = parse_quantity(change, FRACTION, name="--change")
    if not 0 < fraction < 1:
        raise InputError(f"--change is {change}: give a share between 0 and 100%, such as 10%")
    model, rows = models.load_one(), source.read()
    row = plotted_row(rows, plot, plot_row)
    with progress_bar("Computing") as progress:
        result = frequency_sensitivity(rows.pipe, model, change=fraction, progress=progress)

    table = result.result_columns()
    ratios = _ratios(table)
    brief = rows.brief(_by_input(result, ratios), list(ratios))
    notes = [f"Each input in turn is {100 * fraction:g}% lower (low) or higher (high)."]
    if output.kind == "table":
        notes.append("The table gives each changed frequency over the unchanged one.")
    notes += [
        note.explanation
        for note, where in result.log.masks.items()
        if note not in result.base.log.masks and np.any(where & ~result.log.refused)
    ]
    output.write(
        rows.join(_by_input(result, table)),
        title="Sensitivity",
        notes=[*rows.notes(result.base.log), *notes],
        shown=brief,
    )
    if output.on_screen and rows.pipe.size == 1 and not result.base.log.refused[0]:
        _print_elasticities(table)
    status = rows.report(result.base.log, notes=notes)
    if plot is not None and not result.base.log.refused[row]:
        from affect.figures.design import plot_tornado

        save_plot(plot_tornado(result, row=row), plot)
    return status


def _by_input(result: SensitivityResult, table: Columns) -> list[Columns]:
    count = len(result.inputs)
    return [{name: column[own::count] for name, column in table.items()} for own in range(count)]


def _ratios(table: Columns) -> Columns:
    """For the screen: each changed frequency over the unchanged one."""
    ratios = {"input": table["input"]}
    for outcome in OUTCOMES:
        base = table[f"{outcome}_per_km_yr"]
        for side in ("low", "high"):
            changed = table[f"{outcome}_{side}_per_km_yr"]
            ratios[f"{outcome}_{side}"] = changed / np.where(base > 0, base, np.nan)
    return ratios


def _print_elasticities(table: Columns) -> None:
    numeric = table["input"] != "location"
    columns = {name: table[f"{name}_elasticity"][numeric].round(2) for name in OUTCOMES}
    print("\nElasticity: the % change in the frequency for a 1% rise in the input\n")
    stream_table(as_rows({"input": table["input"][numeric], **columns}), sys.stdout, "table")
    leak, rupture, total = (table[f"{name}_per_km_yr"][0] for name in OUTCOMES)
    print(f"\nUnchanged, per km yr: leak {leak:.3e}, rupture {rupture:.3e}, total {total:.3e}")
    sys.stdout.flush()
