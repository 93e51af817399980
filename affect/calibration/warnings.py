"""What deserves a second look in a fit that succeeded."""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from affect.calibration.candidates import Candidate, Recipe
from affect.calibration.populations import Correlation
from affect.calibration.variables import SHORT
from affect.common.arrays import FloatArray
from affect.common.errors import Message, Remedy
from affect.models import Model
from distributions.fitting import FITTED_FAMILIES

# All assumed. They decide only whether a note is given.
_FEW_RECORDS = 30
# Exceeded 1% of the time even by a fully specified distribution, so lenient for a fitted one.
_POOR_FIT = 3.88
# About what chance alone gives the statistic over the deepest third of the records.
_CLEARLY_CLOSER = 0.3
# Of AFFECT's gouges, rounding to 0.1 mm puts a tenth on the least depth, and does little harm.
_HEAPED_SHARE, _LEAST_HEAP = 0.2, 5
_UNUSUAL_MEDIAN, _UNUSUAL_RATE = 5, 20


def warnings_on_fit(
    field: str, values: FloatArray, chosen: Candidate, ranked: Sequence[Candidate], base: Model
) -> Iterator[Message]:
    """Notes on one variable's records, and on the fit that was chosen for them."""
    name, known = SHORT[field], getattr(base, field)
    if values.size < _FEW_RECORDS:
        yield Message(
            f"{name} rests on only {values.size} records: consider keeping the published fit.",
            warning=True,
            field=field,
            remedies=[Remedy("keep", [name])],
        )
    if known is not None and _far_apart(np.median(values), known.ppf(0.5), _UNUSUAL_MEDIAN):
        yield Message(
            f"The median {field} is {np.median(values):.3g}, against {known.ppf(0.5):.3g} in "
            f"{base.name}: check the records' units.",
            kind="unit",
            field=field,
        )
    if "depth" in field and (limit_mm := rounding_limit(values)):
        # The fit statistics would mostly measure the rounding, so skip the warnings based on them.
        if (chosen.recipe.censored_below or 0) <= values.min() or _on_a_step(chosen, values):
            family = known.family if known and known.family in FITTED_FAMILIES else "lognormal"
            yield Message(
                f"{name} looks rounded: {np.mean(values == values.min()):.0%} of its records are "
                f"{values.min():.3g} mm. That misleads the ranking and can understate the "
                "frequencies of thick pipe. Censor between the steps.",
                warning=True,
                field=field,
                remedies=[Remedy("choose", {name: str(Recipe(family, censored_below=limit_mm))})],
            )
        return
    if chosen.anderson_darling > _POOR_FIT:
        yield Message(
            f"{chosen.recipe} is a poor fit to {name} as a whole (Anderson-Darling "
            f"{chosen.anderson_darling:.3g}): look at the plots for rounding or stray values.",
            warning=True,
            field=field,
        )
    with_tails = [one for one in ranked if not math.isnan(one.tail_anderson_darling)]
    best = min(with_tails, key=lambda one: one.tail_anderson_darling, default=chosen)
    if chosen.tail_anderson_darling > best.tail_anderson_darling + _CLEARLY_CLOSER:
        yield Message(
            f"Only the tail of {name} matters, and {best.recipe} fits it more closely than "
            f"{chosen.recipe} (Anderson-Darling {best.tail_anderson_darling:.2f} against "
            f"{chosen.tail_anderson_darling:.2f}): compare their tail plots and predictions.",
            field=field,
        )


def warnings_on_rate(model: Model, base: Model) -> Iterator[Message]:
    """Warn of a rate that is far out, as from an exposure in km or in thousands of km·yr."""
    ours, known = model.incident_rate_per_km_yr, base.incident_rate_per_km_yr
    if ours and known and _far_apart(ours, known, _UNUSUAL_RATE):
        yield Message(
            f"The incident rate is {ours:.3g} per km·yr, against {known:.3g} in {base.name}: "
            "check that the exposure is length in km times years.",
            kind="unit",
            field="exposure_km_yr",
        )


def warnings_on_correlation(measured: Mapping[str, Correlation]) -> Iterator[Message]:
    """Warn of a correlation that is beyond chance, and that the model was not given."""
    for name, found in measured.items():
        if found.low > 0 or found.high < 0:
            yield Message(
                f"The records' {name} is {found.value:.2f} (95% interval {found.low:.2f} to "
                f"{found.high:.2f}), and is not in the model. If long gouges are deep ones, there "
                "are more ruptures.",
                kind="ignored",
                field=name,
                remedies=[Remedy("correlate", True)],
            )


def rounding_limit(values: FloatArray) -> float | None:
    """A size to censor below, if so many records share the smallest value that it looks rounded."""
    steps, counts = np.unique(values, return_counts=True)
    heaped = counts[0] >= max(_LEAST_HEAP, _HEAPED_SHARE * values.size)
    return float(f"{steps[:2].mean():.4g}") if heaped else None


def _on_a_step(chosen: Candidate, values: FloatArray) -> bool:
    return bool(np.any(values == chosen.recipe.censored_below))


def _far_apart(ours: float, known: float, factor: float) -> bool:
    return not known / factor < ours < known * factor
