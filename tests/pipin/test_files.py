import pytest

import affect
from affect.common.errors import InputError
from affect.pipe import Pipe
from affect.pipin import PIPIN_MODELS, get_pipin_model, pipin_frequency, pipin_to_toml

OWN_DATA = """
gouge_depth_mm = { shape = 0.7, scale = 0.6 }
gouge_length_mm = { shape = 0.8, scale = 150 }
dented_gouge_depth_mm = { shape = 1.1, scale = 1.2 }
dented_gouge_length_mm = { log_mean = 4, log_sd = 1 }
dent_force_kn = { log_mean = 4, log_sd = 0.5 }
gouge_rate_per_km_yr = 1e-3
"""


@pytest.fixture
def load(tmp_path):
    def write_and_load(text):
        (tmp_path / "mine.toml").write_text(text, encoding="utf-8")
        return get_pipin_model(tmp_path / "mine.toml")

    return write_and_load


@pytest.mark.parametrize("version", PIPIN_MODELS)
def test_a_saved_model_loads_unchanged(load, version):
    original, loaded = PIPIN_MODELS[version], load(pipin_to_toml(version))
    assert list(loaded.parameters()) == list(original.parameters())
    assert loaded.name == original.name
    assert all(entry.source.basis != "user" for entry in original.parameters())


def test_a_changed_model_takes_its_files_name(load):
    model = load('base = "mcpipin"\n[scatter.wall_mm]\nsd = 0.2')
    assert (model.name, model.scatter.wall_mm.sd) == ("mcpipin (mine)", 0.2)
    assert model.scatter.wall_mm.mean_factor == 1.05


def test_pipinv3_is_stand_in_until_all_its_data_are_replaced(load):
    partly = load(f'base = "pipinv3"\n{OWN_DATA}')
    assert partly.name == "pipinv3 (mine, stand-in data)"
    pipe = Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X52")
    assert "used for dent_rate_per_km_yr." in pipin_frequency(pipe, partly).log.summary()[0]
    assert load(f'base = "pipinv3"\n{OWN_DATA}dent_rate_per_km_yr = 2e-4').name == "pipinv3 (mine)"
    assert "stand-in" in PIPIN_MODELS["mcpipin"].replace(version="pipinv3").name


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("rural_factor = 1", "add base"),
        ('base = "affect"', "unknown base"),
        ('format = "affect-model"\nbase = "mcpipin"', "give an affect-pipin file"),
        ('format_version = 2\nbase = "mcpipin"', "reads up to 1"),
        ('base = "mcpipin"\nhole_sizes_mm = [25, 75, 110]', "four rising diameters"),
        ('base = "mcpipin"\nscatter.wall_mm.high = 1', "scatter: wall_mm: high, 1, must be above"),
        ('base = "mcpipin"\ndent_force_kn = {family = "normal", mean = 1, sd = 1}', "Weibull or"),
        ('base = "mcpipin"\nother_causes.corrosion.pin_per_km_yr = 1', "rupture_per_km_yr is miss"),
    ],
)
def test_mistakes_name_the_file_and_the_fix(load, text, message):
    with pytest.raises(InputError, match=rf"mine\.toml.*{message}"):
        load(text)


def test_an_overridden_equation_is_not_credited_to_hse():
    class Softer(affect.DentForce):
        def dent_depth_mm(self, *_):
            return 0.0

    model = affect.get_pipin_model("mcpipin")
    (field,) = [name for name, value in vars(model).items() if isinstance(value, affect.DentForce)]
    with pytest.raises(affect.InputError, match="Softer overrides dent_depth_mm"):
        model.replace(**{field: Softer()})


@pytest.mark.parametrize("name", ["mine.py", "mine.py:MODEL"])
def test_a_python_file_is_refused_as_such(name):
    with pytest.raises(InputError, match="PIPIN takes no Python model"):
        get_pipin_model(name)
