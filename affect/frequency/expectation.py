"""Expectations over a range of damage sizes, on scales where one round of the rule suffices.

All integrate over the cumulative hazard v = −ln S(size). There every distribution is exp(−v),
however narrow or heavy-tailed, so its mass cannot be missed. The substitutions then crowd the
nodes towards the ends of the range, where the integrands have fractional powers.

That suits gentle distributions, as all the published ones are. With a narrow, bounded or tabulated
one, failure can set in as a step or a kink, which those nodes can miss. Such terms are *guarded*:
they are integrated by a rule with nodes at the ends of each interval. The chance of failure is
monotone in size, so a step cannot hide between two nodes, and bisection closes in on it.

A rule whose kinks are not known makes a term *rough*. It keeps the substitutions, but has nodes at
the ends too. A user's rule may also change within a band of sizes and change back, so its terms are
*searched*: cut so finely that less than ``RESOLUTION`` of the probability lies between two nodes.
Correlated sizes are integrated over a normal score, by :func:`by_score`.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from affect.common.arrays import BoolArray, FloatArray, Floats
from affect.frequency.case import GREATEST_SCORE, hazard_at, score_at
from affect.models.rules.base import ENDLESS_MM, LEAST_MM
from distributions import Distribution
from integrators import Integral, integrate

Conditional = Callable[..., FloatArray | Integral]

# exp(−v) underflows past here, and results this small are as good as exact.
_MAX_HAZARD = 746.0
UNDERFLOW = 1e-300
# These scales and the numbers of points affect only how often a second round is needed.
_TAIL_SCALE = 6.0
_KINK_SCALE = 0.6
# A guarded range is first cut this far from its start, so that exp(−v) is resolved on every piece.
_GUARD_CUTS = (1.0, 3.0, 7.0, 15.0, 31.0, 63.0, 127.0, 255.0, 500.0)
_GUARD_POINTS = 17
# The intervals that a guarded integral may use, and more for each jump in a density.
_GUARD_INTERVALS, _INTERVALS_PER_JUMP = 400, 30
# Memory is bounded by solving no more integrals at once than could fill this many intervals.
_INTERVALS_AT_ONCE = 1_000_000
_SCORE_CUTS = (-16.0, -9.0, -6.0, -4.0, -2.0, 0.0, 2.0, 4.0, 6.0, 9.0, 16.0)

RESOLUTION = 0.02
"""Any band of sizes with this share of the probability holds a node of a searched term."""
_SEARCH_HAZARDS = -np.log([0.77, 0.47, 0.2, 0.03])
_SEARCH_POINTS = 29
# The nodes of up_to_kink are sparsest near this s, so a search is cut there too.
_STEEPEST = 0.4


class Guard(NamedTuple):
    """Which rows of a term need the closed rule, and how many intervals it may use.

    ``resolution`` is the noise in any tail that runs out of digits. Aiming below it is futile.
    """

    needed: bool | BoolArray = False
    max_intervals: int = _GUARD_INTERVALS
    resolution: float = 0.0

    @classmethod
    def of(cls, *distributions: Distribution) -> "Guard":
        """The guard for an integral, nested or not, over these distributions."""
        gentle: Any = True
        for distribution in distributions:
            gentle = gentle & distribution.is_gentle
        if gentle is True or np.all(gentle):
            return cls()
        jumps = sum(len(distribution.density_jumps) for distribution in distributions)
        needed = ~gentle if np.any(gentle) else True
        resolution = sum(distribution.tail_resolution for distribution in distributions)
        return cls(needed, _GUARD_INTERVALS + _INTERVALS_PER_JUMP * jumps, resolution)


class Term(NamedTuple):
    """E[conditional(size, rows, *args)], where ``rows`` indexes any array parameters."""

    distribution: Distribution
    conditional: Conditional
    rows: Any
    args: Sequence[Any]
    guard: Guard = Guard()
    rough: bool = False
    searched: bool = False


def select(distribution: Distribution, rows: Any) -> Distribution:
    """The members of a batch of distributions that go with some rows."""
    if not distribution.batch_shape:
        return distribution
    return distribution.map_arrays(lambda parameter: parameter[rows])


def below(term: Term, size: Floats, *, kinks: Sequence[Floats], rtol: float) -> Integral:
    """The expectation over sizes up to ``size``, with v = V·s²."""
    if term.guard.needed is not False:
        plain = partial(below, size=size, kinks=kinks, rtol=rtol)
        return _guarded(term, None, size, kinks, rtol, 0.0, plain)
    top = _hazard(term, size)

    def integrand(s: FloatArray, *args: Any) -> FloatArray | Integral:
        return _at_share(term, s * s, 2 * s, *args)

    return integrate(
        integrand,
        0.0,
        1.0,
        args=(top, term.rows, *term.args),
        breakpoints=[np.sqrt(hazard / (top + UNDERFLOW)) for hazard in _cuts(term, kinks)],
        rtol=rtol,
        atol=UNDERFLOW,
        **_nodes(term, 39, 49),
    )


def above(
    term: Term, size: Floats, limit: Floats | None, *, kinks: Sequence[Floats], rtol: float
) -> Integral:
    """The expectation over sizes from ``size`` to ``limit``, with v = V + c·s/sqrt(1 − s)."""
    if term.guard.needed is not False:
        plain = partial(above, size=size, limit=limit, kinks=kinks, rtol=rtol)
        return _guarded(term, size, limit, kinks, rtol, 0.0, plain)
    bottom = _hazard(term, size)

    def integrand(s: FloatArray, bottom: Floats, rows: Any, *args: Any) -> FloatArray | Integral:
        rest = np.maximum(1 - s, 1e-6)  # Nearer to 1, the weight underflows anyway.
        stretch = _TAIL_SCALE / np.sqrt(rest)
        excess = s * stretch
        size = select(term.distribution, rows).from_cumulative_hazard(bottom + excess)
        weight = np.exp(-excess) * stretch * (0.5 + 0.5 / rest)
        return term.conditional(_not_negative(size), rows, *args) * weight

    def position(hazard: Floats) -> FloatArray:
        square = np.square(np.maximum(hazard - bottom, 0) / _TAIL_SCALE)
        return (np.sqrt(square * (square + 4)) - square) / 2

    given_above = integrate(
        integrand,
        0.0,
        1.0 if limit is None else position(_hazard(term, limit)),
        args=(bottom, term.rows, *term.args),
        breakpoints=[position(hazard) for hazard in _cuts(term, kinks)],
        rtol=rtol,
        atol=UNDERFLOW,
        **_nodes(term, 33, 49),
    )
    return given_above * np.exp(-bottom)


def up_to_kink(term: Term, size: Floats, *, rtol: float, beside: Floats) -> Integral:
    """As :func:`below`, with a fractional power at ``size`` too: v = V·s²/(s² + c·(1 − s)⁴).

    The result is to be added to ``beside``, and ``rtol`` applies to the sum.
    """
    if term.guard.needed is not False:
        plain = partial(up_to_kink, size=size, rtol=rtol, beside=beside)
        return _guarded(term, None, size, (), rtol, beside, plain)

    def integrand(s: FloatArray, *args: Any) -> FloatArray | Integral:
        rest = 1 - s
        rising, falling = s * s, _KINK_SCALE * rest * rest * rest
        scale = 1 / (rising + falling * rest)
        return _at_share(term, rising * scale, 2 * s * (1 + s) * falling * scale * scale, *args)

    def position(hazard: Floats) -> FloatArray:
        odds = np.sqrt(_KINK_SCALE * hazard / np.maximum(top - hazard, 1e-30))
        return 2 * odds / (1 + 2 * odds + np.sqrt(1 + 4 * odds))

    top = _hazard(term, size)
    return integrate(
        integrand,
        0.0,
        1.0,
        args=(top, term.rows, *term.args),
        breakpoints=[*map(position, _SEARCH_HAZARDS), _STEEPEST] if term.searched else (),
        rtol=rtol,
        atol=rtol * beside + UNDERFLOW,
        **_nodes(term, 71, 97),
    )


def by_score(
    term: Term,
    least: Floats | None,
    most: Floats | None,
    *,
    kinks: Sequence[Floats],
    rtol: float,
    beside: Floats = 0.0,
    mean: Floats = 0.0,
    sd: float = 1.0,
) -> Integral:
    """The expectation between two sizes, whose normal score has this ``mean`` and ``sd``.

    The conditional is also given that ``score``. With a correlation, failure may rest on either
    tail, so both are cut into pieces. ``rtol`` applies to the sum of the result and ``beside``.
    """
    distribution = select(term.distribution, term.rows)
    least, most = -np.inf if least is None else least, np.inf if most is None else most

    def integrand(
        u: FloatArray, mean: Floats, least: Floats, most: Floats, rows: Any, *args: Any
    ) -> FloatArray | Integral:
        score = mean + sd * u
        size = select(term.distribution, rows).from_cumulative_hazard(hazard_at(score))
        found = term.conditional(_within(size, least, most), rows, *args, score=score)
        return found * (np.exp(-u * u / 2) / math.sqrt(2 * math.pi))

    def position(size: Floats) -> FloatArray:
        u = (score_at(distribution.cumulative_hazard(size)) - mean) / sd
        return np.clip(u, -GREATEST_SCORE, GREATEST_SCORE)

    low, high = position(least), position(most)
    cuts: list[Floats] = [*map(position, (0.0, *kinks, *distribution.density_jumps)), *_SCORE_CUTS]
    cuts += [(score_at(hazard) - mean) / sd for hazard in _cuts(term, ())]
    noise = term.guard.resolution * (special.ndtr(-low) - special.ndtr(-high))
    return integrate(
        integrand,
        low,
        high,
        args=(mean, least, most, term.rows, *term.args),
        breakpoints=cuts,
        rtol=rtol,
        atol=rtol * beside + noise + UNDERFLOW,
        max_intervals=term.guard.max_intervals,
        **_nodes(term._replace(rough=True), _GUARD_POINTS, _GUARD_POINTS),
    )


def _nodes(term: Term, smooth: int, rough: int) -> dict[str, Any]:
    """The options of ``integrate`` for a term, given the points for each kind."""
    points = _SEARCH_POINTS if term.searched else rough if term.rough else smooth
    return {"points": points, "closed": term.rough, "self_contained": True}


def _cuts(term: Term, kinks: Sequence[Floats]) -> list[Floats]:
    """The cumulative hazards at which a term's range is first cut."""
    hazards: list[Floats] = [_hazard(term, kink) for kink in kinks]
    return [*hazards, *_SEARCH_HAZARDS] if term.searched else hazards


