import subprocess
import sys

import pytest
from hypothesis import given, strategies as st
from scipy import constants

from affect.common import units
from affect.common.errors import InputError
from affect.common.numerals import COMMA, POINT, read_number
from affect.common.units import Quantity, folded, parse_quantity

QUANTITIES = [value for value in vars(units).values() if isinstance(value, Quantity)]
UNITS = st.sampled_from([(quantity, unit) for quantity in QUANTITIES for unit in quantity.units])
FOOT_POUND_J = constants.foot * constants.pound_force


@pytest.mark.parametrize(
    ("text", "quantity", "expected"),
    [
        ("24in", units.LENGTH_MM, 609.6),
        ('24"', units.LENGTH_MM, 609.6),
        ('12 3/4"', units.LENGTH_MM, 323.85),
        ("3.5 Feet", units.LENGTH_MM, 3500 * constants.foot),
        ("0,61 m", units.LENGTH_MM, 610),
        ("610", units.LENGTH_MM, 610),
        ("2 miles", units.LENGTH_KM, 2 * constants.mile / 1e3),
        ("1000psig", units.PRESSURE_BARG, 1000 * constants.psi / constants.bar),
        ("1000 psi", units.PRESSURE_BARG, 1000 * constants.psi / constants.bar),
        ("100psia", units.PRESSURE_BARG, (100 * constants.psi - constants.atm) / constants.bar),
        ("71.01325 bar(a)", units.PRESSURE_BARG, 70),
        ("7 MPa", units.PRESSURE_BARG, 70),
        ("7101.325 kPa abs", units.PRESSURE_BARG, 70),
        ("70 kgf/cm²", units.PRESSURE_BARG, 70 * constants.kgf * 1e4 / constants.bar),
        ("52ksi", units.STRESS_MPA, 52e3 * constants.psi / 1e6),
        ("450 N/mm²", units.STRESS_MPA, 450),
        ("20 ft·lbf", units.CHARPY_J, 20 * FOOT_POUND_J),
        ("40.5 J full size", units.CHARPY_J, 27),
        ("30 ft-lb (full-size)", units.CHARPY_J, 20 * FOOT_POUND_J),
        ("−40 °F", units.TEMPERATURE_C, -40),
        ("293.15K", units.TEMPERATURE_C, 20),
        ("212 degF", units.TEMPERATURE_C.to("K"), 373.15),
        ("390 ppm", units.CONCENTRATION_PERCENT, 0.039),
        ("1.5 min", units.TIME_S, 90),
        ("18 months", units.TIME_YEARS, 1.5),
        ("10 knots", units.SPEED_M_S, 10 * constants.knot),
        ("10 mph", units.SPEED_M_S, 10 * constants.mph),
        ("0.05 per 1000 km yr", units.FREQUENCY_PER_KM_YR, 5e-5),
        ("1e-5/km/yr", units.FREQUENCY_PER_KM_YR, 1e-5),
        ("50%", units.NUMBER, 0.5),
    ],
)
def test_values_convert(text, quantity, expected):
    assert parse_quantity(text, quantity) == pytest.approx(expected, rel=1e-12)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "nan",
        "inf",
        "1e999",
        "1,000",
        "24 bar",
        "9.5-12.7",
        "1_000",
        "1.2.3",
        "3/8",
        "5*",
        "1 2",
    ],
)
def test_doubtful_values_are_refused_by_name(text):
    with pytest.raises(InputError, match="--wall is"):
        parse_quantity(text, units.LENGTH_MM, name="--wall")


@pytest.mark.parametrize("quantity", QUANTITIES, ids=lambda quantity: quantity.name)
def test_no_spelling_means_two_units(quantity):
    for unit in quantity.units:
        for spelling in filter(folded, (unit.symbol, *unit.spellings)):
            assert quantity.find(spelling) is unit


@given(UNITS, st.floats(-1e6, 1e6), st.sampled_from([str.upper, str.lower, " {} ".format]))
def test_a_value_asked_for_in_its_own_unit_is_unchanged(pair, value, respell):
    quantity, unit = pair
    same = quantity.to(unit.symbol) if unit.symbol else quantity
    assert parse_quantity(f"{value!r}{respell(unit.symbol)}", same) == value


@given(UNITS, st.floats(1, 1e6))
def test_conversion_there_and_back(pair, value):
    quantity, unit = pair
    if quantity.unit.symbol:
        there = parse_quantity(f"{value!r} {unit.symbol}", quantity)
        back = parse_quantity(f"{there!r} {quantity.unit.symbol}", quantity.to(unit.symbol))
        assert back == pytest.approx(value, rel=1e-9)


@given(
    st.decimals(-(10**7), 10**7, places=4),
    st.integers(0, 4),
    st.sampled_from([(".", ","), (".", "'"), (".", ""), (",", "."), (",", "\u202f"), (",", "")]),
)
def test_a_number_is_read_rightly_or_marked_as_ambiguous(number, places, marks):
    decimal, group = marks
    text = f"{number:,.{places}f}".translate({ord("."): decimal, ord(","): group})
    reading = read_number(text)
    other_mark = reading.mark == (COMMA if decimal == "." else POINT)
    assert reading.ambiguous or not other_mark
    meant = float(f"{number:.{places}f}")
    assert reading.value * (1000 if other_mark else 1) == pytest.approx(meant, rel=1e-14)


@given(st.text("0123456789.,-+eE/ 'inm²٣", max_size=10) | st.text(max_size=10))
def test_any_text_gives_a_number_or_an_input_error(text):
    try:
        value = parse_quantity(text, units.LENGTH_MM)
    except InputError:
        return
    assert abs(value) < float("inf")


def test_units_load_without_numpy():
    code = "import sys, affect.common.units; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
