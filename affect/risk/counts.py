"""Failure rates from recorded failures, with none of them zero."""

from collections.abc import Mapping
from numbers import Real
from typing import Any

from affect.common.checks import check_exposure
from affect.common.errors import InputError, unknown
from affect.pipin import HOLES, HoleRates
from affect.risk.settings import ZoneSettingsLike, as_zone_settings


def rates_from_counts(
    counts: Mapping[str, float], *, exposure_km_yr: float, settings: ZoneSettingsLike = None
) -> HoleRates:
    """Turn counts of recorded failures into rates by hole size, none of which is zero.

    One extra failure is shared out among the sizes (Hirst and Pointer 2002).

    Each size with failures gets count/(total + 1) of the extra one, and the sizes with none share
    the rest by ``settings.unseen_weights``. If every size has failures, they share all of it.

    Parameters
    ----------
    counts
        Failures under ``rupture``, ``large``, ``small`` and ``pin``. One left out had none.
    exposure_km_yr
        The length of pipe times the years over which failures were recorded.
    settings
        A :class:`ZoneSettings` or a TOML path. Only its ``unseen_weights`` are used.

    Returns
    -------
    HoleRates
        The four rates per km·yr, which :func:`planning_zones` takes as its frequencies.

    Examples
    --------
    >>> rates = rates_from_counts({"pin": 49}, exposure_km_yr=591_282)
    >>> print(f"{rates.rupture_per_km_yr:.2e} {rates.pin_per_km_yr:.2e}")
    8.46e-09 8.45e-05
    """
    _check_counts(counts)
    check_exposure(exposure_km_yr)
    weights = as_zone_settings(settings).unseen_weights
    seen = {hole: count for hole, count in counts.items() if count}
    unseen = {hole: getattr(weights, hole) for hole in HOLES if hole not in seen}
    shares = sum(seen.values()) + bool(unseen)
    failures = {hole: count + count / shares for hole, count in seen.items()}
    failures |= {hole: weight / sum(unseen.values()) / shares for hole, weight in unseen.items()}
    rates: dict[str, Any] = {f"{h}_per_km_yr": n / exposure_km_yr for h, n in failures.items()}
    return HoleRates(**rates)


def _check_counts(counts: Mapping[str, float]) -> None:
    if not isinstance(counts, Mapping):
        raise InputError(
            f"counts must be like {{'pin': 49, 'small': 2}}, not {counts!r}", field="counts"
        )
    for hole, count in counts.items():
        if hole not in HOLES:
            raise unknown("hole size", hole, HOLES, field="counts")
        if not (isinstance(count, Real) and count >= 0 and float(count).is_integer()):
            raise InputError(
                f"the count for {hole} must be a whole number from 0, not {count!r}", field="counts"
            )
