from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from affect.common.errors import InputError
from affect.consequences.toxic import Cloud, air_changes_per_hour, shelter_dose
from affect.consequences.toxic.building import Building
from affect.consequences.toxic.gas import ToxicGas

INDOORS_C = 19.85
CHANGES_PER_S = 0.61 * 0.0425 * 5 * 0.45**0.5 / 500
TIMES_S = [0, 1800, 1860, 12000]


def passing(percents, times_s=TIMES_S):
    """Half an hour of cloud at 100 m, 200 m, and so on."""
    return Cloud(
        time_s=times_s,
        co2_percent=np.outer(percents, [1, 1, 0, 0]),
        distance_m=100 * np.arange(1, len(percents) + 1)[:, None],
        temperature_c=5,
    )


@settings(max_examples=15)
@given(st.floats(1, 7000), st.floats(0.001, 1))
def test_a_short_peak_is_never_stepped_over(start_s, half_width_s):
    cloud = Cloud(
        time_s=[0, start_s, start_s + half_width_s, start_s + 2 * half_width_s, 7200],
        co2_percent=0.039,
        co2_equivalent_percent=[0.039, 0.039, 100, 0.039, 0.039],
        temperature_c=INDOORS_C,
    )
    rise = shelter_dose(cloud, wind_m_s=5).peak_co2_percent[0] - 0.039
    assert rise == pytest.approx(99.961 * CHANGES_PER_S * half_width_s, rel=0.003)


@settings(max_examples=15)
@given(st.lists(st.floats(0, 100), min_size=4, max_size=4), st.floats(-80, 40), st.floats(0, 15))
def test_the_indoor_air_stays_between_the_start_and_the_outside(percents, celsius, wind_m_s):
    cloud = Cloud(time_s=TIMES_S, co2_percent=percents, temperature_c=celsius)
    (history,) = shelter_dose(cloud, wind_m_s=wind_m_s).histories
    assert history.indoor.co2_percent.max() <= max(*percents, 0.039) + 1e-3
    assert history.indoor.temperature_c.min() >= min(celsius, INDOORS_C) - 1e-3
    assert history.indoor.temperature_c.max() <= max(celsius, INDOORS_C) + 1e-3
    assert (np.diff(history.dose) >= 0).all()


@pytest.mark.parametrize("wind_m_s", [0, 1.3, 5])
def test_the_flow_table_follows_the_direct_calculation(wind_m_s):
    (history,) = shelter_dose(passing([60]), wind_m_s=wind_m_s).histories
    direct = air_changes_per_hour(
        wind_m_s, colder_outside_k=INDOORS_C - 5, outdoor_percent=60, indoor_percent=0.039
    )
    assert history.air_changes_per_hour[0] == pytest.approx(direct, rel=1e-4)


def test_a_wide_open_building_gives_no_shelter():
    result = shelter_dose(
        passing([10]), wind_m_s=20, building=Building.with_windows(1.8).replace(length_m=1)
    )
    assert result.dose == pytest.approx(result.outdoor_dose, rel=0.01)


def test_a_light_gas_uses_its_own_constants_and_starts_from_clean_air():
    gas = ToxicGas(name="X", exponent=1, slot=1e4, slod=1e5, molar_mass_g_mol=17)
    cloud = Cloud(
        time_s=[0, 3600], co2_percent=0, co2_equivalent_percent=0.1, temperature_c=INDOORS_C
    )
    expected = 1000 * (3600 + np.expm1(-3600 * CHANGES_PER_S) / CHANGES_PER_S) / 60
    assert shelter_dose(cloud, wind_m_s=5, gas=gas).columns()["dose_ppm1_min"] == pytest.approx(
        [expected], rel=1e-5
    )


