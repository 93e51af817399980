"""PIPIN's time to a 1% standard error on every hole size, beside plain NumPy sampling.

The peer is favoured: it is told how best to share its draws between the five submodels, skips the
bounds, and draws no more than it needs. Its sampling shares no code with the package.
"""

import time

import numpy as np
from _timing import best_seconds, finish

import affect
from affect.io.hse import read_hse
from affect.pipin.holes import frequencies_per_km_yr
from affect.pipin.variables import PROPERTIES, SUBMODELS, Case

RTOL = 0.01
BLOCK = 16_384


def lognormal(rng, count, mean, sd):
    variance = np.log1p((sd / mean) ** 2)
    return np.exp(rng.normal(np.log(mean) - variance / 2, np.sqrt(variance), count))


def weibull(rng, count, shape, scale):
    return scale * rng.standard_exponential(count) ** (1 / shape)


def r6_exceeded(rng, count, lr, intensity, plasticity=0):
    k1c = np.sqrt(1000.08 * 210 / 66.7 * lognormal(rng, count, 22, 5.5))
    square = lr * lr
    curve = (1 - 0.14 * square) * (0.3 + 0.7 * np.exp(-0.65 * square * square * square))
    return intensity / k1c + plasticity > curve * lognormal(rng, count, 1.1, 0.1)


def plain_hits(submodel, pipe, rng, count):
    """Failures in ``count`` draws of one submodel of MCPIPIN, straight from RR1036."""
    diameter = rng.normal(pipe.diameter_mm, 5, count)
    wall = rng.normal(1.05 * pipe.wall_mm, 0.5, count)
    pressure = rng.normal(pipe.pressure_barg, 0.05 * pipe.pressure_barg, count) / 10
    strength = lognormal(rng, count, 1.1 * pipe.smys_mpa, 0.088 * pipe.smys_mpa)
    tensile = rng.normal(1.15 * pipe.smts_mpa, 0.092 * pipe.smts_mpa, count)
    radius = (diameter - wall) / 2
    hoop = pressure * radius / wall
    cutoff = (tensile + strength) / (2 * strength) * lognormal(rng, count, 1, 0.1)
    lr = hoop / (strength * lognormal(rng, count, 1, 0.05))

    if submodel in ("dent_collapse", "dent_fracture"):
        lr /= 1 - weibull(rng, count, 1.210451, 1.289178) / wall
    else:
        length = (0.902378, 236.9912) if submodel == "dent_rupture" else (0.840253, 183.4072)
        half = weibull(rng, count, *length) / 2
        folias = np.sqrt(1 + 1.61 * half * half / (radius * wall))
    if submodel == "gouge":
        depth = weibull(rng, count, 0.62993, 0.736429) / wall
        lr *= (1 - depth / folias) / (1 - depth)
    fails = False
    if submodel.endswith("rupture"):
        lr *= folias
        intensity = hoop * folias * np.sqrt(np.pi * half / 1000) * lognormal(rng, count, 1, 0.05)
        fails = r6_exceeded(rng, count, lr, intensity)
    if submodel == "dent_fracture":
        resistance = np.sqrt(80 * strength * wall) * (wall + 0.7 * pressure * diameter / tensile)
        dent = (weibull(rng, count, 2.125, 110.2031) / (0.49 * np.sqrt(resistance))) ** 2.38
        fails = dent_fractures(rng, count, lr, hoop, dent, radius, wall)
    return np.count_nonzero(fails | (lr < 0) | (lr > cutoff))


def dent_fractures(rng, count, lr, hoop, dent, radius, wall):
    crack = (hoop * dent + 14806.4) / 85470
    a = crack / wall
    root = 3 * hoop * np.sqrt(np.pi * crack / 1000) * lognormal(rng, count, 1, 0.15)
    primary = root * (1 - 0.9 * dent / radius) * np.polyval([30.4, -21.7, 10.6, -0.23, 1.12], a)
    secondary = root * 5.1 * dent / wall * np.polyval([14, -13.1, 7.32, -1.39, 1.12], a)
    x = np.clip(secondary / primary * lr, 0, 4)
    rho = (0.1 * x**0.714 + x * x * (3e-5 * x * x * x - 0.007)) * np.clip(4 * (1.05 - lr), 0, 1)
    rho *= rng.normal(1, 0.15, count)
    return (primary < 0) | r6_exceeded(rng, count, lr, primary + secondary, rho)


def draws_needed(pipe, result):
    """The fewest draws of each submodel that bring every hole size to RTOL (Neyman allocation)."""
    p = np.array([getattr(result, f"p_{name}") for name in SUBMODELS])
    case = Case({name: getattr(pipe, name) for name in PROPERTIES}, result.model)
    holes = frequencies_per_km_yr(case, p[:, None] + 1e-7 * np.eye(5, 6, k=1), np.nan)[:4]
    variance = ((holes[:, 1:] / holes[:, :1] - 1) / 1e-7) ** 2 * p * (1 - p)
    shares = np.sqrt(variance.max(axis=0))
    return np.ceil(shares * (variance / shares).sum(axis=1).max() / RTOL**2).astype(int)


def plain_probabilities(pipe, counts, rng):
    return [
        sum(plain_hits(name, pipe, rng, min(BLOCK, count - at)) for at in range(0, count, BLOCK))
        / count
        for name, count in zip(SUBMODELS, counts, strict=True)
    ]


def worst_error(result):
    errors = [getattr(result, f"{hole}_error_per_km_yr") for hole in result.holes_per_km_yr]
    return np.max(np.divide(errors, list(result.holes_per_km_yr.values())))


def main():
    start = time.perf_counter()
    network = affect.pipin_frequency(affect.read_pipes(affect.example_path("hse-584")), rtol=RTOL)
    network_seconds = time.perf_counter() - start

    batch = read_hse(affect.example_path("hse-21"))
    pipes = [batch[row] for row in range(batch.size)]
    results = [affect.pipin_frequency(pipe, rtol=RTOL) for pipe in pipes]
    counts = np.array([draws_needed(*pair) for pair in zip(pipes, results, strict=True)])
    rng, plain = np.random.default_rng(1), []

    def sample_plainly():
        plain[:] = [plain_probabilities(*pair, rng) for pair in zip(pipes, counts, strict=True)]

    ours_seconds, plain_seconds = best_seconds(
        lambda: affect.pipin_frequency(batch, rtol=RTOL), sample_plainly, repeats=3
    )
    p = np.array([[getattr(result, f"p_{name}") for name in SUBMODELS] for result in results])
    errors = np.array([list(result.probability_errors.values()) for result in results])
    z = (plain - p) / np.sqrt(p * (1 - p) / counts + errors**2)
    # The normal approximation needs more than a few hits.
    worst_z = abs(z[p * counts > 10]).max()
    error = max(map(worst_error, [network, *results]))

    print(f"21 cases, Sobol points     {ours_seconds:7.2f} s")
    print(f"21 cases, plain NumPy      {plain_seconds:7.2f} s, {counts.sum():,} draws")
    print(f"speed-up                   {plain_seconds / ours_seconds:7.1f}")
    print(f"584 pipelines, from cold   {network_seconds:7.2f} s")
    print(f"largest standard error     {error:8.2%}")
    print(f"largest |z| between them   {worst_z:7.1f}")
    finish(
        {
            "every hole size has a standard error of at most 1%": error <= RTOL,
            "the two methods agree within 4 standard errors": worst_z < 4,
            "at least 20 times faster than plain NumPy": plain_seconds >= 20 * ours_seconds,
            "all 584 pipelines within 30 s": network_seconds <= 30,
        }
    )


if __name__ == "__main__":
    main()
