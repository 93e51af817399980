"""The toughness-dependent NG-18 equations (thesis equations 3.1 to 3.6, reconstructed).

Stress intensity and toughness are in N/mm^1.5, which is MPa√m × √1000.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray, Floats
from affect.mechanics import ng18
from affect.mechanics.roots import find_root
from distributions.arguments import expects

_YOUNGS_MODULUS_MPA = 210_000.0
_CHARPY_AREA_MM2 = 53.33


def toughness(charpy_j: Floats) -> FloatArray:
    """Kc = sqrt(1000·Cv·E/A), from the energy of a 2/3-size specimen."""
    return np.sqrt(1000 * _YOUNGS_MODULUS_MPA / _CHARPY_AREA_MM2 * charpy_j)


@expects("sr must be a number or an array of numbers", "sr")
def strip_yield_curve(sr: ArrayLike) -> FloatArray:
    """The failure assessment curve that toughness-dependent NG-18 implies, which is PD 6493's.

    Kr = Sr / sqrt(8/π² · ln sec(π·Sr/2)), from chapter 3 of the Lyons thesis. Kr is the greatest
    stress intensity over toughness that a defect withstands, and ``sr`` is reference stress over
    flow stress. The curve is 0 from Sr = 1, where the section collapses.

    Examples
    --------
    >>> print(strip_yield_curve([0, 0.5, 1]).round(4))
    [1.     0.9434 0.    ]
    """
    ratio = np.abs(np.asarray(sr, float))
    angle = math.pi / 2 * np.clip(ratio, 1e-100, 1)
    return np.where(ratio >= 1, 0.0, angle / np.sqrt(np.log1p(np.square(np.tan(angle)))))[()]


@np.errstate(divide="ignore")
def strength_share(length_mm: Floats, flow_mpa: Floats, charpy_j: Floats) -> FloatArray:
    """The share of the flow-stress strength that is left: (2/π)·arccos(exp(−π·Kc²/(8·c·σF²)))."""
    exponent = math.pi * np.square(toughness(charpy_j) / flow_mpa) / (4 * length_mm)
    # As an angle from its sine and cosine, which keeps its digits for a long defect.
    return 2 / math.pi * np.arctan2(np.sqrt(-np.expm1(-2 * exponent)), np.exp(-exponent))


def critical_length_mm(
    stress_ratio: Floats, shell_mm: Floats, flow_mpa: Floats, charpy_j: Floats, folias: ng18.Folias
) -> FloatArray:
    """The length that separates leaks from ruptures; infinite with no pressure.

    ``stress_ratio`` is hoop stress over flow stress, and ``shell_mm`` is sqrt(R·t).
    """

    def excess(
        length_mm: FloatArray, ratio: Floats, shell_mm: Floats, *steel: Floats
    ) -> FloatArray:
        return ratio * folias.factor(length_mm / shell_mm) - strength_share(length_mm, *steel)

    # Toughness only shortens the critical length of the flow-stress form.
    longer_mm = 1.01 * shell_mm * ng18.critical_z(np.maximum(stress_ratio, 1e-100), folias)
    root = find_root(excess, 0.0, longer_mm, (stress_ratio, shell_mm, flow_mpa, charpy_j))
    return np.where(np.less(stress_ratio, 1e-100), np.inf, root)[()]
