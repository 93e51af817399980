import pytest

from affect import Normal, Pipe, failure_frequency, get_model
from affect.mechanics import dent_gouge, ng18

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)


def sampled(pipe=PIPE, **options):
    return failure_frequency(pipe, method="monte-carlo", **options)


def test_the_seed_fixes_the_result():
    assert sampled(seed=1).p_leak == sampled(seed=1).p_leak != sampled(seed=2).p_leak


def test_identical_rows_have_independent_errors():
    first, second = sampled(PIPE.broadcast_to((2,))).p_leak
    assert first != second


def test_sampling_uses_no_critical_size(monkeypatch):
    before = sampled().parts
    for name in ("critical_z", "critical_depth_ratio"):
        monkeypatch.setattr(ng18, name, lambda *_: float("nan"))
    for name in ("critical_dent_ratio", "dentless_depth_ratio"):
        monkeypatch.delattr(dent_gouge, name)
    assert sampled().parts == before


def test_a_rupture_below_one_in_a_trillion_gets_a_useful_error():
    pipe = Pipe(diameter_mm=610, wall_mm=40, pressure_barg=40, grade="L450", charpy_j=200)
    exact, result = failure_frequency(pipe).rupture_per_km_yr, sampled(pipe)
    assert exact < 1e-12
    assert abs(result.rupture_per_km_yr - exact) < 4 * result.rupture_error_per_km_yr < 0.04 * exact


def test_no_hits_gives_an_upper_bound_and_is_not_ok():
    result = sampled(PIPE.replace(wall_mm=60), sampling="plain", samples=1000)
    assert result.p_rupture == 0
    assert result.p_rupture_error == pytest.approx(3 / 1000, rel=0.01)
    assert result.status == "unconverged"
    assert "upper bound" in result.notes


def test_a_part_that_cannot_happen_does_not_spoil_the_status():
    result = sampled(PIPE.replace(pressure_barg=0), model="pie", rtol=0.05, samples=200_000)
    assert result.dent_leak.probability == result.p_rupture == 0
    assert result.status == "ok"


def test_seeing_leaks_but_no_rupture_is_noted():
    result = sampled(PIPE.replace(pressure_barg=0), samples=1000)
    assert result.p_leak > result.p_rupture == 0
    assert [note.field for note in result.log.summary()].count("samples") == 1


def test_leaks_and_ruptures_are_drawn_apart():
    # Every one of these gouges fails, so shared draws would always sum to exactly 1.
    model = get_model("affect").replace(gouge_depth_mm=Normal(mean=100, sd=10))
    result = sampled(PIPE.broadcast_to((4,)), model=model, sampling="plain", samples=1000)
    either = result.gouge_leak.probability + result.gouge_rupture.probability
    assert 1e-6 < max(abs(either - 1)) < 0.1
