"""``affect fire``: the outflow, fireball and jet fire of a pipe, and how far they do harm."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from affect.cli.console import print_section, progress_bar, say_not_written
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import PIPE_PANEL, PipeInput
from affect.cli.options import MODEL_PANEL
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.cli.plotted import PlotRow, plotted_row
from affect.cli.reporting import all_notes, brief, report
from affect.consequences.fire import FireResult, pipeline_fire
from affect.consequences.fire.files import as_fire_settings
from affect.io.tables import beside_input

_SHOWN = (
    *("fuel", "flow_30s_kg_s", "fireball_radius_m", "flame_length_m"),
    *("fireball_dangerous_dose_m", "fireball_house_ignition_m", "status"),
)


@dataclass(frozen=True, kw_only=True)
class Files(OptionGroup):
    """The outputs beside the main table. Each has all four hole sizes."""

    holes: Annotated[
        Path | None,
        option(OUTPUT_PANEL, "FILE", "Write the same figures for each hole size.", writable=True),
    ] = None
    flow: Annotated[
        Path | None, option(OUTPUT_PANEL, "FILE", "Write flow against time.", writable=True)
    ] = None
    flux: Annotated[
        Path | None,
        option(OUTPUT_PANEL, "FILE", "Write heat flux against distance.", writable=True),
    ] = None
    harm_tables: Annotated[
        Path | None,
        option(
            OUTPUT_PANEL,
            "FILE",
            "Write harm against distance, for --harm in zones or route.",
            writable=True,
        ),
    ] = None
    plot: PlotFile = None
    plot_row: PlotRow = None


def command(
    source: PipeInput,
    output: Output,
    files: Files,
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
    tables = [
        (Output(path=files.holes), FireResult.holes, "Fires by hole size"),
        (Output(path=files.flow), FireResult.flow, "Outflow"),
        (Output(path=files.flux), FireResult.flux, "Heat flux"),
        (Output(path=files.harm_tables), FireResult.harm, "Harm tables"),
    ]
    chosen = as_fire_settings(settings)
    pipe = source.pipes(hse=True)
    row = plotted_row(pipe, files.plot, files.plot_row)
    output.check_size(pipe.size)
    with progress_bar("Computing") as progress:
        result = pipeline_fire(pipe, default_fluid=fluid, settings=chosen, progress=progress)
    notes = all_notes(pipe, result.log)
    _write_ruptures(output, result, notes)
    for destination, table_of, title in tables:
        if result.log.refused.all():
            say_not_written(destination.path)
        elif destination.path is not None:
            destination.write(table_of(result, named=True).columns(), title=title, notes=notes)
    if files.plot is not None:
        _plot(result, row, files.plot)
    return report(pipe, result.log)


def _write_ruptures(output: Output, result: FireResult, notes: list[str]) -> None:
    columns = result.result_columns()
    # A file carries the model's caution in its basis column. On screen it goes below the table.
    shown = brief(result.pipe, columns, _SHOWN if output.on_screen else (*_SHOWN, "basis"))
    title = f"The fire after a rupture: {result.basis}"
    output.write(beside_input(result.pipe, columns), title=title, notes=notes, shown=shown)
    if output.on_screen and result.pipe.size > 1:
        print_section(f"Each row is for a rupture. Basis: {result.basis}.")


def _plot(result: FireResult, row: int, path: Path) -> None:
    from affect.figures.fire import plot_fire

    if result.log.refused[row]:
        say_not_written(path)
    else:
        save_plot(plot_fire(result, row=row), path)
