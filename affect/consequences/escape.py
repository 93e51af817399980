"""The dose to people who stay, shelter or run, and which is safest (thesis chapter 10)."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from affect.arrays import FloatArray
from affect.batches import Progress, run_jobs
from affect.consequences.clouds import CloudGrid, flat_columns
from affect.consequences.escape_result import EscapeResult
from affect.consequences.exposure import STILL_RISING, Outcome
from affect.consequences.files import BuildingLike, GasLike, get_building, get_gas
from affect.consequences.gas import CO2, PPM_PER_PERCENT
from affect.consequences.paths import Scene
from affect.consequences.plans import (
    BEARINGS_DEG,
    RUNNING_SPEED_M_S,
    Plan,
    PlanLike,
    Run,
    Shelter,
    Step,
    Wait,
    as_plan,
    describe,
)
from affect.consequences.ventilation import one_wind_speed
from affect.errors import InputError
from affect.notes import Note, RowLog

_PIECES_PER_JOB = 100_000

_LEFT_IN_CLOUD = Note(
    "lower bound: left the grid in the cloud",
    "The path leaves the grid where the concentration is still high. Exposure ends there, so dose "
    "and lethality are lower bounds: extend the grid.",
)
_LEFT_AHEAD_OF_CLOUD = Note(
    "lower bound: left the grid ahead of the cloud",
    "The path leaves the grid at a place where the concentration is high later. The cloud may "
    "catch up, so dose and lethality are lower bounds: extend the grid.",
)
_NO_TEMPERATURE = Note(
    "no temperature given",
    "The grid has no temperature, so the air outside is taken to be as warm as the building.",
)
_ONE_SIDED = Note(
    "",
    "The grid covers one side of y = 0 only, so crossing that line ends the exposure: "
    "if the cloud is symmetric, mirror it (--mirror).",
)


def escape_dose(
    grid: CloudGrid,
    plans: PlanLike | Sequence[PlanLike] | Mapping[str, PlanLike] | None = None,
    *,
    x_m: ArrayLike,
    y_m: ArrayLike = 0.0,
    wind_m_s: float | None = None,
    building: BuildingLike = None,
    gas: GasLike = CO2,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> EscapeResult:
    """Dose and lethality for each plan from each starting point, with the plans ranked.

    Plans begin at the grid's first time. Exposure ends at its last, or on leaving the grid.

    Parameters
    ----------
    plans
        A plan, a list of plans, or plans by name. A plan is text, such as
        ``"wait 30 s, run 90 for 100 m, shelter"``, or a list of :class:`Wait`, :class:`Run` and
        :class:`Shelter`. The default is :func:`standard_plans`.
    x_m, y_m
        Starting points, which broadcast and are flattened. One off the grid is refused.
    wind_m_s, building
        For plans that shelter. The building may be a TOML path, and is by default the thesis's.

    Examples
    --------
    >>> x, y, t = np.ix_([0, 500], [-100, 0, 100], [0, 600])
    >>> grid = CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=12 * (y == 0))
    >>> escape_dose(grid, ["stay", "run crosswind"], x_m=100).lethality.round(2).tolist()
    [[0.81, 0.0]]
    """
    if not isinstance(grid, CloudGrid):
        raise InputError(f"grid must be an affect.CloudGrid, not a {type(grid).__name__}")
    named = _named(standard_plans() if plans is None else plans)
    shelters = np.array([any(isinstance(s, Shelter) for s in plan) for plan in named.values()])
    if wind_m_s is None and shelters.any():
        raise InputError("sheltering depends on the wind speed: give wind_m_s")
    wind_m_s = None if wind_m_s is None else one_wind_speed(wind_m_s)
    scene = Scene(grid, get_gas(gas), get_building(building), wind_m_s)
    x, y = flat_columns(x_m=x_m, y_m=y_m).values()
    log = RowLog((x.size, len(named)))
    rows = _admit(grid, x, y, log)

    size = max(1, min(256, _PIECES_PER_JOB // (grid.x_m.size + grid.y_m.size + grid.time_s.size)))
    chunks = np.split(rows, range(size, rows.size, size))
    cells = [(chunk, column) for column in range(len(named)) for chunk in chunks]
    steps, starts_m = list(named.values()), np.column_stack([x, y])
    jobs = ((scene, steps[column], starts_m[chunk]) for chunk, column in cells)
    found = np.full((len(Outcome._fields) + 4, *log.shape), np.nan)
    results = run_jobs(_follow, jobs, total=len(cells), executor=executor, progress=progress)
    for (chunk, column), values in zip(cells, results, strict=True):
        found[:, chunk, column] = values

    outcome, left_grid_s, cut_short = Outcome(*found[:-4]), found[-4], found[-3:] == 1
    for note, where in zip(
        (STILL_RISING, _LEFT_IN_CLOUD, _LEFT_AHEAD_OF_CLOUD), cut_short, strict=True
    ):
        log.note(note, where)
    _note_the_grid(grid, shelters, log)
    return EscapeResult(
        grid=grid,
        gas=scene.gas,
        plans=named,
        x_m=x,
        y_m=y,
        dose=outcome.dose,
        time_to_slot_s=outcome.time_to_slot_s,
        time_to_slod_s=outcome.time_to_slod_s,
        arrival_time_s=outcome.arrival_time_s,
        left_grid_s=left_grid_s,
        peak_co2_percent=outcome.peak_ppm / PPM_PER_PERCENT,
        lower_bound=cut_short.any(axis=0),
        log=log,
    )


def standard_plans(
    *,
    bearings_deg: Sequence[float] = BEARINGS_DEG,
    speed_m_s: float = RUNNING_SPEED_M_S,
    delay_s: float = 0.0,
    shelter: bool = True,
) -> dict[str, Plan]:
    """Staying outdoors, sheltering on the spot, and running on each bearing.

    ``delay_s`` is spent outdoors before sheltering or running.

    >>> list(standard_plans(bearings_deg=[0, 90]))
    ['stay', 'shelter', 'run 0', 'run 90']
    """
    runs = [Run(bearing_deg=bearing, speed_m_s=speed_m_s) for bearing in bearings_deg]
    actions: dict[str, Step] = {"shelter": Shelter()} if shelter else {}
    actions |= {f"run {run.bearing_deg:g}": run for run in runs}
    delay = (Wait(duration_s=delay_s),) if delay_s else ()
    return {"stay": (Wait(),)} | {name: (*delay, step) for name, step in actions.items()}


def _named(plans: PlanLike | Sequence[PlanLike] | Mapping[str, PlanLike]) -> dict[str, Plan]:
    if isinstance(plans, Mapping):
        named = {str(name): as_plan(plan) for name, plan in plans.items()}
    elif isinstance(plans, str) or not isinstance(plans, Sequence):
        return _named([as_plan(plans)])
    elif plans and all(isinstance(step, Step) for step in plans):
        return _named([as_plan(plans)])  # type: ignore[arg-type]
    else:
        named = {}
        for plan in map(as_plan, plans):
            if named.setdefault(describe(plan), plan) != plan:
                raise InputError(f"two plans read {describe(plan)!r}: name them, in a dict")
    if not named:
        raise InputError("no plan was given: give at least one")
    return named


def _admit(grid: CloudGrid, x: FloatArray, y: FloatArray, log: RowLog) -> np.ndarray:
    """The starting points that are on the grid. The others are refused."""
    (left, right), (bottom, top) = grid.x_m[[0, -1]], grid.y_m[[0, -1]]
    outside = (x < left) | (x > right) | (y < bottom) | (y > top)

    def reason(index: tuple[int, ...]) -> str:
        return (
            f"the start ({x[index[0]]:g}, {y[index[0]]:g}) is off the grid, which covers "
            f"x from {left:g} to {right:g} m and y from {bottom:g} to {top:g} m"
        )

    if outside.all():
        raise InputError(reason((0,)))
    log.refuse(outside[:, None], reason)
    return np.flatnonzero(~outside)


def _note_the_grid(grid: CloudGrid, shelters: np.ndarray, log: RowLog) -> None:
    log.note(_NO_TEMPERATURE, shelters & ("temperature_c" not in grid.values))
    log.note(_ONE_SIDED, 0 in grid.y_m[[0, -1]])
    late = Note("", f"Plans begin at the grid's first time, {grid.time_s[0]:g} s, and not at 0 s.")
    log.note(late, grid.time_s[0] != 0)
    for note in grid.notes:
        log.note(note)


def _follow(scene: Scene, plan: Plan, starts_m: FloatArray) -> FloatArray:
    """The outcome, then the rest of the journey, as rows of one array."""
    exposure, *ending = scene.follow(plan, starts_m)
    return np.array([*exposure.outcome(), *ending])
