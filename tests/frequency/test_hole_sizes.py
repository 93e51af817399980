import numpy as np
import pytest

import affect

PIPES = affect.Pipe(
    diameter_mm=762, wall_mm=9.5, pressure_barg=[10, 0, 100, -1], grade="L450", charpy_j=43
)


@pytest.mark.parametrize("model", ["hazard-analysis", "cosham", *affect.get_models("limit-states")])
def test_the_bands_add_up_to_the_leaks_and_change_nothing_else(model):
    result = affect.failure_frequency(PIPES, model, hole_sizes_mm=affect.HOLE_SIZES_MM)

    assert result.status.tolist() == ["ok", "ok", "ok", "refused"]
    total = sum(band.p_leak for band in result.leaks_by_hole_size)
    np.testing.assert_allclose(total, result.p_leak, rtol=2e-8)
    np.testing.assert_array_equal(result.p_leak, affect.failure_frequency(PIPES, model).p_leak)


def test_sampling_finds_the_same_bands():
    exact, sampled = (
        affect.failure_frequency(PIPES[0], hole_sizes_mm=[5, 50], **method).leaks_by_hole_size
        for method in ({}, {"method": "monte-carlo", "rtol": 0.02})
    )

    for ours, theirs in zip(exact, sampled, strict=True):
        assert abs(ours.p_leak - theirs.p_leak) < 4 * theirs.p_leak_error < 0.2 * ours.p_leak


@pytest.mark.parametrize(
    ("sizes", "kind"),
    [
        ([50, 25], "out-of-range"),
        ([0], "out-of-range"),
        ([np.nan], "out-of-range"),
        (True, "invalid"),
        ("25", "invalid"),
        (range(1, 30), "too-large"),
    ],
)
def test_bad_sizes_are_refused(sizes, kind):
    with pytest.raises(affect.InputError) as raised:
        affect.failure_frequency(PIPES, hole_sizes_mm=sizes)

    assert (raised.value.kind, raised.value.field) == (kind, "hole_sizes_mm")
