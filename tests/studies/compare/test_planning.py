import pytest
from numpy.testing import assert_allclose

from affect.common.errors import InputError
from affect.pipe import Pipe
from affect.studies.compare import compare, plan_sweep

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=1, grade="L450", charpy_j=27)


@pytest.mark.parametrize(
    ("sweep", "keywords", "expected"),
    [
        ("wall", {"values": "0.5in, 9"}, [12.7, 9]),
        ("pressure", {"values": ["7MPa", 40]}, [70, 40]),
        ("wall", {"points": 3}, [12.7, 19.05, 25.4]),
        ("diameter", {"last": "36in", "points": 2}, [305, 914.4]),
        ("charpy", {"first": 60, "last": 20, "points": 3}, [60, 40, 20]),
        ("wall", {"first": 8, "points": 2, "default_range": (5, 10)}, [8, 10]),
    ],
)
def test_values_are_in_the_columns_unit(sweep, keywords, expected):
    assert_allclose(plan_sweep(PIPE, sweep, **keywords).values, expected)


@pytest.mark.parametrize(
    ("keywords", "kind", "field"),
    [
        ({"values": [9], "points": 3}, "conflict", "values"),
        ({"values": [float("nan")]}, "invalid", "values"),
        ({"points": 1}, "out-of-range", "points"),
        ({"points": 2.5}, "out-of-range", "points"),
        ({"first": 30}, "conflict", "first"),
        ({"last": 12.7}, "conflict", "last"),
        ({"last": "thick"}, "invalid", "last"),
    ],
)
def test_mistakes_have_a_kind_and_field(keywords, kind, field):
    with pytest.raises(InputError) as caught:
        plan_sweep(PIPE, "wall", **keywords)
    assert (caught.value.kind, caught.value.field) == (kind, field)


def test_a_wall_that_was_meant_in_inches_is_refused():
    comparison = compare(PIPE, "affect", sweep=plan_sweep(PIPE, "wall", "0.5,0.5in"))
    assert comparison.pipe.refused.ravel().tolist() == [True, False]
