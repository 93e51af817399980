from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

from affect.common.errors import InputError
from affect.frequency import failure_frequency
from affect.models import Sample, Samples, get_model
from affect.pipe import Pipe
from affect.studies.uncertainty import frequency_uncertainty
from distributions import Lognormal, Normal

AFFECT = get_model("affect")
PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)


def only(**samples):
    return AFFECT.replace(samples=Samples(**samples))


def limits(result, outcome="rupture"):
    return np.array(result.bands[outcome][:2])


def test_the_rate_alone_gives_the_poisson_percentiles():
    result = frequency_uncertainty(PIPE, only(incident_rate_per_km_yr=689), level=0.8)
    expected = stats.poisson.ppf([0.1, 0.9], 689) / 689 * result.estimate.rupture_per_km_yr
    np.testing.assert_allclose(limits(result), expected, rtol=0.005)
    assert result.variance_shares["leak"] == {"incident_rate": 1}
    assert "band omits some inputs" in result.notes


def test_the_share_alone_gives_the_binomial_percentiles():
    shares = stats.binom.ppf([0.95, 0.05], 570, 0.82) / 570
    expected = [
        failure_frequency(PIPE, AFFECT.replace(gouge_share=s)).leak_per_km_yr for s in shares
    ]
    result = frequency_uncertainty(PIPE, only(gouge_share=570))
    np.testing.assert_allclose(limits(result, "leak"), expected, rtol=0.015)


def test_a_lognormal_alone_follows_the_exact_law_of_its_estimates():
    generator, size = np.random.default_rng(5), 66
    exact = Lognormal(
        log_mean=generator.normal(4.052, 0.486 / np.sqrt(size), 10_000),
        log_sd=0.486 * np.sqrt(generator.chisquare(size - 1, 10_000) / size),
    )
    frequencies = failure_frequency(PIPE, AFFECT.replace(dent_force_kn=exact)).total_per_km_yr
    result = frequency_uncertainty(PIPE, only(dent_force_kn=Sample(size=size)))
    band = result.bands["total"]
    misses = (limits(result, "total") - np.quantile(frequencies, [0.05, 0.95])) / band[2:]
    assert np.all(np.abs(misses) < 4)
    assert result.band_relative_error < 0.02


def test_the_stated_error_of_a_limit_is_its_scatter_over_seeds():
    model = only(dent_force_kn=Sample(size=20))
    bands = np.array(
        [
            frequency_uncertainty(PIPE, model, replicates=300, seed=s).bands["leak"]
            for s in range(30)
        ]
    )
    np.testing.assert_allclose(bands[:, :2].std(axis=0), bands[:, 2:].mean(axis=0), rtol=0.4)


def test_shares_match_the_widths_of_bands_from_one_input_at_a_time():
    together = frequency_uncertainty(PIPE, replicates=1000).variance_shares["rupture"]
    widths = []
    for name in (*AFFECT.distributions, "incident_rate_per_km_yr", "gouge_share"):
        model = only(**{name: getattr(AFFECT.samples, name)})
        low, high = limits(frequency_uncertainty(PIPE, model, replicates=1000))
        widths.append(np.log(high / low) ** 2)
    np.testing.assert_allclose(list(together.values()), widths / np.sum(widths), atol=0.04)
    assert sum(together.values()) == pytest.approx(1)


def test_censoring_and_method_are_repeated_in_the_replicates():
    def width(**how):
        model = only(gouge_depth_mm=Sample(size=100, **how))
        return np.ptp(np.log(limits(frequency_uncertainty(PIPE, model, replicates=500))))

    assert width(censored_below=1) > 1.1 * width()
    assert width(method="least-squares") != width()


def test_a_batch_shares_its_replicates_and_keeps_its_bad_rows():
    pipes = PIPE.replace(wall_mm=[[12.7], [-1], [20]], pressure_barg=np.linspace(0, 135, 12))
    model, calls = only(dent_force_kn=Sample(size=30), gouge_share=100), []
    with ThreadPoolExecutor(2) as executor:
        batch = frequency_uncertainty(
            pipes, model, replicates=1000, executor=executor, progress=lambda *c: calls.append(c)
        )
    alone = frequency_uncertainty(pipes[2, 11], model, replicates=1000)
    np.testing.assert_allclose(limits(batch)[:, 2, 11], limits(alone), rtol=1e-12)
    assert calls[-1] == (3, 3)
    assert np.isnan(batch.total_high_per_km_yr[1]).all()
    assert set(batch.status[1]) == {"refused"}
    # With no pressure nothing ruptures, so there is no variance to share out.
    assert batch.rupture_high_per_km_yr[0, 0] == 0
    assert np.isnan(batch.variance_shares["rupture"]["dent_force"][0, 0])
    assert {column.size for column in batch.columns().values()} == {36}


def test_a_rate_from_one_incident_has_a_band_from_zero():
    result = frequency_uncertainty(PIPE, only(incident_rate_per_km_yr=1), replicates=200)
    assert result.total_low_per_km_yr == 0 < result.total_high_per_km_yr


@pytest.mark.parametrize(
    ("model", "options", "message"),
    [
        ("modified-pie", {}, "'modified-pie' has no sample sizes"),
        (only(), {}, "no sample sizes"),
        (AFFECT.replace(incident_rate_per_km_yr=None), {}, "no incident rate"),
        (only(dent_force_kn=Sample(size=9, censored_below=1e4)), {}, "samples.dent_force_kn"),
        (
            AFFECT.replace(gouge_length_mm=Normal(mean=9, sd=1), samples=AFFECT.samples),
            {},
            "cannot be refitted",
        ),
        ("affect", {"level": 90}, "0.9 is 90%"),
        ("affect", {"level": 0.999}, "from 10,000"),
        ("affect", {"replicates": 10}, "from 100"),
        ("affect", {"seed": -1}, "seed must"),
    ],
)
def test_refusals(model, options, message):
    with pytest.raises(InputError, match=message):
        frequency_uncertainty(PIPE, model, **options)
