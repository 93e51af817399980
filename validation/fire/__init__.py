"""The fire model, against closed forms, worked values, MISHAP's zones and seven accidents."""

from validation.check import Check
from validation.fire import closed_forms, mishap, worked_values


def checks() -> list[Check]:
    return [*closed_forms.checks(), *worked_values.checks(), *mishap.checks()]
