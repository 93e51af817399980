"""Quadrature on random models with narrow, bounded and tabulated distributions.

``python -m validation.any_distribution 3000`` compares that many with an integration over size
itself, on a fine fixed mesh. That shares nothing with the package: the equations are written out
again, the distributions are SciPy's, and the mesh lies on the quantiles of both distributions.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from scipy import stats

import affect
from affect.common.arrays import FloatArray
from distributions import (
    ExceedanceTable,
    Exponential,
    Gamma,
    Lognormal,
    Normal,
    Truncated,
    Uniform,
    Weibull,
)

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


RTOL = 1e-8
# The mesh stops at probabilities of 1e-300, so it says nothing of a result near that.
_NEGLIGIBLE = 1e-250
_MESH_POINTS = (10, 40, 160)
_MIDDLES = {
    "gouge_length_mm": (20, 1000),
    "gouge_depth_mm": (0.3, 10),
    "dented_gouge_length_mm": (20, 1000),
    "dented_gouge_depth_mm": (0.3, 6),
    "dent_force_kn": (20, 300),
}
_GENTLE = ("gentle-weibull", "gentle-lognormal")
_FAMILIES = (
    *_GENTLE,
    *("weibull", "lognormal", "normal", "gamma", "exponential", "uniform", "truncated"),
    *("histogram", "beta", "laplace", "pareto"),
)


class Trial(NamedTuple):
    """One pipe and model. Each array has the four parts."""

    pipe: Steel
    model: affect.Model
    found: FloatArray
    converged: bool
    expected: FloatArray

    @property
    def relative_error(self) -> float:
        return float(np.max(abs(self.found - self.expected) / (self.expected + _NEGLIGIBLE)))


def run_trial(seed: int) -> Trial:
    """One in four has only gentle distributions, and one in ten has the nested dent term."""
    random = np.random.default_rng(seed)
    pipe, nested = _random_pipe(random), seed % 10 == 9
    ours, theirs = {}, {}
    for field, middles in _MIDDLES.items():
        family = random.choice(_GENTLE if seed % 4 == 0 else _FAMILIES)
        ours[field], theirs[field] = _random_size(random, family, _spread(random, *middles))
    model = affect.get_model("affect").replace(dent_term="nested" if nested else "complete", **ours)
    result = affect.failure_frequency(affect.Pipe(**pipe._asdict()), model, rtol=RTOL)
    found = np.array([part.probability for part in result.parts.values()])
    # A disagreement may be the fixed mesh's fault, so it counts only if finer ones repeat it.
    for points in _MESH_POINTS:
        expected = parts(pipe, theirs, nested=nested, points=points)
        trial = Trial(pipe, model, found, result.status == "ok", expected)
        if trial.relative_error <= RTOL:
            break
    return trial


def _spread(random: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _random_pipe(random: np.random.Generator) -> Steel:
    diameter, wall = _spread(random, 150, 1200), _spread(random, 4, 25)
    smys = random.uniform(240, 555)
    pressure = random.uniform(0.05, 0.9) * smys * 20 * wall / diameter
    return Steel(diameter, wall, pressure, smys, 1.2 * smys, _spread(random, 10, 200))


def _random_size(random: np.random.Generator, family: str, middle: float) -> tuple[Any, Size]:
    """One distribution, for the package and for the mesh, from 1e-4 to 1 of its middle wide."""
    width = _spread(random, 1e-4, 1)
    low, high = middle * (1 - width) * random.integers(2), middle * (1 + width)
    match family:
        case "weibull" | "gentle-weibull":
            shape = _spread(random, 0.4, 3) if family in _GENTLE else 0.3 / width
            return Weibull(shape=shape, scale=middle), Size(stats.weibull_min(shape, scale=middle))
        case "lognormal" | "gentle-lognormal":
            sd = _spread(random, 0.3, 2) if family in _GENTLE else 3 * width
            law = stats.lognorm(sd, scale=middle)
            return Lognormal(log_mean=np.log(middle), log_sd=sd), Size(law)
        case "normal":
            return Normal(mean=middle, sd=width * middle), Size(stats.norm(middle, width * middle))
        case "gamma":
            shape = 0.5 / width
            law = stats.gamma(shape, scale=middle / shape)
            return Gamma(shape=shape, scale=middle / shape), Size(law)
        case "exponential":
            return Exponential(mean=middle), Size(stats.expon(scale=middle))
        case "uniform":
            return Uniform(low=low, high=high), Size(stats.uniform(low, high - low))
        case "truncated":
            law = stats.truncnorm(low / middle - 1, high / middle - 1, middle, middle)
            return Truncated(Normal(mean=middle, sd=middle), low, high), Size(law)
        case "histogram":
            edges = np.sort(random.uniform(low, high, 9))
            shares = random.dirichlet(np.ones(8)) * np.append(random.random(7) < 0.8, True)
            above = np.append(np.cumsum(shares[::-1])[::-1], 0)
            table = ExceedanceTable(
                sizes=edges.tolist(), exceedance=above / above[0], interpolation="linear"
            )
            return table, Size(stats.rv_histogram((shares, edges), density=False), tuple(edges))
        case "beta":
            law = stats.beta(_spread(random, 1, 6), _spread(random, 1, 6), low, high - low)
        case "laplace":
            law = stats.laplace(middle, width * middle)
        case _:
            law = stats.genpareto(random.uniform(0.01, 0.5), low, width * middle)
    return law, Size(law, (middle,))


def main(count: int = 300, first_seed: int = 0) -> int:
    """Print each miss, and a running total. The exit status is 1 if there was a miss."""
    misses, unconverged, worst = 0, 0, 0.0
    for done, seed in enumerate(range(first_seed, first_seed + count), start=1):
        trial = run_trial(seed)
        if not trial.converged:
            unconverged += 1
            print(f"Unconverged: seed {seed}")
        else:
            worst = max(worst, trial.relative_error)
            if not trial.relative_error <= RTOL:
                misses += 1
                print(f"Missed: seed {seed}, by {trial.relative_error:.2g}")
        if done % 100 == 0 or done == count:
            totals = f"{misses} missed, {unconverged} unconverged, worst error {worst:.2g}"
            print(f"{done} models: {totals}", flush=True)
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
