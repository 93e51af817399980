"""The dose to people who stay, shelter or run, and which is safest (thesis chapter 10)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import RegularGridInterpolator

from affect.common.arrays import BoolArray, FloatArray
from affect.common.batches import Progress, in_chunks, run_jobs
from affect.common.checks import check_kind
from affect.common.errors import InputError, Remedy, conflict_error, missing_error, range_error
from affect.common.notes import Note, RowLog
from affect.common.table import Table
from affect.consequences.toxic.building import ZERO_CELSIUS_K, Building, BuildingLike, get_building
from affect.consequences.toxic.clouds import Air, CloudGrid, flat_columns
from affect.consequences.toxic.escape_result import EscapeResult, negligible_dose
from affect.consequences.toxic.exposure import (
    CLOUD_TO_COME,
    STILL_RISING,
    Exposure,
    Outcome,
    node_times,
    still_rising,
)
from affect.consequences.toxic.gas import CO2, PPM_PER_PERCENT, GasLike, ToxicGas, get_gas
from affect.consequences.toxic.plans import (
    Plan,
    PlanLike,
    Run,
    Shelter,
    Wait,
    named_plans,
    standard_plans,
)
from affect.consequences.toxic.ventilation import (
    NO_CROSS_FLOW,
    indoor_air,
    lacks_cross_flow,
    one_wind_speed,
)
from affect.pipe.origin import Origin


class Journey(NamedTuple):
    """What a plan exposes each person to, and the ways in which the grid may have cut it short."""

    outcome: Outcome
    left_grid_s: FloatArray
    edge_dose: FloatArray
    """The dose from standing where the grid cut the path short until the record ends, or else 0."""
    rising_at_end: BoolArray
    cloud_to_come: BoolArray
    left_in_cloud: BoolArray
    left_ahead_of_cloud: BoolArray


@dataclass(frozen=True)
class Scene:
    """A cloud, and the buildings that stand in it. Positions are rows of (x, y)."""

    grid: CloudGrid
    gas: ToxicGas
    building: Building
    wind_m_s: float | None

    def follow(self, plan: Plan, start_m: FloatArray) -> Journey:
        """Follow a plan from each start, until the record ends or the person leaves the grid."""
        now_s, last_s = self.grid.time_s[[0, -1]]
        position_m, left_s = start_m, np.full(len(start_m), np.inf)
        parts, final_ppm = [], np.zeros(len(start_m))
        # Whoever finishes a plan stands outdoors from then on.
        for step in (*plan, Wait()):
            until_s = last_s if step.duration_s is None else min(now_s + step.duration_s, last_s)
            if until_s == now_s:
                continue
            velocity = np.array(step.velocity_m_s if isinstance(step, Run) else (0.0, 0.0))
            edge_s = now_s + self._time_to_edge(position_m, velocity)
            left_s = np.minimum(left_s, np.where(edge_s < until_s - 1e-9, edge_s, np.inf))
            end_s = np.clip(left_s, now_s, until_s)
            if isinstance(step, Shelter):
                indoors = self._indoors(position_m, step.building or self.building)
                parts.append(indoors.between(np.full_like(end_s, now_s), end_s))
                final_ppm = indoors.ppm[:, -1, -1] * (until_s == last_s)
            else:
                parts.append(self._outdoors(position_m, velocity, now_s, end_s))
            position_m = np.clip(position_m + (end_s - now_s)[:, None] * velocity, *self._corners)
            now_s = until_s
        return self._journey(Exposure.joined(parts), position_m, left_s, final_ppm)

    def _journey(
        self, exposure: Exposure, end_m: FloatArray, left_s: FloatArray, indoor_ppm: FloatArray
    ) -> Journey:
        """Sum up an exposure, and test whether the grid or the record has cut it short."""
        gas, time_s = self.gas, self.grid.time_s
        left, end_s = np.isfinite(left_s), np.minimum(left_s, time_s[-1])
        then_ppm = self._ppm(np.column_stack([end_m, end_s]))
        record_ppm = self._at(self.grid.toxic_percent, end_m) * PPM_PER_PERCENT
        # Past a side of the grid a cloud thins quickly, but past its downwind end it carries on.
        level_ppm = np.where(self._at_downwind_end(end_m), gas.trace_ppm, gas.high_ppm)
        followed = ((time_s > left_s[:, None]) & (record_ppm > level_ppm[:, None])).any(axis=1)
        in_cloud = left & (then_ppm > level_ppm)
        unreached = record_ppm.max(axis=1) <= gas.trace_ppm
        standing = Exposure.linear(time_s, record_ppm, gas)
        edge = standing.between(end_s, np.full_like(end_s, time_s[-1]))
        outcome = exposure.outcome()
        return Journey(
            outcome,
            left_grid_s=np.where(left, left_s, np.nan),
            edge_dose=np.where(in_cloud | followed, edge.cumulative_dose[:, -1], 0),
            rising_at_end=~left & still_rising(outcome.dose, np.maximum(then_ppm, indoor_ppm), gas),
            cloud_to_come=~left & unreached & self._ends_with_cloud_upwind(end_m),
            left_in_cloud=in_cloud,
            left_ahead_of_cloud=followed & ~in_cloud,
        )

    def _at_downwind_end(self, position_m: FloatArray) -> BoolArray:
        """Whether each place is on the grid's last x, and not in a corner."""
        low, high = self._corners
        on_low, on_high = np.isclose(position_m, low), np.isclose(position_m, high)
        return on_high[:, 0] & ~on_low[:, 1] & ~on_high[:, 1]

    def _ends_with_cloud_upwind(self, position_m: FloatArray) -> BoolArray:
        x_m, y_m = position_m.T[..., None]
        ppm = self._ppm((self.grid.x_m, y_m, self.grid.time_s[-1]))
        return np.any((self.grid.x_m < x_m) & (ppm > self.gas.high_ppm), axis=1)

    def _outdoors(
        self, position_m: FloatArray, velocity: FloatArray, start_s: float, end_s: FloatArray
    ) -> Exposure:
        """Find the exposure on a straight leg, cut at each of the grid's lines and times."""
        grid = self.grid
        cuts = [np.full((len(end_s), 1), start_s), np.tile(grid.time_s, (len(end_s), 1))]
        for lines, origin, speed in zip((grid.x_m, grid.y_m), position_m.T, velocity, strict=True):
            if speed:
                cuts.append(start_s + (lines - origin[:, None]) / speed)
        edges_s = np.hstack(cuts)
        edges_s = np.sort(np.where(edges_s < start_s, np.inf, edges_s))
        used = max(1, np.count_nonzero(edges_s < end_s[:, None], axis=1).max())
        edges_s = np.minimum(edges_s[:, : used + 1], end_s[:, None])

        live = np.diff(edges_s) > 0
        times_s = node_times(edges_s)[live][..., None]
        places_m = position_m[np.nonzero(live)[0], None] + (times_s - start_s) * velocity
        ppm = np.zeros((*live.shape, 4))
        ppm[live] = np.maximum(self._ppm(np.concatenate([places_m, times_s], axis=-1)), 0)
        return Exposure.on_edges(edges_s, ppm, self.gas)

    def _indoors(self, position_m: FloatArray, building: Building) -> Exposure:
        """Find the exposure inside a building at each place, over the whole record."""
        assert self.wind_m_s is not None
        values = self.grid.values
        mean = self._at(values["co2_percent"], position_m)
        if "temperature_c" in values:
            celsius = self._at(values["temperature_c"], position_m)
        else:
            celsius = np.full_like(mean, building.temperature_k - ZERO_CELSIUS_K)
        outside = Air(mean, self._at(self.grid.toxic_percent, position_m), celsius)
        return indoor_air(self.grid.time_s, outside, building, self.wind_m_s, self.gas).exposure()

    def _time_to_edge(self, position_m: FloatArray, velocity: FloatArray) -> FloatArray:
        low, high = self._corners
        ahead_m = np.where(velocity > 0, high, low) - position_m
        never = np.full_like(ahead_m, np.inf)
        return np.divide(ahead_m, velocity, out=never, where=velocity != 0).min(axis=1)

    def _at(self, values: FloatArray, position_m: FloatArray) -> FloatArray:
        """Interpolate a gridded quantity at fixed places, and return it by place and time."""
        return RegularGridInterpolator((self.grid.x_m, self.grid.y_m), values)(position_m)

    @cached_property
    def _ppm(self) -> RegularGridInterpolator:
        # Rounding can put a point a hair outside the grid, so the edge cells extend beyond it.
        axes = self.grid.x_m, self.grid.y_m, self.grid.time_s
        ppm = self.grid.toxic_percent * PPM_PER_PERCENT
        return RegularGridInterpolator(axes, ppm, bounds_error=False, fill_value=None)

    @property
    def _corners(self) -> FloatArray:
        return np.column_stack([self.grid.x_m[[0, -1]], self.grid.y_m[[0, -1]]])


