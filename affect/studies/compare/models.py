"""The two families that can be compared: AFFECT's models, and HSE's PIPIN."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.errors import conflict_error, missing_error, unknown
from affect.frequency import FrequencyResult
from affect.models import MODELS, Model, ModelLike, get_models
from affect.models.files import is_model_path
from affect.models.named import ALIASES, GROUPS
from affect.models.requirements import check_one_model
from affect.pipin import PIPIN_MODELS, PipinModel, PipinResult, get_pipin_model, is_pipin

AnyModel = Model | PipinModel
AnyModelLike = ModelLike | PipinModel
AnyResult = FrequencyResult | PipinResult


_NAMES = (*MODELS, *ALIASES, *GROUPS, *PIPIN_MODELS)


def get_any_models(models: AnyModelLike | Iterable[AnyModelLike]) -> list[AnyModel]:
    """Models of either family, by name, path or value: in order, and each once."""
    found: dict[str, AnyModel] = {}
    for item in (
        models if isinstance(models, Iterable) and not isinstance(models, str) else [models]
    ):
        for model in _resolve(item):
            if found.setdefault(model.name, model) != model:
                raise conflict_error(
                    f"two different models are named {model.name!r}: rename one", "models"
                )
            if isinstance(model, Model):
                check_one_model(model)
    if not found:
        raise missing_error("no model was given: name at least one", "models")
    return list(found.values())


def has_rate(model: AnyModel) -> bool:
    """Whether a model gives frequencies, and not only probabilities."""
    return isinstance(model, PipinModel) or model.incident_rate_per_km_yr is not None


def quantity(result: AnyResult, column: str) -> FloatArray:
    """A frequency or probability by its column's name; NaN where the model has no such thing."""
    if column == "p_total":
        return quantity(result, "p_leak") + quantity(result, "p_rupture")
    return getattr(result, column, np.full(result.pipe.shape, np.nan)[()])


def probability_error(result: FrequencyResult, outcome: str) -> FloatArray:
    """The error of an outcome's probability: a bound, or for Monte Carlo one standard error."""
    if outcome != "total":
        return getattr(result, f"p_{outcome}_error")
    return combined_error(result, result.p_leak_error, result.p_rupture_error)


def combined_error(result: FrequencyResult, first: FloatArray, second: FloatArray) -> FloatArray:
    """The error of a sum: error bounds add, and independent standard errors add in quadrature."""
    return np.hypot(first, second) if result.method == "monte-carlo" else first + second


def _resolve(item: Any) -> list[AnyModel]:
    if is_pipin(item):
        return [get_pipin_model(item)]
    if isinstance(item, str) and item.casefold() not in _NAMES and not is_model_path(item):
        raise unknown("model", item, _NAMES)
    return [*get_models([item])]
