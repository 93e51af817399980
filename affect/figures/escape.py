"""The map of which plan is safest where."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from affect.consequences.toxic import EscapeResult, Run, Wait
from affect.consequences.toxic.exposure import Exposure
from affect.consequences.toxic.gas import PPM_PER_PERCENT
from affect.consequences.toxic.plans import Plan
from affect.figures import style
from affect.figures.shelter import ring_lower_bounds
from affect.figures.style import INK, MUTED

_CLOUD, _CORE = "#e9eff5", "#c5d4e3"


@style.plot_of(EscapeResult, "escape_dose")
def plot_escape(result: EscapeResult, *, title: str | None = None) -> Figure:
    """Map which escape plan is safest from each starting point.

    Parameters
    ----------
    result
        From :func:`escape_dose`.
    title
        By default, one that names the gas.

    Returns
    -------
    matplotlib.figure.Figure
        Two maps, in metres from the release: the safest plan, and the lethality with that plan.
    """
    figure, (actions, remaining) = style.new_figure(
        2,
        1,
        size_in=(11, 9),
        title=f"Escaping from {result.gas.name}" if title is None else title,
        sharex=True,
        sharey=True,
    )
    best = result.best_columns()
    best = {name: column[best["status"] != "refused"] for name, column in best.items()}
    x, y = best["x_m"], best["y_m"]
    for axes in (actions, remaining):
        axes.grid(visible=False)
        _outline_cloud(axes, result)
        ring_lower_bounds(axes, x, y, best["lower_bound"])
        axes.plot(0, 0, "*", color=INK, markersize=11, label="Release", zorder=3)
        axes.set_ylabel("Crosswind, y (m)")
    _draw_actions(actions, result, best["plan"], x, y)
    dots = remaining.scatter(
        x,
        y,
        55,
        best["lethality"],
        cmap="YlOrRd",
        vmin=0,
        vmax=1,
        edgecolors=MUTED,
        linewidths=0.4,
    )
    figure.colorbar(dots, ax=remaining, format=PercentFormatter(1), pad=0.01)
    actions.set_title("The safest plan", fontsize=11)
    remaining.set_title("Lethality with that plan", fontsize=11)
    remaining.set_xlabel("Downwind, x (m)")
    style.add_legend(figure, columns=4)
    return figure


def _outline_cloud(axes: Axes, result: EscapeResult) -> None:
    grid, gas = result.grid, result.gas
    peak_percent, high_percent = grid.toxic_percent.max(axis=-1).T, gas.high_ppm / PPM_PER_PERCENT
    axes.use_sticky_edges = False
    axes.update_datalim([(grid.x_m[0], grid.y_m[0]), (grid.x_m[-1], grid.y_m[-1])])
    axes.margins(0.02, 0.04)
    ppm = grid.toxic_percent.reshape(-1, grid.time_s.size) * PPM_PER_PERCENT
    dose = Exposure.linear(grid.time_s, ppm, gas).cumulative_dose[:, -1]
    # This root of the dose goes with the concentration, so it too is near linear across a cell.
    severity = (dose.reshape(grid.x_m.size, -1).T / gas.slot) ** (1 / gas.exponent)
    if peak_percent.max() > high_percent:
        axes.contourf(grid.x_m, grid.y_m, peak_percent, [high_percent, 101], colors=[_CLOUD])
        axes.fill([], [], color=_CLOUD, label=f"Cloud, where it ever exceeds {high_percent:.2g}%")
    if severity.max() > 1:
        axes.contourf(grid.x_m, grid.y_m, severity, [1, 2 * severity.max()], colors=[_CORE])
        axes.fill([], [], color=_CORE, label="Standing outdoors reaches SLOT")


def _draw_actions(
    axes: Axes, result: EscapeResult, best: np.ndarray, x: np.ndarray, y: np.ndarray
) -> None:
    """Plain runs are arrows. Every other plan has a marker of its own."""
    bearings = {name: _bearing_deg(plan) for name, plan in result.plans.items()}
    marked = [name for name, bearing in bearings.items() if bearing is None]
    for index, name in enumerate(marked):
        if (where := best == name).any():
            (line,) = axes.plot(x[where], y[where], **style.series_style(index, name))
            line.set_linestyle("none")
    if (running := np.array([bearings[name] is not None for name in best])).any():
        angle = np.radians(np.array([bearings[name] for name in best[running]]))
        axes.quiver(
            *(x[running], y[running], np.cos(angle), np.sin(angle)),
            color=INK,
            pivot="middle",
            units="inches",
            scale=5,
            width=0.02,
            zorder=2.5,
        )
        axes.plot(
            [], [], ls="none", marker=r"$\rightarrow$", color=INK, ms=12, label="run this way"
        )


def _bearing_deg(plan: Plan) -> float | None:
    """The bearing of a plan that is one unending run, perhaps after a wait."""
    *before, last = plan
    if (
        isinstance(last, Run)
        and last.duration_s is None
        and all(isinstance(s, Wait) for s in before)
    ):
        return last.bearing_deg
    return None
