import pytest

from affect.common.errors import InputError
from affect.consequences.toxic import CO2, air_changes_per_hour
from affect.consequences.toxic.building import Building, building_to_toml, load_building
from affect.consequences.toxic.gas import gas_to_toml, load_gas
from affect.examples.files import example_path
from validation.shelter.examples import example_files

OPENING = "[[openings]]\npressure_coefficient = 0.7\nsill_m = 1\n"


@pytest.fixture
def saved(tmp_path):
    def save(text):
        path = tmp_path / "mine.toml"
        path.write_text(text, encoding="utf-8")
        return path

    return save


def test_buildings_and_gases_survive_saving(saved):
    building = Building.with_windows(0.3).replace(height_m=7, temperature_k=290)
    assert load_building(saved(building_to_toml(building))) == building
    assert load_gas(saved(gas_to_toml(CO2))) == CO2


def test_the_shipped_examples_are_what_their_code_makes():
    for name, text in example_files().items():
        assert example_path(name.partition(".")[0]).read_text(encoding="utf-8") == text


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("format_version = 2", "upgrade"),
        ('format = "affect-gas"', "give an affect-building file"),
        ("lenght_m = 3", "Did you mean length_m"),
        ("temperature_k = 20", "temperature_k must be at least 200"),
        ("openings = []", "at least one"),
        (OPENING + "width_m = 1", r"openings\[1\]: height_m is missing"),
        (OPENING + "width_m = 1\nheight_m = 4.5", "opening 1 reaches 5.5 m"),
        (OPENING + "width_m = 900\nheight_m = 1", "in metres"),
    ],
)
def test_a_bad_building_names_its_file_and_fault(saved, text, message):
    with pytest.raises(InputError, match=f"mine.toml.*{message}"):
        load_building(saved(text))


def test_another_gas_inherits_nothing_from_co2(saved):
    with pytest.raises(InputError, match="slot is missing"):
        load_gas(saved('name = "X"\nexponent = 8'))


def test_a_path_serves_as_a_building_and_other_things_do_not(saved):
    halved = air_changes_per_hour(5, building=saved("length_m = 20"))
    assert halved == pytest.approx(air_changes_per_hour(5) / 2)
    with pytest.raises(InputError, match="Building or a TOML path"):
        air_changes_per_hour(5, building={"length_m": 20})
    with pytest.raises(InputError, match="ToxicGas or a TOML path"):
        air_changes_per_hour(5, gas=None)
