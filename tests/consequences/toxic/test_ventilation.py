import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from affect.common.errors import InputError
from affect.consequences.toxic import air_changes_per_hour
from affect.consequences.toxic.building import Building, Opening


def test_nothing_flows_without_a_difference_in_pressure():
    assert air_changes_per_hour(0) == pytest.approx(0, abs=1e-9)
    one_wall = Building(openings=Building().openings[:2])
    assert air_changes_per_hour(10, building=one_wall) == pytest.approx(0, abs=1e-6)


def test_heavy_gas_drives_the_same_flow_as_cold_air_of_its_density():
    density_ratio = (0.8 * 28.96 + 0.2 * 44.01) / 28.96
    cold = air_changes_per_hour(1, colder_outside_k=293 - 293 / density_ratio)
    assert air_changes_per_hour(1, outdoor_percent=20) == pytest.approx(cold)


@settings(max_examples=20)
@given(st.floats(0, 20), st.floats(-30, 80), st.floats(0.05, 0.95))
def test_cutting_an_opening_in_two_changes_nothing(wind_m_s, colder_k, share):
    door = Opening(pressure_coefficient=0.5, sill_m=0, width_m=0.1, height_m=2)
    lower = door.replace(height_m=2 * share)
    upper = door.replace(sill_m=2 * share, height_m=2 - 2 * share)
    vent = Building().openings[-1]
    whole, cut = (
        air_changes_per_hour(wind_m_s, colder_outside_k=colder_k, building=Building(openings=given))
        for given in ((door, vent), (lower, upper, vent))
    )
    assert cut == pytest.approx(whole, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("wind", [-1, np.nan, 500, "strong"])
def test_an_impossible_wind_is_refused(wind):
    with pytest.raises(InputError, match="wind"):
        air_changes_per_hour(wind)
