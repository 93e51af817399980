"""BS 7910:2005 level 2 for an axial defect, as the thesis uses it (equations 3.16 to 3.67).

The equations are reconstructed from the thesis's coefficients, and have not been checked against
the standard. As in the thesis, the reference stress lacks the standard's factor of 1.2. A gouge is
assessed at its deepest point. Stress intensity and toughness are in N/mm^1.5.
"""

from __future__ import annotations

import math
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, Floats
from affect.mechanics.case import Case
from affect.mechanics.lame import membrane_and_bending_mpa
from affect.pipe import Pipe
from distributions.arguments import expects

MPA_ROOT_M = math.sqrt(1000)
"""One MPa√m in N/mm^1.5."""

_FOLIAS_QUADRATIC = 0.40
_FULL_OVER_TWO_THIRDS = 1.5


class Section(NamedTuple):
    """The sizes, stresses and steel properties of a pressurised pipe that BS 7910 needs."""

    wall_mm: FloatArray
    inner_radius_mm: FloatArray
    membrane_mpa: FloatArray
    bending_mpa: FloatArray
    smys_mpa: FloatArray
    max_lr: FloatArray
    toughness: FloatArray

    @classmethod
    def of(cls, pipe: Case | Pipe) -> Self:
        """The section of a pipe, with Lamé's stresses and the toughness from its Charpy energy."""
        wall_mm, smys_mpa = pipe.wall_mm, pipe.smys_mpa
        stresses_mpa = membrane_and_bending_mpa(
            diameter_mm=pipe.diameter_mm, wall_mm=wall_mm, pressure_barg=pipe.pressure_barg
        )
        max_lr = (smys_mpa + pipe.smts_mpa) / (2 * smys_mpa)
        inner_mm, kmat = pipe.diameter_mm / 2 - wall_mm, toughness(pipe.charpy_j, wall_mm)
        return cls(wall_mm, inner_mm, *stresses_mpa, smys_mpa, max_lr, kmat)

    @property
    def undamaged_lr(self) -> FloatArray:
        """Reference stress over yield strength with no defect."""
        return (self.membrane_mpa + 2 / 3 * self.bending_mpa) / self.smys_mpa


class Loading(NamedTuple):
    """A defect's stress intensity and reference stress. Both are proportional to the pressure."""

    stress_intensity: FloatArray
    reference_stress_mpa: FloatArray


def toughness(charpy_j: Floats, wall_mm: Floats) -> FloatArray:
    """Kmat = min((12·√C − 20)·(25/t)^0.25 + 20, 0.54·C + 55) MPa√m, with C at full size."""
    full_j = _FULL_OVER_TWO_THIRDS * charpy_j
    lower_shelf = (12 * np.sqrt(full_j) - 20) * (25 / wall_mm) ** 0.25 + 20
    return MPA_ROOT_M * np.minimum(lower_shelf, 0.54 * full_j + 55)


@expects("lr and max_lr must be numbers or arrays that broadcast together", "lr")
def level2_curve(lr: ArrayLike, max_lr: ArrayLike = math.inf) -> FloatArray:
    """The level 2 failure assessment curve of BS 7910:2005: the greatest Kr that is safe.

    Kr = (1 − 0.14·Lr²)·(0.3 + 0.7·exp(−0.65·Lr⁶)), from chapter 3 of the Lyons thesis. Kr is stress
    intensity over toughness, and ``lr`` is reference stress over yield strength. The curve is never
    negative. It is 0 past ``max_lr``, the cut-off for plastic collapse, which is (σY + σU)/(2·σY).

    Examples
    --------
    >>> print(level2_curve([0, 1, 1.2], max_lr=1.09).round(4))
    [1.     0.5723 0.    ]
    """
    ratio = np.asarray(lr, float)
    return np.where(ratio > np.asarray(max_lr, float), 0.0, np.maximum(_curve(ratio), 0.0))[()]


def through_wall(section: Section, length_mm: Floats, width_mm: float = math.inf) -> Loading:
    """K = M(rm)·fw·(σm + σb)·sqrt(π·c), and σref = M(ri)·σm + 2·σb / (3·(1 − L/W))."""
    at_mean = folias_factor(section, length_mm, section.inner_radius_mm + section.wall_mm / 2)
    at_bore = folias_factor(section, length_mm, section.inner_radius_mm)
    stress_mpa = section.membrane_mpa + section.bending_mpa
    intensity = at_mean * stress_mpa * np.sqrt(math.pi / 2 * length_mm)
    bending_mpa = 2 / 3 * section.bending_mpa / (1 - length_mm / width_mm)
    return Loading(
        intensity * _finite_width(length_mm, width_mm), at_bore * section.membrane_mpa + bending_mpa
    )


