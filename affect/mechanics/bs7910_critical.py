"""The sizes at which a defect reaches BS 7910's assessment curve, in an endless pipe.

The pipe must be sound with no defect: inside the cut-off, and with a toughness above 0.
"""

import numpy as np

from affect.common.arrays import FloatArray, Floats, or_else
from affect.mechanics import bs7910
from affect.mechanics.bs7910 import Section
from affect.mechanics.roots import find_root

# The equations divide by the ligament, so the deepest gouge tried stops just short of the wall.
_DEEPEST = 1 - 1e-15
_LEAST_STRESS_MPA = 1e-100
_SLOPE_STEP = 1e-5
# Kr at its peak is within this of Kr at d = c, even in the thickest possible wall.
_GREATEST_RISE = 0.25
# Lengths over wall at which to look for a change between fracture and collapse.
_SCAN = np.geomspace(0.01, 3000, 32)


def critical_length_mm(section: Section) -> FloatArray:
    """The length from which a through-wall defect extends; infinite with no pressure."""

    def excess(length_mm: FloatArray, *fields: FloatArray) -> FloatArray:
        section = Section(*fields)
        return bs7910.excess(section, bs7910.through_wall(section, length_mm))

    # M is over 0.6·L/sqrt(ri·t), so a defect of this length has collapsed.
    reserve = section.max_lr * section.smys_mpa / (section.membrane_mpa + _LEAST_STRESS_MPA)
    longer_mm = 2 * reserve * np.sqrt(section.inner_radius_mm * section.wall_mm)
    root = find_root(excess, 0.0, longer_mm, section)
    return np.where(section.membrane_mpa < 10 * _LEAST_STRESS_MPA, np.inf, root)[()]


def critical_depth_mm(section: Section, length_mm: Floats) -> FloatArray:
    """The smallest depth at which a gouge fails, or the wall if none does.

    A short gouge can fail at one depth and hold at a greater one, since K peaks at or just before
    d = c, and may fall until d = 2c. Those two depths cut the wall into three ranges, and the
    first range whose end fails has only one crossing.
    """
    args = (np.minimum(length_mm, 1e30), *section)
    (peak_mm, at_peak), deepest_mm = _peak(*args), _DEEPEST * section.wall_mm
    trough_mm = np.minimum(length_mm, deepest_mm)
    by_peak, by_trough = at_peak > 0, _excess(trough_mm, *args) > 0
    lower_mm = np.where(by_peak, 0.0, np.where(by_trough, peak_mm, trough_mm))
    upper_mm = np.where(by_peak, peak_mm, np.where(by_trough, trough_mm, deepest_mm))
    return or_else(find_root(_excess, lower_mm, upper_mm, args), section.wall_mm)


def depth_kinks_mm(section: Section) -> list[FloatArray]:
    """The lengths at which the critical depth has a kink or a step, with NaN for any not there.

    They are where it passes 2c and c, and where fracture gives way to collapse, and back.
    """

    def at_trough(length_mm: FloatArray, *fields: FloatArray) -> FloatArray:
        return _excess(length_mm, length_mm, *fields)

    def at_peak(length_mm: FloatArray, *fields: FloatArray) -> FloatArray:
        return _peak(length_mm, *fields)[1]

    deepest_mm = _DEEPEST * section.wall_mm
    fractures = _fracture_at_collapse(np.multiply.outer(_SCAN, section.wall_mm), *section) > 0
    changes = fractures[1:] != fractures[:-1]
    steps = np.array([changes.argmax(axis=0), len(changes) - 1 - changes[::-1].argmax(axis=0)])
    ends_mm = _SCAN[steps] * section.wall_mm, _SCAN[steps + 1] * section.wall_mm
    return [
        find_root(at_trough, 0.0, deepest_mm, section),
        find_root(at_peak, 0.0, 2 * deepest_mm, section),
        *find_root(_fracture_at_collapse, *ends_mm, section),
    ]


def _excesses(depth_mm: Floats, length_mm: Floats, *fields: FloatArray) -> tuple[FloatArray, ...]:
    section = Section(*fields)
    return bs7910.excesses(section, bs7910.part_wall(section, length_mm, depth_mm))


def _excess(depth_mm: Floats, length_mm: Floats, *fields: FloatArray) -> FloatArray:
    """Above 0 where a gouge fails. Multiplying by the ligament takes out the pole at the wall."""
    fracture, collapse = _excesses(depth_mm, length_mm, *fields)
    return np.maximum(fracture, collapse) * (1 - depth_mm / Section(*fields).wall_mm)


def _peak(length_mm: Floats, *fields: FloatArray) -> tuple[FloatArray, FloatArray]:
    """A depth up to the half-length c that fails, if any does, and its ``_excess``.

    Usually that is c itself. If a gouge of depth c only just holds, a shallower one may fail, so
    the depth at which K peaks is tried.
    """

    def slope(depth_mm: FloatArray, *args: FloatArray) -> FloatArray:
        deeper, shallower = (_excesses(depth_mm * (1 + s * _SLOPE_STEP), *args) for s in (1, -1))
        return deeper[0] - shallower[0]

    args = np.broadcast_arrays(length_mm, *fields)
    wall_mm = Section(*args[1:]).wall_mm
    depth_mm = np.array(np.minimum(args[0] / 2, _DEEPEST * wall_mm))
    excess = np.array(_excess(depth_mm, *args))
    if (near := (excess <= 0) & (excess > -_GREATEST_RISE * (1 - depth_mm / wall_mm))).any():
        half_mm, some = depth_mm[near], [item[near] for item in args]
        peak_mm = find_root(slope, half_mm / 4, half_mm * (1 - 2 * _SLOPE_STEP), some, atol=1e-8)
        depth_mm[near] = or_else(peak_mm, half_mm)
        excess[near] = _excess(depth_mm[near], *some)
    return depth_mm, excess


def _fracture_at_collapse(length_mm: FloatArray, *fields: FloatArray) -> FloatArray:
    """Above 0 where a gouge of this length fractures before it is deep enough to collapse."""

    def collapse(depth_mm: FloatArray, length_mm: FloatArray, *fields: FloatArray) -> FloatArray:
        section = Section(*fields)
        lr = bs7910.part_wall_reference_mpa(section, length_mm, depth_mm) / section.smys_mpa
        return (lr - section.max_lr) * (1 - depth_mm / section.wall_mm)

    args = (length_mm, *fields)
    depth_mm = find_root(collapse, 0.0, _DEEPEST * Section(*fields).wall_mm, args)
    return _excesses(depth_mm, *args)[0]
