"""The plot of bands, and of what makes them wide."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.common.errors import conflict_error, missing_error
from affect.common.outcomes import OUTCOMES
from affect.figures import style
from affect.figures.style import INK, MUTED
from affect.studies.uncertainty import UncertaintyResult

_MAX_LABELLED_PIPES = 12
_HATCHES = ("", "///", "", "...", "", "xxx", "", "\\\\\\")


@style.plot_of(UncertaintyResult, "frequency_uncertainty")
def plot_uncertainty(
    result: UncertaintyResult, *, labels: ArrayLike | None = None, title: str | None = None
) -> Figure:
    """Plot each pipe's frequencies with their confidence bands, and what makes the bands wide.

    Parameters
    ----------
    result
        From :func:`frequency_uncertainty`.
    labels
        A name for each pipe, by default its id, line or number. More than twelve pipes are drawn
        unnamed, in order of frequency.
    title
        By default, the model and what the bands cover.

    Returns
    -------
    matplotlib.figure.Figure
        For each outcome, the bands per km·yr, and below them each input's share of the variance.
    """
    computed = np.flatnonzero(~result.log.refused)
    if not computed.size:
        raise missing_error("every pipe was refused, so there is nothing to plot", "result")
    count = result.pipe.size
    names = result.pipe.row_names().labels() if labels is None else np.ravel(labels)
    if names.size != count:
        raise conflict_error(f"labels has {names.size} values for {count} pipes", "labels")
    if title is None:
        title = (
            f"{result.estimate.model.name}: {100 * result.level:g}% bands for sampling error, "
            "not for the choice of family or the limit states"
        )
    figure, panels = style.new_figure(
        2, len(OUTCOMES), size_in=(12, 7.5), title=title, sharex="col"
    )
    few = computed.size <= _MAX_LABELLED_PIPES
    for outcome, upper, lower in zip(OUTCOMES, panels[:3], panels[3:], strict=True):
        middle = np.ravel(getattr(result.estimate, f"{outcome}_per_km_yr"))
        rows = computed if few else computed[np.argsort(middle[computed])]
        position = np.arange(1.0, rows.size + 1)
        low, high = (np.ravel(limit)[rows] for limit in result.bands[outcome][:2])
        if few:
            upper.vlines(position, low, high, color=MUTED, linewidth=6, alpha=0.4, label="Band")
        else:
            upper.fill_between(position, low, high, color=MUTED, alpha=0.3, lw=0, label="Band")
        upper.plot(position, middle[rows], "o" if few else "-", color=INK, label="Prediction")
        upper.set_ylabel(style.axis_label(f"{outcome}_per_km_yr"))
        if np.any(high > 0):
            style.log_scale(upper)
        shares = {name: np.ravel(s)[rows] for name, s in result.variance_shares[outcome].items()}
        _stack(lower, position, shares, few)
        lower.set_xlabel("Pipe" if few else f"Pipes, in order of {outcome} frequency")
        if few:
            ticks = [style.tick_label(names[row], longest=20) for row in rows]
            lower.set_xticks(position, ticks, rotation=45, ha="right")
    style.add_legend(figure, columns=5)
    return figure


def _stack(axes: Axes, position: FloatArray, shares: dict[str, FloatArray], few: bool) -> None:
    bottom = np.zeros(position.size)
    for index, (name, share) in enumerate(shares.items()):
        top = bottom + 100 * np.nan_to_num(share)
        look: style.LineStyle = {
            "facecolor": style.colour(index) if name != "gouge_share" else MUTED,
            "hatch": _HATCHES[index],
            "edgecolor": "white",
            "linewidth": 0,
            "label": style.axis_label(name),
        }
        if few:
            axes.bar(position, top - bottom, 0.6, bottom, **look)
        else:
            axes.fill_between(position, bottom, top, step="mid", **look)
        bottom = top
    margin = 1 if few else 0
    axes.set(xlim=(1 - margin, position.size + margin), ylim=(0, 100))
    axes.set_ylabel("Share of the variance (%)")
