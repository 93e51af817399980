"""Releases all along the route, and the sums over them: people harmed, and individual risk."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from affect.common.arrays import FloatArray
from affect.common.batches import Progress
from affect.risk.route.chainage import IndexArray, Legs
from affect.risk.route.hazards import Hazards, Outcome, Shape, mean_harm
from affect.risk.route.people import PERIODS, Crowd
from affect.risk.route.route import Route
from affect.risk.route.societal import Events

LONGEST_STEP_M = 5.0
# A small job is cut up to a hundred times finer, for as long as it stays within this much work.
_FINEST, _PIECES, _PAIRS = 100, 30_000, 3_000_000
_PAIRS_AT_ONCE = 300_000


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

    def pieces_for(self, xy_m: FloatArray, step_m: float | None = None) -> tuple[Legs, float]:
        """The route in pieces, and the greatest length of those within reach of some points."""
        pieces = self.route.legs.cut(LONGEST_STEP_M)
        near = KDTree(xy_m).query_ball_point(
            pieces.middle_m, self.hazards.reach_m + LONGEST_STEP_M, return_length=True
        )
        if step_m is None:
            room = min(_PIECES / max(int(np.count_nonzero(near)), 1), _PAIRS / max(near.sum(), 1))
            finer = int(np.clip(room, 1, _FINEST))
        else:
            finer = int(np.ceil(LONGEST_STEP_M / step_m))
        return pieces.divided(np.where(near > 0, finer, 1)), LONGEST_STEP_M / finer

    def events(
        self, pieces: Legs, crowd: Crowd, progress: Progress | None
    ) -> tuple[Events, dict[Cause, float]]:
        """Every event that harms someone, and the loss of life from each cause."""
        found: list[tuple[FloatArray, FloatArray, IndexArray]]
        found = [(np.zeros(0), np.zeros(0), np.zeros(0, np.intp))]
        losses: dict[Cause, float] = defaultdict(float)
        length_m = pieces.length_m
        steady = np.array_equal(*crowd.counts)
        for pairs in self._pairs(pieces, crowd.xy_m, progress):
            distance_m = np.hypot(pairs.east_m, pairs.north_m)
            # Outcomes that give each person the same chance of harm are merged into one event.
            alike: dict[tuple[Shape, int], list[Outcome]] = defaultdict(list)
            for outcome in self.hazards.kinds[pairs.kind]:
                alike[outcome.shape, 0 if steady else PERIODS.index(outcome.period)].append(outcome)
            for (shape, period), outcomes in alike.items():
                per_m_yr, people = sum(o.per_m_yr for o in outcomes), crowd.counts[period]
                for share, at, harm in shape.cases(pairs.east_m, pairs.north_m, distance_m):
                    harmed = people[pairs.point[at]] * harm
                    n = np.asarray(np.bincount(pairs.release[at], harmed), float)
                    n, piece = n[n > 0], pairs.pieces[np.flatnonzero(n > 0)]
                    found.append((n, per_m_yr * share * length_m[piece], piece))
                    people_m = share * float(n @ length_m[piece])
                    for o in outcomes:
                        cause = Cause(o.hole, o.scenario, o.period, pairs.kind)
                        losses[cause] += o.per_m_yr * people_m
        return Events.of(*map(np.concatenate, zip(*found, strict=True))), dict(losses)

    def risk_per_yr(self, xy_m: FloatArray) -> FloatArray:
        """The chance of harm in a year to someone who is always at each point of the map."""
        pieces, _ = self.pieces_for(xy_m)
        length_m, risk = pieces.length_m, np.zeros(len(xy_m))
        for pairs in self._pairs(pieces, xy_m, None):
            per_m_yr = sum(
                frequency * mean_harm(shape, pairs.east_m, pairs.north_m)
                for shape, frequency in self.hazards.by_shape(pairs.kind).items()
            )
            np.add.at(risk, pairs.point, per_m_yr * length_m[pairs.pieces][pairs.release])
        return risk

    def _pairs(self, pieces: Legs, xy_m: FloatArray, progress: Progress | None) -> Iterator[_Pairs]:
        """Releases with the points in their reach, a bounded number at a time."""
        tree, middle_m = KDTree(xy_m), pieces.middle_m
        kinds = self.hazards.kinds
        reach_m = np.array([max((o.shape.reach_m for o in each), default=0) for each in kinds])
        kind = self.hazards.kind[pieces.segment]
        near = tree.query_ball_point(middle_m, reach_m[kind], return_length=True)
        order = np.argsort(kind, kind="stable")
        order = order[(near[order] > 0) & (reach_m[kind[order]] > 0)]
        if not order.size:
            return
        done = np.cumsum(near[order])
        breaks = (np.diff(kind[order]) > 0) | (np.diff(done // _PAIRS_AT_ONCE) > 0)
        north = self.route.map.north_rad(middle_m) if self.hazards.turns_with_wind else None
        batches = np.split(order, np.flatnonzero(breaks) + 1)
        for count, batch in enumerate(batches, 1):
            own = int(kind[batch[0]])
            close = KDTree(middle_m[batch]).sparse_distance_matrix(
                tree, reach_m[own], output_type="ndarray"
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


def to_true_north(
    x_m: FloatArray, y_m: FloatArray, north_rad: FloatArray | float
) -> tuple[FloatArray, FloatArray]:
    """Offsets on the map as offsets east and north, which a wind rose is given in."""
    cosine, sine = np.cos(north_rad), np.sin(north_rad)
    return x_m * cosine - y_m * sine, x_m * sine + y_m * cosine
