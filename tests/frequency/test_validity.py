import numpy as np
import pytest
from hypothesis import given, strategies as st

from affect import DentGouge, FlowStress, Pipe, failure_frequency, get_model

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


# Thesis 3.1.
@pytest.mark.parametrize(
    ("field", "low", "high", "others"),
    [
        ("charpy_j", 15, 70.5, 0),
        ("diameter_mm", 323.9, 1066.8, 0),
        ("wall_mm", 6.6, 15.6, 0),
        ("wall_mm", 6.4, 16.4, 1),
        ("wall_mm", 4.9, 21.9, 2),
    ],
)
def test_a_note_begins_just_outside_each_range_of_tests(field, low, high, others):
    def notes(value):
        summary = failure_frequency(PIPE.replace(**{field: value})).log.summary()
        return sum((note.kind, note.field) == ("outside-tests", field) for note in summary)

    found = [notes(value) for value in (low - 0.01, low, high, high + 0.01)]
    assert found == [others + 1, others, others, others + 1]


@pytest.mark.parametrize(
    "weaker",
    [{"flow_stress": FlowStress(yield_multiple=1)}, {"dent_gouge": DentGouge(flow_multiple=1)}],
)
def test_the_lower_of_the_two_flow_stresses_refuses_a_pipe(weaker):
    at_yield_barg = 450 * 20 * 12.7 / 610
    pipes = PIPE.replace(pressure_barg=at_yield_barg * np.array([0.99, 1.01]))
    result = failure_frequency(pipes, get_model("affect").replace(**weaker))
    assert result.status.tolist() == ["ok", "refused"]
    assert (result.notes[1].kind, result.notes[1].field) == ("out-of-range", "pressure_barg")
