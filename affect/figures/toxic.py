"""The plots of sheltering from a toxic cloud, and of escaping from one."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from affect.common.arrays import BoolArray
from affect.consequences.toxic import EscapeResult, ShelterResult
from affect.consequences.toxic.exposure import Exposure
from affect.consequences.toxic.gas import PPM_PER_PERCENT
from affect.consequences.toxic.plans import Plan, Run, Wait
from affect.consequences.toxic.shelter import ShelterHistory
from affect.figures import style
from affect.figures.style import INK, MUTED

_MOST_CURVES = 8
_DOSE_DECADES_BELOW_SLOT = 6


@style.plot_of(ShelterResult, "shelter_dose")
def plot_shelter(result: ShelterResult, *, title: str | None = None) -> Figure:
    """Plot the air and the dose in a building against time, and lethality against distance.

    Of many distances, eight are drawn against time, from the nearest to the farthest.

    Parameters
    ----------
    result
        From :func:`shelter_dose`.
    title
        By default, the gas, the wind and the safe distance.

    Returns
    -------
    matplotlib.figure.Figure
        Six panels: concentration outdoors and indoors, air changes, indoor temperature, dose and
        lethality.
    """
    if title is None:
        title = f"Sheltering from {result.gas.name}, wind {result.wind_m_s:g} m/s\n{result.verdict}"
    figure, panels = style.new_figure(3, 2, size_in=(11, 10), title=title)
    chosen = np.unique(np.linspace(0, len(result.histories) - 1, _MOST_CURVES).round())
    for index, position in enumerate(chosen.astype(int)):
        history = result.histories[position]
        label = "" if np.isnan(history.distance_m) else f"{history.distance_m:g} m"
        look: style.LineStyle = style.series_style(index, label) | {"marker": "none"}
        if index >= 6:  # The shared colours and dashes both repeat after six.
            look["color"] = (INK, MUTED)[index - 6]
        for axes, (name, values) in zip(panels, _curves(history).items(), strict=True):
            if axes is not panels[-1] or chosen.size == 1:
                axes.plot(history.time_s / 60, values, **look)
                axes.set(xlabel="Time (min)", ylabel=style.plain(name))
    panels[2].set_ylim(0, 1.1 * panels[2].get_ylim()[1])
    _mark_toxic_loads(panels[4], result)
    style.add_legend(figure, columns=_MOST_CURVES)
    if chosen.size > 1:
        _lethality_by_distance(panels[-1], result)
    panels[-1].set_ylim(-0.05, 1.05)
    panels[-1].yaxis.set_major_formatter(PercentFormatter(1))
    return figure


def _curves(history: ShelterHistory) -> dict[str, np.ndarray]:
    gas = history.gas
    same = np.array_equal(history.outdoor.co2_percent, history.outdoor.co2_equivalent_percent)
    name = gas.name if same else f"equivalent {gas.name}"
    return {
        f"Outdoor {name} (%)": history.outdoor.co2_equivalent_percent,
        f"Indoor {name} (%)": history.indoor.co2_equivalent_percent,
        "Air changes per hour": history.air_changes_per_hour,
        "Indoor temperature (°C)": history.indoor.temperature_c,
        f"Indoor dose (ppm^{gas.exponent:g}·min)": history.dose,
        "Lethality indoors": history.lethality,
    }


def _mark_toxic_loads(axes: Axes, result: ShelterResult) -> None:
    gas, highest = result.gas, float(result.dose.max())
    floor = min(gas.slot, highest or gas.slot) / 10**_DOSE_DECADES_BELOW_SLOT
    axes.set_ylim(floor, 10 * max(gas.slod, highest))
    style.log_scale(axes)
    axes.minorticks_off()
    for name, dose, side in (("SLOT", gas.slot, "top"), ("SLOD", gas.slod, "bottom")):
        axes.axhline(dose, color=MUTED, linewidth=0.8)
        place = axes.get_yaxis_transform()
        axes.text(1.005, dose, name, transform=place, va=side, fontsize=8, color=MUTED)


def _lethality_by_distance(axes: Axes, result: ShelterResult) -> None:
    distance_m, bound = result.distance_m, result.lower_bound
    axes.plot(distance_m, result.lethality, "o-", color=INK, markersize=4, label="Indoors")
    outdoors = result.outdoor_lethality
    axes.plot(distance_m, outdoors, "s--", color=MUTED, markersize=4, mfc="white", label="Outdoors")
    _ring_lower_bounds(axes, distance_m, result.lethality, bound)
    axes.set(xlabel="Distance (m)", ylabel="Lethality")
    axes.legend(frameon=False, fontsize=9)


def _ring_lower_bounds(axes: Axes, x: np.ndarray, y: np.ndarray, lower_bound: BoolArray) -> None:
    if lower_bound.any():
        look = {"markersize": 13, "mfc": "none", "mec": "#b2182b", "label": "Lower bound"}
        axes.plot(x[lower_bound], y[lower_bound], "o", **look)  # type: ignore[arg-type]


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
    title = f"Escaping from {result.gas.name}" if title is None else title
    figure, panels = style.new_figure(2, size_in=(11, 9), title=title, sharex=True, sharey=True)
    actions, remaining = panels
    best = result.best_columns()
    best = {name: column[best["status"] != "refused"] for name, column in best.items()}
    x, y = best["x_m"], best["y_m"]
    for axes in panels:
        axes.grid(visible=False)
        _outline_cloud(axes, result)
        _ring_lower_bounds(axes, x, y, best["lower_bound"])
        axes.plot(0, 0, "*", color=INK, markersize=11, label="Release", zorder=3)
        axes.set_ylabel("Crosswind, y (m)")
    _draw_actions(actions, result, best["plan"], x, y)
    dots = remaining.scatter(x, y, 55, best["lethality"], cmap="YlOrRd", vmin=0, vmax=1)
    dots.set(edgecolor=MUTED, linewidth=0.4)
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
    """Mark the safest plan at each start: an arrow for a plain run, and else the plan's marker."""
    bearings = {name: _bearing_deg(plan) for name, plan in result.plans.items()}
    marked = [name for name, bearing in bearings.items() if bearing is None]
    for index, name in enumerate(marked):
        if (where := best == name).any():
            axes.plot(x[where], y[where], **style.series_style(index, name) | style.NO_LINE)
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
    if not isinstance(last, Run) or last.duration_s is not None:
        return None
    return last.bearing_deg if all(isinstance(step, Wait) for step in before) else None
