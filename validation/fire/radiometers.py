"""Heat flux beside horizontal gas fires: ``python -m validation.fire.radiometers FILE``.

The readings (Lowesmith and Hankinson 2012, as kept by NIST's firemodels) are not ours to ship.
FILE is a CSV of ``test, flow_kg_s, wind_m_s, along_m, across_m, flux_kw_m2``, with the distances
from the nozzle. The model's flame is vertical, so here it is laid flat and lengthened to match.
"""

import csv
import sys
from pathlib import Path

import numpy as np

from affect.consequences.fire import FireSettings
from affect.consequences.fire.expansion import Conditions, fluid_state
from affect.consequences.fire.flames import JetFlame, emitters, jet_flame, transmissivity
from affect.consequences.fire.fuels import NATURAL_GAS
from validation.wording import span

_PRESSURE_PA = 60e5
_NOZZLE_ABOVE_GAUGES_M = 2.25
# Recalled: Chamberlain's factor for a flame that points downwind, 1 + 0.00607·90.
_FLAT_OVER_UPRIGHT = 1.546
_SETTINGS = FireSettings()


def upright_flame(flow_kg_s: float, wind_m_s: float, pressure_pa: float) -> JetFlame:
    """The model's natural gas flame for a known flow and gauge pressure."""
    air, temperature_k = _SETTINGS.air, _SETTINGS.outflow.temperature_k
    conditions = Conditions(
        NATURAL_GAS, pressure_pa + air.pressure_pa, temperature_k, air.pressure_pa
    )
    return jet_flame(
        flow_kg_s,
        fluid_state(conditions).jet_speed_m_s,
        wind_m_s,
        fuel=NATURAL_GAS,
        heat_mj_kg=_SETTINGS.heat_of_combustion_mj_kg.methane,
        air=air,
        settings=_SETTINGS.jet,
    )


def gauge_kw_m2(flame: JetFlame, along_m: float, across_m: float) -> float:
    """The flux on a gauge that faces the axis of the flame, once that is laid flat."""
    place, weight = emitters(_SETTINGS.jet)
    square_m = np.hypot(across_m, _NOZZLE_ABOVE_GAUGES_M)
    range_m = np.hypot(place * _FLAT_OVER_UPRIGHT * flame.length_m - along_m, square_m)
    received = transmissivity(range_m, _SETTINGS.air) * (square_m / range_m) / range_m**2
    return float(flame.radiated_kw / (4 * np.pi) * (received @ weight))


def main(path: str) -> None:
    lines = Path(path).read_text(encoding="utf-8").splitlines()
    ratios: dict[str, list[float]] = {}
    for row in csv.DictReader(line for line in lines if not line.startswith("#")):
        flame = upright_flame(float(row["flow_kg_s"]), float(row["wind_m_s"]), _PRESSURE_PA)
        ours_kw_m2 = gauge_kw_m2(flame, float(row["along_m"]), float(row["across_m"]))
        test = f"test {row['test']}, {row['flow_kg_s']} kg/s, Fs {flame.fraction_radiated:.3f}"
        ratios.setdefault(test, []).append(ours_kw_m2 / float(row["flux_kw_m2"]))
    for test, found in ratios.items():
        print(f"{test}: ours over {len(found)} readings is {span(np.array(found), '.2f')}")


if __name__ == "__main__":
    main(sys.argv[1])
