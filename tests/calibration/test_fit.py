import numpy as np
import pytest
from scipy import stats

from affect.calibration import DamageRecords, fit_model
from affect.common.errors import InputError
from affect.examples.files import example_path
from affect.frequency import failure_frequency
from affect.io.records import read_records
from affect.models import Sample, get_model, load_model, model_to_toml
from affect.pipe import Pipe

AFFECT = get_model("affect")
PIPE = Pipe(diameter_mm=610, wall_mm=[12.7, 20], pressure_barg=135, grade="L450")
DENTS = ["dented-gouge-length", "dented-gouge-depth", "dent-force", "gouge-share"]


@pytest.fixture(scope="module")
def records():
    return read_records(example_path("synthetic-damage"))


def gouges(depth_mm, seed=0):
    size = len(depth_mm)
    length_mm = np.random.default_rng(seed).lognormal(4, 1, size)
    return DamageRecords(
        fault=np.arange(1, size + 1), type="gouge", length_mm=length_mm, depth_mm=depth_mm
    )


def test_other_distributions_than_affects_come_back():
    generator, size = np.random.default_rng(3), 4000
    wall_mm, diameter_mm = generator.uniform(8, 20, size), generator.uniform(300, 1200, size)
    force_kn = 90 * generator.weibull(2.5, size)
    resistance = np.sqrt(450 * 80 * wall_mm) * (wall_mm + 0.07 * 40 * diameter_mm / 535)
    dent_mm = (force_kn / (0.49 * np.sqrt(resistance))) ** (1 / 0.42)
    faults = np.arange(1, size + 1)
    lengths = [generator.lognormal(5, 0.7, size), 80 * generator.weibull(1.5, size), 0 * faults]
    depths = [0.9 * generator.weibull(1.2, size), generator.lognormal(-0.2, 0.5, size), dent_mm]
    records = DamageRecords(
        fault=np.concatenate([faults + size, faults, faults]),
        type=np.repeat(["gouge", "gouge", "dent"], size),
        length_mm=np.concatenate(lengths),
        depth_mm=np.concatenate(depths),
        diameter_mm=np.tile(diameter_mm, 3),
        wall_mm=np.tile(wall_mm, 3),
        pressure_barg=40,
        grade="L450",
    )
    model = fit_model(records, exposure_km_yr=1e6).model
    expected = {
        "gouge_length_mm": {"log_mean": 5, "log_sd": 0.7},
        "gouge_depth_mm": {"shape": 1.2, "scale": 0.9},
        "dented_gouge_length_mm": {"shape": 1.5, "scale": 80},
        "dented_gouge_depth_mm": {"log_mean": -0.2, "log_sd": 0.5},
        "dent_force_kn": {"shape": 2.5, "scale": 90},
    }
    for name, parameters in expected.items():
        assert getattr(model, name).parameters == pytest.approx(parameters, rel=0.04, abs=0.025)
    assert (model.gouge_share, model.incident_rate_per_km_yr) == (0.5, 0.008)


def test_a_censored_fit_sees_past_badly_recorded_shallow_gouges():
    depth_mm = np.random.default_rng(1).lognormal(-0.587, 1.05, 20_000)
    depth_mm[depth_mm < 0.5] = np.linspace(0.35, 0.45, np.sum(depth_mm < 0.5))
    fit = fit_model(gouges(depth_mm), keep=DENTS, choose={"gouge_depth": "lognormal-ml-0.5"})
    assert fit.model.gouge_depth_mm.parameters == pytest.approx(
        {"log_mean": -0.587, "log_sd": 1.05}, abs=0.03
    )
    assert fit.model.samples.gouge_depth_mm == Sample(size=20_000, censored_below=0.5)
    unguided = fit_model(gouges(depth_mm), keep=DENTS)
    assert any("Only the tail of gouge-depth" in note for note in unguided.notes)


def test_every_candidate_is_ranked_and_the_best_is_chosen(records):
    table = fit_model(records).columns()
    assert np.unique_counts(table["variable"]).counts.tolist() == [4, 4, 4, 12, 4]
    for variable in set(table["variable"]):
        rows = table["variable"] == variable
        assert np.all(np.diff(table["anderson_darling"][rows]) >= 0)
        assert np.flatnonzero(table["chosen"][rows]).tolist() == [0]


def test_populations_are_compared_and_can_be_pooled(records):
    split, pooled = fit_model(records), fit_model(records, pool=True)
    plain, dented = split.values["gouge_depth_mm"], split.values["dented_gouge_depth_mm"]
    expected = [stats.ks_2samp(plain, dented).pvalue, stats.mannwhitneyu(plain, dented).pvalue]
    assert [test.p_value for test in split.population_tests[2:]] == expected
    assert pooled.model.dented_gouge_depth_mm is None
    assert pooled.model.samples.gouge_depth_mm.size == plain.size + dented.size
    assert any("pooled, though" in note for note in pooled.notes)


