"""The core's answers against calculations that share no code with it."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from affect import Pipe, failure_frequency

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
STRESS_RATIO = 13.5 * 610 / (2 * 12.7) / (1.15 * 450)
SHELL_MM = math.sqrt(305 * 12.7)


# From a separate scalar program for the thesis's equations. They are not published values.
@pytest.mark.parametrize(
    ("model", "p_leak", "p_rupture"),
    [
        ("modified-pie", 2.5251564e-02, 1.8587679e-02),
        ("re-rounding", 3.2263718e-02, 2.1851856e-02),
        ("dent-force", 2.0482312e-02, 1.6367579e-02),
        ("new-distributions", 3.1370445e-02, 2.1846539e-02),
        ("lognormal-force", 1.0567506e-02, 1.1710332e-02),
        ("split-distributions", 1.0046844e-02, 7.3483611e-03),
        ("pie", 2.4936113e-02, 1.6069376e-02),
        ("cosham", 1.8841978e-02, 1.5603999e-02),
        ("hazard-analysis", 1.5737646e-02, 1.2619362e-02),
        ("ukopa-2018", 9.6466275e-03, 6.2383801e-03),
    ],
)
def test_each_model_gives_its_worked_value(model, p_leak, p_rupture):
    result = failure_frequency(PIPE, model)
    assert_allclose([result.p_leak, result.p_rupture], [p_leak, p_rupture], rtol=1e-6)


def hazard_analysis_gouge_leak(depth_shape, depth_scale_mm):
    """The probability that a gouge is too short to rupture, and deep enough to break through."""

    def density(length_mm):
        z = length_mm / SHELL_MM
        bulging = math.sqrt(1 + 0.3125 * z**2) if z <= 2 else 0.6 + 0.45 * z
        depth_mm = 12.7 * (1 - STRESS_RATIO) / (1 - STRESS_RATIO / bulging)
        deeper = math.exp(-((depth_mm / depth_scale_mm) ** depth_shape))
        return stats.weibull_min.pdf(length_mm, 0.810, scale=161.063) * deeper

    boundary_mm = (1 / STRESS_RATIO - 0.6) / 0.45 * SHELL_MM
    return integrate.quad(density, 0, boundary_mm, points=[2 * SHELL_MM])[0]


@pytest.mark.parametrize(
    ("location", "depths"),
    [("rural", (0.926, 1.460)), ("suburban", (0.869, 1.184)), ("town", (0.869, 1.184))],
)
def test_a_pipe_meets_the_gouges_of_its_own_land_alone_or_in_a_batch(location, depths):
    pipe, expected = PIPE.replace(location=location), hazard_analysis_gouge_leak(*depths)
    for pipes in (pipe, pipe.ravel()):
        found = failure_frequency(pipes, "hazard-analysis").gouge_leak.probability
        assert_allclose(found, expected, rtol=1e-5)


def test_each_part_is_weighted_by_its_kind_of_damage():
    result = failure_frequency(PIPE)
    weights = [result.parts_per_km_yr[name] / p.probability for name, p in result.parts.items()]
    assert_allclose(weights, 9.03e-4 * np.array([0.82, 0.82, 0.18, 0.18]))
