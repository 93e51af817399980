"""One look for every plot, made without pyplot, whatever Matplotlib style is in use."""

import io
import math
import warnings
import zlib
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import cache, wraps
from inspect import signature
from threading import RLock
from typing import Any, Literal, ParamSpec

import numpy as np
from matplotlib import font_manager, rc_context, rcParamsDefault
from matplotlib.axes import Axes
from matplotlib.axis import XAxis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.container import BarContainer
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import Formatter

from affect.common.arrays import FloatArray
from affect.common.checks import check_result

P = ParamSpec("P")
LineStyle = dict[str, Any]
"""Keyword arguments for ``Axes.plot``."""

INK, MUTED, GRID = "#1a1a1a", "#595959", "#e3e3e3"

NO_LINE: LineStyle = {"linestyle": "none"}
DOTS: LineStyle = {**NO_LINE, "markersize": 3, "alpha": 0.5, "label": ""}
MOST_NAMED, MOST_POINTS = 25, 5000
"""The most pipes that are listed by name, and the most that are drawn as dots."""
_ROOMY_IN = 6
_DECADES = 7
_DASHED, _DOTTED, _LONG = (0, (4, 2)), (0, (1, 1.5)), (0, (8, 2))
_DASH_DOT, _DASH_DOT_DOT = (0, (6, 1.5, 1, 1.5)), (0, (5, 1.5, 1, 1.5, 1, 1.5))

# No two share a marker, so they can be told apart without colour.
_MODELS = {
    "modified-pie": ("#bf8400", _DOTTED, "v"),
    "re-rounding": ("#d55e00", _DASHED, "^"),
    "dent-force": ("#cc79a7", _DASH_DOT, "s"),
    "new-distributions": ("#009e73", _LONG, "D"),
    "lognormal-force": ("#0072b2", _DASH_DOT_DOT, "P"),
    "split-distributions": (INK, "solid", "o"),
    "model-b": ("#56b4e9", _DASHED, "X"),
    "cosham": ("#882255", _DOTTED, "<"),
    "pie": ("#999933", _DASH_DOT, ">"),
    "hazard-analysis": ("#8c564b", _LONG, "p"),
    "ukopa-2018": ("#332288", _DASHED, "d"),
    "affect-toughness": ("#117733", _DASHED, "8"),
    "affect-bs7910": ("#ee3377", _DASH_DOT, "H"),
    "affect-finite-gouge": ("#0099bb", _DOTTED, "."),
    "mcpipin": ("#7f7f7f", _DASH_DOT_DOT, "h"),
    "pipinv3": ("#b2182b", "solid", "*"),
}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#aa4499", "#e69f00", "#56b4e9")
_DASHES = ("solid", _DASHED, _DASH_DOT, _DOTTED, _LONG, _DASH_DOT_DOT)
_MARKERS = ("o", "s", "^", "D", "v", "P", "X")
_OWN_COLOURS = ("#7b3294", "#008b8b", "#e7298a", "#5b8c00", "#a0522d")
_OWN_MARKERS = ("x", "+", "1", "|", "2", "3", "4")

_LABELS = {
    "diameter_mm": "Outside diameter (mm)",
    "wall_mm": "Wall thickness (mm)",
    "pressure_barg": "Pressure (barg)",
    "charpy_j": "Charpy energy, 2/3 size (J)",
    "design_factor": "Design factor (hoop stress / SMYS)",
    "leak_per_km_yr": "Leak frequency (per km·yr)",
    "rupture_per_km_yr": "Rupture frequency (per km·yr)",
    "total_per_km_yr": "Total failure frequency (per km·yr)",
    "p_leak": "Probability of a leak (per incident)",
    "p_rupture": "Probability of a rupture (per incident)",
    "p_total": "Probability of failure (per incident)",
}
_UNITS = {"per_km_yr": "per km·yr", "per_yr": "per yr", "per_h": "per h", "m_s": "m/s"}
_UNITS |= {"mpa": "MPa", "kn": "kN", "j": "J"}
_UNITS |= {unit: unit for unit in ("barg", "mm", "km", "m", "s", "ppm")}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


