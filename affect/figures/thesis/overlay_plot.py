"""The plot of a digitised chart over ours."""

from dataclasses import replace

from matplotlib.figure import Figure

from affect.common.checks import check_result
from affect.figures import style
from affect.figures.thesis.chart import draw_lines
from affect.figures.thesis.overlay import Overlay


@style.own_look()
def plot_overlay(overlay: Overlay, *, title: str | None = None) -> Figure:
    """Draw a reader's digitised points over our curves, with their ratios to ours below.

    Parameters
    ----------
    overlay
        The result of :func:`overlay_figure`.
    title
        A heading in place of the usual one.

    Returns
    -------
    matplotlib.figure.Figure
        The curves and points, in the units of the thesis's figure, and below them the ratios.
    """
    check_result(overlay, Overlay, "overlay_figure")
    ours, chart = overlay.figure, overlay.figure.chart
    if title is None:
        title = f"{ours.name}: digitised points, and our curves as lines"
    figure, (values, ratios) = style.new_figure(
        2, size_in=(7.6, 7), title=title, sharex=True, height_ratios=(5, 2)
    )
    values.set_title(f"{ours.subject}\n{ours.conditions}", fontsize=9, color=style.MUTED)
    # Markers are kept for the reader's points, and the legend's entries are added with them.
    bare = {"marker": "", "label": "_"}
    lines = [replace(c.curve, style=c.curve.style | bare) for c in overlay.curves]
    for curve in overlay.curves:
        look: style.LineStyle = curve.curve.style | {"label": curve.curve.name, "markersize": 7}
        markers: style.LineStyle = look | {"linestyle": "", "label": "_", "zorder": 3}
        values.plot([], [], **look)
        values.plot(curve.x, curve.theirs, **markers)
        ratios.plot(curve.x, curve.ratio, **markers)
    draw_lines(values, replace(chart, curves=lines))
    # The chart's own limits must not hide a point that is far from it.
    theirs = overlay.points["theirs"]
    bottom, top = values.get_ylim()
    values.set_ylim(min(bottom, theirs.min() / 1.1), max(top, 1.05 * theirs.max()))

    band = f"within {100 * overlay.tolerance:g}% of ours"
    ratios.axhspan(1 - overlay.tolerance, 1 + overlay.tolerance, color=style.GRID, label=band)
    ratios.axhline(1, color=style.MUTED, linewidth=0.8)
    lowest, highest = overlay.points["ratio"].min(), overlay.points["ratio"].max()
    if lowest > 0 and overlay.tolerance < 1 and (lowest < 0.2 or highest > 5):
        style.log_scale(ratios)
    ratios.margins(y=0.15)
    values.set_ylabel(chart.y_label)
    ratios.set(xlabel=chart.x_label or style.axis_label(chart.x_column), ylabel="Theirs over ours")
    style.add_legend(figure, columns=2 if len(overlay.curves) == 3 else 3)
    return figure
