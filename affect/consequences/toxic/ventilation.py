"""Air flow through a building's openings, driven by wind and buoyancy (thesis 9.1)."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize.elementwise import find_root

from affect.common.arrays import FloatArray, Floats
from affect.common.errors import InputError, range_error
from affect.common.notes import Note
from affect.common.numbers import as_numbers, broadcast_numbers
from affect.consequences.toxic.building import COLDEST_C, HOTTEST_C, ZERO_CELSIUS_K, Building
from affect.consequences.toxic.files import BuildingLike, GasLike, get_building, get_gas
from affect.consequences.toxic.gas import CO2, ToxicGas

_GRAVITY_M_S2 = 9.81
_AIR_MOLAR_MASS_G_MOL = 28.96

NO_CROSS_FLOW = Note(
    "no flow from the wind",
    "All the building's openings have one pressure coefficient, so the wind drives no air through "
    "it here, and the dose may be far too low: give the leaks in its other walls too.",
    kind="ignored",
    field="wind_m_s",
)


def air_changes_per_hour(
    wind_m_s: ArrayLike,
    *,
    colder_outside_k: ArrayLike = 0.0,
    outdoor_percent: ArrayLike = 0.0,
    indoor_percent: ArrayLike = 0.0,
    building: BuildingLike = None,
    gas: GasLike = CO2,
) -> FloatArray:
    """Find the ventilation rate of a building, driven by wind and by buoyancy.

    At height z, on a wall with pressure coefficient Cp, the pressure outside exceeds that inside by

        Δp = ½·ρ_out·U²·Cp − (ρ_out − ρ_in)·g·z − p0

    A strip of an opening passes Cd·width·sqrt(2·|Δp|/ρ)·dz, with ρ of the side that the air comes
    from, and p0 is what makes the volumes in and out equal (Lyons thesis, 9.1.3).

    Parameters
    ----------
    wind_m_s
        The wind speed U, from 0 to 100. It broadcasts with the next three arguments.
    colder_outside_k
        How much colder the air outside is than the building.
    outdoor_percent, indoor_percent
        The gas in the air by volume, which changes its density.
    building
        A :class:`Building` or a TOML path. By default the thesis's reference building.
    gas
        A :class:`ToxicGas` or a TOML path. By default CO2.

    Returns
    -------
    numpy.ndarray
        The volume of air that enters in an hour, over the volume of the building.

    Examples
    --------
    >>> print(f"{air_changes_per_hour(5, colder_outside_k=10):.2f}")
    0.63
    """
    building, gas = get_building(building), get_gas(gas)
    broadcast_numbers(
        wind_m_s=wind_m_s,
        colder_outside_k=colder_outside_k,
        outdoor_percent=outdoor_percent,
        indoor_percent=indoor_percent,
    )
    indoor_c = building.temperature_k - ZERO_CELSIUS_K
    colder_k = _within(
        "colder_outside_k", colder_outside_k, indoor_c - HOTTEST_C, indoor_c - COLDEST_C
    )
    outdoor = _within("outdoor_percent", outdoor_percent, 0, 100) / 100
    indoor = _within("indoor_percent", indoor_percent, 0, 100) / 100
    ratio = relative_density(indoor, building.temperature_k, gas) / relative_density(
        outdoor, building.temperature_k - colder_k, gas
    )
    return 3600 * air_changes_per_s(building, _checked_wind(wind_m_s), ratio)


def lacks_cross_flow(building: Building) -> bool:
    return len({opening.pressure_coefficient for opening in building.openings}) == 1


def one_wind_speed(wind_m_s: float) -> float:
    if np.ndim(wind_m_s):
        raise InputError(
            "give one wind speed: the one that the cloud was modelled in", field="wind_m_s"
        )
    return float(_checked_wind(wind_m_s))


def _checked_wind(wind_m_s: ArrayLike) -> FloatArray:
    return _within("the wind speed in m/s", wind_m_s, 0, 100)


def relative_density(fraction: Floats, temperature_k: Floats, gas: ToxicGas) -> FloatArray:
    """The density of a mixture with air, without the factor p/R, which cancels from every flow."""
    excess_g_mol = gas.molar_mass_g_mol - _AIR_MOLAR_MASS_G_MOL
    return np.divide(_AIR_MOLAR_MASS_G_MOL + fraction * excess_g_mol, temperature_k)


def air_changes_per_s(building: Building, wind_m_s: Floats, density_ratio: Floats) -> FloatArray:
    """Q/V. With pressures divided by ρ_out, the air enters only as the ratio ρ_in/ρ_out."""
    cp, cd, sill_m, width_m, height_m = np.transpose(
        [
            (o.pressure_coefficient, o.discharge_coefficient, o.sill_m, o.width_m, o.height_m)
            for o in building.openings
        ]
    )

    def drive(wind: FloatArray, ratio: FloatArray) -> FloatArray:
        """(Δp + p0)/ρ_out at the lower and upper edge (first axis) of each opening (last axis)."""
        by_wind = 0.5 * wind[..., None] ** 2 * cp
        gradient = (1 - ratio[..., None]) * _GRAVITY_M_S2
        return np.array([by_wind - gradient * sill_m, by_wind - gradient * (sill_m + height_m)])

    def flow(pressure: FloatArray) -> FloatArray:
        return _mean_root(*(2 * pressure)) @ (cd * width_m * height_m)

    def net_inflow(p0: FloatArray, wind: FloatArray, ratio: FloatArray) -> FloatArray:
        pressure = drive(wind, ratio) - p0[..., None]
        return flow(pressure) - flow(-pressure) / np.sqrt(ratio)

    wind, ratio = np.broadcast_arrays(wind_m_s, density_ratio)
    driving = drive(wind, ratio)
    bracket = driving.min(axis=(0, -1)) - 1, driving.max(axis=(0, -1)) + 1
    # Rounding can spoil SciPy's test for an interpolation step, and it then bisects.
    with np.errstate(invalid="ignore"):
        p0 = find_root(net_inflow, bracket, args=(wind, ratio), tolerances={"xatol": 1e-20}).x
    return flow(driving - p0[..., None]) / building.volume_m3


def _mean_root(lower: FloatArray, upper: FloatArray) -> FloatArray:
    """The mean of sqrt(max(p, 0)) as p runs linearly between two values, free of cancellation."""
    a, b = np.sqrt(np.maximum(lower, 0)), np.sqrt(np.maximum(upper, 0))
    numerator = 2 / 3 * (a * a + a * b + b * b) * (a * a + b * b)
    denominator = (a + b) * (np.abs(lower) + np.abs(upper))
    return np.divide(numerator, denominator, out=np.zeros_like(a), where=denominator > 0)


def _within(name: str, values: ArrayLike, low: float, high: float) -> FloatArray:
    numbers = as_numbers(name, values)
    outside = numbers[~((numbers >= low) & (numbers <= high))]
    if outside.size:
        raise range_error(f"{name} must be from {low:g} to {high:g}, not {outside[0]:g}", name)
    return numbers
