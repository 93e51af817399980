"""Adaptive quadrature over a whole batch of integrals at once."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import IntEnum
from itertools import dropwhile
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from integrators.rules import Rule, clenshaw_curtis, gauss_kronrod

FloatArray = NDArray[np.float64]
IndexArray = NDArray[np.intp]

# Values per call of the integrand: its temporaries then stay in the processor's cache.
_VALUES_PER_CALL = 16_000
_ROUNDING = 4 * float(np.finfo(float).eps)
# An integrand that is zero at every node is searched on this many intervals before giving up.
_SEARCH_INTERVALS = 32
# A share of the way between the limits that is unlikely to be a singular point.
_ORDINARY_PLACE = 0.381966
_SCALARS = frozenset((float, int, np.float64))


class Status(IntEnum):
    """How an integral ended.

    ``CONVERGED`` means that its error met the tolerance, and ``TOLERANCE_NOT_MET`` that it did not.
    ``NOT_FINITE`` means that its value or error is infinite or NaN. ``NO_MASS_FOUND`` means that
    the integrand was 0 wherever it was tried, so a narrow peak may have been missed.
    """

    CONVERGED = 0
    TOLERANCE_NOT_MET = 1
    NOT_FINITE = 2
    NO_MASS_FOUND = 3


@dataclass(frozen=True)
class Integral:
    """The results of a batch of integrals, in the shape of the batch.

    Arithmetic and NumPy's elementwise functions, such as ``np.exp``, work on integrals, and carry
    their errors and their worst status through. ``float`` gives a lone one's value.

    Attributes
    ----------
    value, error
        Each integral, and an estimate of its absolute error.
    status
        The :class:`Status` of each, as an integer.
    """

    value: FloatArray
    error: FloatArray
    status: NDArray[np.int8]

    @property
    def converged(self) -> NDArray[np.bool_]:
        """Whether each integral met its tolerance."""
        return self.status == Status.CONVERGED.value

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """The function of the values. Its error is how far each input's error can move it."""
        if method != "__call__" or options or ufunc.signature or ufunc.nout > 1:
            raise TypeError(f"this use of {ufunc.__name__} cannot carry an error: take the .value")
        if ufunc in (np.add, np.multiply):
            other = inputs[1] if inputs[0] is self else inputs[0]
            return self + other if ufunc is np.add else self * other
        values = [item.value if isinstance(item, Integral) else item for item in inputs]
        value = ufunc(*values)
        if value.dtype == bool:
            return value
        error, status = np.zeros_like(value), np.zeros(value.shape, np.int8)
        for at, item in enumerate(inputs):
            if isinstance(item, Integral):
                ends = item.value - item.error, item.value + item.error
                with np.errstate(all="ignore"):  # One end may lie outside the function's domain.
                    moves = [
                        abs(ufunc(*values[:at], end, *values[at + 1 :]) - value) for end in ends
                    ]
                error, status = error + np.fmax(*moves), np.maximum(status, item.status)
        return Integral(value, error, status)

    def __mul__(self, factor: Integral | FloatArray | float) -> Integral:
        if not isinstance(factor, Integral):
            return Integral(self.value * factor, self.error * np.abs(factor), self.status)
        error = self.error * abs(factor.value) + factor.error * (abs(self.value) + self.error)
        return Integral(self.value * factor.value, error, np.maximum(self.status, factor.status))

    def __add__(self, term: Integral | FloatArray | float) -> Integral:
        if not isinstance(term, Integral):
            return Integral(self.value + term, self.error + np.zeros_like(term), self.status)
        status = np.maximum(self.status, term.status)
        return Integral(self.value + term.value, self.error + term.error, status)

    __rmul__, __radd__ = __mul__, __add__

    def __neg__(self) -> Integral:
        return self * -1.0

    def __sub__(self, term: Integral | FloatArray | float) -> Integral:
        return self + -term

    def __rsub__(self, term: FloatArray | float) -> Integral:
        return -self + term

    def __truediv__(self, divisor: Integral | FloatArray | float) -> Integral:
        return self * (1 / divisor)

    def __rtruediv__(self, dividend: FloatArray | float) -> Any:
        return self**-1.0 * dividend

    def __pow__(self, power: Integral | FloatArray | float) -> Any:
        return self.__array_ufunc__(np.power, "__call__", self, power)

    def __rpow__(self, base: FloatArray | float) -> Any:
        return self.__array_ufunc__(np.power, "__call__", base, self)

    def __abs__(self) -> Integral:
        return Integral(abs(self.value), self.error, self.status)

    def __float__(self) -> float:
        if np.size(self.value) != 1:
            raise TypeError(
                f"these are {np.size(self.value):,} integrals, not one: take their .value. Inside "
                "an integrand there is one for each node, so return them as they are"
            )
        if not self.converged:
            ending = Status(self.status.item()).name
            warnings.warn(f"the integral ended as {ending}", RuntimeWarning, stacklevel=2)
        return float(self.value.item())


