"""``affect zones``: individual risk and land-use planning zones."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from affect.cli.commands.zones_inputs import HarmOptions, RiskOptions
from affect.cli.console import progress_bar
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import PIPE_PANEL, PipeInput
from affect.cli.output import OUTPUT_PANEL, Output, PlottedOutput
from affect.cli.plotted import PlotRow, plotted_row
from affect.common.account import TableAccount
from affect.common.errors import missing_error, range_error
from affect.common.rows import as_rows
from affect.common.units import LENGTH_M, parse_quantity
from affect.io.rates import RATE_FIELDS
from affect.pipin import HOLES
from affect.risk import planning_zones
from affect.risk.frequencies import SEED_UNUSED

_DEVELOPMENT_PANEL = "A development"


@dataclass(frozen=True, kw_only=True)
class Development(OptionGroup):
    """A proposed development's distance from the pipe, and its sensitivity level."""

    distance: Annotated[
        str | None, option(_DEVELOPMENT_PANEL, "M", "Its distance from the pipe: 120 or 400ft.")
    ] = None
    sensitivity_level: Annotated[
        int | None,
        option(
            _DEVELOPMENT_PANEL,
            "N",
            "1 workplaces, 2 housing, 3 vulnerable people, 4 many of those, or crowds outdoors.",
            min=1,
            max=4,
        ),
    ] = None

    def __post_init__(self) -> None:
        if self.sensitivity_level is not None and self.distance is None:
            raise missing_error(
                "--sensitivity-level needs the development's --distance: add it", "distance_m"
            )
        if self.distance_m < 0:
            raise range_error(f"--distance must be 0 or more, not {self.distance}", "distance_m")

    @property
    def distance_m(self) -> float:
        return parse_quantity(self.distance or 0.0, LENGTH_M, name="--distance")

    def keywords(self) -> dict[str, Any]:
        if self.distance is None:
            return {}
        return {"distance_m": self.distance_m, "sensitivity_level": self.sensitivity_level}


@dataclass(frozen=True, kw_only=True)
class Files(OptionGroup):
    """The outputs beside the main table."""

    transect: Annotated[
        Path | None, option(OUTPUT_PANEL, "FILE", "Write risk against distance.", writable=True)
    ] = None
    shares: Annotated[
        Path | None,
        option(OUTPUT_PANEL, "FILE", "Write each scenario's share of the risk.", writable=True),
    ] = None
    plot_row: PlotRow = None

    def __post_init__(self) -> None:
        for path in (self.transect, self.shares):
            Output(path=path)


def command(
    source: PipeInput,
    risk: RiskOptions,
    harm: HarmOptions,
    development: Development,
    output: PlottedOutput,
    files: Files,
    proximity: Annotated[
        str | None, option(PIPE_PANEL, "M", "Building proximity distance.")
    ] = None,
) -> int:
    """Individual risk beside a pipe, and its inner, middle and outer planning zones.

    FILE is a table of pipes, or HSE's own input file. `--harm fire` models the fireball and the
    jet fire. With no `--harm`, natural gas is assumed, and the result is a screening estimate with
    no fireball. Neither is MISHAP, or HSE's advice.

    `affect zones --diameter 610 --wall 9.5 --pressure 70 --grade X60 --harm fire`
    """
    options = risk.keywords()
    if risk.frequencies.count and not source.given:
        given = (risk.fluid, risk.fire_settings, risk.rtol, proximity, output.plot)
        if any(given) or any(group != type(group)() for group in (harm, development, files)):
            raise missing_error(
                "without a pipe there are only rates: give a FILE or a pipe too", "pipe"
            )
        rates = options["frequencies"]
        table = as_rows({f"{h}_per_km_yr": getattr(rates, f"{h}_per_km_yr") for h in HOLES})
        note = "One extra failure is shared out, so no rate is 0. For zones, give a pipe too."
        notes = [note, *([SEED_UNUSED.message()] if risk.seed else [])]
        return output.present(TableAccount([table], title="Rates from counts", own_notes=notes))

    options["harm"] = harm.read()
    if proximity is not None:
        options["default_proximity_m"] = parse_quantity(proximity, LENGTH_M, name="--proximity")
    pipe = source.pipes(extra=RATE_FIELDS if risk.frequencies.rates_in_file else (), hse=True)
    row = plotted_row(pipe, output.plot, files.plot_row)
    output.check_size(pipe.size)
    with progress_bar("Computing") as progress:
        result = planning_zones(pipe, progress=progress, **options)
    transect = partial(result.transect, named=True)
    output.write_beside(result, files.transect, transect, "Risk transect")
    shares = partial(result.shares, development.distance_m, named=True)
    output.write_beside(result, files.shares, shares, "Shares of the risk")
    return output.present(result, row=row if output.plot else None, **development.keywords())
