"""Loose pieces of line, put end to end so that each point has a chainage."""

import heapq
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.cluster.hierarchy import DisjointSet
from scipy.spatial import KDTree

from affect.common.arrays import BoolArray, FloatArray
from affect.common.extras import require
from affect.risk.route.libraries import shapely
from affect.risk.route.projection import Shapes

IndexArray = NDArray[np.intp]

SNAP_M = 1.0
"""Ends this close are one point (assumed)."""
LONGEST_GAP_M = 1000.0
"""Loose ends further apart than this belong to separate lines (assumed)."""
# Lines that only cross or meet share less than this.
_LEAST_OVERLAP_M = 20.0
# Pipes are side by side if they keep within about 25° of parallel for 100 m (assumed).
_PARALLEL_COSINE, _LEAST_BESIDE_M, _BESIDE_STEP_M = 0.9, 100.0, 25.0


class Gap(NamedTuple):
    """A break in a line, after one segment and before another."""

    chainage_m: float
    length_m: float
    after: int
    before: int


@dataclass(frozen=True, kw_only=True, eq=False)
class Legs:
    """Straight stretches of pipe in order of chainage, each from ``start_m`` to ``end_m``.

    ``line`` counts the unbroken runs: each branch or separate pipeline is another. Their chainages
    follow on from one another. ``closed`` says which of the lines are rings.
    """

    start_m: FloatArray
    end_m: FloatArray
    chainage_m: FloatArray
    segment: IndexArray
    line: IndexArray
    closed: BoolArray

    @property
    def length_m(self) -> FloatArray:
        return np.hypot(*(self.end_m - self.start_m).T)

    @property
    def middle_m(self) -> FloatArray:
        return (self.start_m + self.end_m) / 2

    def cut(self, longest_m: float) -> "Legs":
        """Each leg in equal pieces of at most a length."""
        return self.divided(np.ceil(self.length_m / longest_m - 1e-6).clip(1).astype(np.intp))

    def divided(self, counts: IndexArray) -> "Legs":
        """Cut each leg into its own count of equal pieces."""
        leg = np.repeat(np.arange(counts.size), counts)
        place = np.arange(leg.size) - (np.cumsum(counts) - counts)[leg]
        stride_m = ((self.end_m - self.start_m) / counts[:, None])[leg]
        start_m = self.start_m[leg] + place[:, None] * stride_m
        return Legs(
            start_m=start_m,
            end_m=start_m + stride_m,
            chainage_m=self.chainage_m[leg] + place * np.hypot(*stride_m.T),
            segment=self.segment[leg],
            line=self.line[leg],
            closed=self.closed,
        )

    def sample(self, every: int) -> "Legs":
        """One leg in so many."""
        kept = {name: cells[::every] for name, cells in vars(self).items() if name != "closed"}
        return Legs(**kept, closed=self.closed)

    def extents_m(self) -> FloatArray:
        """The first and last chainage of each line, in rows."""
        first = np.searchsorted(self.line, np.arange(self.closed.size))
        last = np.append(first[1:], self.line.size) - 1
        return np.column_stack([self.chainage_m[first], (self.chainage_m + self.length_m)[last]])

    def spans_m(self, segments: int) -> FloatArray:
        """A row of each segment's least chainage and a row of its greatest; NaN if it has none."""
        spans = np.full((2, segments), np.nan)
        np.fmin.at(spans[0], self.segment, self.chainage_m)
        np.fmax.at(spans[1], self.segment, self.chainage_m + self.length_m)
        return spans


class Overlap(NamedTuple):
    """A stretch that a ``later`` line shares with an ``earlier`` one, and if they are alike."""

    later: int
    earlier: int
    length_m: float
    alike: bool


