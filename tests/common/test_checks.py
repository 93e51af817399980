import numpy as np
import pytest

from affect.common.checks import check_exposure, check_fraction, check_rtol, check_whole
from affect.common.errors import InputError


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