Integrand = Callable[..., FloatArray | Integral]


def integrate(
    integrand: Integrand,
    lower: ArrayLike,
    upper: ArrayLike,
    *,
    args: Sequence[ArrayLike] = (),
    breakpoints: Sequence[ArrayLike] = (),
    rtol: float = 1e-8,
    atol: ArrayLike = 0.0,
    points: int = 21,
    closed: bool = False,
    max_intervals: int = 200,
    self_contained: bool = False,
) -> Integral:
    """Integrate ``integrand(x, *args)`` from ``lower`` to ``upper``, for a batch of cases.

    Limits, ``args``, each of the ``breakpoints`` and ``atol`` broadcast together. Each integral
    bisects its own intervals until its error is below ``max(atol, rtol·|value|)``, and its
    result does not depend on what else is in the batch.

    Parameters
    ----------
    integrand
        Elementwise. ``x`` has one row per node and one column per interval, or a single column
        that all intervals share; array ``args`` have one entry per interval. To nest, return the
        inner :class:`Integral`: its error is integrated too, so give it a tighter tolerance.
        Arrays that it takes from outside, such as an outer integral's ``x``, join the batch. It
        is then called on the whole batch each time, with the nodes along a new first axis, which
        is slower than passing them in ``args``.
    lower, upper
        Either may be infinite, with the mass at a distance of order 1 from the other.
    args
        Further arguments of the integrand, as numbers or arrays.
    breakpoints
        Kinks, jumps and peaks, in any order. Those outside the limits are ignored.
    rtol, atol
        The relative and absolute tolerances.
        With the default ``atol`` of 0, an integrand that is zero wherever it was tried ends as
        ``NO_MASS_FOUND``, since a narrow peak may have been missed.
    points
        The number of nodes on each interval: 5 or more, and odd for Gauss-Kronrod.
    closed
        Use a Clenshaw-Curtis rule in place of Gauss-Kronrod. It takes more work and needs the
        integrand at its limits, but finds steps and kinks that were not given as breakpoints.
    max_intervals
        An integral stops bisecting, unconverged, once it has this many intervals.
    self_contained
        A promise that the integrand has no arrays but ``x`` and ``args``. It saves the one call,
        at a single point, that looks for others.

    Returns
    -------
    Integral
        The value, estimated error and status of each integral.

    Notes
    -----
    An inner integral's ``.value`` is a plain array. The outer integral then knows nothing of its
    error or status, and may be marked converged when it was not. Return the :class:`Integral`
    itself, or, where ``np.where`` or a comparison needs the value, check ``converged`` yourself.

    The default rule's error can be too small at a kink or a step, as in ``abs(x - y)``. Give the
    place in ``breakpoints``, which may be the outer ``x``, or use ``closed=True``. No rule sees a
    peak or a band that lies wholly between its nodes.

    Examples
    --------
    >>> result = integrate(lambda x, k: np.exp(-k * x), 0, np.inf, args=([1, 2, 4],))
    >>> result.value.round(8), result.converged
    (array([1.  , 0.5 , 0.25]), array([ True,  True,  True]))

    An inner integral may use the outer variable directly, or more quickly through ``args``:

    >>> round(float(integrate(lambda x: integrate(lambda y: x * y, 0, x), 0, 1)), 8)
    0.125
    >>> def inner(x):
    ...     return integrate(lambda y, x: x * y, 0, x, args=(x,))
    >>> round(float(0.8 * integrate(inner, 0, 1) + 1), 8)
    1.1
    """
    if not rtol >= 0:
        raise ValueError(f"rtol must be 0 or more, not {rtol}")
    shape, (floor, *flat) = _flatten([atol, lower, *breakpoints, upper, *args])
    edges, extra = flat[: len(breakpoints) + 2], flat[len(breakpoints) + 2 :]
    infinite = abs(edges[0]) + abs(edges[-1]) == math.inf
    if infinite.any() if isinstance(infinite, np.ndarray) else infinite:
        integrand, edges, extra = _with_finite_limits(integrand, edges, extra)

    rule = clenshaw_curtis(points) if closed else gauss_kronrod(points)
    per_call = _VALUES_PER_CALL // points
    if not self_contained and (outside := _shape_from_outside(integrand, edges, extra)):
        given = [_shaped(item, shape) for item in (floor, *edges)]
        extra = [_shaped(item, shape) for item in extra]
        shape = np.broadcast_shapes(shape, outside)
        floor, *edges = (np.broadcast_to(item, shape).ravel() for item in given)
        integrand = _on_whole_batch(integrand, extra, _between(edges).reshape(shape))
        extra = [np.arange(math.prod(shape))]
        per_call = max(per_call, math.prod(shape))
    batch = _Batch(integrand, extra, rule, math.prod(shape), per_call)
    found: Sequence[Any] = batch.solve(edges, rtol, floor, max_intervals)
    if found[0].shape != shape:
        found = [item.reshape(shape)[()] for item in found]
    return Integral(*found)


