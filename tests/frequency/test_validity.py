import pytest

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
        ({"charpy_j": 167}, "Charpy outside tests"),
        ({"charpy_j": None}, "Charpy 27 J assumed"),
    ],
)
def test_doubtful_pipes_are_computed_with_a_note(changes, notes):
    result = failure_frequency(PIPE.replace(**changes))
    assert (result.status, result.notes) == ("ok", notes)


def test_the_assumed_charpy_energy_is_27_j():
    assert failure_frequency(PIPE.replace(charpy_j=None)).p_leak == failure_frequency(PIPE).p_leak
