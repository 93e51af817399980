import math

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose
from scipy import stats

import affect
from affect import InputError, Pipe, failure_frequency
from affect.models import MODELS, STAGES

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
AFFECT = MODELS["split-distributions"]
each_method = pytest.mark.parametrize("method", ["quadrature", "monte-carlo"])


@st.composite
def pipes(draw):
    diameter, wall = draw(st.floats(150, 1500)), draw(st.floats(3, 60))
    return Pipe(
        diameter_mm=diameter,
        wall_mm=wall,
        pressure_barg=draw(st.floats(0.003, 1.1)) * 450 * 20 * wall / diameter,
        grade="L450",
        charpy_j=draw(st.floats(4, 400)),
    )


@given(pipe=pipes(), model=st.sampled_from(STAGES))
def test_thicker_or_tougher_pipe_never_fails_more(pipe, model):
    variants = pipe.replace(
        wall_mm=pipe.wall_mm * np.array([1, 1.1, 1]), charpy_j=pipe.charpy_j * np.array([1, 1, 2])
    )
    result = failure_frequency(variants, model)
    total = result.p_leak + result.p_rupture
    assert (result.status == "ok").all()
    assert 0 < total[0] < 1
    assert (total[1:] <= total[0] * (1 + 2e-8)).all()


@given(pipe=pipes(), model=st.sampled_from(STAGES))
def test_one_pipe_gives_what_it_gives_in_a_batch(pipe, model):
    alone, batch = failure_frequency(pipe, model), failure_frequency(pipe.ravel(), model)
    assert_allclose([alone.p_leak, alone.p_rupture], [*batch.p_leak, *batch.p_rupture], rtol=1e-11)


def test_no_pressure_leaks_only_by_puncture():
    result = failure_frequency(PIPE.replace(pressure_barg=0))
    gouge = stats.lognorm(1.05, scale=math.exp(-0.587)).sf(12.7)
    dented = stats.weibull_min(1.062, scale=1.594).sf(12.7)
    assert_allclose(result.p_leak, 0.82 * gouge + 0.18 * dented, rtol=1e-8)
    assert (result.p_rupture, result.status) == (0, "ok")


def test_critical_length_is_the_closed_form():
    ratio = 135 * 610 / (20 * 12.7) / (1.15 * 450)
    expected = math.sqrt(305 * 12.7 / 0.26 * (1 / ratio**2 - 1))
    assert failure_frequency(PIPE).critical_length_mm == pytest.approx(expected)


@each_method
def test_impossible_rows_are_refused_and_the_rest_computed(method):
    result = failure_frequency(PIPE.replace(wall_mm=[12.7, -1, 5, 20]), method=method)
    assert result.status.tolist() == ["ok", "refused", "refused", "ok"]
    assert np.isnan(result.total_per_km_yr).tolist() == [False, True, True, False]
    assert "undamaged pipe fails" in result.notes[2]


@each_method
def test_one_overstressed_pipe_raises(method):
    with pytest.raises(InputError, match="undamaged pipe fails"):
        failure_frequency(PIPE.replace(wall_mm=5), method=method)


@each_method
def test_an_empty_batch_gives_an_empty_table(method):
    columns = failure_frequency(PIPE.replace(wall_mm=[]), method=method).columns()
    assert {column.shape for column in columns.values()} == {(0,)}


@pytest.mark.parametrize("model", ["affect", "pie"])
def test_a_tolerance_that_cannot_be_met_reaches_the_row(model):
    row = failure_frequency(PIPE, model, rtol=1e-15).columns()
    assert row["status"].tolist() == ["unconverged"]
    assert "tolerance not met" in row["notes"][0]


def test_parameter_arrays_broadcast_against_pipes():
    sds, walls = [0.9, 1.2], [12.7, 15, 20]

    def p_rupture(wall_mm, log_sd):
        depths = affect.Lognormal(log_mean=-0.587, log_sd=log_sd)
        pipe = PIPE.replace(wall_mm=wall_mm)
        return failure_frequency(pipe, AFFECT.replace(gouge_depth_mm=depths)).p_rupture

    one_by_one = [[p_rupture(wall, sd) for wall in walls] for sd in sds]
    assert_allclose(p_rupture(walls, np.array(sds)[:, None]), one_by_one, rtol=1e-12)


