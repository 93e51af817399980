import pytest
from hypothesis import given, settings, strategies as st

import affect
from affect.common.errors import InputError
from affect.pipin import HOLES
from affect.risk import rates_from_counts
from affect.risk.result import ZonesAccount


@settings(max_examples=50, derandomize=True, deadline=None)
@given(st.dictionaries(st.sampled_from(HOLES), st.integers(0, 500)))
def test_exactly_one_failure_is_added_and_every_size_gets_some(counts):
    rates = rates_from_counts(counts, exposure_km_yr=1000)
    extra = [1000 * getattr(rates, f"{hole}_per_km_yr") - counts.get(hole, 0) for hole in HOLES]
    assert sum(extra) == pytest.approx(1)
    assert min(extra) > 0


@pytest.mark.parametrize(
    ("counts", "exposure", "message"),
    [
        ({"pin": -1}, 1, "whole number"),
        ({"pin": 1.5}, 1, "whole number"),
        ({"pinn": 1}, 1, "Did you mean pin"),
        ({"pin": 1}, 0, "above 0"),
    ],
)
def test_mistakes_are_named(counts, exposure, message):
    with pytest.raises(InputError, match=message):
        rates_from_counts(counts, exposure_km_yr=exposure)


def test_the_record_has_the_arguments_of_frequencies_that_were_given():
    pipe = affect.Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")
    given = affect.pipin_frequency(pipe, all_causes=True, rtol=0.05, seed=7)
    result = affect.planning_zones(pipe, given)
    arguments = ZonesAccount(results=(result,)).record()["arguments"]
    assert [arguments[name] for name in ("all_causes", "rtol", "seed")] == [True, 0.05, 7]