_PIECES_PER_JOB = 100_000

_CUT_SHORT = (
    "Dose and lethality are lower bounds, and the plan is ranked as if it stopped at the edge: "
    "extend the grid."
)
_LEFT_IN_CLOUD = Note(
    "lower bound: left the grid in the cloud",
    f"The path leaves the grid while still in the cloud. {_CUT_SHORT}",
    warning=True,
)
_LEFT_AHEAD_OF_CLOUD = Note(
    "lower bound: left the grid ahead of the cloud",
    f"The path leaves the grid at a place that the cloud reaches later. {_CUT_SHORT}",
    warning=True,
)
_FIRST_ON_THIS_GRID = Note(
    "first only on this grid",
    "The plan ranked first has more dose than one that the grid's edge cuts short, and which may "
    "prove safer: extend the grid.",
    warning=True,
)
_FIRST_SO_FAR = Note(
    "first only so far",
    "The plan ranked first has a dose that the record's end cuts short, so another may be safer.",
    warning=True,
)
_NO_TEMPERATURE = Note(
    "no temperature given",
    "The grid has no temperature, so the air outside is taken to be as warm as the building.",
    kind="assumed",
    field="temperature_c",
)
_NO_SHELTER = Note(
    "",
    "No plan shelters, so the wind and the building change nothing.",
    kind="ignored",
    field="wind_m_s",
)
_ONE_SIDED = Note(
    "",
    "The grid covers one side of y = 0 only, so crossing that line ends the exposure: "
    "if the cloud is symmetric, mirror it.",
    field="y_m",
    remedies=(Remedy("mirror", True),),
    warning=True,
)