def test_each_value_says_where_it_came_from(records):
    model = fit_model(records, keep="dent-force").model
    sources = {entry.name: str(entry.source) for entry in model.parameters()}
    assert "records of synthetic-damage.csv" in sources["gouge_depth_mm"]
    assert "of 689 gouges in synthetic-damage.csv" in sources["gouge_share"]
    for name in ("dent_force_kn", "incident_rate_per_km_yr"):
        assert sources[name].startswith("published")
        assert sources[name].endswith("kept from split-distributions")
        assert getattr(model, name) == getattr(AFFECT, name)
        assert getattr(model.samples, name) == getattr(AFFECT.samples, name)


def test_the_rate_and_whether_location_scales_it(records):
    pooled = fit_model(records, exposure_km_yr=763_289).model
    assert pooled.incident_rate_per_km_yr == pytest.approx(9.03e-4, abs=5e-7)
    assert pooled.suburban_factor is None
    rural = fit_model(records, exposure_km_yr=1e5, incidents=50, rural=True).model
    assert (rural.incident_rate_per_km_yr, rural.suburban_factor) == (5e-4, 3.6)
    assert rural.samples.incident_rate_per_km_yr == 50


@pytest.mark.parametrize(
    "options", [{}, {"pool": True}, {"base": "re-rounding"}, {"keep": DENTS, "name": "affect"}]
)
def test_a_fitted_model_survives_its_file(records, tmp_path, options):
    model = fit_model(records, **options).model
    path = tmp_path / "model.toml"
    path.write_text(model_to_toml(model), encoding="utf-8")
    loaded = load_model(path)
    assert [entry[:2] for entry in loaded.parameters()] == [e[:2] for e in model.parameters()]
    assert loaded.source_of("gouge_depth_mm") == model.source_of("gouge_depth_mm")
    assert loaded.source_of("gouge_depth_mm").basis == "fitted"
    assert loaded.name == model.name != "affect"


def test_the_spread_is_of_the_models_that_each_choice_would_give(records):
    spread = fit_model(records).spread(PIPE)
    other = fit_model(records, choose={"gouge-depth": "weibull"}).model
    expected = failure_frequency(PIPE, other).total_per_km_yr
    result = spread.alternatives["gouge_depth_mm"]["weibull-ml"]
    np.testing.assert_array_equal(result.total_per_km_yr, expected)
    assert np.all(spread.factor("gouge_depth_mm") >= spread.chosen.total_per_km_yr / expected)
    assert spread.columns()["fit"].size == 28 * 2


@pytest.mark.parametrize(
    ("depth_mm", "why"),
    [
        ([1, 2, 3, *[0] * 17], "needs 10 usable records, and has 3. Left out: 17 where depth_mm"),
        ([1.5] * 20, "all 20 usable records have the same value, 1.5"),
        ([1, 2] * 10, "only 2 different values"),
    ],
)
def test_a_variable_that_cannot_be_fitted_is_named_with_the_remedy(depth_mm, why):
    with pytest.raises(InputError, match=why) as caught:
        fit_model(gouges(depth_mm), keep=DENTS)
    assert (caught.value.kind, caught.value.field) == ("missing", "gouge_depth_mm")
    assert caught.value.remedies == (("keep", ["gouge-depth"]),)
    kept = fit_model(gouges(depth_mm), keep=[*DENTS, "gouge-depth"]).model
    assert kept.gouge_depth_mm == AFFECT.gouge_depth_mm


def test_records_with_no_dents_never_give_a_model_without_them():
    records = gouges(np.linspace(0.1, 3, 50))
    with pytest.raises(InputError) as caught:
        fit_model(records)
    assert caught.value.remedies == (("keep", list(DENTS)),)
    with pytest.raises(InputError, match="gouge-share cannot be fitted"):
        fit_model(records, keep=DENTS[:3])


def test_a_failed_candidate_is_listed_last_and_cannot_be_chosen():
    records = gouges(np.linspace(0.1, 1.1, 40))
    candidates = fit_model(records, keep=DENTS).candidates["gouge_depth_mm"]
    assert [bool(candidate.failure) for candidate in candidates] == [False] * 8 + [True] * 4
    with pytest.raises(InputError, match=r"as weibull-ml-1, it needs 10 usable records of 1 or"):
        fit_model(records, keep=DENTS, choose={"gouge-depth": "weibull-ml-1"})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"choose": {"gouge-dept": "weibull"}}, "Did you mean gouge-depth"),
        ({"choose": {"gouge-depth": "gamma"}}, "unknown fit 'gamma'"),
        ({"choose": {"gouge-depth": "weibull-ml--1"}}, "unknown fit"),
        ({"choose": {"dent-force": "weibull"}, "keep": "dent_force_kn"}, "both kept and"),
        ({"keep": "dented-gouge-depth", "pool": True}, "pooling leaves no"),
        ({"exposure_km_yr": 0}, "above 0"),
        ({"incidents": 5}, "give the exposure"),
        ({"base": "hazard-analysis"}, "cannot be the base"),
        ({"base": "pie", "keep": "dent-force"}, "no dent_force_kn to keep"),
    ],
)
def test_mistaken_options(records, options, message):
    with pytest.raises(InputError, match=message):
        fit_model(records, **options)


