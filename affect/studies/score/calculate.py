"""Each model's chance of a rupture, for pipes that are known to have failed."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Executor

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import BoolArray, FloatArray
from affect.common.batches import Progress
from affect.common.checks import check_kind
from affect.common.errors import InputError, Remedy, conflict_error, missing_error
from affect.common.notes import RowLog
from affect.common.units import folded
from affect.frequency import FrequencyResult
from affect.models import DEFAULT_MODEL
from affect.pipe import Pipe
from affect.studies.compare import compare
from affect.studies.compare.models import AnyModelLike, AnyResult
from affect.studies.score.result import Scores

# These scale leaks and ruptures alike, so what is said of them has no bearing on a share.
_RATE_FIELDS = ("incident_rate_per_km_yr", "cover_mm", "location")

_LEAKS = "leak leaks leaked leakage puncture punctured mechanicalpuncture pinhole hole"
_RUPTURES = "rupture ruptures ruptured fullbore fullborerupture"
# For each field: the words for a leak, those for a rupture, and the ones that an error offers.
_WORDS = {
    "release": (_LEAKS, _RUPTURES, "leak, puncture or rupture"),
    "ruptured": ("no n false 0", "yes y true 1", "yes or no"),
}


def score_models(
    pipe: Pipe,
    models: AnyModelLike | Iterable[AnyModelLike] = DEFAULT_MODEL,
    *,
    ruptured: ArrayLike | None = None,
    seed: int = 0,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Scores:
    """Test models on pipes that a digger broke: did the right ones rupture?

    A model's claim for a failed pipe is its rupture share, p_rupture / (p_leak + p_rupture). This
    tests the split between leaks and ruptures. It says nothing of how often pipes fail, for which
    see :func:`expected_failures`. Every model is scored on the same failures, so a row that one
    model refuses is left out for all.

    Parameters
    ----------
    pipe
        The failed pipes, each at its pressure when it failed, as from :func:`read_failures`.
    models
        Names, TOML paths or models, of AFFECT's family or PIPIN's.
    ruptured
        True for each pipe that ruptured, and False for each that leaked or was punctured. By
        default, the outcomes that :func:`read_failures` found.
    seed, executor, progress
        As for :func:`compare`. Only PIPIN uses the seed.

    Returns
    -------
    Scores
        Each model's rupture shares, with their ``summary()`` and ``calibration()``.
        :func:`plot_scores` draws them.

    Examples
    --------
    >>> pipes = Pipe(diameter_mm=324, wall_mm=6.4, pressure_barg=[10, 40, 70], grade="X52")
    >>> scores = score_models(pipes, ruptured=[False, False, True])
    >>> print(scores.summary()["auc"][0])
    1.0
    """
    check_kind("pipe", pipe, Pipe)
    happened, unread = _outcomes_of(pipe, ruptured)
    pipe = pipe.ravel()
    comparison = compare(pipe, models, seed=seed, executor=executor, progress=progress)
    shares = {name: _rupture_share(result) for name, result in comparison.results.items()}
    logs = comparison.logs
    for name, log in logs.items():
        log.masks = {n: rows for n, rows in log.masks.items() if n.field not in _RATE_FIELDS}
        log.refuse(unread.refused, lambda row: np.asarray(unread.reasons)[row])
        log.refuse(
            np.isnan(shares[name]),
            "the model gives this pipe no chance of failing, so it has no rupture share: check it",
            kind="unsupported",
            field="models",
        )
    scored = _by_every_model(logs)
    return Scores(
        pipe=pipe,
        ruptured=happened,
        scored=scored,
        rupture_share={name: np.where(scored, share, np.nan) for name, share in shares.items()},
        logs=logs,
        remarks=tuple(r for r in comparison.remarks if r.field not in _RATE_FIELDS),
        models={name: result.model for name, result in comparison.results.items()},
        seed=seed,
    )


def _rupture_share(result: AnyResult) -> FloatArray:
    if isinstance(result, FrequencyResult):
        leak, rupture = result.p_leak, result.p_rupture
    else:
        leak, rupture = result.leak_per_km_yr, result.rupture_per_km_yr
    with np.errstate(invalid="ignore"):
        return rupture / (leak + rupture)


def _by_every_model(logs: dict[str, RowLog]) -> BoolArray:
    """Which rows no model refused. The other models refuse the rest too, and say why."""
    scored = ~np.any([log.refused for log in logs.values()], axis=0)
    for log in logs.values():
        log.refuse(
            ~scored,
            "another model refused it, and all are scored on the same failures",
            kind="unsupported",
            field="models",
        )
    return scored


def _outcomes_of(pipe: Pipe, ruptured: ArrayLike | None) -> tuple[BoolArray, RowLog]:
    """Whether each pipe ruptured, in flat order, and a log that refuses the rows that don't say."""
    log = RowLog((pipe.size,))
    if ruptured is not None:
        return _given(pipe, ruptured), log
    origin = pipe.origin
    name = next((name for name in _WORDS if origin is not None and name in origin.table), None)
    if origin is None or name is None:
        raise missing_error(
            "the pipes have no outcomes: read them with read_failures, or say which ruptured",
            "ruptured",
            Remedy("ruptured"),
        )
    cells, (leaks, ruptures, offered) = np.ravel(origin.values(name)), _WORDS[name]
    # Folding would drop the sign of -1, which often stands for "not known".
    keys = np.array([folded(cell) if cell[:1] != "-" else "" for cell in cells.tolist()], str)
    log.refuse(cells == "", f"its outcome is blank: write {offered}", kind="missing", field=name)
    log.refuse(
        ~np.isin(keys, f"{leaks} {ruptures}".split()),
        lambda row: f"its outcome is {str(cells[row])!r}: write {offered}",
        kind="unknown",
        field=name,
    )
    return np.isin(keys, ruptures.split()), log


def _given(pipe: Pipe, ruptured: ArrayLike) -> BoolArray:
    values = np.asarray(ruptured, object)
    if values.shape != pipe.shape:
        raise conflict_error(
            f"ruptured has the shape {values.shape}, and the pipes {pipe.shape}: give one for each",
            "ruptured",
        )
    numbers = np.array(values.ravel().tolist())
    if numbers.dtype.kind not in "biuf" or not np.isin(numbers, (0, 1)).all():
        raise InputError("ruptured must be True or False for each pipe", field="ruptured")
    return numbers.astype(bool)
