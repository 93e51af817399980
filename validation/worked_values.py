"""Probabilities from a separate scalar program, to eight figures. They are not published."""

import numpy as np

from affect.frequency import failure_frequency
from affect.pipe import Pipe
from validation.check import Check
from validation.tables import read_columns

_RTOL = 1e-6
_INPUTS = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "charpy_j")


def checks() -> list[Check]:
    table = read_columns("worked-values.csv")
    found = []
    for model in dict.fromkeys(table["model"].tolist()):
        rows = table[table["model"] == model]
        result = failure_frequency(Pipe(**{name: rows[name] for name in _INPUTS}), model)
        ratios = np.array([result.p_leak / rows["p_leak"], result.p_rupture / rows["p_rupture"]])
        worst = abs(ratios - 1).max()
        found.append(
            Check(
                name=f"{model} matches its worked values",
                source="A separate program; not published",
                published=f"Leak and rupture of {rows.size} pipes, to {_RTOL:.0e}",
                ours=f"Within {worst:.0e}",
                holds=bool(worst <= _RTOL),
            )
        )
    return found
