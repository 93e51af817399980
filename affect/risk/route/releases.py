"""Releases all along the route, and the sums over them: people harmed, and individual risk."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from affect.common.arrays import FloatArray
from affect.common.batches import Progress
from affect.common.errors import size_error
from affect.risk.route.chainage import IndexArray, Legs
from affect.risk.route.hazards import PERIODS, Hazards, Outcome, Shape, mean_harm
from affect.risk.route.people import Crowd
from affect.risk.route.route import Route
from affect.risk.route.societal import Events

LONGEST_STEP_M = 5.0
# A small job is cut up to a hundred times finer, for as long as it stays within this much work.
_FINEST, _PIECES, _PAIRS = 100, 30_000, 3_000_000
_PAIRS_AT_ONCE = 300_000
# However large the job, the widest harm of a release spans this many pieces.
_STEPS_IN_HARM = 10
# A polygon's edge costs as much as this many points, and a point as this many turns of a cloud.
_POINTS_AN_EDGE, _TURNS_A_POINT = 4, 3
# Beyond these a job would need over 2 GB, or over ten minutes.
_MOST_PIECES, _MOST_EVENTS, _MOST_PAIRS = 2_000_000, 10_000_000, 2_000_000_000
_SAMPLE, _ONE_IN = 200, 53


class Cause(NamedTuple):
    """What a part of the loss of life comes from: an outcome on one ``kind`` of segment."""

    hole: str
    scenario: str
    period: str
    kind: int


class _Pairs(NamedTuple):
    """Pieces of one kind of pipe, with the offset from each release to each point in reach."""

    kind: int
    pieces: IndexArray
    release: IndexArray
    point: IndexArray
    east_m: FloatArray
    north_m: FloatArray


@dataclass(frozen=True, eq=False)
class Releases:
    """A route and its hazards, to be cut into pieces with a release at the middle of each."""

    route: Route
    hazards: Hazards

    def pieces_for(
        self, tree: KDTree, step_m: float | None = None, crowd: Crowd | None = None
    ) -> tuple[Legs, float]:
        """The route in pieces, and the greatest length of those within reach of people.

        ``tree`` holds the points that people are at, and the ``crowd`` adds its polygons.
        """
        _check_size(self.route.legs.length_m.sum() / LONGEST_STEP_M, _MOST_PIECES, "releases")
        pieces = self.route.legs.cut(LONGEST_STEP_M)
        reach_m, scale_m = self.hazards.sizes_m(pieces.segment)
        middle_m, reach_m = pieces.middle_m, reach_m + LONGEST_STEP_M
        # Even counting the pairs is slow if there are far too many, so a sample goes first.
        every = 1 + reach_m.size // _SAMPLE
        sampled = _work(tree, crowd, middle_m[::every], reach_m[::every])
        most = _MOST_PAIRS // max(self.hazards.turns // _TURNS_A_POINT, 1)
        _check_size(0.8 * every * sampled.sum(), most, "pairs of a release and a place")
        near = _work(tree, crowd, middle_m, reach_m)
        if step_m is None:
            room = min(_PIECES / max(int(np.count_nonzero(near)), 1), _PAIRS / max(near.sum(), 1))
            finer = int(np.clip(room, 1, _FINEST))
        else:
            finer = int(np.ceil(LONGEST_STEP_M / step_m))
        needed = _STEPS_IN_HARM * LONGEST_STEP_M / np.where(scale_m > 0, scale_m, np.inf)
        counts = np.where(near > 0, np.maximum(finer, np.ceil(needed).clip(max=_FINEST)), 1)
        _check_size(counts.sum(), _MOST_PIECES, "releases")
        _check_size(float(counts @ near), most, "pairs of a release and a place")
        least = counts[near > 0].min() if near.any() else finer
        return pieces.divided(counts.astype(np.intp)), float(LONGEST_STEP_M / least)

    def events(
        self, pieces: Legs, tree: KDTree, crowd: Crowd, progress: Progress | None
    ) -> tuple[Events, dict[Cause, float]]:
        """Every event that harms someone, and the loss of life from each cause."""
        most_each = max(self.hazards.turns, *map(len, self.hazards.kinds))
        if pieces.segment.size * most_each > _MOST_EVENTS:
            # A sample shows in a moment whether there would be too many.
            sampled, _ = self.events(pieces.sample(_ONE_IN), tree, crowd, None)
            if (expected := _ONE_IN * sampled.n.size) > 1.1 * _MOST_EVENTS:
                _check_size(expected, _MOST_EVENTS, "events")
        found: list[tuple[FloatArray, FloatArray, IndexArray]]
        found = [(np.zeros(0), np.zeros(0), np.zeros(0, np.intp))]
        losses: dict[Cause, float] = defaultdict(float)
        length_m, middle_m, count = pieces.length_m, pieces.middle_m, 0
        steady = np.array_equal(*crowd.totals[:, crowd.counted])
        for pairs in self._pairs(pieces, tree, crowd, progress):
            _check_size(count, _MOST_EVENTS, "events")
            distance_m = np.hypot(pairs.east_m, pairs.north_m)
            # Outcomes that give each person the same chance of harm are merged into one event.
            alike: dict[tuple[Shape, int], list[Outcome]] = defaultdict(list)
            for outcome in self.hazards.kinds[pairs.kind]:
                alike[outcome.shape, 0 if steady else PERIODS.index(outcome.period)].append(outcome)
            for (shape, period), outcomes in alike.items():
                per_m_yr, people = sum(o.per_m_yr for o in outcomes), crowd.at_points(shape, period)
                in_polygons = crowd.in_polygons(shape, period, middle_m[pairs.pieces])
                for share, at, harm in shape.cases(pairs.east_m, pairs.north_m, distance_m):
                    harmed = people[pairs.point[at]] * harm
                    n = in_polygons + np.bincount(pairs.release[at], harmed, pairs.pieces.size)
                    n, piece = n[n > 0], pairs.pieces[np.flatnonzero(n > 0)]
                    found.append((n, per_m_yr * share * length_m[piece], piece))
                    count += n.size
                    people_m = share * float(n @ length_m[piece])
                    for o in outcomes:
                        cause = Cause(o.hole, o.scenario, o.period, pairs.kind)
                        losses[cause] += o.per_m_yr * people_m
        return Events.of(*map(np.concatenate, zip(*found, strict=True))), dict(losses)

    def risk_per_yr(self, xy_m: FloatArray) -> FloatArray:
        """The chance of harm in a year to someone who is always at each point of the map."""
        tree = KDTree(xy_m)
        pieces, _ = self.pieces_for(tree)
        length_m, risk = pieces.length_m, np.zeros(len(xy_m))
        for pairs in self._pairs(pieces, tree, None, None):
            per_m_yr = sum(
                frequency * mean_harm(shape, pairs.east_m, pairs.north_m)
                for shape, frequency in self.hazards.by_shape(pairs.kind).items()
            )
            np.add.at(risk, pairs.point, per_m_yr * length_m[pairs.pieces][pairs.release])
        return risk

    def _pairs(
        self, pieces: Legs, tree: KDTree, crowd: Crowd | None, progress: Progress | None
    ) -> Iterator[_Pairs]:
        """Batches of releases with the points in their reach."""
        middle_m, kind, xy_m = pieces.middle_m, self.hazards.kind[pieces.segment], tree.data
        reach_m, _ = self.hazards.sizes_m(pieces.segment)
        near = _work(tree, crowd, middle_m, reach_m)
        if crowd is not None:
            near[crowd.outlines.around(middle_m)[0]] += 1
        order = np.argsort(kind, kind="stable")
        order = order[(near[order] > 0) & (reach_m[order] > 0)]
        if not order.size:
            return
        done = np.cumsum(near[order])
        breaks = (np.diff(kind[order]) > 0) | (np.diff(done // _PAIRS_AT_ONCE) > 0)
        north = self.route.map.north_rad(middle_m) if self.hazards.turns_with_wind else None
        batches = np.split(order, np.flatnonzero(breaks) + 1)
        for count, batch in enumerate(batches, 1):
            own = int(kind[batch[0]])
            close = KDTree(middle_m[batch]).sparse_distance_matrix(
                tree, reach_m[batch[0]], output_type="ndarray"
            )
            release, point = np.ascontiguousarray(close["i"]), np.ascontiguousarray(close["j"])
            east_m, north_m = (
                xy_m[point, axis] - middle_m[batch, axis][release] for axis in (0, 1)
            )
            if north is not None:
                east_m, north_m = to_true_north(east_m, north_m, north[batch][release])
            yield _Pairs(own, batch, release, point, east_m, north_m)
            if progress is not None:
                progress(count, len(batches))


def _work(tree: KDTree, crowd: Crowd | None, xy_m: FloatArray, reach_m: FloatArray) -> IndexArray:
    """How many points are in reach of each release, with edges counted at their cost in points."""
    near = tree.query_ball_point(xy_m, reach_m, return_length=True)
    return near if crowd is None else near + _POINTS_AN_EDGE * crowd.edges_near(xy_m, reach_m)


def _check_size(count: float, most: int, what: str) -> None:
    if count > most:
        raise size_error(
            f"this needs about {count:.2g} {what}, and the limit is {most:.2g}: assess the route "
            "in parts, or use a longer step, or end the harm table where its harm is negligible",
            "step_m",
        )


def to_true_north(
    x_m: FloatArray, y_m: FloatArray, north_rad: FloatArray | float
) -> tuple[FloatArray, FloatArray]:
    """Offsets on the map as offsets east and north, which a wind rose is given in."""
    cosine, sine = np.cos(north_rad), np.sin(north_rad)
    return x_m * cosine - y_m * sine, x_m * sine + y_m * cosine
