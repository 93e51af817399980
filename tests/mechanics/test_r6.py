import math

import numpy as np
import pytest

from affect.common.errors import InputError
from affect.mechanics.r6 import DentCrack, R6Curve, Toughness, critical_half_length_mm


@pytest.mark.parametrize("lr", [0, 0.5, 1, 1.3])
def test_curve_is_equation_19(lr):
    expected = (1 - 0.14 * lr**2) * (0.3 + 0.7 * math.exp(-0.65 * lr**6))
    assert R6Curve().kr(lr) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("lr", "x", "expected"),
    [(0.5, 1, 0.09303), (0.5, 5, 0.188), (0.95, 5, 4 * 0.188 * 0.1), (1.1, 1, 0)],
)
def test_plasticity_correction(lr, x, expected):
    assert R6Curve().plasticity(lr, x / lr) == pytest.approx(expected)


def test_toughness_is_equation_24_and_inverts():
    k1c = math.sqrt(12 * 30 * 210 * 0.08334 * 1000 / 66.7)
    assert Toughness().k1c(30) == pytest.approx(k1c)
    assert Toughness().charpy_j(k1c) == pytest.approx(30)


def test_dent_intensities_by_hand():
    found = DentCrack().intensities(hoop_mpa=200, radius_mm=300, wall_mm=10, dent_mm=20, crack_mm=1)
    root = 3 * math.sqrt(math.pi / 1000)
    assert found == pytest.approx((1.18434 * root * 188, 1.0425 * root * 2040))


@pytest.mark.parametrize("bulging", [1e-9, 5e-4, 1])
def test_critical_half_length_is_the_real_root_of_the_cubic(bulging):
    roots = np.roots([bulging, 0, 1, -1000 * 260**2 / (math.pi * 200**2)])
    assert critical_half_length_mm(260, 200, bulging) == pytest.approx(roots.real.max())


@pytest.mark.parametrize("changes", [{"rho": (1, 2)}, {"rho_zero_lr": 0.5}])
def test_impossible_curves_are_refused(changes):
    with pytest.raises(InputError, match="rho"):
        R6Curve(**changes)


def test_micro_crack_depths_by_hand():
    crack = DentCrack()
    assert crack.linear_depth_mm(200, 20) == pytest.approx(18_806.4 / 85_470)
    assert crack.decaying_depth_mm(1000) == pytest.approx(3.5518 / math.exp(1.3))
