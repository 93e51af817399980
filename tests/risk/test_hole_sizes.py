import pytest

import affect

PIPE = affect.Pipe(diameter_mm=762, wall_mm=14.3, pressure_barg=34, grade="L450", charpy_j=43)
SPLIT = affect.ZoneSettings(hole_sizes=True)


def rates(pipe, frequencies, settings):
    columns = affect.planning_zones(pipe, frequencies, settings=settings).columns()
    return [columns[f"{hole}_per_km_yr"].item() for hole in ("pin", "small", "large", "rupture")]


def test_a_result_brings_its_own_three_sizes():
    result = affect.failure_frequency(PIPE, hole_sizes_mm=affect.HOLE_SIZES_MM)

    # From the worked values.
    assert rates(PIPE, result, SPLIT)[:3] == pytest.approx(
        [8.2475711e-07, 1.1736286e-07, 1.1513069e-08], rel=1e-6, abs=0
    )


def test_no_failure_is_lost_and_a_hole_over_110_mm_is_a_rupture():
    pipe = PIPE.replace(pressure_barg=10)
    whole, split = rates(pipe, "affect", None), rates(pipe, "affect", SPLIT)

    assert sum(split) == pytest.approx(sum(whole), rel=1e-7, abs=0)
    assert split[-1] > 2 * whole[-1]


def test_a_result_with_no_hole_sizes_cannot_be_split():
    with pytest.raises(affect.InputError) as raised:
        rates(PIPE, affect.failure_frequency(PIPE), SPLIT)

    assert (raised.value.kind, raised.value.field) == ("conflict", "frequencies")