# The colours are chosen for white paper and the layouts for these sizes, so a user's style is
# set aside. Their typeface and their options for files still hold.
_OURS = ("axes", "xtick", "ytick", "grid", "legend", "lines", "patch", "hatch", "text", "figure")
_SETTINGS: Any = {key: rcParamsDefault[key] for key in rcParamsDefault if key.startswith(_OURS)}
_SETTINGS |= {
    "font.size": 10,
    "axes.titlesize": 10,
    "savefig.facecolor": "auto",
    "pdf.fonttype": 42,
}
_SETTINGS_LOCK = RLock()  # Matplotlib has one set of settings for all threads.


@contextmanager
def own_look() -> Iterator[None]:
    """Set the user's Matplotlib style aside, in a block or a decorated function."""
    with _SETTINGS_LOCK, rc_context(_SETTINGS):
        yield


def plot_of(kind: type, maker: str) -> Callable[[Callable[P, Figure]], Callable[P, Figure]]:
    """Decorate a plot function: apply our style, and refuse a result that is not of this kind."""

    def decorate(function: Callable[P, Figure]) -> Callable[P, Figure]:
        @wraps(function)
        def plot(*args: P.args, **keywords: P.kwargs) -> Figure:
            result, *_ = signature(function).bind(*args, **keywords).args
            check_result(result, kind, maker)
            with own_look():
                return function(*args, **keywords)

        return plot

    return decorate


@contextmanager
def drawing(figure: Figure) -> Iterator[None]:
    """Apply our style while a figure is drawn, and warn once of characters that no font has."""
    with own_look(), warnings.catch_warnings():
        missing = {character for text in figure.findobj(Text) for character in _add_fonts(text)}
        if missing:
            warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not")
        yield
    if missing:
        warnings.warn(
            f"No installed font has {' '.join(sorted(missing)[:10])}, so the plot shows boxes "
            "instead. Install a font for that script, such as Noto Sans, or change the text.",
            stacklevel=4,
        )


def _add_fonts(text: Text) -> Iterator[str]:
    """Let a text fall back on fonts that have its characters, and yield those that none has."""
    for character in sorted(c for c in set(text.get_text()) if not c.isascii()):
        family = _family_with(character)
        if family is None:
            yield character
        elif family not in text.get_fontfamily():
            text.set_fontfamily([*text.get_fontfamily(), family])


@cache
def _family_with(character: str) -> str | None:
    """The name of an installed font that has this character, preferring Matplotlib's own."""
    fonts = [font for font in font_manager.fontManager.ttflist if font.style == "normal"]
    for font in sorted(fonts, key=lambda font: (font.name != "DejaVu Sans", font.name)):
        # Last Resort has a box for every character.
        if font.weight == 400 and not font.name.startswith("Last Resort"):
            with suppress(OSError, RuntimeError):  # Matplotlib's list outlives removed fonts.
                if font_manager.get_font(font.fname).get_char_index(ord(character)):
                    return font.name
    return None


class _Plot(Figure):
    """A figure that keeps its look when it is saved, and that a notebook shows as a picture."""

    def savefig(self, *args: Any, **options: Any) -> None:
        with drawing(self):
            super().savefig(*args, **options)

    def _repr_png_(self) -> bytes:
        self.savefig(picture := io.BytesIO(), format="png", dpi=100)
        return picture.getvalue()


class _LogLabels(Formatter):
    """Labels for a log axis in plain text, which draws several times faster than mathtext."""

    def __call__(self, x: float, pos: int | None = None) -> str:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        if x <= 0 or low <= 0:
            return ""
        mantissa, exponent = f"{x:.3e}".split("e")
        digits, decades = f"{float(mantissa):g}", math.log10(high / low)
        # Labels lie along an x axis, so a narrow panel has room for fewer.
        crowding = decades
        if isinstance(self.axis, XAxis):
            axes = self.axis.axes
            crowding *= max(1, _ROOMY_IN * axes.figure.dpi / axes.bbox.width)
        wanted = "1" if crowding > 2.5 and decades > 2 else "125" if crowding > 1.2 else "12357"
        if crowding > 0.6 and digits not in list(wanted):
            return ""
        if low > 2e-3 and high < 1e5:
            return f"{x:g}"
        power = "10" + str(int(exponent)).translate(_SUPERSCRIPTS)
        return power if digits == "1" else f"{digits}×{power}"


