import re

import pytest

import affect
from affect.models import MODELS
from affect.settings import fitted


@pytest.fixture
def load(tmp_path):
    def load(text, encoding="utf-8"):
        (tmp_path / "mine.toml").write_text(text, encoding=encoding)
        return affect.get_model(str(tmp_path / "mine.toml"))

    return load


@pytest.mark.parametrize("name", MODELS)
def test_a_named_model_survives_saving(name, load):
    assert load(affect.model_to_toml(name)) == MODELS[name]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_changes_only_what_it_names(load, encoding):
    model = load(
        'base = "affect"\ngouge_depth_mm.log_sd = 1.2\n[folias]\nquadratic = 0.4', encoding
    )
    assert model.name == "mine"
    assert model.gouge_depth_mm == affect.Lognormal(log_mean=-0.587, log_sd=1.2)
    assert model.folias.quadratic == 0.4
    sources = {entry.name: entry.source.basis for entry in model.parameters()}
    assert sources["folias.quadratic"] == sources["gouge_depth_mm"] == "user"
    assert sources["gouge_length_mm"] == "published"


def test_an_edited_copy_does_not_pass_for_the_published_model(load):
    text = affect.model_to_toml("affect").replace("gouge_share = 0.82", "gouge_share = 0.5")
    assert load(text).name == "split-distributions (modified)"


def test_a_fit_keeps_its_source_until_it_is_edited(load):
    model = MODELS["pie"].replace(fitted("12 records"), name="ours", gouge_share=0.7)
    text = affect.model_to_toml(model)
    assert str(load(text).source_of("gouge_share")) == "fitted: 12 records"
    edited = load(text.replace("gouge_share = 0.7", "gouge_share = 0.6"))
    assert str(edited.source_of("gouge_share")) == "user"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("gouge_shar = 0.5", "unknown parameter 'gouge_shar'. Did you mean gouge_share"),
        ("gouge_share = 2", "gouge_share must be at least 0 and at most 1"),
        ('gouge_share = "half"', "gouge_share must be a number"),
        ("gouge_share = nan", "gouge_share must be finite"),
        ("folias.quadratic = 0", "folias: quadratic must be above 0"),
        ("flow_stress.tensile_multiple = 0.9", "lower yield_multiple too"),
        ("gouge_depth_mm = { mean = 1 }", "takes one number each for log_mean and log_sd"),
        ('gouge_depth_mm = { family = "gumbel" }', "unknown family"),
        ('dent_depth_mm = { family = "weibull", shape = 1, scale = 2 }', "set the other to none"),
        ("cover_table = { cover_mm = [2, 1], factor = [1, 1] }", "cover_mm must increase"),
        ("format_version = 2", "upgrade"),
        ('format = "affect-building"', "give an affect-model file"),
        ("fitted = 3", "delete it"),
        ("gouge_share =", "not valid TOML"),
    ],
)
def test_mistakes_name_the_file_and_the_fix(load, text, message):
    with pytest.raises(affect.InputError, match=f"mine.toml.*{re.escape(message)}"):
        load(f'base = "affect"\n{text}\n')


def test_an_unknown_name_lists_near_matches():
    with pytest.raises(affect.InputError, match="Did you mean re-rounding"):
        affect.get_model("rerounding")


def test_groups_expand_and_repeat_nothing():
    models = affect.get_models(["affect", "stages"])
    assert len(models) == 6
    assert models[0].name == "split-distributions"


def test_two_models_cannot_share_a_name():
    variants = [MODELS["pie"].replace(gouge_share=share) for share in (0.5, 0.6)]
    with pytest.raises(affect.InputError, match="rename one"):
        affect.get_models(variants)


@pytest.mark.parametrize("name", ["pie", "affect"])
def test_no_variant_can_take_a_published_name(name):
    variant = MODELS["re-rounding"].replace(name=name, gouge_share=0.5)
    assert affect.get_model(variant).name == f"{name} (modified)"


def test_fitted_sample_sizes_keep_their_source(load):
    samples = affect.Samples(gouge_depth_mm=affect.Sample(size=12), gouge_share=30)
    model = MODELS["split-distributions"].replace(fitted("b.csv"), name="ours", samples=samples)
    loaded = load(affect.model_to_toml(model))
    assert list(loaded.parameters()) == list(model.parameters())
