"""Working precision, and an integral that is checked against its own size."""

from collections.abc import Callable, Iterable
from itertools import pairwise
from typing import Any, TypeAlias

import mpmath

# A private context, so that the caller's own mpmath precision is left alone.
mp = mpmath.mp.clone()
mp.dps = 20

Real: TypeAlias = Any  # mpmath has no type information.
Function: TypeAlias = Callable[[Real], Real]

_RTOL = 1e-16
_MOST_HALVINGS = 12


def integral(f: Function, lower: Real, upper: Real, cuts: Iterable[Real], beside: Real = 0) -> Real:
    """∫ f over [lower, upper] for f ≥ 0, by tanh-sinh quadrature between the cuts.

    The tolerance is relative to the integral plus ``beside``, to which it will be added.
    """
    if upper <= lower:
        return mp.zero
    edges = [lower, *sorted({cut for cut in cuts if lower < cut < upper}), upper]
    panels = [_finite_panel(f, a, b) for a, b in pairwise(edges)]
    # mpmath's tolerance is absolute, so each panel is divided by a first guess of the whole.
    size = beside + mp.fsum(mp.quad(g, [a, b], maxdegree=1) for g, a, b in panels)
    return size * mp.fsum(_scaled_panel(g, a, b, size, _MOST_HALVINGS) for g, a, b in panels)


def _finite_panel(f: Function, a: Real, b: Real) -> tuple[Function, Real, Real]:
    if mp.isinf(b):
        return lambda u: f(a / u) * a / u**2, mp.zero, mp.one
    return f, a, b


def _scaled_panel(f: Function, a: Real, b: Real, size: Real, halvings_left: int) -> Real:
    value, error = mp.quad(lambda x: f(x) / size, [a, b], error=True, maxdegree=5)
    if error <= _RTOL * max(1, value):
        return value
    if not halvings_left:
        raise ArithmeticError(f"The reference integral did not converge on [{a}, {b}].")
    halves = pairwise([a, (a + b) / 2, b])
    return mp.fsum(_scaled_panel(f, *half, size, halvings_left - 1) for half in halves)


def root(f: Function, lower: Real, upper: Real) -> Real:
    """Where f rises through 0, by false position, halving the value at an end that stays put."""
    at_lower, at_upper, moved = f(lower), f(upper), 0
    for _ in range(50 * mp.dps):
        x = (lower * at_upper - upper * at_lower) / (at_upper - at_lower)
        if not lower < x < upper or upper - lower < 16 * mp.eps * x:
            return x
        if (value := f(x)) > 0:
            upper, at_upper, at_lower, moved = x, value, at_lower / (2 if moved > 0 else 1), 1
        else:
            lower, at_lower, at_upper, moved = x, value, at_upper / (2 if moved < 0 else 1), -1
    raise ArithmeticError(f"The reference root did not converge on [{lower}, {upper}].")


def smooth_integral(f: Function, edges: list[Real]) -> Real:
    """∫ f for an analytic f ≥ 0 that is slow to evaluate, by Gauss-Legendre between the edges."""
    # mpmath aims at its working precision, absolutely, so this scale sets a relative 1e-16.
    size = max(map(f, edges)) * _RTOL / mp.eps
    value, error = mp.quad(lambda x: f(x) / size, edges, method="gauss-legendre", error=True)
    if error > 100 * _RTOL * value:
        raise ArithmeticError(f"The reference integral did not converge on {edges}.")
    return value * size


def bisect(is_past: Callable[[Real], bool], lower: Real, upper: Real) -> Real:
    """The first point in [lower, upper] at which a condition, once true always true, holds."""
    for _ in range(mp.prec + 20):
        middle = (lower + upper) / 2
        lower, upper = (lower, middle) if is_past(middle) else (middle, upper)
    return upper
