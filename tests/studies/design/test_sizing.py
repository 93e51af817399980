import numpy as np
import pytest

from affect.studies.design.sizing import search

TRIALS = np.linspace(0, 8, 17)[np.newaxis]


def test_the_first_of_several_crossings_is_taken_and_flagged():
    found = search(lambda x, rows: np.cos(x), TRIALS)
    assert found.value == pytest.approx(np.pi / 2)
    assert np.cos(found.value) <= 0
    assert found.not_monotonic.all()


def test_a_window_is_found_though_both_ends_fail():
    found = search(lambda x, rows: (x - 3.2) * (x - 4.7), TRIALS[:, ::-1])
    assert found.met.all()
    assert found.value == pytest.approx(4.7)


def test_at_a_step_the_answer_is_on_the_side_that_passes():
    found = search(lambda x, rows: np.where(x < np.e, 1e-3, -5.0), TRIALS)
    assert np.e <= found.value[0] < np.e + 1e-6


def test_rows_that_always_or_never_pass():
    offsets = np.array([-100, 1])
    found = search(lambda x, rows: (x - 3) ** 2 + offsets[rows], TRIALS.repeat(2, axis=0))
    assert found.value.tolist() == [0, 3]
    assert found.met.tolist() == found.throughout.tolist() == [True, False]
    assert not found.not_monotonic.any()
