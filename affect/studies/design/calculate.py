"""The least wall, or the greatest pressure, at which a pipe meets its targets."""

from __future__ import annotations

from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from affect.common.batches import Progress, in_chunks, run_jobs
from affect.common.checks import check_fraction, check_kind
from affect.common.errors import conflict_error, missing_error
from affect.common.notes import Note
from affect.common.numbers import as_numbers
from affect.frequency import failure_frequency
from affect.models import DEFAULT_MODEL, ModelLike, get_model
from affect.models.requirements import check_has_rate, check_one_model
from affect.pipe import Pipe
from affect.pipe.sizes import may_be_inches
from affect.studies.adjusted_models import adjusted
from affect.studies.design.result import DesignResult
from affect.studies.design.sizing import MET_THROUGHOUT, THINNEST_MM, Question, Targets, solve

_CHUNK_SIZE = 256
_LARGEST_PIPE_IN = 60

_AT_LIMIT = Note(
    "set by the search limit, not the target",
    "The target is met throughout the search, so the answer is only its limit: the greatest "
    f"design factor allowed, or a wall of {THINNEST_MM:g} mm.",
    warning=True,
)
# Elsewhere the wall shows whether 24 meant inches. Here there is no wall to tell by.
_SMALL_BORE = Note(
    "small bore",
    f"This wall is for a tube of {_LARGEST_PIPE_IN} mm or less, far smaller than a pipeline. "
    "A 24 in pipeline has a diameter of 609.6 mm.",
    kind="unit",
    field="diameter_mm",
)
# Published: seven drill punctures in 785,350 km·yr, which the thesis leaves out of every model.
_DRILLING_PER_KM_YR = 7 / 785_350
_BELOW_DRILLING = Note(
    "below drilling in error",
    "The total aimed at or reached is below what drilling in error gives alone: 8.9e-06 leaks per "
    "km yr in UK records (95% interval 3.6e-06 to 1.8e-05), whatever the wall. No model includes "
    "that, so add it to the total.",
    field="total_per_km_yr",
    warning=True,
)
_NOT_MONOTONIC = Note(
    "not monotonic",
    "Some thicker walls or lower pressures miss the target: check the value that you adopt.",
    warning=True,
)