def test_rounded_depths_are_pointed_out_and_the_advice_gives_the_tail_back():
    exact_mm = np.random.default_rng(2).lognormal(-0.587, 1.05, 5000)
    rounded = gouges(np.maximum(np.round(2 * exact_mm) / 2, 0.5))
    (note,) = (
        note for note in fit_model(rounded, keep=DENTS).notes if "choose" in dict(note.remedies)
    )
    assert note.remedies == (("choose", {"gouge-depth": "lognormal-ml-0.75"}),)
    advised = fit_model(rounded, keep=DENTS, choose={"gouge-depth": "lognormal-ml-0.75"})
    true_mm = stats.lognorm.isf(0.001, 1.05, scale=np.exp(-0.587))
    assert advised.model.gouge_depth_mm.isf(0.001) == pytest.approx(true_mm, rel=0.1)
    assert not any("rounded" in note or "poor fit" in note for note in advised.notes)
    on_a_step = fit_model(rounded, keep=DENTS, choose={"gouge-depth": "lognormal-ml-1"})
    assert note in on_a_step.notes


def test_depths_in_percent_of_the_wall_are_not_fitted(records):
    columns = records.columns()
    columns["depth_mm"] = 100 * columns["depth_mm"] / columns["wall_mm"]
    with pytest.raises(InputError, match=r"gouge-depth cannot be fitted: .* percent of the wall"):
        fit_model(DamageRecords(**columns))


def test_sizes_and_rates_far_from_the_published_ones_are_pointed_out(records):
    in_inches = DamageRecords(**records.columns() | {"depth_mm": records.depth_mm / 25.4})
    notes = " ".join(fit_model(in_inches, exposure_km_yr=22_000).notes)
    assert "The median gouge_depth_mm" in notes
    assert "length in km times years" in notes
    assert "check" not in " ".join(fit_model(records, exposure_km_yr=763_289).notes)


def test_a_failure_mentions_the_rows_that_no_fit_could_use(records):
    kinds = np.where(records.type == "Dent", "Dent and gouge", records.type)
    with pytest.raises(InputError, match=r"every fit: \d+ where type is both gouge and dent"):
        fit_model(DamageRecords(**records.columns() | {"type": kinds}))


def test_the_spread_takes_the_names_that_choose_does(records):
    spread = fit_model(records, keep="dent-force").spread(PIPE)
    np.testing.assert_array_equal(spread.factor("gouge-depth"), spread.factor("gouge_depth_mm"))
    for variable, outcome in [("dent-force", "total"), ("gouge-depth", "leaks")]:
        with pytest.raises(InputError, match="unknown"):
            spread.factor(variable, outcome)


def test_a_correlation_is_reported_and_applied_only_if_asked():
    random, count = np.random.default_rng(0), 3000
    along, other = random.normal(size=(2, 2, count))
    deep = np.array([[0.5], [-0.3]]) * along + np.sqrt([[0.75], [0.91]]) * other
    faults = np.arange(1, 2 * count + 1)
    records = DamageRecords(
        fault=[*faults, *faults[count:]],
        type=["gouge"] * 2 * count + ["dent"] * count,
        length_mm=[*np.exp(4 + along.ravel()), *[0] * count],
        depth_mm=[*np.exp(-0.6 + 0.8 * deep.ravel()), *[0] * count],
    )
    fit = fit_model(records, keep="dent-force")
    for found, true in zip(fit.correlations.values(), (0.5, -0.3), strict=True):
        assert found.low < true < found.high
        assert found.high - found.low == pytest.approx(3.92 * (1 - true**2) / count**0.5, rel=0.06)
    assert (fit.model.gouge_correlation, fit.model.dented_gouge_correlation) == (0, None)
    assert sum("is not in the model" in note for note in fit.notes) == 2

    model = fit_model(records, keep="dent-force", correlate=True).model
    applied = (model.gouge_correlation, model.dented_gouge_correlation)
    assert applied == tuple(found.value for found in fit.correlations.values())
    assert model.source_of("gouge_correlation").basis == "fitted"
