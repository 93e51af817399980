"""The checks of fitting and of the bands that are quick enough to run every time."""

import numpy as np
from scipy import stats

from affect.calibration import DamageRecords, fit_model
from affect.calibration.candidates import rank_candidates
from affect.calibration.warnings import rounding_limit
from affect.frequency import failure_frequency
from affect.io.records import read_records
from affect.models import get_model
from affect.pipe import Pipe
from affect.studies.uncertainty import frequency_uncertainty
from distributions import Distribution, fit_distribution
from validation.check import Check, Checks
from validation.fitting.coverage import LEVEL, PIPES, measure_coverage
from validation.fitting.synthetic import EXAMPLE, draw, draw_records
from validation.wording import span

_INCIDENTS = 20_000
# Over three standard errors of the 99th percentile in the smallest and widest of the samples.
_QUANTILE_RTOL = 0.15
_DATABASES = 40
_ROUNDED_SAMPLES = 15
_BATCHED_DATABASES = 2000
_MAX_STANDARD_ERRORS = 4
_ROUNDING_MISLEADS = (
    "The ranking takes rounded depths as exact, and picks too light a tail. affect fit notes the "
    "rounding, and names a censored fit to choose."
)


def checks() -> list[Check]:
    return [*recovery(), choice_of_fit(), *rounded_depths(), band_limits(), quick_coverage()]


def recovery() -> Checks:
    """Many records drawn from AFFECT, sized and cleaned as real ones are, give AFFECT back."""
    columns = draw_records(_INCIDENTS, seed=1)
    fitted, truth = fit_model(DamageRecords(**columns)).model, get_model("affect")  # type: ignore[arg-type]
    for name, true in truth.distributions.items():
        ours = fitted.distributions[name]
        theirs, quantiles = true.isf([0.5, 0.01]), ours.isf([0.5, 0.01])
        yield Check(
            name=f"{_INCIDENTS:,} synthetic incidents give back {name}",
            source="Lyons thesis, Table 7.2",
            published=f"{true.family}, median {theirs[0]:.3g}, 99% {theirs[1]:.3g}",
            ours=f"{ours.family}, median {quantiles[0]:.3g}, 99% {quantiles[1]:.3g}",
            holds=ours.family == true.family
            and np.allclose(quantiles, theirs, rtol=_QUANTILE_RTOL, atol=0),
        )


def choice_of_fit() -> Check:
    """Fit the synthetic example as the thesis's Models C and E were fitted, and compare them."""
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


def rounded_depths() -> Checks:
    """Gouge depths recorded to 0.5 mm, and never as less: fitted as usual, and as advised."""
    model, generator, pipe = get_model("affect"), np.random.default_rng(3), PIPES[1]
    assert model.samples
    assert model.samples.gouge_depth_mm
    ranked: list[Distribution | None] = []
    advised: list[Distribution | None] = []
    for _ in range(_ROUNDED_SAMPLES):
        exact_mm = draw(model.gouge_depth_mm, model.samples.gouge_depth_mm.size, generator)
        depth_mm = np.maximum(np.round(2 * exact_mm) / 2, 0.5)
        ranked.append(rank_candidates("gouge_depth_mm", depth_mm)[0].distribution)
        limit_mm = rounding_limit(depth_mm)
        advised.append(fit_distribution(depth_mm, "lognormal", censored_below=limit_mm))
    true = failure_frequency(pipe, model).total_per_km_yr
    for how, fits in [("the best by Anderson-Darling", ranked), ("lognormal-ml-0.75", advised)]:
        results = [failure_frequency(pipe, model.replace(gouge_depth_mm=fit)) for fit in fits]
        ratios = np.array([result.total_per_km_yr / true for result in results])
        yield Check(
            name=f"Gouge depths rounded to 0.5 mm, fitted as {how}",
            source=f"{_ROUNDED_SAMPLES} synthetic samples of AFFECT's size",
            published=f"a range that holds the true total, for a {pipe.wall_mm:g} mm wall",
            ours="{1:.2f} times it at the median, from {0:.2f} to {2:.2f}".format(
                *np.quantile(ratios, [0, 0.5, 1])
            ),
            holds=bool(ratios.min() < 1 < ratios.max()),
            known_disagreement=_ROUNDING_MISLEADS if fits is ranked else "",
        )


def band_limits() -> Check:
    """Count the refitted models beyond each limit of the band, which shows if it is too wide."""
    model, generator = get_model("affect"), np.random.default_rng(4)
    sizes, count = model.samples, _BATCHED_DATABASES
    assert sizes
    assert sizes.gouge_share
    assert sizes.incident_rate_per_km_yr
    fits = {}
    for name, true in model.distributions.items():
        sample = getattr(sizes, name)
        values = draw(true, count * sample.size, generator).reshape(count, -1)
        fits[name] = fit_distribution(values, true.family, censored_below=sample.censored_below)
    each = failure_frequency(PIPES[:, None], model.replace(**fits), rtol=1e-4)
    share = generator.binomial(sizes.gouge_share, model.gouge_share, count) / sizes.gouge_share
    incidents = generator.poisson(sizes.incident_rate_per_km_yr, count)
    rate = each.incident_rate_per_km_yr * incidents / sizes.incident_rate_per_km_yr
    ruptures = rate * (
        share * each.gouge_rupture.probability + (1 - share) * each.dent_rupture.probability
    )

    band = frequency_uncertainty(PIPES, level=LEVEL, replicates=count, rtol=1e-4).bands["rupture"]
    beyond = np.mean([ruptures < band.low[:, None], ruptures > band.high[:, None]], axis=-1)
    tail = (1 - LEVEL) / 2
    # The databases and the band's own replicates each add a binomial error.
    allowed = _MAX_STANDARD_ERRORS * np.sqrt(2 * tail * (1 - tail) / count)
    return Check(
        name=f"The 90% rupture band holds the predictions of {count:,} synthetic databases",
        source="the definition of the band",
        published=f"{tail:.0%} beyond each limit, and by chance within {100 * allowed:.1f} points",
        ours=f"{span(beyond, '.1%')}, over three walls",
        holds=bool(np.all(abs(beyond - tail) <= allowed)),
    )


def quick_coverage() -> Check:
    """Measure coverage on a few databases, which shows a band far too narrow or out of place."""
    covered = measure_coverage("known", databases=_DATABASES, replicates=100, seed=2).covered
    least = stats.binom.ppf(0.001, _DATABASES, LEVEL) / _DATABASES
    return Check(
        name=f"The 90% band covers the truth in {_DATABASES} synthetic databases",
        source="the definition of a confidence band",
        published=f"90%, and by chance no less than {least:.1%}",
        ours=f"{covered.mean():.0%}, from {span(covered, '.1%')} by case",
        holds=bool(covered.min() >= least),
    )
