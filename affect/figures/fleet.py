"""The plot of a network's expected failures."""

import numpy as np
from matplotlib.figure import Figure

from affect.common.checks import check_result
from affect.figures import style
from affect.studies.fleet import FleetTotals

_MAX_GROUPS = 30


def plot_fleet(totals: FleetTotals, *, title: str | None = None) -> Figure:
    """Expected leaks and ruptures by group, with any observed counts and their 95% intervals.

    ``totals`` is from ``expected_failures(...).totals(by)``.
    """
    check_result(totals, FleetTotals, "expected_failures(...).totals(by)")
    rows = np.arange(max(totals.group.size - 1, 1))
    heading = f"Expected failures{' in one year' if totals.per_year else ''}, {totals.model}"
    if rows.size > _MAX_GROUPS:
        heading += f": the {_MAX_GROUPS} largest of {rows.size:,} groups"
        rows = np.argsort(-totals.expected_failures[rows], kind="stable")[:_MAX_GROUPS]
    if totals.left_out[-1]:
        heading += f"\nSegments left out: {totals.left_out[-1]:,}"
    size_in = (9.5, 2.2 + 0.32 * rows.size)
    title = heading if title is None else title
    figure, panels = style.new_figure(1, 2, size_in=size_in, title=title, sharey=True)
    outcomes = {
        "Leaks": (totals.expected_leaks, totals.leaks),
        "Ruptures": (totals.expected_ruptures, totals.ruptures),
    }
    places = np.arange(rows.size)
    for axes, (name, (expected, seen)) in zip(panels, outcomes.items(), strict=True):
        axes.barh(
            places, expected[rows], 0.6, color=style.series_style(0)["color"], label="Expected"
        )
        if seen is not None:
            limits = np.array([seen.ratio_low, seen.ratio_high]) * expected
            axes.errorbar(
                seen.observed[rows],
                places,
                xerr=abs(limits - seen.observed)[:, rows],
                fmt="o",
                color=style.INK,
                clip_on=False,
                label="Observed, with its 95% interval",
            )
        axes.set(xlabel=name, xlim=(0, None))
        axes.grid(axis="y", visible=False)
    panels[0].set_yticks(places, [style.tick_label(group) for group in totals.group[rows]])
    panels[0].set_ylim(rows.size - 0.4, -0.6)
    style.add_legend(figure)
    return figure
