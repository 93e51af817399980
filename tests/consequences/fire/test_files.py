import pytest

import affect


def test_the_example_file_is_the_defaults():
    text = affect.example_path("fire-settings").read_text(encoding="utf-8")
    assert text == affect.fire_settings_to_toml()


def test_every_default_has_a_mark():
    marks = {entry.source.basis for entry in affect.FireSettings().parameters()}
    assert marks == {"published", "second-hand", "recalled", "assumed"}


def test_a_file_changes_only_what_it_names(tmp_path):
    (tmp_path / "fire.toml").write_text("[air]\nhumidity = 0.3")
    loaded = affect.load_fire_settings(tmp_path / "fire.toml")
    assert loaded.air == affect.FireSettings().air.replace(humidity=0.3)
    assert [p.name for p in loaded.parameters() if p.source.basis == "user"] == ["air.humidity"]


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ("[air]\nhumidity = 60", "out-of-range"),
        ("[air]\nhumid = 0.6", "unknown"),
        ('format = "affect-zones"', "conflict"),
        ("format_version = 2", "unsupported"),
    ],
)
def test_mistakes_are_refused(tmp_path, text, kind):
    (tmp_path / "fire.toml").write_text(text)
    with pytest.raises(affect.InputError) as caught:
        affect.load_fire_settings(tmp_path / "fire.toml")
    assert caught.value.kind == kind
