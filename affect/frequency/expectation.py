"""Expectations over a range of damage sizes, on scales where one round of the rule suffices.

All integrate over the cumulative hazard v = −ln S(size). There every distribution is exp(−v),
however narrow or heavy-tailed, so its mass cannot be missed. The substitutions then crowd the
nodes towards the ends of the range, where the integrands have fractional powers.
"""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np

from affect.arrays import FloatArray, Floats
from distributions import Distribution
from integrators import Integral, integrate

Conditional = Callable[..., FloatArray | Integral]

# exp(−v) underflows past here, and results this small are as good as exact.
_MAX_HAZARD = 745.0
UNDERFLOW = 1e-300
_TAIL_SCALE = 4.0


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
    """The expectation over sizes up to ``size``, with v = V·s³."""
    top = _hazard(term, size)

    def integrand(s: FloatArray, top: FloatArray, *args: Any) -> FloatArray | Integral:
        return _weighted(term, top * (s * s * s), top * (3 * s * s), *args)

    return integrate(
        integrand,
        0.0,
        1.0,
        args=(top, term.rows, *term.args),
        breakpoints=[np.cbrt(_hazard(term, kink) / (top + UNDERFLOW)) for kink in kinks],
        rtol=rtol,
        atol=UNDERFLOW,
        points=41,
    )


def above(
    term: Term, size: Floats, limit: float | None, *, kinks: Sequence[Floats], rtol: float
) -> Integral:
    """The expectation over sizes from ``size`` to ``limit``, with v = V + c·s²/(1 − s)."""
    bottom = _hazard(term, size)

    def integrand(s: FloatArray, bottom: FloatArray, *args: Any) -> FloatArray | Integral:
        stretch = _TAIL_SCALE * s / (1 - s)
        return _weighted(term, bottom + s * stretch, stretch * (2 - s) / (1 - s), *args)

    def position(size: Floats) -> FloatArray:
        excess = np.maximum(_hazard(term, size) - bottom, 0) / _TAIL_SCALE
        return (np.sqrt(excess * (excess + 4)) - excess) / 2

    return integrate(
        integrand,
        0.0,
        1.0 if limit is None else position(limit),
        args=(bottom, term.rows, *term.args),
        breakpoints=[position(kink) for kink in kinks],
        rtol=rtol,
        atol=UNDERFLOW,
        points=41,
    )


def up_to_kink(term: Term, size: Floats, *, rtol: float, beside: FloatArray) -> Integral:
    """As :func:`below`, with a fractional power at ``size`` too, and v = V·I_s(3, 4).

    The result is to be added to ``beside``, and ``rtol`` applies to the sum.
    """

    def integrand(s: FloatArray, top: FloatArray, *args: Any) -> FloatArray | Integral:
        rest = 1 - s
        share = s * s * s * (20 + s * (-45 + s * (36 - 10 * s)))
        return _weighted(term, top * share, top * (60 * s * s * rest * rest * rest), *args)

    return integrate(
        integrand,
        0.0,
        1.0,
        args=(_hazard(term, size), term.rows, *term.args),
        rtol=rtol,
        atol=rtol * beside + UNDERFLOW,
        points=81,
    )


def _hazard(term: Term, size: Floats) -> FloatArray:
    return np.minimum(select(term.distribution, term.rows).cumulative_hazard(size), _MAX_HAZARD)


def _weighted(
    term: Term, hazard: FloatArray, slope: FloatArray, rows: Any, *args: Any
) -> FloatArray | Integral:
    # A normal distribution's negative sizes count as no size.
    size = np.maximum(select(term.distribution, rows).from_cumulative_hazard(hazard), 0.0)
    return term.conditional(size, rows, *args) * (np.exp(-hazard) * slope)
