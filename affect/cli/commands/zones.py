"""``affect zones``: individual risk and land-use planning zones."""

from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Annotated, Any

from affect.cli.commands.zones_inputs import FrequencyOptions, HarmOptions
from affect.cli.console import progress_bar
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import PIPE_PANEL, PipeInput
from affect.cli.options import METHOD_PANEL, MODEL_PANEL, Seed
from affect.cli.output import OUTPUT_PANEL, Output, PlottedOutput
from affect.cli.plotted import PlotRow, plotted_row
from affect.common.account import TableAccount
from affect.common.errors import missing_error, range_error
from affect.common.rows import as_rows
from affect.common.units import LENGTH_M, parse_quantity
from affect.pipin import HOLES
from affect.risk import planning_zones
from affect.risk.settings import as_zone_settings

_DEVELOPMENT_PANEL = "A development"


@dataclass(frozen=True, kw_only=True)
class Line(OptionGroup):
    """What the zones need to know of a pipe, beyond what the frequencies do."""

    fluid: Annotated[
        str | None, option(PIPE_PANEL, "NAME", "What it carries: natural-gas, CO2, ...")
    ] = None
    proximity: Annotated[str | None, option(PIPE_PANEL, "M", "Building proximity distance.")] = None

    def keywords(self) -> dict[str, Any]:
        """The options fill the file's gaps."""
        keywords: dict[str, Any] = {"default_fluid": self.fluid}
        if self.proximity is not None:
            proximity_m = parse_quantity(self.proximity, LENGTH_M, name="--proximity")
            keywords["default_proximity_m"] = proximity_m
        return keywords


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
    """The settings, and the outputs beside the main table."""

    settings: Annotated[
        Path | None, option(MODEL_PANEL, "FILE", "Like 'affect examples zone-settings'.")
    ] = None
    fire_settings: Annotated[
        Path | None,
        option(MODEL_PANEL, "FILE", "For --harm fire: like 'affect examples fire-settings'."),
    ] = None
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
    line: Line,
    frequencies: FrequencyOptions,
    harm: HarmOptions,
    development: Development,
    output: PlottedOutput,
    files: Files,
    rtol: Annotated[
        float | None,
        option(METHOD_PANEL, "NUMBER", "Relative error; for PIPIN, 0.01."),
    ] = None,
    seed: Seed = 0,
) -> int:
    """Individual risk beside a pipe, and its inner, middle and outer planning zones.

    FILE is a table of pipes, or HSE's own input file. `--harm fire` models the fireball and the
    jet fire. With no `--harm`, natural gas is assumed, and the result is a screening estimate with
    no fireball. Neither is MISHAP, or HSE's advice.

    `affect zones --diameter 610 --wall 9.5 --pressure 70 --grade X60 --harm fire`
    """
    settings = frequencies.adjusted(as_zone_settings(files.settings))
    if frequencies.count and not source.given:
        unused = (line, harm, development, replace(files, settings=None))
        if rtol is not None or output.plot or any(group != type(group)() for group in unused):
            raise missing_error(
                "without a pipe there are only rates: give a FILE or a pipe too", "pipe"
            )
        rates = frequencies.counted(settings)
        table = as_rows({f"{h}_per_km_yr": getattr(rates, f"{h}_per_km_yr") for h in HOLES})
        note = "One extra failure is shared out, so no rate is 0. For zones, give a pipe too."
        return output.present(TableAccount([table], title="Rates from counts", own_notes=[note]))

    harms = harm.read()
    pipe = source.pipes(extra=frequencies.fields, hse=True)
    row = plotted_row(pipe, output.plot, files.plot_row) if output.plot or files.plot_row else None
    output.check_size(pipe.size)
    with progress_bar("Computing") as progress:
        result = planning_zones(
            pipe,
            frequencies.choose(settings),
            harm=harms,
            **line.keywords(),
            settings=settings,
            fire_settings=files.fire_settings,
            rtol=rtol,
            seed=seed,
            progress=progress,
        )
    transect = partial(result.transect, named=True)
    output.write_beside(result, files.transect, transect, "Risk transect")
    shares = partial(result.shares, development.distance_m, named=True)
    output.write_beside(result, files.shares, shares, "Shares of the risk")
    return output.present(result, row=row, **development.keywords())
