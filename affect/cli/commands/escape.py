"""``affect escape``: staying, sheltering and running, ranked."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer

from affect.cli.clouds import CloudInput, Surroundings, for_the_screen
from affect.cli.console import progress_bar, say, say_first, say_notes
from affect.cli.groups import OptionGroup, option
from affect.cli.output import OUTPUT_PANEL, Output, PlotFile, save_plot
from affect.cli.running import DONE, PARTLY_DONE
from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    conflict_error,
    message_of,
    range_error,
)
from affect.common.units import LENGTH_M, SPEED_M_S, TIME_S, parse_quantity
from affect.consequences.toxic import (
    CloudGrid,
    EscapeResult,
    Shelter,
    escape_dose,
    parse_plans,
    standard_plans,
)
from affect.consequences.toxic.plans import BEARINGS_DEG, RUNNING_SPEED_M_S, Plan
from affect.io.clouds import read_cloud_grid, read_starts

_option = partial(option, "Who does what")


@dataclass(frozen=True, kw_only=True)
class Starts(OptionGroup):
    """Where people are when the release begins."""

    start: Annotated[
        list[str] | None,
        _option("X,Y", "A starting point, in m. Repeatable. By default, along the centreline."),
    ] = None
    starts: Annotated[
        Path | None, _option("FILE", "Starting points, as x_m, y_m and perhaps id.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        if self.start and self.starts:
            raise conflict_error("both --start and --starts were given: leave one out", "starts")
        if self.starts is not None:
            return {"starts": read_starts(self.starts)}
        if self.start:
            x_m, y_m = np.transpose([_point(text) for text in self.start])
            return {"x_m": x_m, "y_m": y_m}
        return {}


@dataclass(frozen=True, kw_only=True)
class Plans(OptionGroup):
    """The options that say how people run, wait and shelter."""

    plan: Annotated[
        list[str] | None,
        _option(
            "STEPS",
            "Such as 'wait 30 s, run 90 for 100 m, shelter'. Repeatable. "
            "By default: stay, shelter, and run on each bearing.",
        ),
    ] = None
    bearing: Annotated[
        list[float] | None,
        _option("DEGREES", "0 is downwind and 90 is +y. Repeatable. By default, every 45."),
    ] = None
    speed: Annotated[str, _option("M/S", "Running speed.")] = f"{RUNNING_SPEED_M_S:g}"
    delay: Annotated[str, _option("S", "Time outdoors before acting: 30 or 2min.")] = "0"

    def load(self, *, shelter: bool) -> dict[str, Plan]:
        speed_m_s = parse_quantity(self.speed, SPEED_M_S, name="--speed")
        delay_s = parse_quantity(self.delay, TIME_S, name="--delay")
        if not delay_s >= 0:
            raise range_error(f"--delay must be 0 or more, not {self.delay}", "delay_s")
        if not speed_m_s > 0:
            raise range_error(f"--speed must be above 0, not {self.speed}", "speed_m_s")
        if not self.plan:
            bearings = self.bearing or BEARINGS_DEG
            return standard_plans(
                bearings_deg=bearings, speed_m_s=speed_m_s, delay_s=delay_s, shelter=shelter
            )
        if self.bearing:
            raise conflict_error("--plan gives its own bearings: leave out --bearing", "plans")
        return parse_plans(self.plan, speed_m_s=speed_m_s, delay_s=delay_s)


def command(
    cloud: CloudInput,
    starts: Starts,
    plans: Plans,
    surroundings: Surroundings,
    output: Output,
    mirror: Annotated[
        bool, typer.Option("--mirror", help="The grid is one half of a symmetric cloud.")
    ] = False,
    best: Annotated[
        bool,
        typer.Option(
            "--best",
            help="Keep only the safest plan from each start.",
            rich_help_panel=OUTPUT_PANEL,
        ),
    ] = False,
    plot: PlotFile = None,
) -> int:
    """Rank staying, sheltering and running, by the dose from a gridded cloud.

    FILE has x_m (downwind of the release), y_m, time_s and co2_percent, and optionally
    temperature_c and co2_equivalent_percent. The plot maps which plan is safest where.

    `affect escape --example synthetic-cloud-grid --wind 5 --start 300,0`
    """
    source, notes = cloud.source(example="synthetic-cloud-grid"), cloud.notes()
    windless = surroundings.wind is None and surroundings.building is None
    chosen = plans.load(shelter=not windless)
    sheltering = any(isinstance(step, Shelter) for plan in chosen.values() for step in plan)
    if windless and not plans.plan:
        notes.append("Sheltering is left out, as it depends on the wind: add --wind.")
    needs_wind = sheltering or surroundings.wind is not None
    settings = {
        "wind_m_s": surroundings.wind_m_s() if needs_wind else None,
        **surroundings.keywords(),
    }
    points = starts.keywords()
    notes += points["starts"].notes if "starts" in points else ()
    with progress_bar("Reading") as progress:
        grid = read_cloud_grid(source, **cloud.reading.keywords(), progress=progress)
    grid = grid.mirrored() if mirror else grid
    follow = partial(_follow, grid, chosen, **settings)

    result = follow(**points)
    table, log = result.own_columns(best=best), result.best_log if best else result.log
    title, notes = f"Escaping from {cloud.name}", [*notes, *map(_offering_mirror, log.summary())]
    brief = ["id", "x_m", "y_m", "rank", "plan", result.gas.dose_column, "lethality", "lower_bound"]
    ranking = f"ranking_{result.gas.dose_column}"
    if (table[ranking] > table[result.gas.dose_column]).any():
        brief.append(ranking)
    shown = for_the_screen(table, table if table["rank"].size == 1 else brief)
    output.write(table, title=title, notes=notes, shown=shown)
    if plot is not None:
        from affect.figures.escape import plot_escape

        x_m, y_m = grid.lattice_m()
        mapped = result if points else follow(x_m=x_m, y_m=y_m)
        save_plot(plot_escape(mapped, title=title), plot)
    say_notes(notes)
    return _report_refusals(result)


def _follow(grid: CloudGrid, plans: dict[str, Plan], **keywords: Any) -> EscapeResult:
    with progress_bar("Computing") as progress:
        return escape_dose(grid, plans, **keywords, progress=progress)


def _offering_mirror(note: str) -> str:
    """Add --mirror to the note on a one-sided grid. In Python the remedy is a method."""
    if message_of(note).field != "y_m":
        return note
    return Message(note, field="y_m", remedies=[Remedy("mirror")])


def _point(text: str) -> list[float]:
    if len(parts := text.split(",")) != 2:
        raise InputError(f"--start {text!r} must be X,Y, such as 300,0", field="starts")
    return [parse_quantity(part, LENGTH_M, name=f"a part of --start {text}") for part in parts]


def _report_refusals(result: EscapeResult) -> int:
    rows = np.flatnonzero(result.log.refused[:, 0]).tolist()
    reasons = result.notes[:, 0]
    places = ("" if result.origin is None else f"{result.origin.place(row)}: " for row in rows)
    messages = (f"Refused: {place}{reasons[row]}" for place, row in zip(places, rows, strict=True))
    say_first(messages, len(rows), "The notes column has each reason.")
    if rows:
        say(f"Refused {len(rows):,} of {result.x_m.size:,} starting points.")
    return PARTLY_DONE if rows else DONE
