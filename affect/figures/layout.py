"""Laying a finished plot out again for the width of a page or a column."""

import copy
import re
import textwrap
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.text import Text
from matplotlib.ticker import FixedLocator

_SMALLEST_TYPE_PT = 7
_SMALLEST_SCALE = 0.78
# Panels are stacked rather than squeezed to less than this share of their own width.
_TIGHTEST_SQUEEZE = 0.55
# A unit stays in one piece, and with its number.
_UNBROKEN = re.compile(r"\(.{,14}\)|\d (× |mm|barg|MPa|J)")
_PAD_IN, _LINE_IN, _LOWEST_PANEL_IN = 0.06, 0.12, 1.1
_NARROW_IN, _LONGEST_NAME = 4.5, 25


def laid_out(original: Figure, width_in: float) -> Figure:
    """A copy of a plot at this width, and as tall as its contents then need.

    Type shrinks, but not below 7 pt. Panels that would be cramped are stacked, long text is
    wrapped, and the legend gets as many columns as fit.
    """
    figure = copy.deepcopy(original)
    FigureCanvasAgg(figure)
    squeeze = width_in / figure.get_figwidth()
    _scale_type(figure, float(np.clip(squeeze, _SMALLEST_SCALE, 1)))
    heights_in = _arrange_panels(figure, squeeze)
    figure.set_figwidth(width_in)
    above, below = _headings_and_keys(figure)
    panels = [axes for axes in figure.axes if axes.get_subplotspec()]
    wording = {text: text.get_text() for text in figure.findobj(Text)}

    # Labels can be wrapped only once the panels have a size, and wrapping then takes room from
    # the panels. So start too tall, and see how much height the labels need.
    trial_in = sum(heights_in) + 2.5 * len(heights_in)
    _set_height(figure, trial_in, above, below)
    for axes in panels:
        _fit_labels(axes, wording)
    _set_height(figure, trial_in, above, below)
    rows = {(box := axes.get_position(original=True)).y0: box.height for axes in panels}
    labels_in = trial_in - figure.get_figheight() * sum(rows.values())
    _set_height(figure, labels_in + sum(heights_in), above, below)
    for axes in panels:
        _fit_labels(axes, wording)
    return figure


def _scale_type(figure: Figure, scale: float) -> None:
    ticks = {
        axis: max(scale * float(axis.majorTicks[0].label1.get_fontsize()), _SMALLEST_TYPE_PT)
        for axes in figure.axes
        for axis in (axes.xaxis, axes.yaxis)
    }
    for text in figure.findobj(Text):
        text.set_fontsize(max(scale * float(text.get_fontsize()), _SMALLEST_TYPE_PT))
    for axis, size_pt in ticks.items():
        axis.set_tick_params(which="both", labelsize=size_pt)
    for line in figure.findobj(Line2D):
        line.set(linewidth=scale * line.get_linewidth(), markersize=scale * line.get_markersize())


def _arrange_panels(figure: Figure, squeeze: float) -> list[float]:
    """Put the panels on a new grid, and return the height of each row in inches."""
    places = {axes: place for axes in figure.axes if (place := axes.get_subplotspec())}
    panels = list(places)
    columns = places[panels[0]].get_gridspec().ncols
    fitting = min(int(columns * squeeze / _TIGHTEST_SQUEEZE), columns)
    across = fitting if fitting == columns or fitting > 2 else 1
    if across < columns:
        # Panels with a common x axis stay together.
        panels.sort(
            key=lambda a: min(map(list(places).index, a.get_shared_x_axes().get_siblings(a)))
        )
        _label_each(places, panels, across)
    rows = [panels[start : start + across] for start in range(0, len(panels), across)]

    cell_in = squeeze * figure.get_figwidth() / across
    tallest_in = cell_in * (0.45 if across < columns and len(rows) > 2 else 0.7)
    heights_in = [max(_height_in(axes, cell_in, tallest_in) for axes in row) for row in rows]
    widths = places[panels[0]].get_gridspec().get_width_ratios() if across == columns else None
    grid = figure.add_gridspec(len(rows), across, height_ratios=heights_in, width_ratios=widths)
    for index, axes in enumerate(panels):
        axes.set_subplotspec(grid[index])
        axes.set_in_layout(True)
    return heights_in


