"""F-N curves: of all the events, and of the worst window that slides along the chainage."""

import heapq
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.risk.route.chainage import IndexArray, Legs
from affect.risk.route.criteria import Criterion

# The search for the worst ratio stops when no other n could beat it by more than this.
_RTOL = 1e-4


@dataclass(frozen=True, eq=False)
class Events:
    """Each release that harms someone, by rising ``n``, with its frequency and piece of pipe."""

    n: FloatArray
    per_yr: FloatArray
    piece: IndexArray

    @classmethod
    def of(cls, n: FloatArray, per_yr: FloatArray, piece: IndexArray) -> Self:
        # Rounded, so that ten people spread over cells still count as ten.
        n = np.where(n > 1e-3, n.round(9), n)
        order = np.argsort(n)
        return cls(n[order], per_yr[order], piece[order])

    def frequency_per_yr(self, n: ArrayLike) -> FloatArray:
        """F, the frequency of events that harm ``n`` or more."""
        tail = np.append(np.cumsum(self.per_yr[::-1])[::-1], 0.0)
        return tail[np.searchsorted(self.n, np.asarray(n, float))]

    def worst_ratio(self, line: Criterion) -> float:
        """The greatest ratio of F to a line."""
        n = self.n[self.n >= line.n[0]]
        return float(np.max(self.frequency_per_yr(n) / line.at(n), initial=0))


class WorstWindow(NamedTuple):
    """The stretch whose F-N curve is highest against a criterion.

    ``ratio`` is F over the line, which is greatest at ``n``. If no event reaches the line's least
    N the ratio is 0, and ``n`` and the chainages are NaN.
    """

    criterion: Criterion
    ratio: float
    n: float
    from_km: float
    to_km: float


