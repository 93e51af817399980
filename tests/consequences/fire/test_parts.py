"""The fire model's pure functions. Nothing here imports CoolProp."""

import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy.integrate import quad
from scipy.optimize import brentq

from affect import FireSettings, HarmTable, InputError
from affect.consequences.fire.effects import Exposure, Footprint, Houses, People, mean_harm, rays
from affect.consequences.fire.flames import (
    Air,
    Fireball,
    FireballSettings,
    JetSettings,
    fireball,
    jet_flame,
    transmissivity,
)
from affect.consequences.fire.fuels import NATURAL_GAS, get_fuel
from affect.consequences.fire.outflow import OutflowSettings, SimilarityFlow, pipe_break
from affect.consequences.fire.release import fire_footprints

seeded = settings(derandomize=True, max_examples=25, deadline=None, database=None)
RAY = np.zeros(1, int)


def flame(flow_kg_s, wind_m_s):
    options = {"fuel": NATURAL_GAS, "heat_mj_kg": 50, "air": Air(), "settings": JetSettings()}
    return jet_flame(flow_kg_s, 640, wind_m_s, **options)


def steady(flow_kg_s):
    return SimilarityFlow(flow_kg_s, 1e15)


def uniform(fireball_kw_m2, fireball_s, jet_kw_m2):
    jet, ball = np.full((1, 2), float(jet_kw_m2)), np.full(2, float(fireball_kw_m2))
    return Exposure(np.array([0, 1e3]), jet, ball, fireball_s, 75, People(), Houses())


@pytest.mark.parametrize(
    ("typed", "name"),
    [("Natural-Gas", "natural gas"), ("H2", "hydrogen"), ("propene", "propylene")],
)
def test_fuels_are_known_by_name_or_formula(typed, name):
    assert get_fuel(typed).name == name


@pytest.mark.parametrize(
    ("typed", "kind"),
    [("CO2", "unsupported"), ("spiked crude", "unsupported"), ("etane", "unknown")],
)
def test_other_fluids_are_refused(typed, kind):
    with pytest.raises(InputError) as caught:
        get_fuel(typed)
    assert (caught.value.kind, caught.value.field) == (kind, "fluid")


def test_a_hole_opens_no_more_than_a_rupture():
    assert pipe_break(50, 110, OutflowSettings()).opening == 1
    assert pipe_break(500, 50, OutflowSettings()).opening == pytest.approx(0.8 * 0.01 / 2)


def test_air_never_adds_heat_and_absorbs_more_on_a_longer_path():
    passed = transmissivity(np.geomspace(1e-3, 1e7, 200), Air())
    assert 1 >= passed[0] > passed[-1] >= 0
    assert (np.diff(passed) <= 0).all()


@pytest.mark.parametrize(
    ("flow_kg_s", "mass_kg"), [(100, 45**1.5), (4000, 10_400**1.2), (1e5, 300_000)]
)
def test_a_steady_flow_fills_the_fireball_for_as_long_as_it_burns(flow_kg_s, mass_kg):
    assert fireball(steady(flow_kg_s), NATURAL_GAS, FireballSettings()).mass_kg == pytest.approx(
        mass_kg
    )


def test_in_still_air_the_flame_is_upright_and_lifts_off_by_a_fifth():
    still = flame(100, 0)
    assert (still.tilt_deg, still.lift_off_m) == (0, pytest.approx(0.2 * still.length_m))


@seeded
@given(st.floats(1e-3, 1e4), st.floats(0, 50))
def test_the_flame_s_tip_is_one_length_from_the_break(flow_kg_s, wind_m_s):
    found = flame(flow_kg_s, wind_m_s)
    tilt, run_m = math.radians(found.tilt_deg), found.tilted_length_m
    tip_m = math.hypot(run_m * math.sin(tilt), found.lift_off_m + run_m * math.cos(tilt))
    assert tip_m == pytest.approx(found.length_m)
    assert 0 <= found.tilt_deg <= 80


def test_from_far_away_the_flame_is_a_point():
    found, far_m = flame(1, 5), 5000.0
    point_kw_m2 = found.radiated_kw * transmissivity(far_m, Air()) / (4 * math.pi * far_m**2)
    assert found.flux_kw_m2(0.0, far_m, Air(), JetSettings()) == pytest.approx(
        point_kw_m2, rel=1e-4
    )


def test_a_house_remembers_the_fireball():
    # Alone, these fluxes would light it in 8 s and 27 s.
    exposure = uniform(14.7 + 118.6 / 4, 2, 14.7 + 118.6 / 9)
    assert exposure.ignition_s(RAY, np.zeros(1), Houses().piloted) == pytest.approx(2 + 0.75 * 27)


@pytest.mark.parametrize(("start_s", "fireball_s"), [(0, 10), (6, 4), (50, 0)])
def test_a_runner_takes_what_is_left_of_the_fireball_and_then_the_jet(start_s, fireball_s):
    dose = uniform(27, 10, 8).dose(RAY, np.zeros(1), start_s)
    assert dose == pytest.approx(81 * fireball_s + 16 * (30 - fireball_s))


def test_the_edge_of_harm_outdoors_is_where_the_runner_s_dose_is_dangerous():
    ball, jet, air = Fireball(5e4, 16, 110, 270), flame(1000, 0), Air()

    def dose(start_m):
        early = quad(lambda t: ball.flux_kw_m2(start_m + 2.5 * t, air) ** (4 / 3), 0, 16)
        late = quad(
            lambda t: jet.flux_kw_m2(start_m + 2.5 * t, 0.0, air, JetSettings()) ** (4 / 3), 16, 30
        )
        return early[0] + late[0]

    found = fire_footprints(ball, jet, 75, FireSettings())["fireball"]["outdoors"]
    edge_m = brentq(lambda start_m: dose(start_m) - 1000, 100, 1000)
    assert (found.furthest_m, found.equal_area_radius_m) == pytest.approx((edge_m,) * 2, rel=1e-3)


@seeded
@given(st.floats(1e-2, 1e4), st.floats(0, 30))
def test_footprints_nest_and_make_a_valid_harm_table(flow_kg_s, wind_m_s):
    ball = fireball(steady(flow_kg_s), NATURAL_GAS, FireballSettings())
    found = fire_footprints(ball, flame(flow_kg_s, wind_m_s), 75, FireSettings())
    for effects in found.values():
        radius_m = {name: each.equal_area_radius_m * (1 + 1e-9) for name, each in effects.items()}
        assert effects["spontaneous"].equal_area_radius_m <= radius_m["indoors"]
        assert effects["indoors"].equal_area_radius_m <= min(
            radius_m["piloted"], radius_m["outdoors"]
        )
        assert HarmTable(*mean_harm([(1, effects["outdoors"])])).probability[-1] == 0


@pytest.mark.parametrize("directions", [1, 2, 5, 12])
def test_rays_cover_every_direction(directions):
    angle, share = rays(directions)
    assert share.sum() == pytest.approx(1)
    assert share @ np.cos(angle) == pytest.approx(float(directions == 1), abs=1e-12)


def test_a_ring_of_harm_keeps_its_hole():
    ring = Footprint(np.array([30.0, 50.0]), np.array([-1.0, 1.0]))
    table = HarmTable(*mean_harm([(0.5, ring)]))
    assert np.interp([10, 40, 60], table.distance_m, table.probability).tolist() == [0, 0.5, 0]
    assert ring.equal_area_radius_m == 40
