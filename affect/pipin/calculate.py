"""Computing failure frequencies by hole size, for a pipe and a version of PIPIN."""

from collections.abc import Sequence
from concurrent.futures import Executor
from typing import Any, NamedTuple, get_args

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.batches import Progress, run_jobs
from affect.common.checks import check_kind, check_rtol, check_whole
from affect.common.errors import conflict_error, unknown
from affect.common.notes import Note
from affect.pipe import Pipe
from affect.pipin.conditional import by_sobol
from affect.pipin.files import PipinLike, get_pipin_model
from affect.pipin.form import by_form, import_openturns
from affect.pipin.holes import HOLES, HOLES_AND_SUMS, with_errors
from affect.pipin.plain import by_plain_sampling
from affect.pipin.result import DesignPoints, DesignValue, Method, PipinResult
from affect.pipin.rows import Row, admit, row_models
from affect.pipin.variables import SUBMODELS, Case, Probabilities

_DEFAULT_RTOL = 0.01
_MAX_SAMPLES = {"sobol": 2**20, "monte-carlo": 5_000_000}
_FIRST_PLAIN_SAMPLES = 50_000

_TOO_FEW_SAMPLES = Note(
    "too few samples",
    "Sampling ended before reaching its target: see the errors, or allow more samples.",
    kind="unconverged",
)
_NO_DESIGN_POINT = Note(
    "FORM did not converge",
    "FORM found no design point for a submodel, so the frequencies are blank: use sampling.",
    kind="unconverged",
)
_FORM = Note(
    "FORM approximation",
    "FORM is an approximation with no error estimate, and it counts every puncture as a failure.",
)


class _Plan(NamedTuple):
    """How to solve each case. With no ``rtol``, all of ``samples`` are drawn."""

    method: Method
    seed: int
    rtol: float | None
    samples: int


class _Answer(NamedTuple):
    found: Probabilities
    frequencies: FloatArray
    errors: FloatArray
    converged: bool
    design_values: Sequence[DesignValue] = ()


