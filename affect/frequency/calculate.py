"""The main job: from a pipe and a model to leak and rupture frequencies."""

from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any, get_args

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.batches import Progress, in_chunks, run_jobs
from affect.common.checks import check_kind, check_rtol, check_whole
from affect.common.errors import Remedy, conflict_error, size_error, unknown
from affect.common.notes import Note, RowLog
from affect.frequency import incident_rate
from affect.frequency.case import PARTS, Case, Probabilities
from affect.frequency.expectation import RESOLUTION
from affect.frequency.hole_sizes import checked_hole_sizes
from affect.frequency.quadrature import by_quadrature
from affect.frequency.result import FrequencyResult, Method, Part
from affect.frequency.sampling import ESTIMATORS, Sampling, SamplingPlan, by_sampling
from affect.frequency.validity import admit
from affect.models import DEFAULT_MODEL, Model, ModelLike, get_model
from affect.pipe import Pipe

_METHODS = get_args(Method)
DEFAULT_RTOL = {"quadrature": 1e-8, "monte-carlo": 0.01}
# The most draws for each part. A part that cannot happen uses them all, so the larger limit is kept
# for an rtol finer than the default.
_MAX_SAMPLES, _MAX_FINE_SAMPLES = 2_000_000, 8_000_000
_MOST_SAMPLES = 10_000_000_000

_NOT_CONVERGED = {
    "quadrature": Note(
        "tolerance not met",
        "An integral did not reach the tolerance: see its error, or loosen the tolerance.",
        kind="unconverged",
        field="rtol",
        remedies=(Remedy("rtol"),),
    ),
    "monte-carlo": Note(
        "too few samples",
        "Sampling ended before reaching its target: see the error, or allow more samples.",
        kind="unconverged",
        field="samples",
        remedies=(Remedy("samples"),),
    ),
}
_NO_HITS = Note(
    "no hits: error is a 95% upper bound",
    "Sampling saw no leak or no rupture. That value is 0, and its error is a 95% upper bound.",
    field="samples",
)
_RESOLUTION = Note(
    "",
    f"Quadrature finds any band of length or depth in your rule that holds {RESOLUTION:.0%} of the "
    "gouges. A narrower one can be missed, and is not in the error: cross-check by Monte Carlo.",
    field="method",
    brief=f"bands under {RESOLUTION:.0%} of gouges can be missed",
)


