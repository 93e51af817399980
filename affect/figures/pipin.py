"""PIPIN's frequencies by hole size, for one pipe, a few, or a whole network."""

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import NDArray

from affect.common.arrays import FloatArray
from affect.figures import style
from affect.figures.one_pipe import one_row, pipe_sizes
from affect.figures.style import DOTS, MOST_NAMED, MOST_POINTS, NO_LINE
from affect.pipin import PipinResult

_HOLES = ("pin", "small", "large", "rupture")
_FREQUENCY = "Failure frequency (per km·yr)"

_Positions = NDArray[np.intp]


@style.plot_of(PipinResult, "pipin_frequency")
def plot_pipin(result: PipinResult, *, title: str | None = None) -> Figure:
    """Draw the frequencies of pinholes, small holes, large holes and ruptures.

    One pipe is drawn as bars with their sampling errors, a few are listed by name, and many are
    drawn against their walls. Refused rows are left out.

    Parameters
    ----------
    result
        The result of :func:`pipin_frequency`.
    title
        A heading in place of the usual one.

    Returns
    -------
    matplotlib.figure.Figure
        The frequencies per km·yr, by hole size.
    """
    refused = np.ravel(result.log.refused)
    if refused.all():
        one_row(result.log, 0)
    rows = np.flatnonzero(~refused)
    if title is None:
        causes = "all causes" if result.all_causes else "third-party damage"
        title = f"Failures by hole size, from {result.model_name}: {causes}"
    draw = _one_pipe if rows.size == 1 else _by_name if rows.size <= MOST_NAMED else _by_wall
    figure = draw(result, _labels(result, rows), rows, title)
    style.add_legend(figure, columns=4)
    return figure


def _labels(result: PipinResult, rows: _Positions) -> dict[str, str]:
    """Each hole's name, with its diameters if the rows share them."""
    bounds_mm = np.reshape(result.hole_sizes_mm, (4, -1))[1:, rows]
    if np.ptp(bounds_mm, axis=1).any():
        return {hole: hole for hole in _HOLES}
    tops_mm = zip(_HOLES, bounds_mm[:, 0], strict=False)
    labels = {hole: f"{hole}, to {mm:g} mm" for hole, mm in tops_mm}
    return labels | {"rupture": f"rupture, or over {bounds_mm[-1, 0]:g} mm"}


def _values(result: PipinResult, rows: _Positions, kind: str = "") -> list[FloatArray]:
    return [np.ravel(getattr(result, f"{hole}{kind}_per_km_yr"))[rows] for hole in _HOLES]


def _one_pipe(result: PipinResult, labels: dict[str, str], rows: _Positions, title: str) -> Figure:
    figure, (axes,) = style.named_rows(list(labels.values()), title, row_in=0.55, columns=1)
    values, errors = np.ravel(_values(result, rows)), np.ravel(_values(result, rows, "_error"))
    sampled = np.isfinite(errors).all()
    places, whiskers = range(values.size), 2 * errors if sampled else None
    bars = axes.barh(places, values, 0.6, color=[*map(style.colour, places)], xerr=whiskers)
    style.label_bars(axes, bars, values)
    sizes = pipe_sizes(result.pipe.ravel()[int(rows[0])])
    note = "; each whisker is two standard errors of sampling" if sampled else ""
    axes.set_title(sizes + note, fontsize=9, color=style.MUTED)
    axes.set(xlabel=_FREQUENCY, xlim=(0, 1.2 * np.nanmax([values, values + 2 * errors]) or 1))
    return figure


def _by_name(result: PipinResult, labels: dict[str, str], rows: _Positions, title: str) -> Figure:
    heading, names = result.pipe.row_names()
    figure, (axes,) = style.named_rows(list(map(str, names[rows])), title, row_in=0.3, columns=1)
    values = _values(result, rows)
    for index, label in enumerate(labels.values()):
        axes.plot(values[index], np.arange(rows.size), **style.series_style(index, label) | NO_LINE)
    axes.set(xlabel=_FREQUENCY, ylabel="Pipe" if heading == "pipe" else f"Pipe, by {heading}")
    style.top_decades(axes, "x", values)
    return figure


def _by_wall(result: PipinResult, labels: dict[str, str], rows: _Positions, title: str) -> Figure:
    figure, panels = style.new_figure(2, 2, size_in=(9.6, 7), title=title, sharex=True, sharey=True)
    step = -(-rows.size // MOST_POINTS)
    values, wall_mm = _values(result, rows[::step]), np.ravel(result.pipe.wall_mm)[rows[::step]]
    for index, (axes, label) in enumerate(zip(panels, labels.values(), strict=True)):
        axes.plot(wall_mm, values[index], **style.series_style(index) | DOTS)
        axes.set_title(label, loc="left")
    style.top_decades(panels[1], "y", values)
    for axes in panels[::2]:
        axes.set_ylabel(_FREQUENCY)
    for axes in panels[2:]:
        axes.set_xlabel(style.axis_label("wall_mm") + (f", one pipe in {step}" if step > 1 else ""))
    return figure
