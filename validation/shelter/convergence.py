"""Doses against a plain second implementation, which shares no code with the package."""

from itertools import pairwise

import numpy as np
from scipy.integrate import solve_ivp
from scipy.ndimage import map_coordinates
from scipy.optimize import brentq

from affect.common.arrays import FloatArray
from affect.consequences.toxic import escape_dose, shelter_dose
from affect.consequences.toxic.clouds import Air, CloudGrid
from affect.examples.files import example_path
from affect.io.clouds import read_cloud, read_cloud_grid
from validation.check import Check

_SIDE_M = 0.02125**0.5
_STRIPS = 40
# The reference building's four windows, in horizontal strips.
_CP = np.repeat([0.7, 0.7, -0.2, -0.2], _STRIPS)
_Z_M = np.add.outer(
    [0.25, 2.25 + _SIDE_M] * 2, (np.arange(_STRIPS) + 0.5) * _SIDE_M / _STRIPS
).ravel()


def checks() -> list[Check]:
    cloud = read_cloud(example_path("synthetic-cloud"))
    found = []
    for wind_m_s, row in ((5.0, 0), (5.0, 5), (2.0, 2), (0.0, 0)):
        distance_m, time_s, air = cloud.records()[row]
        ours = shelter_dose(cloud, wind_m_s=wind_m_s).dose[row]
        name = f"Indoor dose at {distance_m:g} m in the synthetic cloud, wind {wind_m_s:g} m/s"
        found.append(_within_one_percent(name, _indoor_dose(time_s, air, wind_m_s), ours))
    grid = read_cloud_grid(example_path("synthetic-cloud-grid"))
    for bearing_deg in (0, 35, 200):
        ours = escape_dose(grid, f"run {bearing_deg}", x_m=130, y_m=20).dose.item()
        name = f"Dose running on bearing {bearing_deg} through the synthetic grid"
        found.append(_within_one_percent(name, _running_dose(grid, 130, 20, bearing_deg), ours))
    return found


def _indoor_dose(time_s: FloatArray, air: Air, wind_m_s: float) -> float:
    """The thesis's equations as written, in pascals, with a search for p0 at every step."""

    def density(fraction: float, kelvin: float) -> float:
        return 101325 * (fraction * 0.04401 + (1 - fraction) * 0.02896) / (8.314 * kelvin)

    def derivative(now_s: float, state: FloatArray) -> list[float]:
        mean, equivalent, kelvin, _ = state
        mean_out, equivalent_out, celsius_out = (np.interp(now_s, time_s, v) for v in air)
        inner, outer = density(mean, kelvin), density(mean_out / 100, celsius_out + 273.15)
        drive_pa = 0.5 * outer * wind_m_s**2 * _CP - (outer - inner) * 9.81 * _Z_M

        def flow(pressure_pa: FloatArray, density: float) -> float:
            speeds = np.sqrt(2 * np.maximum(pressure_pa, 0) / density)
            return float(0.61 * _SIDE_M**2 / _STRIPS * speeds.sum())

        p0 = brentq(lambda p: flow(drive_pa - p, outer) - flow(p - drive_pa, inner), -1e3, 1e3)
        rate = flow(drive_pa - p0, outer) / 500
        return [
            rate * (mean_out / 100 - mean),
            rate * (equivalent_out / 100 - equivalent),
            rate * outer / inner * (celsius_out + 273.15 - kelvin),
            (1e6 * equivalent) ** 8 / 60,
        ]

    state = np.array([0.00039, 0.00039, 293, 0])
    for span in pairwise(time_s):
        solution = solve_ivp(derivative, span, state, rtol=1e-7, atol=[1e-12, 1e-12, 1e-6, 1e20])
        state = solution.y[:, -1]
    return float(state[3])


def _running_dose(grid: CloudGrid, x_m: float, y_m: float, bearing_deg: float) -> float:
    """The trapezium rule in steps of 0.01 s."""
    time_s, angle = np.arange(0, 1000, 0.01), np.radians(bearing_deg)
    path = x_m + 2.5 * np.cos(angle) * time_s, y_m + 2.5 * np.sin(angle) * time_s, time_s
    indices = [
        np.interp(along, axis, np.arange(axis.size), left=-9, right=-9)
        for along, axis in zip(path, (grid.x_m, grid.y_m, grid.time_s), strict=True)
    ]
    percent = map_coordinates(grid.values["co2_equivalent_percent"], indices, order=1)
    return float(np.trapezoid((1e4 * percent) ** 8, time_s / 60))


def _within_one_percent(name: str, reference: float, ours: float) -> Check:
    error = abs(ours / reference - 1)
    return Check(
        name=f"{name}, within 1%",
        source="Independent calculation",
        published=f"{reference:.5g}",
        ours=f"{ours:.5g} (relative difference {error:.0e})",
        holds=bool(error < 0.01),
    )
