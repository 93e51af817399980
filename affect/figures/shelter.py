"""The plot of sheltering: the air and the dose against time, and lethality against distance."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import PercentFormatter

from affect.common.arrays import BoolArray
from affect.consequences.toxic import ShelterResult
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
        look = style.series_style(index, label)
        look["marker"] = "none"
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
    ring_lower_bounds(axes, distance_m, result.lethality, bound)
    axes.set(xlabel="Distance (m)", ylabel="Lethality")
    axes.legend(frameon=False, fontsize=9)


def ring_lower_bounds(axes: Axes, x: np.ndarray, y: np.ndarray, lower_bound: BoolArray) -> None:
    if lower_bound.any():
        look = {"markersize": 13, "mfc": "none", "mec": "#b2182b", "label": "Lower bound"}
        axes.plot(x[lower_bound], y[lower_bound], "o", **look)  # type: ignore[arg-type]
