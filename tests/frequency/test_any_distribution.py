"""Narrow, bounded, tabulated and home-made distributions, on both backends."""

from dataclasses import dataclass

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import affect
from distributions import ExceedanceTable, Gamma, Lognormal, Normal, Truncated, Uniform, Weibull
from validation.any_distribution import RTOL, run_trial

AFFECT = affect.get_model("affect")
TABLE = ExceedanceTable(sizes=[0.5, 1, 2, 4, 8], exceedance=[0.6, 0.3, 0.1, 0.03, 0.004])


def x65(wall_mm=8.3, pressure_barg=92, **more):
    return affect.Pipe(
        diameter_mm=610,
        wall_mm=wall_mm,
        pressure_barg=pressure_barg,
        grade="X65",
        charpy_j=27,
        **more,
    )


def parts(pipe, model=AFFECT, **changes):
    result = affect.failure_frequency(pipe, model.replace(**changes))
    assert np.all(result.status == "ok")
    return np.array([part.probability for part in result.parts.values()])


@pytest.mark.parametrize("seed", range(40))
def test_a_random_model_meets_its_tolerance(seed):
    trial = run_trial(seed)
    assert trial.converged
    assert trial.relative_error <= RTOL


# The right values are from a separate scalar integration, to the digits shown.
@pytest.mark.parametrize(
    ("pipe", "depths", "part", "right"),
    [
        (x65(8.3, 92), Normal(mean=5, sd=0.001), 1, pytest.approx(0.491668, abs=5e-7)),
        (x65(8.2, 88), Uniform(low=0, high=5), 1, pytest.approx(0.1053134, abs=5e-8)),
        (x65(7.4, 60), Uniform(low=0, high=5), 0, pytest.approx(1.855e-12, abs=5e-16)),
        (x65(7.4, 60), stats.uniform(0, 5), 0, pytest.approx(1.855e-12, abs=5e-16)),
    ],
)
def test_steps_and_kinks_at_the_end_of_a_range_are_found(pipe, depths, part, right):
    assert parts(pipe, gouge_depth_mm=depths)[part] == right


@pytest.mark.parametrize(
    "name", ["affect", "hazard-analysis", "affect-bs7910", "affect-finite-gouge"]
)
def test_scipys_weibull_gives_the_answer_of_ours(name):
    model, pipes = affect.get_model(name), x65(pressure_barg=[0, 92])
    ours = model.dented_gouge_depth_mm
    theirs = stats.weibull_min(ours.shape, scale=ours.scale)
    found = parts(pipes, model, dented_gouge_depth_mm=theirs)
    assert_allclose(found, parts(pipes, model), rtol=2e-8)


@pytest.mark.parametrize("name", ["affect", "affect-toughness"])
def test_both_backends_agree(name):
    model = affect.get_model(name).replace(
        gouge_length_mm=Gamma(shape=0.8, scale=250),
        gouge_depth_mm=TABLE,
        dented_gouge_length_mm=Uniform(low=10, high=600),
        dented_gouge_depth_mm=Truncated(Lognormal(log_mean=0, log_sd=1), high=6),
        dent_force_kn=stats.fisk(3, scale=57),
    )
    assert affect.crosscheck(x65(), model).passed


@pytest.mark.parametrize(
    "depths",
    [
        lambda value: Weibull(shape=value, scale=4),
        lambda value: Truncated(Weibull(shape=value, scale=4), high=7),
        lambda value: stats.gamma(value, scale=4 / value),
    ],
)
def test_a_row_of_array_parameters_gets_the_answer_it_would_get_alone(depths):
    values = np.array([1.0, 500.0])
    alone = [parts(x65(), gouge_depth_mm=depths(value)) for value in values]
    assert_allclose(parts(x65(), gouge_depth_mm=depths(values)).T, alone, rtol=1e-12)


class RoughTail(stats.rv_continuous):
    def _cdf(self, x):
        return 1 - np.exp(-x)


