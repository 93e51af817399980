from io import StringIO

import pytest

from affect.common.errors import InputError
from affect.io.digitised import dataset_names, read_digitised

POINTS = [([12.7, 25.4], [0.5, 0.25]), ([12.7, 50.8], [0.125, 0.75])]
NAMED = {
    "title": "My chart, 2 curves\n\nx,Stage 1,B\n12.7,0.5,0.125\n25.4,0.25,\n50.8,,0.75",
    "engauge": "x,Stage 1\n12.7,0.5\n25.4,0.25\n\nx,B\n12.7,0.125\n50.8,0.75",
    "engauge, commas": "x;Stage 1\n12,7;0,5\n25,4;0,25\nx;B\n12,7;0,125\n50,8;0,75",
    "gnuplot": '# Curve 0 of 2, 2 points\n# Curve title: "Stage 1"\n# x y type\n12.7  0.5  i\n'
    '25.4  0.25  i\n\n\n# Curve title: "B"\n# x y type\n12.7 0.125 i\n30 0 u\n50.8 0.75 o',
    "comments": "# Stage 1\n12.7 0.5\n25.4 0.25\n\n# B\n12.7 0.125\n50.8 0.75",
    "names first": "curve,x,y\nStage 1,12.7,0.5\nB,12.7,0.125\nStage 1,25.4,0.25\nB,50.8,0.75",
    "names last": "12.7,0.5,Stage 1\n25.4,0.25,Stage 1\n12.7,0.125,B\n50.8,0.75,B",
    "inches": "Wall (in),Stage 1,B\n0.5,0.5,0.125\n1,0.25,\n2,,0.75",
    "units row": "Wall,Stage 1,B\nin,,\n0.5,0.5,0.125\n1,0.25,\n2,,0.75",
    "headed pairs": "t (in),Stage 1,t (in),B\n0.5,0.5,0.5,0.125\n1,0.25,2,0.75",
    "webplotdigitizer": "Stage 1,,B,\nX,Y,X,Y\n12.7,0.5,12.7,0.125\n25.4,0.25,50.8,0.75",
}
UNNAMED = {
    "pairs": "12.7,0.5,12.7,0.125\n25.4,0.25,50.8,0.75",
    "blocks": "12.7 0.5\n25.4 0.25\n\n12.7 0.125\n50.8 0.75",
    "blocks in inches": "x (in),y\n0.5,0.5\n1,0.25\n\n0.5,0.125\n2,0.75",
}


def read(text):
    return read_digitised(StringIO(text), x_column="wall_mm")


@pytest.mark.parametrize("layout", NAMED | UNNAMED)
def test_every_layout_gives_the_same_points(layout):
    text = (NAMED | UNNAMED)[layout]
    assert [(each.x.tolist(), each.y.tolist()) for each in read(text)] == POINTS
    assert dataset_names(StringIO(text)) == (["Stage 1", "B"] if layout in NAMED else ["", ""])


def test_curves_may_be_named_by_numbers():
    assert dataset_names(StringIO("x,10,20\n1,2,3")) == ["10", "20"]
    assert dataset_names(StringIO("10,,20,\nX,Y,X,Y\n1,2,3,4")) == ["10", "20"]


def test_a_unit_of_y_is_reported_and_other_brackets_stay_in_the_name():
    found = read("x,A (per 1000 km yr),B (rupture)\n1,2,3")
    assert [(each.name, each.y_unit) for each in found] == [
        ("A", "per 1000 km yr"),
        ("B (rupture)", ""),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1,2,3\n4,5,6", "a block of lines for each curve"),
        ("only words", "a block of lines for each curve"),
        ("x,A\n1,2\n2,3\nl.5,4", "line 4, column 1"),
        ("x (psi),A\n1,2", "no unit of length"),
    ],
)
def test_what_is_not_understood_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read(text)