def escape_dose(
    grid: CloudGrid,
    plans: PlanLike | Sequence[PlanLike] | Mapping[str, PlanLike] | None = None,
    *,
    x_m: ArrayLike | None = None,
    y_m: ArrayLike = 0.0,
    starts: Table | None = None,
    wind_m_s: float | None = None,
    building: BuildingLike = None,
    gas: GasLike = CO2,
    mirror: bool = False,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> EscapeResult:
    """Find the dose and lethality of each escape plan from each start, and rank the plans.

    The dose is ∫ cⁿ dt along the person's path (Lyons thesis, chapter 10).

    Plans begin at the grid's first time. Exposure ends at its last, or on leaving the grid.

    Parameters
    ----------
    grid
        From :func:`read_cloud_grid`, or made from arrays.
    plans
        A plan, a list of plans, or plans by name. A plan is text, such as
        ``"wait 30 s, run 90 for 100 m, shelter"``, or a list of :class:`Wait`, :class:`Run` and
        :class:`Shelter`. The default is :func:`standard_plans`.
    x_m, y_m
        Starting points, which broadcast and are flattened. One off the grid is refused. By
        default they are the grid's own points downwind of the release.
    starts
        Starting points from :func:`read_starts`, in place of those. The result keeps their ids.
    wind_m_s, building
        For plans that shelter. The building may be a TOML path, and is by default the thesis's.
    gas
        A :class:`ToxicGas` or a TOML path. By default CO2.
    mirror
        Whether the grid is one half of a symmetric cloud, to be mirrored in y = 0.
    executor, progress
        Where to run, and what to call with the work done and its total.

    Returns
    -------
    EscapeResult
        The dose in ppmⁿ·min, the lethality and the rank, by starting point and plan.

    Examples
    --------
    >>> x, y, t = np.ix_([0, 500], [-100, 0, 100], [0, 600])
    >>> grid = CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=12 * (y == 0))
    >>> escape_dose(grid, ["stay", "run crosswind"], x_m=100).lethality.round(2).tolist()
    [[0.81, 0.0]]
    """
    check_kind("grid", grid, CloudGrid)
    grid = grid.mirrored() if mirror else grid
    named = named_plans(standard_plans() if plans is None else plans)
    common = get_building(building)
    buildings = [
        [step.building or common for step in plan if isinstance(step, Shelter)]
        for plan in named.values()
    ]
    if wind_m_s is None and any(buildings):
        raise missing_error(
            "sheltering depends on the wind speed: give it", "wind_m_s", Remedy("wind_m_s")
        )
    wind_m_s = None if wind_m_s is None else one_wind_speed(wind_m_s)
    scene = Scene(grid, get_gas(gas), common, wind_m_s)
    x, y = _points_m(grid, x_m, y_m, starts)
    log = RowLog((x.size, len(named)))
    rows = _admit(grid, x, y, log)

    journeys = _follow_all(scene, list(named.values()), x, y, rows, executor, progress)
    outcome, ends_early = journeys.outcome, journeys.rising_at_end | journeys.cloud_to_come
    log.note(STILL_RISING, journeys.rising_at_end)
    log.note(CLOUD_TO_COME, journeys.cloud_to_come)
    log.note(_LEFT_IN_CLOUD, journeys.left_in_cloud)
    log.note(_LEFT_AHEAD_OF_CLOUD, journeys.left_ahead_of_cloud)
    _note_the_scene(scene, buildings, log)
    log.note(_NO_SHELTER, not any(buildings) and (wind_m_s is not None or building is not None))
    lattice = dict(zip(("x_m", "y_m"), grid.lattice_m(), strict=True))
    again = partial(escape_dose, grid, named, wind_m_s=wind_m_s, building=common, gas=scene.gas)
    result = EscapeResult(
        grid=grid,
        gas=scene.gas,
        plans=named,
        x_m=x,
        y_m=y,
        dose=outcome.dose,
        ranking_dose=outcome.dose + journeys.edge_dose,
        time_to_slot_s=outcome.time_to_slot_s,
        time_to_slod_s=outcome.time_to_slod_s,
        arrival_time_s=outcome.arrival_time_s,
        left_grid_s=journeys.left_grid_s,
        peak_co2_percent=outcome.peak_ppm / PPM_PER_PERCENT,
        lower_bound=ends_early | journeys.left_in_cloud | journeys.left_ahead_of_cloud,
        log=log,
        origin=None if starts is None else Origin.whole(starts),
        wind_m_s=wind_m_s,
        building=common if any(buildings) else None,
        _on_lattice=partial(again, **lattice) if x_m is None and starts is None else None,
    )
    _note_the_ranking(result, ends_early)
    return result


def _points_m(
    grid: CloudGrid, x_m: ArrayLike | None, y_m: ArrayLike, starts: Table | None
) -> Iterable[FloatArray]:
    """Choose the x and y of the starting points, from the arguments or else from the grid."""
    if starts is not None:
        if not (isinstance(starts, Table) and "x_m" in starts and "y_m" in starts):
            raise InputError("starts come from read_starts: or give x_m and y_m", field="starts")
        if x_m is not None or np.any(y_m):
            raise conflict_error(
                "starts takes the place of x_m and y_m: give one or the other", "starts"
            )
        x_m, y_m = starts["x_m"], starts["y_m"]
    elif x_m is None:
        x_m = grid.x_m[grid.x_m >= 0]
        if not x_m.size or not (np.any(y_m) or grid.y_m[0] <= 0 <= grid.y_m[-1]):
            raise missing_error(
                "the grid misses the centreline (x ≥ 0, y = 0): give a starting point",
                "x_m",
                Remedy("starts"),
            )
    return flat_columns(x_m=x_m, y_m=y_m).values()


def _admit(grid: CloudGrid, x: FloatArray, y: FloatArray, log: RowLog) -> np.ndarray:
    """Refuse the starting points that are off the grid, and return the positions of the rest."""
    (left, right), (bottom, top) = grid.x_m[[0, -1]], grid.y_m[[0, -1]]
    outside = (x < left) | (x > right) | (y < bottom) | (y > top)

    def reason(index: tuple[int, ...]) -> str:
        return (
            f"the start ({x[index[0]]:g}, {y[index[0]]:g}) is off the grid, which covers "
            f"x from {left:g} to {right:g} m and y from {bottom:g} to {top:g} m"
        )

    if outside.all():
        raise range_error(reason((0,)), "x_m")
    log.refuse(outside[:, None], reason, kind="out-of-range", field="x_m")
    return np.flatnonzero(~outside)


def _note_the_scene(scene: Scene, buildings: list[list[Building]], log: RowLog) -> None:
    """Note what the grid and the buildings lack. ``buildings`` has those that each plan enters."""
    grid, shelters = scene.grid, np.array([bool(entered) for entered in buildings])
    windproof = np.array([any(map(lacks_cross_flow, entered)) for entered in buildings])
    log.note(NO_CROSS_FLOW, windproof & bool(scene.wind_m_s))
    log.note(_NO_TEMPERATURE, shelters & ("temperature_c" not in grid.values))
    log.note(_ONE_SIDED, 0 in grid.y_m[[0, -1]])
    late = Note(
        "",
        f"Plans begin at the grid's first time, {grid.time_s[0]:g} s, and not at 0 s.",
        field="time_s",
        warning=True,
    )
    log.note(late, grid.time_s[0] != 0)
    for note in grid.notes:
        log.note(note)


def _note_the_ranking(result: EscapeResult, ends_early: BoolArray) -> None:
    """Note where a larger grid or a longer record could change which plan is ranked first."""
    first, dose = (result.rank == 1) & (len(result.plans) > 1), result.dose
    cut_short = ~first & (result.ranking_dose > dose)
    rival_dose = np.where(cut_short, dose, np.inf).min(axis=1, keepdims=True)
    beaten = dose > np.maximum(1.01 * rival_dose, negligible_dose(result.grid, result.gas))
    result.log.note(_FIRST_SO_FAR, first & ends_early)
    result.log.note(_FIRST_ON_THIS_GRID, first & beaten)


def _follow_all(
    scene: Scene,
    plans: list[Plan],
    x_m: FloatArray,
    y_m: FloatArray,
    rows: np.ndarray,
    executor: Executor | None,
    progress: Progress | None,
) -> Journey:
    """Follow every plan from the starts in ``rows``. The other starts get NaN or False."""
    size = max(1, min(256, _PIECES_PER_JOB // sum(scene.grid.toxic_percent.shape)))
    chunks = in_chunks(rows, size)
    starts_m = np.column_stack([x_m, y_m])
    jobs = [(plan, starts_m[chunk]) for plan in plans for chunk in chunks]
    grid = copy(scene.grid)
    vars(grid)["table"] = None  # Or the cells of the whole file would go out with every job.
    follow = replace(scene, grid=grid).follow
    parts = list(run_jobs(follow, jobs, total=len(jobs), executor=executor, progress=progress))

    def gather(*pieces: np.ndarray) -> np.ndarray:
        found = np.concatenate(pieces).reshape(len(plans), rows.size).T
        whole = np.full((x_m.size, len(plans)), False if found.dtype == bool else np.nan)
        whole[rows] = found
        return whole

    outcome = Outcome(*map(gather, *(part.outcome for part in parts)))
    return Journey(outcome, *map(gather, *(part[1:] for part in parts)))
