"""The three frequencies that studies report, and what a model needs to give them."""

from numbers import Real

from affect.errors import InputError, unknown
from affect.models import Model

OUTCOMES = ("leak", "rupture", "total")


def frequency_name(outcome: str) -> str:
    """The attribute of a result that holds this outcome's frequency."""
    if outcome not in OUTCOMES:
        raise unknown("outcome", outcome, OUTCOMES)
    return f"{outcome}_per_km_yr"


def check_has_rate(model: Model) -> None:
    """Refuse a model that gives probabilities only."""
    if model.incident_rate_per_km_yr is None:
        raise InputError(
            f"{model.name} has no incident rate, so it gives no frequencies: choose another "
            "model, or give --incident-rate (in a model, incident_rate_per_km_yr)"
        )


def check_one_model(model: Model) -> None:
    """Refuse a model whose distributions have arrays for parameters."""
    if model.batch_shape:
        raise InputError("this needs a model whose parameters are single numbers, not arrays")


def check_fraction(name: str, value: object, *, may_be_one: bool = False) -> None:
    """Refuse anything but one number between 0 and 1."""
    if not (isinstance(value, Real) and (0 < float(value) < 1 or (may_be_one and value == 1))):
        raise InputError(
            f"{name} must be one number above 0 and {'at most' if may_be_one else 'below'} 1 "
            f"(0.9 is 90%), not {value}"
        )
