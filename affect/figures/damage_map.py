"""One panel of the picture of a model: two sizes of damage, and the region that fails."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb

from affect.common.arrays import FloatArray
from affect.figures.style import INK, MUTED
from distributions import Distribution

_CONTOURS = 5
# How a contour's cumulative hazard is split between the axes, finely at both ends.
_SPLITS = 1 / (1 + np.exp(-np.sinh(np.linspace(-3.3, 3.3, 161))))
# As shares of the panel: the room that a contour's label wants, and where it may stand.
_CLEARANCE = 0.11
_LABEL_X, _LABEL_Y = (0.1, 0.9), (0.03, 0.72)


@dataclass
class DamageMap:
    """Axes with fixed limits, which remember what is on them so that labels can keep clear."""

    axes: Axes
    _taken: list[FloatArray] = field(default_factory=list)

    def shade(self, x: FloatArray, lower: FloatArray, colour: str, share: float) -> None:
        """Fill above a curve, more deeply for a greater share of the failures."""
        strength = 0.08 + 0.42 * np.nan_to_num(share)
        top = self.axes.get_ylim()[1]
        self.axes.fill_between(x, np.minimum(lower, top), top, color=colour, alpha=strength, lw=0)

    def boundary(self, x: Any, y: Any, width: float = 2.2) -> None:
        """Draw a critical curve."""
        self.axes.plot(x, y, color=INK, linewidth=width, zorder=3)
        if len(x):
            ends = self._shares(x, y)
            steps = np.linspace(0, len(ends) - 1, max(len(ends), 20))
            self._taken.append(
                np.transpose([np.interp(steps, range(len(ends)), c) for c in ends.T])
            )

    def name_region(self, x: float, name: str, colour: str, details: list[str]) -> None:
        """Write a region's name along the top, and some lines under it."""
        look: dict[str, Any] = {"color": tuple(0.7 * np.array(to_rgb(colour))), "ha": "center"}
        across = float(np.clip(self._shares([x], [0])[0, 0], 0.14, 0.86))
        self._write(across, 0.915, name, weight="bold", size=12.5, **look)
        if details:
            self._write(across, 0.895, "\n".join(details), va="top", size=10, **look)
        self._take(across - 0.15, 0.95, 0.3, -0.05 * (len(details) + 1))

    def name_safe_region(self, width: float = 1.0) -> None:
        """Name the region that holds, if the name fits in this share of the panel's width."""
        look: dict[str, Any] = {"color": INK, "weight": "bold", "size": 12.5}
        if width > 0.15:
            self._write(0.02, 0.025, "Holds", **look)
            self._take(0.02, 0.02, 0.13, 0.04)
        elif width > 0.06:
            self._write(0.01, 0.025, "Holds", rotation=90, va="bottom", **look)

    def mark_uncounted(self, x: float) -> None:
        """Say that the model leaves out the damage to the right of x."""
        across = self._shares([x], [0])[0, 0] + 0.015
        self._write(across, 0.99, "not counted", color=MUTED, size=9, rotation=90, va="top")
        self._take(across, 0.99, 0.03, -0.25)

    def note(self, x: float, y: float, text: str, **options: Any) -> None:
        """Write a few words beside a point."""
        across, up = self._shares([x], [y])[0]
        self._write(across, up, text, **{"color": INK, "size": 9} | options)
        lines = text.split("\n")
        width = 0.015 * max(map(len, lines)) * (-1 if options.get("ha") == "right" else 1)
        height = 0.05 * len(lines) * (-1 if options.get("va") == "top" else 1)
        self._take(across, up, width, height)

    def _take(self, across: float, up: float, width: float, height: float) -> None:
        box = np.meshgrid(across + np.linspace(0, width, 5), up + np.linspace(0, height, 3))
        self._taken.append(np.reshape(box, (2, -1)).T)

    def contours(
        self,
        along: Distribution,
        upward: Distribution,
        chance: float,
        together: Callable[[float], tuple[FloatArray, FloatArray]] | None = None,
    ) -> None:
        """Curves on which P(X > x and Y > y) is a power of ten, darker where damage is common.

        For correlated sizes, ``together`` turns a joint cumulative hazard into pairs of theirs.
        They go out far enough to pass the ``chance`` of failure, and so to reach the boundary.
        """
        reach = max(math.ceil(0.5 - math.log10(chance or 1)), 3)
        step = math.ceil(reach / _CONTOURS)
        curves, left = {}, self.axes.get_xlim()[0]
        for power in range(step, reach + step, step):
            hazard = power * math.log(10)
            pairs = together(hazard) if together else (hazard * _SPLITS, hazard * (1 - _SPLITS))
            x = np.maximum(along.from_cumulative_hazard(pairs[0]), left / 2)
            y = np.maximum(upward.from_cumulative_hazard(pairs[1]), 0)
            curves[power] = np.r_[left / 2, x, x[-1]], np.r_[y[0], y, 0]
            self.axes.fill_between(*curves[power], color=INK, alpha=0.05, lw=0)
            self.axes.plot(*curves[power], color=MUTED, linewidth=0.6, alpha=0.7)
        for power, curve in curves.items():
            self._label_curve(self._shares(*curve), odds(10.0**-power))

    def _label_curve(self, points: FloatArray, text: str) -> None:
        """Write along a curve, at the first place that is clear, or else the clearest."""
        if len(points) < 3:
            return
        size = self.axes.bbox.size
        inner, slopes = points[1:-1], (points[2:] - points[:-2]) * size
        gaps = np.linalg.norm(inner[:, np.newaxis] - np.concatenate(self._taken), axis=-1)
        low, high = np.transpose([_LABEL_X, _LABEL_Y])
        room = np.minimum(gaps.min(axis=1), _CLEARANCE) * ((inner > low) & (inner < high)).all(1)
        if room.max() > 0.3 * _CLEARANCE:
            best = room.argmax()
            angle = math.degrees(math.atan2(slopes[best, 1], slopes[best, 0]))
            look = {"rotation": angle, "rotation_mode": "anchor", "ha": "center", "va": "bottom"}
            across, up = inner[best]
            self._write(across, up, text, color=MUTED, size=8.5, **look)
            self._taken.append(inner[best : best + 1])

    def _write(self, across: float, up: float, text: str, **options: Any) -> None:
        self.axes.text(across, up, text, transform=self.axes.transAxes, zorder=4, **options)

    def _shares(self, x: Any, y: Any) -> FloatArray:
        """Points as shares of the panel's width and height."""
        return (self.axes.transScale + self.axes.transLimits).transform(np.column_stack([x, y]))


def odds(probability: float) -> str:
    """A probability as odds, to two digits.

    >>> odds(0.0174), odds(1e-4), odds(2.5e-9)
    ('1 in 57', '1 in 10,000', '1 in 4×10⁸')
    """
    count = float(f"{1 / probability:.2g}")
    return f"1 in {count:,.7g}" if count < 1e6 else f"1 in {scientific(count)}"


def scientific(value: float) -> str:
    """Three digits and a power of ten.

    >>> scientific(9.03e-4), scientific(1e8), scientific(0)
    ('9.03×10⁻⁴', '10⁸', '0')
    """
    if not 0 < value < math.inf:
        return f"{value:g}"
    digits, exponent = f"{value:.2e}".split("e")
    power = "10" + str(int(exponent)).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{float(digits):g}×{power}".removeprefix("1×")
