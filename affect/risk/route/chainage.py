"""Loose pieces of line, put end to end so that each point has a chainage."""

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
_LONGEST_STUB_M = 500.0
# Lines that only cross or meet share less than this.
_LEAST_OVERLAP_M = 20.0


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
        """Each leg in a number of equal pieces."""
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

    def extents_m(self) -> FloatArray:
        """The first and last chainage of each line, in rows."""
        first = np.searchsorted(self.line, np.arange(self.closed.size))
        last = np.append(first[1:], self.line.size) - 1
        return np.column_stack([self.chainage_m[first], (self.chainage_m + self.length_m)[last]])


def without_overlaps(lines: Shapes) -> tuple[Shapes, list[tuple[int, int, float]]]:
    """Lines with no stretch drawn twice, and each (line, the line it repeats, metres removed)."""
    lines, found = lines.copy(), []
    pairs = shapely.STRtree(lines).query(lines, predicate="dwithin", distance=SNAP_M / 2)
    for later, earlier in sorted(pairs[:, pairs[0] > pairs[1]].T.tolist()):
        corridor = shapely.buffer(lines[earlier], SNAP_M / 2, cap_style="flat", quad_segs=2)
        shared_m = lines[later].intersection(corridor).length
        shorter_m = min(lines[later].length, lines[earlier].length)
        if shared_m > max(min(_LEAST_OVERLAP_M, 0.9 * shorter_m), SNAP_M):
            rest = shapely.get_parts(lines[later].difference(corridor))
            lines[later] = shapely.MultiLineString(list(rest[shapely.length(rest) > SNAP_M]))
            found.append((later, earlier, shared_m))
    return lines, found


def chained(parts: Shapes, segment: IndexArray) -> tuple[Legs, list[Gap]]:
    """Order and turn single lines, longest run first. A gap counts in the chainage.

    At a junction a run passes by a short dead end, and otherwise takes the straightest way. Its
    chainage rises in the direction in which most of it was drawn.
    """
    parts, whole = _cut_at_branches(parts)
    segment = segment[whole]
    points = [shapely.get_coordinates(part) for part in shapely.remove_repeated_points(parts)]
    # Part i has the ends 2i and 2i + 1, so end ^ 1 is a part's other end.
    ends_m = np.array([xy[at] for xy in points for at in (0, -1)])
    inward = np.array([xy[at] for xy in points for at in (1, -2)]) - ends_m
    joined = _joints(parts, ends_m, inward / np.hypot(*inward.T)[:, None])
    lengths_m = shapely.length(parts)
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


def _cut_at_branches(parts: Shapes) -> tuple[Shapes, IndexArray]:
    """Lines cut wherever another ends on them, and the line that each piece came from."""
    substring = require("shapely.ops", extra="route").substring
    ends = np.concatenate([shapely.get_point(parts, at) for at in (0, -1)])
    end, part = shapely.STRtree(parts).query(ends, "dwithin", SNAP_M)
    along_m = shapely.line_locate_point(parts[part], ends[end])
    inside = (along_m > SNAP_M) & (along_m < shapely.length(parts)[part] - SNAP_M)
    pieces = [[each] for each in parts]
    for at in np.unique(part[inside]):
        cuts_m = [0, *np.unique(along_m[inside & (part == at)].round(2)), parts[at].length]
        pieces[at] = [substring(parts[at], *span_m) for span_m in pairwise(cuts_m)]
    whole = np.repeat(np.arange(len(parts)), list(map(len, pieces)))
    return np.fromiter(chain(*pieces), object), whole


def _joints(parts: Shapes, ends_m: FloatArray, inward: FloatArray) -> dict[int, int]:
    """The end that each end is joined to: first those that touch, and then across gaps."""
    joined: dict[int, int] = {}
    runs = DisjointSet(range(len(parts)))

    def join(pairs: IndexArray, cost: FloatArray) -> None:
        for one, other in pairs[np.argsort(cost, kind="stable")].tolist():
            if one not in joined and other not in joined and runs.merge(one // 2, other // 2):
                joined[one], joined[other] = other, one

    def apart_m(pairs: IndexArray) -> FloatArray:
        return np.hypot(*(ends_m[pairs[:, 0]] - ends_m[pairs[:, 1]]).T)

    touching = KDTree(ends_m).query_pairs(SNAP_M, output_type="ndarray")
    others = np.bincount(touching.ravel(), minlength=len(ends_m))
    plain = (others[touching] == 1).all(axis=1)
    join(touching[plain], apart_m(touching[plain]))

    lengths_m, is_stub = shapely.length(parts), np.zeros(len(parts))
    for run in runs.subsets():
        members = np.array(list(run))
        dead_end = not others.reshape(-1, 2)[members].all()
        is_stub[members] = dead_end and lengths_m[members].sum() < _LONGEST_STUB_M
    forks = touching[~plain]
    turn = (inward[forks[:, 0]] * inward[forks[:, 1]]).sum(axis=1)
    # Ends that coincide come first, or a piece shorter than the snap would be stepped over.
    join(forks, turn + 3 * is_stub[forks // 2].sum(axis=1) + 9 * (apart_m(forks) > SNAP_M / 100))

    # An end that touches other pipe is the foot of a branch, and no side of a gap.
    loose = np.flatnonzero((others == 0) | np.repeat(lengths_m <= SNAP_M, 2))
    near = loose[KDTree(ends_m[loose]).query_pairs(LONGEST_GAP_M, output_type="ndarray")]
    join(near, apart_m(near))
    return joined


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
