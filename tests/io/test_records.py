from io import StringIO

import numpy as np
import pytest

from affect.common.errors import InputError
from affect.io.records import read_records

HEADER = "fault,type,length_mm,depth_mm,diameter_mm,wall_mm,pressure_barg,grade\n"


@pytest.mark.parametrize(
    "text",
    [
        "Defect Number,Fault Number,Date Discovered,Operating Pressure,Pipe Diameter,"
        "Wall Thickness,Grade,Defect Length mm,Defect Width mm,Defect Depth mm,Defect Orientation,"
        "Defect Type,Fault Cause,Fault Comment,Fault Additional Comment\n"
        "1,007,1999,70,609.6,12.7,X52,101.6,9,2.54,Axial,Gouge,External Interference,a,b",
        "Fault Number,Pipe Outside Diameter at Fault mm,Local Wall Thickness mm,"
        "Fault Material Grade,Operating Pressure at Fault,Fault Depth of Cover,Hole Length,"
        "Defect Type,Defect Length mm,Defect Depth mm\n"
        "007,609.6,12.7,X52,70,900,5,Gouge,101.6,2.54",
        "Damage log\n\nIncident ID;Type;Length;Depth;OD;WT;MAOP;Grade\n;;in;in;in;in;MPa;\n"
        "007;Gouge;4;0,1;24;0,5;7;X52",
    ],
)
def test_every_form_gives_the_same_record(text):
    columns = read_records(StringIO(text)).columns()
    expected = ["007", "Gouge", 101.6, 2.54, 609.6, 12.7, 70, "X52"]
    assert [columns[name][0] for name in HEADER.strip().split(",")] == pytest.approx(expected)


def test_placeholders_are_unknown_in_any_unit():
    text = "fault,type,length (in),depth (in),pressure (psia)\n0,Dent,-1,NULL,0\n2,Dent,0,,-1"
    records = read_records(StringIO(text))
    assert np.isnan([records.length_mm, records.depth_mm, records.pressure_barg]).all()
    assert records.fault.tolist() == ["", "2"]
    assert not any(problems.any() for problems in records.unreadable.values())


@pytest.mark.parametrize(
    ("row", "field", "message"),
    [
        ("1,Gouge,long,1,610,10,70,X52", "length_mm", "give a number"),
        ("1,Gouge,50,-4,610,10,70,X52", "depth_mm", "above 0"),
        ("1,Dent,50,1,6096,10,70,X52", "diameter_mm", "not plausible"),
        ("1,Dent,50,1,610,0.375,70,X52", "wall_mm", "inches"),
        ("1,Gouge,50,1,5,610,10,70,X52", "fault", "more cells"),
    ],
)
def test_a_bad_cell_is_laid_to_its_own_field(row, field, message):
    good = "2,Gouge,50,1,610,10,70,X52\n" * 5
    records = read_records(StringIO(HEADER + good + row))
    assert message in records.unreadable[field][-1]
    if field != "fault":
        assert [name for name, found in records.unreadable.items() if found.any()] == [field]
    assert records.lines[-1] == 7


def test_a_missing_column_is_named():
    with pytest.raises(InputError, match="no column for depth"):
        read_records(StringIO("fault,type,length\n1,Gouge,5"))


def test_every_bad_cell_of_a_row_is_kept():
    records = read_records(StringIO(HEADER + "1,Gouge,long,deep,610,10,70,X52"))
    assert "'long'" in records.unreadable["length_mm"][0]
    assert "'deep'" in records.unreadable["depth_mm"][0]


def test_the_defects_joined_to_the_list_of_faults_keep_their_own_pipe():
    text = (
        "Fault Number,Defect Type,Defect Length mm,Defect Depth mm,Pipe Diameter,Wall Thickness,"
        "Grade,Operating Pressure,Pipe Outside Diameter at Fault mm,Local Wall Thickness mm,"
        "Fault Material Grade,Operating Pressure at Fault\n1,Dent,9,9,610,10,X52,70,457,8,B,38"
    )
    columns = read_records(StringIO(text)).columns()
    pipe = [columns[name][0] for name in ("diameter_mm", "wall_mm", "grade", "pressure_barg")]
    assert pipe == [610, 10, "X52", 70]


@pytest.mark.parametrize(
    ("header", "cells", "column"),
    [
        ("length_mm,Depth,wall_mm", "100,0.02,10", "Depth"),
        ("Length,depth_mm,wall_mm", "4,0.5,10", "Length"),
        ("length_mm,Depth,WT (in)", "100,0.2,0.5", "Depth"),
    ],
)
def test_bare_sizes_that_may_be_inches_are_refused_until_they_have_a_unit(header, cells, column):
    text = f"fault,type,{header}\n" + f"1,Gouge,{cells}\n" * 10
    with pytest.raises(InputError, match=f"column '{column}' has no unit"):
        read_records(StringIO(text))
    assert read_records(StringIO(text), columns={column.lower(): f"{column}:mm"}).size == 10
