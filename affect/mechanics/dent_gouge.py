"""The British Gas dent-gouge fracture model (thesis 2.2.1.2 and 3.1.2).

It was calibrated on walls of 6.6 to 16.4 mm, diameters of 323.9 to 1066.8 mm and Charpy
energies of 15 to 70.5 J. Dent depths here are those of the unpressurised pipe.

The model takes a gouge as endless, so that it collapses at σc = 1.15·σY·(1 − x). Given a
``folias_factor`` M, these functions use σc = 1.15·σY·(1 − x)/(1 − x/M) for a finite one.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from affect.common.arrays import BoolArray, FloatArray, Floats, or_else
from affect.common.errors import conflict_error
from affect.mechanics.case import Case
from affect.mechanics.roots import find_root
from affect.settings import Settings, parameter, thesis
from distributions.arguments import named_parameters

_THESIS = thesis("2.2.1.2 and 3.1.2")
_STEEL = thesis("3.1.1.1")
_REFITTED = thesis("2.2.1.2: refitted for dent depth as the subject")
_FT_LBF_PER_J = 0.738
_MAX_Y1_OVER_Y2 = 2.6
# Within exp(−36) of the collapse depth, a double cannot tell the two depths apart.
_MAX_LOGIT = 36.0
_MAX_NEWTON_STEPS = 50
# At M = 1 the collapse stress of a gouge through the wall is 0/0.
_LEAST_FOLIAS = 1 + 1e-12


@named_parameters
@dataclass(frozen=True, kw_only=True)
class DentGouge(Settings):
    """Constants of the British Gas dent-gouge fracture model (Lyons thesis, 2.2.1.2 and 3.1.2).

    A gouge of depth d, in a dent of unpressurised depth H, fails when the hoop stress passes
    σc·(2/π)·arccos(exp(−G/B²)), where

    - σc = flow_multiple·σY·(1 − d/t) is the stress at which the ligament collapses;
    - G = unit_factor·1.5·π·E / (σc²·A·d) · exp((ln(0.738·Cv) − k1) / k2);
    - B = Y1·(1 − membrane·H/D) + Y2·bending·(R/t)·(H/D).

    Y1 and Y2 are the compliance functions of an edge crack, which are polynomials in d/t. Lengths
    are in mm, stresses in MPa, and the 2/3-size Charpy energy Cv in J. The model was calibrated on
    walls of 6.6 to 16.4 mm, diameters of 323.9 to 1066.8 mm, and 15 to 70.5 J. The default k1 and
    k2 were refitted to predict dent depth; the original fit has 1.9 and 0.57.
    """

    k1: float = parameter("Intercept of the Charpy correlation", 2.049, _REFITTED)
    k2: float = parameter("Slope of the Charpy correlation", 0.534, _REFITTED, above=0)
    flow_multiple: float = parameter("Flow stress over yield strength", 1.15, _THESIS, above=0)
    youngs_modulus_mpa: float = parameter("Young's modulus", 210_000.0, _STEEL, above=0)
    charpy_area_mm2: float = parameter("Fracture area of a 2/3 specimen", 53.33, _STEEL, above=0)
    unit_factor: float = parameter("Converts the imperial fit to SI", 113.0, _THESIS, above=0)
    membrane: float = parameter("Membrane stress relief by a dent", 1.8, _THESIS, at_least=0)
    bending: float = parameter("Bending stress raised by a dent", 10.2, _THESIS, above=0)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.bending <= _MAX_Y1_OVER_Y2 * self.membrane:
            raise conflict_error(
                f"bending must be over {_MAX_Y1_OVER_Y2} times membrane, or a deeper dent is safer",
                "bending",
            )

    def toughness(self, charpy_j: Floats) -> FloatArray:
        """The part of G that depends only on the 2/3-size Charpy energy: G·σc²·d, in MPa²·mm."""
        energy = np.exp((np.log(_FT_LBF_PER_J * charpy_j) - self.k1) / self.k2)
        elastic = 1.5 * math.pi * self.youngs_modulus_mpa / self.charpy_area_mm2
        return self.unit_factor * elastic * energy


def membrane_compliance(depth_ratio: Floats) -> Floats:
    """Y1, for an edge crack under tension."""
    x = depth_ratio
    return 1.12 + x * (-0.23 + x * (10.6 + x * (-21.7 + x * 30.4)))


def bending_compliance(depth_ratio: Floats) -> Floats:
    """Y2, for an edge crack under bending."""
    x = depth_ratio
    return 1.12 + x * (-1.39 + x * (7.32 + x * (-13.1 + x * 14.0)))


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def failure_stress_mpa(
    constants: DentGouge,
    pipe: Case,
    depth_mm: Floats,
    dent_mm: Floats,
    folias_factor: FloatArray | None = None,
) -> FloatArray:
    """σc·(2/π)·arccos(exp(−G/B²)), for a gouge that is shallower than the wall."""
    x, dent_ratio = depth_mm / pipe.wall_mm, dent_mm / pipe.diameter_mm
    collapse_mpa = constants.flow_multiple * pipe.smys_mpa * strength_left(x, folias_factor)
    membrane = membrane_compliance(x) * (1 - constants.membrane * dent_ratio)
    bending = bending_compliance(x) * constants.bending * dent_mm / (2 * pipe.wall_mm)
    g = constants.toughness(pipe.charpy_j) / (collapse_mpa**2 * depth_mm)
    return collapse_mpa * (2 / math.pi) * np.arccos(np.exp(-g / (membrane + bending) ** 2))


class DentedPipe(NamedTuple):
    """The dimensionless groups on which a pipe's critical dent depends."""

    stress_ratio: FloatArray
    toughness: FloatArray  # G·x·(1 − x)²
    bending: FloatArray  # 10.2·R/t
    membrane: float

    @classmethod
    def of(cls, constants: DentGouge, pipe: Case) -> Self:
        flow_mpa = constants.flow_multiple * pipe.smys_mpa
        return cls(
            pipe.hoop_stress_mpa / flow_mpa,
            constants.toughness(pipe.charpy_j) / (flow_mpa * flow_mpa * pipe.wall_mm),
            constants.bending * pipe.diameter_mm / (2 * pipe.wall_mm),
            constants.membrane,
        )


