"""What can happen on each segment, how often, and whom it would harm."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.errors import Remedy, conflict_error, unknown
from affect.common.notes import Note
from affect.consequences.fire.settings import Period
from affect.pipin import HOLES
from affect.risk.frequencies import LEAKS, Frequencies
from affect.risk.model import RiskModel
from affect.risk.route.chainage import IndexArray
from affect.risk.route.footprint import Footprint, Plume, WindRose
from affect.risk.scenarios import RELEASE, as_note

PERIODS = ("day", "night")


class Disc:
    """Harm that is the same in every direction, and linear between distances.

    There is none beyond ``reach_m``. Its peak would do as much harm along a line of ``scale_m``.
    """

    def __init__(self, distance_m: FloatArray, probability: FloatArray) -> None:
        # Harm runs on to the row after the last that has any.
        end = np.flatnonzero(probability).max(initial=-1) + 2
        self._distance_m, self._probability = distance_m[:end], probability[:end]
        self.reach_m = float(self._distance_m[-1])
        self.scale_m = float(np.trapezoid(probability, distance_m) / (probability.max() or 1))

    @cached_property
    def moment_m2(self) -> Callable[[Any], FloatArray]:
        """The function ∫ harm·r dr, from the release to a distance within reach."""
        from scipy.interpolate import PPoly

        wide = np.flatnonzero(np.diff(self._distance_m))
        from_m, harm = self._distance_m[wide], self._probability[wide]
        slope = np.diff(self._probability)[wide] / np.diff(self._distance_m)[wide]
        powers = np.array([slope, harm + slope * from_m, harm * from_m])
        return PPoly(powers, np.append(from_m, self.reach_m)).antiderivative()

    def cases(
        self, east_m: FloatArray, north_m: FloatArray, distance_m: FloatArray
    ) -> Iterator[tuple[float, Any, FloatArray]]:
        """Yield one case: its probability of 1, the points in reach, and the harm at each."""
        at = np.flatnonzero(distance_m <= self.reach_m)
        yield 1.0, at, np.interp(distance_m[at], self._distance_m, self._probability)


Shape = Disc | Plume


def mean_harm(shape: Shape, east_m: FloatArray, north_m: FloatArray) -> FloatArray:
    """The chance of harm at offsets from a release, over all wind directions."""
    mean = np.zeros(east_m.size)
    for share, at, harm in shape.cases(east_m, north_m, np.hypot(east_m, north_m)):
        mean[at] += share * harm
    return mean


class Outcome(NamedTuple):
    """One scenario of one hole size in one period, and its frequency on a metre of pipe."""

    hole: str
    scenario: str
    period: str
    per_m_yr: float
    shape: Shape


@dataclass(frozen=True, eq=False)
class Hazards:
    """The outcomes of each distinct ``kind`` of segment. A refused segment has none."""

    kinds: list[tuple[Outcome, ...]]
    kind: IndexArray

    @classmethod
    def of(cls, by_segment: list[list[Outcome]]) -> Self:
        kinds: dict[tuple[Outcome, ...], int] = {}
        harmful = (tuple(o for o in each if o.per_m_yr and o.shape.reach_m) for each in by_segment)
        kind = [kinds.setdefault(outcomes, len(kinds)) for outcomes in harmful]
        return cls(list(kinds), np.array(kind))

    @cached_property
    def shapes(self) -> set[Shape]:
        return {outcome.shape for outcomes in self.kinds for outcome in outcomes}

    @property
    def reach_m(self) -> float:
        """The distance beyond which nothing does harm."""
        return max((shape.reach_m for shape in self.shapes), default=0.0)

    @property
    def scale_m(self) -> float:
        """The size of the widest harm, without its faint tail."""
        return max((shape.scale_m for shape in self.shapes), default=0.0)

    @property
    def turns_with_wind(self) -> bool:
        return any(isinstance(shape, Plume) for shape in self.shapes)

    @property
    def turns(self) -> int:
        """How many times a cloud is turned for each release, over all hole sizes and periods."""
        return sum(shape.turns[0].size for shape in self.shapes if isinstance(shape, Plume))

    def sizes_m(self, segment: IndexArray) -> FloatArray:
        """A row of the greatest reach on each of some segments, and one of the greatest scale."""
        sizes_m = [[(0, 0), *((o.shape.reach_m, o.shape.scale_m) for o in k)] for k in self.kinds]
        return np.array([np.max(each, axis=0) for each in sizes_m], float)[self.kind[segment]].T

    def by_shape(self, kind: int) -> dict[Shape, float]:
        """The frequency per m·yr of each shape of harm, for the risk to someone always there."""
        summed: dict[Shape, float] = {}
        for outcome in self.kinds[kind]:
            summed[outcome.shape] = summed.get(outcome.shape, 0.0) + outcome.per_m_yr
        return summed


def disc_hazards(model: RiskModel, periods: Mapping[str, Period]) -> Hazards:
    """From the fire model, the screening model or tables, as for the planning zones."""
    discs: dict[bytes, Disc] = {}
    by_segment: list[list[Outcome]] = [[] for _ in range(model.frequencies.pipe.size)]
    rows = np.flatnonzero(~model.log.refused).tolist()
    for period in PERIODS:
        for hole, scenario, probability, curve in model.terms_in(period):
            per_m_yr = (
                model.frequencies.per_km_yr[hole] / 1000 * probability * periods[period].share
            )
            for row in rows:
                table = np.array(curve.of_row(row))
                if (key := table.tobytes()) not in discs:
                    discs[key] = Disc(*table)
                outcome = Outcome(hole, scenario, period, float(per_m_yr[row]), discs[key])
                by_segment[row].append(outcome)
    return Hazards.of(by_segment)


def footprints_in(harm: Any) -> dict[str, Footprint]:
    """The footprint of each hole size that has one. A lone footprint is a rupture's."""
    given = harm if isinstance(harm, Mapping) else {"rupture": harm}
    clouds = [isinstance(each, Footprint) for each in given.values()]
    if not any(clouds):
        return {}
    if not all(clouds):
        raise conflict_error(
            "clouds cannot be mixed with other harm: give a cloud for each hole size that counts",
            "harm",
        )
    for key in given.keys() - {*HOLES, "leak"}:
        raise unknown("hole size", key, [*HOLES, "leak"], field="harm")
    found = {hole: given.get(hole, given.get("leak") if hole in LEAKS else None) for hole in HOLES}
    return {hole: footprint for hole, footprint in found.items() if footprint is not None}


