import numpy as np
import pytest
from hypothesis import given, strategies as st

from affect import Pipe, failure_frequency

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="L450", charpy_j=27)


@pytest.mark.parametrize(
    ("changes", "notes"),
    [
        ({}, ""),
        ({"pressure_barg": 160}, "design factor over 0.8"),
        ({"wall_mm": 25}, "wall outside tests"),
        ({"wall_mm": 50}, "wall outside tests; wall over 47.2 mm"),
        ({"diameter_mm": 200}, "diameter outside tests"),
        ({"diameter_mm": 36}, "diameter outside tests; diameter under 45 mm"),
        ({"charpy_j": 167}, "Charpy outside tests"),
        ({"charpy_j": None}, "Charpy 27 J assumed"),
    ],
)
def test_doubtful_pipes_are_computed_with_a_note(changes, notes):
    result = failure_frequency(PIPE.replace(**changes))
    assert (result.status, result.notes) == ("ok", notes)


def test_the_assumed_charpy_energy_is_27_j():
    assert failure_frequency(PIPE.replace(charpy_j=None)).p_leak == failure_frequency(PIPE).p_leak


_NUMBERS = [*PIPE.columns().keys() - {"grade"}, "cover_mm", "cover_factor", "protection_factor"]
_ANY = st.floats() | st.floats(0, 3000)


@given(st.dictionaries(st.sampled_from(sorted(_NUMBERS)), _ANY, min_size=1, max_size=3))
def test_any_numbers_give_a_probability_or_a_refusal_and_spare_the_next_row(changes):
    pairs = {name: [value, getattr(PIPE, name)] for name, value in changes.items()}
    result = failure_frequency(PIPE.replace(**pairs))
    assert result.total_per_km_yr[1] == pytest.approx(failure_frequency(PIPE).total_per_km_yr)
    if result.status[0] == "refused":
        details = result.result_columns(details=True).values()
        assert all(np.isnan(column[0]) for column in details if column.dtype == float)
    else:
        assert result.status[0] == "ok"
        assert 0 < result.p_leak[0] + result.p_rupture[0] <= 1 + 1e-8
