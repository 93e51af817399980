"""``affect zones``: individual risk and land-use planning zones."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Annotated, Any

from affect.cli.commands.zones_inputs import FrequencyOptions, HarmOptions
from affect.cli.console import print_section, progress_bar, say_not_written, say_notes
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import PIPE_PANEL, PipeInput
from affect.cli.options import METHOD_PANEL, MODEL_PANEL, Seed
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.cli.plotted import PlotRow, plotted_row
from affect.cli.reporting import all_notes, brief, report
from affect.cli.running import DONE
from affect.common.errors import missing_error, range_error
from affect.common.units import LENGTH_M, parse_quantity
from affect.io.tables import beside_input
from affect.io.writing import check_destination
from affect.pipin import HOLES
from affect.risk import ZoneSettings, ZonesResult, planning_zones
from affect.risk.settings import ZONES, as_zone_settings

_DEVELOPMENT_PANEL = "A development"

_ZONE_COLUMNS = [f"{zone}_zone_m" for zone in ZONES]
# These would bury the zones in the rounded table. The other formats have them.
_FREQUENCY_ERRORS = {f"{hole}_error_per_km_yr" for hole in HOLES}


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
    plot: PlotFile = None
    plot_row: PlotRow = None


def command(
    source: PipeInput,
    line: Line,
    frequencies: FrequencyOptions,
    harm: HarmOptions,
    development: Development,
    output: Output,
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
    # Only a bare file name is known to be an input, and --harm may put FOR= before it.
    for path in filter(None, (output.path, files.transect, files.shares)):
        check_destination(path, inputs=harm.sources().values())
    transect_output, shares_output = Output(path=files.transect), Output(path=files.shares)
    settings = frequencies.adjusted(as_zone_settings(files.settings))
    if frequencies.count and not source.given:
        unused = (line, harm, development, replace(files, settings=None))
        if rtol is not None or any(group != type(group)() for group in unused):
            raise missing_error(
                "without a pipe there are only rates: give a FILE or a pipe too", "pipe"
            )
        return _write_rates(frequencies, settings, output)

    harms = harm.read()
    pipe = source.pipes(extra=frequencies.fields, hse=True)
    row = plotted_row(pipe, files.plot, files.plot_row)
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
    own_notes = [*frequencies.notes(), *_notes(result, development)]
    notes = [*all_notes(pipe, result.log), *own_notes]
    _write_zones(output, result, development, notes)
    if files.transect is not None:
        table = result.transect(named=True).columns()
        transect_output.write(table, title="Risk transect", notes=notes)
    if files.shares is not None:
        table = result.shares(development.distance_m, named=True).columns()
        shares_output.write(table, title="Shares of the risk", notes=notes)
    if files.plot is not None:
        _plot(result, row, files.plot)
    return report(pipe, result.log, notes=own_notes)


def _write_rates(frequencies: FrequencyOptions, settings: ZoneSettings, output: Output) -> int:
    rates = frequencies.counted(settings)
    notes = ["One extra failure is shared out, so no rate is 0. For zones, give a pipe too."]
    table = {f"{hole}_per_km_yr": getattr(rates, f"{hole}_per_km_yr") for hole in HOLES}
    output.write(table, title="Rates from counts", notes=notes)
    say_notes(notes)
    return DONE


def _notes(result: ZonesResult, development: Development) -> list[str]:
    if result.log.refused.all():
        return []
    notes = [f"Frequencies: {result.model_name}."]
    if result.seed is not None:
        notes[0] += f" Sampled with seed {result.seed}; each error is of sampling alone."
    if development.sensitivity_level is not None:
        notes.append("The advice is HSE's rule of 2002 applied to these zones, not HSE's answer.")
    return notes


def _write_zones(output: Output, result: ZonesResult, place: Development, notes: list[str]) -> None:
    columns = result.result_columns(**place.keywords())
    shown = [*_ZONE_COLUMNS, *(["zone", "advice"] if place.keywords() else ["risk_at_pipe_cpm"])]
    # A file carries the model's caution in its basis column. On screen it goes below the table.
    shown += ["status"] if output.on_screen else ["status", "model", "basis"]
    short, whole = brief(result.pipe, columns, shown), beside_input(result.pipe, columns)
    short = short.select([name for name in short.names if name not in _FREQUENCY_ERRORS])
    output.write(whole, title=f"Planning zones: {result.basis}", notes=notes, shown=short)
    if output.on_screen and result.pipe.size > 1:
        print_section(f"Basis: {result.basis}.")


def _plot(result: ZonesResult, row: int, path: Path) -> None:
    from affect.figures.zones import plot_transect

    if result.log.refused[row]:
        say_not_written(path)
    else:
        save_plot(plot_transect(result, row=row), path)
