"""The fireball and the jet flame, and the heat that reaches the ground from each."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.consequences.fire.fuels import PROPANE, Fuel
from affect.consequences.fire.outflow import Outflow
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


_GRAVITY_M_S2 = 9.81
_CHAMBERLAIN = second_hand("Chamberlain's flame, as in fireSIM")


def _fitted(description: str, default: float, at_most: float = 1e5) -> Any:
    return parameter(description, default, _CHAMBERLAIN, at_least=1e-5, at_most=at_most)


@dataclass(frozen=True, kw_only=True)
class JetSettings(Settings):
    """The constants of the flame. U is the wind, uj the jet's speed, and v is U/uj."""

    steady_at_s: float = parameter(
        "The flame keeps the flow of this time", 30.0, recalled("HSE's practice"), at_least=0
    )
    buoyancy: float = _fitted("Length: factor of the buoyancy term", 0.024)
    momentum: float = _fitted("Length: factor of the momentum term", 0.2)
    mixing: float = _fitted("Length: divided by the stoichiometric fraction", 2.85)
    wind_shortening: float = _fitted("Length: the share that a gale takes off", 0.51, 0.99)
    wind_decay_s_m: float = _fitted("Length: factor of U in the exponent", 0.4)
    least_radiated: float = _fitted("Share of the heat radiated by a very fast jet", 0.11, 0.5)
    extra_radiated: float = _fitted("Further share radiated by a very slow jet", 0.21, 0.5)
    radiated_decay_s_m: float = _fitted("Share radiated: factor of uj in the exponent", 0.00323)
    light_wind_tilt_deg: float = _fitted("Tilt: factor of v in a light wind", 8000.0)
    strong_wind_ratio: float = _fitted("Tilt: the v above which a wind is strong", 0.05)
    strong_wind_base_deg: float = _fitted("Tilt: constant term in a strong wind", 134.0)
    strong_wind_tilt_deg: float = _fitted("Tilt: factor of the root in a strong wind", 1726.0)
    strong_wind_offset: float = _fitted("Tilt: taken from v under that root", 0.026)
    max_tilt_deg: float = parameter(
        "The greatest tilt", 80.0, assumed("the flame stays off the ground"), above=0, at_most=89
    )
    least_lift_off: float = _fitted("Lift-off over length in a gale", 0.015, 0.5)
    extra_lift_off: float = _fitted("Further lift-off over length in still air", 0.185, 0.49)
    lift_off_decay: float = _fitted("Lift-off: factor of v in the exponent", 20.0)
    emitters: int = parameter(
        "Point sources along the flame", 20, assumed("enough to converge"), at_least=1, at_most=500
    )
    brightest_at: float = parameter(
        "Share of the way along that radiates most",
        0.75,
        second_hand("HyRAM+"),
        above=0,
        at_most=0.99,
    )


class JetFlame(NamedTuple):
    """A flame whose axis rises by the lift-off, and then runs downwind at the tilt to its tip.

    ``length_m`` is the straight line from the break to the tip.
    """

    length_m: float
    lift_off_m: float
    tilt_deg: float
    fraction_radiated: float
    radiated_kw: float

    @property
    def tilted_length_m(self) -> float:
        """The length of the axis beyond the lift-off b: sqrt(Lf² − (b·sin θ)²) − b·cos θ."""
        tilt, lift_off_m = math.radians(self.tilt_deg), self.lift_off_m
        across_m, along_m = lift_off_m * math.sin(tilt), lift_off_m * math.cos(tilt)
        return math.sqrt(self.length_m**2 - across_m**2) - along_m

    def flux_kw_m2(
        self, downwind_m: Floats, crosswind_m: Floats, air: Air, settings: JetSettings
    ) -> FloatArray:
        """The heat flux on the ground, from emitters at distances s: I = Σ w·P·T(s)/(4·π·s²)."""
        place, weight = emitters(settings)
        along_m = place * (self.lift_off_m + self.tilted_length_m)
        tilted_m, tilt = np.maximum(along_m - self.lift_off_m, 0), math.radians(self.tilt_deg)
        height_m = along_m - tilted_m * (1 - math.cos(tilt))
        ahead_m = np.expand_dims(downwind_m, -1) - tilted_m * math.sin(tilt)
        range_m2 = ahead_m**2 + np.expand_dims(crosswind_m, -1) ** 2 + height_m**2
        received = transmissivity(np.sqrt(range_m2), air) / range_m2
        return self.radiated_kw / (4 * math.pi) * (received @ weight)


