import io

import numpy as np
import pytest

import affect

RATES = {"rupture": 1e-9}
# The risk is far too low to make a zone, so each zone is the proximity distance.
TEXT = (
    "id,diameter_mm,wall_mm,pressure_barg,grade,fluid,proximity_m\n"
    "A,610,9.5,34,X60,CO2,40\nB,610,19.1,34,X60,natural gas,40\nC,610,19.1,34,X60,,\n"
)


@pytest.fixture
def pipes():
    return affect.read_pipes(io.StringIO(TEXT))


@pytest.mark.parametrize(
    ("change", "expected_m"),
    [
        (lambda pipes: pipes, [np.nan, 40, 0]),
        (lambda pipes: pipes[:], [np.nan, 40, 0]),
        (lambda pipes: pipes[::-1], [0, 40, np.nan]),
        (lambda pipes: pipes[pipes.wall_mm > 10], [40, 0]),
        (lambda pipes: pipes[1], 40),
        (lambda pipes: pipes.replace(pressure_barg=30), [np.nan, 40, 0]),
        (lambda pipes: pipes.replace(pressure_barg=[[20], [30]]), [[np.nan, 40, 0]] * 2),
    ],
)
def test_the_fluid_and_proximity_distance_stay_with_their_row(pipes, change, expected_m):
    result = affect.planning_zones(change(pipes), RATES)
    np.testing.assert_array_equal(result.inner_zone_m, expected_m)


def test_one_co2_row_raises_and_says_what_would_settle_it(pipes):
    with pytest.raises(affect.InputError) as caught:
        affect.planning_zones(pipes[0], RATES)
    assert (caught.value.kind, caught.value.field) == ("unsupported", "fluid")
    assert [remedy.argument for remedy in caught.value.remedies] == ["harm"]


def test_an_argument_overrides_the_file_and_a_default_only_fills_its_gaps(pipes):
    def zones_m(**keywords):
        return affect.planning_zones(pipes, RATES, **keywords).inner_zone_m

    np.testing.assert_array_equal(zones_m(fluid="methane", proximity_m=7), [7, 7, 7])
    np.testing.assert_array_equal(zones_m(default_proximity_m=7), [np.nan, 40, 7])
    np.testing.assert_array_equal(zones_m(default_fluid="CO2"), [np.nan, 40, np.nan])


def test_an_unreadable_proximity_distance_matters_only_to_the_zones():
    pipes = affect.read_pipes(io.StringIO(TEXT.replace("gas,40", "gas,wide")))
    assert not pipes.refused.any()
    with pytest.raises(affect.InputError) as caught:
        affect.planning_zones(pipes[1], RATES)
    assert caught.value.field == "proximity_m"


def test_frequencies_from_equal_pipes_of_no_file_do_not_hide_the_fluid(pipes):
    bare = affect.Pipe(diameter_mm=610, wall_mm=pipes.wall_mm, pressure_barg=34, grade="X60")
    result = affect.planning_zones(pipes, affect.failure_frequency(bare))
    assert result.status.tolist() == ["refused", "ok", "ok"]
