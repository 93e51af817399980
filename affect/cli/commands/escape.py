"""``affect escape``: staying, sheltering and running, ranked."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any

import numpy as np

from affect.cli.clouds import CloudInput, Surroundings
from affect.cli.console import progress_bar
from affect.cli.groups import OptionGroup, option
from affect.cli.inputs import side_table
from affect.cli.output import PlottedOutput, output_option
from affect.common.checks import check_range
from affect.common.errors import InputError, conflict_error, missing_error
from affect.common.units import LENGTH_M, SPEED_M_S, TIME_S, parse_quantity
from affect.consequences.toxic import escape_dose
from affect.consequences.toxic.plans import (
    BEARINGS_DEG,
    RUNNING_SPEED_M_S,
    Plan,
    Shelter,
    parse_plans,
    standard_plans,
)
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
    starts_column: Annotated[
        list[str] | None, _option("FIELD=HEADER", "A column of that file: x=East:ft.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        if self.starts_column and self.starts is None:
            raise missing_error("--starts-column is for a table: add --starts FILE", "starts")
        if self.start and self.starts:
            raise conflict_error("both --start and --starts were given: leave one out", "starts")
        if self.starts is not None:
            with side_table(columns="starts_column"):
                return {"starts": read_starts(self.starts, columns=self.starts_column)}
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
        check_range("--delay", delay_s, at_least=0, field="delay_s")
        check_range("--speed", speed_m_s, above=0, field="speed_m_s")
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
    output: PlottedOutput,
    mirror: Annotated[
        bool, _option(None, "The grid is one half of a symmetric cloud.", "--mirror")
    ] = False,
    best: Annotated[
        bool, output_option(None, "Keep only the safest plan from each start.", "--best")
    ] = False,
) -> int:
    """Rank staying, sheltering and running, by the dose from a gridded cloud.

    FILE has x_m (downwind of the release), y_m, time_s and co2_percent, and optionally
    temperature_c and co2_equivalent_percent. The plot maps which plan is safest where.

    `affect escape --example synthetic-cloud-grid --wind 5 --start 300,0`
    """
    source = cloud.source(example="synthetic-cloud-grid")
    windless = surroundings.wind is None and surroundings.building is None
    chosen = plans.load(shelter=not windless)
    sheltering = any(isinstance(step, Shelter) for plan in chosen.values() for step in plan)
    needs_wind = sheltering or surroundings.wind is not None
    wind_m_s = surroundings.wind_m_s() if needs_wind else None
    keywords = surroundings.keywords() | starts.keywords()
    with progress_bar("Reading") as progress:
        grid = read_cloud_grid(source, **cloud.reading.keywords(), progress=progress)
    with progress_bar("Computing") as progress:
        result = escape_dose(
            grid, chosen, wind_m_s=wind_m_s, mirror=mirror, **keywords, progress=progress
        )
    return output.present(result, best=best, own_notes=cloud.notes())


def _point(text: str) -> list[float]:
    if len(parts := text.split(",")) != 2:
        raise InputError(f"--start {text!r} must be X,Y, such as 300,0", field="starts")
    return [parse_quantity(part, LENGTH_M, name=f"a part of --start {text}") for part in parts]
