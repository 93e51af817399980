"""The plot of an attribution: a waterfall, curves along a sweep, or the spread over many pipes."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullLocator

from affect.common.arrays import FloatArray
from affect.common.outcomes import OUTCOMES
from affect.figures import style
from affect.figures.comparison import listed_outcomes
from affect.figures.one_pipe import one_row, pipe_sizes
from affect.studies.attribution.result import Attribution, Breakdown

_LOWERS, _RAISES = "#0072b2", "#d55e00"
_COLOURS = 6  # The series' colours then repeat.
_LABELS = {
    "rerounding_factor": "Re-rounding",
    "dent": "Dent depth or force",
    "dented_gouge_length_mm": "Length of gouges in dents",
    "dented_gouge_depth_mm": "Depth of gouges in dents",
    "dented_gouge_sizes": "Sizes of gouges in dents",
    "dent_gouge": "Dent-gouge constants",
    "folias": "Folias factor",
    "boundary_folias": "Leak/rupture Folias factor",
    "max_gouge_length_mm": "Longest gouge",
}


@style.plot_of(Attribution, "attribute_changes")
def plot_attribution(
    attribution: Attribution,
    outcomes: str | Sequence[str] = OUTCOMES,
    *,
    row: int | None = None,
    title: str | None = None,
) -> Figure:
    """Draw how much each change moves the frequency, with a panel for each outcome.

    One pipe gets a waterfall from the first model's frequency to the second's. A sweep gets a
    curve for each change, which for several pipes is their median. Many pipes with no sweep get
    each factor's median and central 90%.

    Parameters
    ----------
    attribution
        From :func:`attribute_changes`.
    outcomes
        Any of ``"leak"``, ``"rupture"`` and ``"total"``.
    row
        Draw the waterfall of this one point, counted from 0 along the flattened pipes.
    title
        By default, what the pipes have in common.

    Returns
    -------
    matplotlib.figure.Figure
        With a row of panels for each pair of models.
    """
    outcomes = listed_outcomes(outcomes)
    comparison, breakdowns = attribution.comparison, attribution.breakdowns
    conditions = comparison.conditions
    if row is not None:
        row = one_row(comparison.pipe.log, row)
        conditions = pipe_sizes(comparison.pipe.ravel()[row])
    elif comparison.pipe.size == 1:
        row = 0
    curves = row is None and comparison.sweep is not None
    title = conditions if title is None else title
    heights_in = [3.0 if curves else 1.3 + 0.3 * len(each.applies) for each in breakdowns]
    figure, panels = style.new_figure(
        len(breakdowns),
        len(outcomes),
        size_in=(4.2 + 2.6 * len(outcomes), 0.9 + 0.7 * curves + sum(heights_in)),
        title=title,
        sharey="row",
        height_ratios=heights_in,
    )
    changes = list({change: None for each in breakdowns for change in each.applies})
    for position, axes in enumerate(panels):
        breakdown = breakdowns[position // len(outcomes)]
        outcome = outcomes[position % len(outcomes)]
        axes.set_title(outcome.capitalize(), fontsize=10, y=1)
        if row is not None:
            _draw_waterfall(axes, breakdown, outcome, row)
            alike = [each for each in breakdowns if each.per_incident == breakdown.per_incident]
            _fit_levels(axes, np.concatenate([_levels(each, outcome, row) for each in alike]))
        elif curves:
            _draw_curves(axes, attribution, breakdown, outcome, changes)
        else:
            _draw_spread(axes, breakdown, outcome)
    style.add_legend(figure, columns=2 + len(outcomes) // 2 * 2)
    return figure


def _label(change: str) -> str:
    return _LABELS.get(change) or style.axis_label(change).partition(" (")[0]


def _times(factor: float) -> str:
    return f"×{factor:#.3g}".removesuffix(".")


def _say_empty(axes: Axes) -> None:
    axes.text(0.5, 0.5, "zero or refused", transform=axes.transAxes, ha="center", color=style.MUTED)


def _levels(breakdown: Breakdown, outcome: str, row: int) -> FloatArray:
    """The first model's frequency, and then where it stands after each change that applies."""
    factors = (
        np.ravel(factor)[row]
        for name, factor in breakdown.factors[outcome].items()
        if np.ravel(breakdown.applies[name])[row]
    )
    return np.cumprod([np.ravel(breakdown.before[outcome])[row], *factors])


def _fit_levels(axes: Axes, levels: FloatArray) -> None:
    """One scale for the waterfalls of an outcome, so that their bars can be compared."""
    if not axes.lines:
        return
    least, greatest = np.min(levels[levels > 0]), np.max(levels[levels > 0])
    span = max(greatest / least, 4)
    low = least / span**0.08
    style.log_scale(axes, "x")
    axes.set_xlim(low, low * span**1.55)
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if span < 15 else (1,), numticks=5))
    axes.xaxis.set_minor_locator(NullLocator())


