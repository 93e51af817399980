"""The jet fire: one vertical flame that the wind tilts, after Chamberlain."""

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.consequences.fire.air import Air, transmissivity
from affect.consequences.fire.fuels import Fuel
from affect.settings import Settings, assumed, parameter, recalled, second_hand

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
        return math.sqrt(
            self.length_m**2 - (lift_off_m * math.sin(tilt)) ** 2
        ) - lift_off_m * math.cos(tilt)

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
    tilt_deg = min(
        _unit_tilt_deg(ratio, settings) / (richardson * diameters), settings.max_tilt_deg
    )
    lift = settings.least_lift_off + settings.extra_lift_off * math.exp(
        -settings.lift_off_decay * ratio
    )
    # The ratio of sines, in a form that holds in still air too.
    lift_off_m = length_m * lift * float(np.sinc(lift * tilt_deg / 180) / np.sinc(tilt_deg / 180))
    fraction = settings.least_radiated + settings.extra_radiated * math.exp(
        -settings.radiated_decay_s_m * jet_speed_m_s
    )
    radiated_kw = fraction * flow_kg_s * heat_mj_kg * 1000
    return JetFlame(length_m, lift_off_m, tilt_deg, fraction, radiated_kw)


def _length_in_diameters(richardson: float, fuel: Fuel, settings: JetSettings) -> float:
    """Solve Chamberlain's equation for Y, the length in still air over the source's diameter."""
    from scipy.optimize import brentq

    needed = (settings.mixing / fuel.stoichiometric_fraction) ** (2 / 3)

    def excess(diameters: float) -> float:
        entrained = settings.buoyancy * richardson * diameters + settings.momentum
        return entrained * diameters ** (2 / 3) - needed

    return brentq(excess, 0, 2 * (needed / settings.momentum) ** 1.5)


def _unit_tilt_deg(ratio: float, settings: JetSettings) -> float:
    """The tilt of a flame whose Richardson number is 1."""
    if ratio <= settings.strong_wind_ratio:
        return settings.light_wind_tilt_deg * ratio
    root = math.sqrt(max(ratio - settings.strong_wind_offset, 0))
    return settings.strong_wind_base_deg + settings.strong_wind_tilt_deg * root
