import numpy as np
import pytest
from scipy import special, stats

from distributions import Lognormal, Normal, Truncated, Weibull

SCORES = np.linspace(-4, 4, 9)


@pytest.mark.parametrize(("low", "high"), [(9, 11), (10, np.inf), (-np.inf, 7), (-20, 40)])
def test_matches_scipys_truncated_normal(low, high):
    ours = Truncated(Normal(mean=10, sd=2), low, high)
    theirs = stats.truncnorm((low - 10) / 2, (high - 10) / 2, 10, 2)
    values = theirs.ppf(special.ndtr(SCORES))
    assert ours.from_standard_normal(SCORES) == pytest.approx(values)
    assert ours.from_cumulative_hazard(-theirs.logsf(values)) == pytest.approx(values)
    assert ours.cdf(values) == pytest.approx(special.ndtr(SCORES))


@pytest.mark.parametrize("parent", [Weibull(shape=0.6, scale=2), Lognormal(log_mean=0, log_sd=1)])
def test_nothing_lies_outside_the_bounds(parent):
    truncated = Truncated(parent, 1, 3)
    assert truncated.from_standard_normal([-40, 40]) == pytest.approx([1, 3])
    assert truncated.cdf([0.5, 4]).tolist() == [0, 1]


def test_bounds_must_hold_some_probability():
    with pytest.raises(ValueError, match="no probability lies between 3 and 2"):
        Truncated(Normal(mean=0, sd=1), 3, 2)