def _draw_waterfall(axes: Axes, breakdown: Breakdown, outcome: str, row: int) -> None:
    changes = [name for name, applies in breakdown.applies.items() if np.ravel(applies)[row]]
    first, last = (
        style.tick_label(m.name, 24) for m in (breakdown.model_before, breakdown.model_after)
    )
    bottom = len(changes) + 1
    axes.set_yticks(range(bottom + 1), [first, *map(_label, changes), last])
    for label in axes.get_yticklabels()[::bottom]:
        label.set_fontweight("bold")
    axes.set_ylim(bottom + 0.6, -0.6)
    axes.grid(axis="y", visible=False)
    axes.tick_params(axis="y", length=0)
    levels = _levels(breakdown, outcome, row)
    if not np.all(levels > 0):
        axes.set_xticks([])
        _say_empty(axes)
        return

    start, end, factors = levels[0], levels[-1], levels[1:] / levels[:-1]
    places = np.arange(1, bottom)
    colours = np.where(factors > 1, _RAISES, _LOWERS).tolist()
    axes.barh(places, np.diff(levels), 0.62, left=levels[:-1], color=colours)
    axes.vlines(levels, np.arange(bottom) - 0.3, np.arange(bottom) + 1.3, style.MUTED, lw=0.7)
    axes.plot([start, end], [0, bottom], "o", color=style.INK, markersize=7)
    texts = [f"{start:.2e}", *map(_times, factors), f"{end:.2e}"]
    for place, (text, x) in enumerate(
        zip(texts, [start, *np.maximum(levels[:-1], levels[1:]), end], strict=True)
    ):
        axes.annotate(text, (x, place), (6, 0), textcoords="offset points", va="center", fontsize=9)
    per_incident = breakdown.per_incident
    axes.set_xlabel("Probability (per incident)" if per_incident else "Frequency (per km·yr)")


def _draw_curves(
    axes: Axes, attribution: Attribution, breakdown: Breakdown, outcome: str, changes: list[str]
) -> None:
    sweep = attribution.comparison.sweep
    assert sweep is not None
    order = np.argsort(sweep.values)
    before, after = breakdown.before[outcome], breakdown.after[outcome]
    ratios = np.reshape(after / np.where(before > 0, before, np.nan), (-1, order.size))
    # A median is of the same pipes throughout; one pipe keeps the points that it has.
    chosen = np.isfinite(ratios).all(axis=1) | (len(ratios) == 1)
    if len(ratios) > 1:
        axes.set_title(f"{outcome.capitalize()}: median of {chosen.sum():,} pipes", fontsize=10)
    axes.set_xlabel(style.axis_label(sweep.column))
    if not np.any(ratios[chosen] > 0):
        _say_empty(axes)
        return
    together: style.LineStyle = {
        "color": style.INK,
        "linewidth": 2.4,
        "label": "All changes together",
    }
    curves = [(ratios, together)] + [
        (factor, _curve_style(changes.index(name), name))
        for name, factor in breakdown.factors[outcome].items()
    ]
    axes.axhline(1, color=style.MUTED, linewidth=0.8)
    for values, look in curves:
        y = np.median(np.reshape(values, ratios.shape)[chosen], axis=0)[order]
        axes.plot(sweep.values[order], y, markevery=style.marked_points(order.size), **look)
    style.log_scale(axes)
    if (place := axes.get_subplotspec()) is not None and place.is_first_col():
        axes.set_ylabel(style.plain(f"Factor, from {breakdown.heading}".replace(" to ", "\nto ")))


def _curve_style(index: int, change: str) -> style.LineStyle:
    look = style.series_style(index, _label(change))
    return look if index < _COLOURS else look | {"color": "#8c8c8c"}


def _draw_spread(axes: Axes, breakdown: Breakdown, outcome: str) -> None:
    for place, (name, factor) in enumerate(breakdown.factors[outcome].items()):
        known = factor[breakdown.applies[name] & np.isfinite(factor)]
        if known.size:
            low, median, high = np.quantile(known, [0.05, 0.5, 0.95])
            axes.plot([low, high], [place] * 2, color=_LOWERS, lw=5, label="Central 90% of pipes")
            axes.plot(median, place, "o", color=style.INK, label="Median")
    axes.set_yticks(range(len(breakdown.applies)), [_label(name) for name in breakdown.applies])
    axes.set_ylim(max(len(breakdown.applies), 1) - 0.4, -0.6)
    axes.grid(axis="y", visible=False)
    axes.axvline(1, color=style.MUTED, linewidth=0.8)
    style.log_scale(axes, "x")
    axes.set_xlabel(style.plain(f"Factor, {breakdown.heading}"), fontsize=9)
