"""Running several models over the same pipes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import TextArray
from affect.common.batches import Progress, step_of
from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    conflict_error,
    missing_error,
    range_error,
    unsupported_error,
)
from affect.frequency import FrequencyResult, failure_frequency
from affect.frequency.result import Method
from affect.frequency.sampling import Sampling
from affect.models import MODELS, CoverTable, Model
from affect.pipe import Pipe
from affect.pipe.thesis_examples import thesis_example
from affect.pipin import PipinModel, pipin_frequency
from affect.studies.adjusted_models import adjusted
from affect.studies.compare.changes import Change, Changes
from affect.studies.compare.models import (
    AnyModel,
    AnyModelLike,
    AnyResult,
    get_any_models,
    has_rate,
)
from affect.studies.compare.planning import plan_sweep
from affect.studies.compare.result import Comparison
from affect.studies.compare.sweep import Sweep, at_design_factor, sweep_within, swept
from affect.studies.uncertainty import frequency_uncertainty
from affect.studies.uncertainty.replicates import has_sample_sizes


def compare(
    pipe: Pipe | None = None,
    models: AnyModelLike | Iterable[AnyModelLike] = "stages",
    *,
    sweep: str | Sweep | None = None,
    values: ArrayLike | None = None,
    design_factor: float | None = None,
    incident_rate_per_km_yr: float | None = None,
    cover_table: CoverTable | None = None,
    labels: Iterable[object] | None = None,
    bands: bool = False,
    level: float = 0.9,
    method: Method = "quadrature",
    rtol: float | None = None,
    seed: int = 0,
    sampling: Sampling = "importance",
    samples: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run several models on the same pipes, and find what each changed from its parent.

    An impossible point of a sweep is refused, with its reason, and the others are computed.

    Parameters
    ----------
    pipe
        One pipe or a batch; by default the thesis's first example. Pipes that differ in one
        input alone are taken to be a sweep of it.
    models
        Names, TOML paths or models, of AFFECT's family or PIPIN's. By default the six stages.
    sweep, values
        ``"wall"``, ``"pressure"``, ``"design-factor"``, ``"diameter"`` or ``"charpy"``, and its
        values in mm, barg or J, or as text with units. By default nine values suit the pipe.
        ``sweep`` may also come from :func:`plan_sweep`.
    design_factor
        Set the pressure at every point to give this design factor.
    incident_rate_per_km_yr, cover_table
        A rural rate of damage, and factors on it by depth, for every model but PIPIN. A model's
        ratios are then to its parent with the same changes, if the parent is also compared.
    labels
        A name for each pipe. By default its id, or else its line in the file or its number.
    bands, level
        Whether to add the bands of :func:`frequency_uncertainty` to the models that have sample
        sizes, and their confidence level.
    method, rtol, seed, sampling, samples, executor, progress
        As for :func:`failure_frequency`. PIPIN always samples in its own way; it takes
        ``seed``, and with Monte Carlo also ``rtol``.

    Returns
    -------
    Comparison
        Each model's result and its changes. :func:`result_table` gives the command's table.

    Examples
    --------
    >>> comparison = compare(thesis_example(1, points=2))
    >>> comparison.changes["re-rounding"].ratios["total"].round(1)
    array([1.2, 2.2])
    """
    given = thesis_example(1) if pipe is None else pipe
    if not isinstance(given, Pipe):
        raise InputError(
            "pipe must be an affect.Pipe, such as affect.thesis_example(1), "
            f"not a {type(pipe).__name__}",
            field="pipe",
        )
    if not given.size:
        raise missing_error("there are no pipes to compare the models on", "pipe")
    if pipe is None and sweep is not None:
        given = given[0]
    chosen = get_any_models(models)
    ours = [model for model in chosen if isinstance(model, Model)]
    changed = iter(adjusted(ours, incident_rate_per_km_yr, cover_table))
    chosen = get_any_models(next(changed) if isinstance(m, Model) else m for m in chosen)
    adjustments = {"incident_rate_per_km_yr": incident_rate_per_km_yr, "cover_table": cover_table}
    points, plan = _points(given, sweep, values, design_factor)
    banded = _banded(chosen) if bands else []
    carried = [plan.column] if plan and sweep is not None else []
    if design_factor is not None or "design_factor" in carried:
        carried.append("pressure_barg")
    names = _labels(given, points, plan, labels)
    parents = _absent_parents(chosen)
    count = len(chosen) + len(parents) + len(banded)
    steps = (step_of(progress, step, count) for step in range(count))
    options: dict[str, Any] = {"method": method, "sampling": sampling, "samples": samples}

    def run(model: AnyModel) -> AnyResult:
        shared: dict[str, Any] = {"seed": seed, "executor": executor, "progress": next(steps)}
        if isinstance(model, Model):
            return failure_frequency(points, model, rtol=rtol, **options, **shared)
        sampled_rtol = rtol if method == "monte-carlo" else None
        return pipin_frequency(points, model, rtol=sampled_rtol, **shared)

    results = {model.name: run(model) for model in chosen}
    return Comparison(
        pipe=points,
        sweep=plan,
        labels=names,
        results=results,
        changes=_changes(results, {model.name: run(model) for model in parents}, plan),
        bands={
            model.name: frequency_uncertainty(
                points, model, level=level, seed=seed, executor=executor, progress=next(steps)
            )
            for model in banded
        },
        remarks=(*_remarks(chosen, banded, level, seed), *_ignored_by_pipin(chosen, adjustments)),
        _carried=carried,
        arguments={
            "sweep": plan and {plan.column: plan.values},
            "design_factor": design_factor,
            "band_level": level if bands else None,
            "seed": seed if bands or len(ours) < len(chosen) else None,
        },
    )


