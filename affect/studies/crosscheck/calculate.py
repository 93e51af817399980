"""Our quadrature against Monte Carlo: our own, or a table of someone else's."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common.arrays import FloatArray, TextArray
from affect.common.batches import Progress, step_of
from affect.common.checks import check_kind
from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    ambiguous_error,
    message_of,
    missing_error,
    unknown,
)
from affect.common.notes import Note, RowLog
from affect.common.tabular import Columns, Tabular
from affect.frequency import FrequencyResult, failure_frequency
from affect.frequency.case import PARTS
from affect.frequency.sampling import Sampling
from affect.models import DEFAULT_MODEL, MODELS, CoverTable, Model, ModelLike, get_models
from affect.models.named import ALIASES
from affect.models.requirements import check_one_model
from affect.pipe import Pipe
from affect.studies.adjusted_models import adjusted
from affect.studies.crosscheck.reported import QUANTITIES, Reported, column_of, share_of
from affect.studies.crosscheck.result import FALSE_ALARM_RATE, CrossCheck, check_false_alarm_rate
from affect.studies.crosscheck.scores import Estimates, probabilities_of
from affect.studies.crosscheck.suspects import find_suspects
from affect.studies.crosscheck.unread import named_as_results, with_spreads_told_apart

# A few rows are sampled finely enough to expose 3% in any one part. Many rows expose a shared
# error by their number, so each is sampled less.
_FINE_RTOL, _COARSE_RTOL = 0.004, 0.01
_MOST_FINE_ROWS = 16
_SAME_PIPE_RTOL = 0.01  # Allows for a table printed to three digits.
_SIZES = ("diameter_mm", "wall_mm", "pressure_barg")
_RUNNING = Message(
    "One pipe has rows with different samples, as running estimates do, so all rows are taken to "
    "share their draws. For a sharper check, give only the row of each pipe with the most samples.",
    kind="assumed",
    field="table",
    warning=True,
)
_OWN_SAMPLING_ONLY = Message(
    "The results in the file are not checked. To check them, give them as the table.",
    kind="ignored",
    field="table",
    remedies=[Remedy("table")],
)
_BLANK = ("", "None", "nan", "<NA>")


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
    quadrature, monte_carlo = _Gathered(size, integrated), _Gathered(size, sampled)

    log = RowLog((size,))
    quadrature.copy_notes_to(log)
    monte_carlo.copy_notes_to(log)
    unread = [] if pipe.origin is None else named_as_results(pipe.origin.table)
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
        remarks=(_OWN_SAMPLING_ONLY,) if unread else (),
        unread=unread,
        numerics=estimate.numerics,
    )


def crosscheck_table(
    pipe: Pipe,
    table: Any = None,
    models: ModelLike | Iterable[ModelLike] | None = None,
    *,
    incident_rate_per_km_yr: float | None = None,
    cover_table: CoverTable | None = None,
    shared_draws: bool = False,
    false_alarm_rate: float = FALSE_ALARM_RATE,
    progress: Progress | None = None,
) -> CrossCheck:
    """Judge whether someone else's Monte Carlo results agree with our quadrature.

    Parameters
    ----------
    pipe
        The pipe of each row of the table, in the same order. Pipes from
        :func:`read_monte_carlo`, or any slice of them, bring their results and need no ``table``.
    table
        A DataFrame or a dict of columns. For leak: ``leak_per_km_yr`` with
        ``leak_error_per_km_yr``, or ``p_leak`` with ``p_leak_error``. Likewise for rupture, or for
        the total. An error is one standard error, or beside a 0 it is a 95% upper bound. In place
        of errors, ``samples`` gives the number of damage incidents drawn by plain sampling,
        and ``leak_hits`` may then stand for ``p_leak``. The four parts are read likewise:
        ``gouge_leak_hits`` is out of all samples, and ``p_gouge_leak`` is given a gouge.
    models
        A ``model`` column names each row's model, among these and the named ones. One model that
        the column does not name is used for every row.
    incident_rate_per_km_yr, cover_table
        A rural rate of damage, and factors on it by depth, in place of each model's own.
    shared_draws
        Whether the rows reused the same random numbers, so that their errors do not average out.
        It is assumed, with a warning, if one pipe has rows with different ``samples``.
    false_alarm_rate
        The greatest probability that correct results are said to disagree. It is for the whole
        check, however many rows there are.
    progress
        Called with the changes tried and their total, in the search for ``suspects``. With it the
        search is made at once, and otherwise when they are first asked for.

    Returns
    -------
    CrossCheck
        The verdict, its z-scores, and the ``suspects`` that would explain a disagreement.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> crosscheck_table(pipe, {"p_rupture": 0.007312, "samples": 1e6}).verdict
    'agree'
    >>> crosscheck_table(pipe, {"p_rupture": 0.006312, "samples": 1e6}).verdict
    'disagree'
    """
    check_kind("pipe", pipe, Pipe)
    check_false_alarm_rate(false_alarm_rate)
    pipe, table = pipe.ravel(), table.columns() if isinstance(table, Tabular) else table
    log = pipe.log.copy()
    if table is None:
        table, reported = _results_read_with(pipe)
    else:
        reported = Reported.of(table, pipe.size)
    _refuse_other_pipes(pipe, table, log)
    adjustments = incident_rate_per_km_yr, cover_table
    chosen = plain_models(DEFAULT_MODEL if models is None else models, *adjustments)
    named = list(MODELS.values())
    if adjustments != (None, None):
        named = plain_models(named, *adjustments)
    labels = column_of(table, "model", pipe.size, object) if "model" in table else None
    names, by_name = _models_of_rows(labels, chosen, named, log, by_default=models is None)

    pieces, used = [], by_name.keys() & set(names)
    for name in used:
        rows = np.flatnonzero(names == name)
        pieces.append((rows, failure_frequency(pipe[rows], by_name[name])))
    quadrature = _Gathered(pipe.size, sorted(pieces, key=lambda piece: piece[0][0]))
    quadrature.copy_notes_to(log)

    rate = quadrature.column(lambda result: result.incident_rate_per_km_yr)
    ours = {name: quadrature.estimate(name) for name in QUANTITIES}
    gouge_share = quadrature.column(lambda result: np.asarray(result.gouge_share))
    shares = {name: share_of(name, gouge_share) for name in QUANTITIES}
    reported.refuse_other_units(
        {name: value for name, (value, _) in ours.items()}, rate, shares, log
    )
    theirs = reported.values(rate, gouge_share, log)
    log.refuse(
        np.all([np.isnan(each.value) for each in theirs.values()], axis=0),
        lambda row: (
            "no result with its error or its samples: fill in the blanks"
            if rate[row] > 0
            else f"{names[row]} has no incident rate: give probabilities, with errors or samples"
        ),
        kind="missing",
        field="table",
    )
    comparisons = {}
    for name, (value, error, step, form) in theirs.items():
        # A model may leave no gouges, or no dents, and then there is nothing to compare.
        share = np.where(log.refused | (shares[name] == 0), np.nan, shares[name])
        rounding = step / 2 / share
        error = error / share + np.where(value == 0, rounding, 0)
        comparisons[name] = Estimates(*ours[name], value / share, error, form, rounding)
    running = not shared_draws and _has_running_estimates(ours, reported, log)
    check = CrossCheck(
        pipe=pipe,
        model=names,
        input_row=np.arange(pipe.size),
        incident_rate_per_km_yr=rate,
        comparisons=comparisons,
        log=log,
        source="the table's Monte Carlo",
        false_alarm_rate=false_alarm_rate,
        shared_draws=shared_draws or running,
        models={name: model for name, model in by_name.items() if name in used},
        remarks=(*([_RUNNING] if running else []), *reported.notes()),
        unread=reported.unread,
        contradictions={
            text: rows & ~log.refused for text, rows in reported.contradictions.items()
        },
        other_models=named,
    )
    if progress is not None:
        vars(check)["suspects"] = find_suspects(check, progress)
    return check


def _has_running_estimates(
    ours: Mapping[str, tuple[FloatArray, FloatArray]], reported: Reported, log: RowLog
) -> bool:
    """Whether any pipe and model, known by our values for it, has several counts of samples."""
    samples = reported.numbers.get("samples", np.zeros(log.shape))
    rows = np.column_stack([ours["leak"][0], ours["rupture"][0], samples])
    rows = rows[~log.refused & (ours["total"][0] > 0) & (samples > 0)]
    return len(np.unique(rows, axis=0)) > len(np.unique(rows[:, :2], axis=0))


def _results_read_with(pipe: Pipe) -> tuple[Columns, Reported]:
    """The results that were read with the pipes."""
    if (origin := pipe.origin) is None:
        raise missing_error(
            "there are no results to check: give a table, or pipes from read_monte_carlo", "table"
        )
    table = {name: origin.values(name) for name in ("model", *_SIZES) if name in origin.table}
    try:
        return table, Reported.read_from(origin.table, origin.rows)
    except InputError as error:
        # The reader's notes say why a column was passed over.
        notes = with_spreads_told_apart(
            n for n in map(message_of, origin.table.notes) if n.remedies
        )
        raise InputError(
            " ".join([f"{error.problem}.", *notes]),
            kind=error.kind,
            field=error.field,
            remedies=[*error.remedies, *(fix for note in notes for fix in note.remedies)],
        ).at(origin.source) from None


def _refuse_other_pipes(pipe: Pipe, table: Any, log: RowLog) -> None:
    """Rows are paired by position, so a table that was sorted differently must not be judged."""
    for name in _SIZES:
        if name in table:
            theirs, ours = column_of(table, name, pipe.size, float), getattr(pipe, name)
            log.refuse(
                abs(theirs - ours) > _SAME_PIPE_RTOL * ours,
                f"the table's {name} is not this pipe's: put the rows in the order of the pipes",
                kind="conflict",
                field=name,
            )


def _models_of_rows(
    column: TextArray | None,
    chosen: list[Model],
    named: list[Model],
    log: RowLog,
    *,
    by_default: bool,
) -> tuple[TextArray, dict[str, Model]]:
    """Each row's model name, and the models by name. A cell is never taken for a file's path."""
    given = {model.name: model for model in chosen}
    by_name = {model.name: model for model in named} | given
    # A published model's name stands for the caller's variant of it, if there is one.
    spellings = {name: model.name for name, model in zip(MODELS, named, strict=True)}
    spellings |= {name.removesuffix(" (modified)").casefold(): name for name in given}
    spellings |= {name.casefold(): name for name in given}
    spellings |= {alias: spellings[name] for alias, name in ALIASES.items()}
    cells = [""] * log.shape[0] if column is None else [str(cell).strip() for cell in column]
    labels = ["" if cell in _BLANK else spellings.get(cell.casefold(), cell) for cell in cells]
    names = np.array(labels, dtype=object)

    if len(given) == 1:
        (only,) = given
        overridden = not by_default and only not in labels
        if overridden:
            text = f"{only} is used in place of the table's model."
            log.note(Note("", text, kind="ignored", field="model"), names != "")
        elif by_default and any(labels):
            text = f"{only} is used where the table's model is blank."
            log.note(Note("", text, kind="assumed", field="model"), names == "")
        names[(names == "") | overridden] = only
    elif column is None:
        raise ambiguous_error(
            "the table has no model column to choose by: give one model", "models"
        )
    log.refuse(names == "", "the model is blank: name one", kind="missing", field="model")
    advice = "For a model of your own, give its file or the model to compare with."
    for name in set(names) - by_name.keys():
        reason = message_of(unknown("model", name, by_name))
        log.refuse(names == name, reason.saying(f"{reason} {advice}"))
    return names, by_name


@dataclass(frozen=True)
class _Gathered:
    """The results of several models, each for some of the rows, as one flat table."""

    size: int
    pieces: Sequence[tuple[NDArray[np.intp], FrequencyResult]]

    def column(self, read: Callable[[FrequencyResult], FloatArray]) -> FloatArray:
        values = np.full(self.size, np.nan)
        for rows, result in self.pieces:
            values[rows] = np.ravel(read(result))
        return values

    def estimate(self, name: str) -> tuple[FloatArray, FloatArray]:
        """A probability and its error; NaN where quadrature did not converge."""
        usable = self.column(lambda r: (r.status == "ok") | (r.method == "monte-carlo")) == 1
        value = self.column(lambda result: probabilities_of(result)[name][0])
        error = self.column(lambda result: probabilities_of(result)[name][1])
        return np.where(usable, value, np.nan), np.where(usable, error, np.nan)

    def copy_notes_to(self, log: RowLog) -> None:
        reasons = np.full(self.size, "", object)
        for rows, result in self.pieces:
            for note, mask in result.log.masks.items():
                spread = np.zeros(self.size, bool)
                spread[rows] = np.broadcast_to(mask, result.log.shape).ravel()
                log.note(note, spread)
            if result.log.reasons is not None:
                reasons[rows] = result.log.reasons.ravel()
        log.refuse(reasons != "", lambda row: reasons[row])


def plain_models(
    models: ModelLike | Iterable[ModelLike],
    incident_rate_per_km_yr: float | None = None,
    cover_table: CoverTable | None = None,
) -> list[Model]:
    found = get_models(adjusted(get_models(models), incident_rate_per_km_yr, cover_table))
    for model in found:
        check_one_model(model)
    return found
