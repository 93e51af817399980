"""The fireball of a release that ignites at once."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from affect.common.arrays import Floats
from affect.consequences.fire.air import Air, transmissivity
from affect.consequences.fire.fuels import PROPANE, Fuel
from affect.consequences.fire.outflow import Outflow
from affect.settings import Settings, parameter, recalled, second_hand

_HSE, _NEQSIM = recalled("HSE's practice"), second_hand("NeqSim")
# Each step cuts the relative error in the mass to a third or less.
_ITERATIONS = 30


@dataclass(frozen=True, kw_only=True)
class FireballSettings(Settings):
    """The constants for the radius, duration and emissive power of a fireball of mass M."""

    max_mass_kg: float = parameter("The most that a fireball holds", 300_000.0, _HSE, at_least=1)
    momentum_duration: float = parameter(
        "Seconds over (M in kg)^(1/3)", 0.45, _NEQSIM, at_least=0.01
    )
    buoyant_duration: float = parameter(
        "Seconds over (M in kg)^(1/6), if that is shorter",
        2.6,
        recalled("handbooks"),
        at_least=0.01,
    )
    tonne_radius_m: float = parameter(
        "Radius for a tonne of propane", 29.0, _NEQSIM, at_least=1, at_most=1000
    )
    emissive_power_kw_m2: float = parameter(
        "Surface emissive power", 270.0, _HSE, above=0, at_most=2000
    )


class Fireball(NamedTuple):
    """A steady sphere of flame that rests on the ground."""

    mass_kg: float
    duration_s: float
    radius_m: float
    emissive_power_kw_m2: float

    def view_factor(self, distance_m: Floats) -> Floats:
        """Find the view factor, R²/(r² + R²), of a surface on the ground that faces the centre."""
        return self.radius_m**2 / (distance_m**2 + self.radius_m**2)

    def flux_kw_m2(self, distance_m: Floats, air: Air) -> Floats:
        """The heat flux at a distance along the ground: I = E·view factor·transmissivity."""
        path_m = np.hypot(distance_m, self.radius_m) - self.radius_m
        return (
            self.emissive_power_kw_m2 * self.view_factor(distance_m) * transmissivity(path_m, air)
        )


def fireball(outflow: Outflow, fuel: Fuel, settings: FireballSettings) -> Fireball:
    """The fireball that holds all that escapes while it burns, up to the greatest mass.

    The constants 0.45 and 29 are from the program NeqSim (second-hand), and 2.6 and 300 t are
    recalled. The radius is scaled from propane's by the moles n of burnt gas in a gram (assumed)::

        M = min(M(tb), 300 t)          tb = min(0.45·M^⅓, 2.6·M^(1/6))
        R = 29·(n/n_propane)^⅓·(M/1000)^⅓

    >>> from affect.consequences.fire.outflow import SimilarityFlow
    >>> steady = SimilarityFlow(initial_kg_s=1000 / 4.5, tau_s=1e12)
    >>> [round(value, 1) for value in fireball(steady, PROPANE, FireballSettings())]
    [1000.0, 4.5, 29.0, 270.0]
    """

    def duration_s(mass_kg: float) -> float:
        by_momentum = settings.momentum_duration * mass_kg ** (1 / 3)
        return min(by_momentum, settings.buoyant_duration * mass_kg ** (1 / 6))

    mass_kg = settings.max_mass_kg
    for _ in range(_ITERATIONS):
        mass_kg = min(float(outflow.mass_kg(duration_s(mass_kg))), settings.max_mass_kg)
    propane_tonnes = mass_kg / 1000 * fuel.burnt_gas_mol_g / PROPANE.burnt_gas_mol_g
    radius_m = settings.tonne_radius_m * propane_tonnes ** (1 / 3)
    return Fireball(mass_kg, duration_s(mass_kg), radius_m, settings.emissive_power_kw_m2)
