"""``affect design``: the least wall, or the greatest pressure, that meets a target."""

import re
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

from affect.cli.console import in_turn, say_not_written
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import ModelOptions
from affect.cli.output import Output, PlotFile, save_plot
from affect.cli.plotted import PlotRow, check_plot_models, plotted_row
from affect.cli.reporting import all_notes, brief, report
from affect.cli.running import PARTLY_DONE
from affect.common.errors import missing_error
from affect.common.rows import Rows
from affect.common.units import FREQUENCY_PER_KM_YR, LENGTH_MM, parse_quantity
from affect.io.tables import result_table
from affect.pipe import Pipe
from affect.studies.design import DesignResult, greatest_pressure, least_wall
from affect.studies.design.result import ANSWER_COLUMNS
from affect.studies.design.sizing import NOT_MET, THINNEST_MM

# A value for the field being solved for, at which no pipe is refused as impossible.
_SOLVERS = {
    "wall": (least_wall, {"wall_mm": THINNEST_MM}),
    "pressure": (greatest_pressure, {"pressure_barg": 0.0}),
}

_option = partial(option, "Target")


def command(
    source: PipeInput,
    models: ModelOptions,
    output: Output,
    target_rupture: Annotated[
        str | None, _option("PER_KM_YR", "The greatest rupture frequency to allow.")
    ] = None,
    target_total: Annotated[
        str | None, _option("PER_KM_YR", "The greatest frequency of leaks and ruptures together.")
    ] = None,
    defect_length: Annotated[
        str | None, _option("MM", "A defect this long must only leak: 508 or 20in.")
    ] = None,
    find: Annotated[
        Literal["wall", "pressure"] | None,
        _option("INPUT", "wall or pressure. By default the wall, unless only --wall is given."),
    ] = None,
    max_design_factor: Annotated[
        float, _option("NUMBER", "The greatest hoop stress to allow, over yield strength.")
    ] = 1.0,
    plot: PlotFile = None,
    plot_row: PlotRow = None,
) -> int:
    """The least wall, or the greatest pressure, that meets every target given.

    `affect design --example 1 --target-rupture 1e-6`
    """
    targets = _targets(target_rupture, target_total, defect_length)
    find = find or _unknown(source)
    solve, stand_in = _SOLVERS[find]
    chosen = models.load()
    check_plot_models(plot, len(chosen))
    pipe = _without_column(source, find).pipes(fixed=stand_in)
    row = plotted_row(pipe, plot, plot_row)
    output.check_size(pipe.size * len(chosen))
    notes = []
    if getattr(source.options, find):
        # The table echoes it, as it would a file's column.
        pipe = pipe.replace(**{name: source.options.values()[name] for name in stand_in})
        notes.append(f"--{find} is not used: it is what was sought.")
    targets["max_design_factor"] = max_design_factor
    results = list(in_turn(lambda model, bar: solve(pipe, model, **targets, progress=bar), chosen))

    logs = {result.frequency.model.name: result.log for result in results}
    rounded = output.kind in ("table", "html")
    table = result_table(results, rounded=rounded)
    if pipe.origin is None and not notes:
        table = table.select(name for name in table.names if name not in stand_in)
    shown = _shown(pipe, results) if output.kind == "table" and table.size > 1 else None
    output.write(table, title="Design", notes=[*all_notes(pipe, logs), *notes], shown=shown)
    if plot is not None and results[0].log.refused[row]:
        say_not_written(plot)
    elif plot is not None:
        from affect.figures.design import plot_design

        save_plot(plot_design(results[0], row=row), plot)
    status = report(pipe, logs, notes=notes)
    # That a target cannot be met is an answer, even if it is the answer for every row.
    return PARTLY_DONE if any((result.verdict == NOT_MET).any() for result in results) else status


def _targets(rupture: str | None, total: str | None, length: str | None) -> dict[str, Any]:
    options = {
        "rupture_per_km_yr": ("--target-rupture", rupture, FREQUENCY_PER_KM_YR),
        "total_per_km_yr": ("--target-total", total, FREQUENCY_PER_KM_YR),
        "defect_length_mm": ("--defect-length", length, LENGTH_MM),
    }
    targets = {
        name: parse_quantity(text, quantity, name=flag)
        for name, (flag, text, quantity) in options.items()
        if text is not None
    }
    if not targets:
        raise missing_error(
            "there is no target: give --target-rupture or --target-total (such as 1e-6, "
            "per km yr), or --defect-length",
            "targets",
        )
    return targets


def _unknown(source: PipeInput) -> Literal["wall", "pressure"]:
    given = source.options
    by_options = source.path() is None
    return "pressure" if by_options and given.wall and not given.pressure else "wall"


def _without_column(source: PipeInput, unknown: str) -> PipeInput:
    """Drop any --column for the field being solved for, so that the options of ``run`` work."""
    kept = [text for text in source.reading.column or [] if not re.match(rf"{unknown}\w*=", text)]
    return replace(source, reading=replace(source.reading, column=kept))


def _shown(pipe: Pipe, results: list[DesignResult]) -> Rows:
    """The columns worth the room in a terminal."""
    model = ["model"] if len(results) > 1 else []
    answer = [ANSWER_COLUMNS[results[0].unknown], "design_factor"]
    columns = [result.result_columns(rounded=True) for result in results]
    return brief(
        pipe, columns, [*model, *answer, "rupture_per_km_yr", "total_per_km_yr", "verdict"]
    )