def _flatten(items: list[Any]) -> tuple[tuple[int, ...], list[Any]]:
    """The batch's shape, and one entry per integral. Scalars stay scalar, to be worked on once."""
    if _SCALARS.issuperset(map(type, items)):
        return (), items
    items = [item if isinstance(item, (float, int)) else np.asarray(item)[()] for item in items]
    shapes = {item.shape for item in items if isinstance(item, np.ndarray)}
    if len(shapes) > 1:
        shape = np.broadcast_shapes(*shapes)
        items = [np.broadcast_to(x, shape) if isinstance(x, np.ndarray) else x for x in items]
    else:
        shape = shapes.pop() if shapes else ()
    return shape, [
        _read_only(item.ravel()) if isinstance(item, np.ndarray) else item for item in items
    ]


def _read_only(view: NDArray[Any]) -> NDArray[Any]:
    """So that an integrand cannot change its caller's array."""
    view.setflags(write=False)
    return view


def _take(values: Any, index: IndexArray | slice) -> Any:
    return values[index] if isinstance(values, np.ndarray) else values


def _shaped(values: Any, shape: tuple[int, ...]) -> Any:
    return values.reshape(shape) if isinstance(values, np.ndarray) else values


def _between(edges: list[Any]) -> Any:
    """A point between each integral's limits."""
    return edges[0] + _ORDINARY_PLACE * (edges[-1] - edges[0])


def _shape_from_outside(integrand: Integrand, edges: list[Any], args: list[Any]) -> tuple[int, ...]:
    """The shape of the arrays that an integrand closes over, which its value at one point has."""
    if not all(map(np.size, (*edges, *args))):
        return ()
    first = slice(1)
    with np.errstate(all="ignore"):
        x = np.reshape(_take(_between(edges), first), (1, 1))
        result = integrand(x, *(_take(arg, first) for arg in args))
    shape = np.shape(result.value if isinstance(result, Integral) else result)
    return tuple(dropwhile(lambda length: length == 1, shape))


