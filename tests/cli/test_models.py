from pathlib import Path

import pytest

from affect.models import MODELS, STAGES, load_model
from affect.pipin import PIPIN_MODELS, get_pipin_model


def test_the_list_numbers_the_stages(cli):
    rows = cli("models --format json").json()
    assert [row["name"] for row in rows] == [*MODELS, *PIPIN_MODELS]
    assert {row["stage"]: row["name"] for row in rows if row["stage"]} == dict(enumerate(STAGES, 1))


@pytest.mark.parametrize("name", ["affect", "hazard-analysis", "ukopa-2018"])
def test_what_is_shown_is_a_model_file(cli, name):
    shown = cli(f"models {name}").stdout
    cli(f"models {name} -o mine.toml")
    assert Path("mine.toml").read_text(encoding="utf-8") == shown
    assert load_model("mine.toml") is MODELS.get(name, MODELS["split-distributions"])
    assert "published: Lyons thesis" in shown


@pytest.mark.parametrize("name", PIPIN_MODELS)
def test_pipin_is_saved_and_tabulated_like_the_others(cli, name):
    assert cli(f"models {name} -o mine.toml").status == 0
    assert get_pipin_model("mine.toml").name == PIPIN_MODELS[name].name
    assert cli("models mine.toml --format csv").csv() == cli(f"models {name} --format csv").csv()


def test_an_edit_changes_the_result_the_name_and_the_source(cli):
    Path("mine.toml").write_text(cli("models affect").stdout.replace("= 0.000903", "= 0.001806"))
    pipe = "--diameter 610 --wall 12.7 --pressure 70 --grade X52"
    published, mine = cli(f"run {pipe} -m affect -m mine.toml --format json").json()
    assert mine["leak_per_km_yr"] == pytest.approx(2 * published["leak_per_km_yr"])
    assert mine["model"] == "split-distributions (modified)"
    basis = {row["parameter"]: row["basis"] for row in cli("models mine.toml --format csv").csv()}
    assert (basis["incident_rate_per_km_yr"], basis["gouge_share"]) == ("user", "published")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("afect", "Did you mean affect"),
        ("stages", "several models"),
        ("-o all.toml", "one model"),
        ("affect --format toml -o mine.csv", "contradicts"),
        ("affect --format csv -o mine.toml", "contradicts"),
    ],
)
def test_mistakes(cli, options, message):
    out = cli(f"models {options}")
    assert out.status == 2
    assert message in out.stderr
