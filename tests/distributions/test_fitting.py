import subprocess
import sys
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import integrate, stats

from distributions import Lognormal, Weibull
from distributions.fitting import FitError, anderson_darling, bootstrap_fits, fit_distribution

TRUE = {
    "weibull": (Weibull(shape=0.8, scale=1.2), stats.weibull_min(0.8, scale=1.2)),
    "lognormal": (Lognormal(log_mean=-0.6, log_sd=1.05), stats.lognorm(1.05, scale=np.exp(-0.6))),
}
families = pytest.mark.parametrize("family", TRUE)
methods = pytest.mark.parametrize("method", ["maximum-likelihood", "least-squares"])
censorings = pytest.mark.parametrize("below", [None, 0.5, 1.0])


def draws(family, size, seed=1):
    return TRUE[family][1].rvs(size, random_state=np.random.default_rng(seed))


def numbers(distribution):
    return np.array(list(distribution.parameters.values()))


@families
@censorings
@pytest.mark.parametrize("source", TRUE)
def test_maximum_likelihood_agrees_with_scipy(family, below, source):
    values = draws(source, 200).round(1) + 0.1  # Ties, some of them at the threshold.
    limit = below or 0
    data = stats.CensoredData.left_censored(np.maximum(values, limit), values < limit)
    shape, _, scale = TRUE[family][1].dist.fit(data, floc=0)
    expected = [shape, scale] if family == "weibull" else [np.log(scale), shape]
    fitted = fit_distribution(values, family, censored_below=below)
    np.testing.assert_allclose(numbers(fitted), expected, atol=3e-4)


@families
@censorings
def test_least_squares_agrees_with_linregress(family, below):
    values = np.sort(draws(family, 100))
    ranks = (np.arange(1, 101) - 0.3) / 100.4
    z = (stats.gumbel_l if family == "weibull" else stats.norm).ppf(ranks)
    used = values >= (below or 0)
    slope, intercept = stats.linregress(z[used], np.log(values[used]))[:2]
    expected = [1 / slope, np.exp(intercept)] if family == "weibull" else [intercept, slope]
    fitted = fit_distribution(values, family, method="least-squares", censored_below=below)
    np.testing.assert_allclose(numbers(fitted), expected, rtol=1e-10)


@families
@methods
@censorings
def test_a_large_sample_gives_its_parameters_back(family, method, below):
    values = draws(family, 50_000)
    # What lies under the threshold must not matter.
    values[values < (below or 0)] = 0.01
    fitted = fit_distribution(values, family, method=method, censored_below=below)
    np.testing.assert_allclose(numbers(fitted), numbers(TRUE[family][0]), atol=0.04)


@families
@methods
def test_a_batch_is_its_samples_fitted_one_by_one(family, method):
    values = draws(family, (2, 3, 40))
    batch = numbers(fit_distribution(values, family, method=method, censored_below=0.5))
    for index in np.ndindex(2, 3):
        alone = fit_distribution(values[index], family, method=method, censored_below=0.5)
        np.testing.assert_allclose(batch[:, *index], numbers(alone), rtol=1e-9)


@settings(max_examples=30, derandomize=True, deadline=None)
@given(
    st.lists(st.integers(1, 10**9), min_size=4, max_size=30, unique=True),
    st.sampled_from(list(TRUE)),
    st.floats(1e-6, 1e6),
    st.booleans(),
)
def test_a_change_of_unit_scales_the_fit(whole, family, unit, censor):
    values = np.sort(np.array(whole, float))
    below = values[1] - 0.5 if censor else None
    fitted = fit_distribution(values, family, censored_below=below)
    scaled = fit_distribution(unit * values, family, censored_below=below and unit * below)
    np.testing.assert_allclose(scaled.isf([0.5, 0.1]), unit * fitted.isf([0.5, 0.1]), rtol=1e-6)


@families
@pytest.mark.parametrize("values", [[1e-12, *[5.0] * 5000], [*[5.0] * 5000, 1e12], [1, 1 + 1e-7]])
def test_lopsided_samples_still_reach_the_maximum(family, values):
    fitted = fit_distribution(values, family)
    best = fitted.logpdf(values).sum()
    for name, value in fitted.parameters.items():
        for factor in (0.999, 1.001):
            with np.errstate(over="ignore"):
                moved = type(fitted)(**fitted.parameters | {name: value * factor})
                assert not moved.logpdf(values).sum() > best


@pytest.mark.parametrize(
    ("values", "below", "message"),
    [
        ([], None, "no values"),
        ([2, 2, 2], None, "two different values"),
        ([0.1, 0.2, 3], 1, "two different values of 1 or more"),
        ([1, 0, 2], None, "above 0"),
        ([1, np.nan, 2], None, "finite"),
        ([[1, 2], [3, 3]], None, "two different values"),
    ],
)
def test_samples_that_cannot_be_fitted_raise(values, below, message):
    with pytest.raises(FitError, match=message):
        fit_distribution(values, "weibull", censored_below=below)


@pytest.mark.parametrize("above", [0, 1.0, 100.0])
def test_anderson_darling_is_its_defining_integral(above):
    ours, theirs = TRUE["lognormal"]
    values = draws("weibull", 25)
    levels = np.sort(theirs.cdf(values))
    edges = [theirs.cdf(above), *levels[levels > theirs.cdf(above)], 1]

    def integrand(u):
        return (np.mean(levels <= u) - u) ** 2 / (u * (1 - u))

    expected = 25 * sum(integrate.quad(integrand, a, b)[0] for a, b in pairwise(edges))
    assert anderson_darling(values, ours, above=above) == pytest.approx(expected, abs=1e-9)


def test_bootstrap_fits_have_the_textbook_spread():
    fits = bootstrap_fits(TRUE["lognormal"][0], 100, replicates=3000, seed=1)
    assert fits.batch_shape == (3000,)
    assert fits.log_mean.std() == pytest.approx(1.05 / np.sqrt(100), rel=0.05)
    assert fits.log_sd.std() == pytest.approx(1.05 / np.sqrt(200), rel=0.05)


def test_bootstrap_redraws_samples_that_are_all_censored():
    fits = bootstrap_fits(TRUE["weibull"][0], 10, replicates=500, seed=1, censored_below=1.5)
    assert fits.batch_shape == (500,)
    with pytest.raises(FitError):
        bootstrap_fits(TRUE["weibull"][0], 10, replicates=500, seed=1, censored_below=100)


def test_importing_distributions_leaves_the_slow_parts_of_scipy_alone():
    code = "import distributions, sys; assert 'scipy.optimize' not in sys.modules"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
