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
from affect.common.errors import InputError
from affect.common.outcomes import OUTCOMES
from affect.common.tabular import Columns
from affect.common.units import FRACTION, parse_quantity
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
        raise InputError(f"--change is {change}: give a share between 0 and 100%, such as 10%")
    chosen = models.load()
    check_plot_models(plot, len(chosen))
    rows = source.read()
    row = plotted_row(rows, plot, plot_row)
    vary = partial(frequency_sensitivity, rows.pipe, change=fraction)
    results = list(in_turn(lambda model, progress: vary(model, progress=progress), chosen))

    tables = [table for result in results for table in _by_input(result)]
    ratios = [_ratios(table) for table in tables]
    # A screen has room for the model's name or for the leaks.
    names = [name for name in ratios[0] if not name.startswith("leak" if chosen[1:] else "model")]
    logs = {result.base.model.name: result.base.log for result in results}
    notes = _notes(results, as_ratios=output.kind == "table")
    output.write(
        rows.join(tables),
        title="Sensitivity",
        notes=[*rows.notes(logs), *notes],
        shown=rows.brief(ratios, names),
    )
    for result in results if output.on_screen and rows.pipe.size == 1 else ():
        if not result.base.log.refused[0]:
            _print_elasticities(result)
    if plot is not None and results[0].base.log.refused[row]:
        say_not_written(plot)
    elif plot is not None:
        from affect.figures.sensitivity import plot_tornado

        save_plot(plot_tornado(results[0], row=row), plot)
    return rows.report(logs, notes=notes)


def _notes(results: Sequence[SensitivityResult], *, as_ratios: bool) -> list[str]:
    """What the changes add to the notes on the pipes themselves."""
    if all(result.base.log.refused.all() for result in results):
        return []
    how = f"Each input in turn is lowered and raised by {100 * results[0].change:g}%."
    how += " The table gives each changed frequency over the unchanged one." * as_ratios
    added = (
        note.explanation
        for result in results
        for note, where in result.log.masks.items()
        if not np.any(result.base.log.masks.get(note, False))
        and np.any(where & ~result.log.refused)
    )
    return [how, *dict.fromkeys(added)]


def _by_input(result: SensitivityResult) -> list[Columns]:
    """A table for each input, with a row for each pipe."""
    table, count = result.result_columns(), len(result.inputs)
    return [{name: column[own::count] for name, column in table.items()} for own in range(count)]


def _ratios(table: Columns) -> Columns:
    """For the screen: each changed frequency over the unchanged one."""
    ratios = {name: table[name] for name in ("model", "input")}
    for outcome in OUTCOMES:
        base = table[f"{outcome}_per_km_yr"]
        for side in ("lowered", "raised"):
            changed = table[f"{outcome}_{side}_per_km_yr"]
            ratios[f"{outcome}_{side}"] = changed / np.where(base > 0, base, np.nan)
    return ratios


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
