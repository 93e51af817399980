import numpy as np
import pytest
from hypothesis import given, strategies as st
from scipy import stats

from affect.studies.crosscheck.scores import Estimates, pool, z_score


def compare(quadrature, monte_carlo, error):
    return Estimates(*np.array([[quadrature], [0.0], [monte_carlo], [error]]))


@pytest.mark.parametrize(("hits", "expected"), [(0, 9), (2, 20), (30, 12), (5, 0.1)])
def test_few_hits_are_scored_by_their_poisson_tail(hits, expected):
    counts = stats.poisson(expected)
    tail = counts.cdf(hits) if hits < expected else counts.sf(hits - 1)

    assert stats.norm.sf(abs(z_score(hits, expected))) == pytest.approx(tail)


def test_no_hits_count_only_against_a_value_above_their_bound():
    assert np.isnan(compare(0.9e-6, 0, 1e-6).z)
    assert stats.norm.cdf(compare(4e-6, 0, 1e-6).z) == pytest.approx(0.05**4)


def test_one_hit_refutes_a_probability_of_0():
    assert compare(0, 1e-6, 1e-6).z > 30


@given(st.floats(-250, 0), st.floats(0.5, 2), st.floats(1e-3, 1))
def test_the_score_has_the_sign_of_the_difference_at_any_scale(exponent, ratio, error):
    z, scaled = (compare(p, p * ratio, p * error).z[0] for p in (0.1, 0.1 * 10**exponent))

    assert z * (ratio - 1) >= 0
    assert scaled == pytest.approx(z, abs=1e-6)


def test_shared_draws_do_not_average_out():
    counts = np.full(25, 420.0), np.full(25, 400.0)

    apart, shared = (pool("", *counts, shared_draws=flag) for flag in (False, True))

    assert apart.relative == shared.relative == pytest.approx(0.05)
    assert (apart.error, shared.error) == pytest.approx((0.01, 0.05))