def least_wall(
    pipe: Pipe,
    model: ModelLike = DEFAULT_MODEL,
    *,
    rupture_per_km_yr: ArrayLike | None = None,
    total_per_km_yr: ArrayLike | None = None,
    defect_length_mm: ArrayLike | None = None,
    max_design_factor: float = 1.0,
    incident_rate_per_km_yr: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> DesignResult:
    """Find the thinnest wall that meets every target given.

    The search starts at the wall that gives ``max_design_factor``, or at 1 mm if that is thicker.
    It ends at 100 mm or a quarter of the diameter, whichever is less. If no wall will do, one pipe
    raises :class:`InputError`, and in a batch its row is refused. Either way the message says how
    near the best wall comes.

    Parameters
    ----------
    pipe
        One pipe or a batch. Its present wall is ignored.
    model
        A name, the path of a TOML file, or a :class:`Model`.
    rupture_per_km_yr, total_per_km_yr
        The greatest frequencies to allow. Targets broadcast against the pipe.
    defect_length_mm
        The length of a through-wall defect that must leak and not rupture.
    max_design_factor
        The greatest hoop stress to allow, over yield strength.
    incident_rate_per_km_yr
        Damage incidents per km·yr on rural land, in place of the model's.
    executor, progress
        Where to run, and what to call with the work done and its total.

    Returns
    -------
    DesignResult
        The wall in mm as ``wall_mm``, with the design factor and the frequencies at that wall.

    Examples
    --------
    The example of the Lyons thesis, 8.4:

    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")
    >>> design = least_wall(pipe, defect_length_mm=508)
    >>> print(f"{design.wall_mm:.2f} mm, design factor {design.design_factor:.2f}")
    24.94 mm, design factor 0.37
    """
    targets = _targets(rupture_per_km_yr, total_per_km_yr, defect_length_mm)
    (model,) = adjusted([get_model(model)], incident_rate_per_km_yr, None)
    check_kind("pipe", pipe, Pipe)
    if _has_bare_diameter_and_no_wall(pipe):
        pipe = _refuse_likely_inches(pipe)
    question = Question("wall_mm", model, max_design_factor)
    result = _design(question, pipe, targets, executor, progress)
    if pipe.origin is None:
        diameter_mm = result.pipe.diameter_mm
        result.log.note(_SMALL_BORE, (diameter_mm <= _LARGEST_PIPE_IN) & may_be_inches(diameter_mm))
    return result


def greatest_pressure(
    pipe: Pipe,
    model: ModelLike = DEFAULT_MODEL,
    *,
    rupture_per_km_yr: ArrayLike | None = None,
    total_per_km_yr: ArrayLike | None = None,
    defect_length_mm: ArrayLike | None = None,
    max_design_factor: float = 1.0,
    incident_rate_per_km_yr: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> DesignResult:
    """Find the highest pressure that meets every target given.

    The search runs from no pressure up to that which gives ``max_design_factor``. If no pressure
    will do, one pipe raises :class:`InputError`, and in a batch its row is refused.

    Parameters
    ----------
    pipe
        One pipe or a batch. Its present pressure is ignored.
    model
        A name, the path of a TOML file, or a :class:`Model`.
    rupture_per_km_yr, total_per_km_yr
        The greatest frequencies to allow. Targets broadcast against the pipe.
    defect_length_mm
        The length of a through-wall defect that must leak and not rupture.
    max_design_factor
        The greatest hoop stress to allow, over yield strength.
    incident_rate_per_km_yr
        Damage incidents per km·yr on rural land, in place of the model's.
    executor, progress
        Where to run, and a function to call with the work done and its total.

    Returns
    -------
    DesignResult
        The pressure as ``pressure_barg``, with the design factor and the frequencies at that
        pressure.
    """
    targets = _targets(rupture_per_km_yr, total_per_km_yr, defect_length_mm)
    (model,) = adjusted([get_model(model)], incident_rate_per_km_yr, None)
    question = Question("pressure_barg", model, max_design_factor)
    return _design(question, pipe, targets, executor, progress)


def _refuse_likely_inches(pipe: Pipe) -> Pipe:
    """The pipes, with those refused whose diameter was typed with no unit and could be inches."""
    log, diameter_mm = pipe.log.copy(), pipe.diameter_mm
    log.refuse(
        diameter_mm <= _LARGEST_PIPE_IN,
        lambda row: f"a diameter of {diameter_mm[row]:g} could be in inches or mm: give its unit",
        kind="unit",
        field="diameter_mm",
    )
    return pipe.replace(refusals=log.reasons)


def _has_bare_diameter_and_no_wall(pipe: Pipe) -> bool:
    """Whether a file gave diameters with no unit, and no wall from which to tell inches from mm."""
    if (origin := pipe.origin) is None or "wall_mm" in origin.table:
        return False
    return "diameter_mm" in origin.table.assumed - origin.changed


def _targets(*values: ArrayLike | None) -> Targets:
    names = ("rupture_per_km_yr", "total_per_km_yr", "defect_length_mm")
    targets = {
        name: as_numbers(f"the target {name}", value, field=name, above=0)
        for name, value in zip(names, values, strict=True)
        if value is not None
    }
    if not targets:
        raise missing_error(
            f"there is no target: give one or more of {', '.join(names)}", "targets"
        )
    return targets


def _check(question: Question, pipe: Pipe, targets: Targets) -> None:
    check_kind("pipe", pipe, Pipe)
    check_fraction("the greatest design factor", question.max_design_factor, may_be_one=True)
    check_one_model(question.model)
    if targets.keys() != {"defect_length_mm"}:
        check_has_rate(question.model)


def _design(
    question: Question,
    pipe: Pipe,
    targets: Targets,
    executor: Executor | None,
    progress: Progress | None,
) -> DesignResult:
    _check(question, pipe, targets)
    try:
        shape = np.broadcast_shapes(pipe.shape, *(target.shape for target in targets.values()))
    except ValueError:
        raise conflict_error(
            f"the targets do not broadcast to the pipe's shape {pipe.shape}", "targets"
        ) from None
    pipe = pipe.broadcast_to(shape) if shape else pipe
    targets = {name: np.broadcast_to(target, shape) for name, target in targets.items()}

    # With the unknown replaced, only faults in the other fields refuse a row.
    flat = question.at(pipe, question.least_stressed(pipe)).ravel()
    answer = np.full(flat.size, np.nan)
    verdict = np.full(flat.size, "", object)
    reasons = np.where(flat.refused, flat.log.text, "")
    not_monotonic = np.zeros(flat.size, bool)

    chunks = in_chunks(np.flatnonzero(~flat.refused), _CHUNK_SIZE)
    jobs = (
        (question, flat[rows], {k: v.flat[rows] for k, v in targets.items()}) for rows in chunks
    )
    solved = run_jobs(solve, jobs, total=len(chunks), executor=executor, progress=progress)
    for rows, found in zip(chunks, solved, strict=True):
        answer[rows], verdict[rows], reasons[rows], not_monotonic[rows] = found

    designed = question.at(pipe, answer.reshape(shape), refusals=reasons.reshape(shape))
    frequency = failure_frequency(designed, question.model, executor=executor)
    frequency.log.note(_AT_LIMIT, (verdict == MET_THROUGHOUT).reshape(shape))
    frequency.log.note(_NOT_MONOTONIC, not_monotonic.reshape(shape))
    least = np.fmin(frequency.total_per_km_yr, targets.get("total_per_km_yr", np.nan))
    frequency.log.note(_BELOW_DRILLING, least < _DRILLING_PER_KM_YR)
    return DesignResult(
        pipe=pipe,
        unknown=question.unknown,
        targets=targets,
        frequency=frequency,
        verdict=verdict.reshape(shape)[()],
        log=frequency.log,
        max_design_factor=question.max_design_factor,
    )
