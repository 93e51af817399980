"""BS 7910 level 2 in an endless pipe, and its critical sizes by search."""

from collections.abc import Callable
from functools import cache
from itertools import pairwise

from validation.reference.equations import Wall
from validation.reference.numerics import Function, Real, bisect, mp, root


class Level2:
    """Stress intensity is in N/mm^1.5."""

    def __init__(self, wall: Wall) -> None:
        self.t, self.sy = wall.t, wall.sy
        self.ri, self.rm = wall.R - wall.t, wall.R - wall.t / 2
        self.sm = wall.P / 10 * (wall.R**2 + 3 * self.ri**2) / (2 * (wall.R**2 - self.ri**2))
        self.sb = wall.P / 20
        self.cutoff = (wall.sy + wall.su) / 2
        full = 1.5 * wall.cv
        shelves = (12 * mp.sqrt(full) - 20) * mp.root(25 / wall.t, 4) + 20, 0.54 * full + 55
        self.kmat = mp.sqrt(1000) * min(shelves)
        self._first_failure = cache(self._search)

    def critical_length(self) -> Real:
        def fails(length: Real) -> bool:
            k = self._m(length, self.rm) * (self.sm + self.sb) * mp.sqrt(mp.pi * length / 2)
            reference = self._m(length, self.ri) * self.sm + 2 * self.sb / 3
            return bool(reference > self.cutoff or k / self.kmat > self._curve(reference))

        longest = mp.one
        while not fails(longest):
            longest *= 2
        return bisect(fails, mp.zero, longest)

    def critical_depth(self, length: Real) -> Real:
        return self._first_failure(length)[0]

    def kinks(self) -> list[Real]:
        """Every length at which the first failure changes its mode or its formula."""
        grid = [self.t * mp.mpf(1.25) ** step for step in range(-20, 40)]
        found = []
        for shorter, longer in pairwise(grid):
            start = shorter
            while self._first_failure(start)[1] != self._first_failure(longer)[1]:
                start = bisect(self._differs_from(start), start, longer)
                found.append(start)
        return found

    def _differs_from(self, length: Real) -> Callable[[Real], bool]:
        regime = self._first_failure(length)[1]
        return lambda other: self._first_failure(other)[1] != regime

    def _search(self, length: Real) -> tuple[Real, str]:
        """Scan up to the depth of collapse for the first that fractures, taking in any peak."""
        c, deepest = length / 2, self.t * (1 - mp.mpf(10) ** -18)

        def collapse(d: Real) -> Real:
            return (self._reference(length, d) - self.cutoff) * (self.t - d)

        def fracture(d: Real) -> Real:
            allowed = self._curve(self._reference(length, d))
            return (self._intensity(length, d) / self.kmat - allowed) * (self.t - d)

        end = root(collapse, mp.zero, deepest) if collapse(deepest) > 0 else deepest
        marks = [c * share for share in (0.5, 0.6, 0.7, 0.8, 0.9, 1 - 1e-9, 1, 1.5, 2)]
        depths = [mp.zero, *(d for d in marks if d < end), end]
        excess = cache(lambda d: fracture(d) / (self.t - d))
        for at in range(1, len(depths)):
            lower, upper = depths[at - 1 : at + 1]
            # Between these depths a peak rises by far less than 0.01.
            near = upper < min(c, end) and -0.01 < excess(upper) <= 0
            if near and excess(lower) < excess(upper) > excess(depths[at + 1]):
                upper = _peak(excess, lower, depths[at + 1])
            if excess(upper) > 0:
                depth = root(fracture, lower, upper)
                return depth, "to c" if depth <= c else "to 2c" if depth <= 2 * c else "past 2c"
        return end, "collapse"

    def _m(self, length: Real, radius: Real) -> Real:
        return mp.sqrt(1 + 0.4 * length**2 / (radius * self.t))

    def _curve(self, reference: Real) -> Real:
        lr = reference / self.sy
        return (1 - 0.14 * lr**2) * (0.3 + 0.7 * mp.exp(-0.65 * lr**6))

    def _reference(self, length: Real, d: Real) -> Real:
        x = d / self.t
        alpha = x / (1 + 2 * self.t / length)
        bulging = (1 - x / self._m(length, self.ri)) / (1 - x)
        return bulging * self.sm + 2 * self.sb / (3 * (1 - alpha) ** 2)

    def _intensity(self, length: Real, d: Real) -> Real:
        x, c = d / self.t, length / 2
        if d <= c:
            a, f = d / c, 1
            m = 1.13 - 0.09 * a, 0.89 / (0.2 + a) - 0.54, 0.5 - 1 / (0.65 + a) + 14 * (1 - a) ** 24
            g = -1.22 - 0.12 * a, 0.55 - 1.05 * a**0.75 + 0.47 * a**1.5
        else:
            a = max(c / d, mp.mpf(0.5))
            f = mp.sqrt(a)
            m = f * (1 + 0.04 * a), 0.2 * a**4, -0.11 * a**4
            g = -2.11 + 0.77 * a, 0.55 - 0.72 * a**0.75 + 0.14 * a**1.5
        mm = (m[0] + m[1] * x**2 + m[2] * x**4) * f / mp.sqrt(1 + 1.464 * a**1.65)
        bulging = (1 - x / self._m(length, self.rm)) / (1 - x)
        return (
            bulging * mm * (self.sm + (1 + g[0] * x + g[1] * x**2) * self.sb) * mp.sqrt(mp.pi * d)
        )


def _peak(f: Function, lower: Real, upper: Real) -> Real:
    """By ternary search. The height is right to twice as many digits as the place."""
    for _ in range(55):
        left, right = (2 * lower + upper) / 3, (lower + 2 * upper) / 3
        lower, upper = (left, upper) if f(left) < f(right) else (lower, right)
    return lower