def _height_in(axes: Axes, cell_in: float, tallest_in: float) -> float:
    """The height that a panel should have in a cell of this width."""
    if axes.get_aspect() != "auto":  # A map, which must keep its shape.
        return cell_in * axes.get_data_ratio()
    place: Any = axes.get_subplotspec()
    page_in = np.divide(axes.figure.bbox.size, axes.figure.dpi)
    width_in, height_in = place.get_position(axes.figure).size * page_in
    wanted_in = min(height_in, cell_in * height_in / width_in, tallest_in)
    return float(max(wanted_in, _fold_row_names(axes, cell_in), min(height_in, _LOWEST_PANEL_IN)))


def _fold_row_names(axes: Axes, cell_in: float) -> float:
    """Break long names of rows, which would crowd out the data, and return the inches they need."""
    if not isinstance(axes.yaxis.get_major_locator(), FixedLocator):
        return 0
    names = [label.get_text() for label in axes.get_yticklabels()]
    if cell_in < _NARROW_IN and max(map(len, names), default=0) > _LONGEST_NAME:
        names = [textwrap.fill(name, _LONGEST_NAME - 5) for name in names]
        axes.set_yticks(axes.get_yticks(), names)
    lines = max((name.count("\n") + 1 for name in names), default=0)
    return len(names) * (_PAD_IN + _LINE_IN * lines)


def _label_each(places: dict[Axes, Any], panels: list[Axes], across: int) -> None:
    """Give each panel the labels that it shared with its row and column of the old grid."""
    for axes, place in places.items():
        row = [other for other in places if places[other].rowspan == place.rowspan]
        column = [other for other in places if places[other].colspan == place.colspan]
        axes.set_ylabel(axes.get_ylabel() or row[0].get_ylabel())
        axes.set_xlabel(axes.get_xlabel() or column[-1].get_xlabel())
        axes.tick_params(which="both", labelbottom=True)
        if axes.get_shared_y_axes().joined(axes, row[0]):
            axes.tick_params(which="both", labelleft=True)
    for upper, lower in zip(panels, panels[across:], strict=False):
        shared = upper.get_shared_x_axes().joined(upper, lower)
        if shared and upper.get_xlabel() == lower.get_xlabel():
            upper.set_xlabel("")
            upper.tick_params(which="both", labelbottom=False)


def _headings_and_keys(figure: Figure) -> tuple[list[Any], list[Any]]:
    """Fit the titles and legends to the width, and list those above the panels and those below.

    Each list runs from the edge of the page inwards.
    """
    room = figure.bbox.width - 3 * _PAD_IN * figure.dpi
    texts = sorted(filter(Text.get_text, figure.texts), key=lambda text: text.get_position()[1])
    for text in texts:
        text.set(x=0.5, ha="center", va="bottom", wrap=False, in_layout=False)
        _wrap(text, room)
    above = [text for text in reversed(texts) if text.get_position()[1] > 0.5]
    below: list[Any] = [text for text in texts if text not in above]

    # A legend's own copy of an error bar has lost its marker, so prefer the panels' handles.
    drawn = [zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes[::-1]]
    handles = {label: handle for pairs in drawn for handle, label in pairs}
    for legend in list(figure.legends):
        labels = [text.get_text() for text in legend.get_texts()]
        keys: Any = [handles.get(*pair) for pair in zip(labels, legend.legend_handles, strict=True)]
        look: dict[str, Any] = {"loc": "lower center", "frameon": False, "borderaxespad": 0}
        look |= {"prop": legend.get_texts()[0].get_fontproperties(), "handlelength": 3}
        for columns in range(min(len(labels), 8), 0, -1):
            figure.legends.remove(legend)
            legend = figure.legend(keys, labels, ncols=columns, columnspacing=1, **look)
            if legend.get_window_extent().width < room:
                break
        for text in legend.get_texts():
            _wrap(text, room - 0.5 * figure.dpi)
        below.append(legend)
    return above, below


