"""The force that an excavator needs to dent a pressurised pipe (thesis 2.6.2)."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.settings import Settings, parameter, published, thesis
from distributions.arguments import named_parameters

_THESIS = thesis("2.6.2 and 5.5")
# Our copy of the thesis has lost two constants, which the slides print.
_SLIDES = published("Goodfellow and others, IPC2018-78767")


@named_parameters
@dataclass(frozen=True, kw_only=True)
class DentForce(Settings):
    """The relation between an excavator's force and the depth of the dent that it leaves.

    F = coefficient·sqrt(Res)·H_P^exponent in kN, where H_P is the dent depth at pressure in mm, and
    Res = sqrt(σY·tooth_length_mm·t)·(t + pressure_factor·P·D/σU). The wall t and diameter D are in
    mm, and the pressure P and the strengths σY and σU in MPa. In small, thin pipe a large force
    gives an impossibly deep dent.

    The relation is in the Lyons thesis, 2.6.2 and 5.5. The exponent and the pressure factor are
    from Goodfellow and others, IPC2018-78767.
    """

    coefficient: float = parameter("Leading coefficient", 0.49, _THESIS, above=0)
    exponent: float = parameter("Power of dent depth", 0.42, _SLIDES, above=0)
    tooth_length_mm: float = parameter("Length of the excavator tooth", 80.0, _THESIS, above=0)
    pressure_factor: float = parameter(
        "Stiffening by pressure, which is in MPa", 0.7, _SLIDES, at_least=0
    )

    def unit_force_kn(
        self,
        *,
        diameter_mm: Floats,
        wall_mm: Floats,
        pressure_barg: Floats,
        smys_mpa: Floats,
        smts_mpa: Floats,
    ) -> FloatArray:
        """The force in kN that leaves a dent 1 mm deep in a pipe: coefficient·sqrt(Res)."""
        stiffened_mm = wall_mm + self.pressure_factor * pressure_barg / 10 * diameter_mm / smts_mpa
        resistance = np.sqrt(smys_mpa * self.tooth_length_mm * wall_mm) * stiffened_mm
        return self.coefficient * np.sqrt(resistance)

    def force_kn(self, dent_depth_mm: Floats, unit_force_kn: Floats) -> FloatArray:
        """The force that leaves a dent of this depth at pressure, given :meth:`unit_force_kn`."""
        return unit_force_kn * np.power(dent_depth_mm, self.exponent)

    def dent_depth_mm(self, force_kn: Floats, unit_force_kn: Floats) -> FloatArray:
        """The depth at pressure of the dent that a force leaves, given :meth:`unit_force_kn`."""
        return np.power(force_kn / unit_force_kn, 1 / self.exponent)
