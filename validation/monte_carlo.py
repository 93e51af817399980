"""Monte Carlo at its default settings: are its errors small, and are they honest?"""

import math

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.frequency import FrequencyResult, failure_frequency
from affect.models import STAGES
from affect.pipe import Pipe
from validation.check import Check

_SOURCE = "Quadrature, and sampling theory"
_LARGEST_ERROR = 0.02
_SEEDS = 60
_Z_95 = 1.959964
# Honest errors stray this many standard deviations about once in a thousand.
_CHANCE = 3.3


def checks() -> list[Check]:
    cases = [
        (_pipe(610, 25.4, 0.1, 167), "split-distributions"),
        (_pipe(762, 9.5, 0.4, 43), "dent-force"),
        (_pipe(610, 12.7, 0.8, 27), "modified-pie"),
    ]
    z = np.vstack([_z_scores(*case) for case in cases])
    mixed, parts = z[:, :2], z[:, 2:]
    return [
        _errors_are_small(),
        _coverage("leak and rupture", mixed),
        _coverage("the four parts", parts),
        _spread(parts),
    ]


def _pipe(
    diameter_mm: ArrayLike, wall_mm: ArrayLike, design_factor: ArrayLike, charpy_j: ArrayLike
) -> Pipe:
    return Pipe(
        diameter_mm=diameter_mm,
        wall_mm=wall_mm,
        pressure_barg=20 * 450 * np.multiply(design_factor, wall_mm) / diameter_mm,
        grade="L450",
        charpy_j=charpy_j,
    )


def _errors_are_small() -> Check:
    pipes = _pipe([168.3, 914], [5.6, 25.4], [[0.1], [0.3], [0.5], [0.8]], [27, 167])
    results = [failure_frequency(pipes, stage, method="monte-carlo") for stage in STAGES]
    leak = np.max([result.p_leak_error / result.p_leak for result in results])
    rupture = np.max([result.p_rupture_error / result.p_rupture for result in results])
    return Check(
        name="Default standard error, for design factors of 0.1 to 0.8",
        source="This project's target",
        published=f"At most {_LARGEST_ERROR:.0%} on leak and rupture",
        ours=f"At most {leak:.2%} and {rupture:.2%}, for {pipes.size} pipes in each of six stages",
        holds=bool(leak <= _LARGEST_ERROR and rupture <= _LARGEST_ERROR),
    )


def _z_scores(pipe: Pipe, model: str) -> FloatArray:
    """A row for each seed, of leak, rupture and the four parts."""

    def estimates(result: FrequencyResult) -> FloatArray:
        mixed = [(result.p_leak, result.p_leak_error), (result.p_rupture, result.p_rupture_error)]
        return np.array([*mixed, *(part[:2] for part in result.parts.values())]).T

    exact, _ = estimates(failure_frequency(pipe, model))
    runs = (failure_frequency(pipe, model, method="monte-carlo", seed=s) for s in range(_SEEDS))
    return np.array([(value - exact) / error for value, error in map(estimates, runs)])


def _coverage(what: str, z: FloatArray) -> Check:
    covered, leeway = np.mean(abs(z) <= _Z_95), _CHANCE * math.sqrt(0.95 * 0.05 / z.size)
    return Check(
        name=f"95% intervals cover the quadrature value: {what}",
        source=_SOURCE,
        published=f"95%, give or take {leeway:.1%} by chance",
        ours=f"{covered:.1%} of {z.size} intervals, from 3 pipes and {_SEEDS} seeds",
        holds=bool(abs(covered - 0.95) <= leeway),
    )


def _spread(z: FloatArray) -> Check:
    spread, leeway = math.sqrt(np.mean(z**2)), _CHANCE / math.sqrt(2 * z.size)
    return Check(
        name="Standard errors are the size of the true errors",
        source=_SOURCE,
        published=f"Root mean square z-score of 1, give or take {leeway:.2f} by chance",
        ours=f"{spread:.2f}, on those {z.size} parts",
        holds=abs(spread - 1) <= leeway,
    )
