"""How wide a hole a through-wall defect opens (HSE research report RR1036, equation 33).

The hole's area, as a percentage of the bore's, is coefficient·(L / sqrt(D·t))^exponent.
"""

import numpy as np

from affect.common.arrays import FloatArray, Floats

AREA_COEFFICIENT, AREA_EXPONENT = 7.548e-4, 3.706


def hole_diameter_mm(length_mm: Floats, diameter_mm: Floats, wall_mm: Floats) -> FloatArray:
    """The diameter of the round hole with the same area as the opened defect."""
    area_percent = AREA_COEFFICIENT * (length_mm / np.sqrt(diameter_mm * wall_mm)) ** AREA_EXPONENT
    return (diameter_mm - 2 * wall_mm) * np.sqrt(area_percent / 100)


def defect_length_mm(
    hole_mm: Floats,
    diameter_mm: Floats,
    wall_mm: Floats,
    coefficient: float = AREA_COEFFICIENT,
    exponent: float = AREA_EXPONENT,
) -> FloatArray:
    """The length of the defect that opens a hole of this diameter.

    >>> print(f"{defect_length_mm(25.4, 762, 14.3):.1f}")
    409.8
    """
    area_percent = 100 * np.square(hole_mm / (diameter_mm - 2 * wall_mm))
    return np.sqrt(diameter_mm * wall_mm) * (area_percent / coefficient) ** (1 / exponent)
