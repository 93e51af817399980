"""The air around a fire, and how much heat it lets through."""

import math
from dataclasses import dataclass

import numpy as np

from affect.common.arrays import Floats
from affect.settings import Settings, assumed, parameter, recalled, second_hand

_STANDARD = assumed("the standard atmosphere")
_WAYNE = second_hand("Wayne's fit, as in HyRAM+")


@dataclass(frozen=True, kw_only=True)
class Air(Settings):
    """The state of the atmosphere, and the constants of its transmissivity."""

    pressure_pa: float = parameter("Pressure", 101_325.0, _STANDARD, at_least=5e4, at_most=1.2e5)
    temperature_k: float = parameter("Temperature", 288.0, _STANDARD, at_least=200, at_most=340)
    density_kg_m3: float = parameter("Density", 1.225, _STANDARD, at_least=0.5, at_most=2)
    humidity: float = parameter(
        "Relative humidity, as a fraction", 0.6, recalled("HSE's practice"), above=0, at_most=1
    )
    clear: float = parameter("Transmissivity: constant term", 1.006, _WAYNE, above=0)
    water_linear: float = parameter("Transmissivity: factor of w", -0.01171, _WAYNE)
    water_square: float = parameter("Transmissivity: factor of w squared", -0.02368, _WAYNE)
    co2_linear: float = parameter("Transmissivity: factor of c", -0.03188, _WAYNE)
    co2_square: float = parameter("Transmissivity: factor of c squared", 0.001164, _WAYNE)


def transmissivity(path_m: Floats, air: Air) -> Floats:
    """The share of a fire's radiation that water vapour and CO2 let through.

    This is Wayne's fit as the program HyRAM+ has it (second-hand), for a path of x metres, which
    is taken as at least 1::

        T = 1.006 − 0.01171·w − 0.02368·w² − 0.03188·c + 0.001164·c²
        w = log10(RH·x·exp(20.386 − 5132/Ta)·288.651/Ta)        c = log10(273·x/Ta)

    >>> round(float(transmissivity(100.0, Air())), 3)
    0.715
    """
    vapour_mmhg = air.humidity * math.exp(20.386 - 5132 / air.temperature_k)
    log_path = np.log10(np.maximum(path_m, 1.0))
    water = log_path + math.log10(vapour_mmhg * 288.651 / air.temperature_k)
    co2 = log_path + math.log10(273 / air.temperature_k)
    by_water = (air.water_linear + air.water_square * water) * water
    by_co2 = (air.co2_linear + air.co2_square * co2) * co2
    return np.clip(air.clear + by_water + by_co2, 0.0, 1.0)
