"""The four parts of AFFECT, integrated over size itself on a fine fixed mesh.

Nothing here is shared with the package: the equations are written out again, the distributions
are SciPy's, and the mesh is laid on the quantiles of both distributions in each integral.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray

Curve = Callable[[Any], Any]

_BELOW = 10.0 ** -np.arange(0.5, 40, 0.5)
_ABOVE = np.exp(-np.concatenate([np.arange(0.7, 30, 0.7), np.arange(30, 690, 4)]))
_LEAST, _GREATEST = 1e-60, 1e30
_OCTAVES = 2.0 ** np.arange(-200, 100)
_APPROACH = 2.0 ** -np.arange(1, 50)


@dataclass(frozen=True)
class Size:
    """A distribution with SciPy's methods, and the sizes at which its density has a corner."""

    law: Any
    corners: tuple[float, ...] = ()

    @cached_property
    def landmarks(self) -> FloatArray:
        return np.concatenate(
            [self.law.ppf(_BELOW), self.law.isf(_ABOVE), self.law.support(), self.corners]
        )


class Steel(NamedTuple):
    """One pipe."""

    diameter_mm: float
    wall_mm: float
    pressure_barg: float
    smys_mpa: float
    smts_mpa: float
    charpy_j: float

    @property
    def stress_ratio(self) -> float:
        return self.pressure_barg * self.diameter_mm / (20 * self.wall_mm) / (1.15 * self.smys_mpa)

    def critical_length(self) -> float:
        shell = self.diameter_mm / 2 * self.wall_mm
        return float(np.sqrt(shell / 0.26 * (self.stress_ratio**-2 - 1)))

    def critical_depth(self, length: Any) -> Any:
        folias = np.sqrt(1 + 0.26 * length**2 / (self.diameter_mm / 2 * self.wall_mm))
        return self.wall_mm * (1 - self.stress_ratio) / (1 - self.stress_ratio / folias)

    def failing_length(self, depth: Any) -> Any:
        """The inverse of ``critical_depth``: ∞ for a gouge that never fails, −∞ for a puncture."""
        inverse = (1 - self.wall_mm * (1 - self.stress_ratio) / depth) / self.stress_ratio
        square = np.maximum(inverse**-2.0 - 1, 0) * self.diameter_mm / 2 * self.wall_mm / 0.26
        return np.select([inverse >= 1, inverse > 0], [-np.inf, np.sqrt(square)], np.inf)

    def critical_force(self, depth: Any) -> Any:
        diameter, wall, pressure, smys, smts, charpy = self
        x = depth / wall
        y1 = np.polyval([30.4, -21.7, 10.6, -0.23, 1.12], x)
        y2 = np.polyval([14.0, -13.1, 7.32, -1.39, 1.12], x)
        energy = np.exp((np.log(0.738 * charpy) - 2.049) / 0.534)
        g = 113 * 1.5 * np.pi * 210_000 / ((1.15 * smys * (1 - x)) ** 2 * 53.33 * depth) * energy
        angle = np.pi / 2 * self.stress_ratio / (1 - x)
        s = np.sqrt(g / -np.log1p(-2 * np.sin(angle / 2) ** 2))
        dent = diameter * (s - y1) / (10.2 * y2 * diameter / 2 / wall - 1.8 * y1)
        dent = np.where((1 - x > self.stress_ratio) & (s > y1), dent, 0.0)
        resistance = np.sqrt(smys * 80 * wall) * (wall + 0.07 * pressure * diameter / smts)
        return 0.49 * np.sqrt(resistance) * (dent / 1.43) ** 0.42


@np.errstate(all="ignore")
def parts(pipe: Steel, sizes: dict[str, Size], *, nested: bool, points: int) -> FloatArray:
    """Gouge leak, gouge rupture, dent leak and dent rupture, with ``points`` on each interval."""
    length, depth = sizes["gouge_length_mm"], sizes["gouge_depth_mm"]
    dented_length, dented_depth = sizes["dented_gouge_length_mm"], sizes["dented_gouge_depth_mm"]
    force, boundary = sizes["dent_force_kn"], pipe.critical_length()

    def gouge_fails(at: Any) -> Any:
        return depth.law.sf(pipe.critical_depth(at)) * np.array([at < boundary, at > boundary])

    def dent_fails(at: Any) -> Any:
        """The nested integral is done in the reverse order, where its inner part is closed."""
        needed, law = pipe.critical_force(at), dented_length.law
        longest = pipe.failing_length(at) if nested else np.array([np.inf])
        if law.sf(boundary) < 0.5:
            long = law.sf(boundary) - law.sf(longest)
        else:
            long = law.cdf(longest) - law.cdf(boundary)
        shares = np.array([law.cdf(np.minimum(boundary, longest)), np.maximum(long, 0)])
        return np.where(needed > 0, force.law.sf(needed), 1.0) * shares

    lengths = np.append(_crossings(pipe.critical_depth, depth.landmarks), boundary)
    # The critical force falls to 0 as a fractional power, so the mesh closes in on that depth.
    crossings = _crossings(pipe.critical_force, np.append(force.landmarks, 0.0))
    depths = [crossings, crossings[-1] * (1 - _APPROACH)]
    if nested:
        limits = np.concatenate([dented_length.landmarks, _OCTAVES, [boundary]])
        depths.append(pipe.critical_depth(np.clip(limits, 0, _GREATEST)))
    gouge = _mean(length, gouge_fails, lengths, points)
    return np.append(gouge, _mean(dented_depth, dent_fails, np.concatenate(depths), points))


def _crossings(falling: Curve, levels: FloatArray) -> FloatArray:
    """The sizes at which a falling curve reaches each level."""
    low, high = np.full(levels.shape, _LEAST), np.full(levels.shape, _GREATEST)
    for _ in range(64):
        middle = np.sqrt(low * high)
        short = falling(middle) > levels
        low, high = np.where(short, middle, low), np.where(short, high, middle)
    return high


def _mean(size: Size, value: Curve, mesh: FloatArray, points: int) -> FloatArray:
    """E[value(size)] for leak and rupture, with sizes under 0 counted as none."""
    edges = np.concatenate([size.landmarks, mesh, _OCTAVES, [_LEAST, _GREATEST]])
    edges = np.unique(np.clip(edges[~np.isnan(edges)], _LEAST, _GREATEST))
    nodes, weights = np.polynomial.legendre.leggauss(points)
    half = np.diff(edges)[:, None] / 2
    at = edges[:-1, None] + half * (nodes + 1)
    mass = np.nan_to_num(size.law.pdf(at), posinf=0) * half * weights
    at = np.append(at, [_LEAST, _GREATEST])
    mass = np.append(mass, [size.law.cdf(_LEAST), size.law.sf(_GREATEST)])
    return np.sum(value(at[mass > 0]) * mass[mass > 0], axis=1)
