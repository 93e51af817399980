"""Evidence for fitting and for the bands. It rests on synthetic records: UKOPA's are private."""

from validation.check import Check


def checks() -> list[Check]:
    # Imported late, so that this package's modules can also be run with python -m.
    from validation.fitting import evidence

    return evidence.checks()
