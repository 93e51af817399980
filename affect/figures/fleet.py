"""The plot of a network's expected failures."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import NDArray

from affect.common.arrays import FloatArray, TextArray
from affect.figures import style
from affect.studies.fleet import FleetTotals
from affect.studies.fleet.poisson import PoissonComparison

_MAX_GROUPS = 30
_MAX_BARS = 100
_RARE = 0.2

_Outcomes = dict[str, tuple[FloatArray, PoissonComparison | None]]


@style.plot_of(FleetTotals, "expected_failures(...).totals(by)")
def plot_fleet(totals: FleetTotals, *, title: str | None = None) -> Figure:
    """Draw a network's expected leaks and ruptures, with any that were observed.

    Several groups are drawn as bars, with the 95% interval of each observed count. A single total
    is drawn as the Poisson chance of each count.

    Parameters
    ----------
    totals
        The result of ``expected_failures(...).totals(by)``.
    title
        A heading in place of the usual one.

    Returns
    -------
    matplotlib.figure.Figure
        The expected numbers of leaks and of ruptures.
    """
    rows = np.arange(max(totals.group.size - 1, 1))
    heading = f"Expected failures{' in one year' if totals.per_year else ''}, {totals.model}"
    if rows.size > _MAX_GROUPS:
        heading += f": the {_MAX_GROUPS} largest of {rows.size:,} groups"
        rows = np.argsort(-totals.expected_failures[rows], kind="stable")[:_MAX_GROUPS]
    if totals.left_out[-1]:
        heading += f"\nSegments left out: {totals.left_out[-1]:,}"
    title = heading if title is None else title
    outcomes = {
        "Leaks": (totals.expected_leaks, totals.leaks),
        "Ruptures": (totals.expected_ruptures, totals.ruptures),
    }
    if rows.size > 1:
        figure = _by_group(outcomes, totals.group, rows, title)
    else:
        figure, panels = style.new_figure(1, 2, size_in=(9.5, 4.4), title=title)
        for axes, (name, (expected, seen)) in zip(panels, outcomes.items(), strict=True):
            _chances(axes, name, expected[-1], np.nan if seen is None else seen.observed[-1])
    if any(seen is not None for _, seen in outcomes.values()):
        style.add_legend(figure)
    return figure


def _chances(axes: Axes, name: str, expected: float, observed: float) -> None:
    """Draw the Poisson chance of each likely number of failures, and mark the number observed."""
    from scipy.stats import poisson

    axes.set(xlabel=f"Number of {name.lower()}", ylabel="Chance (%)")
    if np.isnan(expected):
        return
    low, high = poisson.interval(0.999, expected) if expected else (0, 0)
    counts = np.arange(low, max(high, 3) + 1, 1 + (high - low) // _MAX_BARS)
    colour = style.colour(0)
    chances = 100 * poisson.pmf(counts, expected)
    if 0 < expected < _RARE:
        # On a linear scale, one bar at 0 would be all that shows.
        axes.plot(counts, chances, "o", color=colour, label="By the model")
        for count, chance in zip(counts, chances, strict=True):
            axes.annotate(
                f"{chance:.3g}%", (count, chance), (7, 0), textcoords="offset points", va="center"
            )
        axes.set_xlim(-0.4, counts[-1] + 0.9)
        style.log_scale(axes)
        axes.yaxis.set_major_formatter("{x:g}")
    else:
        axes.bar(counts, chances, 0.8 * (counts[1] - counts[0]), color=colour, label="By the model")
    words = f"{expected:.3g} expected" if expected < 100 else f"{expected:,.0f} expected"
    if np.isnan(observed) and expected < 3:
        words += f"; the chance of any is {-100 * np.expm1(-expected):.2g}%"
    elif not np.isnan(observed):
        axes.axvline(observed, color=style.INK, linestyle="--", label="Observed")
        words += f", {observed:,.0f} observed"
    axes.set_title(words)
    axes.locator_params(axis="x", integer=True, nbins=8)
    axes.grid(axis="x", visible=False)


def _by_group(outcomes: _Outcomes, groups: TextArray, rows: NDArray[np.intp], title: str) -> Figure:
    figure, panels = style.named_rows(list(groups[rows]), title, row_in=0.32, margin_in=2.2)
    places = np.arange(rows.size)
    for axes, (name, (expected, seen)) in zip(panels, outcomes.items(), strict=True):
        axes.barh(places, expected[rows], 0.6, color=style.colour(0), label="Expected")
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
    return figure
