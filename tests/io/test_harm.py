from io import StringIO

import pytest

from affect.common.errors import InputError
from affect.io.harm import read_harm_table


def read(text, **options):
    return read_harm_table(StringIO(text), **options)


def test_a_shelter_table_is_read_for_its_indoor_lethality_and_its_warning():
    text = "distance_m,lethality,outdoor_lethality,lower_bound\n0,0.5,1,True\n90,0,0,False"
    table = read(text)
    assert (table.probability[0], table.toxic, table.lower_bound) == (0.5, True, True)
    assert read(text, columns={"probability": "outdoor_lethality"}).probability[0] == 1


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("0,1\n50,1.2\n90,0", "line 3: the probability of harm is 1.2: it must be 0 to 1"),
        ("0,-0.1\n90,0", "line 2: the probability of harm is -0.1"),
        ("0,1\n90,0.1\n50,0", "line 4: 50 m comes after 90 m: sort"),
        ("0,1\n50,0.1\n50,0.2\n90,0", "line 4: 50 m is repeated"),
        ("0,1\n90,0.02", "line 3: the table ends at 90 m, .* still 0.02: extend"),
        ("0,0.0005\n90,0.0004", "still 0.0004"),
        ("-5,1\n90,0", "line 2: the distance is -5 m"),
        ("0,1\n50,\n90,0", "line 3: probability is"),
        ("0,0", "two or more"),
    ],
)
def test_a_faulty_table_is_refused_at_its_line(rows, message):
    with pytest.raises(InputError, match=message):
        read(f"distance_m,probability\n{rows}")


def test_several_escape_plans_are_refused():
    with pytest.raises(InputError) as caught:
        read("distance_m,plan,lethality\n0,run,0.5\n0,stay,1\n90,run,0\n90,stay,0")
    assert (caught.value.kind, caught.value.field) == ("ambiguous", "plan")
