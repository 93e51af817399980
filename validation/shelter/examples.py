"""Makes the example files: ``python -m validation.shelter.examples affect/data``.

The clouds are synthetic. Their formula has the look of a cold, heavy plume in a wind of 5 m/s,
and every number in it is assumed: it is no dispersion model, and stands for no real release.
"""

import sys
from pathlib import Path

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.consequences.toxic import CO2, Cloud, CloudGrid
from affect.consequences.toxic.building import Building, building_to_toml
from affect.consequences.toxic.gas import gas_to_toml

WIND_M_S = 5.0

_LABEL = "# Synthetic cloud in a wind of 5 m/s: made from a formula and not for any real assessment"
_DISTANCES_M = (100, 150, 200, 300, 400, 500, 700, 1000)
_X_M = (-200, -100, 0, 100, 200, 300, 400, 500, 700, 1000, 1500, 2000)
_Y_M = (-400, -250, -150, -100, -50, 0, 50, 100, 150, 250, 400)
_GRID_TIMES_S = (0, 20, 40, 60, 80, 100, 140, 200, 300, 400, 600, 1200, 1800, 2700, 3600, 7200)
_MORE_TIMES_S = (30, 50, 120, 170, 250, 900, 1500, 2100, 2400, 3000, 4200, 4800, 6000)


def example_files() -> dict[str, str]:
    """The text of each file, by its name."""
    distance, time = np.ix_(_DISTANCES_M, sorted(_GRID_TIMES_S + _MORE_TIMES_S))
    cloud = Cloud(distance_m=distance, time_s=time, **_plume(distance, 0.0, time))  # type: ignore[arg-type]
    x, y, time = np.ix_(_X_M, _Y_M, _GRID_TIMES_S)
    grid = CloudGrid(x_m=x, y_m=y, time_s=time, **_plume(x, y, time))  # type: ignore[arg-type]
    return {
        "synthetic-cloud.csv": _csv(cloud),
        "synthetic-cloud-grid.csv": _csv(grid),
        "thesis-building.toml": building_to_toml(Building()),
        "co2-gas.toml": gas_to_toml(CO2),
    }


def _plume(x_m: FloatArray, y_m: Floats, time_s: FloatArray) -> dict[str, FloatArray]:
    downwind_m, upwind_m = np.maximum(x_m, 0), np.minimum(x_m, 0)
    along = np.exp(-((upwind_m / 80) ** 2)) / (1 + (downwind_m / 250) ** 2)
    across = np.exp(-0.5 * (y_m / (50 + 0.1 * downwind_m)) ** 2)
    age_s = np.maximum(time_s - np.abs(x_m) / WIND_M_S, 0)
    excess_percent = 75 * along * across * -np.expm1(-age_s / 20) * np.exp(-((age_s / 1500) ** 2))
    return {
        "co2_percent": (0.039 + excess_percent).round(3),
        "co2_equivalent_percent": (0.039 + 1.2 * excess_percent).round(3),
        "temperature_c": (10 - 0.6 * excess_percent).round(1),
    }


def _csv(cloud: Cloud | CloudGrid) -> str:
    columns = cloud.columns()
    rows = [
        ",".join(f"{value + 0:g}" for value in row) for row in zip(*columns.values(), strict=True)
    ]
    return "\n".join([_LABEL, ",".join(columns), *rows, ""])


if __name__ == "__main__":
    for name, text in example_files().items():
        (Path(sys.argv[1]) / name).write_text(text, encoding="utf-8")
