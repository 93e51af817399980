"""A screening model of natural gas jet fires. It is not MISHAP, whose fire models we lack."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from affect.common.arrays import Floats
from affect.settings import Settings, assumed, inferred, parameter, published

SCREENING = "natural gas screening estimate, not MISHAP or HSE's advice"
"""What every output of this model says of itself."""

_GAS_CONSTANT_J_KMOL_K = 8310.0
_PA_PER_BAR = 1e5
_SLIDES = published("Hirst and Pointer 2002")
_IMPACT_RADIUS = inferred("recalled, and together they give the 0.69 of 49 CFR 192.903")


def _fraction(description: str, default: float) -> Any:
    return parameter(description, default, _IMPACT_RADIUS, above=0, at_most=1)


@dataclass(frozen=True, kw_only=True)
class JetFire(Settings):
    """A fire fed by choked flow, as a point source: the model of the US potential impact radius.

    ::

        Q = Cd·(π·d²/4)·p·φ/a0          for a hole, and 2·decay times that for a rupture
        φ = γ·(2/(γ+1))^((γ+1)/(2(γ−1)))          a0 = sqrt(γ·R·T/M)
        I = efficiency·emissivity·Q·H / (4·π·r²)

    >>> fire = JetFire()
    >>> round(float(fire.radius_m(fire.rupture_flow_kg_s(610, 70), flux_kw_m2=15.77)))
    160
    """

    discharge_coefficient: float = _fraction("Discharge coefficient", 0.62)
    decay_factor: float = _fraction("A rupture's effective flow over its first flow", 0.33)
    combustion_efficiency: float = _fraction("Combustion efficiency", 0.35)
    emissivity: float = _fraction("Share of the heat that is radiated", 0.2)
    heat_of_combustion_mj_kg: float = parameter(
        "Heat of combustion", 50.0, _IMPACT_RADIUS, above=0, at_most=150
    )
    heat_capacity_ratio: float = parameter("Gamma", 1.306, _IMPACT_RADIUS, above=1, at_most=2)
    molar_mass_g_mol: float = parameter("Molar mass", 16.0, _IMPACT_RADIUS, at_least=1)
    temperature_k: float = parameter("Temperature of the gas", 288.0, _IMPACT_RADIUS, at_least=100)

    def hole_flow_kg_s(self, diameter_mm: Floats, pressure_barg: Floats) -> Floats:
        """The steady flow from one opening."""
        gamma = self.heat_capacity_ratio
        flow_factor = gamma * (2 / (gamma + 1)) ** ((gamma + 1) / (2 * (gamma - 1)))
        sound_m_s = math.sqrt(
            gamma * _GAS_CONSTANT_J_KMOL_K * self.temperature_k / self.molar_mass_g_mol
        )
        force_n = math.pi / 4 * (diameter_mm / 1000) ** 2 * pressure_barg * _PA_PER_BAR
        return self.discharge_coefficient * force_n * flow_factor / sound_m_s

    def rupture_flow_kg_s(self, diameter_mm: Floats, pressure_barg: Floats) -> Floats:
        """The effective flow from both ends of a ruptured pipe."""
        return 2 * self.decay_factor * self.hole_flow_kg_s(diameter_mm, pressure_barg)

    def radius_m(self, flow_kg_s: Floats, *, flux_kw_m2: float) -> Floats:
        """The distance at which the heat flux has fallen to a given level."""
        heat_kw = flow_kg_s * self.heat_of_combustion_mj_kg * 1000
        radiated_kw = self.combustion_efficiency * self.emissivity * heat_kw
        return np.sqrt(radiated_kw / (4 * math.pi * flux_kw_m2))


@dataclass(frozen=True, kw_only=True)
class Householder(Settings):
    """The person at risk. ``presence`` always applies, and the rest to the screening model."""

    presence: float = parameter("Share of the time at home", 1.0, _SLIDES, above=0, at_most=1)
    outdoors: float = parameter(
        "Share of that time spent outdoors",
        0.1,
        assumed("the slides say only that most of it is indoors"),
        at_least=0,
        at_most=1,
    )
    dangerous_dose: float = parameter("Dangerous dose, (kW/m2)^(4/3) s", 1000.0, _SLIDES, above=0)
    running_speed_m_s: float = parameter(
        "Speed towards shelter", 2.5, assumed("as in the Lyons thesis, chapter 10"), above=0
    )
    shelter_distance_m: float = parameter(
        "Distance to shelter", 75.0, assumed("a run of 30 s"), above=0
    )
    house_ignition_kw_m2: float = parameter(
        "Flux that harms those indoors", 14.7, assumed("the house ignites"), above=0
    )

    @property
    def outdoor_limit_kw_m2(self) -> float:
        """The flux that gives a dangerous dose during the run, or that ignites the shelter.

        The shelter may lie in any direction, so the flux is taken not to fall on the way.

        >>> round(Householder().outdoor_limit_kw_m2, 2)
        13.87
        """
        running_s = self.shelter_distance_m / self.running_speed_m_s
        return min((self.dangerous_dose / running_s) ** 0.75, self.house_ignition_kw_m2)
