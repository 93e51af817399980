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