def test_suburban_parameter_arrays_broadcast_too():
    model, pipe = MODELS["hazard-analysis"], PIPE.replace(location=["rural", "town"])
    depths = affect.Weibull(shape=0.869, scale=np.array([[1.184], [2.0]]))
    batch = model.replace(suburban=model.suburban.replace(gouge_depth_mm=depths))
    found = failure_frequency(pipe, batch).p_leak
    assert_allclose(found[0], failure_frequency(pipe, model).p_leak, rtol=1e-12)
    assert found[1, 0] == found[0, 0]
    assert found[1, 1] > found[0, 1]


def test_a_narrow_distribution_is_not_missed():
    lengths = affect.Normal(mean=5000, sd=1e-3)
    result = failure_frequency(PIPE, AFFECT.replace(gouge_length_mm=lengths))
    ratio, folias = PIPE.design_factor / 1.15, math.sqrt(1 + 0.26 * 5000**2 / (305 * 12.7))
    depth_mm = 12.7 * (1 - ratio) / (1 - ratio / folias)
    expected = stats.lognorm(1.05, scale=math.exp(-0.587)).sf(depth_mm)
    assert_allclose(result.gouge_rupture.probability, expected, rtol=1e-8)
    assert result.gouge_leak.probability == 0
    assert result.status == "ok"


@pytest.mark.parametrize(
    "changes",
    [
        {"flow_stress": affect.FlowStress(yield_multiple=1.1, offset_mpa=68.95)},
        {"flow_stress": affect.FlowStress(yield_multiple=0, tensile_multiple=0.9)},
        {"folias": affect.Folias(quadratic=0.4)},
        {"boundary_folias": affect.Folias(quadratic=0.6)},
        {"max_gouge_length_mm": 300},
        {"dent_term": "nested"},
        {"dent_force_kn": affect.Normal(mean=60, sd=40)},
        {"dented_gouge_depth_mm": affect.Normal(mean=1, sd=2)},
        {"force_relation": affect.DentForce(exponent=0.5, tooth_length_mm=120)},
        {"dent_gouge": affect.DentGouge(k1=1.9, flow_multiple=1.05, bending=8)},
    ],
    ids=lambda changes: next(iter(changes)),
)
def test_each_option_changes_both_backends_alike(changes):
    model = AFFECT.replace(**changes)
    exact, sampled = (
        failure_frequency(PIPE, model),
        failure_frequency(PIPE, model, method="monte-carlo"),
    )
    assert exact.status == sampled.status == "ok"
    assert abs(exact.p_rupture / failure_frequency(PIPE).p_rupture - 1) > 0.02
    for name, part in sampled.parts.items():
        assert abs(part.probability - exact.parts[name].probability) < 4 * part.error


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"method": "montecarlo"}, "Did you mean monte-carlo"),
        ({"rtol": 0}, "rtol must be"),
        ({"method": "monte-carlo", "seed": -1}, "seed must be"),
        ({"method": "monte-carlo", "samples": 1.5}, "samples must be"),
        ({"samples": 1000}, "monte-carlo"),
    ],
)
def test_bad_options_are_named(options, message):
    with pytest.raises(InputError, match=message):
        failure_frequency(PIPE, **options)


def test_the_repr_says_why_rows_were_refused():
    shown = repr(failure_frequency(PIPE.replace(wall_mm=[[12.7, 5], [12.7, -1]])))
    assert "2 of 4 refused, as [0, 1]: the hoop stress" in shown


def test_the_repr_of_a_model_with_no_rate_shows_probabilities():
    result = failure_frequency(PIPE, "cosham")
    assert f"{result.p_rupture:.3e}" in repr(result)


def test_array_parameters_that_do_not_fit_are_named():
    with pytest.raises(ValueError, match=r"shape \(2,\), scale \(3,\)"):
        affect.Weibull(shape=[1, 2], scale=[1, 2, 3])
    model = affect.get_model("affect").replace(
        gouge_length_mm=affect.Weibull(shape=[1, 2], scale=100),
        gouge_depth_mm=affect.Weibull(shape=[1, 2, 3], scale=1),
    )
    with pytest.raises(affect.InputError, match=r"gouge_length_mm \(2,\), gouge_depth_mm \(3,\)"):
        failure_frequency(PIPE, model)


def test_sampling_a_tail_that_overflows_agrees_and_does_not_warn():
    heavy = affect.Lognormal(log_mean=0, log_sd=6)
    model = affect.get_model("affect").replace(dented_gouge_depth_mm=heavy, gouge_length_mm=heavy)
    sampled = failure_frequency(PIPE, model, method="monte-carlo", rtol=0.05)
    gap = sampled.p_rupture - failure_frequency(PIPE, model).p_rupture
    assert abs(gap) < 4 * sampled.p_rupture_error
