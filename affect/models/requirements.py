"""What some calculations need of their model."""

from affect.common.errors import InputError, Remedy
from affect.models.model import Model


def check_has_rate(model: Model) -> None:
    """Refuse a model that gives probabilities only."""
    if model.incident_rate_per_km_yr is None:
        raise InputError(
            f"{model.name} has no incident rate, so it gives no frequencies: choose another "
            "model, or give it a rate by Model.with_incident_rate",
            kind="missing",
            field="incident_rate_per_km_yr",
            remedies=[Remedy("rate_per_km_yr")],
        )


def check_one_model(model: Model) -> None:
    """Refuse a model whose distributions have arrays for parameters."""
    if model.batch_shape:
        raise InputError(
            f"{model.name} has array parameters: give one model for each value",
            kind="unsupported",
            field="model",
        )