def new_figure(
    rows: int = 1,
    columns: int = 1,
    *,
    size_in: tuple[float, float] | None = None,
    title: str = "",
    **subplot_options: Any,
) -> tuple[Figure, list[Axes]]:
    """A styled figure and its axes, row by row. Other options go to ``Figure.subplots``.

    >>> figure, (axes,) = new_figure(title="Costs in $ and $")
    """
    size_in = size_in or (2.8 + 4.2 * columns, 1.4 + 3.2 * rows)
    figure = _Plot(figsize=size_in, layout="constrained", facecolor="white")
    FigureCanvasAgg(figure)
    if title:
        figure.suptitle(plain(title), color=INK, fontsize=12, wrap=True)
    panels = list(figure.subplots(rows, columns, squeeze=False, **subplot_options).flat)
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.spines[["left", "bottom"]].set_color(MUTED)
        axes.tick_params(which="both", color=MUTED, labelsize=9)
        axes.grid(color=GRID, linewidth=0.8)
        axes.set_axisbelow(True)
    return figure, panels


def log_scale(axes: Axes, which: Literal["x", "y", "both"] = "y") -> None:
    """Make an axis logarithmic. Zeros are left out, not drawn at the bottom."""
    for name in "xy" if which == "both" else which:
        getattr(axes, f"set_{name}scale")("log", nonpositive="mask")
        axis = getattr(axes, f"{name}axis")
        axis.set_major_formatter(_LogLabels())
        axis.set_minor_formatter(_LogLabels())


def named_rows(
    names: Sequence[str], title: str, *, row_in: float, columns: int = 2, margin_in: float = 1.5
) -> tuple[Figure, list[Axes]]:
    """Panels side by side, with a named row for each item, the first at the top."""
    size_in = (9.6, margin_in + row_in * len(names))
    figure, panels = new_figure(1, columns, size_in=size_in, title=title, sharey=True)
    panels[0].set_yticks(range(len(names)), [tick_label(name) for name in names])
    panels[0].set_ylim(max(len(names), 1) - 0.4, -0.6)
    return figure, panels


def top_decades(axes: Axes, which: Literal["x", "y"], series: list[FloatArray]) -> None:
    """Limit a log axis to its top few powers of ten, and say how many points lie below them."""
    values = np.concatenate(series)
    values = values[np.isfinite(values)]
    highest = values.max(initial=0) or 1.0
    shown = values[values > highest * 10.0**-_DECADES]
    lowest = shown.min(initial=highest)
    axes.set(**{f"{which}lim": (lowest / 2, highest * 2)})
    log_scale(axes, which)
    if hidden := np.count_nonzero(values < lowest / 2):
        where = f"below {lowest / 2:.1e}" if hidden > np.count_nonzero(values == 0) else "at zero"
        words = f"Off the scale: {hidden:,} {where}"
        axes.set_title(words, loc="right", fontsize=9, color=MUTED)


def label_bars(axes: Axes, bars: BarContainer, values: FloatArray) -> None:
    """Write small numbers, such as frequencies, beside level bars and along their axis."""
    labels = [f"{value:.2e}" if value else "0" for value in values]
    axes.bar_label(bars, labels, padding=4, fontsize=9)
    axes.xaxis.set_major_formatter(lambda value, _: f"{value:.1e}" if value else "0")
    axes.locator_params(axis="x", steps=[1, 2, 5, 10])  # Two digits would misstate 1.25.
    axes.grid(False, axis="y")


def model_style(name: str) -> LineStyle:
    """The colour, dashes, marker and label of a model, the same in every plot."""
    return model_styles([name])[name]