def unfolded(lines: Shapes) -> tuple[Shapes, IndexArray]:
    """Lines halved until none runs back over itself, and the line that each piece came from."""
    pieces, whole = [], []
    waiting = list(enumerate(lines))[::-1]
    while waiting:
        at, line = waiting.pop()
        xy = shapely.get_coordinates(line)
        # A stretch that is drawn twice adds to a line's length, but not to the ground it covers.
        if len(xy) > 2 and line.length > line.buffer(SNAP_M / 2, 2).area / SNAP_M + SNAP_M:
            halves = xy[len(xy) // 2 :], xy[: len(xy) // 2 + 1]
            waiting += [(at, shapely.LineString(half)) for half in halves]
        else:
            pieces.append(line)
            whole.append(at)
    return np.array(pieces, object), np.array(whole)


def without_repeats(lines: Shapes, kind: IndexArray) -> tuple[Shapes, list[Overlap]]:
    """Lines with no stretch drawn twice for one ``kind`` of pipe, and every overlap of any kind."""
    lines, found = lines.copy(), []
    pairs = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=SNAP_M / 2)
    for later, earlier in sorted(pairs[:, pairs[0] > pairs[1]].T.tolist()):
        corridor = shapely.buffer(lines[earlier], SNAP_M / 2, cap_style="flat", quad_segs=2)
        shared_m = lines[later].intersection(corridor).length
        shorter_m = min(lines[later].length, lines[earlier].length)
        if shared_m > max(min(_LEAST_OVERLAP_M, 0.9 * shorter_m), SNAP_M):
            found.append(Overlap(later, earlier, shared_m, bool(kind[later] == kind[earlier])))
            if found[-1].alike:
                rest = shapely.get_parts(lines[later].difference(corridor))
                lines[later] = shapely.MultiLineString(list(rest[shapely.length(rest) > SNAP_M]))
    return lines, found


def tiers(lines: Shapes, kind: IndexArray, overlaps: list[Overlap]) -> IndexArray:
    """A tier for each line, so that pipes which share most of a centreline are chained apart.

    Of two such lines, that whose kind of pipe has less length in all moves up.
    """
    length_m, tier = shapely.length(lines), np.zeros(len(lines), np.intp)
    total_m, shared_m = np.bincount(kind, length_m)[kind], np.zeros(len(lines))
    pairs = []
    for overlap in (each for each in overlaps if not each.alike):
        minor, major = sorted(overlap[:2], key=lambda line: (total_m[line], -kind[line]))
        shared_m[minor] += overlap.length_m
        pairs.append((minor, major))
    for minor, major in sorted(pairs, key=lambda pair: (-total_m[pair[0]], kind[pair[0]])):
        if shared_m[minor] > length_m[minor] / 2:
            tier[minor] = max(tier[minor], tier[major] + 1)
    return tier


