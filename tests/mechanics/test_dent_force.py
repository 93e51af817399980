import pytest

from affect import DentForce


def test_force_and_depth_against_a_calculation_in_round_numbers():
    relation = DentForce()
    unit_kn = relation.unit_force_kn(
        diameter_mm=500, wall_mm=10, pressure_barg=100, smys_mpa=450, smts_mpa=700
    )
    # Res = sqrt(450·80·10)·(10 + 0.7·10·500/700) = 600·15
    force_kn = 0.49 * 9000**0.5 * 20**0.42
    assert relation.force_kn(20, unit_kn) == pytest.approx(force_kn)
    assert relation.dent_depth_mm(force_kn, unit_kn) == pytest.approx(20)
