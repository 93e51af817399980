import pytest

from affect.models import MODELS, STAGES


def test_the_stages_grow_as_in_the_thesis():
    assert {name: MODELS[name].grows_from for name in STAGES} == {
        "modified-pie": None,
        "re-rounding": "modified-pie",
        "dent-force": "re-rounding",
        "new-distributions": "re-rounding",
        "lognormal-force": "new-distributions",
        "split-distributions": "lognormal-force",
    }


@pytest.mark.parametrize("name", MODELS)
def test_every_value_is_published_inferred_or_assumed(name):
    values = [entry for entry in MODELS[name].parameters() if entry.value is not None]
    assert [entry.name for entry in values if not entry.source.citation] == []


def test_a_changed_distribution_loses_its_sample_size():
    model = MODELS["split-distributions"].replace(gouge_depth_mm=MODELS["pie"].gouge_depth_mm)
    assert model.samples.gouge_depth_mm is None
    assert model.samples.gouge_length_mm.size == 513


def test_only_the_first_stage_leaves_dents_as_recorded():
    assert [MODELS[name].rerounding_factor for name in STAGES] == [1] + 5 * [1.43]


def test_hazard_analysis_has_the_thesis_suburban_damage():
    town = MODELS["hazard-analysis"].off_rural_land()
    assert town.gouge_depth_mm.parameters == {"shape": 0.869, "scale": 1.184}
    assert (town.incident_rate_per_km_yr, town.gouge_share) == pytest.approx((3.722e-3, 29 / 37.22))


def test_a_suburban_rate_keeps_its_ratio_to_a_new_rural_one():
    tripled = MODELS["hazard-analysis"].with_incident_rate(3 * 8.91e-4)
    assert tripled.suburban.incident_rate_per_km_yr == pytest.approx(3 * 3.722e-3)


def test_only_the_stages_with_a_rural_rate_have_a_suburban_factor():
    assert [MODELS[name].suburban_factor for name in STAGES] == 3 * [None] + 3 * [3.6]
