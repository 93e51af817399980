import math

import pytest
from hypothesis import given, strategies as st

from affect.common.errors import InputError
from affect.consequences.toxic import CO2
from affect.consequences.toxic.exposure import toxic_dose
from affect.consequences.toxic.gas import ToxicGas

OTHER = ToxicGas(
    name="X", exponent=2.5, slot=1e6, slod=4e6, slot_lethality=0.01, molar_mass_g_mol=17
)


def test_the_probit_runs_through_another_gas_s_own_loads():
    assert OTHER.lethality([0, 1e6, 4e6, 16e6]) == pytest.approx([0, 0.01, 0.5, 0.99])
    assert OTHER.probit_intercept + OTHER.probit_slope * math.log(4e6) == pytest.approx(5)
    assert OTHER.dose_column == "dose_ppm2.5_min"


@pytest.mark.parametrize("gas", [CO2, OTHER])
def test_a_ramp_has_its_closed_form_dose(gas):
    dose = toxic_dose(time_s=[0, 120], co2_percent=[0, 10], gas=gas)
    assert dose == pytest.approx(2 * 1e5**gas.exponent / (gas.exponent + 1), rel=1e-6)


@given(st.floats(0, 100), st.floats(1, 100), st.floats(0.01, 0.99))
def test_a_row_on_the_line_between_two_others_changes_nothing(first, last, share):
    middle = first + share * (last - first)
    split = toxic_dose(time_s=[0, 60 * share, 60], co2_percent=[first, middle, last])
    assert split == pytest.approx(toxic_dose(time_s=[0, 60], co2_percent=[first, last]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"slod": 1e39}, "greater than slot"),
        ({"slot_lethality": 3}, "fraction below 0.5"),
        ({"exponent": 2}, "give slot and slod for that exponent"),
    ],
)
def test_inconsistent_constants_are_refused(change, message):
    with pytest.raises(InputError, match=message):
        CO2.replace(**change)


def test_a_negative_dose_is_refused():
    with pytest.raises(InputError, match="negative"):
        CO2.lethality(-1)
