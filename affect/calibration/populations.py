"""Whether plain gouges and gouges in dents are one population (thesis 6.2.4)."""

import warnings
from collections.abc import Mapping
from typing import NamedTuple

from affect.common.arrays import FloatArray

SIGNIFICANCE = 0.05

_MIN_RECORDS = 3


class PopulationTest(NamedTuple):
    """One two-sided test of one size of gouge, with the number of records on each side."""

    variable: str
    test: str
    plain: int
    dented: int
    statistic: float
    p_value: float

    @property
    def different(self) -> bool:
        """Whether the two differ at the 5% level."""
        return self.p_value < SIGNIFICANCE


def compare_populations(values: Mapping[str, FloatArray]) -> list[PopulationTest]:
    """Kolmogorov-Smirnov and Mann-Whitney, for each size that has records of both kinds."""
    from scipy import stats  # Slow to import, and needed only here.

    tests = {"Kolmogorov-Smirnov": stats.ks_2samp, "Mann-Whitney": stats.mannwhitneyu}
    results = []
    for variable in ("gouge_length_mm", "gouge_depth_mm"):
        plain, dented = values[variable], values[f"dented_{variable}"]
        if min(plain.size, dented.size) < _MIN_RECORDS:
            continue
        for name, test in tests.items():
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "ks_2samp: Exact calculation unsuccessful")
                statistic, p_value = map(float, test(plain, dented))
            results.append(
                PopulationTest(variable, name, plain.size, dented.size, statistic, p_value)
            )
    return results
