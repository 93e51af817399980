"""Showing a finished plot, or a sentence, in US units. No number of a result changes."""

import re

import numpy as np
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.text import Text
from matplotlib.ticker import LogLocator, MaxNLocator

from affect.common import units

_US = {
    metric: (us, unit.scale)
    for quantity, metric, us in [
        (units.LENGTH_MM, "mm", "in"),
        (units.PRESSURE_BARG, "barg", "psig"),
        (units.STRESS_MPA, "MPa", "ksi"),
        (units.CHARPY_J, "J", "ft-lbf"),
    ]
    if (unit := quantity.find(us))
} | {"kN": ("kip", 4.4482216152605)}
_UNITS = "|".join(_US)
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[-+]?\d+)?"
# As in "610 × 12.7 mm", "6.6 to 16.4 mm" and "210 mm long (50 to 900)".
_QUANTITY = re.compile(
    rf"(?<![\w.])({_NUMBER}(?: (?:to|and|×|x) {_NUMBER})*) ({_UNITS})\b"
    rf"((?: \w+ \({_NUMBER} to {_NUMBER}\))?)"
)
_AXIS_UNIT = re.compile(rf"\(({_UNITS})\)$")
_NAMED_TICK = re.compile(rf"{_NUMBER}(\n\D+)")
# A number from a sentence is already rounded, so a shorter one that is this close will do.
_CLOSE, _CLOSE_TO_TWO_DIGITS = 5e-4, 2e-3


def us_text(text: str) -> str:
    """A sentence with its millimetres, barg, MPa, joules and kN converted.

    >>> us_text("609.6 × 9.525 mm at 344.7 barg, outside 6.6 to 16.4 mm")
    '24 × 0.375 in at 5000 psig, outside 0.26 to 0.6457 in'
    """

    def converted(match: re.Match[str]) -> str:
        symbol, scale = _US[match[2]]
        before, after = (
            re.sub(_NUMBER, lambda number: _number(number[0], scale), match[part])
            for part in (1, 3)
        )
        return f"{before} {symbol}{after}"

    return _QUANTITY.sub(converted, text)


def in_us_units(figure: Figure) -> Figure:
    """Relabel a plot's axes and texts in place, and return it."""
    for axes in figure.axes:
        for axis in (axes.xaxis, axes.yaxis):
            _relabel(axis)
    for text in figure.findobj(Text):
        text.set_text(us_text(text.get_text()))
    return figure


def _number(text: str, scale: float) -> str:
    value = float(text.replace(",", "")) / scale
    close = _CLOSE if len(text.replace(".", "").lstrip("0")) > 2 else _CLOSE_TO_TWO_DIGITS
    rounded = (float(f"{value:.{digits}g}") for digits in range(1, 5))
    return f"{next((each for each in rounded if abs(each - value) <= close * value), value):g}"


def _relabel(axis: Axis) -> None:
    """Put an axis's ticks at round US values, but keep any named tick, such as the wall's."""
    label = axis.get_label_text()
    if (metric := _AXIS_UNIT.search(label)) is None:
        return
    symbol, scale = _US[metric[1]]
    low, high = sorted(np.divide(axis.get_view_interval(), scale))
    if axis.get_scale() == "log":
        values = LogLocator(subs=(1, 2, 5) if high < 100 * low else (1,)).tick_values(low, high)
    else:
        values = MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(low, high)
    ticks = {value: f"{value:.6g}" for value in np.asarray(values) if low <= value <= high}
    for place, tick in zip(
        np.divide(axis.get_ticklocs(), scale), axis.get_ticklabels(), strict=False
    ):
        if named := _NAMED_TICK.fullmatch(tick.get_text()):
            ticks = {value: text for value, text in ticks.items() if value < 0.9 * place}
            ticks[place] = f"{place:.3g}{named[1]}"
    axis.set_ticks(np.multiply(list(ticks), scale), list(ticks.values()))
    axis.set_ticks([], minor=True)
    axis.set_label_text(f"{label[: metric.start()]}({symbol})")
