"""The data of one chart, and how it is drawn."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.common.arrays import FloatArray
from affect.figures import style
from affect.figures.style import LineStyle

_TAG_SPACING = 0.055  # Of the height of the axes.
_HATCHES = ("", "///", "...")


@dataclass(frozen=True)
class Curve:
    """One line or set of bars. ``column`` heads its data, and ``tag`` is written at its end."""

    column: str
    y: FloatArray
    style: LineStyle
    tag: str = ""

    @property
    def name(self) -> str:
        """The first line of its entry in the legend."""
        return str(self.style["label"]).partition("\n")[0]


@dataclass(frozen=True, kw_only=True)
class Chart:
    """Curves over one shared x."""

    x_column: str
    x: Any
    y_label: str
    curves: list[Curve]
    x_label: str = ""
    kind: Literal["log", "survival", "linear", "ratio", "bars"] = "log"

    @property
    def is_logarithmic(self) -> bool:
        return self.kind in ("log", "survival")


@style.own_look()
def draw(chart: Chart, *, title: str, subtitle: str) -> Figure:
    """A chart as a figure."""
    figure, (axes,) = style.new_figure(size_in=(7.2, 5.2), title=title)
    axes.set_title(subtitle, fontsize=9, color=style.MUTED, y=1)
    axes.set(xlabel=chart.x_label or style.axis_label(chart.x_column), ylabel=chart.y_label)
    if chart.kind == "bars":
        _draw_bars(axes, chart)
    else:
        draw_lines(axes, chart)
    labels = [curve.style["label"] for curve in chart.curves]
    columns = 3 if max(map(len, labels)) < 24 and len(labels) != 4 else 2
    style.add_legend(figure, columns=columns)
    # Every chart has the same parts, so fixed margins serve, and halve the time to draw.
    legend_lines = math.ceil(len(labels) / columns) * (1 + labels[0].count("\n"))
    figure.set_layout_engine(None)
    right = 0.92 if chart.curves[0].tag else 0.97
    figure.subplots_adjust(left=0.125, right=right, top=0.85, bottom=0.125 + 0.035 * legend_lines)
    return figure


def draw_lines(axes: Axes, chart: Chart) -> None:
    """The curves of a chart, on the scale that suits its kind."""
    for curve in chart.curves:
        axes.plot(chart.x, curve.y, markevery=style.marked_points(len(chart.x)), **curve.style)
    if chart.is_logarithmic:
        style.log_scale(axes)
    else:
        values = np.concatenate([curve.y for curve in chart.curves])
        # A ratio is read against 1, and anything else against 0.
        bottom = 0.0 if chart.kind == "linear" else min(1.0, values.min())
        axes.set_ylim(bottom, values.max() + 0.08 * (values.max() - bottom))
    if chart.kind == "survival":
        lowest = min(curve.y.min() for curve in chart.curves)
        axes.set_ylim(max(lowest / 1.5, 1e-5), 1.4)
    if tagged := [curve for curve in chart.curves if curve.tag]:
        _tag_ends(axes, chart.x[-1], tagged)


def _tag_ends(axes: Axes, last_x: float, curves: list[Curve]) -> None:
    """Name each curve of a log chart beside its end, nudged up where ends are close."""
    bottom, top = np.log(axes.get_ylim())
    height = -np.inf
    for curve in sorted(curves, key=lambda curve: curve.y[-1]):
        height = max((np.log(curve.y[-1]) - bottom) / (top - bottom), height + _TAG_SPACING)
        colour = curve.style["color"]
        axes.annotate(
            curve.tag,
            xy=(last_x, curve.y[-1]),
            xytext=(1, height),
            textcoords="axes fraction",
            va="center",
            size=9,
            color=colour,
            arrowprops={
                "arrowstyle": "-",
                "color": colour,
                "lw": 0.5,
                "relpos": (0, 0.5),
                "shrinkB": 5,
            },
        )


def _draw_bars(axes: Axes, chart: Chart) -> None:
    width = 0.8 / len(chart.curves)
    centres = np.arange(len(chart.x))
    for index, curve in enumerate(chart.curves):
        bars = axes.bar(
            centres - 0.4 + (index + 0.5) * width,
            curve.y,
            width,
            color=curve.style["color"],
            edgecolor="white",
            hatch=_HATCHES[index],
            label=curve.style["label"],
        )
        axes.bar_label(bars, fmt="{:g}", fontsize=7, rotation=90, padding=2)
    axes.set_xticks(centres, chart.x, fontsize=8)
    axes.grid(visible=False, axis="x")
    axes.margins(y=0.1)
