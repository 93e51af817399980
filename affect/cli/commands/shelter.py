"""``affect shelter``: the dose to someone who stays indoors."""

from pathlib import Path
from typing import Annotated

import typer

from affect.cli.clouds import CloudInput, Surroundings, for_the_screen
from affect.cli.console import print_section, progress_bar, say, say_notes
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.consequences.toxic import shelter_dose
from affect.io.clouds import read_cloud


def command(
    cloud: CloudInput,
    surroundings: Surroundings,
    output: Output,
    history: Annotated[
        Path | None,
        typer.Option(
            writable=True,
            metavar="FILE",
            help="Also write the air, dose and lethality against time.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = None,
    plot: PlotFile = None,
) -> None:
    """Dose and lethality indoors at each distance in a cloud, and the safe distance.

    FILE has time_s, co2_percent and temperature_c, and optionally distance_m and
    co2_equivalent_percent. Headers may give other units, such as co2_ppm or temperature_k.

    `affect shelter --example synthetic-cloud --wind 5`
    """
    source, wind_m_s = cloud.source(example="synthetic-cloud"), surroundings.wind_m_s()
    settings = surroundings.keywords()
    history_output = None if history is None else Output(path=history)
    with progress_bar("Reading") as progress:
        outdoors = read_cloud(source, **cloud.reading.keywords(), progress=progress)
    with progress_bar("Computing") as progress:
        result = shelter_dose(outdoors, wind_m_s=wind_m_s, **settings, progress=progress)

    title, notes = f"Sheltering from {cloud.name}", [*cloud.notes(), *result.log.summary()]
    table = result.columns()
    shown = for_the_screen(table, [name for name in table if name != "notes"])
    output.write(table, title=title, notes=[result.verdict, *notes], shown=shown)
    if output.on_screen:
        print_section(result.verdict)
    if history_output is not None:
        history_output.write(result.history_columns(), title=title, notes=notes)
    if plot is not None:
        from affect.figures.shelter import plot_shelter

        heading = f"{title}, wind {wind_m_s:g} m/s\n{result.verdict}"
        save_plot(plot_shelter(result, title=heading), plot)
    say_notes(notes)
    if not output.on_screen:
        say(result.verdict)