def _on_whole_batch(integrand: Integrand, args: list[Any], idle_x: FloatArray) -> Integrand:
    """An integrand that closes over arrays, as one of ``x`` and each interval's integral.

    Those arrays cannot be cut to suit the unfinished intervals. So each call covers the whole
    batch, with one interval of each integral, or with ``idle_x`` for those that have none left.
    """

    def of_owners(x: FloatArray, owner: IndexArray) -> Integral:
        x = np.broadcast_to(x, (len(x), owner.size))
        parts, waiting = np.zeros((2, *x.shape)), np.arange(owner.size)
        while waiting.size:
            served, first = np.unique(owner[waiting], return_index=True)
            nodes = np.tile(idle_x.ravel(), (len(x), 1))
            nodes[:, served] = x[:, waiting[first]]
            nodes = nodes.reshape(-1, *idle_x.shape)
            result = integrand(nodes, *args)
            found: Any = (
                (result.value, result.error) if isinstance(result, Integral) else (result, 0)
            )
            for part, values in zip(parts, found, strict=True):
                by_owner = np.broadcast_to(values, nodes.shape).reshape(len(x), -1)
                part[:, waiting[first]] = by_owner[:, served]
            waiting = np.delete(waiting, first)
        return Integral(parts[0], parts[1], np.zeros(x.shape, np.int8))

    return of_owners


def _with_finite_limits(
    integrand: Integrand, edges: list[Any], args: list[Any]
) -> tuple[Integrand, list[Any], list[Any]]:
    """Substitute x = origin + t / (1 − t²) in the integrals that have an infinite limit."""
    lower, upper = edges[0], edges[-1]
    stretch = (np.isinf(lower) | np.isinf(upper)) * 1.0
    origin = stretch * np.where(np.isinf(lower), np.where(np.isinf(upper), 0.0, upper), lower)[()]

    def to_t(x: Any) -> Any:
        offset = np.clip(x - origin, -1e150, 1e150)
        return offset / (0.5 + np.hypot(0.5, stretch * offset))

    def substituted(t: FloatArray, origin: Any, stretch: Any, *args: Any) -> FloatArray | Integral:
        square = stretch * t * t
        gap = np.maximum(1 - square, _ROUNDING)
        slope = (1 + square) / gap**2
        return integrand(origin + t / gap, *args) * slope

    return substituted, [to_t(edge) for edge in edges], [origin, stretch, *args]


class _Intervals(NamedTuple):
    """The pieces into which unfinished integrals have been cut."""

    owner: IndexArray
    start: FloatArray
    width: FloatArray
    value: FloatArray
    error: FloatArray
    inner_error: FloatArray