def model_styles(names: Iterable[str]) -> dict[str, LineStyle]:
    """Styles for models drawn together. A user's model takes its style from its name.

    It moves on to the next style only if an earlier model in ``names`` has that colour. A named
    model that was modified looks like the original, with hollow markers.
    """
    styles: dict[str, LineStyle] = {}
    taken: list[int] = []
    for name in dict.fromkeys(names):
        if look := _MODELS.get(name.removesuffix(" (stand-in data)")):
            styles[name] = _line(*look, label=name)
            continue
        if look := _MODELS.get(name.removesuffix(" (modified)")):
            styles[name] = _line(*look, label=name) | {"markerfacecolor": "white", "markersize": 7}
            continue
        index = zlib.crc32(name.encode(errors="replace"))
        cycle = len(_OWN_COLOURS) if len(taken) < len(_OWN_COLOURS) else len(taken) + 1
        while index % cycle in {other % cycle for other in taken}:
            index += 1
        taken.append(index)
        styles[name] = _line(*_pick(index, _OWN_COLOURS, _DASHES, _OWN_MARKERS), label=name)
    return styles


def series_style(index: int, label: str = "") -> LineStyle:
    """The style of the ``index``-th curve among curves that are not models."""
    return _line(*_pick(index, _COLOURS, _DASHES, _MARKERS), label=label)


def colour(index: int) -> str:
    """The colour of the ``index``-th series, among those that are not models."""
    return _COLOURS[index % len(_COLOURS)]


def marked_points(count: int, markers: int = 9) -> list[int]:
    """Which of a curve's points get a marker, for ``markevery``: evenly spread, with both ends."""
    return sorted({round(step * (count - 1) / (markers - 1)) for step in range(markers)})


def plain(text: object) -> str:
    """A user's text, safe for any title, label or legend: never mathtext, and never hidden."""
    shown = "".join(c if c.isprintable() or c == "\n" else " " for c in str(text))
    # A legend drops labels that start with an underscore.
    if shown.startswith("_"):
        shown = "\u200b" + shown
    return shown.replace("$", r"\$")


def tick_label(name: object, longest: int = 32) -> str:
    """A user's name for a row or a group, on one line and cut to fit beside an axis.

    >>> tick_label("Feeder 7,\\n  north", longest=12)
    'Feeder 7, n…'
    """
    text = " ".join(str(name).split())
    return plain(text if len(text) <= longest else f"{text[: longest - 1]}…")


def axis_label(column: str) -> str:
    """The label, with its unit, for a column name.

    >>> axis_label("wall_mm"), axis_label("gouge_depth_mm")
    ('Wall thickness (mm)', 'Gouge depth (mm)')
    """
    if column in _LABELS:
        return _LABELS[column]
    suffix = next((unit for unit in _UNITS if column.endswith(f"_{unit}")), "")
    words = column.removesuffix(suffix).replace("_", " ").strip().capitalize()
    return plain(f"{words} ({_UNITS[suffix]})" if suffix else words)


def add_legend(figure: Figure, *, columns: int = 3) -> None:
    """One legend under all the panels, with each label once."""
    handles: dict[str, Any] = {}
    for axes in figure.axes:
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True):
            handles.setdefault(label, handle)
    if handles:
        look: dict[str, Any] = {
            "ncols": columns,
            "frameon": False,
            "handlelength": 4,
            "fontsize": 9,
        }
        figure.legend([*handles.values()], [*handles], loc="outside lower center", **look)


def _pick(index: int, *cycles: tuple[Any, ...]) -> list[Any]:
    return [cycle[index % len(cycle)] for cycle in cycles]


def _line(*look: Any, label: str) -> LineStyle:
    ink, dashes, marker = look
    return {
        "color": ink,
        "linestyle": dashes,
        "linewidth": 2.2 if ink == INK else 1.6,
        "marker": marker,
        "markersize": 7.5 if marker in ("*", *_OWN_MARKERS) else 6.5 if marker in "PX" else 5,
        "label": plain(label),
    }