def fracture_resistance(pipe: DentedPipe, depth_ratio: Floats, ligament: Floats) -> FloatArray:
    """S = sqrt(G / ln sec(π·σH / (2·σc))), where ``ligament`` is σc over the flow stress."""
    log_secant = _log_secant(np.tan(math.pi / 2 * pipe.stress_ratio / ligament))
    return np.sqrt(pipe.toughness / (depth_ratio * log_secant)) / ligament


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def critical_dent_ratio(
    pipe: DentedPipe, depth_ratio: FloatArray, folias_factor: FloatArray | None = None
) -> FloatArray:
    """H_crit / D = max(0, (S − Y1) / (10.2·Y2·R/t − 1.8·Y1)), and 0 once the ligament collapses."""
    ligament = strength_left(depth_ratio, folias_factor)
    y1 = membrane_compliance(depth_ratio)
    margin = fracture_resistance(pipe, depth_ratio, ligament) - y1
    ratio = margin / (pipe.bending * bending_compliance(depth_ratio) - pipe.membrane * y1)
    return np.where((ligament > pipe.stress_ratio) & (margin > 0), ratio, 0.0)


def dentless_depth_ratio(pipe: DentedPipe, folias_factor: FloatArray | None = None) -> FloatArray:
    """The gouge depth over wall from which no dent is needed, because H_crit has reached 0.

    Solves S = Y1 on the logit of depth over collapse depth. On that scale the residual is nearly
    straight, even for tough steel whose root all but touches collapse.
    """
    if folias_factor is None:
        return _endless_dentless_ratio(pipe)
    ratio = np.maximum(pipe.stress_ratio, 1e-100)
    relief = 1 / np.maximum(folias_factor, _LEAST_FOLIAS)
    # The residual of a short gouge has a flat stretch where Newton's method stalls, so bracket it.
    args = (ratio, relief, pipe.toughness)
    logit = find_root(_finite_residual, -2 * _MAX_LOGIT, _MAX_LOGIT, args, atol=1e-11)
    return (1 - ratio) / (1 - ratio * relief) / (1 + np.exp(-or_else(logit, _MAX_LOGIT)))


