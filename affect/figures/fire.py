"""The outflow, heat flux and harm of a pipeline fire."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.consequences.fire import FireResult
from affect.figures import style
from affect.figures.one_pipe import one_row, pipe_sizes

HOLE_LABELS = {"rupture": "rupture", "large": "large hole", "small": "small hole", "pin": "pinhole"}

_FLUXES = {
    "fireball_kw_m2": "Fireball",
    "jet_fire_downwind_kw_m2": "Jet, downwind",
    "jet_fire_upwind_kw_m2": "Jet, upwind",
}
_SCENARIOS = {"fireball": "Fireball, then jet", "jet-fire": "Jet alone"}


@style.plot_of(FireResult, "pipeline_fire")
def plot_fire(
    result: FireResult, *, row: int | None = None, hole: str = "rupture", title: str | None = None
) -> Figure:
    """Plot one pipe's outflow against time, and its heat flux and harm against distance.

    Parameters
    ----------
    result
        From :func:`pipeline_fire`.
    row
        Which pipe of a batch, counted from 0.
    hole
        The break whose flux and harm are drawn: ``rupture``, ``large``, ``small`` or ``pin``.
    title
        By default, the fluid and the pipe's sizes.

    Returns
    -------
    matplotlib.figure.Figure
        Three panels: flow in kg/s, heat flux in kW/m², and the probability of a dangerous dose.
    """
    row = one_row(result.log, row)
    result.release(hole, row=row)  # Refuse an unknown hole before anything is drawn.
    if title is None:
        fluid = str(np.ravel(result.fuel)[row]).capitalize()
        title = f"{fluid} fire: {pipe_sizes(result.pipe.ravel()[row])}"
    figure, (flow, flux, harm) = style.new_figure(1, 3, size_in=(13, 5.1), title=title)
    figure.supxlabel(style.plain(f"Basis: {result.basis}"), fontsize=9, color=style.MUTED)
    _draw_flow(flow, result, row)
    _draw_flux(flux, result, row, hole)
    _draw_harm(harm, result, row, hole)
    harm.set_xlim(flux.get_xlim())
    for axes in (flow, flux, harm):
        below: style.LineStyle = {"bbox_to_anchor": (0.5, 0), "borderaxespad": 3.6}
        axes.legend(loc="upper center", frameon=False, fontsize=9, **below)
    return figure


def _curve_style(index: int, label: str) -> style.LineStyle:
    return style.series_style(index, label) | {"marker": ""}


def _draw_flow(axes: Axes, result: FireResult, row: int) -> None:
    table = result.flow(row=row)
    for index, (hole, label) in enumerate(HOLE_LABELS.items()):
        own = table["hole"] == hole
        look = _curve_style(index, label.capitalize())
        axes.plot(table["time_s"][own], table["flow_kg_s"][own], **look)
    style.log_scale(axes)
    axes.set_xlim(0, table["time_s"].max())
    axes.set(xlabel="Time (s)", ylabel="Flow from both sides (kg/s)", title="Outflow")


def _draw_flux(axes: Axes, result: FireResult, row: int, hole: str) -> None:
    table = result.flux(row=row)
    own = table["hole"] == hole
    distance_m = table["distance_m"][own]
    for index, (name, label) in enumerate(_FLUXES.items()):
        axes.plot(distance_m, table[name][own], **_curve_style(index, label))
    least_kw_m2 = result.settings.houses.piloted_kw_m2
    axes.axhline(least_kw_m2, color=style.MUTED, linewidth=0.8, label="Least that lights a house")
    style.log_scale(axes)
    axes.set_xlim(0, distance_m.max())
    axes.set(xlabel="Distance from the break (m)", ylabel="Heat flux (kW/m²)")
    wind_m_s = result.settings.people.day_wind_m_s
    axes.set_title(f"Heat from a {HOLE_LABELS[hole]}, in a wind of {wind_m_s:g} m/s")


def _draw_harm(axes: Axes, result: FireResult, row: int, hole: str) -> None:
    for index, (scenario, label) in enumerate(_SCENARIOS.items()):
        table = result.harm_table(hole, scenario, row=row)
        axes.plot(table.distance_m, table.probability, **_curve_style(index, label))
    axes.set_ylim(0, 1.04)
    axes.set(xlabel="Distance from the break (m)", ylabel="Probability of a dangerous dose")
    axes.set_title(f"Harm from a {HOLE_LABELS[hole]}, over day and night")
