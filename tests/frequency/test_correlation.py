"""Gouges whose length and depth are correlated."""

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import integrate, stats

import affect
from affect import failure_frequency
from affect.frequency.case import Hits

AFFECT = affect.get_model("affect")
PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
quick = settings(max_examples=12, deadline=None, derandomize=True)
ODD = AFFECT.replace(
    gouge_length_mm=affect.Normal(mean=100, sd=90),
    gouge_depth_mm=affect.Uniform(low=0, high=14),
    dented_gouge_length_mm=affect.ExceedanceTable(sizes=[0, 100, 900], exceedance=[1, 0.4, 0.01]),
    dented_gouge_depth_mm=affect.Normal(mean=[1, 2], sd=2),
)


def parts(model, pipe=PIPE, **options):
    result = failure_frequency(pipe, model, **options)
    assert np.all(result.status == "ok")
    return np.array([part.probability for part in result.parts.values()])


@quick
@given(st.sampled_from(["affect", "pie", "hazard-analysis", "ukopa-2018"]), st.floats(0, 180))
def test_a_correlation_of_zero_changes_no_digit(name, pressure_barg):
    pipe, model = PIPE.replace(pressure_barg=pressure_barg), affect.get_model(name)
    zero = model.replace(gouge_correlation=0, dented_gouge_correlation=0)
    ours, plain = (failure_frequency(pipe, each) for each in (zero, model))
    assert (ours.parts, ours.status) == (plain.parts, plain.status)


@pytest.mark.parametrize("model", ["affect", "hazard-analysis", "affect-finite-gouge", ODD])
def test_the_correlated_integrals_tend_to_the_independent_ones(model):
    pipes, model = PIPE.replace(pressure_barg=[0, 135]), affect.get_model(model)
    slight = parts(model.replace(gouge_correlation=1e-12), pipes)
    assert slight == pytest.approx(parts(model, pipes), rel=2e-8, abs=0)


@quick
@given(st.floats(-0.999, 0.999))
def test_a_corner_of_length_and_depth_has_the_bivariate_normal_probability(rho):
    model = AFFECT.replace(
        gouge_correlation=rho,
        gouge_rule=lambda _, depth_mm: 6 - depth_mm,
        boundary_rule=lambda _, length_mm: 200 - length_mm,
    )
    long, deep = stats.norm.isf([model.gouge_length_mm.sf(200), model.gouge_depth_mm.sf(6)])

    def density(r):
        """By Plackett's identity, the probability's slope in the correlation is the density."""
        return stats.multivariate_normal(cov=[[1, r], [r, 1]]).pdf([long, deep])

    corner = stats.norm.sf(long) * stats.norm.sf(deep) + integrate.quad(density, 0, rho)[0]
    expected = [stats.norm.sf(deep) - corner, corner]
    assert parts(model)[:2] == pytest.approx(expected, rel=1e-7, abs=1e-10)


@pytest.mark.parametrize("name", ["pie", "affect-finite-gouge"])
def test_the_double_integrals_agree_with_sampling(name):
    model = affect.get_model(name).replace(gouge_correlation=-0.4, dented_gouge_correlation=0.6)
    assert affect.crosscheck(PIPE, model, rtol=0.02).passed


def test_the_bands_of_holes_add_up_to_the_leaks():
    model = AFFECT.replace(gouge_correlation=0.5)
    result = failure_frequency(PIPE.replace(pressure_barg=30), model, hole_sizes_mm=[5, 25])
    assert sum(band.p_leak for band in result.leaks_by_hole_size) == pytest.approx(result.p_leak)


def test_a_correlation_is_saved_and_attributed(tmp_path):
    model = AFFECT.replace(name="tied", gouge_correlation=0.5)
    (tmp_path / "tied.toml").write_text(affect.model_to_toml(model), encoding="utf-8")
    assert parts(tmp_path / "tied.toml").tolist() == parts(model).tolist()

    factors = affect.attribute_changes(affect.compare(PIPE, [AFFECT, model])).factors()
    assert factors == pytest.approx(
        {"gouge_correlation": 1.28, "dented_gouge_correlation": 1}, 0.005
    )


@pytest.mark.parametrize("field", ["gouge_correlation", "dented_gouge_correlation"])
@pytest.mark.parametrize("rho", [1, -1, 50])
def test_a_correlation_lies_strictly_between_the_extremes(field, rho):
    with pytest.raises(affect.InputError, match="above -1 and below 1"):
        AFFECT.replace(**{field: rho})


def stepped(pipe, length_mm, depth_mm):
    return pipe.wall_mm * np.where(length_mm > 100, 0.3, 0.6) - depth_mm


@pytest.mark.parametrize(
    "changes",
    [
        {"gouge_correlation": 0.7},
        {"gouge_correlation": -0.95},
        {"gouge_correlation": 0.5, "gouge_rule": stepped},
    ],
)
def test_the_errors_of_importance_sampling_are_honest(changes):
    model, pipes = AFFECT.replace(**changes), PIPE.replace(wall_mm=[20] * 5)
    sampled = failure_frequency(pipes, model, method="monte-carlo", samples=8000).parts.values()
    exact = parts(model, pipes[0])
    z = np.array([(p.probability - x) / p.error for p, x in zip(sampled, exact, strict=True)])
    assert all(np.all(part.error < 0.1 * part.probability) for part in sampled)
    assert abs(z).max() < 4
    assert abs(z.mean()) < 3 / np.sqrt(z.size)


@pytest.mark.parametrize("correlation", [-0.7, 0.7])
def test_the_most_extreme_draws_still_give_sizes(correlation):
    hits = Hits.of(affect.get_model("affect").replace(gouge_correlation=correlation), dented=False)
    draws = np.array([[0, 0, np.inf, np.inf], [0, np.inf, 0, np.inf]])
    assert np.isfinite(hits.sizes(*draws)).all()
