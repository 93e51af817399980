"""``affect route``: societal and individual risk along a route."""

from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Annotated, Any, Literal

from affect.cli.commands.route_inputs import PEOPLE_PANEL, CloudOptions, RouteInput
from affect.cli.commands.zones_inputs import HARM_PANEL, HarmOptions, RiskOptions
from affect.cli.console import progress_bar, say
from affect.cli.groups import OptionGroup, option
from affect.cli.options import METHOD_PANEL
from affect.cli.output import OUTPUT_PANEL, Output, PlottedOutput, plot_option
from affect.common.account import Plot
from affect.common.errors import conflict_error, missing_error
from affect.common.units import FRACTION, LENGTH_M, Quantity, parse_quantity
from affect.io.gis.writing import check_contour_path, write_contours
from affect.risk.route import route_risk

_CRITERIA_PANEL = "Criteria"
_file = partial(option, OUTPUT_PANEL, "FILE", writable=True)


@dataclass(frozen=True, kw_only=True)
class Method(OptionGroup):
    """The settings of the calculation."""

    counts: Annotated[
        Literal["deaths", "dangerous-doses"] | None,
        option(HARM_PANEL, "KIND", "What your tables give: deaths or dangerous-doses."),
    ] = None
    criteria: Annotated[
        Path | None, option(_CRITERIA_PANEL, "FILE", "Like 'affect examples route-criteria'.")
    ] = None
    window: Annotated[
        str | None,
        option(
            _CRITERIA_PANEL,
            "M",
            "The window's length, to which the criteria are scaled: 500 or 1.6km.",
        ),
    ] = None
    day_share: Annotated[
        str | None, option(PEOPLE_PANEL, "FRACTION", "The share of time that is day: 0.8 or 80%.")
    ] = None
    outdoors: Annotated[
        str | None, option(PEOPLE_PANEL, "DAY,NIGHT", "The shares who are outdoors: 0.1,0.01.")
    ] = None
    step: Annotated[
        str | None, option(METHOD_PANEL, "M", "The longest piece of pipe for one release, up to 5.")
    ] = None

    def keywords(self) -> dict[str, Any]:
        def number(text: str | None, quantity: Quantity, flag: str) -> float | None:
            return None if text is None else parse_quantity(text, quantity, name=flag)

        shares = [number(t, FRACTION, "--outdoors") for t in (self.outdoors or "").split(",") if t]
        return {
            "counts": self.counts,
            "criteria": self.criteria,
            "window_m": number(self.window, LENGTH_M, "--window"),
            "step_m": number(self.step, LENGTH_M, "--step"),
            "day_share": number(self.day_share, FRACTION, "--day-share"),
            "outdoors": tuple(shares) or None,
        }


@dataclass(frozen=True, kw_only=True)
class Files(OptionGroup):
    """The outputs beside the main table."""

    fn: Annotated[Path | None, _file("Write the F-N curves.")] = None
    profile: Annotated[Path | None, _file("Write the risk along the chainage.")] = None
    segments: Annotated[Path | None, _file("Write each segment's result.")] = None
    contours: Annotated[Path | None, _file("Write risk contours as .geojson or .gpkg.")] = None
    map: Annotated[Path | None, plot_option("--map", "Draw the map.")] = None

    def __post_init__(self) -> None:
        for path in (self.fn, self.profile, self.segments):
            Output(path=path)
        if self.contours is not None:
            check_contour_path(self.contours)


def command(
    source: RouteInput,
    risk: RiskOptions,
    harm: HarmOptions,
    clouds: CloudOptions,
    method: Method,
    output: PlottedOutput,
    files: Files,
) -> int:
    """Loss of life, the F-N curve and risk contours along a route.

    Each line of ROUTE is a segment, with the columns of a table of pipes. With no `--harm` or
    `--cloud` the harm is the fire model's, which is not MISHAP or HSE's advice. An .html output
    is a full report, with the map and the curves. `--plot` draws the F-N curves.

    `affect route --example synthetic-route -o route.html`
    """
    if clouds.cloud and (harm.harm or harm.harm_column):
        raise conflict_error("--cloud and --harm each give the harm: keep one", "harm")
    if (files.fn or output.plot) and not (source.people or source.example):
        raise missing_error("an F-N curve needs --people: add it", "people")
    options = risk.keywords() | method.keywords()
    options |= clouds.keywords() if clouds.cloud else {"harm": harm.read()}
    with progress_bar("Reading"):
        route, people = source.route(rates=risk.frequencies.rates_in_file), source.near()
    with progress_bar("Computing") as progress:
        result = route_risk(route, people, progress=progress, **options)
    if files.contours or files.map or output.kind == "html":
        with progress_bar("Contouring") as progress:
            result._drawn_contours(progress)  # The result keeps them.
    if files.contours is not None:
        write_contours(result, files.contours)
        say(f"Wrote {files.contours}")
    output.write_beside(result, files.fn, result.fn_curve, "F-N curves")
    output.write_beside(result, files.profile, result.profile, "Risk along the chainage")
    output.write_beside(result, files.segments, result.segments, "Segments")
    output.draw(Plot("plot_route_map", result), files.map)
    return output.present(result)
