import numpy as np
import pytest

from affect.common.checks import (
    check_exposure,
    check_fraction,
    check_range,
    check_rtol,
    check_whole,
)
from affect.common.errors import InputError
from affect.common.numbers import as_numbers


@pytest.mark.parametrize("value", [-1, np.nan, np.inf, "0.5", [0.5]])
@pytest.mark.parametrize(
    "check",
    [
        check_exposure,
        check_rtol,
        lambda value: check_fraction("level", value, may_be_one=True),
        lambda value: check_whole("seed", value, 0),
    ],
)
def test_what_is_not_one_usable_number_is_refused(check, value):
    with pytest.raises(InputError, match="must be"):
        check(value)


@pytest.mark.parametrize(
    ("limit", "allowed"),
    [("above", False), ("at_least", True), ("below", False), ("at_most", True)],
)
def test_a_number_and_an_array_agree_on_whether_a_limit_itself_is_allowed(limit, allowed):
    for check in (check_range, as_numbers):
        try:
            check("x", 2, **{limit: 2})
        except InputError:
            assert not allowed
        else:
            assert allowed


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ([1, -2], "a hole must be above 0, not -2"),
        ([1, np.inf], "must be finite and above 0"),
        (np.ma.array([1, 2], mask=[0, 1]), "not nan"),
        ([1, 2, 3], "one for each of 2 rows"),
        (["a", "b"], "only numbers"),
        (np.array([1, 2], "timedelta64[s]"), "durations"),
    ],
)
def test_unusable_arrays_are_refused_under_the_arguments_name(values, words):
    with pytest.raises(InputError, match=words) as caught:
        as_numbers("a hole", values, shape=(2,), field="hole_mm", above=0)
    assert caught.value.field == "hole_mm"
