"""Choosing among the candidate fits, and making a model of the choices."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from affect.calibration.candidates import MIN_RECORDS, Candidate, Recipe, rank_candidates
from affect.calibration.cleaning import EVERY_FIT, CleanRecords, clean
from affect.calibration.populations import Correlation, compare_populations, correlations
from affect.calibration.records import DamageRecords
from affect.calibration.result import FitResult
from affect.calibration.variables import KEEPABLE, SHORT, VARIABLES, field_named
from affect.calibration.warnings import warnings_on_correlation, warnings_on_fit, warnings_on_rate
from affect.common.arrays import FloatArray
from affect.common.checks import check_exposure, check_whole
from affect.common.errors import (
    InputError,
    Message,
    Remedy,
    conflict_error,
    missing_error,
    unsupported_error,
)
from affect.models import DEFAULT_MODEL, MODELS, Model, ModelLike, Sample, Samples, get_model
from affect.models.named import ALIASES
from affect.settings import Source, fitted

_GREATEST_CORRELATION = 0.999
_RATE = "incident_rate_per_km_yr"
_PLAIN_PAIRS, _DENTED_PAIRS = "gouge_correlation", "dented_gouge_correlation"
_DENTED = ("dented_gouge_length_mm", "dented_gouge_depth_mm")


def fit_model(
    records: DamageRecords,
    *,
    choose: Mapping[str, str] | None = None,
    keep: Iterable[str] | str = (),
    pool: bool = False,
    correlate: bool = False,
    exposure_km_yr: float | None = None,
    incidents: int | None = None,
    rural: bool = False,
    base: ModelLike = DEFAULT_MODEL,
    name: str = "fitted",
) -> FitResult:
    """Fit the damage distributions, the gouge share and the incident rate to records of defects.

    Weibull and lognormal distributions are fitted by maximum likelihood and by least squares, as in
    the Lyons thesis, chapters 6 and 7. Each variable gets the fit with the lowest Anderson-Darling
    statistic.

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
    correlate
        Give the model the correlation between gouges' lengths and depths. It is always reported,
        but by default the model keeps that of ``base``, which no published model has.
    exposure_km_yr, incidents
        The incident rate per km·yr is the incidents over the exposure. By default the incidents are
        the faults in the records. With no exposure, the rate is kept from ``base``.
    rural
        The incidents and exposure are of rural land alone, so ``base``'s suburban factor applies.
    base
        The source of the limit states, and of whatever is not fitted.
    name
        The name of the fitted model, which its results carry.

    Returns
    -------
    FitResult
        The model, every candidate fit, and the rows that were left out.

    Raises
    ------
    InputError
        If something cannot be fitted. It names each such variable, and what to do.
    """
    if not isinstance(records, DamageRecords):
        raise InputError(
            f"records must be affect.DamageRecords, not a {type(records).__name__}: "
            "for a file, use affect.read_records",
            field="records",
        )
    if not isinstance(choose, Mapping | None):
        raise InputError(
            f"choose must be like {{'gouge-depth': 'lognormal-ml'}}, not {choose!r}", field="choose"
        )
    recipes = {
        field_named(key, VARIABLES): Recipe.parse(fit) for key, fit in (choose or {}).items()
    }
    kept = {field_named(key, KEEPABLE) for key in ([keep] if isinstance(keep, str) else keep)}
    _check_choices(recipes, kept, pool)
    _check_rate(exposure_km_yr, incidents, rural)
    draft = _Draft(get_model(base), records.name)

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
        draft.keep(_RATE)
    else:
        draft.set_rate(incidents, cleaned.incidents, exposure_km_yr, rural=rural)

    pooled = {_PLAIN_PAIRS: np.hstack(list(cleaned.pairs.values()))}
    measured = correlations(pooled if pool else cleaned.pairs)
    if correlate:
        draft.set_correlations(measured, pool=pool)
    else:
        draft.notes += warnings_on_correlation(measured)

    tests = compare_populations(cleaned.values)
    notes = [*records.notes, *cleaned.notes, *draft.notes]
    if pool and any(test.different for test in tests):
        sentence = "Plain gouges and gouges in dents were pooled, though a test finds they differ."
        notes.append(Message(sentence, field="pool", warning=True))
    for field, candidate in chosen.items():
        notes += warnings_on_fit(field, values[field], candidate, candidates[field], draft.base)
    model = draft.finish(name)
    return FitResult(
        model=model,
        records=records,
        values=values,
        candidates=candidates,
        chosen=chosen,
        left_out=[group for group in cleaned.left_out if group.fit not in kept],
        population_tests=tests,
        correlations=measured,
        notes=[*notes, *warnings_on_rate(model, draft.base)],
        options={
            "choose": {SHORT[field]: str(recipe) for field, recipe in recipes.items()},
            "keep": sorted(SHORT[field] for field in kept),
            "pool": pool,
            "correlate": correlate,
            "exposure_km_yr": exposure_km_yr,
            "incidents": incidents,
            "rural": rural,
            "base": draft.base.name,
        },
    )


@dataclasses.dataclass
class _Draft:
    """The values in which the fitted model differs from ``base``, each with its source.

    ``origin`` is the name of the records.
    """

    base: Model
    origin: str
    notes: list[Message] = dataclasses.field(default_factory=list)
    _values: dict[str, tuple[Any, Source]] = dataclasses.field(default_factory=dict)
    _samples: dict[str, tuple[Any, Source]] = dataclasses.field(default_factory=dict)
    _kept: list[str] = dataclasses.field(default_factory=list)

    def __post_init__(self) -> None:
        if self.base.suburban is not None or self.base.incident_rate_per_km_yr is None:
            raise unsupported_error(
                f"the model {self.base.name!r} cannot be the base of a fit, which needs one "
                "incident rate and one set of distributions: use 'affect'",
                "base",
            )

    def set_fit(self, name: str, candidate: Candidate, size: int) -> None:
        recipe = candidate.recipe
        sample = Sample(size=size, method=recipe.method, censored_below=recipe.censored_below)
        how = f"{recipe} on {size:,} records of {self.origin}"
        self._set(name, candidate.distribution, how, sample)
        if name == "dent_force_kn" and self.base.dent_depth_mm is not None:
            self._set("dent_depth_mm", None, f"the dents of {self.origin} are fitted as forces")

    def pool(self, names: tuple[str, ...]) -> None:
        for name in names:
            self._set(name, None, f"pooled with the plain gouges of {self.origin}")

    def set_share(self, plain: int, dented: int) -> None:
        total = plain + dented
        how = f"{plain:,} of {total:,} gouges in {self.origin}"
        self._set("gouge_share", plain / total, how, total)

    def set_correlations(self, measured: Mapping[str, Correlation], *, pool: bool) -> None:
        needed = [_PLAIN_PAIRS] if pool else [_PLAIN_PAIRS, _DENTED_PAIRS]
        for name in needed:
            if name not in measured or abs(measured[name].value) > _GREATEST_CORRELATION:
                raise missing_error(
                    f"{name} cannot be fitted: it needs {MIN_RECORDS} gouges with both a length "
                    "and a depth, which vary and are not in the very same order",
                    "correlate",
                    *([] if pool else [Remedy("pool", True)]),
                )
            how = f"normal scores of {measured[name].gouges:,} gouges in {self.origin}"
            self._set(name, measured[name].value, how)
        if pool:
            self.pool((_DENTED_PAIRS,))

    def set_rate(self, given: int | None, faults: int, km_yr: float, *, rural: bool) -> None:
        counted = f"{given:,} stated incidents" if given else f"{faults:,} faults of {self.origin}"
        incidents = given or faults
        self._set(_RATE, incidents / km_yr, f"{counted} in {km_yr:,.10g} km·yr", incidents)
        if not rural:
            self._set("suburban_factor", None, f"the rate of {self.origin} pools all land")
            sentence = (
                "The rate is taken to pool rural and suburban land, so location will have no "
                "effect. If it is of rural land alone, say so."
            )
            self.notes.append(
                Message(
                    sentence,
                    kind="assumed",
                    field="rural",
                    remedies=[Remedy("rural", True)],
                    label="rate pools all land",
                )
            )

    def keep(self, name: str) -> None:
        """Take a value from the base, with its source and its sample size."""
        if getattr(self.base, name) is None:
            raise missing_error(
                f"the model {self.base.name!r} has no {name} to keep: use 'affect'", name
            )
        source = self.base.source_of(name)
        citation = f"{source.citation}; kept from {self.base.name}".removeprefix("; ")
        self._values[name] = (getattr(self.base, name), source._replace(citation=citation))
        self._kept.append(name)
        if self.base.samples is not None:
            source = self.base.samples.source_of(name, self.base.source_of("samples"))
            self._samples[name] = (getattr(self.base.samples, name), source)
        sentence, remedies = f"{name} is kept from {self.base.name}", []
        if name == _RATE:
            sentence += ": for your own, give the exposure in km·yr"
            remedies.append(Remedy("exposure_km_yr"))
        self.notes.append(
            Message(
                f"{sentence}.", kind="assumed", field=name, remedies=remedies, label=f"{name} kept"
            )
        )

    def finish(self, name: str) -> Model:
        """The model. It never takes a published model's name."""
        if name.casefold() in {*MODELS, *ALIASES} or name == self.base.name:
            name = f"{name} (fitted)"
        samples = Samples()
        for key, (sample, source) in self._samples.items():
            samples = samples.replace(source, **{key: sample})
        kept = f", keeping {', '.join(self._kept)} from {self.base.name}" if self._kept else ""
        model = self.base.replace(
            name=name,
            description=f"Fitted to {self.origin}{kept}",
            samples=samples,
            **{key: value for key, (value, _) in self._values.items()},
        )
        for key, (_, source) in self._values.items():
            model = model.credit(source, key)
        others = f", or for kept values as in {self.base.name}" if self._kept else ""
        return model.credit(fitted(f"counted in {self.origin}{others}"), "samples")

    def _set(self, name: str, value: Any, how: str, sample: Sample | int | None = None) -> None:
        self._values[name] = (value, fitted(how))
        if sample is not None:
            self._samples[name] = (sample, fitted(f"counted in {self.origin}"))