def test_distances_with_their_own_times_are_solved_as_if_alone():
    near = {"time_s": [0, 600, 900], "co2_percent": [0, 40, 0]}
    far = {"time_s": [50, 2000], "co2_percent": [10, 10]}
    both = Cloud(**{k: far[k] + near[k] for k in near}, distance_m=[9, 9, 1, 1, 1], temperature_c=0)
    with ThreadPoolExecutor(1) as executor:
        result = shelter_dose(both, wind_m_s=3, executor=executor)
    alone = [shelter_dose(Cloud(**one, temperature_c=0), wind_m_s=3).dose[0] for one in (near, far)]
    assert result.distance_m.tolist() == [1, 9]
    assert result.dose == pytest.approx(alone)


@pytest.mark.parametrize(
    ("percents", "safe_m", "words"),
    [
        ([60, 40, 5, 2], 300, "last reached indoors at 200 m"),
        ([5, 60, 5], 300, "last reached indoors at 200 m"),
        ([5, 2], 100, "100 m or less"),
        ([5, 60], np.nan, "No safe distance"),
    ],
)
def test_the_safe_distance_lies_beyond_every_slot(percents, safe_m, words):
    result = shelter_dose(passing(percents), wind_m_s=5)
    assert result.safe_distance_m == pytest.approx(safe_m, nan_ok=True)
    assert words in result.verdict
    assert not result.lower_bound.any()


def test_gas_that_lingers_indoors_makes_a_lower_bound_but_clean_air_does_not():
    result = shelter_dose(passing([20, 0.04], times_s=[0, 1800, 1860, 2000]), wind_m_s=5)
    assert result.lower_bound.tolist() == [True, False]
    assert result.verdict.startswith("Safe distance: not known.")
    assert "lower bound" in result.verdict
    assert "lower bound" in result.notes[0]


def test_a_cloud_that_arrives_as_the_record_ends_makes_a_lower_bound():
    cloud = Cloud(time_s=[0, 999, 1000], co2_percent=[0, 0, 30], temperature_c=5)
    assert shelter_dose(cloud, wind_m_s=5).lower_bound.all()


def test_several_winds_are_refused():
    with pytest.raises(InputError, match="one wind speed"):
        shelter_dose(passing([5]), wind_m_s=[2, 5])


@pytest.mark.parametrize("window_area_m2", [0.02125, 1])
def test_years_of_clean_air_at_the_end_change_nothing(window_area_m2):
    building = Building.with_windows(window_area_m2)
    short, long = (
        shelter_dose(passing([35], [0, 1800, 1860, end_s]), wind_m_s=5, building=building).dose
        for end_s in (20_000, 1e9)
    )
    assert long == pytest.approx(short, rel=1e-3)


def test_a_place_that_the_cloud_has_yet_to_reach_is_not_called_safe():
    cloud = Cloud(
        time_s=[0, 900], co2_percent=[[90], [0.04]], distance_m=[[100], [900]], temperature_c=5
    )
    result = shelter_dose(cloud, wind_m_s=5)
    assert result.lower_bound.all()
    assert result.notes[1] == "lower bound: cloud yet to arrive"
    assert "900 m or more" in result.verdict


@pytest.mark.parametrize(("first_s", "noted"), [(0, False), (600, True)])
def test_a_record_that_begins_late_and_in_the_cloud_is_noted(first_s, noted):
    result = shelter_dose(passing([30], np.add(TIMES_S, first_s)), wind_m_s=5)
    assert ("begins in the cloud" in result.notes[0]) is noted


@pytest.mark.parametrize(("wind_m_s", "noted"), [(0, False), (5, True)])
def test_a_building_that_the_wind_cannot_cross_is_noted(wind_m_s, noted):
    one_sided = Building(openings=Building().openings[:2])
    result = shelter_dose(passing([30]), wind_m_s=wind_m_s, building=one_sided)
    assert ("no flow from the wind" in result.notes[0]) is noted


def test_a_bungalow_too_low_for_the_reference_windows_is_told_to_give_its_own():
    with pytest.raises(InputError, match="give your own openings"):
        Building(height_m=2.4)
