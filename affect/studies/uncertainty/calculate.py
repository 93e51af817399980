"""How far a prediction could be out because its model rests on a limited number of records.

The method is a parametric bootstrap: draw databases of the original sizes from the model, refit
each in the original way, and integrate every refitted model.
"""

from concurrent.futures import Executor
from functools import partial
from numbers import Integral

import numpy as np

from affect.common.arrays import BoolArray, FloatArray
from affect.common.batches import Progress, in_chunks, run_jobs
from affect.common.checks import check_fraction, check_whole
from affect.common.errors import Remedy, range_error
from affect.common.notes import Note
from affect.common.outcomes import OUTCOMES
from affect.frequency import failure_frequency
from affect.models import DEFAULT_MODEL, ModelLike, get_model
from affect.pipe import Pipe
from affect.studies.adjusted_models import adjusted
from affect.studies.uncertainty.replicates import (
    INPUTS,
    Replicates,
    draw_replicates,
    inputs_of,
    variance_shares,
)
from affect.studies.uncertainty.result import Band, UncertaintyResult

_MIN_REPLICATES, _MAX_REPLICATES = 100, 1_000_000
_MIN_BEYOND_LIMIT = 5
_CASES_PER_JOB = 8192

_SCOPE = Note(
    "",
    "The band covers sampling error within the model's families of distribution. It does not "
    "cover the choice of family, nor the error of the limit states.",
    brief="sampling error only",
)
_NOT_CONVERGED = Note(
    "a replicate missed the tolerance",
    "An integral for the band did not reach the tolerance: loosen it.",
    kind="unconverged",
    field="rtol",
    remedies=(Remedy("rtol"),),
)


def frequency_uncertainty(
    pipe: Pipe,
    model: ModelLike = DEFAULT_MODEL,
    *,
    level: float = 0.9,
    replicates: int = 2000,
    seed: int = 0,
    incident_rate_per_km_yr: float | None = None,
    rtol: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> UncertaintyResult:
    """Find confidence bands on the frequencies, and which inputs make them wide.

    The method is a parametric bootstrap: draw damage records of the original numbers from the
    model, refit them in the original way, and compute the frequencies with each refitted model.

    The bands cover sampling error within the model's families of distribution: not the choice of
    family, nor the error of the limit states.

    Parameters
    ----------
    pipe
        One pipe or a batch. All share the same replicates, so a row's band is the same alone.
    model
        One with sample sizes: AFFECT, or a model from :func:`fit_model`.
    level
        The share of the replicates between the limits, with equal shares on either side.
    replicates, seed
        How many sets of records to draw and refit, and the seed of the random numbers.
    incident_rate_per_km_yr
        Damage incidents per km·yr on rural land, in place of the model's. The band
        leaves out this rate's own error, which is not known.
    rtol, executor, progress
        As for :func:`failure_frequency`.

    Returns
    -------
    UncertaintyResult
        The limits on leak, rupture and total frequency per km·yr, and each input's share of the
        variance.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> result = frequency_uncertainty(pipe, replicates=500)
    >>> print(f"{result.rupture_high_per_km_yr / result.rupture_low_per_km_yr:.0f}")
    2
    """
    _check_options(level, replicates, seed)
    (model,) = adjusted([get_model(model)], incident_rate_per_km_yr, None)
    drawn = draw_replicates(model, replicates, seed)
    estimate = failure_frequency(pipe, model, rtol=rtol, executor=executor)

    flat, computed = pipe.ravel(), np.flatnonzero(~estimate.log.refused)
    chunks = in_chunks(computed, max(1, _CASES_PER_JOB // replicates))
    answers = run_jobs(
        partial(_summarise, drawn, level, rtol),
        ((flat[rows, None],) for rows in chunks),
        total=len(chunks),
        executor=executor,
        threads=True,
        progress=progress,
    )
    limits = np.full((len(OUTCOMES), len(Band._fields), pipe.size), np.nan)
    shares = np.full((len(OUTCOMES), len(drawn.terms), pipe.size), np.nan)
    unconverged = np.zeros(pipe.size, bool)
    for rows, answer in zip(chunks, answers, strict=True):
        limits[..., rows], shares[..., rows], unconverged[rows] = answer

    log = estimate.log.copy()
    log.note(_SCOPE)
    log.note(_NOT_CONVERGED, unconverged.reshape(pipe.shape))
    fixed = [field for field in inputs_of(model) if field not in drawn.terms]
    fixed += [n for n in ("gouge_correlation", "dented_gouge_correlation") if getattr(model, n)]
    if fixed:
        log.note(_held_fixed(fixed))
    bands, parts = (array.reshape(array.shape[:2] + pipe.shape) for array in (limits, shares))
    names = [INPUTS[field] for field in drawn.terms]
    return UncertaintyResult(
        estimate=estimate,
        level=level,
        replicates=replicates,
        seed=seed,
        bands={outcome: Band(*bands[i]) for i, outcome in enumerate(OUTCOMES)},
        variance_shares={
            outcome: dict(zip(names, parts[i], strict=True)) for i, outcome in enumerate(OUTCOMES)
        },
        log=log,
    )


def _check_options(level: float, replicates: int, seed: int) -> None:
    check_fraction("level", level)
    check_whole("seed", seed, 0)
    least = max(_MIN_REPLICATES, round(2 * _MIN_BEYOND_LIMIT / (1 - level)))
    if least > _MAX_REPLICATES:
        raise range_error(f"a level of {level} needs too many replicates: lower it", "level")
    if not isinstance(replicates, Integral) or not least <= replicates <= _MAX_REPLICATES:
        raise range_error(
            f"for a {100 * level:g}% band, replicates must be a whole number from {least:,} "
            f"to {_MAX_REPLICATES:,}, not {replicates!r}",
            "replicates",
        )


def _held_fixed(fields: list[str]) -> Note:
    return Note(
        "band omits some inputs",
        f"The model has no sample size for {', '.join(fields)}, so the band leaves that error out.",
        kind="ignored",
        field="samples",
    )


def _summarise(
    drawn: Replicates, level: float, rtol: float | None, pipes: Pipe
) -> tuple[FloatArray, FloatArray, BoolArray]:
    """Limits, shares and non-convergence for a column of pipes, against a row of replicates."""
    found = failure_frequency(pipes, drawn.model, rtol=rtol)
    share, rate = drawn.gouge_share, found.incident_rate_per_km_yr * drawn.rate_factor
    leak, rupture = (
        rate * (share * gouge.probability + (1 - share) * dent.probability)
        for gouge, dent in [
            (found.gouge_leak, found.dent_leak),
            (found.gouge_rupture, found.dent_rupture),
        ]
    )
    frequencies = np.array([leak, rupture, leak + rupture])
    unconverged = (found.status == "unconverged").any(axis=-1)
    return _limits(frequencies, level), variance_shares(frequencies, drawn), unconverged


def _limits(frequencies: FloatArray, level: float) -> FloatArray:
    """Percentiles. The count of replicates below one is binomial, which gives its error."""
    tails = np.array([1 - level, 1 + level]) / 2
    step = np.sqrt(tails.prod() / frequencies.shape[-1])
    under, limits, over = np.quantile(
        frequencies, [tails - step, tails, tails + step], axis=-1, method="weibull"
    )
    return np.concatenate([limits, (over - under) / 2]).swapaxes(0, 1)
