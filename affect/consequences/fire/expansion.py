"""What a real fluid does as it expands from the pipe to the air. Only this module uses CoolProp."""

from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray
from affect.common.errors import InputError, unsupported_error
from affect.common.extras import require
from affect.consequences.fire.fuels import NATURAL_GAS, Fuel

# A liquid's flux peaks at a kink, where it starts to boil. Natural gas has a smooth peak.
_GAS_POINTS, _LIQUID_POINTS = 200, 3000
_MAX_ITERATIONS = 500
_TOLERANCE = 1e-9


class Conditions(NamedTuple):
    """A fuel at rest in the pipe, and the air that it escapes into. Pressures are absolute."""

    fuel: Fuel
    pressure_pa: float
    temperature_k: float
    air_pressure_pa: float


class FluidState(NamedTuple):
    """A fluid in the pipe, and the mass fluxes with which it can leave.

    ``phase`` is ``gas``, ``liquid`` or ``dense``. ``nozzle_flux_kg_m2_s`` is the flux through a
    small hole, and ``wave_flux_kg_m2_s`` the first flux from the end of a severed pipe.
    """

    phase: str
    pressure_pa: float
    density_kg_m3: float
    sound_speed_m_s: float
    nozzle_flux_kg_m2_s: float
    wave_flux_kg_m2_s: float
    jet_speed_m_s: float


def coolprop() -> Any:
    """CoolProp, which takes seconds to import and so is not loaded until it is needed."""
    return require("CoolProp", extra="fire")


@lru_cache(maxsize=4096)
def fluid_state(conditions: Conditions) -> FluidState:
    """Follow the fluid from p0 down to the air's pressure pa, at constant entropy.

    ::

        u(p) = sqrt(2·∫ dp/ρ)         Gn = max ρ·u, which it reaches at p* and u*
        Gw = max ρ·∫ dp/(ρ·a)         uj = u* + (p* − pa)/Gn

    The sound speed comes from differences, a² = dp/dρ, and so also holds where the fluid boils.
    """
    fluid = _at_rest(conditions)
    phase, sound_speed_m_s = _phase(fluid), fluid.speed_sound()
    pressure, density = _path(conditions, isentropic=True)
    drop, thinning, mean_density = -np.diff(pressure), _falls(density), _midpoints(density)
    speed = np.sqrt(2 * np.cumsum(drop / mean_density))
    wave_speed = np.cumsum(np.sqrt(drop * thinning) / mean_density)
    flux = density[1:] * speed
    throat = int(flux.argmax())
    thrust_m_s = (pressure[1:][throat] - conditions.air_pressure_pa) / flux[throat]
    return FluidState(
        phase=phase,
        pressure_pa=conditions.pressure_pa,
        density_kg_m3=float(density[0]),
        sound_speed_m_s=sound_speed_m_s,
        nozzle_flux_kg_m2_s=float(flux[throat]),
        wave_flux_kg_m2_s=float((density[1:] * wave_speed).max()),
        jet_speed_m_s=float(speed[throat] + thrust_m_s),
    )


@lru_cache(maxsize=4096)
def friction_flux(conditions: Conditions) -> float:
    """The constant g of the flux that friction lets out of an endless pipe, G = g·(2·D/(f·t))^⅓.

    The density follows constant enthalpy, with liquid and vapour in equilibrium.
    """
    return similarity_flux(*_path(conditions, isentropic=False))


def similarity_flux(pressure_pa: FloatArray, density_kg_m3: FloatArray) -> float:
    """Solve the similarity equations of a long pipe's blowdown, for g at its open end.

    The pressures fall from p0 in the pipe to pa in the air. ξ is the scaled distance from the
    open end, and is infinite at p0, so both unknowns are kept at midpoints. The equations are
    derived for this package, and are not from a publication::

        g(p) = ⅔·∫ ξ dρ from p to p0          ξ(p) = ∫ ρ/g² dp from pa to p
    """
    drop, thinning = -np.diff(pressure_pa), _falls(density_kg_m3)
    weight = _midpoints(density_kg_m3) * drop
    flux = (pressure_pa[0] - _midpoints(pressure_pa)) ** (2 / 3)
    for _ in range(_MAX_ITERATIONS):
        step = weight / flux**2
        distance = np.cumsum(step[::-1])[::-1] - step / 2
        gain = 2 / 3 * distance * thinning
        updated = np.cumsum(gain) - gain / 2
        if np.abs(updated / flux - 1).max() < _TOLERANCE:
            return float(gain.sum())
        # An update varies as 1/g², so these powers cancel any error of scale in one step.
        flux = flux ** (2 / 3) * updated ** (1 / 3)
    raise InputError(
        "the outflow could not be solved for this fluid: check the pressure",
        kind="unconverged",
        field="pressure_barg",
    )


def _at_rest(conditions: Conditions) -> Any:
    library = coolprop()
    fluid = library.AbstractState("HEOS", conditions.fuel.species)
    if conditions.pressure_pa > fluid.pmax():
        raise _rejected(conditions, f"its equation stops at {fluid.pmax() / 1e5:g} bar")
    try:
        fluid.update(library.PT_INPUTS, conditions.pressure_pa, conditions.temperature_k)
    except ValueError as error:
        raise _rejected(conditions, error) from None
    return fluid


def _phase(fluid: Any) -> str:
    if fluid.rhomass() < fluid.rhomass_critical():
        return "gas"
    return "liquid" if fluid.p() < fluid.p_critical() else "dense"


def _path(conditions: Conditions, *, isentropic: bool) -> tuple[FloatArray, FloatArray]:
    """Find falling pressures and the density at each, at constant entropy or else enthalpy."""
    library, fluid = coolprop(), _at_rest(conditions)
    points = _GAS_POINTS if conditions.fuel == NATURAL_GAS else _LIQUID_POINTS
    pressure_pa = np.geomspace(conditions.pressure_pa, conditions.air_pressure_pa, points)
    entropy, enthalpy, density = fluid.smass(), fluid.hmass(), [fluid.rhomass()]
    try:
        for at_pa in pressure_pa[1:].tolist():
            if isentropic:
                fluid.update(library.PSmass_INPUTS, at_pa, entropy)
            else:
                fluid.update(library.HmassP_INPUTS, enthalpy, at_pa)
            density.append(fluid.rhomass())
    except ValueError as error:
        raise _rejected(conditions, error) from None
    return pressure_pa, np.array(density)


def _rejected(conditions: Conditions, why: object) -> InputError:
    fuel, pressure_pa, temperature_k, air_pressure_pa = conditions
    return unsupported_error(
        f"CoolProp cannot follow {fuel.name} from {(pressure_pa - air_pressure_pa) / 1e5:g} barg "
        f"and {temperature_k:g} K: check the pressure, or move it a little ({why!s:.100})",
        "pressure_barg",
    )


def _midpoints(values: FloatArray) -> FloatArray:
    return (values[:-1] + values[1:]) / 2


def _falls(density: FloatArray) -> FloatArray:
    """Each step's fall in density, kept above 0 where a liquid's is lost in rounding."""
    return np.maximum(-np.diff(density), np.finfo(float).eps * density[0])
