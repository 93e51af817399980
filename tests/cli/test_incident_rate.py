from pathlib import Path

import pytest

import affect

TOWN = "run --diameter 610 --wall 12.7 --pressure 135 --grade L450 --location town --format json"


def test_the_option_that_a_note_suggests_scales_a_town_pipe_as_python_does(cli):
    Path("own.toml").write_text('base = "hazard-analysis"\nincident_rate_per_km_yr = 0.001782\n')
    ignored = cli(f"{TOWN} --model own.toml")
    option = "--incident-rate 0.001782"
    assert option in ignored.stderr

    (before,), (after,) = ignored.json(), cli(f"{TOWN} --model hazard-analysis {option}").json()
    town = affect.Pipe(
        diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", location="town"
    )
    model = affect.get_model("hazard-analysis").with_incident_rate(0.001782)
    assert after["total_per_km_yr"] == pytest.approx(2 * before["total_per_km_yr"])
    assert after["total_per_km_yr"] == pytest.approx(
        affect.failure_frequency(town, model).total_per_km_yr
    )
