"""What every result offers a notebook: a short repr, and a DataFrame of its columns."""

import numpy as np
import pytest

import affect
from affect.common.tabular import ColumnTable

PIPES = affect.Pipe(
    diameter_mm=np.r_[610, -1, np.linspace(600, 900, 38)],
    wall_mm=12.7,
    pressure_barg=70,
    grade="X60",
    length_km=1,
)
FEW = PIPES[:2]
CLOUD = affect.Cloud(time_s=[0, 600], co2_percent=20, temperature_c=5)
X, Y, T = np.ix_([0, 500], [-100, 0, 100], [0, 600])
GRID = affect.CloudGrid(x_m=X, y_m=Y, time_s=T, co2_percent=12 * (Y == 0))


def fleet():
    return affect.expected_failures(affect.failure_frequency(PIPES))


def zones():
    return affect.planning_zones(PIPES, {"rupture": 1e-5})


WITH_A_BAD_ROW = {
    "frequency": lambda: affect.failure_frequency(PIPES),
    "pipin": lambda: affect.pipin_frequency(FEW, samples=4096),
    "zones": zones,
    "design": lambda: affect.least_wall(FEW, defect_length_mm=100),
    "sensitivity": lambda: affect.frequency_sensitivity(FEW),
    "uncertainty": lambda: affect.frequency_uncertainty(FEW, replicates=100),
    "crosscheck": lambda: affect.crosscheck(FEW, samples=1000),
}
OTHERS = {
    "comparison": lambda: affect.compare(PIPES, "pie"),
    "side by side": lambda: affect.compare(PIPES, "pie").side_by_side(),
    "convergence": lambda: affect.monte_carlo_convergence(PIPES[0], samples=[100, 200]),
    "fleet": fleet,
    "totals": lambda: fleet().totals("diameter_mm"),
    "transect": lambda: zones().transect(),
    "harm": lambda: affect.HarmTable(np.arange(500), np.linspace(1, 0, 500)),
    "shelter": lambda: affect.shelter_dose(CLOUD, wind_m_s=5),
    "history": lambda: affect.shelter_dose(CLOUD, wind_m_s=5).histories[0],
    "escape": lambda: affect.escape_dose(GRID, "stay", x_m=np.arange(50)),
    "figure": lambda: affect.thesis_figure("4.1"),
}


@pytest.mark.parametrize("name", WITH_A_BAD_ROW | OTHERS)
def test_a_result_has_a_short_repr_and_a_dataframe(name):
    result = (WITH_A_BAD_ROW | OTHERS)[name]()
    shown = repr(result)
    assert len(shown) < 1500
    assert shown.count("\n") < 20
    assert "object at" not in shown
    assert "array(" not in shown
    if name in WITH_A_BAD_ROW:
        assert "diameter_mm is -1" in shown
    pytest.importorskip("pandas")
    assert list(result.to_dataframe()) == list(result.columns())


def test_a_table_lists_the_ends_of_long_columns():
    table = ColumnTable({"x_m": np.arange(100.0), "plan": np.full(100, "stay", object)})
    assert repr(table) == "ColumnTable of 100 rows\n  x_m   [0 1 ... 98 99]\n  plan  all 'stay'"