def chained(parts: Shapes, segment: IndexArray, tier: IndexArray) -> tuple[Legs, list[Gap]]:
    """Order and turn single lines, longest run first. A gap counts in the chainage.

    The first run links the furthest ends of the network, and each branch is another. A run's
    chainage rises in the direction in which most of it was drawn. Only lines of one ``tier`` join.
    """
    parts, whole = _cut_at_branches(parts, tier)
    segment = segment[whole]
    points = [shapely.get_coordinates(part) for part in shapely.remove_repeated_points(parts)]
    # Part i has the ends 2i and 2i + 1, so end ^ 1 is a part's other end.
    ends_m = np.array([xy[at] for xy in points for at in (0, -1)])
    lengths_m = shapely.length(parts)
    heights_m = np.repeat(tier[whole], 2) * 2 * LONGEST_GAP_M
    joined = _joints(np.column_stack([ends_m, heights_m]), lengths_m)
    runs = sorted(_runs(joined, lengths_m), key=lambda run: -lengths_m[run // 2].sum())

    rows, gaps, at_m = [], [], 0.0
    for line, run in enumerate(runs):
        for previous, end in zip([None, *run.tolist()], run.tolist(), strict=False):
            owner = int(segment[end // 2])
            if previous is not None:
                gap_m = float(np.hypot(*(ends_m[end] - ends_m[previous ^ 1])))
                if gap_m > SNAP_M:
                    gaps.append(Gap(at_m, gap_m, int(segment[previous // 2]), owner))
                    at_m += gap_m
            xy = points[end // 2][:: -1 if end % 2 else 1]
            along_m = at_m + np.cumulative_sum(np.hypot(*np.diff(xy.T)), include_initial=True)
            labels = np.full((len(xy) - 1, 2), (owner, line))
            rows.append((xy[:-1], xy[1:], along_m[:-1], labels))
            at_m = float(along_m[-1])
    start_m, end_m, chainage_m, labels = map(np.concatenate, zip(*rows, strict=True))
    closed = [np.hypot(*(ends_m[run[0]] - ends_m[run[-1] ^ 1])) <= SNAP_M for run in runs]
    legs = Legs(
        start_m=start_m,
        end_m=end_m,
        chainage_m=chainage_m,
        segment=labels[:, 0],
        line=labels[:, 1],
        closed=np.array(closed),
    )
    return legs, gaps


def side_by_side(
    legs: Legs, gaps: list[Gap], kept: BoolArray, within_m: float
) -> dict[tuple[int, int], float]:
    """The length for which each pair of ``kept`` segments run beside one another.

    A bend in one unbroken pipe does not count, unless its arms are over 1 km apart in chainage.
    """
    run = legs.line + np.searchsorted([gap.chainage_m for gap in gaps], legs.chainage_m, "right")
    heading = (legs.end_m - legs.start_m) / legs.length_m[:, None]
    # From stations along the chainage, look square to the pipe on both sides.
    at_m = np.arange(_BESIDE_STEP_M / 2, legs.extents_m().max(), _BESIDE_STEP_M)
    leg = np.searchsorted(legs.chainage_m, at_m) - 1
    along_m = at_m - legs.chainage_m[leg]
    xy_m = legs.start_m[leg] + along_m[:, None] * heading[leg]
    across_m = within_m * heading[leg, ::-1] * (1, -1)
    lines = shapely.linestrings(np.stack([legs.start_m, legs.end_m], axis=1))
    sights = shapely.linestrings(np.stack([xy_m - across_m, xy_m + across_m], axis=1))
    station, other = shapely.STRtree(lines).query(sights, "intersects")
    own, points = leg[station], shapely.points(xy_m[station])
    other_m = legs.chainage_m[other] + shapely.line_locate_point(lines[other], points)
    beside = (
        (along_m[station] <= legs.length_m[own])
        & (other > own)
        & (kept[legs.segment[own]] & kept[legs.segment[other]])
        & (np.abs((heading[own] * heading[other]).sum(axis=1)) > _PARALLEL_COSINE)
        & ((run[own] != run[other]) | (other_m - at_m[station] > LONGEST_GAP_M))
        & (shapely.distance(lines[other], points) > SNAP_M / 2)
    )
    pairs = Counter(map(tuple, np.sort(legs.segment[[own, other]].T[beside]).tolist()))
    if pairs.total() * _BESIDE_STEP_M < _LEAST_BESIDE_M:
        return {}
    return {pair: count * _BESIDE_STEP_M for pair, count in pairs.most_common()}


def _cut_at_branches(parts: Shapes, tier: IndexArray) -> tuple[Shapes, IndexArray]:
    """Lines cut wherever another ends on them, and the line that each piece came from."""
    substring = require("shapely.ops", extra="route").substring
    ends = np.concatenate([shapely.get_point(parts, at) for at in (0, -1)])
    end, part = shapely.STRtree(parts).query(ends, "dwithin", SNAP_M)
    along_m = shapely.line_locate_point(parts[part], ends[end])
    inside = (along_m > SNAP_M) & (along_m < shapely.length(parts)[part] - SNAP_M)
    inside &= np.tile(tier, 2)[end] == tier[part]
    pieces = [[each] for each in parts]
    for at in np.unique(part[inside]):
        feet_m = np.sort(along_m[inside & (part == at)])
        cuts_m = [0, *feet_m[np.diff(feet_m, prepend=0) > SNAP_M], shapely.length(parts[at])]
        pieces[at] = [substring(parts[at], *span_m) for span_m in pairwise(cuts_m)]
    whole = np.repeat(np.arange(len(parts)), list(map(len, pieces)))
    return np.fromiter(chain(*pieces), object), whole


def _joints(ends_m: FloatArray, lengths_m: FloatArray) -> dict[int, int]:
    """Pair the ends of lines: first at plain joints, then at junctions, and last across gaps."""
    joined: dict[int, int] = {}
    runs = DisjointSet(range(lengths_m.size))

    def join(pairs: Iterable[tuple[int, int]]) -> None:
        for one, other in pairs:
            if one not in joined and other not in joined and runs.merge(one // 2, other // 2):
                joined[one], joined[other] = other, one

    def within(distance_m: float, among: IndexArray) -> list[tuple[int, int]]:
        pairs = among[KDTree(ends_m[among]).query_pairs(distance_m, output_type="ndarray")]
        apart_m = np.linalg.norm(ends_m[pairs[:, 0]] - ends_m[pairs[:, 1]], axis=1)
        return list(map(tuple, pairs[np.argsort(apart_m, kind="stable")].tolist()))

    # Ends that coincide come first, or a piece shorter than the snap would be stepped over.
    free = np.arange(len(ends_m))
    for snap_m in (SNAP_M / 100, SNAP_M):
        touching = within(snap_m, free)
        others = Counter(chain(*touching))
        join(pair for pair in touching if others[pair[0]] == others[pair[1]] == 1)
        free = np.setdiff1d(free, list(joined))
    forks = within(SNAP_M, free)
    join(list(_main_ways(_runs(joined, lengths_m), lengths_m, forks)))
    join(forks)
    # A gap is only between loose ends that no pipe connects.
    meeting = within(SNAP_M, np.arange(len(ends_m)))
    for one, other in meeting:
        runs.merge(one // 2, other // 2)
    attached = [pair for pair in meeting if pair[0] // 2 != pair[1] // 2]
    join(within(LONGEST_GAP_M, np.setdiff1d(free, list(chain(*attached, *forks)))))
    return joined


def _main_ways(
    runs: list[IndexArray], lengths_m: FloatArray, forks: list[tuple[int, int]]
) -> Iterator[tuple[int, int]]:
    """Joints that link the two furthest points of a network, then of what is left, and so on."""
    places = DisjointSet(range(2 * lengths_m.size))
    for pair in forks:
        places.merge(*pair)
    # From each place, each way out: the end that it starts at, its far end and its length.
    ways: dict[int, dict[int, tuple[int, float]]] = defaultdict(dict)
    for run in runs:
        first, last, length_m = int(run[0]), int(run[-1] ^ 1), float(lengths_m[run // 2].sum())
        ways[places[first]][first], ways[places[last]][last] = (last, length_m), (first, length_m)

    def furthest(start: int) -> tuple[int, list[tuple[int, int]]]:
        """By Dijkstra's method, the furthest place, and the ends of each run on the way to it."""
        reached: dict[int, tuple[int, int]] = {}
        queue = [(0.0, start, (-1, -1))]
        while queue:
            so_far_m, place, way = heapq.heappop(queue)
            if place not in reached:
                reached[place] = way
                for near, (far, length_m) in ways[place].items():
                    heapq.heappush(queue, (so_far_m + length_m, places[far], (near, far)))
        last = place = next(reversed(reached))
        path = []
        while place != start:
            path.append(reached[place])
            place = places[path[-1][0]]
        return last, path[::-1]

    for start in list(ways):
        while path := furthest(furthest(start)[0])[1]:
            for end in chain(*path):
                del ways[places[end]][end]
            yield from ((before[1], after[0]) for before, after in pairwise(path))


def _runs(joined: dict[int, int], lengths_m: FloatArray) -> list[IndexArray]:
    """Each run of joined parts, as the end by which each part is entered."""
    runs, finished = [], set()
    for first in range(2 * lengths_m.size):
        if first in joined or first in finished:
            continue
        entered = [first]
        while entered[-1] ^ 1 in joined:
            entered.append(joined[entered[-1] ^ 1])
        finished.add(entered[-1] ^ 1)
        run = np.array(entered)
        backwards = np.average(run % 2, weights=lengths_m[run // 2]) > 0.5
        runs.append(run[::-1] ^ 1 if backwards else run)
    return runs
