from itertools import islice

import numpy as np
import pytest

from integrators import sobol_means

# Of a lognormal whose logarithm has the variance 3/16.
MEAN = np.exp(3 / 32)
SD = MEAN * np.sqrt(np.expm1(3 / 16))


def lognormal_and_its_double(z):
    value = np.exp(z.sum(axis=0) / 4)
    return np.array([value, 2 * value])


def test_each_estimate_doubles_the_points_and_closes_in():
    estimates = list(islice(sobol_means(lognormal_and_its_double, 3, seed=1), 5))
    errors = [np.sqrt(each.covariance[0, 0]) for each in estimates]
    assert [each.samples for each in estimates] == [4096, 8192, 16384, 32768, 65536]
    # Independent draws would gain only a factor of 4.
    assert errors[-1] < errors[0] / 6
    # The tolerance is one standard error of as many independent draws, in closed form.
    assert estimates[-1].value[0] == pytest.approx(MEAN, abs=SD / np.sqrt(65536))


def test_the_stated_error_is_the_size_of_the_true_one():
    estimates = [next(sobol_means(lognormal_and_its_double, 3, seed=seed)) for seed in range(40)]
    true = np.sqrt(np.mean([(each.value[0] - MEAN) ** 2 for each in estimates]))
    stated = np.sqrt(np.mean([each.covariance[0, 0] for each in estimates]))
    # Forty seeds measure the true error to about 11%.
    assert 2 / 3 < stated / true < 3 / 2


def test_covariance_ties_the_outputs():
    covariance = next(sobol_means(lognormal_and_its_double, 3, seed=1)).covariance
    assert covariance / covariance[0, 0] == pytest.approx(np.array([[1, 2], [2, 4]]))


def test_the_seed_decides_the_points():
    first, again, other = (
        next(sobol_means(lognormal_and_its_double, 3, seed=seed)).value[0] for seed in (1, 1, 2)
    )
    assert first == again != other
