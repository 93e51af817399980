"""The plot of a design: where each target is met."""

import numpy as np
from matplotlib.figure import Figure

from affect.figures import style
from affect.figures.one_pipe import one_row
from affect.frequency import failure_frequency
from affect.studies.design import DesignResult
from affect.studies.design.sizing import Question


@style.plot_of(DesignResult, "least_wall or greatest_pressure")
def plot_design(
    result: DesignResult, *, row: int | None = None, title: str | None = None
) -> Figure:
    """Plot each targeted quantity against the wall or the pressure, and mark the answer.

    Parameters
    ----------
    result
        From :func:`least_wall` or :func:`greatest_pressure`.
    row
        Which pipe of a batch, counted from 0.
    title
        By default, the pipe and the model.

    Returns
    -------
    matplotlib.figure.Figure
        A panel for each target: a frequency per km·yr, or the critical defect length in mm.
    """
    row = one_row(result.log, row)
    model, unknown = result.frequency.model, result.unknown
    pipe = result.frequency.pipe.ravel()[row]
    answer, question = float(getattr(pipe, unknown)), Question(unknown, model, 1.0)
    low, high = sorted([float(question.most_stressed(pipe)), float(question.least_stressed(pipe))])
    values = np.linspace(max(low, answer / 2), min(high, answer * 1.6), 61)
    swept = failure_frequency(question.at(pipe, values), model)

    if title is None:
        wall, pressure = f"{pipe.wall_mm:.4g} mm wall", f"{pipe.pressure_barg:.4g} barg"
        held = pressure if unknown == "wall_mm" else wall
        title = f"{pipe.diameter_mm:.5g} mm pipe, {held}, {model.name}"
    figure, panels = style.new_figure(1, len(result.targets), title=title)
    for axes, (name, target) in zip(panels, result.targets.items(), strict=True):
        shown = "critical_length_mm" if name == "defect_length_mm" else name
        axes.plot(values, getattr(swept, shown), color=style.INK, linewidth=2)
        axes.axhline(np.ravel(target)[row], color=style.colour(1), linestyle="--", label="Target")
        label = "Least wall" if unknown == "wall_mm" else "Greatest pressure"
        axes.axvline(answer, color=style.colour(2), linestyle="-.", label=label)
        axes.set(xlabel=style.axis_label(unknown), ylabel=style.axis_label(shown))
        style.log_scale(axes)
    style.add_legend(figure)
    return figure
