"""Sharing out the ratio of two models among the changes between them."""

from collections.abc import Iterator
from concurrent.futures import Executor
from functools import partial
from typing import Any

import numpy as np

from affect.common.batches import Progress, in_chunks, step_of
from affect.common.checks import check_result, check_rtol
from affect.common.errors import Remedy, missing_error, unsupported_error
from affect.common.notes import Note, RowLog
from affect.common.outcomes import OUTCOMES, outcome_column
from affect.frequency import FrequencyResult, failure_frequency
from affect.frequency.calculate import DEFAULT_RTOL
from affect.studies.attribution.mixtures import (
    MAX_CHANGES,
    Switchboard,
    every_mixture,
    has_effect,
    shapley_values,
)
from affect.studies.attribution.result import Attribution, Breakdown
from affect.studies.compare import Comparison
from affect.studies.compare.models import has_rate, quantity

# With ten changes, the mixtures of this many pipes take 50 MB.
_CHUNK_SIZE = 2048

_PER_INCIDENT = Note(
    "per incident",
    "One of the two models has no incident rate, so the factors are on the probability per "
    "damage incident.",
    kind="missing",
    field="incident_rate_per_km_yr",
)
_GROUPED = Note(
    "", f"More than {MAX_CHANGES} fields differ, so related fields are grouped.", field="models"
)
_ZERO = {
    outcome: Note(
        f"{outcome} frequency is 0",
        f"The {outcome} frequency is 0 in one of the two models or in a mixture of them, so it "
        "has no factors.",
        kind="unsupported",
        field=f"{outcome}_factor",
    )
    for outcome in OUTCOMES
}


