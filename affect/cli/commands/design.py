"""``affect design``: the least wall, or the greatest pressure, that meets a target."""

import re
from dataclasses import replace
from functools import partial
from typing import Annotated, Any, Literal

from affect.cli.console import in_turn
from affect.cli.groups import option
from affect.cli.inputs import PipeInput
from affect.cli.options import ModelOptions
from affect.cli.output import PlottedOutput
from affect.cli.plotted import PlotRow, check_plot_models, plotted_row
from affect.common.errors import Message, missing_error
from affect.common.units import FREQUENCY_PER_KM_YR, LENGTH_MM, parse_quantity
from affect.studies.design import greatest_pressure, least_wall
from affect.studies.design.sizing import THINNEST_MM

# A value for the field being solved for, at which no pipe is refused as impossible.
_SOLVERS = {
    "wall": (least_wall, {"wall_mm": THINNEST_MM}),
    "pressure": (greatest_pressure, {"pressure_barg": 0.0}),
}

_option = partial(option, "Target")


def command(
    source: PipeInput,
    models: ModelOptions,
    output: PlottedOutput,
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
    plot_row: PlotRow = None,
) -> int:
    """The least wall, or the greatest pressure, that meets every target given.

    `affect design --example 1 --target-rupture 1e-6`
    """
    targets = _targets(target_rupture, target_total, defect_length)
    find = find or _unknown(source)
    solve, stand_in = _SOLVERS[find]
    chosen = models.load()
    check_plot_models(output.plot, len(chosen))
    pipe = _without_column(source, find).pipes(fixed=stand_in)
    row = plotted_row(pipe, output.plot, plot_row) if output.plot or plot_row else None
    output.check_size(pipe.size * len(chosen))
    notes = []
    if getattr(source.options, find):
        # The table echoes it, as it would a file's column.
        pipe = pipe.replace(**{name: source.options.values()[name] for name in stand_in})
        notes.append(Message(f"--{find} is not used: it is what was sought.", kind="ignored"))
    targets["max_design_factor"] = max_design_factor
    results = list(in_turn(lambda model, bar: solve(pipe, model, **targets, progress=bar), chosen))
    return output.present(results, row=row, stand_in=not notes, own_notes=notes)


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
