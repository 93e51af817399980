"""What a user's rules and the double integrals cost on HSE's 584 pipelines, all at 1e-8.

Times are processor times, so ours gains nothing from its threads.
"""

import math
import time
from functools import partial
from types import SimpleNamespace

import numpy as np
from _timing import best_seconds, finish
from scipy import integrate, optimize

import affect

FIELDS = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "charpy_j")
PEER_STRIDE = 20
AGREEMENT = 1e-7


def bulging(pipe, length_mm):
    return np.sqrt(1 + 0.52 * length_mm**2 / (pipe.diameter_mm * pipe.wall_mm))


def gouge(pipe, length_mm, depth_mm):
    x = depth_mm / pipe.wall_mm
    left = (1 - x) / (1 - x / bulging(pipe, length_mm))
    return 1.15 * pipe.smys_mpa * left - pipe.hoop_stress_mpa


def boundary(pipe, length_mm):
    return 1.15 * pipe.smys_mpa / bulging(pipe, length_mm) - pipe.hoop_stress_mpa


def dent_rule(exp, acos):
    """The dent-gouge model as a user would write it, on NumPy's functions or the math module's."""

    def dent(pipe, depth_mm, dent_mm):
        x = depth_mm / pipe.wall_mm
        y1 = 1.12 + x * (-0.23 + x * (10.6 + x * (-21.7 + x * 30.4)))
        y2 = 1.12 + x * (-1.39 + x * (7.32 + x * (-13.1 + x * 14.0)))
        shape = y1 * (1 - 1.8 * dent_mm / pipe.diameter_mm) + 5.1 * y2 * dent_mm / pipe.wall_mm
        collapse = 1.15 * pipe.smys_mpa * (1 - x)
        energy = (0.738 * pipe.charpy_j / math.exp(2.049)) ** (1 / 0.534)
        g = 113 * 1.5 * math.pi * 210_000 / 53.33 * energy / (collapse**2 * depth_mm)
        return collapse * 2 / math.pi * acos(exp(-g / shape**2)) - pipe.hoop_stress_mpa

    return dent


def scalar_dent_failure(pipe, rule):
    """The chance that a gouge in a dent fails, by brentq inside quad, split at the kink."""
    stiffened = pipe.wall_mm + 0.07 * pipe.pressure_barg * pipe.diameter_mm / pipe.smts_mpa
    unit_kn = 0.49 * math.sqrt(math.sqrt(pipe.smys_mpa * 80 * pipe.wall_mm) * stiffened)

    def integrand(depth_mm):
        def margin(log_dent):
            return rule(pipe, depth_mm, math.exp(log_dent))

        if margin(-30) < 0:
            log_dent = -30
        else:
            log_dent = 30 if margin(30) > 0 else optimize.brentq(margin, -30, 30, xtol=1e-10)
        score = (math.log(unit_kn) + 0.42 * (log_dent - math.log(1.43)) - 4.052) / 0.486
        hazard = (depth_mm / 1.594) ** 1.062
        return 1.062 * hazard / depth_mm * math.exp(-hazard) * math.erfc(score / math.sqrt(2)) / 2

    kink_mm = optimize.brentq(lambda d: rule(pipe, d, 0), 1e-9, pipe.wall_mm * (1 - 1e-9))
    deep = math.exp(-((kink_mm / 1.594) ** 1.062))
    return deep + integrate.quad(integrand, 0, kink_mm, epsabs=1e-8 * deep, epsrel=1e-8)[0]


def main():
    pipes = affect.read_pipes(affect.example_path("hse-584")).replace(charpy_j=27)
    own = affect.get_model("affect").replace
    models = {
        "affect": "affect",
        "pie": "pie",
        "hazard-analysis": "hazard-analysis",
        "NG-18 as functions": own(gouge_rule=gouge, boundary_rule=boundary),
        "a dent rule": own(dent_rule=dent_rule(np.exp, np.arccos)),
        "a correlation of 0.5": own(gouge_correlation=0.5),
    }
    runs = {name: partial(affect.failure_frequency, pipes, m) for name, m in models.items()}
    names = (*FIELDS, "hoop_stress_mpa")
    rows = np.array([getattr(pipes, name)[::PEER_STRIDE] for name in names]).T.tolist()
    some = [SimpleNamespace(**dict(zip(names, row, strict=True))) for row in rows]
    scalar_rule = dent_rule(math.exp, math.acos)

    def peer():
        return [scalar_dent_failure(pipe, scalar_rule) for pipe in some]

    *seconds, peer_seconds = best_seconds(*runs.values(), peer, repeats=7, clock=time.process_time)
    each = {name: total / pipes.size for name, total in zip(runs, seconds, strict=True)}
    cost = {name: each[name] / each["affect"] for name in runs}
    print(f"{'':22}{'us a pipe':>10}{'times AFFECT':>14}")
    for name in runs:
        print(f"{name:22}{each[name] * 1e6:10.0f}{cost[name]:14.1f}")
    speed = peer_seconds / len(some) / each["a dent rule"]
    print(f"The dent rule is {speed:.0f} times as fast as quad with brentq on the dent term alone.")

    built_in, restated, dented = (
        runs[n]() for n in ("affect", "NG-18 as functions", "a dent rule")
    )
    dents = (dented.dent_leak.probability + dented.dent_rupture.probability)[::PEER_STRIDE]
    finish(
        {
            "NG-18 as functions agrees with the built-in rules": np.allclose(
                restated.p_rupture, built_in.p_rupture, rtol=AGREEMENT, atol=0
            ),
            "the dent rule agrees with SciPy": np.allclose(dents, peer(), rtol=AGREEMENT, atol=0),
            "NG-18 as functions costs at most 10 times AFFECT": cost["NG-18 as functions"] <= 10,
            "the dent rule is at least 20 times as fast as quad with brentq": speed >= 20,
            "pie costs at most 10 times AFFECT": cost["pie"] <= 10,
            "hazard-analysis costs at most 10 times AFFECT": cost["hazard-analysis"] <= 10,
        }
    )


if __name__ == "__main__":
    main()
