"""The risk transect."""

from collections import defaultdict

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.common.arrays import FloatArray
from affect.figures import style
from affect.figures.fire import HOLE_LABELS
from affect.figures.one_pipe import one_row, pipe_sizes
from affect.figures.style import INK, MUTED
from affect.risk import ZonesResult

_POINTS = 601
_SHADES = ("#f0b8a8", "#f7dcb4", "#fbf3d0")
# How far below the outer zone's criterion the risk axis runs.
_DEPTH = 100


@style.plot_of(ZonesResult, "planning_zones")
def plot_transect(
    result: ZonesResult, *, row: int | None = None, title: str | None = None
) -> Figure:
    """Plot the individual risk against distance from one pipe, with its zones shaded.

    Parameters
    ----------
    result
        From :func:`planning_zones`.
    row
        Which pipe of a batch, counted from 0.
    title
        By default, the pipe's sizes. A subtitle always says where the harm and frequencies are
        from.

    Returns
    -------
    matplotlib.figure.Figure
        The risk in chances per million a year, in total and by hole size.
    """
    row = one_row(result.log, row)
    coarse = result.transect(row=row)
    edges_m = {zone: float(np.ravel(edge_m)[row]) for zone, edge_m in result.zones_m.items()}
    levels_cpm = result.settings.criteria.levels_cpm
    floor_cpm = min(levels_cpm[-1], coarse["risk_cpm"].max() or np.inf) / _DEPTH
    visible_m = coarse["distance_m"][coarse["risk_cpm"] > floor_cpm]
    end_m = 1.15 * max(*visible_m, *edges_m.values(), 1.0)
    transect = result.transect(np.linspace(0, end_m, _POINTS), row=row).columns()

    if title is None:
        title = f"Risk transect: {pipe_sizes(result.pipe.ravel()[row])}"
    figure, (axes,) = style.new_figure(size_in=(7.6, 5.2), title=title)
    model = np.ravel(result.model_names)[row]
    axes.set_title(style.plain(f"Harm: {result.basis}\nFrequencies: {model}"), fontsize=9.5)
    _draw_risks(axes, transect, floor_cpm)
    _draw_zones(axes, edges_m, levels_cpm)
    style.log_scale(axes)
    axes.set_xlim(0, end_m)
    axes.set_ylim(floor_cpm, 3 * max(levels_cpm[0], transect["risk_cpm"].max()))
    axes.set_xlabel("Distance from the pipe (m)")
    axes.set_ylabel("Individual risk (chances per million a year)")
    style.add_legend(figure)
    return figure


def _draw_risks(axes: Axes, transect: dict[str, FloatArray], floor_cpm: float) -> None:
    by_hole: dict[str, list[FloatArray]] = defaultdict(list)
    for name, risk_cpm in transect.items():
        by_hole[name.partition("_")[0]].append(risk_cpm)

    def draw(risk_cpm: FloatArray, **look: object) -> None:
        # Zero is drawn below the axis, so that a curve runs off the plot and does not just stop.
        axes.plot(transect["distance_m"], np.maximum(risk_cpm, floor_cpm / 10), **look)  # type: ignore[arg-type]

    draw(transect["risk_cpm"], color=INK, linewidth=2.6, label="Total")
    for index, (hole, label) in enumerate(HOLE_LABELS.items(), start=1):
        if np.max(risk_cpm := np.sum(by_hole[hole], axis=0)) > floor_cpm:
            draw(risk_cpm, **style.series_style(index, label.capitalize()) | {"marker": ""})


def _draw_zones(axes: Axes, edges_m: dict[str, float], levels_cpm: tuple[float, ...]) -> None:
    start_m = 0.0
    for (zone, edge_m), level_cpm, shade in zip(edges_m.items(), levels_cpm, _SHADES, strict=True):
        label = f"{zone.capitalize()} zone: {f'{edge_m:,.0f} m' if edge_m else 'none'}"
        axes.axvspan(start_m, edge_m, color=shade, linewidth=0, zorder=0, label=label)
        axes.axhline(level_cpm, color=MUTED, linewidth=0.8)
        axes.annotate(
            f"{zone}: {level_cpm:g}",
            (1, level_cpm),
            xycoords=("axes fraction", "data"),
            xytext=(4, 0),
            textcoords="offset points",
            va="center",
            color=MUTED,
            fontsize=9,
        )
        start_m = edge_m
