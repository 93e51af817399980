"""Whether gouges are one population (thesis 6.2.4), and whether long ones are deep ones."""

import math
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from affect.calibration.candidates import MIN_RECORDS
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


class Correlation(NamedTuple):
    """The correlation of the normal scores of gouges' lengths and depths, with its 95% interval."""

    gouges: int
    value: float
    low: float
    high: float


def correlations(pairs: Mapping[str, FloatArray]) -> dict[str, Correlation]:
    """The Gaussian copula's correlation for each set of gouges that is large and varied enough.

    The scores are van der Waerden's, from ranks, so they rest on no fitted family. The interval is
    by Fisher's transformation.
    """
    from scipy import stats

    found = {}
    for name, sizes in pairs.items():
        count = sizes.shape[1]
        if count < MIN_RECORDS or not np.ptp(sizes, axis=1).all():
            continue
        scores = stats.norm.ppf(stats.rankdata(sizes, axis=1) / (count + 1))
        value = float(np.corrcoef(scores)[0, 1])
        spread = math.tanh(stats.norm.isf(SIGNIFICANCE / 2) / math.sqrt(count - 3))
        low, high = ((value + step) / (1 + value * step) for step in (-spread, spread))
        found[name] = Correlation(count, value, low, high)
    return found
