"""Doses by closed forms, and by a plain second implementation that shares no code with ours."""

import math
from itertools import pairwise

import mpmath
import numpy as np
from scipy.integrate import solve_ivp
from scipy.ndimage import map_coordinates
from scipy.optimize import brentq

from affect.common.arrays import FloatArray
from affect.consequences.toxic import (
    Cloud,
    CloudGrid,
    air_changes_per_hour,
    escape_dose,
    shelter_dose,
)
from affect.consequences.toxic.building import Building, Opening
from affect.consequences.toxic.clouds import Air
from affect.examples.files import example_path
from affect.io.clouds import read_cloud, read_cloud_grid
from validation.check import Check, Checks, cite

_RTOL = 1e-4
_WIND_M_S = 5.0
# Two windows in, in series with two out: Q = Cd·A·U·sqrt(ΔCp/2), in a room of 500 m³.
_CHANGES_PER_S = 0.61 * 2 * 0.02125 * _WIND_M_S * math.sqrt((0.7 + 0.2) / 2) / 500
_OUTDOOR_PPM, _START_PPM = 200_000, 390
# With the mean concentration and the temperature as indoors, the densities and the flow are steady.
_STEADY = {"co2_percent": 0.039, "co2_equivalent_percent": 20.0, "temperature_c": 19.85}
_SIDE_M = 0.02125**0.5
_STRIPS = 40
# The reference building's four windows, in horizontal strips.
_CP = np.repeat([0.7, 0.7, -0.2, -0.2], _STRIPS)
_Z_M = np.add.outer(
    [0.25, 2.25 + _SIDE_M] * 2, (np.arange(_STRIPS) + 0.5) * _SIDE_M / _STRIPS
).ravel()


def checks() -> list[Check]:
    exact = cite("Closed form", _flows(), _steady_cloud(), _short_peak(), _journeys())
    return [*exact, *cite("Independent calculation", _second_implementation())]


def _flows() -> Checks:
    yield _agree(
        "Air changes an hour by wind alone", 3600 * _CHANGES_PER_S, air_changes_per_hour(5)
    )
    # One doorway in still air: above and below the neutral plane are as (ρ_in/ρ_out)^(1/3).
    door = Opening(pressure_coefficient=0, sill_m=0, width_m=1, height_m=2)
    ratio = 263 / 293
    below_m = 2 / (1 + ratio ** (1 / 3))
    flow_m3_s = 2 / 3 * 0.61 * math.sqrt(2 * 9.81 * (1 - ratio)) * below_m**1.5
    ours = air_changes_per_hour(0, colder_outside_k=30, building=Building(openings=(door,)))
    yield _agree(
        "Air changes an hour through an open door, by buoyancy", 3600 * flow_m3_s / 500, ours
    )


def _steady_cloud() -> Checks:
    result = shelter_dose(Cloud(time_s=[0, 7200], **_STEADY), wind_m_s=_WIND_M_S)  # type: ignore[arg-type]
    name = "Steady cloud at a steady flow"
    final_percent = 20 - (20 - 0.039) * math.exp(-_CHANGES_PER_S * 7200)
    yield _agree(
        f"{name}: indoor CO2 (%) after two hours", final_percent, result.peak_co2_percent[0]
    )
    yield _agree(f"{name}: dose", _indoor_dose(7200), result.dose[0])
    for load, dose, ours in (
        ("SLOT", 1.5e40, result.time_to_slot_s),
        ("SLOD", 1.5e41, result.time_to_slod_s),
    ):
        time_s = mpmath.findroot(
            lambda t, dose=dose: mpmath.log(_indoor_dose(t) / dose), 4000, tol=1e-18
        )
        yield _agree(f"{name}: seconds to {load}", time_s, ours[0])


