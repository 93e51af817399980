"""The three outcomes that every model reports, and the names of their columns."""

from affect.common.errors import unknown

OUTCOMES = ("leak", "rupture", "total")
FREQUENCIES = tuple(f"{outcome}_per_km_yr" for outcome in OUTCOMES)


def check_outcome(outcome: str) -> None:
    if outcome not in OUTCOMES:
        raise unknown("outcome", outcome, OUTCOMES)


def outcome_column(outcome: str, *, per_incident: bool = False) -> str:
    """The name of an outcome's frequency, or of its probability per damage incident.

    >>> outcome_column("leak"), outcome_column("leak", per_incident=True)
    ('leak_per_km_yr', 'p_leak')
    """
    check_outcome(outcome)
    return f"p_{outcome}" if per_incident else f"{outcome}_per_km_yr"
