import numpy as np
import pytest

import affect
from affect.risk.model import risk_model

RATES = {"rupture": 3e-5, "large": 2e-6, "small": 1e-5, "pin": 1e-4}
PIPES = affect.Pipe(diameter_mm=[610, 219], wall_mm=9.5, pressure_barg=[70, 20], grade="X60")
USUAL = affect.ZoneSettings()


def with_tree(**changes):
    return USUAL.replace(event_tree=USUAL.event_tree.replace(**changes))


def zones(pipe=PIPES, rates=RATES, **options):
    return affect.planning_zones(pipe, rates, **{"harm": "fire"} | options)


def kinds(result):
    return {(note.kind, note.field) for note in result.log.summary()}


@pytest.mark.parametrize("row", [0, 1])
def test_each_pipe_has_its_own_harm(row):
    tables = affect.pipeline_fire(PIPES).harm_tables(row=row)
    alone = zones(PIPES[row], harm=tables)
    assert zones().outer_zone_m[row] == pytest.approx(alone.outer_zone_m)
    assert zones().risk_cpm(10)[row] == pytest.approx(alone.risk_cpm(10))


def test_other_fluids_need_an_event_tree_and_lose_no_other_row():
    result = zones(fluid=["natural gas", "propane"])
    assert result.status.tolist() == ["ok", "refused"]
    assert (result.notes[1].kind, result.notes[1].field) == ("missing", "event_tree")
    assert result.outer_zone_m[0] == zones().outer_zone_m[0]


def test_other_fluids_have_the_rules_for_other_flammables():
    fluid, settings = ["natural gas", "propane"], with_tree(immediate_ignition=0.25)
    result = zones(rates={"rupture": 1e-9}, fluid=fluid, settings=settings)
    radius_m = affect.pipeline_fire(PIPES, fluid=fluid).fireball_radius_m[1]
    assert "experimental" in result.basis
    edges_m = np.array(list(result.zones_m.values())).T
    assert edges_m == pytest.approx(np.array([[0, 0, 0], [radius_m, radius_m, 4 / 3 * radius_m]]))


def test_a_flash_fire_comes_from_the_user_s_table():
    settings, disc = with_tree(remote_ignition=0.5), affect.HarmTable([0, 900, 900], [1, 1, 0])
    assert ("assumed", "harm") in kinds(zones(settings=settings))
    result = zones(harm={"all": "fire", "rupture.flash-fire": disc}, settings=settings)
    flashes_per_m_yr = 3e-8 * 0.75 * 0.5 * 0.75 * 0.5
    assert result.risk_cpm(720) == pytest.approx(1e6 * flashes_per_m_yr * 2 * 540)


def test_leaks_burn_as_the_hole_that_they_are_taken_for():
    pin = zones(rates={"pin": 1e-3}).risk_cpm(0)
    for size_mm, is_same in ((25, True), (10, False)):
        leak = zones(rates={"leak": 1e-3}, settings=USUAL.replace(leak_hole_mm=size_mm))
        assert np.allclose(leak.risk_cpm(0), pin) == is_same


def test_settings_that_do_nothing_are_noted():
    screening = USUAL.replace(householder=USUAL.householder.replace(outdoors=0.5))
    fire = affect.FireSettings()
    fire = fire.replace(outflow=fire.outflow.replace(pin_hole_mm=5))
    noted = kinds(zones(settings=screening, fire_settings=fire)) - kinds(zones())
    assert noted == {("ignored", "settings"), ("ignored", "fire_settings")}


@pytest.mark.parametrize(
    "options",
    [
        {"harm": {"rupture": "fire", "leak": "natural-gas"}},
        {"harm": None, "fire_settings": affect.FireSettings()},
    ],
)
def test_the_two_models_do_not_mix(options):
    with pytest.raises(affect.InputError) as caught:
        zones(**options)
    assert caught.value.kind == "conflict"


def test_the_screening_model_points_to_the_fire_model():
    remedies = [remedy for note in zones(harm=None).log.summary() for remedy in note.remedies]
    assert affect.Remedy("harm", "fire") in remedies


def test_the_terms_by_day_and_night_add_up():
    model, rows = risk_model(PIPES, RATES, harm="fire"), np.arange(2)
    mean, day, night = (
        np.array([term.curve.interaction_length_m(np.full(2, 3.0), rows) for term in terms])
        for terms in (model.terms, model.terms_in("day"), model.terms_in("night"))
    )
    assert mean == pytest.approx(0.8 * day + 0.2 * night)
    assert not np.allclose(day, night)
