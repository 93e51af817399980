import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from affect.studies.fleet.poisson import compare_counts


def at_most(count, mean):
    return sum(math.exp(-mean) * mean**k / math.factorial(k) for k in range(count + 1))


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.integers(0, 40), st.floats(0.01, 40))
def test_against_sums_of_poisson_terms(count, mean):
    found = compare_counts(np.float64(count), np.float64(mean))
    tails = at_most(count, mean), 1 - at_most(count - 1, mean)
    assert found.p_value == pytest.approx(min(1, 2 * min(tails)), abs=1e-12)
    assert at_most(count, found.ratio_high * mean) == pytest.approx(0.025)
    assert at_most(count - 1, found.ratio_low * mean) == pytest.approx(0.975 if count else 0)
    assert (found.p_value < 0.05) != (found.ratio_low <= 1 <= found.ratio_high)


def test_nothing_expected_or_nothing_known():
    found = compare_counts(np.array([0, 1, np.nan, 0]), np.array([0, 0, 1, np.nan]))
    np.testing.assert_array_equal(found.p_value, [1, 0, np.nan, np.nan])
    assert np.isnan(found.ratio).all()