def _check_choices(recipes: Mapping[str, Recipe], kept: set[str], pool: bool) -> None:
    for field in recipes.keys() & kept:
        raise conflict_error(
            f"{SHORT[field]} is both kept and given a fit: drop one of the two", "keep"
        )
    for field in (recipes.keys() | kept) & set(_DENTED if pool else ()):
        raise conflict_error(
            f"pooling leaves no {SHORT[field]} to keep or fit: drop one of the two", "pool"
        )


def _check_rate(exposure_km_yr: float | None, incidents: int | None, rural: bool) -> None:
    if exposure_km_yr is None:
        if incidents is not None or rural:
            raise missing_error(
                "incidents and rural describe a rate: give the exposure in km·yr too",
                "exposure_km_yr",
                Remedy("exposure_km_yr"),
            )
        return
    check_exposure(exposure_km_yr)
    if incidents is not None:
        check_whole("incidents", incidents, 1)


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
        raise missing_error(
            f"no gouge or dent from external interference is left in {records.name}."
            f"{_left_out(cleaned, EVERY_FIT)} Reword its entries, or set a column aside.",
            "records",
            *([Remedy("columns", {"cause": ""})] if "cause" in records.given else []),
        )
    failures = {
        field: (f"as {recipes[field]}, " if field in recipes else "")
        + f"{candidate.failure}.{_left_out(cleaned, field)}"
        for field, candidate in chosen.items()
        if candidate.failure
    }
    failures |= {field: why for field, why in cleaned.unusable.items() if field in chosen}
    if "gouge_share" not in kept and not (cleaned.plain_gouges and cleaned.dented_gouges):
        failures["gouge_share"] = (
            f"it needs gouges of both kinds, and has {cleaned.plain_gouges:,} plain and "
            f"{cleaned.dented_gouges:,} that share a fault number with a dent."
        )
    if failures:
        names = [SHORT[field] for field in failures]
        lines = [f"{SHORT[field]} cannot be fitted: {why}" for field, why in failures.items()]
        if losses := _losses(cleaned, EVERY_FIT):
            lines.append(f"Left out of every fit: {losses}.")
        other = "choose another fit, " if any(field in recipes for field in failures) else ""
        lines.append(f"Add records, {other}or keep the published values.")
        first = next(iter(failures))
        raise InputError(
            "\n".join(lines),
            kind="unit" if first in cleaned.unusable else "missing",
            field=first,
            remedies=[Remedy("keep", names)],
        )


def _losses(cleaned: CleanRecords, fit: str) -> str:
    groups = sorted((g for g in cleaned.left_out if g.fit == fit), key=lambda g: -g.rows.size)
    reasons = [f"{group.rows.size:,} where {group.reasons[0]}" for group in groups[:4]]
    return "; ".join(reasons)


def _left_out(cleaned: CleanRecords, fit: str) -> str:
    return f" Left out: {losses}." if (losses := _losses(cleaned, fit)) else ""