def _within(size: FloatArray, least: Floats, most: Floats) -> FloatArray:
    """A closed rule has nodes at its limits, which may be 0 and infinity or just past a step."""
    return np.clip(np.minimum(np.maximum(size, least), most), LEAST_MM, ENDLESS_MM)


def _guarded(
    term: Term,
    least: Floats | None,
    most: Floats | None,
    kinks: Sequence[Floats],
    rtol: float,
    beside: Floats,
    unguarded: Callable[[Term], Integral],
) -> Integral:
    """The expectation between two sizes, by the closed rule in the rows that need it."""
    bottom = 0.0 if least is None else _hazard(term, least)
    top = _MAX_HAZARD if most is None else _hazard(term, most)
    limits = (LEAST_MM if least is None else least, ENDLESS_MM if most is None else most)
    atol = rtol * beside + term.guard.resolution * (np.exp(-bottom) - np.exp(-top)) + UNDERFLOW
    columns = (bottom, top, atol, *limits, term.rows, *term.args, *kinks)
    shape = np.broadcast_shapes(*map(np.shape, columns))
    flat: list[Any] = [
        np.broadcast_to(item, shape).ravel() if np.ndim(item) else item for item in columns
    ]
    step = max(_INTERVALS_AT_ONCE // term.guard.max_intervals, 1)
    blocks = [
        _closed(term, rtol, *(item[at : at + step] if np.ndim(item) else item for item in flat))
        for at in range(0, max(math.prod(shape), 1), step)
    ]
    found = [
        np.hstack(parts).reshape(shape)[()] for parts in zip(*map(_parts, blocks), strict=True)
    ]
    if isinstance(term.guard.needed, np.ndarray):
        # Each row gets the answer that it would get alone.
        plain = _parts(unguarded(term._replace(guard=Guard())))
        found = [
            np.where(term.guard.needed[term.rows], *pair) for pair in zip(found, plain, strict=True)
        ]
    return Integral(*found)


def _closed(
    term: Term,
    rtol: float,
    bottom: Floats,
    top: Floats,
    atol: Floats,
    least: Floats,
    most: Floats,
    rows: Any,
    *args_and_kinks: Any,
) -> Integral:
    """∫ conditional·exp(−v) dv from ``bottom`` to ``top``, for a block of a guarded term."""
    args, kinks = args_and_kinks[: len(term.args)], args_and_kinks[len(term.args) :]
    distribution = select(term.distribution, rows)

    def integrand(
        hazard: FloatArray, least: Floats, most: Floats, rows: Any, *args: Any
    ) -> FloatArray | Integral:
        size = select(term.distribution, rows).from_cumulative_hazard(hazard)
        return term.conditional(_within(size, least, most), rows, *args) * np.exp(-hazard)

    # Negative sizes count as no size, which is one more kink.
    marks = map(distribution.cumulative_hazard, (0.0, *kinks, *distribution.density_jumps))
    return integrate(
        integrand,
        bottom,
        top,
        args=(least, most, rows, *args),
        breakpoints=[*marks, *_cuts(term, ()), *(bottom + cut for cut in _GUARD_CUTS)],
        rtol=rtol,
        atol=atol,
        max_intervals=term.guard.max_intervals,
        **_nodes(term._replace(rough=True), _GUARD_POINTS, _GUARD_POINTS),
    )


def _parts(integral: Integral) -> tuple[Any, Any, Any]:
    return integral.value, integral.error, integral.status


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
