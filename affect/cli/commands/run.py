"""``affect run``: frequencies for every pipe and model."""

from typing import Annotated

import typer

from affect.cli.console import progress_bar, say, say_not_written
from affect.cli.inputs import PipeInput
from affect.cli.options import MethodOptions, ModelOptions
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.cli.reporting import all_notes, brief, report
from affect.common.errors import InputError, conflict_error
from affect.common.outcomes import OUTCOMES
from affect.common.rows import Rows
from affect.common.units import LENGTH_MM, parse_quantity
from affect.frequency.case import PARTS
from affect.frequency.hole_sizes import HOLE_SIZES_MM, checked_hole_sizes, is_band
from affect.io.tables import beside_input, input_table
from affect.models import Model
from affect.pipe import Pipe

Details = Annotated[
    bool,
    typer.Option(
        "--details",
        help="Add the gouge and dent parts, the critical length and the rate.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]
HoleSizes = Annotated[
    str | None,
    typer.Option(
        metavar="[MM,...]",
        help="Split the leaks at these hole diameters, by default 25.4,76.2,152.4.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]
LimitStates = Annotated[
    bool,
    typer.Option(
        "--limit-states",
        help="In a report, say how far other equations of failure move the frequencies.",
        rich_help_panel=OUTPUT_PANEL,
    ),
]
Title = Annotated[
    str | None,
    typer.Option(
        metavar="TEXT", help="The title of a report or plot.", rich_help_panel=OUTPUT_PANEL
    ),
]

_DETAILS = (*(f"{p}_per_km_yr" for p in PARTS), "critical_length_mm", "incident_rate_per_km_yr")


def command(
    source: PipeInput,
    models: ModelOptions,
    method: MethodOptions,
    output: Output,
    details: Details = False,
    hole_sizes: HoleSizes = None,
    limit_states: LimitStates = False,
    plot: PlotFile = None,
    title: Title = None,
) -> int:
    """Leak and rupture frequencies of one pipe, or of every row of a file.

    The model is split-distributions (AFFECT) unless you choose another. An .html output is a
    full report.

    `affect run pipes.xlsx --model stages -o results.xlsx`

    `affect run --diameter 24in --wall 12.7 --pressure 70 --grade X52`
    """
    if title is not None and plot is None and output.kind != "html":
        raise InputError("--title is for a report or a plot: add -o FILE.html or --plot FILE")
    if limit_states and (output.kind != "html" or output.path is None):
        raise conflict_error(
            "--limit-states is for a report: add -o FILE.html, or for a table of each limit "
            "state's frequencies use --model limit-states",
            "limit_states",
        )
    holes_mm = _hole_sizes_mm(hole_sizes)
    chosen, pipe = models.load(), source.pipes()
    output.check_size(pipe.size * len(chosen))
    notes = method.notes()
    logs, columns, results, bands = {}, [], [], []
    for result in method.frequencies(pipe, chosen, hole_sizes_mm=holes_mm):
        logs[result.model.name] = result.log
        columns.append(result.result_columns(details=details))
        bands += [name for name in columns[-1] if is_band(name) and name not in bands]
        # Whole results double the memory of a large file, and a table needs only the columns.
        if plot is not None or output.kind == "html":
            results.append(result)
        del result

    if output.path is not None and output.kind == "html":
        from affect.report import write_report

        with progress_bar("Trying other limit states", enabled=limit_states) as progress:
            write_report(
                results,
                output.path,
                title=title,
                notes=notes,
                details=details,
                limit_states=limit_states,
                progress=progress,
            )
        say(f"Wrote {output.path}")
    else:
        table, shown = (
            beside_input(pipe, columns),
            brief(pipe, columns, _shown(chosen, method, details, bands)),
        )
        if output.kind != "table":
            notes += _replaced(pipe, set(columns[0]), table)
        output.write(table, notes=[*all_notes(pipe, logs), *notes], shown=shown)
    if plot is not None and all(log.refused.all() for log in logs.values()):
        say_not_written(plot)
    elif plot is not None:
        from affect.figures.frequencies import plot_frequencies

        save_plot(plot_frequencies(results, title=title), plot)
    return report(pipe, logs, notes=notes)


def _hole_sizes_mm(text: str | None) -> tuple[float, ...]:
    if not text:
        return () if text is None else HOLE_SIZES_MM
    sizes_mm = [parse_quantity(size, LENGTH_MM, name="--hole-sizes") for size in text.split(",")]
    try:
        return checked_hole_sizes(sizes_mm)
    except InputError as error:
        raise error.at("--hole-sizes") from None


def _shown(
    models: list[Model], method: MethodOptions, details: bool, bands: list[str]
) -> list[str]:
    """The columns worth the room in a terminal."""
    rates = [model.incident_rate_per_km_yr is not None for model in models]
    sampled = method.method == "monte-carlo"
    every = ("leak", "leak_error", "rupture", "rupture_error") if sampled else OUTCOMES
    outcomes = [outcome for outcome in every if not (bands and outcome == "total")]
    return [
        "model",
        *(f"{outcome}_per_km_yr" for outcome in outcomes if any(rates)),
        *(f"p_{outcome}" for outcome in outcomes if not all(rates)),
        *bands,
        "status",
        *(_DETAILS if details else ()),
    ]


def _replaced(pipe: Pipe, written: set[str], table: Rows) -> list[str]:
    names = [name for name in input_table(pipe).names if name in written or name not in table.names]
    return [f"This run's results replace the input's columns {', '.join(names)}."] if names else []
