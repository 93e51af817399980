"""Choosing among the candidate fits, and making a model of the choices."""

import math
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import Any

import numpy as np

from affect.arrays import FloatArray
from affect.calibration.candidates import Candidate, Recipe, rank_candidates
from affect.calibration.cleaning import EVERY_FIT, CleanRecords, clean
from affect.calibration.draft import Draft
from affect.calibration.populations import compare_populations
from affect.calibration.records import DamageRecords
from affect.calibration.result import FitResult
from affect.errors import InputError, unknown
from affect.models import DEFAULT_MODEL, ModelLike, get_model

VARIABLES = {
    "gouge-length": "gouge_length_mm",
    "gouge-depth": "gouge_depth_mm",
    "dented-gouge-length": "dented_gouge_length_mm",
    "dented-gouge-depth": "dented_gouge_depth_mm",
    "dent-force": "dent_force_kn",
}
"""The model's field for each short name. Users may give either."""

_KEEPABLE = VARIABLES | {"gouge-share": "gouge_share"}
_SHORT = {field: name for name, field in _KEEPABLE.items()}
_DENTED = ("dented_gouge_length_mm", "dented_gouge_depth_mm")
_FEW_RECORDS = 30
# Exceeded 1% of the time even by a fully specified distribution, so lenient for a fitted one.
_POOR_FIT = 3.88
# About what chance alone gives the statistic over the deepest third of the records.
_CLEARLY_CLOSER = 0.3


def fit_model(
    records: DamageRecords,
    *,
    choose: Mapping[str, str] | None = None,
    keep: Iterable[str] | str = (),
    pool: bool = False,
    exposure_km_yr: float | None = None,
    incidents: int | None = None,
    rural: bool = False,
    base: ModelLike = DEFAULT_MODEL,
    name: str = "fitted",
) -> FitResult:
    """Fit the damage distributions, the gouge share and the incident rate to records of defects.

    Each variable gets the fit with the lowest Anderson-Darling statistic.

    Parameters
    ----------
    records
        From :func:`read_records`, or made from arrays.
    choose
        Fits to use in place of the best, as in ``{"gouge-depth": "lognormal-ml-0.5"}``.
    keep
        What to take from ``base`` unfitted: any of ``gouge-length``, ``gouge-depth``,
        ``dented-gouge-length``, ``dented-gouge-depth``, ``dent-force`` and ``gouge-share``.
    pool
        Treat plain gouges and gouges in dents as one population.
    exposure_km_yr, incidents
        The rate is their ratio. By default the incidents are the faults in the records. With
        no exposure, the rate is kept from ``base``.
    rural
        The incidents and exposure are of rural land alone, so ``base``'s suburban factor applies.
    base
        The source of the limit states, and of whatever is not fitted.
    name
        Labels the model's results.

    Raises
    ------
    InputError
        If something cannot be fitted. It names each such variable, and what to do.
    """
    if not isinstance(records, DamageRecords):
        raise InputError(
            f"records must be affect.DamageRecords, not a {type(records).__name__}: "
            "for a file, use affect.read_records"
        )
    recipes = {
        field_named(key, VARIABLES): Recipe.parse(fit) for key, fit in (choose or {}).items()
    }
    kept = {field_named(key, _KEEPABLE) for key in ([keep] if isinstance(keep, str) else keep)}
    _check_choices(recipes, kept, pool)
    _check_exposure(exposure_km_yr, incidents, rural)
    draft = Draft(get_model(base), records.name)

    cleaned = clean(records, draft.base.force_relation)
    samples = _pooled(cleaned.values) if pool else cleaned.values
    values = {field: sample for field, sample in samples.items() if field not in kept}
    candidates = {
        field: rank_candidates(field, sample, recipes.get(field))
        for field, sample in values.items()
    }
    chosen = {field: _pick(ranked, recipes.get(field)) for field, ranked in candidates.items()}
    _check_fitted(chosen, recipes, cleaned, kept, records)

    for field, candidate in chosen.items():
        draft.set_fit(field, candidate, values[field].size)
    for field in sorted(kept):
        draft.keep(field)
    if pool:
        draft.pool(_DENTED)
    if "gouge_share" not in kept:
        draft.set_share(cleaned.plain_gouges, cleaned.dented_gouges)
    if exposure_km_yr is None:
        draft.keep("incident_rate_per_km_yr")
    else:
        draft.set_rate(incidents, cleaned.incidents, exposure_km_yr, rural=rural)

    tests = compare_populations(cleaned.values)
    notes = [*records.notes, *cleaned.notes, *draft.notes]
    if pool and any(test.different for test in tests):
        notes.append(
            "Plain gouges and gouges in dents were pooled, though a test finds they differ."
        )
    for field, candidate in chosen.items():
        notes += _doubts(field, candidate, candidates[field], values[field].size)
    return FitResult(
        model=draft.finish(name),
        records=records,
        values=values,
        candidates=candidates,
        chosen=chosen,
        left_out=[group for group in cleaned.left_out if group.fit not in kept],
        population_tests=tests,
        notes=notes,
    )


