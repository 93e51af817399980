"""Every kind of distribution in a model file, and those that are refused."""

import math
import pickle

import numpy as np
import pytest
from scipy import stats

import affect
from distributions import ExceedanceTable, Exponential, Gamma, Lognormal, Normal, Truncated, Uniform

AFFECT = affect.get_model("affect")


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
        return affect.load_model(tmp_path / "mine.toml")

    return load


@pytest.mark.parametrize(
    ("text", "depths"),
    [
        ('family = "gamma", shape = 2, scale = 0.5', Gamma(shape=2, scale=0.5)),
        ('family = "uniform", low = 0, high = 5', Uniform(low=0, high=5)),
        ('family = "exponential", mean = 1.2', Exponential(mean=1.2)),
        ("mean = 1, sd = 2", Lognormal.from_mean_and_sd(mean=1, sd=2)),
        ("truncate_above = 9", Truncated(AFFECT.gouge_depth_mm, high=9)),
        ('family = "scipy", name = "fisk", c = 3, scale = 2', stats.fisk(3, 0, 2)),
        ('family = "scipy", name = "truncnorm", a = 0, b = inf', stats.truncnorm(0, math.inf)),
        ('family = "scipy", name = "expon", truncate_below = 1', Truncated(stats.expon(), low=1)),
        (
            'family = "table", sizes = [1, 4], exceedance = [0.5, 0], interpolation = "linear"',
            ExceedanceTable(sizes=np.array([1, 4]), exceedance=[0.5, 0], interpolation="linear"),
        ),
    ],
)
def test_a_file_gives_what_python_gives_and_survives_saving(load, text, depths):
    model = load(f'base = "affect"\ngouge_depth_mm = {{ {text} }}')
    assert model.distributions == AFFECT.replace(gouge_depth_mm=depths).distributions
    assert load(affect.model_to_toml(model)) == model
    assert pickle.loads(pickle.dumps(model)) == model


@pytest.mark.parametrize(
    ("text", "kind", "field"),
    [
        ('family = "scipy", name = "poisson", mu = 1', "unknown", "name"),
        ('family = "scipy", name = "describe"', "unknown", "name"),
        ('family = "scipy", name = "rv_continuous"', "unknown", "name"),
        ('family = "scipy", name = "norm.rvs"', "unknown", "name"),
        ('family = "scipy", c = 1', "missing", "name"),
        ('family = "scipy", name = "fisk"', "missing", "c"),
        ('family = "scipy", name = "fisk", c = 1, d = 2', "unknown", "d"),
        ('family = "scipy", name = "fisk", c = -1', "out-of-range", "c"),
        ('family = "scipy", name = "fisk", c = "3"', "invalid", "c"),
        ('family = "uniform", low = 2, high = 1', "conflict", "high"),
        ('family = "table", sizes = [1, 2], exceedance = [50, 10]', "out-of-range", "exceedance"),
        ('family = "table", sizes = [1, 2], exceedance = [0.1, 1]', "invalid", "exceedance"),
        ('family = "table", sizes = [1, 2], exceedance = [0.1, 0.1]', "invalid", "exceedance"),
        ('family = "table", sizes = [2, 1], exceedance = [1, 0]', "invalid", "sizes"),
        ('family = "table", sizes = [1, 2, 3], exceedance = [1, 0]', "conflict", "exceedance"),
        ("mean = 60, sd = 30, log_sd = 1", "invalid", "family"),
        ('truncate_above = "9"', "invalid", "high"),
        ("truncate_above = -1", "out-of-range", "low"),
        ("log_mean = 64.7, log_sd = 33.4", "out-of-range", "dent_force_kn"),
        ("log_sd = 33.4", "out-of-range", "dent_force_kn"),
        ('family = "weibull", shape = 2.12, scale = 110200', "out-of-range", "dent_force_kn"),
        ('family = "normal", mean = -60, sd = 5', "out-of-range", "dent_force_kn"),
    ],
)
def test_mistakes_are_refused(load, text, kind, field):
    with pytest.raises(affect.InputError) as caught:
        load(f'base = "affect"\ndent_force_kn = {{ {text} }}')
    assert (caught.value.kind, caught.value.field) == (kind, field)


@pytest.mark.parametrize("depths", [stats.poisson(2), stats.expon, stats.gamma, 3.0])
def test_only_a_frozen_continuous_distribution_is_taken(depths):
    with pytest.raises(affect.InputError) as caught:
        AFFECT.replace(gouge_depth_mm=depths)
    assert caught.value.field == "gouge_depth_mm"


def test_a_users_own_family_is_not_saved_under_anothers_name():
    class Mine(Normal):
        pass

    class Theirs(stats.rv_continuous):
        def _cdf(self, x):
            return -np.expm1(-2 * x)

    for depths in (Mine(mean=2, sd=1), Theirs(a=0, name="expon")()):
        with pytest.raises(affect.InputError) as caught:
            affect.model_to_toml(AFFECT.replace(gouge_depth_mm=depths))
        assert caught.value.kind == "unsupported"


@pytest.mark.parametrize("version", ['"1"', "0", "1.5", "true"])
def test_a_version_that_is_no_version_asks_for_no_upgrade(load, version):
    with pytest.raises(affect.InputError, match="line 2") as caught:
        load(f'base = "affect"\nformat_version = {version}')
    assert (caught.value.kind, caught.value.field) == ("invalid", "format_version")
