"""Bootstrap replicates: the model refitted to simulated damage records of the original sizes."""

from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.errors import missing_error, unsupported_error
from affect.models import Model, Sample
from affect.models.requirements import check_has_rate, check_one_model
from distributions import Distribution
from distributions.fitting import FITTED_FAMILIES, FitError, bootstrap_fits

# Each input's field in Model and Samples, and its name in results.
INPUTS = {
    "gouge_length_mm": "gouge_length",
    "gouge_depth_mm": "gouge_depth",
    "dented_gouge_length_mm": "dented_gouge_length",
    "dented_gouge_depth_mm": "dented_gouge_depth",
    "dent_depth_mm": "dent_depth",
    "dent_force_kn": "dent_force",
    "incident_rate_per_km_yr": "incident_rate",
    "gouge_share": "gouge_share",
}


class Replicates(NamedTuple):
    """Refitted models. ``terms`` are each input's regressors; ``projection`` fits them all."""

    model: Model
    rate_factor: FloatArray
    gouge_share: FloatArray
    terms: dict[str, FloatArray]
    projection: FloatArray


def has_sample_sizes(model: Model) -> bool:
    """Whether the model says how many records stand behind any of its inputs."""
    return any(getattr(model.samples, field, None) for field in inputs_of(model))


def inputs_of(model: Model) -> list[str]:
    """The fields of this model that come from records."""
    return [field for field in INPUTS if getattr(model, field) is not None]


def draw_replicates(model: Model, count: int, seed: int) -> Replicates:
    """Redraw and refit every input that has a sample size. Each has its own random stream."""
    check_model(model)
    rate_factor, share = np.ones(count), np.full(count, model.gouge_share)
    refitted, terms = {}, {}
    generators = dict(zip(INPUTS, np.random.default_rng(seed).spawn(len(INPUTS)), strict=True))
    for field in inputs_of(model):
        sample, generator = getattr(model.samples, field), generators[field]
        if sample is None:
            continue
        if field == "incident_rate_per_km_yr":
            rate_factor = generator.poisson(sample, count) / sample
            terms[field] = _quadratic_terms([rate_factor])
        elif field == "gouge_share":
            share = generator.binomial(sample, model.gouge_share, count) / sample
            terms[field] = _quadratic_terms([share])
        else:
            refitted[field] = _refit(field, getattr(model, field), sample, count, generator)
            # Any two quantiles fix the distribution, and their logarithms are near normal.
            terms[field] = _quadratic_terms([np.log(refitted[field].isf(p)) for p in (0.5, 0.01)])
    projection = np.linalg.pinv(np.concatenate(list(terms.values())))
    return Replicates(model.replace(**refitted), rate_factor, share, terms, projection)


def variance_shares(frequencies: FloatArray, drawn: Replicates) -> FloatArray:
    """Fit ln(frequency) as a sum of one quadratic for each input, and compare their variances."""
    # A replicate with no incidents has no logarithm, so it takes the smallest positive frequency.
    least = np.where(frequencies > 0, frequencies, np.inf).min(axis=-1, keepdims=True)
    logs = np.log(np.maximum(frequencies, np.where(least < np.inf, least, np.nan)))
    coefficients = (logs - logs.mean(axis=-1, keepdims=True)) @ drawn.projection
    ends = np.cumsum([len(terms) for terms in drawn.terms.values()])
    pieces = zip(np.split(coefficients, ends[:-1], axis=-1), drawn.terms.values(), strict=True)
    variances = np.stack([(piece @ terms).var(axis=-1) for piece, terms in pieces], axis=1)
    total = variances.sum(axis=1, keepdims=True)
    return variances / np.where(total > 0, total, np.nan)


def check_model(model: Model) -> None:
    """Refuse a model that cannot be given a band."""
    if not has_sample_sizes(model):
        raise missing_error(
            f"the model {model.name!r} has no sample sizes, so its uncertainty is not known: use "
            "'affect' or a model fitted to records, or add a [samples] table to the model file",
            "samples",
        )
    check_has_rate(model)
    if model.suburban is not None:
        raise unsupported_error(
            f"the model {model.name!r} has separate suburban damage, which has no sample sizes: "
            "use a suburban_factor in its place",
            "suburban",
        )
    check_one_model(model)


def _refit(
    field: str, fitted: Distribution, sample: Sample, count: int, generator: np.random.Generator
) -> Distribution:
    if fitted.family not in FITTED_FAMILIES:
        raise unsupported_error(
            f"{field} is {fitted.family}, which cannot be refitted: make it "
            f"{' or '.join(FITTED_FAMILIES)}, or set samples.{field} to none",
            field,
        )
    try:
        return bootstrap_fits(
            fitted,
            sample.size,
            replicates=count,
            seed=generator,
            method=sample.method,
            censored_below=sample.censored_below,
        )
    except FitError as error:
        raise unsupported_error(
            f"samples of {field} cannot be refitted, since {error}: check samples.{field}",
            f"samples.{field}",
        ) from None


def _quadratic_terms(variables: list[FloatArray]) -> FloatArray:
    """The variables, their squares and their products, each with a mean of 0."""
    scaled = [(value - value.mean()) / (value.std() or 1.0) for value in variables]
    terms = np.array([*scaled, *(a * b for a, b in combinations_with_replacement(scaled, 2))])
    return terms - terms.mean(axis=1, keepdims=True)