def failure_frequency(
    pipe: Pipe,
    model: ModelLike = DEFAULT_MODEL,
    *,
    method: Method = "quadrature",
    rtol: float | None = None,
    seed: int = 0,
    sampling: Sampling = "importance",
    samples: int | None = None,
    hole_sizes_mm: Iterable[float] = (),
    incident_rate_per_km_yr: float | None = None,
    executor: Executor | None = None,
    chunk_size: int | None = None,
    progress: Progress | None = None,
) -> FrequencyResult:
    """Find how often external interference makes a pipe leak or rupture.

    Each frequency is the rate of damage incidents, times the factors for location, cover and
    protection, times the probability of that outcome in one incident. Damage is a gouge, assessed
    by the NG-18 equations, or a gouge in a dent, assessed by the British Gas dent-gouge model. A
    failure is a rupture if the gouge is longer than the critical length, and otherwise a leak
    (Lyons thesis, chapters 2, 5 and 7). That is the default model; :class:`Model` has the options.

    Parameters
    ----------
    pipe
        One pipe or a batch. One impossible pipe raises; in a batch its row is refused.
    model
        A name in :data:`MODELS`, the path of a TOML file, or a :class:`Model`. The default is
        AFFECT itself, which is named ``"split-distributions"`` or ``"affect"``.
    method
        ``"quadrature"`` integrates over the sizes of damage. ``"monte-carlo"`` draws damage at
        random and tests whether it fails, as an independent check.
    rtol
        For quadrature the relative error, by default 1e-8. For Monte Carlo the relative standard
        error at which each part stops, by default 0.01. The four parts are leaks and ruptures, from
        gouges and from gouges in dents.
    seed, sampling, samples
        For Monte Carlo: the seed, ``"importance"`` or ``"plain"``, and the draws for each part.
        With ``rtol``, ``samples`` is the most to draw; alone, it is the number to draw.
    hole_sizes_mm
        Increasing hole diameters, such as :data:`HOLE_SIZES_MM`, at which to split the leaks. See
        :attr:`FrequencyResult.leaks_by_hole_size`.
    incident_rate_per_km_yr
        A rural rate of damage in place of the model's, as :meth:`Model.with_incident_rate` sets it.
    executor, chunk_size
        A ``concurrent.futures`` executor to run on (by default up to four threads), and how many
        pipes to send at a time. Neither changes the numbers.
    progress
        Called with the chunks done and their total.

    Returns
    -------
    FrequencyResult
        Leak and rupture frequencies per km·yr, with their errors, in the shape of the pipe.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> print(f"{failure_frequency(pipe).rupture_per_km_yr:.3e}")
    6.636e-06
    """
    check_kind("pipe", pipe, Pipe)
    model = get_model(model)
    if incident_rate_per_km_yr is not None:
        model = model.with_incident_rate(incident_rate_per_km_yr)
    holes_mm = checked_hole_sizes(hole_sizes_mm)
    numerics = _numerics(method, rtol, seed, sampling, samples)
    backend = partial(_solve, numerics, holes_mm)
    bands = len(holes_mm) + 1 if holes_mm else 0
    given_size = pipe.size
    if model.batch_shape:
        pipe = pipe.broadcast_to(_common_shape(pipe, model))
    log = pipe.log.copy()
    case = admit(pipe, model, log)

    if pipe.shape or method == "monte-carlo":
        size = _chunk_size(chunk_size, method, model)
        run = partial(run_jobs, backend, executor=executor, threads=True, progress=progress)
        found, length_mm = _solve_batch(run, case, model, pipe, log, size, len(PARTS) + 2 * bands)
    else:
        # Scalars take the same path as a chunk, and NumPy is several times quicker on them.
        local = model if pipe.location == "rural" else model.off_rural_land()
        found, length_mm = backend(case, local, None)

    log.note(_NOT_CONVERGED[method], ~found.converged.all(axis=0))
    if method == "monte-carlo":
        log.note(_NO_HITS, (found.value[:2] + found.value[2:4] == 0).any(axis=0))
    elif model.rules.gouge.is_own or model.rules.dent.is_own:
        log.note(_RESOLUTION)
    counts = found.samples if method == "monte-carlo" else [0] * len(found.value)
    parts = [Part(found.value[at], found.error[at], count) for at, count in enumerate(counts)]
    whole, by_band = parts[: len(PARTS)], parts[len(PARTS) :]
    return FrequencyResult(
        pipe=pipe,
        model=model,
        method=method,
        seed=seed if method == "monte-carlo" else None,
        gouge_share=incident_rate.gouge_share(pipe, model),
        incident_rate_per_km_yr=incident_rate.incident_rate_per_km_yr(pipe, model, log),
        critical_length_mm=length_mm,
        log=log,
        repeats_pipes=pipe.size > given_size,
        numerics=numerics,
        hole_sizes_mm=holes_mm,
        hole_parts=tuple(zip(by_band[:bands], by_band[bands:], strict=True)),
        **dict(zip(PARTS, whole, strict=True)),
    )


