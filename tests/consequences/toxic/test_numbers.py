import numpy as np
import pytest

from affect.common.errors import InputError
from affect.consequences.toxic import CO2, CloudGrid, air_changes_per_hour
from affect.consequences.toxic.exposure import toxic_dose

MINUTES = np.array([0, 10], "timedelta64[m]")
MASKED = np.ma.array([5, 50], mask=[False, True])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: toxic_dose(time_s=MINUTES, co2_percent=5), "time_s holds dates or durations"),
        (lambda: toxic_dose(time_s=[0, 60], co2_percent=MASKED), "index 1: co2_percent is nan"),
        (lambda: toxic_dose(time_s=[0, 60], co2_percent=[[5], [6]]), "one record"),
        (lambda: CloudGrid(x_m=0, y_m=0, time_s=MINUTES, co2_percent=5), "durations"),
        (lambda: air_changes_per_hour([1, 2], colder_outside_k=[1, 2, 3]), "do not broadcast"),
        (lambda: CO2.lethality("high"), "dose must hold only numbers"),
    ],
)
def test_what_is_not_plain_numbers_is_refused(call, message):
    with pytest.raises(InputError, match=message):
        call()
