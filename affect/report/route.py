"""The report of a route's risk."""

import base64
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from affect.common.checks import check_result
from affect.common.rows import as_rows
from affect.common.tabular import Columns
from affect.figures.files import render
from affect.figures.route import plot_fn, plot_route_profile
from affect.figures.route_map import plot_route_map
from affect.io.writing.atomic import AnyPath
from affect.report.page import HtmlTable, check_page_path, write_template
from affect.risk.route import RouteResult
from affect.risk.route.result import COUNTED
from affect.settings import Settings

_ROUND_N = (1, 3, 10, 30, 100, 300, 1000, 3000, 10_000)
_MAX_REFUSALS = 200


def write_route_report(
    result: RouteResult,
    path: AnyPath,
    *,
    title: str | None = None,
    notes: Iterable[str] = (),
) -> None:
    """Write one HTML file with a route's map, curves, inputs and limits. It needs no network.

    Parameters
    ----------
    result
        From :func:`route_risk`.
    path
        The file appears whole or not at all, and never replaces the route or its people.
    title, notes
        A heading, and sentences of your own to add to the notes.
    """
    check_result(result, RouteResult, "route_risk")
    check_page_path(path, inputs=result.files)
    people, refusals = result.people, result.refusals
    plots = {"map": plot_route_map, "profile": plot_route_profile}
    pictures = {name: plot(result) for name, plot in plots.items()}
    if people is not None:
        pictures["fn"] = plot_fn(result)
    segments = result.segments().columns()
    along = np.argsort(segments["from_km"], kind="stable")
    segments["notes"] = np.where(result.log.refused, segments["notes"], "")
    if not result.log.refused.any():
        del segments["notes"]
    contours = result.contours()
    own_notes = [notes] if isinstance(notes, str) else notes
    settings = {"Zones and event tree": result.settings, "Fire model": result.fire_settings}
    write_template(
        "route.html",
        path,
        title=title or f"Risk along {Path(result.route.source).name}",
        result=result,
        counted=COUNTED[result.counts],
        pictures={
            k: base64.b64encode(render(v, "png", dpi=150)).decode() for k, v in pictures.items()
        },
        notes=list(dict.fromkeys([*own_notes, *result.notes])),
        refusals=refusals[:_MAX_REFUSALS],
        refused=len(refusals),
        contours=contours,
        segments=_table({name: column[along] for name, column in segments.items()}),
        inputs=_inputs(result),
        curve=people and _table(_curve(result)),
        shares=people and _table(_shares(result)),
        parameters={name: _parameters(each) for name, each in settings.items() if each},
    )


def _table(columns: Columns) -> HtmlTable:
    return HtmlTable.of(as_rows(columns))


def _curve(result: RouteResult) -> Columns:
    n = [each for each in _ROUND_N if each <= max(result.greatest_n, 1)]
    return result.fn_curve(n).columns()


def _shares(result: RouteResult) -> Columns:
    shares = result.shares().columns()
    return shares | {"share_percent": shares["share_percent"].round(1)}


def _inputs(result: RouteResult) -> dict[str, str]:
    route, people, day = result.route, result.people, result.periods["day"].share
    found = {
        "Route": f"{Path(route.source).name}, in {route.crs.name}; segments: {route.names.size:,}"
    }
    if people is not None:
        crowd, kept = result.society.crowd, ~people.log.refused
        by_day, by_night = np.nansum(crowd.totals[:, kept], axis=1)
        found["People"] = (
            f"{Path(people.source).name}, in {people.crs.name}; places: {kept.sum():,}; "
            f"{by_day:,.0f} people by day and {by_night:,.0f} by night"
        )
        found["Releases"] = f"At most {result.society.step_m:.2g} m apart near people"
    found["Day and night"] = f"{day:.0%} and {1 - day:.0%} of the time"
    found["Frequencies"] = result.model_name
    if result.frequencies.seed is not None:
        found["Frequencies"] += f", sampled with seed {result.frequencies.seed}"
    if (error := result.loss_of_life_error_per_yr) > 0:
        found["Frequencies"] += f"; numerical error {error:.1g} a year in the loss of life"
    found["Harm"] = f"{result.basis}; it reaches {result.reach_m:,.0f} m"
    found["Distances"] = (
        f"On a local stereographic map, true to {max(route.map.scale_error, 1e-5):.3%} or better"
    )
    return found


def _parameters(settings: Settings) -> HtmlTable:
    rows: list[Any] = [
        (each.name, str(each.value), each.description, str(each.source))
        for each in settings.parameters()
    ]
    names = ("parameter", "value", "meaning", "source")
    return _table(dict(zip(names, np.array(rows, object).T, strict=True)))
