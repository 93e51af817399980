"""The dose to people who stay, shelter or run, and which is safest (thesis chapter 10)."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from concurrent.futures import Executor
from copy import copy
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import BoolArray, FloatArray
from affect.common.batches import Progress, in_chunks, run_jobs
from affect.common.checks import check_kind
from affect.common.errors import InputError, Remedy, conflict_error, missing_error, range_error
from affect.common.notes import Note, RowLog
from affect.common.table import Table
from affect.consequences.toxic.building import Building, BuildingLike, get_building
from affect.consequences.toxic.clouds import CloudGrid, flat_columns
from affect.consequences.toxic.escape_result import EscapeResult, negligible_dose
from affect.consequences.toxic.exposure import CLOUD_TO_COME, STILL_RISING, Outcome
from affect.consequences.toxic.gas import CO2, PPM_PER_PERCENT, GasLike, get_gas
from affect.consequences.toxic.paths import Journey, Scene
from affect.consequences.toxic.plans import (
    Plan,
    PlanLike,
    Shelter,
    named_plans,
    standard_plans,
)
from affect.consequences.toxic.ventilation import NO_CROSS_FLOW, lacks_cross_flow, one_wind_speed
from affect.pipe.origin import Origin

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
