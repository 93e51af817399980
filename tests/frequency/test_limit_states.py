import numpy as np
import pytest

import affect
from affect.frequency.case import Case
from affect.mechanics import bs7910_critical, dent_gouge, ng18, ng18_toughness

AFFECT, *VARIANTS = affect.get_models("limit-states")
PIPE = affect.Pipe(diameter_mm=762, wall_mm=9.5, pressure_barg=34, grade="L450", charpy_j=43)
each_variant = pytest.mark.parametrize("model", VARIANTS, ids=lambda model: model.name)


def scattered(count=40):
    rng = np.random.default_rng(2)
    wall_mm = 10 ** rng.uniform(0.5, 1.7, count)
    diameter_mm = wall_mm * 10 ** rng.uniform(0.9, 2, count)
    return affect.Pipe(
        diameter_mm=diameter_mm,
        wall_mm=wall_mm,
        pressure_barg=20 * wall_mm / diameter_mm * 450 * rng.uniform(0.01, 1, count),
        grade="L450",
        charpy_j=10 ** rng.uniform(0.7, 2.5, count),
    )


def test_all_is_still_the_published_models():
    assert AFFECT.name == "split-distributions"
    assert [*affect.get_models("all"), *VARIANTS] == list(affect.MODELS.values())


def test_toughness_only_turns_leaks_into_ruptures():
    own, other = (affect.failure_frequency(scattered(), m) for m in (AFFECT, "affect-toughness"))

    assert other.total_per_km_yr == pytest.approx(own.total_per_km_yr, rel=2e-8, abs=0)
    assert (other.p_rupture >= own.p_rupture * (1 - 2e-8)).all()


def test_a_finite_gouge_is_the_endless_one_when_every_gouge_is_very_long():
    long = AFFECT.replace(folias=affect.Folias(quadratic=1e30))
    finite = long.replace(dent_term="finite-gouge")
    own, other = (affect.failure_frequency(scattered(8), model) for model in (long, finite))

    assert other.dent_rupture.probability == pytest.approx(
        own.dent_rupture.probability, rel=1e-7, abs=0
    )


@each_variant
def test_with_no_pressure_only_punctures_fail(model):
    result = affect.failure_frequency(PIPE.replace(pressure_barg=0), model)

    assert (result.critical_length_mm, result.p_rupture, result.status) == (np.inf, 0, "ok")
    punctures = model.gouge_depth_mm.sf(9.5), model.dented_gouge_depth_mm.sf(9.5)
    assert result.p_leak == pytest.approx(np.dot([0.82, 0.18], punctures), rel=1e-8)


@each_variant
def test_a_row_is_the_same_in_any_batch(model):
    whole = affect.failure_frequency(scattered(6), model)
    pieces = affect.failure_frequency(scattered(6), model, chunk_size=4)

    assert whole.p_rupture.tolist() == pieces.p_rupture.tolist()
    assert set(whole.status) == {"ok"}


@each_variant
def test_sampling_uses_no_critical_size(model, monkeypatch):
    expected = affect.failure_frequency(PIPE, model, method="monte-carlo", samples=2000)
    for module, name in [
        (bs7910_critical, "critical_depth_mm"),
        (ng18, "critical_depth_ratio"),
        (dent_gouge, "critical_dent_ratio"),
        (dent_gouge, "dentless_depth_ratio"),
    ]:
        monkeypatch.delattr(module, name)
    # The result reports a critical length, so that is made wrong instead.
    for module in (bs7910_critical, ng18_toughness):
        monkeypatch.setattr(module, "critical_length_mm", lambda *_: 1.0)
    monkeypatch.setattr(ng18, "critical_z", lambda *_: 1.0)

    found = affect.failure_frequency(PIPE, model, method="monte-carlo", samples=2000)

    assert (found.p_leak, found.p_rupture) == (expected.p_leak, expected.p_rupture)
    assert found.critical_length_mm != expected.critical_length_mm


def test_the_switches_combine_on_another_model():
    hazard = affect.get_model("hazard-analysis")
    models = [
        hazard.replace(name="a", gouge_rule="bs7910", boundary_rule="ng18-toughness"),
        hazard.replace(name="b", boundary_rule="bs7910", dent_term="finite-gouge"),
    ]

    assert affect.crosscheck(PIPE, models, rtol=0.02).passed


@pytest.mark.parametrize("rule", ["boundary_rule", "gouge_rule"])
@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"pressure_barg": 127}, "pressure_barg"),
        ({"charpy_j": 0.5, "wall_mm": 1.2, "pressure_barg": 1}, "charpy_j"),
    ],
)
def test_bs7910_refuses_a_pipe_past_its_cut_off_or_with_no_toughness(rule, changes, field):
    pipe = PIPE.replace(**changes)
    assert affect.failure_frequency(pipe).status == "ok"

    with pytest.raises(affect.InputError) as raised:
        affect.failure_frequency(pipe, AFFECT.replace(**{rule: "bs7910"}))

    assert (raised.value.kind, raised.value.field) == ("out-of-range", field)


@each_variant
def test_a_dent_is_needed_up_to_the_dentless_depth(model):
    case = Case(*map(np.float64, (762, 9.5, 34, 762 * 34 / 190, 450, 535, 15)))
    depth_mm = model.rules.dent.dentless_depth_mm(case, 80.0)

    dents_mm = model.rules.dent.critical_dent_mm(case, 80.0, depth_mm * np.array([0.999, 1.001]))

    assert dents_mm[0] > 0 == dents_mm[1]


def test_the_effect_keeps_the_model_and_survives_a_refusal():
    pipe = PIPE.replace(pressure_barg=127)
    effect = affect.limit_state_effect(pipe, "cosham")

    assert effect.columns()["pipes_computed"].tolist() == [1, 0, 1]
    assert effect.total_ratio["toughness NG-18"] == pytest.approx(1, rel=1e-5)
    assert "flow-stress NG-18" in affect.limit_state_effect(PIPE, "affect-bs7910").others
