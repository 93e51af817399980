import math

import numpy as np
import pytest

from affect.pipin import PIPIN_MODELS
from affect.pipin.holes import frequencies_per_km_yr, hole_lengths_mm, with_errors
from affect.pipin.variables import Case, Probabilities

CASE = Case({"diameter_mm": 600, "wall_mm": 10}, PIPIN_MODELS["pipinv3"])
LENGTH_110_MM = math.sqrt(600 * 10.5) * (100 * (110 / 579) ** 2 / 7.548e-4) ** (1 / 3.706)
LONGER = math.exp(-((LENGTH_110_MM / 174.769) ** 0.803))


def test_hole_lengths_use_the_mean_wall():
    assert hole_lengths_mm(CASE)[[0, 3]] == pytest.approx([0, LENGTH_110_MM])


@pytest.mark.parametrize(
    ("unstable", "critical_mm", "share"),
    [(0.01, 100, 0.01), (0.01, 2000, LONGER), (0.5, 2000, 0.5)],
    ids=["short critical length", "long critical length", "floored at 0"],
)
def test_pipinv3_counts_wide_stable_holes_by_equation_18(unstable, critical_mm, share):
    probabilities = np.array([[0.1], [0], [0], [unstable], [0]])
    rupture = frequencies_per_km_yr(CASE, probabilities, critical_mm)[0, 0]
    assert rupture == pytest.approx(1.29e-3 * 0.1 * share)


def test_an_error_in_the_gouge_probability_scales_every_frequency():
    found = Probabilities(np.array([0.1, 0, 0, 0.4, 0.4]), np.diag([1e-6, 0, 0, 0, 0]), 100, 1)
    frequencies, errors = with_errors(CASE, found)
    assert errors == pytest.approx(0.01 * frequencies)
