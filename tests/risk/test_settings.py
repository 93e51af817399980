import pytest

from affect.common.errors import InputError
from affect.examples.files import example_path
from affect.risk import ZoneSettings, load_zone_settings, zone_settings_to_toml


def load(tmp_path, text):
    (tmp_path / "zones.toml").write_text(text)
    return load_zone_settings(tmp_path / "zones.toml")


def test_settings_survive_their_file_with_their_sources(tmp_path):
    text = zone_settings_to_toml(ZoneSettings(leak_hole_mm=50))
    assert text.startswith('format = "affect-zones"\nformat_version = 1\n')
    assert zone_settings_to_toml(load(tmp_path, text)) == text


def test_the_example_file_is_the_defaults():
    assert example_path("zone-settings").read_text(encoding="utf-8") == zone_settings_to_toml()


def test_remote_ignition_needs_an_obstructed_unignited_release(tmp_path):
    tree = load(tmp_path, "[event_tree]\nunobstructed = 0.2\nremote_ignition = 0.1").event_tree
    assert tree.scenarios()["flash-fire"] == pytest.approx(0.75 * 0.8 * 0.75 * 0.1)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[event_tree]\nimmediate_ignition = 25", "immediate_ignition must be .* at most 1"),
        ("[householder]\noutdoors = -0.1", "outdoors must be at least 0"),
        ("[criteria]\nouter_cpm = 3", "must not rise"),
        ("format_version = 2", "reads up to 1"),
    ],
)
def test_mistakes_are_named(tmp_path, text, message):
    with pytest.raises(InputError, match=f"zones.toml.*{message}"):
        load(tmp_path, text)
