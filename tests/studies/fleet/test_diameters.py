import math

import pytest
from hypothesis import given, strategies as st

from affect.studies.fleet.diameters import DIAMETER_BANDS_MM, diameter_band


@pytest.mark.parametrize(
    ("diameter_mm", "band"),
    [
        (114.3, "0-114 mm"),
        (120.5, "0-114 mm"),
        (120.6, "127-273 mm"),
        (406.4, "304-406 mm"),
        (600, "609-711 mm"),
        (863.6, "762-863 mm"),
        (1219.2, "914-1219 mm"),
        (1422, "over 1220 mm"),
        (0, ""),
        (-1, ""),
        (math.nan, ""),
        (math.inf, ""),
    ],
)
def test_band_of_a_diameter(diameter_mm, band):
    assert diameter_band(diameter_mm) == band


@given(st.floats(1, 1220))
def test_no_band_is_nearer_than_the_one_chosen(diameter_mm):
    gaps_mm = {
        name: max(low - diameter_mm, diameter_mm - high, 0)
        for name, (low, high) in DIAMETER_BANDS_MM.items()
    }
    assert gaps_mm[diameter_band(diameter_mm)] == min(gaps_mm.values())
