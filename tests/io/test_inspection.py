import io
import pickle

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import affect
from affect import ColumnMapping, InputError, inspect_table, load_mapping

# Synthetic, in the shape of a regulator's GIS layer.
LAYER = """\
LINE_NO,SEG_LENGTH,OUT_DIAMET,WALL_THICK,PIPE_GRADE,PIPE_MAOP,ZONE,CVN (J)
7-1,4.2,219.1,4.8,3592,8450,open,40
7-2,0.6,114.3,4,2901,6200,built up,888
7-3,1.9,88.9,3.2,X42,300,open,none yet
"""
SAVED = """\
format = "affect-mapping"
format_version = 1
missing = ["None yet", 888]

[pressure]
unit = "kPa"

[length]
column = "SEG_LENGTH"
unit = "km"

[grade.values]
3592 = "X52"
"2901" = "X42"

[location]
column = "ZONE"
values = { open = "rural", "Built  up" = "suburban" }
"""


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "mapping.toml").write_text(text, encoding="utf-8")
        return tmp_path / "mapping.toml"

    return save


def read(text=LAYER, **options):
    return affect.read_pipes(io.StringIO(text), **options)


def test_an_inspection_shows_what_a_reader_would_stop_at():
    found = inspect_table(io.BytesIO(LAYER.encode()))
    assert (found.rows, found.ready, found.leftover) == (3, False, ("SEG_LENGTH", "ZONE"))
    wall, pressure = found["wall"], found["pressure"]
    assert (wall.column, wall.unit, wall.unit_reason) == ("WALL_THICK", "mm", "assumed")
    assert (wall.typed, wall.read) == (("4.8", "4", "3.2"), ("4.8 mm", "4 mm", "3.2 mm"))
    assert (pressure.unit, pressure.read, pressure.problem.kind) == ("", (), "unit")
    assert {"kPa", "psig"} <= set(pressure.unit_choices)
    assert found["grade"].unknown_values == ("3592", "2901")
    assert (found["length"].column, found["length"].candidate) == ("", "SEG_LENGTH")
    with pytest.raises(InputError) as caught:
        read()
    assert pickle.loads(pickle.dumps(caught.value)).problems == found.problems


def test_a_table_with_no_known_header_can_still_be_inspected():
    found = inspect_table(io.StringIO("a,b,c\n1,2,3"))
    assert found.headers == found.leftover == ("a", "b", "c")
    assert [f.name for f in found.fields if f.problem] == ["diameter", "wall", "pressure", "grade"]


def test_a_mapping_gives_columns_units_codes_and_words_for_missing(saved):
    pipes = read(mapping=saved(SAVED))
    assert_allclose(pipes.pressure_barg, [84.5, 62, 3])
    assert_array_equal(pipes.length_km, [4.2, 0.6, 1.9])
    assert_array_equal(pipes.charpy_j, [40, np.nan, np.nan])
    assert pipes.grade.tolist() == ["X52", "X42", "X42"]
    assert pipes.location.tolist() == ["rural", "suburban", "rural"]
    assert not pipes.refused.any()
    assert pipes.table.typed["PIPE_GRADE"][0] == "3592"


def test_arguments_win_over_a_mapping(saved):
    pipes = read(
        mapping=saved(SAVED), columns={"length": "SEG_LENGTH:m"}, fixed={"pressure_barg": 9}
    )
    assert (pipes.length_km[0], pipes.pressure_barg[0]) == (0.0042, 9)


def test_what_was_settled_is_saved_and_what_was_assumed_is_not(saved):
    options = {"mapping": saved(SAVED), "columns": {"charpy": ""}, "decimal": "point"}
    expected, found = read(**options), inspect_table(io.StringIO(LAYER), **options)
    assert (found.ready, found.refused) == (True, 0)
    mapping = load_mapping(saved(found.to_toml()))
    assert mapping == found.mapping
    assert mapping.units == {"pressure": "kPa", "length": "km"}
    assert read(mapping=mapping).same_as(expected)


def test_the_comments_of_a_saved_mapping_are_the_lines_to_add(saved):
    text = inspect_table(io.StringIO(LAYER)).to_toml()
    text = text.replace('# unit = "kPa"', 'unit = "kPa"').replace(
        '# values."3592" = "?"', 'values."3592" = "X52"'
    )
    pipe = read(mapping=saved(text))[0]
    assert (pipe.pressure_barg, pipe.grade) == (84.5, "X52")


@settings(derandomize=True, max_examples=25, deadline=None)
@given(st.text(max_size=12), st.text(max_size=12))
def test_any_text_survives_being_saved(tmp_path_factory, first, second):
    mapping = ColumnMapping(
        columns={"wall": first}, values={"grade": {first: second}}, missing=[second]
    )
    path = tmp_path_factory.getbasetemp() / "any.toml"
    path.write_text(mapping.to_toml({"wall": [first]}), encoding="utf-8")
    assert load_mapping(path) == mapping


@pytest.mark.parametrize(
    ("text", "kind"),
    [
        ('[presure]\nunit = "kPa"', "unknown"),
        ('[pressure]\nunits = "kPa"', "unknown"),
        ('[pressure]\nunit = "kg"', "unit"),
        ('[pressure]\ncolumn = "P"', "unknown"),
        ('pressure = "PIPE_MAOP"', "unknown"),
        ('[grade]\nvalues = "X52"', "invalid"),
        ('[grade.values]\n3.5 = "X52"', "invalid"),
        ('[grade.values]\na = "X52"\nA = "X60"', "conflict"),
        ('format = "affect-model"', "conflict"),
        ("format_version = 2", "unsupported"),
    ],
)
def test_a_slip_in_a_mapping_is_never_passed_over(saved, text, kind):
    with pytest.raises(InputError) as caught:
        read(mapping=saved(text))
    assert caught.value.kind == kind


def test_other_readers_take_a_mapping():
    mapping = ColumnMapping(
        columns={"type": "KIND"}, units={"depth": "in"}, values={"type": {"G": "gouge"}}
    )
    text = "fault,KIND,length_mm,depth\n1,G,80,0.1"
    assert affect.read_records(io.StringIO(text), mapping=mapping).depth_mm[0] == 2.54
    assert inspect_table(io.StringIO(text), kind="records", mapping=mapping)["type"].read == (
        "gouge",
    )
    starts = affect.read_starts(
        io.StringIO("E,y_m\n1,2"), mapping=ColumnMapping(columns={"x": "E:km"})
    )
    assert starts["x_m"][0] == 1000


def test_a_unit_that_is_in_doubt_is_not_also_said_to_be_assumed():
    found = inspect_table(io.StringIO("OD,WT,MAOP,Grade,DOC\n610,0.375,70,X52,36"))
    assert [problem.field for problem in found.problems] == ["wall_mm"]
    assert "assumed" not in [note.kind for note in found.notes]
    assert '[cover]\ncolumn = "DOC"\n# unit = "in"' in found.to_toml()


def test_years_in_service_are_not_assumed_to_be_years():
    found = inspect_table(io.StringIO("OD,WT,MAOP,Grade,Years in service\n610,9.5,70,X52,36"))
    assert (found["years"].read, found["years"].unit_reason) == (("36 years",), "in the header")
