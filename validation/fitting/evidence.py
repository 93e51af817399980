"""The checks that are quick enough to run every time."""

import numpy as np
from scipy import stats

from affect.calibration import DamageRecords, fit_model
from affect.io.records import read_records
from affect.models import get_model
from affect.pipe import Pipe
from validation.check import Check
from validation.fitting.coverage import LEVEL, measure_coverage
from validation.fitting.synthetic import EXAMPLE, draw_records

_INCIDENTS = 20_000
# Over three standard errors of the 99th percentile in the smallest and widest of the samples.
_QUANTILE_RTOL = 0.15
_DATABASES = 40


def recovery() -> list[Check]:
    """Many records drawn from AFFECT, sized and cleaned as real ones are, give AFFECT back."""
    columns = draw_records(_INCIDENTS, seed=1)
    fitted, truth = fit_model(DamageRecords(**columns)).model, get_model("affect")  # type: ignore[arg-type]
    found = []
    for name, true in truth.distributions.items():
        ours = fitted.distributions[name]
        theirs, quantiles = true.isf([0.5, 0.01]), ours.isf([0.5, 0.01])
        found.append(
            Check(
                name=f"{_INCIDENTS:,} synthetic incidents give back {name}",
                source="Lyons thesis, Table 7.2",
                published=f"{true.family}, median {theirs[0]:.3g}, 99% {theirs[1]:.3g}",
                ours=f"{ours.family}, median {quantiles[0]:.3g}, 99% {quantiles[1]:.3g}",
                holds=ours.family == true.family
                and np.allclose(quantiles, theirs, rtol=_QUANTILE_RTOL, atol=0),
            )
        )
    return found


def choice_of_fit() -> Check:
    """The recipes of Models C and E, on the synthetic example in place of the thesis's records."""
    pipe = Pipe(diameter_mm=610, wall_mm=[12.7, 20, 25.4], pressure_barg=135, grade="L450")
    fit = fit_model(read_records(EXAMPLE), keep="dent-force")
    results = fit.spread(pipe).alternatives["gouge_depth_mm"]
    factors = results["lognormal-ml-1"].total_per_km_yr / results["weibull-ml"].total_per_km_yr
    return Check(
        name="The gouge depth fit is worth an order of magnitude (synthetic records)",
        source="Lyons thesis, 7.6",
        published="Model E almost 10 times Model C at 20 mm, and more for thicker walls",
        ours="{:.1f}, {:.0f} and {:.0f} times at 12.7, 20 and 25.4 mm".format(*factors),
        holds=round(np.log10(factors[1])) == 1 and bool(np.all(np.diff(factors) > 0)),
        context_only=True,
    )


def quick_coverage() -> Check:
    """Few databases, so this catches only a band that is far too narrow or out of place."""
    covered = measure_coverage("known", databases=_DATABASES, replicates=100, seed=2).covered
    least = stats.binom.ppf(0.001, _DATABASES, LEVEL) / _DATABASES
    return Check(
        name=f"The 90% band covers the truth in {_DATABASES} synthetic databases",
        source="the definition of a confidence band",
        published=f"90%, and by chance no less than {least:.1%}",
        ours=f"{covered.mean():.0%}, from {covered.min():.1%} to {covered.max():.1%} by case",
        holds=bool(covered.min() >= least),
    )