def attribute_changes(
    comparison: Comparison,
    *,
    rtol: float | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Attribution:
    """Find the factor by which each change between two models moves the frequency.

    Changes interact, so the effect of one depends on which others have been made. Each factor is
    the geometric mean of that effect over all orders of making them: the exponential of the
    change's Shapley value on ln(frequency). The factors multiply to the ratio of the two models.

    Dent depth and dent force count as one change, ``dent``. Gouges in dents count as having their
    own distributions, even in a model that gives them those of plain gouges.

    Parameters
    ----------
    comparison
        From :func:`compare`, by quadrature. Of two models, the second is set against the first.
        Otherwise each is set against the model that it grew from.
    rtol, executor, progress
        As for :func:`failure_frequency`.

    Returns
    -------
    Attribution
        The factors on leaks, ruptures and their total. :func:`result_table` gives the command's
        table, and :func:`plot_attribution` its plot.

    Examples
    --------
    >>> import affect
    >>> pipe = affect.thesis_example(1)[-1]
    >>> factors = attribute_changes(affect.compare(pipe, ["modified-pie", "affect"])).factors()
    >>> print(f"{factors['dent']:.3f} {factors['gouge_depth_mm']:.2f}")
    0.037 2.67
    """
    check_result(comparison, Comparison, "compare")
    check_rtol(rtol)
    options: dict[str, Any] = {"rtol": rtol, "executor": executor}
    pairs = list(_pairs(comparison, options))
    if not pairs:
        raise missing_error(
            "attribution needs two models, or a model that grew from another", "models"
        )
    breakdowns = (
        _breakdown(*pair, options, step_of(progress, step, len(pairs)))
        for step, pair in enumerate(pairs)
    )
    numerics = {"method": "quadrature", "rtol": rtol or DEFAULT_RTOL["quadrature"]}
    return Attribution(comparison=comparison, breakdowns=tuple(breakdowns), numerics=numerics)


def _pairs(
    comparison: Comparison, options: dict[str, Any]
) -> Iterator[tuple[FrequencyResult, FrequencyResult]]:
    """The results before and after each step that is to be broken down."""
    results = {}
    for name, result in comparison.results.items():
        if not isinstance(result, FrequencyResult):
            raise unsupported_error(
                f"{name} shares no parameters with AFFECT's models, so its difference cannot be "
                "attributed: leave it out",
                "models",
            )
        if result.method != "quadrature":
            raise unsupported_error(
                "attribution needs quadrature, as sampling error would pass for an effect",
                "method",
                Remedy("method", "quadrature"),
            )
        results[name] = result
    if len(results) == 2:
        first, second = results.values()
        yield first, second
        return
    for change in comparison.changes:
        parent = results.get(change.parent.name)
        parent = parent or failure_frequency(comparison.pipe, change.parent, **options)
        yield parent, results[change.model.name]


def _breakdown(
    before: FrequencyResult,
    after: FrequencyResult,
    options: dict[str, Any],
    progress: Progress | None,
) -> Breakdown:
    pipes, shape = after.pipe.ravel(), after.pipe.shape
    per_incident = not (has_rate(before.model) and has_rate(after.model))
    log = _joint_log(before, after)
    log.note(_PER_INCIDENT, per_incident)

    # A model may have other fields off rural land, so each kind of land has its own changes.
    lands = {
        rural: ~log.refused & ((pipes.location == "rural") == rural) for rural in (False, True)
    }
    between = partial(Switchboard.between, before.model, after.model, per_incident=per_incident)
    boards = {rural: between(rural=rural) for rural, mask in lands.items() if mask.any()}
    if any(len(board.switches) > MAX_CHANGES for board in boards.values()):
        boards = {rural: between(rural=rural, grouped=True) for rural in boards}
        log.note(_GROUPED)
    names = list({switch.name: None for board in boards.values() for switch in board.switches})

    factors = np.ones((len(names), len(OUTCOMES), pipes.size))
    applies = np.zeros((len(names), pipes.size), bool)
    jobs = [
        (board, rows)
        for rural, board in boards.items()
        for rows in in_chunks(np.flatnonzero(lands[rural]), _CHUNK_SIZE)
    ]
    for done, (board, rows) in enumerate(jobs, start=1):
        values, found = every_mixture(pipes[rows], board, per_incident=per_incident, **options)
        count = len(board.switches)
        own = np.array([names.index(switch.name) for switch in board.switches], int)
        applies[np.ix_(own, rows)] = has_effect(values, count) & ~found.refused
        values = np.concatenate([values, values.sum(axis=-2, keepdims=True)], axis=-2)
        logarithms = np.log(np.where(values > 0, values, np.nan))
        factors[np.ix_(own, np.arange(len(OUTCOMES)), rows)] = np.exp(
            shapley_values(logarithms, count)
        )
        zeros = (values == 0).reshape(-1, len(OUTCOMES), rows.size).any(axis=0)
        for outcome, zero in zip(OUTCOMES, zeros, strict=True):
            found.note(_ZERO[outcome], zero)
        _merge(found, rows, log)
        if progress is not None:
            progress(done, len(jobs))

    ends = {outcome: outcome_column(outcome, per_incident=per_incident) for outcome in OUTCOMES}
    factors = log.blanked(factors)
    listed = [at for at in range(len(names)) if applies[at].any()]
    return Breakdown(
        model_before=before.model,
        model_after=after.model,
        per_incident=per_incident,
        before={outcome: quantity(before, column) for outcome, column in ends.items()},
        after={outcome: quantity(after, column) for outcome, column in ends.items()},
        factors={
            outcome: {names[at]: factors[at, index].reshape(shape)[()] for at in listed}
            for index, outcome in enumerate(OUTCOMES)
        },
        applies={names[at]: applies[at].reshape(shape)[()] for at in listed},
        log=log.rearranged(lambda array: array.reshape(shape)),
    )


def _joint_log(before: FrequencyResult, after: FrequencyResult) -> RowLog:
    """The notes and refusals of both models, for the flattened pipes."""
    log = after.log.rearranged(np.ravel)
    _merge(before.log.rearranged(np.ravel), np.arange(after.pipe.size), log)
    # An input that only one of the models ignores is not ignored here: it shows as a change.
    for note in before.log.masks.keys() ^ after.log.masks.keys():
        if note.kind == "ignored":
            del log.masks[note]
    return log


def _merge(found: RowLog, rows: Any, log: RowLog) -> None:
    """Copy the log of some rows into the log of them all."""

    def spread(part: Any, blank: Any) -> Any:
        whole = np.full(log.shape, blank, np.asarray(part).dtype)
        whole[rows] = part
        return whole

    for note, mask in found.masks.items():
        log.note(note, spread(mask, False))
    if found.reasons is not None:
        reasons = spread(found.reasons, "")
        log.refuse(reasons != "", lambda row: reasons[row])
