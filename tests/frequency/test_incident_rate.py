import numpy as np
import pytest
from numpy.testing import assert_allclose

import affect
from affect import Pipe, failure_frequency
from affect.settings import USER, assumed

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
PLACES = PIPE.replace(location=["rural", "suburban", "town"])


def test_built_up_land_multiplies_the_rural_rate():
    result = failure_frequency(PLACES)
    assert_allclose(result.leak_per_km_yr / result.p_leak, 9.03e-4 * np.array([1, 3.6, 3.6]))


def test_a_pooled_rate_has_no_location_factor_and_says_so():
    result = failure_frequency(PLACES, "dent-force")
    assert_allclose(result.incident_rate_per_km_yr, 8.49e-4)
    assert "no location factor" in result.notes[1]


def test_hazard_analysis_has_its_own_suburban_rates():
    result = failure_frequency(PLACES, "hazard-analysis")
    assert_allclose(result.incident_rate_per_km_yr, [8.91e-4, 3.722e-3, 3.722e-3])


def test_no_rate_gives_probabilities_only():
    result = failure_frequency(PIPE, "cosham")
    assert np.isnan(result.total_per_km_yr)
    assert result.p_leak > 0
    assert "no incident rate" in result.notes


def test_cover_is_unused_without_a_table_and_that_is_said_once():
    result = failure_frequency(PIPE.replace(cover_mm=[500, 3000]))
    assert_allclose(result.incident_rate_per_km_yr, 9.03e-4)
    assert sum("cover that you gave was not used" in line for line in result.log.summary()) == 1


def test_a_rows_factor_beats_the_table_and_protection_multiplies():
    table = affect.CoverTable(cover_mm=(1000, 2000), factor=(1, 0.5))
    pipes = PIPE.replace(
        cover_mm=[1500, 1500, 9000, None],
        cover_factor=[None, 2, None, None],
        protection_factor=[None, 0.1, None, None],
    )
    result = failure_frequency(pipes, affect.get_model("affect").replace(cover_table=table))
    assert_allclose(result.incident_rate_per_km_yr / 9.03e-4, [0.75, 0.2, 0.5, 1])
    assert result.notes.tolist() == [
        "",
        "cover table not used",
        "cover outside table",
        "cover not given",
    ]


@pytest.mark.parametrize(
    ("model", "ratio"), [("hazard-analysis", 3.722e-3 / 8.91e-4), ("affect", 3.6), ("cosham", 1)]
)
def test_another_rate_reaches_every_kind_of_land(model, ratio):
    result = failure_frequency(PLACES, affect.get_model(model).with_incident_rate(2e-3))
    assert_allclose(result.incident_rate_per_km_yr, 2e-3 * np.array([1, ratio, ratio]))
    assert not any("suburban rate unchanged" in notes for notes in result.notes)


def test_changing_only_the_rural_rate_is_noted_where_it_has_no_effect():
    model = affect.get_model("hazard-analysis").replace(incident_rate_per_km_yr=2e-3)
    result = failure_frequency(PLACES, model)
    assert ["suburban rate unchanged" in notes for notes in result.notes] == [False, True, True]
    (note,) = (line for line in result.log.summary() if line.field == "incident_rate_per_km_yr")
    assert (note.kind, note.remedies) == ("ignored", (affect.Remedy("rate_per_km_yr", 2e-3),))


@pytest.mark.parametrize("source", [USER, assumed("a busy route")])
def test_the_remedy_for_a_town_pipe_scales_its_frequencies(source):
    town, published = PIPE.replace(location="town"), affect.get_model("hazard-analysis")
    rural_only = published.replace(source, incident_rate_per_km_yr=2 * 8.91e-4)
    ignored = failure_frequency(town, rural_only)
    (remedy,) = (remedy for note in ignored.log.summary() for remedy in note.remedies)
    arguments = {remedy.argument: remedy.value}

    scaled = failure_frequency(town, published.with_incident_rate(**arguments))
    assert_allclose(scaled.total_per_km_yr, 2 * ignored.total_per_km_yr)
    assert_allclose(scaled.incident_rate_per_km_yr, 2 * 3.722e-3)
    assert scaled.notes == ""
    # Without undoing the change nothing is scaled, and the note must not vanish.
    repeated = failure_frequency(town, rural_only.with_incident_rate(**arguments))
    assert (repeated.total_per_km_yr, repeated.notes) == (ignored.total_per_km_yr, ignored.notes)


def test_the_published_rate_given_again_needs_no_note():
    model = affect.get_model("hazard-analysis")
    result = failure_frequency(PLACES, model.with_incident_rate(model.incident_rate_per_km_yr))
    assert result.notes.tolist() == ["", "", ""]


def test_a_missing_rural_rate_is_noted_only_where_it_is_needed():
    model = affect.get_model("hazard-analysis").replace(incident_rate_per_km_yr=None)
    result = failure_frequency(PLACES, model)
    assert_allclose(result.incident_rate_per_km_yr, [np.nan, 3.722e-3, 3.722e-3])
    assert result.notes.tolist() == ["no incident rate", "", ""]


def test_hazard_analysis_has_its_own_suburban_share_of_gouges():
    shares = failure_frequency(PLACES, "hazard-analysis").gouge_share
    assert_allclose(shares, [753 / 891, 2900 / 3722, 2900 / 3722])


def test_the_ends_of_a_cover_table_are_inside_it():
    table = affect.CoverTable(cover_mm=(1000, 2000), factor=(1, 0.5))
    pipes = PIPE.replace(cover_mm=[999, 1000, 2000, 2001])
    result = failure_frequency(pipes, affect.get_model("affect").replace(cover_table=table))
    assert (result.notes != "").tolist() == [True, False, False, True]


@pytest.mark.parametrize(
    ("rate", "kind"),
    [(0, "out-of-range"), (np.inf, "out-of-range"), ("1e-3", "invalid"), (None, "missing")],
)
def test_an_impossible_rate_is_refused(rate, kind):
    with pytest.raises(affect.InputError) as caught:
        affect.get_model("hazard-analysis").with_incident_rate(rate)
    assert (caught.value.kind, caught.value.field) == (kind, "incident_rate_per_km_yr")
