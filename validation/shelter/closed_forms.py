"""Cases that can be worked by hand."""

import math
from collections.abc import Iterator

import mpmath
import numpy as np

from affect.consequences.toxic import (
    Building,
    Cloud,
    CloudGrid,
    Opening,
    air_changes_per_hour,
    escape_dose,
    shelter_dose,
)
from validation.check import Check

_RTOL = 1e-4
_WIND_M_S = 5.0
# Two windows in, in series with two out: Q = Cd·A·U·sqrt(ΔCp/2), in a room of 500 m³.
_CHANGES_PER_S = 0.61 * 2 * 0.02125 * _WIND_M_S * math.sqrt((0.7 + 0.2) / 2) / 500
_OUTDOOR_PPM, _START_PPM = 200_000, 390
# With the mean concentration and the temperature as indoors, the densities and the flow are steady.
_STEADY = {"co2_percent": 0.039, "co2_equivalent_percent": 20.0, "temperature_c": 19.85}


def checks() -> list[Check]:
    return [*_flows(), *_steady_cloud(), *_short_peak(), *_journeys()]


def _flows() -> Iterator[Check]:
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


def _steady_cloud() -> Iterator[Check]:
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
    """∫ (C − (C − c0)·exp(−λt))⁸ dt, term by term of the binomial series."""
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


def _short_peak() -> Iterator[Check]:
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


def _journeys() -> Iterator[Check]:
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
    return Check(
        name=name,
        source="Closed form",
        published=f"{float(expected):.6g}",
        ours=f"{float(ours):.6g}",
        holds=error < _RTOL,
    )
