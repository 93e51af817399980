"""The newer families, tables and SciPy's wrapper, against SciPy and closed forms."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from distributions import (
    ExceedanceTable,
    Exponential,
    Gamma,
    Truncated,
    Uniform,
    Weibull,
    as_distribution,
)

HISTOGRAM = stats.rv_histogram(([2, 0, 1, 1], [1, 2, 3, 5, 9]), density=False)
PAIRS = [
    (Gamma(shape=0.7, scale=2), stats.gamma(0.7, scale=2)),
    (Exponential(mean=3), stats.expon(scale=3)),
    (Uniform(low=1, high=4), stats.uniform(1, 3)),
    (Truncated(Weibull(shape=1.5, scale=2), 1, 6), stats.truncweibull_min(1.5, 0.5, 3, scale=2)),
    (Truncated(stats.norm(), low=9), stats.truncnorm(9, np.inf)),
    (ExceedanceTable(sizes=[2, 6], exceedance=np.exp([-1, -3])), stats.expon(scale=2)),
    (
        ExceedanceTable(
            sizes=[1, 2, 3, 5, 9], exceedance=[1, 0.5, 0.5, 0.25, 0], interpolation="linear"
        ),
        HISTOGRAM,
    ),
    *(
        (as_distribution(law, "size"), law)
        for law in (stats.fisk(3), stats.exponnorm(1.5), stats.mielke(10.4, 4.6), HISTOGRAM)
    ),
]


@pytest.mark.parametrize(("ours", "theirs"), PAIRS)
def test_matches_scipy(ours, theirs):
    above = np.array([0.999, 0.9, 0.6, 0.4, 0.1, 1e-4])
    x = theirs.isf(above)
    assert_allclose(ours.isf(above), x, rtol=1e-9)
    assert_allclose(ours.sf(x), above, rtol=1e-8)
    assert_allclose(ours.cdf(x), 1 - above, rtol=1e-8)
    assert_allclose(ours.pdf(x), theirs.pdf(x), rtol=1e-9)
    assert ours.sf([-np.inf, np.inf]).tolist() == [1, 0]
    assert ours.pdf([-1e3, np.inf]).tolist() == [0, 0]


@pytest.mark.parametrize(
    "distribution",
    [
        Gamma(shape=3, scale=2),
        Truncated(Weibull(shape=0.6, scale=2), high=1e9),
        ExceedanceTable(sizes=[1, 2], exceedance=[0.5, 0.1]),
        as_distribution(stats.lognorm(1), "size"),
        as_distribution(stats.rice(1), "size"),
    ],
)
def test_the_hazard_is_inverted_far_into_each_tail(distribution):
    hazards = np.array([1e-30, 1e-8, 1, 12] + [40, 600] * (not distribution.tail_resolution))
    back = distribution.cumulative_hazard(distribution.from_cumulative_hazard(hazards))
    assert_allclose(back, hazards, rtol=1e-9)
