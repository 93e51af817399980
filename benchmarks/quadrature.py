"""The main job beside SciPy's quad and tanhsinh and OpenTURNS's Gauss-Kronrod, all at 1e-8."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
from _quadrature_peers import RTOL, batched_tanhsinh, openturns_gauss_kronrod, scalar_quad
from _timing import best_seconds, finish

import affect

BATCH = 50_000
FIELDS = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "charpy_j")


def distinct_pipes(count):
    """Synthetic: HSE's 584 pipelines, with pressure, wall and Charpy energy scattered."""
    rng = np.random.default_rng(1)
    real = affect.read_pipes(affect.example_path("hse-584"))[rng.integers(584, size=count)]
    pipe = real.replace(
        wall_mm=real.wall_mm * rng.uniform(1, 1.1, count),
        pressure_barg=real.pressure_barg * rng.uniform(0.9, 1, count),
        charpy_j=rng.uniform(20, 100, count),
    )
    return np.array([getattr(pipe, name) for name in FIELDS])


def ours(*values, executor=None):
    pipe = affect.Pipe(**dict(zip(FIELDS, values, strict=True)))
    result = affect.failure_frequency(pipe, executor=executor)
    return result.p_leak, result.p_rupture


def one_by_one(function, pipes):
    rows = pipes.T.tolist()
    return lambda: np.transpose([function(*row) for row in rows])


def main():
    pipes = distinct_pipes(BATCH)
    runs = {
        "AFFECT, batch": lambda: ours(*pipes),
        "AFFECT, batch, one thread": lambda: ours(*pipes, executor=ThreadPoolExecutor(1)),
        "AFFECT, batch of 584": lambda: ours(*pipes[:, :584]),
        "AFFECT, one at a time": one_by_one(ours, pipes[:, :584]),
        "scipy.integrate.quad": one_by_one(scalar_quad, pipes[:, :584]),
        "scipy.integrate.tanhsinh": lambda: batched_tanhsinh(*pipes[:, :2000]),
        "OpenTURNS Gauss-Kronrod": one_by_one(openturns_gauss_kronrod, pipes[:, :100]),
    }
    values = {name: np.array(run()) for name, run in runs.items()}
    seconds = best_seconds(*runs.values())
    each = {name: total / values[name].shape[1] for name, total in zip(runs, seconds, strict=True)}
    speed = {name: each["scipy.integrate.quad"] / each[name] for name in runs}
    gaps = {
        name: np.abs(value / values["AFFECT, batch"][:, : value.shape[1]] - 1).max()
        for name, value in values.items()
    }

    print(f"{'':26}{'pipes':>7}{'us a pipe':>11}{'times quad':>12}{'gap to ours':>13}")
    for name in runs:
        count = values[name].shape[1]
        print(f"{name:26}{count:7}{each[name] * 1e6:11.1f}{speed[name]:12.2f}{gaps[name]:13.1e}")
    finish(
        {
            "every method agrees to 1e-8": max(gaps.values()) <= RTOL,
            "a batch is at least 50 times quad": speed["AFFECT, batch"] >= 50,
            "one pipe is no slower than quad": speed["AFFECT, one at a time"] >= 1,
        }
    )


if __name__ == "__main__":
    main()