def _points(
    pipe: Pipe, sweep: str | Sweep | None, values: ArrayLike | None, design_factor: float | None
) -> tuple[Pipe, Sweep | None]:
    if sweep is None and values is not None:
        raise missing_error(
            "values needs a sweep to say what they are", "sweep", Remedy("sweep", "wall")
        )
    if isinstance(sweep, Sweep) and values is not None:
        raise conflict_error("a planned sweep has its own values: leave these out", "values")
    if sweep is None:
        plan = sweep_within(pipe)
    else:
        plan = sweep if isinstance(sweep, Sweep) else _planned(pipe, sweep, values)
        if design_factor is not None:
            # A pressure that is about to be replaced must refuse no point.
            pipe = pipe.replace(pressure_barg=np.zeros(pipe.shape))
        pipe = swept(pipe, plan)
    if design_factor is None:
        return pipe, plan
    if not isinstance(design_factor, Real) or not 0 <= float(design_factor) < np.inf:
        raise range_error(
            f"the design factor must be a number, 0 or more, not {design_factor!r}", "design_factor"
        )
    if plan is not None and plan.column in ("pressure_barg", "design_factor"):
        raise conflict_error(
            "a held design factor sets the pressure, so neither can be swept: leave one out",
            "design_factor",
        )
    return at_design_factor(pipe, design_factor), plan


def _planned(pipe: Pipe, name: str, values: ArrayLike | None) -> Sweep:
    """Plan a sweep. Values given as text are checked for unit mistakes, and numbers are not."""
    plan = plan_sweep(pipe, name, values)
    typed = any(isinstance(value, str) for value in np.array(values, object, ndmin=1))
    return replace(plan, check_units=typed)


def _labels(
    given: Pipe, points: Pipe, plan: Sweep | None, labels: Iterable[object] | None
) -> TextArray | None:
    if labels is None:
        one_pipe = points.size == (plan.values.size if plan else 1)
        if given.size == 1 or (one_pipe and given.origin is None):
            return None
        named = given.row_names()
        labels = named.names if given.origin is None else named.labels()
    listed = [labels] if isinstance(labels, str) else labels
    names = np.array([str(label) for label in listed], dtype=object)
    if names.size != given.size:
        raise conflict_error(
            f"there are {names.size} labels for {given.size} pipes: give one each", "labels"
        )
    return np.repeat(names, points.size // given.size).reshape(points.shape)


def _banded(models: list[AnyModel]) -> list[Model]:
    """The models that can be given an uncertainty band."""
    banded = [m for m in models if isinstance(m, Model) and has_rate(m) and has_sample_sizes(m)]
    if not banded:
        raise unsupported_error(
            "bands need a model with an incident rate and sample sizes: "
            "add split-distributions, or a fitted model",
            "bands",
        )
    return banded


def _absent_parents(models: list[AnyModel]) -> list[Model]:
    """The parent models that were not asked for. They are computed for the ratios, not shown."""
    parents = {model.grows_from for model in models if isinstance(model, Model)}
    parents -= {model.name for model in models}
    return [model for name, model in MODELS.items() if name in parents]


def _changes(
    results: Mapping[str, AnyResult], parents: Mapping[str, AnyResult], plan: Sweep | None
) -> Changes:
    family = {k: r for k, r in {**results, **parents}.items() if isinstance(r, FrequencyResult)}
    changes = {
        name: Change.between(family[parent], result, plan)
        for name, result in family.items()
        if name in results and (parent := result.model.grows_from) in family
    }
    return Changes(changes)


def _remarks(
    models: list[AnyModel], banded: list[Model], level: float, seed: int
) -> Iterator[Message]:
    for model in models:
        if not has_rate(model):
            yield Message(
                f"{model.name} has no incident rate: only its probabilities can be compared.",
                kind="missing",
                field="incident_rate_per_km_yr",
            )
    pipins = [model for model in models if isinstance(model, PipinModel)]
    for largest_mm in dict.fromkeys(model.hole_sizes_mm[-1] for model in pipins):
        yield Message(
            f"HSE counts any hole over {largest_mm:g} mm as a rupture, and AFFECT only a defect "
            "that extends. PIPIN's leak is its pin, small and large holes together.",
            field="models",
        )
    if pipins:
        yield Message(
            f"PIPIN is sampled, with seed {seed}, and its errors are one standard error. "
            "It applies its own factors for location and cover.",
            field="models",
        )
    if banded:
        yield Message(
            f"Bands are {100 * level:g}% intervals, from a bootstrap with seed {seed}.",
            field="bands",
        )
        if len(banded) < len(models):
            names = " and ".join(model.name for model in banded)
            yield Message(
                f"Only {names} can have a band, which needs sample sizes.",
                kind="unsupported",
                field="bands",
            )


def _ignored_by_pipin(
    models: list[AnyModel], adjustments: Mapping[str, object]
) -> Iterator[Message]:
    given = [name for name, value in adjustments.items() if value is not None]
    if given and any(isinstance(model, PipinModel) for model in models):
        yield Message(
            "Your incident rate or cover table does not apply to PIPIN: use a parameter file.",
            kind="ignored",
            field=given[0],
        )
