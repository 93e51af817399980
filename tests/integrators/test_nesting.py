"""Integrals nested by closures, as people nest scipy.integrate.quad. Answers are closed forms."""

import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose

from integrators import Status, integrate

INF = np.inf
NESTED = {
    "product": (lambda x: integrate(lambda y: x * y, 0, 1), 1 / 4),
    "inner limit": (lambda x: integrate(lambda y: x * y, 0, x), 1 / 8),
    "value taken": (lambda x: integrate(lambda y: x * y, 0, 1).value, 1 / 4),
    "infinite": (lambda x: integrate(lambda y: np.exp(-(1 + x) * y), 0, INF), math.log(2)),
    "from x to infinity": (
        lambda x: integrate(lambda y: x * np.exp(-y), x, INF, rtol=1e-10),
        1 - 2 / math.e,
    ),
    "three deep": (
        lambda x: integrate(lambda y: integrate(lambda z: x * y * z, 0, y), 0, x),
        1 / 48,
    ),
    "skipping a level": (
        lambda x: integrate(lambda y: integrate(lambda z: x * z * z, 0, 1), 0, 2),
        1 / 3,
    ),
    "with args too": (lambda x: integrate(lambda y, k: k * x * y, 0, 1, args=(x,)), 1 / 6),
    "a kink at x": (lambda x: integrate(lambda y: abs(x - y), 0, 1, breakpoints=[x]), 1 / 3),
    "refined unevenly": (lambda x: integrate(lambda y: y**x, 0, 1, rtol=1e-10), math.log(2)),
    "weighted": (lambda x: 1 - x * integrate(lambda y: x * y, 0, 1) / 2, 11 / 12),
}


@pytest.mark.parametrize(("integrand", "exact"), NESTED.values(), ids=NESTED)
def test_a_closure_gives_the_integral(integrand, exact):
    result = integrate(integrand, 0, 1)
    assert result.converged
    assert float(result) == pytest.approx(exact, rel=1e-8)


def test_both_limits_may_be_infinite_under_a_batch():
    def inner(x, k):
        return integrate(lambda y: np.exp(-k * (x * x + y * y)), -INF, INF, rtol=1e-10)

    result = integrate(inner, -INF, INF, args=([1.0, 2.0],))
    assert_allclose(result.value, [math.pi, math.pi / 2], rtol=1e-8)


@given(st.lists(st.floats(0, 5), min_size=2, max_size=21), st.booleans())
def test_an_array_from_outside_gives_the_digits_that_args_gives(powers, as_column):
    k = np.reshape(powers, (-1, 1) if as_column else -1)
    closure = integrate(lambda x: np.exp(k * np.log(x)), 0, np.ones(k.shape))
    by_args = integrate(lambda x, k: np.exp(k * np.log(x)), 0, np.ones(k.shape), args=(k,))
    assert closure.value.tolist() == by_args.value.tolist()
    assert_allclose(closure.value, 1 / (k + 1), rtol=1e-7)


def test_an_inner_failure_in_a_closure_reaches_the_outer_status():
    result = integrate(lambda x: integrate(lambda y: x / np.sqrt(y), 0, 1, max_intervals=2), 0, 1)
    assert result.status == Status.TOLERANCE_NOT_MET
    with pytest.warns(RuntimeWarning, match="TOLERANCE_NOT_MET"):
        float(result)


def test_arithmetic_carries_the_errors_and_the_worse_status():
    good, bad = integrate(np.cos, 0, 1), integrate(np.sqrt, 0, 1, max_intervals=1)
    total = 0.82 * good + bad
    assert total.value == pytest.approx(0.82 * math.sin(1) + 2 / 3, abs=total.error)
    assert (total.error, total.status) == (0.82 * good.error + bad.error, Status.TOLERANCE_NOT_MET)
    assert (good - bad).error == good.error + bad.error
    assert (good * bad).error == pytest.approx(math.sin(1) * bad.error)
    assert float(sum([good, good])) == pytest.approx(2 * math.sin(1))


def test_a_batch_is_not_a_float():
    with pytest.raises(TypeError, match="one for each node"):
        integrate(lambda x: float(integrate(lambda y: x * y, 0, 1)), 0, 1)


@pytest.mark.parametrize(
    ("function", "exact"),
    [
        (np.exp, math.e**2 - math.e),
        (lambda inner: inner**2, 7 / 3),
        (lambda inner: 2**inner, 2 / math.log(2)),
        (lambda inner: 1 / inner, math.log(2)),
        (lambda inner: inner / np.sqrt(inner), (2**2.5 - 2) / 3),
        (lambda inner: abs(np.float64(1) - inner), 1 / 2),
        (lambda inner: np.maximum(inner, 1.5), 13 / 8),
    ],
)
def test_a_function_of_an_inner_integral_carries_its_error_and_status(function, exact):
    def outer(**inner):
        return integrate(
            lambda x: function(integrate(lambda y: 1.5 * x * np.sqrt(y), 0, 1, **inner)), 1, 2
        )

    assert float(outer(rtol=1e-10)) == pytest.approx(exact, rel=1e-8)
    coarse = outer(max_intervals=1)
    assert not coarse.converged
    assert 1e-7 < abs(coarse.value - exact) < coarse.error


def test_the_closed_rule_bounds_its_error_at_a_kink_that_moves():
    result = integrate(lambda x: integrate(lambda y: abs(x - y), 0, 1, closed=True), 0, 1)
    assert abs(result.value - 1 / 3) < result.error < 1e-8