class Windows:
    """Every place of a window of one length. It selects releases, and never people."""

    def __init__(self, pieces: Legs, events: Events, length_m: float) -> None:
        self.events, self.length_m, self._count = events, length_m, pieces.line.size
        self._extents_m = pieces.extents_m()
        first_m, last_m = self._extents_m.T
        # The start of a ring is laid again after its end, so that windows slide over the join.
        self._wraps = pieces.closed & (last_m - first_m > length_m)
        again = self._wraps[pieces.line] & (pieces.chainage_m < first_m[pieces.line] + length_m)
        piece = np.append(np.arange(self._count), np.flatnonzero(again))
        line, from_m = pieces.line[piece], pieces.chainage_m[piece]
        from_m[self._count :] += (last_m - first_m)[line[self._count :]]
        order = np.lexsort((from_m, line))
        self._piece, line, from_m = piece[order], line[order], from_m[order]
        to_m = from_m + pieces.length_m[self._piece]

        edges_m = self._apart(np.column_stack([from_m, to_m]), line[:, None])
        self._edges_m = np.maximum.accumulate(edges_m.ravel())
        self._passed = (np.arange(self._edges_m.size) + 1) // 2
        # A window's sum is linear between the places where one of its ends meets a piece's.
        lines = np.tile(line, 2)
        starts_m = self.placed(np.append(from_m, to_m - length_m), lines)
        _, distinct = np.unique(self._apart(starts_m, lines), return_index=True)
        self._starts_m, self._lines = starts_m[distinct], lines[distinct]
        self._spans = self._span(self._starts_m, self._lines)

        self._by_piece = np.argsort(events.piece, kind="stable")
        self._first_event = np.searchsorted(
            events.piece[self._by_piece], np.arange(self._count + 1)
        )

    def placed(self, start_m: FloatArray, line: IndexArray) -> FloatArray:
        """Starts of windows, moved so that each stays on its line."""
        first_m, last_m = self._extents_m[line].T
        around_m = first_m + (start_m - first_m) % (last_m - first_m)
        along_m = np.maximum(np.minimum(start_m, last_m - self.length_m), first_m)
        return np.where(self._wraps[line], around_m, along_m)

    def within(self, start_m: float, line: int, least_n: float = 0) -> Events:
        """The events of one window. A piece that is partly inside counts in proportion."""
        low, high = self._span(np.array(start_m), np.array(line))
        slots = np.arange(int(low), min(int(np.ceil(high)), self._piece.size))
        inside = np.minimum(slots + 1, high) - np.maximum(slots, low)
        piece = self._piece[slots]
        first = self._first_event[piece]
        counts = self._first_event[piece + 1] - first
        rows = np.repeat(first - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        rows, events = self._by_piece[rows], self.events
        per_yr = events.per_yr[rows] * np.repeat(inside, counts)
        kept = (per_yr > 0) & (events.n[rows] >= least_n)
        rows, per_yr = rows[kept], per_yr[kept]
        return Events.of(events.n[rows], per_yr, events.piece[rows])

    def ratios(self, criterion: Criterion, middle_m: FloatArray, line: IndexArray) -> FloatArray:
        """The worst ratio to a criterion in each of the windows centred at some chainages."""
        starts_m = self.placed(middle_m - self.length_m / 2, line)
        places = zip(starts_m.tolist(), line.tolist(), strict=True)
        return np.array([self.within(*at, criterion.n[0]).worst_ratio(criterion) for at in places])

    def worst(self, line: Criterion) -> tuple[WorstWindow, Events]:
        """The window with the greatest ratio of F to a line, and its events."""
        n = np.unique(self.events.n[self.events.n >= line.n[0]])
        if not n.size:
            none = Events(n, n, np.zeros(0, np.intp))
            return WorstWindow(line, 0.0, np.nan, np.nan, np.nan), none
        worst_n = self._worst_n(n, line.at(n))
        sums = self._sums(worst_n)
        # Several windows may hold the same events: take the middle of the first such stretch.
        tied = np.append(sums >= sums.max() * (1 - 1e-9), False)
        first = int(tied.argmax())
        tied[:-1] &= self._lines == self._lines[first]
        last = first + int(tied[first:].argmin()) - 1
        start_m, on = float(self._starts_m[[first, last]].mean()), int(self._lines[first])
        first_m, last_m = self._extents_m[on]
        end_m = start_m + self.length_m
        if end_m > last_m:
            end_m = end_m - last_m + first_m if self._wraps[on] else last_m
        ratio = float(sums.max() / line.at(worst_n))
        found = WorstWindow(line, ratio, worst_n, start_m / 1000, float(end_m) / 1000)
        return found, self.within(start_m, on)

    def _worst_n(self, n: FloatArray, allowed: FloatArray) -> float:
        """Search for the N at which F is highest against the line, by branch and bound.

        F and the line both fall with N, so no ratio from a to b exceeds F(a)/line(b).
        """
        highest = self._sums(n[0]).max()
        best = highest / allowed[0], 0
        ranges = [(-highest / allowed[-1], 0, n.size - 1, highest)]
        while ranges and -ranges[0][0] > best[0] * (1 + _RTOL):
            _, low, high, at_low = heapq.heappop(ranges)
            middle = (low + high + 1) // 2
            at_middle = self._sums(n[middle]).max()
            best = max(best, (at_middle / allowed[middle], middle))
            for a, b, at_a in ((low, middle - 1, at_low), (middle, high, at_middle)):
                if a < b:
                    heapq.heappush(ranges, (-at_a / allowed[b], a, b, at_a))
        return float(n[best[1]])

    def _sums(self, n: float) -> FloatArray:
        """F(n) in every window."""
        rows = slice(np.searchsorted(self.events.n, n), None)
        by_piece = np.bincount(self.events.piece[rows], self.events.per_yr[rows], self._count)
        running = np.cumulative_sum(by_piece[self._piece], include_initial=True)
        low, high = np.interp(self._spans, np.arange(running.size), running)
        return high - low

    def _span(self, start_m: FloatArray, line: IndexArray) -> FloatArray:
        """How many pieces lie before each end of a window, with fractions."""
        ends_m = self._apart(np.array([start_m, start_m + self.length_m]), line)
        return np.interp(ends_m, self._edges_m, self._passed)

    def _apart(self, chainage_m: FloatArray, line: IndexArray) -> FloatArray:
        """Space out the chainages of separate lines, so that no window holds two of them."""
        return chainage_m + line * (2 * self.length_m + 100)