def _indoor_dose(time_s: float) -> float:
    """Find the dose ∫ (C − (C − c0)·exp(−λt))⁸ dt exactly, from its binomial series."""
    with mpmath.workdps(50):
        rate, gap = mpmath.mpf(_CHANGES_PER_S), _OUTDOOR_PPM - _START_PPM
        terms = (
            math.comb(8, k)
            * _OUTDOOR_PPM ** (8 - k)
            * (-gap) ** k
            * -mpmath.expm1(-k * rate * time_s)
            / (k * rate)
            for k in range(1, 9)
        )
        return (_OUTDOOR_PPM**8 * mpmath.mpf(time_s) + mpmath.fsum(terms)) / 60


def _short_peak() -> Checks:
    times_s, peak = [0, 3000, 3000.5, 3001, 7200], [0.039, 0.039, 100, 0.039, 0.039]
    cloud = Cloud(
        time_s=times_s, co2_percent=0.039, co2_equivalent_percent=peak, temperature_c=19.85
    )
    result = shelter_dose(cloud, wind_m_s=_WIND_M_S)
    name = "A peak of one second in two hours"
    yield _agree(f"{name}: dose outdoors", 1e6**8 / 9 / 60 / (1 - 0.00039), result.outdoor_dose[0])
    # A triangular pulse of half-width h lets in its area, times ((1 − exp(−λh))/(λh))².
    half = _CHANGES_PER_S * 0.5
    rise_percent = (100 - 0.039) * math.expm1(-half) ** 2 / half
    yield _agree(f"{name}: rise indoors (%)", rise_percent, result.peak_co2_percent[0] - 0.039)


def _journeys() -> Checks:
    x, y, t = np.ix_([0, 1000], [-200, 0, 200], [0, 7200])
    ridge = CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=20 * (y == 0))
    ours = escape_dose(ridge, "run 30", x_m=100).dose.item()
    across_min = 200 / (2.5 * math.sin(math.radians(30))) / 60
    yield _agree("Running out of a tapering cloud: dose", _OUTDOOR_PPM**8 / 9 * across_min, ours)

    even = CloudGrid(x_m=x, y_m=y, time_s=t, **_STEADY)  # type: ignore[arg-type]
    plan = "wait 30 s, run 90 for 100 m, shelter 110 min, run 90"
    ours = escape_dose(even, plan, x_m=100, wind_m_s=_WIND_M_S).dose.item()
    expected = _OUTDOOR_PPM**8 * (30 + 40 + 40) / 60 + _indoor_dose(6670) - _indoor_dose(70)
    yield _agree("Waiting, running, sheltering and running again: dose", expected, ours)


def _agree(name: str, expected: float, ours: float | np.ndarray) -> Check:
    error = abs(float(ours) / float(expected) - 1)
    published, found = f"{float(expected):.6g}", f"{float(ours):.6g}"
    return Check(name=name, published=published, ours=found, holds=error < _RTOL)


def _second_implementation() -> Checks:
    cloud = read_cloud(example_path("synthetic-cloud"))
    for wind_m_s, row in ((5.0, 0), (5.0, 5), (2.0, 2), (0.0, 0)):
        distance_m, time_s, air = cloud.records()[row]
        ours = shelter_dose(cloud, wind_m_s=wind_m_s).dose[row]
        name = f"Indoor dose at {distance_m:g} m in the synthetic cloud, wind {wind_m_s:g} m/s"
        yield (_within_one_percent(name, _integrated_dose(time_s, air, wind_m_s), ours))
    grid = read_cloud_grid(example_path("synthetic-cloud-grid"))
    for bearing_deg in (0, 35, 200):
        ours = escape_dose(grid, f"run {bearing_deg}", x_m=130, y_m=20).dose.item()
        name = f"Dose running on bearing {bearing_deg} through the synthetic grid"
        yield (_within_one_percent(name, _running_dose(grid, 130, 20, bearing_deg), ours))


def _integrated_dose(time_s: FloatArray, air: Air, wind_m_s: float) -> float:
    """Find the dose by the thesis's equations (9.1), in pascals, solving for p0 at every step."""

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
    """Find a runner's dose by the trapezium rule, in steps of 0.01 s."""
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
        published=f"{reference:.5g}",
        ours=f"{ours:.5g} (relative difference {error:.0e})",
        holds=bool(error < 0.01),
    )