def part_wall(
    section: Section, length_mm: Floats, depth_mm: Floats, width_mm: float = math.inf
) -> Loading:
    """K = M*(rm)·fw·Mm·(σm + Hb·σb)·sqrt(π·d), and σref. M* is (1 − x/M)/(1 − x)."""
    x = depth_mm / section.wall_mm
    at_mean = folias_factor(section, length_mm, section.inner_radius_mm + section.wall_mm / 2)
    membrane, bending = shape_factors(depth_mm, length_mm / 2, x)
    stress_mpa = (
        (1 - x / at_mean) / (1 - x) * (section.membrane_mpa + bending * section.bending_mpa)
    )
    intensity = membrane * stress_mpa * np.sqrt(math.pi * depth_mm)
    return Loading(
        intensity * _finite_width(x * length_mm, width_mm),
        part_wall_reference_mpa(section, length_mm, depth_mm),
    )


def part_wall_reference_mpa(section: Section, length_mm: Floats, depth_mm: Floats) -> FloatArray:
    """σref = M*(ri)·σm + 2·σb / (3·(1 − α)²), with α = x/(1 + t/c)."""
    x = depth_mm / section.wall_mm
    at_bore = (1 - x / folias_factor(section, length_mm, section.inner_radius_mm)) / (1 - x)
    ligament = 1 - x * (length_mm / (length_mm + 2 * section.wall_mm))
    return at_bore * section.membrane_mpa + 2 / 3 * section.bending_mpa / (ligament * ligament)


def excesses(section: Section, loading: Loading) -> tuple[FloatArray, FloatArray]:
    """By how much Kr passes the curve, and by how much Lr passes the cut-off."""
    lr = loading.reference_stress_mpa / section.smys_mpa
    allowed = _curve(np.minimum(lr, section.max_lr))
    return loading.stress_intensity / section.toughness - allowed, lr - section.max_lr


def excess(section: Section, loading: Loading) -> FloatArray:
    """Above 0 where the defect fails, by fracture or by collapse."""
    return np.maximum(*excesses(section, loading))


def _curve(lr: FloatArray) -> FloatArray:
    square = lr * lr
    return (1 - 0.14 * square) * (0.3 + 0.7 * np.exp(-0.65 * square * square * square))


def folias_factor(section: Section, length_mm: Floats, radius_mm: FloatArray) -> FloatArray:
    """M = sqrt(1 + 0.4·L²/(r·t)), on the mean radius for K and on the inner one for σref."""
    return np.sqrt(1 + _FOLIAS_QUADRATIC * length_mm * length_mm / (radius_mm * section.wall_mm))


def _finite_width(length_mm: Floats, width_mm: float) -> Floats:
    return 1.0 if width_mm == math.inf else np.cos(math.pi / 2 * length_mm / width_mm) ** -0.5


def aspect_ratio(depth_mm: Floats, half_mm: Floats) -> FloatArray:
    """d/c up to d = c, and from there c/d, but no less than 0.5."""
    a = np.minimum(depth_mm, half_mm) / np.maximum(np.maximum(depth_mm, half_mm), 1e-300)
    return np.where(np.less_equal(depth_mm, half_mm), a, np.maximum(a, 0.5))


def shape_factors(depth_mm: Floats, half_mm: Floats, x: Floats) -> tuple[FloatArray, FloatArray]:
    """The membrane and bending factors Mm and Hb of a surface crack.

    They have one form up to d = c, and another that stops changing at d = 2c.
    """
    shallow, a = np.less_equal(depth_mm, half_mm), aspect_ratio(depth_mm, half_mm)
    root, square = np.sqrt(a), x * x
    a_075, a_15, a_4 = root * np.sqrt(root), a * root, np.square(a * a)
    m3 = 0.5 - 1 / (0.65 + a) + 14 * (1 - a) ** 24
    membrane = np.where(
        shallow,
        1.13 - 0.09 * a + (0.89 / (0.2 + a) - 0.54 + m3 * square) * square,
        (root * (1 + 0.04 * a) + (0.2 - 0.11 * square) * square * a_4) * root,
    )
    slope = np.where(
        shallow,
        -1.22 - 0.12 * a + (0.55 - 1.05 * a_075 + 0.47 * a_15) * x,
        -2.11 + 0.77 * a + (0.55 - 0.72 * a_075 + 0.14 * a_15) * x,
    )
    return membrane / np.sqrt(1 + 1.464 * a**1.65), 1 + slope * x
