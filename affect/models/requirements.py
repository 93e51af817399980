"""What some calculations need of their model."""

from affect.common.errors import Remedy, missing_error, unsupported_error
from affect.models.model import Model


def check_has_rate(model: Model) -> None:
    """Refuse a model that gives probabilities only."""
    if model.incident_rate_per_km_yr is None:
        raise missing_error(
            f"{model.name} has no incident rate, so it gives no frequencies: choose another "
            "model, or give it a rate",
            "incident_rate_per_km_yr",
            Remedy("rate_per_km_yr"),
        )


def check_one_model(model: Model) -> None:
    """Refuse a model whose distributions have arrays for parameters."""
    if model.batch_shape:
        raise unsupported_error(
            f"{model.name} has array parameters: give one model for each value", "model"
        )
