import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import special

from integrators import Status, integrate


@pytest.mark.parametrize(
    ("integrand", "lower", "upper", "exact"),
    [
        (np.sin, 0, math.pi, 2),
        (np.sin, math.pi, 0, -2),
        (np.sqrt, 0, 1, 2 / 3),
        (np.log, 0, 1, -1),
        (lambda x: np.abs(x - 1 / 3), 0, 1, 5 / 18),
        (lambda x: np.exp(-x * x), -np.inf, np.inf, math.sqrt(math.pi)),
        (np.exp, -np.inf, 1, math.e),
        (lambda x: 1 / (1 + x * x), 1, np.inf, math.pi / 4),
        (lambda x: 1e-200 * np.cos(30 * x), 0, 1, 1e-200 * math.sin(30) / 30),
    ],
)
def test_closed_forms_are_met_within_the_reported_error(integrand, lower, upper, exact):
    result = integrate(integrand, lower, upper)
    assert result.converged
    assert abs(result.value - exact) <= result.error <= 1e-8 * abs(exact) * (1 + 1e-6)


@given(st.lists(st.floats(1.2, 20), min_size=1, max_size=8))
def test_each_integral_is_the_same_alone_or_in_a_batch(shapes):
    def gamma(shapes):
        return integrate(lambda x, a: np.exp((a - 1) * np.log(x) - x), 0, np.inf, args=(shapes,))

    together = gamma(shapes).value
    assert_allclose(together, special.gamma(shapes), rtol=1e-8)
    assert together.tolist() == [gamma([shape]).value[0] for shape in shapes]


def test_limits_and_arguments_broadcast():
    upper, power = np.array([[1.0], [2.0]]), np.array([1, 2, 3])
    result = integrate(lambda x, k: x**k, 0, upper, args=(power,))
    assert_allclose(result.value, upper ** (power + 1) / (power + 1))
    assert result.error.shape == result.status.shape == (2, 3)


def test_breakpoints_differ_by_integral_and_may_lie_outside():
    steps = np.array([-1, 0.123, 0.9, 7])
    result = integrate(
        lambda x, step: 1.0 + (x > step), 0, 1, args=(steps,), breakpoints=[steps], max_intervals=2
    )
    assert result.converged.all()
    assert_allclose(result.value, [2, 1.877, 1.1, 1], rtol=1e-14)


def test_nested_integral():
    def inner(y):
        return integrate(lambda x, y: np.exp(x * y), 0, y, args=(y,), rtol=1e-10)

    result = integrate(lambda y: inner(y) * (y * y), 0, 1)
    assert result.converged
    assert_allclose(result.value, (math.e - 2) / 2, rtol=1e-8)


def test_an_inner_failure_reaches_the_outer_status():
    def inner(y):
        return integrate(lambda x, y: y / np.sqrt(x), 0, 1, args=(y,), max_intervals=2)

    result = integrate(inner, 0, 1)
    assert result.status == Status.TOLERANCE_NOT_MET
    assert result.error > 1e-4


def test_a_divergent_integral_fails_alone():
    result = integrate(lambda x, k: x**k, 0, 1, args=([2.0, -1.0],))
    assert result.status.tolist() == [Status.CONVERGED, Status.TOLERANCE_NOT_MET]


def test_nan_is_reported():
    assert integrate(lambda x: np.where(x > 0.5, np.nan, x), 0, 1).status == Status.NOT_FINITE
    assert integrate(np.cos, 0, np.nan).status == Status.NOT_FINITE


def test_missed_mass_is_not_reported_as_an_exact_zero():
    def peak(x):
        return np.exp(-(((x - 0.123456) / 1e-9) ** 2))

    assert integrate(peak, 0, 1).status == Status.NO_MASS_FOUND


def test_empty_ranges_and_batches():
    assert integrate(np.cos, 1, 1).converged
    assert integrate(np.cos, 1, 1).value == 0
    assert integrate(np.cos, 0, []).value.shape == (0,)
