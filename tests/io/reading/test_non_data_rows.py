import io

import pytest

from affect.common.errors import InputError
from affect.io.pipes import read_pipes

HEADER, UNITS = "Name,OD,WT,Pressure,Grade", ",mm,mm,barg,"
WITH_UNITS = "Name,OD (mm),WT (mm),Pressure (barg),Grade"
PIPE = "A,610,12.7,7,X52"


def read(*lines):
    return read_pipes(io.StringIO("\n".join(lines)))


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ([WITH_UNITS], [WITH_UNITS.replace("barg", "MPa")]),
        ([WITH_UNITS], ["Name,OD (mm),Pressure (barg),WT (mm),Grade"]),
        ([WITH_UNITS], ["Name,OD,MAOP,WT,Grade"]),
        ([HEADER], [HEADER.replace("Pressure", "Pressure (MPa)")]),
        ([HEADER, UNITS], [HEADER, UNITS.replace("barg", "MPa")]),
        ([HEADER], [",,,psig,"]),
    ],
)
def test_a_second_table_is_not_read_under_the_first_ones_headers(first, second):
    with pytest.raises(InputError, match=f"line {len(first) + len(second) + 2} gives other"):
        read(*first, PIPE, PIPE, *second, PIPE)


def test_repeated_headers_and_units_are_skipped():
    pipes = read(HEADER, UNITS, PIPE, PIPE, HEADER, UNITS, PIPE)
    assert pipes.refused.tolist() == [False] * 3


def test_headers_that_are_only_spelt_differently_change_nothing():
    pipes = read(WITH_UNITS, PIPE, PIPE, WITH_UNITS.upper(), PIPE)
    assert pipes.refused.tolist() == [False, False, True, False]


def test_a_footnote_speaks_against_an_assumed_unit_only():
    with pytest.raises(InputError, match="Pressures in MPa"):
        read(HEADER, PIPE, "Pressures in MPa")
    assert not read(WITH_UNITS, PIPE, "Test pressures in MPa").refused[0]


def test_a_total_is_called_a_total():
    reasons = read(WITH_UNITS, PIPE, "Total,,,,", "B,,12.7,70,X52").log.text
    assert "if it is a total" in reasons[1]
    assert reasons[2] == "diameter is missing: give a value"
