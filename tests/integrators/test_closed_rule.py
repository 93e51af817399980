import numpy as np
import pytest

from integrators import integrate


@pytest.mark.parametrize("power", [0, 0.42, 1, 2])
def test_a_step_or_kink_is_found_anywhere_and_its_error_is_covered(power):
    random = np.random.default_rng(0)
    width = np.concatenate([random.random(300), 10 ** random.uniform(-5, -2, 100)])

    def onset(x, width):
        return np.where(x < width, abs(width - x) ** power, 0.0)

    result = integrate(onset, 0, 1, args=(width,), points=17, closed=True)
    assert result.converged.all()
    right = width ** (power + 1) / (power + 1)
    assert np.all(abs(result.value - right) <= result.error + 1e-15 * right)
