"""Time to a 1% standard error on a rupture probability, beside plain NumPy and OpenTURNS.

AFFECT's time includes the leak probability to 1% as well, which the peers do not estimate.
"""

import math
from functools import partial

import numpy as np
import openturns as ot
from _timing import best_seconds, finish

import affect

RTOL = 0.01
BLOCK = 16_384
# Past this, plain sampling's time is extrapolated from its rate of draws.
MAX_PLAIN_DRAWS = 4_000_000
GOUGE_SHARE = 0.82
PIPES = {
    "common": affect.Pipe(
        diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27
    ),
    "rare": affect.Pipe(
        diameter_mm=762, wall_mm=19.1, pressure_barg=34, grade="L450", charpy_j=167
    ),
}


def _folias(pipe, length):
    return np.sqrt(1 + 0.26 * length**2 / (pipe.diameter_mm / 2 * pipe.wall_mm))


def gouge_margin(pipe, length, depth):
    """Negative where a plain gouge ruptures."""
    ratio, folias = pipe.hoop_stress_mpa / (1.15 * pipe.smys_mpa), _folias(pipe, length)
    x = depth / pipe.wall_mm
    return np.maximum(1 - x - ratio * (1 - x / folias), 1 / folias - ratio)


def dent_margin(pipe, length, depth, force):
    """Negative where a gouge in a dent ruptures."""
    diameter, wall, flow = pipe.diameter_mm, pipe.wall_mm, 1.15 * pipe.smys_mpa
    ratio, x = pipe.hoop_stress_mpa / flow, np.clip(depth / wall, 1e-12, 1 - 1e-12)
    stiffened = wall + 0.07 * pipe.pressure_barg * diameter / pipe.smts_mpa
    unit_force = 0.49 * math.sqrt(math.sqrt(pipe.smys_mpa * 80 * wall) * stiffened)
    dent = 1.43 / diameter * (force / unit_force) ** (1 / 0.42)
    y1 = 1.12 + x * (-0.23 + x * (10.6 + x * (-21.7 + x * 30.4)))
    y2 = 1.12 + x * (-1.39 + x * (7.32 + x * (-13.1 + x * 14.0)))
    b = y1 * (1 - 1.8 * dent) + y2 * (5.1 * diameter / wall) * dent
    energy = math.exp((math.log(0.738 * pipe.charpy_j) - 2.049) / 0.534)
    g = 113 * 1.5 * math.pi * 210_000 / 53.33 * energy / (flow**2 * wall) / ((1 - x) ** 2 * x)
    strength = (1 - x) * 2 / math.pi * np.arccos(np.exp(-g / b**2))
    return np.maximum(strength - ratio, 1 / _folias(pipe, length) - ratio)


def ours(pipe):
    result = affect.failure_frequency(pipe, method="monte-carlo", rtol=RTOL, seed=1)
    return result.p_rupture, result.p_rupture_error


def plain_numpy(pipe, draws):
    rng = np.random.default_rng(1)
    blocks, gouges = math.ceil(draws / BLOCK), round(GOUGE_SHARE * BLOCK)
    dents, hits = BLOCK - gouges, 0
    for _ in range(blocks):
        plain = 174.769 * rng.weibull(0.803, gouges), rng.lognormal(-0.587, 1.05, gouges)
        dented = (
            rng.lognormal(4.342, 1.222, dents),
            1.594 * rng.weibull(1.062, dents),
            rng.lognormal(4.052, 0.486, dents),
        )
        hits += np.count_nonzero(gouge_margin(pipe, *plain) < 0)
        hits += np.count_nonzero(dent_margin(pipe, *dented) < 0)
    return hits / (blocks * BLOCK), math.sqrt(hits) / (blocks * BLOCK)


def _by_importance(margin, marginals):
    joint = ot.JointDistribution(marginals)
    function = ot.PythonFunction(
        len(marginals), 1, func_sample=lambda x: margin(*np.asarray(x).T)[:, None]
    )
    output = ot.CompositeRandomVector(function, ot.RandomVector(joint))
    event = ot.ThresholdEvent(output, ot.Less(), 0.0)
    # FORM's optimisers do not find the rare rupture, so cross-entropy learns the proposal.
    pilot = ot.StandardSpaceCrossEntropyImportanceSampling(event, 0.1)
    pilot.setMaximumOuterSampling(1)
    pilot.setBlockSize(BLOCK // 8)
    pilot.run()
    centre = pilot.getResult().getAuxiliaryDistribution().getMean()
    # Its own, narrower spread would give the weights an infinite variance.
    experiment = ot.ImportanceSamplingExperiment(ot.Normal(centre, ot.Point(len(centre), 1.0)))
    algorithm = ot.ProbabilitySimulationAlgorithm(ot.StandardEvent(event), experiment)
    algorithm.setBlockSize(BLOCK // 4)
    algorithm.setMaximumOuterSampling(200)
    algorithm.setMaximumCoefficientOfVariation(RTOL)
    algorithm.run()
    result = algorithm.getResult()
    return np.array([result.getProbabilityEstimate(), result.getStandardDeviation()])


def openturns_importance(pipe):
    """Importance sampling for each kind of damage."""
    ot.RandomGenerator.SetSeed(1)
    plain = [ot.WeibullMin(174.769, 0.803), ot.LogNormal(-0.587, 1.05)]
    dented = [ot.LogNormal(4.342, 1.222), ot.WeibullMin(1.594, 1.062), ot.LogNormal(4.052, 0.486)]
    gouge = GOUGE_SHARE * _by_importance(partial(gouge_margin, pipe), plain)
    dent = (1 - GOUGE_SHARE) * _by_importance(partial(dent_margin, pipe), dented)
    return gouge[0] + dent[0], math.hypot(gouge[1], dent[1])


def main():
    targets = {}
    for name, pipe in PIPES.items():
        exact = affect.failure_frequency(pipe).p_rupture
        needed = (1 - exact) / (exact * RTOL**2)
        drawn = min(needed, MAX_PLAIN_DRAWS)
        runs = {
            "AFFECT": partial(ours, pipe),
            "OpenTURNS importance sampling": partial(openturns_importance, pipe),
            "plain NumPy": partial(plain_numpy, pipe, drawn),
        }
        seconds = dict(zip(runs, best_seconds(*runs.values(), repeats=3), strict=True))
        seconds["plain NumPy"] *= needed / drawn

        print(f"\nA {name} rupture: {exact:.3e} by quadrature")
        print(f"{'':31}{'estimate':>10}{'error':>10}{'seconds':>10}{'times ours':>12}")
        for method, run in runs.items():
            value, error = run()
            ratio = seconds[method] / seconds["AFFECT"]
            print(f"{method:31}{value:10.3e}{error:10.1e}{seconds[method]:10.3g}{ratio:12.3g}")
            if method == "AFFECT":
                targets[f"{name}: ours reaches 1%"] = error <= RTOL * value
            else:
                targets[f"{name}: ours leads {method}"] = ratio > 1
            if value:
                targets[f"{name}: {method} agrees with quadrature"] = abs(value - exact) < 4 * error
        if drawn < needed:
            print(f"Plain NumPy's time is extrapolated from {drawn:.1e} to {needed:.1e} draws.")
    finish(targets)


if __name__ == "__main__":
    main()
