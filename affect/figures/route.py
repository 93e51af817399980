"""The F-N curves of a route, and its risk along the chainage."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.common.checks import check_result
from affect.common.errors import conflict_error, missing_error
from affect.figures import style
from affect.figures.style import INK, MUTED
from affect.risk.route import Criterion, RouteResult
from affect.risk.route.result import COUNTED

WINDOW_SHADE = "#dbe9f6"
_LINE = "#b2182b"
_POINTS, _DECADES = 1500, 6


@style.own_look()
def plot_fn(
    results: RouteResult | Mapping[str, RouteResult], *, title: str | None = None
) -> Figure:
    """Plot the F-N curve of the whole route, and of each criterion's worst window with its line.

    Parameters
    ----------
    results
        A result of :func:`route_risk`, or several by name to compare designs.
    title
        A heading for the figure.

    Returns
    -------
    Figure
        A panel for the whole route, and one for each criterion, on the same axes.
    """
    named = dict(results) if isinstance(results, Mapping) else {"": results}
    if not named:
        raise missing_error("give one or more results to plot", "results")
    for result in named.values():
        check_result(result, RouteResult, "route_risk")
    first = next(iter(named.values()))
    if any((r.criteria, r.counts) != (first.criteria, first.counts) for r in named.values()):
        raise conflict_error(
            "the results differ in their criteria or in what N counts: plot them apart", "results"
        )
    count = 1 + len(first.criteria)
    rows, columns = -(-count // 3), min(count, 3)
    size_in = (max(3.9 * columns, 6), 0.8 + 3.7 * rows)
    figure, panels = style.new_figure(
        rows, columns, size_in=size_in, title=title or "", sharex=True, sharey=True
    )
    greatest = max(result.society.events.n.max(initial=0) for result in named.values())
    least_n = 1.0 if greatest >= 5 or not greatest else 10 ** np.floor(np.log10(greatest) - 1)
    most_n = max(2.5 * greatest, 30)
    n = np.geomspace(least_n, most_n, _POINTS)
    curves = {name: result.fn_curve(n) for name, result in named.items()}
    top = max(curve["frequency_per_yr"][0] for curve in curves.values())
    top = 4 * max([top, *(line.frequency_per_yr[0] for line in first.criteria)]) or 1e-4
    bottom = min(
        [top / 10**_DECADES, *(line.at(max(most_n, line.n[0])) for line in first.criteria)]
    )

    for axes, line in zip(panels, (None, *first.criteria), strict=False):
        column = "frequency_per_yr" if line is None else f"{line.name}_window_per_yr"
        for index, (name, curve) in enumerate(curves.items()):
            look: dict[str, Any] = style.series_style(index, name) | {"marker": "", "linewidth": 2}
            # Zero is drawn below the axis, so that a curve drops off the plot at its greatest N.
            axes.plot(n, np.maximum(curve[column], bottom / 10), **look)
        if line is None:
            axes.set_title(f"Whole route\n{first.length_km:,.4g} km", fontsize=10)
        else:
            _draw_criterion(axes, line, named, most_n)
        style.log_scale(axes, "both")
        axes.set(xlim=(least_n, most_n), ylim=(bottom, top), xlabel=f"N, {COUNTED[first.counts]}")
    for axes in panels[count:]:
        axes.remove()
    for axes in panels[::columns]:
        axes.set_ylabel("Frequency of N or more (per yr)")
    style.add_legend(figure, columns=max(2 * columns, 4))
    return figure


def _draw_criterion(
    axes: Axes, line: Criterion, named: Mapping[str, RouteResult], most_n: float
) -> None:
    n = np.union1d(line.n, [max(most_n, line.n[0])])
    axes.plot(n, line.at(n), color=_LINE, linewidth=1.2, label="Criterion")
    windows = [result.worst[line.name] for result in named.values()]
    for window in (window for window in windows if window.ratio):
        allowed = float(line.at(window.n))
        ends = [allowed, allowed * window.ratio]
        axes.plot([window.n] * 2, ends, color=INK, linewidth=0.8, linestyle=":")
        axes.plot(window.n, ends[1], "o", color=INK, markersize=5, label="Greatest ratio")
    ratios = ", ".join(f"{window.ratio:.3g}" for window in windows)
    below = f"F over the line: {ratios}"
    if not any(window.ratio for window in windows):
        below = f"No event reaches N = {line.n[0]:g}"
    axes.set_title(
        style.plain(f"Worst {line.window_m / 1000:g} km: {line.label:.32}\n{below}"), fontsize=10
    )


@style.plot_of(RouteResult, "route_risk")
def plot_route_profile(result: RouteResult, *, title: str | None = None) -> Figure:
    """Plot the risk along the chainage, with the worst window shaded.

    The panels are the individual risk above the pipe and, if there are people, the loss of life
    per km and each criterion's ratio for the window centred there.

    Parameters
    ----------
    result
        From :func:`route_risk`.
    title
        A heading for the figure.

    Returns
    -------
    Figure
        One to three panels, against the chainage in km.
    """
    profile = result.profile().columns()
    chainage_km = profile["chainage_km"]
    has_people = result.people is not None
    count = 1 + has_people + (has_people and bool(result.criteria))
    figure, panels = style.new_figure(
        count, size_in=(11.7, 0.9 + 1.75 * count), title=title or "", sharex=True
    )
    extents_km = result.route.legs.extents_m() / 1000
    # A curve is broken at each gap, and where another line starts.
    breaks_km = [*extents_km[1:, 0], *(gap.chainage_m / 1000 for gap in result.route.gaps)]
    breaks = np.searchsorted(chainage_km, breaks_km)

    def draw(axes: Axes, column: str, index: int = 0, label: str = "") -> None:
        x, y = (np.insert(v, breaks, np.nan) for v in (chainage_km, profile[column]))
        look: dict[str, Any] = style.series_style(index, label) | {"marker": ""}
        axes.plot(x, y, **look)
        if not label:
            axes.fill_between(x, y, color=look["color"], alpha=0.15, linewidth=0)

    draw(panels[0], "risk_at_pipe_cpm")
    panels[0].set_ylabel("Individual risk\nat the pipe (cpm)")
    if has_people:
        profile["loss"] = 1000 * profile["loss_of_life_per_km_yr"]
        draw(panels[1], "loss")
        panels[1].set_ylabel(f"{COUNTED[result.counts].capitalize()}\nper 1,000 km·yr")
    if count == 3:
        for index, line in enumerate(result.criteria):
            draw(panels[2], f"{line.name}_ratio", index + 2, line.label)
        panels[2].axhline(1, color=_LINE, linewidth=1, linestyle=(0, (5, 2)), label="On the line")
        panels[2].set_ylabel("F over the line, in the\nwindow centred here")
    worst = result.worst_of_all
    for axes in panels:
        axes.set_ylim(bottom=0)
        for start_km in extents_km[1:, 0]:
            axes.axvline(start_km, color=MUTED, linewidth=0.8, label="Start of a branch")
        if worst is not None and worst.from_km < worst.to_km:
            axes.axvspan(
                worst.from_km, worst.to_km, color=WINDOW_SHADE, zorder=0, label="Worst window"
            )
    panels[-1].set(xlim=(0, extents_km[-1, 1]), xlabel="Chainage (km)")
    figure.align_ylabels()
    style.add_legend(figure, columns=5)
    return figure
