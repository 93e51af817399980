"""``affect compare``: models side by side, and what each stage changed."""

from functools import partial
from typing import Annotated, Literal

import numpy as np
import typer

from affect.cli.commands.compare_attribution import attribute
from affect.cli.commands.comparison_text import rounded_table, show
from affect.cli.console import progress_bar, say_not_written
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.cli.reporting import all_notes, brief, report
from affect.cli.sweeps import SweepOptions, thesis_number
from affect.common.errors import conflict_error
from affect.common.outcomes import OUTCOMES
from affect.io.tables import result_table
from affect.studies.compare import Comparison, compare
from affect.studies.compare.models import get_any_models

_output_option = partial(option, OUTPUT_PANEL)


def command(
    source: PipeInput,
    sweeping: SweepOptions,
    models: ModelOptions,
    method: MethodOptions,
    output: Output,
    plot: PlotFile = None,
    outcome: Annotated[
        Literal["leak", "rupture", "total"] | None,
        typer.Option(
            metavar="NAME",
            help="leak, rupture or total: the one to show in the rounded table and the plot.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None,
    per_incident: Annotated[
        bool, _output_option(None, "Show probabilities per damage incident.", "--per-incident")
    ] = False,
    changes: Annotated[
        bool,
        _output_option(None, "Give only what each stage changed, and its effect.", "--changes"),
    ] = False,
    attribution: Annotated[
        bool,
        _output_option(
            None, "Give the factor due to each change between two models.", "--attribution"
        ),
    ] = False,
    bands: Annotated[
        bool, _output_option(None, "Add uncertainty bands to models with sample sizes.", "--bands")
    ] = False,
    level: Annotated[
        float | None,
        _output_option("FRACTION", "The bands' level: by default 0.9, or 90%."),
    ] = None,
) -> int:
    """Models side by side, with what each changed from the one it grew from.

    By default, the six stages over the walls of the thesis's first example. FILE may be HSE's own
    input file, and `--model` also takes mcpipin and pipinv3.

    `affect compare --example 4 --sweep design-factor --plot stages.png`
    """
    if level is not None and not bands:
        raise conflict_error("--level is for bands: add --bands", "level")
    if bands and changes and plot is None:
        raise conflict_error("--changes shows no bands: leave one out, or add --plot FILE", "bands")
    others = {"changes": changes, "bands": bands, "per_incident": per_incident}
    if attribution and (other := next((name for name, on in others.items() if on), None)):
        raise conflict_error(
            f"--attribution does not go with --{other.replace('_', '-')}: leave one out", other
        )
    chosen, adjustments = get_any_models(models.model or "stages"), models.adjustments()
    pipe, sweep = sweeping.read(source)
    if not changes:
        output.check_size(pipe.size * (sweep.values.size if sweep else 1) * len(chosen))
    with progress_bar("Computing") as progress:
        comparison = compare(
            pipe,
            chosen,
            sweep=sweep,
            design_factor=sweeping.design_factor,
            bands=bands,
            level=0.9 if level is None else level,
            progress=progress,
            **adjustments,
            **method.keywords(),
        )
    if attribution:
        title = _title(source, comparison)
        return attribute(
            comparison, output, title=title, plot=plot, outcome=outcome, rtol=method.rtol
        )
    points = comparison.pipe
    logs = {name: log.rearranged(np.ravel) for name, log in comparison.logs.items()}
    remarks = [*comparison.remarks, *method.notes(), *comparison.hints(per_incident=per_incident)]
    if all(log.refused.all() for log in logs.values()):
        if changes:
            say_not_written(output.path)
        else:
            statuses = brief(points, comparison.added_columns(), ["model", "status"])
            output.write(result_table(comparison), notes=all_notes(points, logs), shown=statuses)
        say_not_written(plot)
        return report(points, logs, place=comparison.place)

    title, view = _title(source, comparison), per_incident or None
    notes = [*all_notes(points, logs), *remarks]
    # Save the plot before printing, so that piping the table to head does not lose it.
    if plot is not None:
        from affect.figures.comparison import plot_comparison

        save_plot(
            plot_comparison(comparison, outcome or OUTCOMES, per_incident=view, title=title), plot
        )
    if output.on_screen:
        show(comparison, output, title, None if changes else outcome or "total", view)
    elif changes:
        output.write(comparison.changes, title=title, notes=notes)
    else:
        shown = (
            rounded_table(comparison, outcome or "total", view) if output.kind == "table" else None
        )
        notes += [
            " ".join(repr(change).replace("\n", ":", 1).split()) for change in comparison.changes
        ]
        output.write(result_table(comparison), title=title, notes=notes, shown=shown)
    return report(points, logs, notes=remarks, place=comparison.place)


def _title(source: PipeInput, comparison: Comparison) -> str:
    if (number := thesis_number(source)) is None:
        return comparison.conditions
    return f"Example {number}{', altered' * bool(source.options.values())}: {comparison.conditions}"