def emitters(settings: JetSettings) -> tuple[FloatArray, FloatArray]:
    """Each point source's place along the axis, from 0 to 1, and its share of the radiation.

    The shares rise and fall linearly along the flame, as in the program HyRAM+ (second-hand).

    >>> emitters(JetSettings(emitters=2))
    (array([0.25, 0.75]), array([0.25, 0.75]))
    """
    place = (np.arange(settings.emitters) + 0.5) / settings.emitters
    weight = np.minimum(place / settings.brightest_at, (1 - place) / (1 - settings.brightest_at))
    return place, weight / weight.sum()


def jet_flame(
    flow_kg_s: float,
    jet_speed_m_s: float,
    wind_m_s: float,
    *,
    fuel: Fuel,
    heat_mj_kg: float,
    air: Air,
    settings: JetSettings,
) -> JetFlame:
    """The flame of a steady flow Q that leaves at a speed uj, in a wind U.

    These are Chamberlain's equations as the program fireSIM has them (second-hand). W is the
    fuel's stoichiometric fraction, Lf the length, Fs the share of the heat that is radiated, θ
    the tilt in degrees and b the lift-off::

        Ds = sqrt(4·Q/(π·ρa·uj))          N = (g/(Ds·uj)²)^⅓          v = U/uj
        0.024·N·Ds·Y^(5/3) + 0.2·Y^⅔ = (2.85/W)^⅔          L0 = Y·Ds, in still air
        Lf = L0·(0.51·exp(−0.4·U) + 0.49)          Fs = 0.21·exp(−0.00323·uj) + 0.11
        θ = 8000·v/(N·L0), or above v = 0.05, (134 + 1726·sqrt(v − 0.026))/(N·L0)
        b = Lf·sin((0.185·exp(−20·v) + 0.015)·θ)/sin θ
    """
    source_m = math.sqrt(4 * flow_kg_s / (math.pi * air.density_kg_m3 * jet_speed_m_s))
    richardson = (_GRAVITY_M_S2 * source_m / jet_speed_m_s**2) ** (1 / 3)
    diameters = _length_in_diameters(richardson, fuel, settings)
    shortening = settings.wind_shortening * -math.expm1(-settings.wind_decay_s_m * wind_m_s)
    length_m = diameters * source_m * (1 - shortening)

    ratio = wind_m_s / jet_speed_m_s
    free_tilt_deg = _unit_tilt_deg(ratio, settings) / (richardson * diameters)
    tilt_deg = min(free_tilt_deg, settings.max_tilt_deg)
    stillness = math.exp(-settings.lift_off_decay * ratio)
    lift = settings.least_lift_off + settings.extra_lift_off * stillness
    # The ratio of sines, in a form that holds in still air too.
    lift_off_m = length_m * lift * float(np.sinc(lift * tilt_deg / 180) / np.sinc(tilt_deg / 180))
    slowness = math.exp(-settings.radiated_decay_s_m * jet_speed_m_s)
    fraction = settings.least_radiated + settings.extra_radiated * slowness
    radiated_kw = fraction * flow_kg_s * heat_mj_kg * 1000
    return JetFlame(length_m, lift_off_m, tilt_deg, fraction, radiated_kw)


def _length_in_diameters(richardson: float, fuel: Fuel, settings: JetSettings) -> float:
    """Solve Chamberlain's equation for Y, the length in still air over the source's diameter.

    The equation is as the program fireSIM has it (second-hand): see :func:`jet_flame`.
    """
    from scipy.optimize import brentq

    needed = (settings.mixing / fuel.stoichiometric_fraction) ** (2 / 3)

    def excess(diameters: float) -> float:
        entrained = settings.buoyancy * richardson * diameters + settings.momentum
        return entrained * diameters ** (2 / 3) - needed

    return brentq(excess, 0, 2 * (needed / settings.momentum) ** 1.5)


def _unit_tilt_deg(ratio: float, settings: JetSettings) -> float:
    """Find Chamberlain's tilt for a Richardson number of 1, as in fireSIM (second-hand)."""
    if ratio <= settings.strong_wind_ratio:
        return settings.light_wind_tilt_deg * ratio
    root = math.sqrt(max(ratio - settings.strong_wind_offset, 0))
    return settings.strong_wind_base_deg + settings.strong_wind_tilt_deg * root
