import numpy as np
import pytest
from numpy.testing import assert_allclose

from integrators.rules import gauss_kronrod


@pytest.mark.parametrize("points", [15, 21, 33, 39, 71])
def test_rule_is_exact_to_its_degree_and_null_rules_vanish(points):
    nodes, weights = gauss_kronrod(points)
    order = points // 2
    degrees = np.arange(3 * order + 2)
    sums = weights @ nodes**degrees
    assert_allclose(sums[0], 1 / (degrees + 1), rtol=1e-13)
    assert_allclose(sums[1:, : 2 * order - 1], 0, atol=1e-14)


def test_outermost_node_and_weight_are_quadpacks():
    nodes, weights = gauss_kronrod(15)
    assert_allclose(2 * nodes[-1] - 1, 0.991455371120813, rtol=1e-14)
    assert_allclose(2 * weights[0, -1], 0.022935322010529, rtol=1e-12)
