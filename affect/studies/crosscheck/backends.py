"""Our quadrature against our Monte Carlo."""

import math
import re
from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np

from affect.common.batches import Progress, step_of
from affect.common.checks import check_kind
from affect.common.errors import Message, message_of
from affect.common.notes import RowLog
from affect.frequency import failure_frequency
from affect.frequency.case import PARTS
from affect.frequency.sampling import Sampling
from affect.models import DEFAULT_MODEL, CoverTable, ModelLike
from affect.pipe import Pipe
from affect.studies.crosscheck.result import FALSE_ALARM_RATE, CrossCheck, check_false_alarm_rate
from affect.studies.crosscheck.rows import Gathered, plain_models
from affect.studies.crosscheck.scores import Estimates

# A few rows are sampled finely enough to expose 3% in any one part. Many rows expose a shared
# error by their number, so each is sampled less.
_FINE_RTOL, _COARSE_RTOL = 0.004, 0.01
_MOST_FINE_ROWS = 16

_RESULT_HEADER = re.compile("leak|rupture|p_total|total_per", re.IGNORECASE)
_HISTORY_HEADER = re.compile("observed|recorded|historical", re.IGNORECASE)


def crosscheck(
    pipe: Pipe,
    models: ModelLike | Iterable[ModelLike] = DEFAULT_MODEL,
    *,
    incident_rate_per_km_yr: float | None = None,
    cover_table: CoverTable | None = None,
    rtol: float | None = None,
    seed: int = 0,
    sampling: Sampling = "importance",
    samples: int | None = None,
    false_alarm_rate: float = FALSE_ALARM_RATE,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> CrossCheck:
    """Compute each pipe by quadrature and by Monte Carlo, and judge whether they agree.

    Quadrature integrates up to critical sizes. Monte Carlo draws damage and applies the forward
    failure conditions, so a slip in either shows as a difference.

    Parameters
    ----------
    pipe, models
        One pipe or a batch, and one model or several (``"stages"`` and ``"all"`` are groups).
    incident_rate_per_km_yr, cover_table
        A rural rate of damage, and factors on it by depth, in place of each model's own.
    rtol
        Monte Carlo's relative standard error on each part. By default it is 0.004 for up to 16
        rows, and rises to 0.01 at 100 rows.
    seed, sampling, samples, executor, progress
        As for :func:`failure_frequency`.
    false_alarm_rate
        The greatest probability that two correct methods are said to disagree. It is for the
        whole check, however many rows there are.

    Returns
    -------
    CrossCheck
        The verdict and its z-scores. :func:`result_table` gives the command's table.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> crosscheck(pipe).verdict
    'agree'
    """
    check_kind("pipe", pipe, Pipe)
    check_false_alarm_rate(false_alarm_rate)
    chosen = plain_models(models, incident_rate_per_km_yr, cover_table)
    size = pipe.size * len(chosen)
    if rtol is None and samples is None:
        rtol = min(_COARSE_RTOL, _FINE_RTOL * math.sqrt(max(size / _MOST_FINE_ROWS, 1)))

    integrated, sampled = [], []
    for position, model in enumerate(chosen):
        rows = np.arange(position, size, len(chosen))
        estimate = failure_frequency(
            pipe,
            model,
            method="monte-carlo",
            rtol=rtol,
            seed=seed,
            sampling=sampling,
            samples=samples,
            executor=executor,
            progress=step_of(progress, position, len(chosen)),
        )
        sampled.append((rows, estimate))
        integrated.append((rows, failure_frequency(pipe, model)))
    quadrature, monte_carlo = Gathered(size, integrated), Gathered(size, sampled)

    log = RowLog((size,))
    quadrature.copy_notes_to(log)
    monte_carlo.copy_notes_to(log)
    input_row = np.arange(pipe.size).repeat(len(chosen))
    return CrossCheck(
        pipe=pipe.ravel()[input_row],
        model=np.tile(np.array([model.name for model in chosen], dtype=object), pipe.size),
        input_row=input_row,
        incident_rate_per_km_yr=quadrature.column(lambda result: result.incident_rate_per_km_yr),
        comparisons={
            name: Estimates(*quadrature.estimate(name), *monte_carlo.estimate(name))
            for name in ("leak", "rupture", *PARTS)
        },
        log=log,
        source=f"Monte Carlo (seed {seed})",
        false_alarm_rate=false_alarm_rate,
        models={model.name: model for model in chosen},
        remarks=_unchecked_results(pipe),
    )


def _unchecked_results(pipe: Pipe) -> tuple[Message, ...]:
    """Warn that results in the input file were not checked, lest the verdict be read as theirs."""
    if pipe.origin is None:
        return ()
    table = pipe.origin.table
    dropped = any(message_of(note).field == "results" for note in table.notes)
    kept = any(_RESULT_HEADER.search(h) and not _HISTORY_HEADER.search(h) for h in table.typed)
    if not (dropped or kept):
        return ()
    return (Message("The results in the file are not checked.", kind="ignored", field="table"),)