def _numerics(
    method: Method, rtol: float | None, seed: int, sampling: Sampling, samples: int | None
) -> dict[str, Any]:
    """The arguments that the method uses, checked and with their defaults."""
    if not isinstance(method, str) or method not in _METHODS:
        raise unknown("method", method, _METHODS)
    if not isinstance(sampling, str) or sampling not in ESTIMATORS:
        raise unknown("sampling", sampling, ESTIMATORS)
    check_rtol(rtol)
    if method == "quadrature":
        if samples is not None or sampling != "importance":
            raise conflict_error(
                "samples and sampling need the method monte-carlo: choose it too",
                "method",
                Remedy("method", "monte-carlo"),
            )
        return {"method": method, "rtol": rtol or DEFAULT_RTOL[method]}
    check_whole("seed", seed, 0)
    if samples is None:
        rtol = rtol or DEFAULT_RTOL[method]
        samples = _MAX_SAMPLES if rtol >= DEFAULT_RTOL[method] else _MAX_FINE_SAMPLES
    check_whole("samples", samples, 100)
    if samples > _MOST_SAMPLES:
        raise size_error(
            f"samples is {samples:,}, which would take hours: give {_MOST_SAMPLES:,} at most",
            "samples",
        )
    return {"method": method, "rtol": rtol, "seed": seed, "sampling": sampling, "samples": samples}


def _solve(
    used: dict[str, Any], holes_mm: tuple[float, ...], case: Case, model: Model, rows: Any
) -> tuple[Probabilities, FloatArray]:
    """The probabilities and the critical lengths of one chunk, by the numerics that are used."""
    length_mm = model.rules.boundary.critical_length_mm(case)
    if used["method"] == "quadrature":
        return by_quadrature(case, model, length_mm, used["rtol"], holes_mm), length_mm
    plan = SamplingPlan(used["sampling"], used["seed"], used["samples"], used["rtol"] or 0.0)
    return by_sampling(plan, case, model, rows, holes_mm), length_mm


def _common_shape(pipe: Pipe, model: Model) -> tuple[int, ...]:
    try:
        return np.broadcast_shapes(pipe.shape, model.batch_shape)
    except ValueError:
        raise conflict_error(
            f"the pipe's shape {pipe.shape} and the shape of the model's parameters "
            f"{model.batch_shape} do not broadcast together",
            "model",
        ) from None


def _chunk_size(requested: int | None, method: Method, model: Model) -> int:
    """How many pipes to solve at a time: by default, under a second of work."""
    if requested is not None:
        check_whole("chunk_size", requested, 1)
        return requested
    if method == "monte-carlo":
        return 4
    rules = model.rules
    size = min(rule.pipes_at_once for rule in rules)
    correlated = model.gouge_correlation or model.dented_gouge_correlation
    if rules.dent.uses_length or (rules.nested and (correlated or not rules.dent.kinks_known)):
        size //= 32  # A double integral.
    return size // 4 if correlated else size


def _solve_batch(
    run: Callable[..., Iterator[tuple[Probabilities, FloatArray]]],
    case: Case,
    model: Model,
    pipe: Pipe,
    log: RowLog,
    chunk_size: int,
    parts: int,
) -> tuple[Probabilities, Any]:
    """The backend's answers and the critical lengths, with NaN in the refused rows."""
    flat = Case(*(field.reshape(-1) for field in case))
    computed = ~np.ravel(log.refused)
    groups = [(model, computed)]
    if model.suburban is not None:
        rural = np.ravel(pipe.location == "rural")
        groups = [(model, computed & rural), (model.off_rural_land(), computed & ~rural)]
    chunks = [
        (local, rows)
        for local, mask in groups
        for rows in in_chunks(np.flatnonzero(mask), chunk_size)
    ]

    def job(local: Model, rows: Any) -> tuple[Case, Model, Any]:
        local = local.map_arrays(lambda array: np.broadcast_to(array, pipe.shape).flat[rows])
        return flat.take(rows), local, rows

    shape = (parts, pipe.size)
    found = Probabilities(*(np.full(shape, blank) for blank in (np.nan, np.nan, True, 0)))
    length_mm = np.full(pipe.size, np.nan)
    answers = run((job(*chunk) for chunk in chunks), total=len(chunks))
    for (_, rows), (answer, critical_mm) in zip(chunks, answers, strict=True):
        for whole, piece in zip(found, answer, strict=True):
            whole[:, rows] = piece
        length_mm[rows] = critical_mm
    shaped = Probabilities(*(item.reshape(parts, *pipe.shape) for item in found))
    return shaped, length_mm.reshape(pipe.shape)[()]
