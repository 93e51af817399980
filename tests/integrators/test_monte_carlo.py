import math
import tracemalloc

import numpy as np
import pytest
from scipy import stats

from integrators import importance_sampling, plain_sampling
from integrators.monte_carlo import _average

each_estimator = pytest.mark.parametrize("estimator", [plain_sampling, importance_sampling])


@pytest.mark.parametrize(
    ("estimator", "threshold"), [(plain_sampling, 4), (importance_sampling, 30)]
)
def test_intervals_cover_95_percent_of_the_time(estimator, threshold):
    exact, seeds = stats.gamma(2).sf(threshold), 200
    estimates = [
        estimator(lambda x, y: x + y > threshold, 2, seed=seed, samples=16_000)
        for seed in range(seeds)
    ]
    covered = sum(abs(e.value - exact) < 1.96 * e.error for e in estimates)
    assert stats.binomtest(covered, seeds, 0.95).pvalue > 0.001


def test_importance_sampling_finds_both_of_two_distant_regions():
    estimate = importance_sampling(
        lambda x, y: (x > 25) | (y > 26), 2, seed=1, samples=10**6, rtol=0.01
    )
    assert abs(estimate.value - math.exp(-25) - math.exp(-26)) < 4 * estimate.error
    assert estimate.error < 0.01 * estimate.value


@each_estimator
def test_the_seed_fixes_the_result(estimator):
    first, again, other = (estimator(lambda x: x > 2, 1, seed=s, samples=5000) for s in (1, 1, 2))
    assert first == again != other


@each_estimator
def test_no_hits_gives_the_rule_of_three(estimator):
    estimate = estimator(lambda x: x < 0, 1, seed=1, samples=10_000)
    assert (estimate.value, estimate.hits) == (0, 0)
    assert estimate.error == pytest.approx(3 / 10_000, rel=0.01)


@each_estimator
def test_memory_does_not_grow_with_samples(estimator):
    samples = 2_000_000
    tracemalloc.start()
    estimator(lambda x: x > 1, 1, seed=1, samples=samples)
    _, peak_bytes = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak_bytes < samples * np.dtype(float).itemsize / 5


def test_sums_stay_right_when_later_blocks_bring_larger_weights():
    drawn = []

    def ever_larger(count):
        drawn.append(np.linspace(0.5, 1, count) * 3 ** len(drawn))
        return np.log(drawn[-1])

    estimate = _average(ever_larger, samples=20_000, rtol=0)
    weights = np.concatenate(drawn)
    assert len(drawn) > 1
    assert (estimate.value, estimate.error) == pytest.approx((weights.mean(), stats.sem(weights)))
