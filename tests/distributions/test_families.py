import math

import mpmath
import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import stats

from distributions import Exponential, Gamma, Lognormal, Normal, Uniform, Weibull
from distributions.errors import InputError

PAIRS = [
    (Weibull(shape=0.6, scale=120), stats.weibull_min(0.6, scale=120)),
    (Weibull(shape=2.12, scale=110), stats.weibull_min(2.12, scale=110)),
    (Lognormal(log_mean=4, log_sd=0.5), stats.lognorm(0.5, scale=math.exp(4))),
    (Normal(mean=80, sd=15), stats.norm(80, 15)),
]
each_family = pytest.mark.parametrize(("ours", "scipys"), PAIRS, ids=lambda x: type(x).__name__)


@each_family
@pytest.mark.parametrize("method", ["pdf", "logpdf", "sf", "cdf"])
def test_functions_of_size_match_scipy(ours, scipys, method):
    x = np.array([-3, 1e-3, 1, 50, 120, 400])
    assert_allclose(getattr(ours, method)(x), getattr(scipys, method)(x), rtol=1e-11)


@each_family
@pytest.mark.parametrize("method", ["ppf", "isf"])
def test_quantiles_match_scipy(ours, scipys, method):
    p = np.array([1e-100, 1e-12, 0.01, 0.5, 0.99])
    assert_allclose(getattr(ours, method)(p), getattr(scipys, method)(p), rtol=1e-11)


@each_family
def test_shortcuts_match_scipy(ours, scipys):
    assert_allclose(ours.sf_at_log(np.log([2, 90, 300])), scipys.sf([2, 90, 300]), rtol=1e-12)
    assert_allclose(ours.from_hazard_product(8, 0.25), scipys.isf(math.exp(-2)), rtol=1e-12)


@each_family
def test_samples_follow_the_distribution_and_the_seed(ours, scipys):
    draws = ours.sample(20_000, seed=1)
    assert stats.kstest(draws, scipys.cdf).pvalue > 0.001
    assert np.array_equal(draws, ours.sample(20_000, seed=1))


def test_both_far_tails_keep_their_digits():
    assert Lognormal(log_mean=0, log_sd=1).sf(math.exp(30)) == pytest.approx(
        float(mpmath.ncdf(-30)), rel=1e-12, abs=0
    )
    assert Weibull(shape=2, scale=1).cdf(1e-100) == pytest.approx(1e-200, rel=1e-14, abs=0)


@each_family
@given(hazard=st.floats(1e-6, 700))
def test_hazard_inverts(ours, scipys, hazard):
    assert_allclose(ours.cumulative_hazard(ours.from_cumulative_hazard(hazard)), hazard, rtol=1e-9)


def test_lognormal_from_its_own_mean_and_sd():
    ours = Lognormal.from_mean_and_sd(mean=50, sd=20)
    scipys = stats.lognorm(ours.log_sd, scale=math.exp(ours.log_mean))
    assert_allclose([scipys.mean(), scipys.std()], [50, 20])


def test_parameters_broadcast():
    batch = Weibull(shape=np.array([[1.0], [2.0]]), scale=np.array([1.0, 2.0, 4.0]))
    assert batch.batch_shape == (2, 3)
    assert_allclose(batch.sf(2), np.exp(-np.array([[2, 1, 0.5], [4, 1, 0.25]])))


def test_parameters_must_be_named():
    with pytest.raises(TypeError):
        Weibull(1, 2)


@pytest.mark.parametrize("shape", [0, -1, math.nan, math.inf, "2", True, [1, -1]])
def test_impossible_parameters_are_named(shape):
    with pytest.raises(ValueError, match="weibull shape must be"):
        Weibull(shape=shape, scale=1)


@pytest.mark.parametrize("probability", [95, -0.1, [0.5, 2]])
@pytest.mark.parametrize("inverse", [Weibull.ppf, Weibull.isf])
def test_a_percentage_is_not_taken_for_a_probability(inverse, probability):
    with pytest.raises(ValueError, match="from 0 to 1"):
        inverse(Weibull(shape=0.5, scale=1), probability)


@pytest.mark.parametrize(
    ("family", "given", "advice"),
    [
        (Lognormal, {"mean": 2, "sd": 1}, r"Lognormal\.from_mean_and_sd\(mean="),
        (Lognormal, {"mu": 2, "sigma": 1}, "describe ln X"),
        (Weibull, {"mean": 2, "shape": 1}, "scale is not the mean"),
        (Gamma, {"mean": 2, "sd": 1}, r"shape is \(mean / sd\)²"),
        (Exponential, {"rate": 2}, "mean is 1 / rate"),
        (Uniform, {"mean": 2, "sd": 1}, "low and high are mean"),
    ],
)
def test_another_parametrisation_is_refused_with_the_way_to_convert_it(family, given, advice):
    with pytest.raises(InputError, match=advice):
        family(**given)
