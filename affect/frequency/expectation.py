"""Expectations over a range of damage sizes, on scales where one round of the rule suffices.

All integrate over the cumulative hazard v = −ln S(size). There every distribution is exp(−v),
however narrow or heavy-tailed, so its mass cannot be missed. The substitutions then crowd the
nodes towards the ends of the range, where the integrands have fractional powers.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, Floats
from distributions import Distribution
from integrators import Integral, integrate

Conditional = Callable[..., FloatArray | Integral]

# exp(−v) underflows past here, and results this small are as good as exact.
_MAX_HAZARD = 746.0
UNDERFLOW = 1e-300
# These scales and the numbers of points affect only how often a second round is needed.
_TAIL_SCALE = 6.0
_KINK_SCALE = 0.6


class Term(NamedTuple):
    """E[conditional(size, rows, *args)], where ``rows`` indexes any array parameters."""

    distribution: Distribution
    conditional: Conditional
    rows: Any
    args: Sequence[Any]


def select(distribution: Distribution, rows: Any) -> Distribution:
    """The members of a batch of distributions that go with some rows."""
    return distribution.map_arrays(lambda parameter: parameter[rows])


def below(term: Term, size: Floats, *, kinks: Sequence[Floats], rtol: float) -> Integral:
    """The expectation over sizes up to ``size``, with v = V·s²."""
    top = _hazard(term, size)

    def integrand(s: FloatArray, *args: Any) -> FloatArray | Integral:
        return _at_share(term, s * s, 2 * s, *args)

    return integrate(
        integrand,
        0.0,
        1.0,
        args=(top, term.rows, *term.args),
        breakpoints=[np.sqrt(_hazard(term, kink) / (top + UNDERFLOW)) for kink in kinks],
        rtol=rtol,
        atol=UNDERFLOW,
        points=39,
    )


def above(
    term: Term, size: Floats, limit: float | None, *, kinks: Sequence[Floats], rtol: float
) -> Integral:
    """The expectation over sizes from ``size`` to ``limit``, with v = V + c·s/sqrt(1 − s)."""
    bottom = _hazard(term, size)

    def integrand(s: FloatArray, bottom: Floats, rows: Any, *args: Any) -> FloatArray | Integral:
        rest = 1 - s
        stretch = _TAIL_SCALE / np.sqrt(rest)
        excess = s * stretch
        size = select(term.distribution, rows).from_cumulative_hazard(bottom + excess)
        weight = np.exp(-excess) * stretch * (0.5 + 0.5 / rest)
        return term.conditional(_not_negative(size), rows, *args) * weight

    def position(size: Floats) -> FloatArray:
        square = np.square(np.maximum(_hazard(term, size) - bottom, 0) / _TAIL_SCALE)
        return (np.sqrt(square * (square + 4)) - square) / 2

    given_above = integrate(
        integrand,
        0.0,
        1.0 if limit is None else position(limit),
        args=(bottom, term.rows, *term.args),
        breakpoints=[position(kink) for kink in kinks],
        rtol=rtol,
        atol=UNDERFLOW,
        points=33,
    )
    return given_above * np.exp(-bottom)


def up_to_kink(term: Term, size: Floats, *, rtol: float, beside: FloatArray) -> Integral:
    """As :func:`below`, with a fractional power at ``size`` too: v = V·s²/(s² + c·(1 − s)⁴).

    The result is to be added to ``beside``, and ``rtol`` applies to the sum.
    """

    def integrand(s: FloatArray, *args: Any) -> FloatArray | Integral:
        rest = 1 - s
        rising, falling = s * s, _KINK_SCALE * rest * rest * rest
        scale = 1 / (rising + falling * rest)
        return _at_share(term, rising * scale, 2 * s * (1 + s) * falling * scale * scale, *args)

    return integrate(
        integrand,
        0.0,
        1.0,
        args=(_hazard(term, size), term.rows, *term.args),
        rtol=rtol,
        atol=rtol * beside + UNDERFLOW,
        points=71,
    )


def _hazard(term: Term, size: Floats) -> FloatArray:
    return np.minimum(select(term.distribution, term.rows).cumulative_hazard(size), _MAX_HAZARD)


def _at_share(
    term: Term, share: FloatArray, slope: FloatArray, top: Floats, rows: Any, *args: Any
) -> FloatArray | Integral:
    """The integrand where the hazard is a share of ``top``."""
    size = select(term.distribution, rows).from_hazard_product(top, share)
    return term.conditional(_not_negative(size), rows, *args) * (np.exp(-top * share) * top * slope)


def _not_negative(size: FloatArray) -> FloatArray:
    # A normal distribution's negative sizes count as no size.
    return np.maximum(size, 0.0)