@dataclass
class _Batch:
    integrand: Integrand
    args: list[Any]
    rule: Rule
    size: int
    intervals_per_call: int

    def solve(
        self, edges: list[Any], rtol: float, atol: Any, max_intervals: int
    ) -> tuple[FloatArray, FloatArray, NDArray[np.int8]]:
        if len(edges) > 2:
            return self._refine(self._cut(edges), rtol, atol, max_intervals)

        # Most integrals end in their first round, which needs no record of intervals.
        start, width = edges[0], edges[1] - edges[0]
        value, own_error, inner_error = self._apply_rule(None, start, width)
        error = own_error + inner_error
        status = np.zeros(error.shape, np.int8)[()]
        done = error < np.maximum(atol, rtol * abs(value))
        if done is not np.True_ and np.count_nonzero(done) < self.size:
            rest = np.flatnonzero(~done)
            value, error = np.atleast_1d(value, error)
            own_error, inner_error = np.atleast_1d(own_error, inner_error)
            status = np.atleast_1d(status)
            spans = (np.full(rest.size, _take(item, rest), float) for item in (start, width))
            intervals = _Intervals(
                rest, next(spans), next(spans), value[rest], own_error[rest], inner_error[rest]
            )
            refined = self._refine(intervals, rtol, atol, max_intervals)
            value[rest], error[rest], status[rest] = (item[rest] for item in refined)
        return value, error, status

    def _cut(self, edges: list[Any]) -> _Intervals:
        """The first intervals: from limit to limit, by way of the breakpoints."""
        lower, *inside, upper = (np.broadcast_to(edge, self.size) for edge in edges)
        low, high = np.minimum(lower, upper), np.maximum(lower, upper)
        # fmax and fmin drop a NaN breakpoint, while a NaN limit still spoils the integral.
        stops = np.sort([np.fmin(np.fmax(point, low), high) for point in inside], axis=0)
        stops = np.vstack([lower, np.where(upper < lower, stops[::-1], stops), upper])
        widths = np.diff(stops, axis=0)
        piece, owner = np.nonzero(widths)
        return self._evaluate(owner, stops[piece, owner], widths[piece, owner])

    def _evaluate(self, owner: IndexArray, start: FloatArray, width: FloatArray) -> _Intervals:
        return _Intervals(owner, start, width, *self._apply_rule(owner, start, width))

    def _apply_rule(
        self, owner: IndexArray | None, start: Any, width: Any
    ) -> tuple[FloatArray, FloatArray, FloatArray]:
        """Value, error and inherited error on each interval. No owners means one per integral."""
        nodes, weights = self.rule
        count = self.size if owner is None else owner.size
        sums = np.empty((count, 3))
        inner_error = np.zeros(count)
        step = self.intervals_per_call
        for first in range(0, count, step):
            chunk = slice(first, first + step)
            rows = chunk if owner is None else owner[chunk]
            x = _take(start, chunk) + _take(width, chunk) * nodes
            args = self.args
            if owner is not None or count > step:
                args = [arg[rows] if isinstance(arg, np.ndarray) else arg for arg in args]
            result = self.integrand(x, *args)
            # Contiguous dot products: a matrix product would round by position in the batch.
            values = np.empty((min(step, count - first), 1, len(nodes)))
            by_node = values[:, 0].T
            if isinstance(result, Integral):
                by_node[...] = result.error
                inner_error[chunk] = np.vecdot(values[:, 0], weights[0])
                result = result.value
            by_node[...] = result
            np.vecdot(values, weights, out=sums[chunk])
        # A lone integral goes on in scalars, on which NumPy is several times quicker.
        each = 0 if owner is None and count == 1 else slice(None)
        total, span = sums[each, 0], abs(width)
        error = np.maximum(abs(sums[each, 1]), abs(sums[each, 2])) + _ROUNDING * abs(total)
        return total * width, error * span, inner_error[each] * span

    def _refine(
        self, live: _Intervals, rtol: float, atol: Any, max_intervals: int
    ) -> tuple[FloatArray, FloatArray, NDArray[np.int8]]:
        value, error = np.zeros(self.size), np.zeros(self.size)
        status = np.zeros(self.size, np.int8)
        while live.owner.size:
            pieces = np.bincount(live.owner, minlength=self.size)
            total, own_error, inner_error, span = (
                np.bincount(live.owner, item, self.size)
                for item in (live.value, live.error, live.inner_error, live.width)
            )
            present = pieces > 0
            np.copyto(value, total, where=present)
            np.copyto(error, own_error + inner_error, where=present)

            allowed = np.maximum(atol, rtol * np.abs(total)) - inner_error
            finite = np.isfinite(value + error)
            unseen = (error == 0) & (allowed == 0) & (total == 0) & (span != 0)
            unmet = present & ((own_error > allowed) | unseen | ~finite)
            status[present] = Status.CONVERGED
            status[unmet] = Status.TOLERANCE_NOT_MET
            status[unmet & unseen] = Status.NO_MASS_FOUND
            status[unmet & ~finite] = Status.NOT_FINITE

            # Bisection cannot mend the error of an inner integral.
            hopeless = (allowed < 0) & (own_error <= inner_error)
            room = pieces < np.where(unseen, _SEARCH_INTERVALS, max_intervals)
            keep = (unmet & finite & room & ~hopeless)[live.owner]
            if not keep.any():
                break
            fair_share = np.minimum(allowed, own_error / 2) / np.maximum(pieces, 1)
            split = keep & (live.error >= fair_share[live.owner])
            half, start = live.width[split] / 2, live.start[split]
            halves = self._evaluate(
                np.concatenate([live.owner[split]] * 2),
                np.concatenate([start, start + half]),
                np.concatenate([half, half]),
            )
            stay = keep & ~split
            live = _Intervals._make(
                np.concatenate([old[stay], new]) for old, new in zip(live, halves, strict=True)
            )
        return value, error, status
