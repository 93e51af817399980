"""The calibration plot of models against real failures."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from affect.common.errors import size_error
from affect.common.tabular import Columns
from affect.figures import style
from affect.studies.score import Scores
from affect.studies.score.result import BAND_EDGES, BASELINE

_MAX_PANELS = 24
_POINTS: style.LineStyle = {"linestyle": "", "linewidth": 1.3, "markersize": 7}


@style.plot_of(Scores, "score_models")
def plot_scores(
    scores: Scores,
    by: ArrayLike | None = None,
    *,
    edges: Sequence[float] = BAND_EDGES,
    title: str | None = None,
) -> Figure:
    """Draw the share of failures that ruptured against the share that was predicted.

    Each model has a panel, and each point is a band of predicted share, with its 95% interval and
    its count. A point above the diagonal had more ruptures than the model expects.

    Parameters
    ----------
    scores
        The result of :func:`score_models`.
    by, edges
        As for :meth:`Scores.calibration`. With ``by``, each model has a panel for each group.
    title
        A heading in place of the usual one.

    Returns
    -------
    matplotlib.figure.Figure
        The observed share of ruptures against the predicted share.
    """
    bands, totals = scores.calibration(by, edges=edges).columns(), scores.summary(by).columns()
    rows = np.flatnonzero(totals["model"] != BASELINE)
    if rows.size > _MAX_PANELS:
        raise size_error(
            f"the plot would have {rows.size:,} panels, and {_MAX_PANELS} fit: take fewer models "
            "or groups",
            "by",
        )
    across = rows.size if rows.size <= 3 else math.ceil(math.sqrt(rows.size))
    down = math.ceil(rows.size / across)
    if title is None:
        title = f"Ruptures among {scores.scored.sum():,} failures, predicted and observed"
    side_in = 5.2 if rows.size == 1 else 4.0
    size_in = (0.8 + side_in * across, 1.2 + side_in * down)
    figure, panels = style.new_figure(down, across, size_in=size_in, title=title)
    looks = style.model_styles(scores.rupture_share)
    top = min(1.0, 1.1 * max(bands["observed_high"].max(), bands["predicted_share"].max()))
    keys = [key for key in ("model", "group") if key in totals]
    for axes, row in zip(panels, rows, strict=False):
        own = np.all([bands[key] == totals[key][row] for key in keys], axis=0)
        total = {name: cells[row] for name, cells in totals.items()}
        _draw(axes, {name: cells[own] for name, cells in bands.items()}, looks[total["model"]], top)
        name = ", ".join(style.tick_label(total[key]) for key in keys)
        count = f"{total['ruptures']:,} ruptured, {total['expected_ruptures']:,.1f} expected"
        area = "" if np.isnan(total["auc"]) else f"; AUC {total['auc']:.2f}"
        axes.set_title(f"{name}\n{count}{area}")
    for axes in panels[::across]:
        axes.set_ylabel("Share that ruptured")
    for axes in panels[rows.size - across : rows.size]:
        axes.set_xlabel("Predicted share of ruptures")
    for axes in panels[rows.size :]:
        axes.remove()
    key = "Bars are 95% intervals. Above the dashed line, ruptures are under-predicted."
    figure.supxlabel(key, fontsize=9, color=style.MUTED)
    return figure


def _draw(axes: Axes, bands: Columns, look: style.LineStyle, top: float) -> None:
    predicted, observed = bands["predicted_share"], bands["observed_share"]
    axes.plot([0, 1], [0, 1], color=style.MUTED, linestyle="--", linewidth=1)
    reach = [observed - bands["observed_low"], bands["observed_high"] - observed]
    axes.errorbar(predicted, observed, yerr=reach, capsize=3, clip_on=False, **look | _POINTS)
    for at, point in enumerate(zip(predicted, bands["observed_low"], strict=True)):
        count = f"{bands['ruptures'][at]}/{bands['failures'][at]}"
        label = axes.annotate(count, point, xytext=(0, -5), textcoords="offset points")
        label.set(ha="center", va="top", fontsize=8, color=style.MUTED)
    axes.set(xlim=(-0.03 * top, top), ylim=(-0.07 * top, 1.02 * top))