def field_named(name: str, choices: Mapping[str, str]) -> str:
    """The model's field for a short name, or for its own name."""
    if name in choices.values():
        return name
    if (field := choices.get(str(name).strip().casefold().replace("_", "-"))) is None:
        raise unknown("variable", name, choices)
    return field


def _check_choices(recipes: Mapping[str, Recipe], kept: set[str], pool: bool) -> None:
    for field in recipes.keys() & kept:
        raise InputError(f"{_SHORT[field]} is both kept and given a fit: drop one of the two")
    for field in (recipes.keys() | kept) & set(_DENTED if pool else ()):
        raise InputError(f"pooling leaves no {_SHORT[field]} to keep or fit: drop one of the two")


def _check_exposure(exposure_km_yr: float | None, incidents: Any, rural: bool) -> None:
    if exposure_km_yr is None:
        if incidents is not None or rural:
            raise InputError("incidents and rural describe a rate: give the exposure in km·yr too")
    elif not 0 < exposure_km_yr < math.inf:
        raise InputError(f"the exposure must be finite and above 0 km·yr, not {exposure_km_yr:g}")
    if incidents is not None and not (isinstance(incidents, Integral) and int(incidents) > 0):
        raise InputError(f"incidents must be a whole number, 1 or more, not {incidents!r}")


def _pooled(values: Mapping[str, FloatArray]) -> dict[str, FloatArray]:
    return {
        field: np.concatenate([sample, values.get(f"dented_{field}", [])])
        for field, sample in values.items()
        if field not in _DENTED
    }


def _pick(ranked: list[Candidate], wanted: Recipe | None) -> Candidate:
    return next(candidate for candidate in ranked if wanted in (None, candidate.recipe))


def _check_fitted(
    chosen: Mapping[str, Candidate],
    recipes: Mapping[str, Recipe],
    cleaned: CleanRecords,
    kept: set[str],
    records: DamageRecords,
) -> None:
    """Raise one error for everything that failed, so that one more run is enough."""
    if not cleaned.incidents:
        raise InputError(
            f"no gouge or dent from external interference is left in {records.name}: reword "
            "its entries, or set a column aside, as '--column cause=' does."
            f"{_losses(cleaned, EVERY_FIT)}"
        )
    failures = {
        field: (f"as {recipes[field]}, " if field in recipes else "")
        + f"{candidate.failure}.{_losses(cleaned, field)}"
        for field, candidate in chosen.items()
        if candidate.failure
    }
    if "gouge_share" not in kept and not (cleaned.plain_gouges and cleaned.dented_gouges):
        failures["gouge_share"] = (
            f"it needs gouges of both kinds, and has {cleaned.plain_gouges:,} plain and "
            f"{cleaned.dented_gouges:,} that share a fault number with a dent."
        )
    if failures:
        names = [_SHORT[field] for field in failures]
        lines = [f"{_SHORT[field]} cannot be fitted: {why}" for field, why in failures.items()]
        other = "choose another fit, " * any(field in recipes for field in failures)
        lines.append(
            f"Add records, {other}or keep the published values with --keep {','.join(names)} "
            f"(in Python, keep={names})."
        )
        raise InputError("\n".join(lines))


def _losses(cleaned: CleanRecords, fit: str) -> str:
    groups = sorted((g for g in cleaned.left_out if g.fit == fit), key=lambda g: -g.rows.size)
    reasons = [f"{group.rows.size:,} where {group.reasons[0]}" for group in groups[:4]]
    return f" Left out: {'; '.join(reasons)}." if reasons else ""


def _doubts(field: str, chosen: Candidate, ranked: list[Candidate], size: int) -> list[str]:
    name, notes = _SHORT[field], []
    if size < _FEW_RECORDS:
        notes.append(f"{name} rests on only {size} records: consider keeping the published one.")
    if chosen.anderson_darling > _POOR_FIT:
        notes.append(
            f"{chosen.recipe} is a poor fit to {name} as a whole (Anderson-Darling "
            f"{chosen.anderson_darling:.3g}): look at the plots for rounding or stray values."
        )
    with_tails = [one for one in ranked if not math.isnan(one.tail_anderson_darling)]
    best = min(with_tails, key=lambda one: one.tail_anderson_darling, default=chosen)
    if chosen.tail_anderson_darling > best.tail_anderson_darling + _CLEARLY_CLOSER:
        notes.append(
            f"Only the tail of {name} matters, and {best.recipe} fits it more closely than "
            f"{chosen.recipe} (Anderson-Darling {best.tail_anderson_darling:.2f} against "
            f"{chosen.tail_anderson_darling:.2f}): compare their tail plots and predictions."
        )
    return notes