def plume_hazards(
    found: Frequencies,
    footprints: Mapping[str, Footprint],
    rose: WindRose | None,
    periods: Mapping[str, Period],
) -> Hazards:
    """From clouds, which follow every failure of their size. The notes go to ``found.log``."""
    log = found.log
    if rose is None:
        rose = WindRose(np.arange(0, 360, 30))
        sentence = "With no wind rose, every direction is taken as equally likely."
        remedies = (Remedy("wind_rose"),)
        log.note(Note("", sentence, kind="assumed", field="wind_rose", remedies=remedies))
    sentence = "Every segment has the same cloud, in one wind speed, over flat ground. Nobody runs."
    log.note(Note("", sentence, kind="assumed", field="harm", brief="one cloud, in one wind speed"))
    for remark in (*rose.notes, *(note for each in footprints.values() for note in each.notes)):
        log.note(as_note(remark))
    without = [h for h in HOLES if h not in footprints and np.any(found.per_km_yr[h] > 0)]
    if sizes := ", ".join(without):
        sentence = f"No cloud was given for these hole sizes, so their risk is left out: {sizes}."
        log.note(Note(f"risk left out for {sizes}", sentence, kind="missing", field="harm"))

    by_segment: list[list[Outcome]] = [[] for _ in range(found.pipe.size)]
    for hole, footprint in footprints.items():
        for name, period in periods.items():
            plume = Plume(footprint, period.outdoors, rose)
            per_m_yr = found.per_km_yr[hole] / 1000 * period.share
            for row in np.flatnonzero(~log.refused):
                by_segment[row].append(Outcome(hole, RELEASE, name, float(per_m_yr[row]), plume))
    return Hazards.of(by_segment)
