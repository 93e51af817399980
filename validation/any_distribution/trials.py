"""Random pipes under random models, each solved by the package and by the independent mesh."""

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
from validation.any_distribution.by_size import Size, Steel, parts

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