def _set_height(figure: Figure, panels_in: float, above: list[Any], below: list[Any]) -> None:
    """Give the panels and their labels this height, between the headings and the keys."""
    sizes_in = [part.get_window_extent().height / figure.dpi + _PAD_IN for part in below + above]
    sizes_in.insert(len(below), panels_in)
    sizes_in[len(below) + 1 :] = sizes_in[: len(below) : -1]
    height_in = sum(sizes_in) + _PAD_IN
    figure.set_figheight(height_in)
    bottoms = np.cumsum([_PAD_IN, *sizes_in[:-1]]) / height_in
    for part, bottom in zip([*below, None, *reversed(above)], bottoms, strict=True):
        if part is None:
            rect = (0, bottom, 1, panels_in / height_in)
            engine = ConstrainedLayoutEngine(rect=rect, hspace=0, h_pad=_PAD_IN)
            figure.set_layout_engine(engine)
            engine.execute(figure)
        elif isinstance(part, Text):
            part.set_y(bottom)
        else:
            part.set_bbox_to_anchor((0.5, bottom))


def _fit_labels(axes: Axes, wording: dict[Text, str]) -> None:
    """Wrap a panel's titles and labels afresh to fit it, and slant tick labels that overlap."""
    box, page, pad = axes.bbox, axes.figure.bbox, _PAD_IN * axes.figure.dpi
    place: Any = axes.get_subplotspec()
    grid = place.get_gridspec()
    # A panel that has its row to itself may write into the margins, as far as the nearer edge.
    margin = min(box.x0, page.x1 - box.x1) - pad if grid.ncols == 1 else 0
    titles = [c for c in axes.get_children() if isinstance(c, Text) and c not in axes.texts]
    rooms = {t: box.width + 2 * margin * (t.get_horizontalalignment() == "center") for t in titles}
    rooms[axes.xaxis.label] = box.width + 2 * margin
    rooms[axes.yaxis.label] = grid.get_height_ratios()[place.rowspan.start] * axes.figure.dpi + pad
    for text, room in rooms.items():
        text.set_text(wording[text])
        _wrap(text, room)

    (low, high), ticks = sorted(axes.get_xlim()), axes.get_xticklabels(which="both")
    shown = [t for t in ticks if t.get_text() and low <= t.get_position()[0] <= high]
    boxes = [tick.get_window_extent().padded(pad / 4) for tick in shown]
    if any(box.count_overlaps(boxes) > 1 for box in boxes):
        for tick in ticks:
            tick.set(rotation=45, ha="right", rotation_mode="anchor")


def _wrap(text: Text, room: float) -> None:
    """Break each line of a text evenly, into as few as are no longer than ``room`` pixels."""
    wrapped = []
    for line in text.get_text().split("\n"):
        joined = _UNBROKEN.sub(lambda words: words[0].replace(" ", "\xa0"), line)
        for count in range(1, len(line) // 4 + 2):
            longest_word = min(max(map(len, joined.split(" "))), 24)
            widths = range(max(len(line) // count, longest_word, 1), len(line) + 2)
            tries = (textwrap.fill(joined, width, break_on_hyphens=False) for width in widths)
            text.set_text(next(filled for filled in tries if filled.count("\n") < count))
            box = text.get_window_extent()
            if (box.height if text.get_rotation() == 90 else box.width) <= room:
                break
        wrapped.append(text.get_text())
    text.set_text("\n".join(wrapped))
