import pytest

from affect.mechanics.lame import membrane_and_bending_mpa


def test_a_cylinder_twice_as_wide_as_its_bore():
    # The hoop stress is 5/3 of the pressure at the bore, and 2/3 of it at the outside.
    found = membrane_and_bending_mpa(diameter_mm=40, wall_mm=10, pressure_barg=60)
    assert found == pytest.approx(((10 + 4) / 2, (10 - 4) / 2))