def pipin_frequency(
    pipe: Pipe,
    model: PipinLike = "mcpipin",
    *,
    all_causes: bool = False,
    method: Method = "sobol",
    rtol: float | None = None,
    seed: int = 0,
    samples: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> PipinResult:
    """Find how often a pipe fails according to HSE's PIPIN model, by hole size.

    PIPIN draws the damage, the pipe's properties and the errors of its equations at random, and
    tests each draw for plastic collapse and against the R6 fracture curve. MCPIPIN is described in
    HSE Research Report RR1036 (Chaplin 2015), and PIPINV3 in Chaplin 2018.

    Parameters
    ----------
    pipe
        One pipe or a batch. One impossible pipe raises; in a batch its row is refused. Pipes
        from :func:`read_hse` bring their own scatter, bounds and hole sizes.
    model
        ``"mcpipin"``, ``"pipinv3"`` (on stand-in data), a TOML path or a :class:`PipinModel`.
    all_causes
        Add the operational rates of the other causes to third-party damage.
    method
        ``"sobol"``, quasi-random sampling; ``"monte-carlo"``, plain sampling as HSE does it; or
        ``"form"``, the first-order reliability method, which needs OpenTURNS.
    rtol
        The relative standard error to reach on every hole size, by default 0.01.
    seed, samples
        With ``rtol``, ``samples`` is the most to draw; alone, it is the number to draw. Sobol
        points come in powers of two from 4096. Every row uses the same seed, so its result does
        not depend on the others.
    executor, progress
        Where to run, and what to call with the pipes done and their total.

    Returns
    -------
    PipinResult
        The frequencies of ruptures, and of pin, small and large holes, per km·yr, with their
        errors.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=219, wall_mm=6.4, pressure_barg=70, grade="X42", cover_mm=1100)
    >>> print(f"{pipin_frequency(pipe).rupture_per_km_yr:.1e}")
    5.7e-05
    """
    check_kind("pipe", pipe, Pipe)
    model = get_pipin_model(model)
    plan = _plan(method, rtol, seed, samples)
    models = row_models(pipe, model)
    log = pipe.log.copy()
    rows = admit(pipe, models, log, all_causes=all_causes)

    jobs = ((plan, row.case) for row in rows.values())
    solved = run_jobs(_solve, jobs, total=len(rows), executor=executor, progress=progress)
    answers = dict(zip(rows, solved, strict=True))

    failed = np.isin(np.arange(pipe.size), [at for at in answers if not answers[at].converged])
    log.note(_NO_DESIGN_POINT if method == "form" else _TOO_FEW_SAMPLES, failed.reshape(pipe.shape))
    log.note(_FORM, method == "form")
    return PipinResult(
        pipe=pipe,
        model=model,
        model_names=np.array([each.name for each in models], object).reshape(pipe.shape)[()],
        method=method,
        seed=None if method == "form" else seed,
        all_causes=all_causes,
        design_points=_design_points(answers) if method == "form" else None,
        log=log,
        numerics={"method": method} if method == "form" else plan._asdict(),
        **_numbers(pipe, rows, answers),
    )


def _plan(method: Method, rtol: float | None, seed: int, samples: int | None) -> _Plan:
    if method not in get_args(Method):
        raise unknown("method", method, get_args(Method))
    if method == "form":
        if rtol is not None or samples is not None:
            raise conflict_error(
                "rtol and samples are for sampling: leave them out for FORM", "method"
            )
        import_openturns()
        return _Plan(method, 0, None, 0)
    check_rtol(rtol)
    if samples is None:
        rtol, samples = rtol or _DEFAULT_RTOL, _MAX_SAMPLES[method]
    check_whole("seed", seed, 0)
    check_whole("samples", samples, 100)
    return _Plan(method, int(seed), rtol, int(samples))


def _solve(plan: _Plan, case: Case) -> _Answer:
    """Solve one case, sampling until the errors meet the tolerance or the samples run out."""
    if plan.method == "form":
        found, values = by_form(case)
        return _Answer(found, *with_errors(case, found), not np.isnan(found.value).any(), values)
    if plan.method == "sobol":
        estimates = by_sobol(case, plan.seed)
    else:
        first = plan.samples if plan.rtol is None else _FIRST_PLAIN_SAMPLES
        estimates = by_plain_sampling(case, plan.seed, first, plan.samples)
    while True:
        found = next(estimates)
        frequencies, errors = with_errors(case, found)
        if plan.rtol is not None and (errors <= plan.rtol * frequencies).all():
            return _Answer(found, frequencies, errors, True)
        if found.samples >= plan.samples:
            return _Answer(found, frequencies, errors, plan.rtol is None)


def _numbers(pipe: Pipe, rows: dict[int, Row], answers: dict[int, _Answer]) -> dict[str, Any]:
    """The result's arrays, with location, cover, protection and other causes applied."""

    def spread(values: list[Any], *width: int) -> Any:
        whole = np.full((pipe.size, *width), np.nan)
        whole[list(rows)] = np.reshape(values, (len(rows), *width))
        return whole.T.reshape((*width, *pipe.shape))[()]

    location = spread([row.location_factor for row in rows.values()])
    cover = spread([row.cover_factor for row in rows.values()])
    factor = location * cover * np.nan_to_num(pipe.protection_factor, nan=1.0)
    others = spread([row.other_causes_per_km_yr for row in rows.values()], len(HOLES))
    others = np.concatenate([others, [others[1:].sum(axis=0), others.sum(axis=0)]])
    frequencies = (
        factor * spread([a.frequencies for a in answers.values()], len(HOLES_AND_SUMS)) + others
    )
    errors = factor * spread([a.errors for a in answers.values()], len(HOLES_AND_SUMS))

    found, names = [a.found for a in answers.values()], [f"p_{name}" for name in SUBMODELS]
    spreads = spread([np.sqrt(each.covariance.diagonal()) for each in found], len(names))
    return {
        **{f"{name}_per_km_yr": frequencies[at] for at, name in enumerate(HOLES_AND_SUMS)},
        **{f"{name}_error_per_km_yr": errors[at] for at, name in enumerate(HOLES_AND_SUMS)},
        **dict(zip(names, spread([each.value for each in found], len(names)), strict=True)),
        "probability_errors": dict(zip(names, spreads, strict=True)),
        "location_factor": location,
        "cover_factor": cover,
        "hole_sizes_mm": spread([row.case.model.hole_sizes_mm for row in rows.values()], 4),
        "samples": spread([each.samples for each in found]),
    }


def _design_points(answers: dict[int, _Answer]) -> DesignPoints:
    pairs = [(row, value) for row, answer in answers.items() for value in answer.design_values]
    return DesignPoints(tuple(row for row, _ in pairs), tuple(value for _, value in pairs))