def _finite_residual(
    logit: FloatArray, ratio: FloatArray, relief: FloatArray, toughness: FloatArray
) -> FloatArray:
    """ln(Y1²/S²), where ``relief`` is 1/M."""
    odds, scale = np.exp(logit), 1 - ratio * relief
    shortfall = (1 - ratio) / scale / (1 + odds)
    spare = scale * shortfall / ((1 - relief) / scale + relief * shortfall)
    x, strength = shortfall * odds, ratio + spare
    tangent = np.sin(math.pi / 2 * ratio / strength) / np.sin(math.pi / 2 * spare / strength)
    return np.log(x * _log_secant(tangent) * (strength * membrane_compliance(x)) ** 2 / toughness)


def _endless_dentless_ratio(pipe: DentedPipe) -> FloatArray:
    """``dentless_depth_ratio`` of an endless gouge, by Newton's method; NaN if unconverged."""
    ratio = np.maximum(pipe.stress_ratio, 1e-100)
    collapse = 1 - ratio
    # Near collapse only ln sec varies, and it tends to the logit less ln(collapse / ratio).
    at_collapse = pipe.toughness / (collapse * np.square(ratio * membrane_compliance(collapse)))
    logit = np.minimum(at_collapse + np.log(collapse / ratio), _MAX_LOGIT)
    moving: BoolArray | np.bool_ = np.True_
    for _ in range(_MAX_NEWTON_STEPS):
        # The shortfall from collapse is kept apart from the depth, which cannot resolve it.
        odds = np.exp(logit)
        shortfall = collapse / (1 + odds)
        x, ligament = shortfall * odds, ratio + shortfall
        angle = math.pi / 2 * ratio / ligament
        tangent = np.sin(angle) / np.sin(math.pi / 2 * shortfall / ligament)
        log_secant, y1 = _log_secant(tangent), membrane_compliance(x)
        residual = np.log(x * log_secant * (ligament * y1) * (ligament * y1) / pipe.toughness)
        y1_slope = -0.23 + x * (21.2 + x * (-65.1 + x * 121.6))
        slope = 1 / x + 2 * y1_slope / y1 + (tangent * angle / log_secant - 2) / ligament
        step = residual / (slope * x / (1 + odds))
        # Steps shrink where the residual is flat, and finished pipes stay put, so that each
        # pipe's answer is the same in any batch.
        step /= np.sqrt(1 + step * step / (4 + logit * logit))
        logit = logit - step * moving
        moving = moving & (abs(step) > 1e-6) & ((logit < _MAX_LOGIT) | (step > 0))
        # A single pipe skips the reduction, which is slow on a scalar.
        if not (moving.any() if moving.ndim else moving):
            return collapse / (1 + np.exp(-logit))
    return np.where(moving, np.nan, collapse / (1 + np.exp(-logit)))[()]


def strength_left(depth_ratio: FloatArray, folias_factor: FloatArray | None) -> FloatArray:
    """The collapse stress σc of a gouged wall, as a share of the flow stress."""
    if folias_factor is None:
        return 1 - depth_ratio
    x = np.minimum(depth_ratio, 1)
    return (1 - x) / (1 - x / np.maximum(folias_factor, _LEAST_FOLIAS))


def _log_secant(tangent: FloatArray) -> FloatArray:
    # Through the tangent, ln sec keeps its digits at low pressure.
    return 0.5 * np.log1p(tangent * tangent)