def test_a_tail_that_runs_out_of_digits_is_unconverged_and_not_zero():
    depths = RoughTail(a=0, name="rough")(scale=0.5)
    pipes = x65(wall_mm=[8.3, 30])
    result = affect.failure_frequency(pipes, AFFECT.replace(gouge_depth_mm=depths))
    assert result.status.tolist() == ["ok", "unconverged"]
    right = parts(pipes, gouge_depth_mm=Weibull(shape=1, scale=0.5))[1]
    assert np.all(abs(result.gouge_rupture.probability - right) <= result.gouge_rupture.error)


@dataclass(frozen=True, kw_only=True, eq=False)
class Knotted(affect.Distribution):
    """The hazard rises by 1 from each knot to the next."""

    knots: tuple[float, ...]

    def cumulative_hazard(self, x):
        return np.interp(x, self.knots, np.arange(len(self.knots))) + np.maximum(
            x - self.knots[-1], 0
        )

    def from_cumulative_hazard(self, hazard):
        steps = np.arange(len(self.knots))
        return np.interp(hazard, steps, self.knots) + np.maximum(hazard - steps[-1], 0)

    def logpdf(self, x):
        raise NotImplementedError


def test_a_subclass_table_is_not_taken_for_a_batch():
    knots = (0, 0.5, 1.2, 2, 3, 4, 5, 6)
    table = ExceedanceTable(sizes=knots, exceedance=np.exp(-np.arange(8)))
    pipes = x65(wall_mm=np.linspace(8, 15, 8))
    found = parts(pipes, gouge_depth_mm=Knotted(knots=knots))
    assert_allclose(found, parts(pipes, gouge_depth_mm=table), rtol=2e-8)


class Wrapper(affect.Distribution):
    def __init__(self, inner):
        self.inner = inner

    def cumulative_hazard(self, x):
        return self.inner.cumulative_hazard(x)

    def from_cumulative_hazard(self, hazard):
        return self.inner.from_cumulative_hazard(hazard)

    def logpdf(self, x):
        return self.inner.logpdf(x)


def test_two_wrappers_with_no_fields_are_two_models():
    first, second = (
        AFFECT.replace(gouge_depth_mm=Wrapper(Weibull(shape=1, scale=s))) for s in (1, 2)
    )
    with pytest.raises(affect.InputError) as caught:
        affect.compare(x65(), [first, second])
    assert (caught.value.kind, caught.value.field) == ("conflict", "models")
    assert len(affect.compare(x65(), [first, second.replace(name="other")]).results) == 2


def test_arrays_that_a_subclass_does_not_declare_are_refused():
    with pytest.raises(affect.InputError) as caught:
        AFFECT.replace(gouge_depth_mm=Wrapper(Weibull(shape=1, scale=np.array([1, 2]))))
    assert caught.value.field == "gouge_depth_mm"


def test_array_parameters_are_not_added_up_as_segments():
    model = AFFECT.replace(gouge_depth_mm=Weibull(shape=1, scale=np.array([1.0, 1.5, 2.0])))
    with pytest.raises(affect.InputError) as caught:
        affect.expected_failures(affect.failure_frequency(x65(length_km=100), model))
    assert (caught.value.kind, caught.value.field) == ("conflict", "model")
    one_each = affect.failure_frequency(x65(length_km=[100, 100, 100]), model)
    assert affect.expected_failures(one_each).totals().length_km[-1] == 300


def test_the_dent_distributions_leave_the_gouge_parts_exactly_as_they_were():
    pipes = x65(wall_mm=[8.3, 30])
    result = affect.failure_frequency(pipes, AFFECT.replace(dent_force_kn=stats.fisk(3, scale=57)))
    usual = affect.failure_frequency(pipes, AFFECT)
    assert np.array_equal(result.gouge_rupture.probability, usual.gouge_rupture.probability)
    assert np.array_equal(result.gouge_rupture.error, usual.gouge_rupture.error)
