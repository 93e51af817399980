"""``affect shelter``: the dose to someone who stays indoors."""

from pathlib import Path
from typing import Annotated

from affect.cli.clouds import CloudInput, Surroundings
from affect.cli.console import progress_bar
from affect.cli.output import Output, PlottedOutput, output_option
from affect.common.account import account_of
from affect.consequences.toxic import shelter_dose
from affect.io.clouds import read_cloud


def command(
    cloud: CloudInput,
    surroundings: Surroundings,
    output: PlottedOutput,
    history: Annotated[
        Path | None,
        output_option(
            "FILE", "Also write the air, dose and lethality against time.", writable=True
        ),
    ] = None,
) -> int:
    """Dose and lethality indoors at each distance in a cloud, and the safe distance.

    FILE has time_s, co2_percent and temperature_c, and optionally distance_m and
    co2_equivalent_percent. Headers may give other units, such as co2_ppm or temperature_k.

    `affect shelter --example synthetic-cloud --wind 5`
    """
    source, wind_m_s = cloud.source(example="synthetic-cloud"), surroundings.wind_m_s()
    settings = surroundings.keywords()
    Output(path=history)  # An unknown format is refused before the work.
    with progress_bar("Reading") as progress:
        outdoors = read_cloud(source, **cloud.reading.keywords(), progress=progress)
    with progress_bar("Computing") as progress:
        result = shelter_dose(outdoors, wind_m_s=wind_m_s, **settings, progress=progress)
    account = account_of(result, own_notes=cloud.notes())
    if history is not None:
        table = result.history_table()
        output.write_beside(account, history, table.columns, table.title)
    return output.present(account)
