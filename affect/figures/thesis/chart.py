"""The curves of one chart: how they are drawn, and how a reader may name them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from affect.common.arrays import FloatArray
from affect.common.errors import InputError, Remedy, conflict_error
from affect.common.notes import RowLog
from affect.common.units import folded, words
from affect.figures import style
from affect.figures.style import LineStyle
from affect.models import DEFAULT_MODEL

# A model keeps its colour and marker, so its several curves differ in their dashes and fill.
VARIANTS: tuple[LineStyle, ...] = (
    {"linestyle": "solid"},
    {"linestyle": (0, (4, 2)), "markerfacecolor": "white"},
    {"linestyle": (0, (1, 1.5)), "fillstyle": "left", "markerfacecoloralt": "white"},
)
_TAG_SPACING = 0.055  # Of the height of the axes.
_LEADER = {"arrowstyle": "-", "lw": 0.5, "relpos": (0, 0.5), "shrinkB": 5}
_HATCHES = ("", "///", "...")
# What the thesis's own legends call some curves, by the start of the curve's column.
_OTHER_NAMES = {DEFAULT_MODEL: "AFFECT", "lognormal-force": "Model A"}
_SAY_NOTHING = ("the", "model", "curve", "failure", "frequency", "probability")
_PLACEHOLDER = re.compile(r"(defaultdataset|dataset|curve|y)?\d*")


@dataclass(frozen=True)
class Curve:
    """One line or set of bars. ``column`` heads its data, and ``tag`` is written at its end.

    The curve of an added model keeps the ``log`` of its notes and refusals.
    """

    column: str
    y: FloatArray
    style: LineStyle
    tag: str = ""
    log: RowLog | None = None

    @property
    def name(self) -> str:
        """The first line of its entry in the legend."""
        return str(self.style["label"]).partition("\n")[0]


@dataclass(frozen=True)
class Chart:
    """The data of one figure: its x values, its curves, its axis labels and its kind of scale."""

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
    """Draw a chart with its title, subtitle and legend."""
    figure, (axes,) = style.new_figure(size_in=(7.2, 5.2), title=title)
    axes.set_title(subtitle, fontsize=9, color=style.MUTED, y=1)
    axes.set(xlabel=chart.x_label or style.axis_label(chart.x_column), ylabel=chart.y_label)
    if chart.kind == "bars":
        _draw_bars(axes, chart)
    else:
        draw_lines(axes, chart)
    labels = [curve.style["label"] for curve in chart.curves]
    longest = max(len(line) for label in labels for line in label.splitlines())
    columns = 1 if longest > 46 else 3 if max(map(len, labels)) < 24 and len(labels) != 4 else 2
    style.add_legend(figure, columns=columns)
    # Every chart has the same parts, so fixed margins serve, and halve the time to draw.
    legend_lines = math.ceil(len(labels) / columns) * (1 + labels[0].count("\n"))
    figure.set_layout_engine(None)
    right = 0.92 if chart.curves[0].tag else 0.97
    figure.subplots_adjust(left=0.125, right=right, top=0.85, bottom=0.125 + 0.035 * legend_lines)
    return figure


def draw_lines(axes: Axes, chart: Chart) -> None:
    """Draw the curves of a chart, on the scale that suits its kind."""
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
    if tagged := [curve for curve in chart.curves if curve.tag and curve.y[-1] > 0]:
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
            arrowprops={"color": colour, **_LEADER},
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


def match_curves(names: Sequence[str], curves: Sequence[Curve]) -> list[int]:
    """Find which curve each of a reader's names means, and refuse two that mean the same."""
    found = [_match(name, curves) for name in names]
    for later, position in enumerate(found):
        if (first := found.index(position)) != later:
            raise conflict_error(
                f"{names[first]!r} and {names[later]!r} both mean {curves[position].name!r}: "
                f"join or rename them. {_choices(curves)}",
                "curve",
            )
    return found


def _match(name: str, curves: Sequence[Curve]) -> int:
    key = folded(name)
    exact = [at for at, c in enumerate(curves) if key in (folded(c.column), folded(c.name))]
    unnamed = _PLACEHOLDER.fullmatch(key)
    loose = [at for at, curve in enumerate(curves) if unnamed or _describes(key, curve)]
    if len(fitting := exact or loose) == 1:
        return fitting[0]
    if unnamed and key not in ("", "y"):
        problem = f"the name {name!r} does not say which curve it is"
    elif unnamed:
        problem = "the points do not say which curve they are"
    else:
        problem = f"{name!r} fits {len(fitting) or 'none'} of the figure's curves"
    raise InputError(
        f"{problem}. {_choices(curves)} Rename the dataset, or name each in turn",
        kind="ambiguous" if fitting else "unknown",
        field="curve",
        remedies=[Remedy("curve", curves[fitting[0] if fitting else 0].name)],
    )


def _describes(key: str, curve: Curve) -> bool:
    """Whether a name is made only of the curve's own words, in any order, singular or plural."""
    other_name = _OTHER_NAMES.get(curve.column.partition("_")[0], "")
    own = words(f"{curve.column} {curve.name} {curve.tag} {other_name}")
    known = {*own, *_SAY_NOTHING, *(word.removesuffix("s") for word in own), "s"}
    longest_first = sorted(known, key=len, reverse=True)
    return not re.sub("|".join(longest_first), "", key)


def _choices(curves: Sequence[Curve]) -> str:
    return f"The curves are {', '.join(repr(curve.name) for curve in curves)}."
