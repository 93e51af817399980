"""The hoop stress in a thick wall, by Lamé's equations (thesis 4.1)."""

import numpy as np

from affect.common.arrays import FloatArray, Floats


def membrane_and_bending_mpa(
    *, diameter_mm: Floats, wall_mm: Floats, pressure_barg: Floats
) -> tuple[FloatArray, FloatArray]:
    """Half the sum, and half the difference, of the hoop stresses at the bore and the outside.

    At radius r the stress is P·ri²·(1 + ro²/r²) / (ro² − ri²).

    >>> membrane, bending = membrane_and_bending_mpa(diameter_mm=610, wall_mm=9.5, pressure_barg=40)
    >>> print(f"{membrane:.2f} {bending:.2f}")
    124.45 2.00
    """
    outer_square, inner_square = (diameter_mm / 2) ** 2, (diameter_mm / 2 - wall_mm) ** 2
    scale = pressure_barg / 10 / (outer_square - inner_square)
    at_bore, at_outside = scale * (outer_square + inner_square), scale * 2 * inner_square
    return np.add(at_bore, at_outside) / 2, np.subtract(at_bore, at_outside) / 2
