"""Turning PIPIN's five probabilities into frequencies by hole size (RR1036, section 4)."""

import numpy as np

from affect.common.arrays import FloatArray
from affect.mechanics.holes import defect_length_mm
from affect.pipin.variables import Case, Probabilities

HOLES = ("rupture", "pin", "small", "large")
"""HSE's four hole sizes, in the order of its output."""

HOLES_AND_SUMS = (*HOLES, "leak", "total")
_SUMS = np.vstack([np.eye(4), [0, 1, 1, 1], [1, 1, 1, 1]])
_STEP = 1e-7


def hole_lengths_mm(case: Case) -> FloatArray:
    """Find the defect lengths that open into the bounding hole sizes (RR1036, equation 33)."""
    model, diameter_mm, wall_mm = case.model, case.mean("diameter_mm"), case.mean("wall_mm")
    relation = model.hole_area_coefficient, model.hole_area_exponent
    return defect_length_mm(np.array(model.hole_sizes_mm), diameter_mm, wall_mm, *relation)


def frequencies_per_km_yr(
    case: Case, probabilities: FloatArray, critical_length_mm: float
) -> FloatArray:
    """Find the frequency of each of ``HOLES_AND_SUMS``, before the location and cover factors.

    ``probabilities`` has a row for each submodel, and a column for each set to be converted.
    MCPIPIN uses equations 43 and 44 of RR1036, and PIPINV3 equations 18 and 19 of Chaplin 2018.
    """
    model, lengths_mm = case.model, hole_lengths_mm(case)
    gouge, dent_collapse, dent_fracture, gouge_rupture, dent_rupture = probabilities
    gouged = model.gouge_rate_per_km_yr * gouge
    dented = model.dent_rate_per_km_yr * (dent_collapse + dent_fracture)
    holes = np.zeros((len(HOLES), len(gouge)))
    for breaches, unstable, length in [
        (gouged, gouge_rupture, model.gouge_length_mm),
        (dented, dent_rupture, model.dented_gouge_length_mm),
    ]:
        longer = length.sf(lengths_mm)
        if model.version == "mcpipin":
            wide = longer[-1] * (1 - unstable)
        else:
            wide = np.maximum(longer[-1] - unstable, 0) * (critical_length_mm >= lengths_mm[-1])
        holes[0] += breaches * (unstable + wide)
        holes[1:] += np.outer(longer[:-1] - longer[1:], breaches * (1 - unstable))
    return _SUMS @ holes


def with_errors(case: Case, found: Probabilities) -> tuple[FloatArray, FloatArray]:
    """Find the frequency of each of ``HOLES_AND_SUMS``, and its standard error to first order."""
    count = len(found.value)
    stepped = found.value[:, None] + _STEP * np.eye(count, count + 1, k=1)
    frequencies = frequencies_per_km_yr(case, stepped, found.critical_length_mm)
    slopes = (frequencies[:, 1:] - frequencies[:, :1]) / _STEP
    variance = np.einsum("ij,jk,ik->i", slopes, found.covariance, slopes)
    return frequencies[:, 0], np.sqrt(np.maximum(variance, 0))
