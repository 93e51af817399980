"""The tornado plot of a pipe's sensitivities."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.common.arrays import FloatArray
from affect.common.outcomes import OUTCOMES
from affect.figures import style
from affect.figures.one_pipe import one_row, pipe_sizes
from affect.studies.sensitivity import SensitivityResult

_INPUT_LABELS = {
    "diameter_mm": "Diameter",
    "wall_mm": "Wall",
    "pressure_barg": "Pressure",
    "smys_mpa": "Yield strength",
    "smts_mpa": "Tensile strength",
    "charpy_j": "Charpy energy",
    "cover_mm": "Depth of cover",
    "cover_factor": "Cover factor",
    "protection_factor": "Protection factor",
    "location": "Rural / suburban",
}


@style.plot_of(SensitivityResult, "frequency_sensitivity")
def plot_tornado(
    result: SensitivityResult, *, row: int | None = None, title: str | None = None
) -> Figure:
    """Plot how much each input changes one pipe's frequencies, as a tornado chart.

    The input that changes ruptures most is at the top.

    Parameters
    ----------
    result
        From :func:`frequency_sensitivity`.
    row
        Which pipe of a batch, counted from 0.
    title
        By default, the pipe's sizes and the model.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each outcome, with each changed frequency as a multiple of the unchanged one.
    """
    base, count = result.base, len(result.inputs)
    row = one_row(base.log, row)
    if title is None:
        title = f"{pipe_sizes(base.pipe.ravel()[row])}, {base.model.name}"
    size_in = (11, 2.4 + 0.38 * count)
    figure, panels = style.new_figure(1, 3, size_in=size_in, title=title, sharey=True)

    centres, sides = {}, {}
    for outcome in OUTCOMES:
        name = f"{outcome}_per_km_yr"
        centres[outcome] = np.ravel(getattr(base, name))[row]
        changed = [getattr(side, name) for side in (result.lowered, result.raised)]
        sides[outcome] = np.reshape(changed, (2, -1, count))[:, row] / (centres[outcome] or np.nan)
    order = np.argsort(_swing(sides["rupture" if centres["rupture"] else "total"]), kind="stable")
    for axes, outcome in zip(panels, OUTCOMES, strict=True):
        axes.set_title(style.axis_label(f"{outcome}_per_km_yr").partition(" (")[0])
        axes.grid(axis="y", visible=False)
        if centres[outcome]:
            axes.set_xlabel(f"Times the unchanged {centres[outcome]:.2e} per km·yr")
            _draw_bars(axes, sides[outcome][:, order], result.change)
        else:
            axes.set_xticks([])
            axes.text(0.5, 0.5, "The frequency is 0", ha="center", transform=axes.transAxes)
    panels[0].set_yticks(range(count), [_INPUT_LABELS[result.inputs[own]] for own in order])
    style.add_legend(figure)
    return figure


def _swing(ratios: FloatArray) -> FloatArray:
    """Measure each input's effect, for sorting. One that makes the pipe impossible is greatest."""
    reach = np.log(np.maximum([*ratios, np.ones(ratios.shape[1])], 1e-300))
    return np.nan_to_num(np.ptp(reach, axis=0), nan=np.inf)


def _draw_bars(axes: Axes, ratios: FloatArray, change: float) -> None:
    places = np.arange(ratios.shape[1])
    looks = [("lower, or rural", "", 0.17), ("higher, or suburban", "////", -0.17)]
    for index, (ends, (word, hatch, offset)) in enumerate(zip(ratios, looks, strict=True)):
        axes.barh(
            places + offset,
            np.nan_to_num(ends - 1),
            0.34,
            left=1,
            color=style.colour(index),
            edgecolor="white",
            linewidth=0,
            hatch=hatch,
            label=f"Input {100 * change:g}% {word}",
        )
        for place in places[np.isnan(ends)] + offset:
            axes.text(1, place, " impossible", color=style.MUTED, fontsize=8, va="center")
    axes.axvline(1, color=style.INK, linewidth=1)
    style.log_scale(axes, "x")
    drawn = np.append(ratios[ratios > 0], 1)
    axes.set_xlim(drawn.min() / 1.3, drawn.max() * 1.3)
