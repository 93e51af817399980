from io import StringIO
from itertools import product

import pytest

from affect.common.errors import InputError
from affect.io.clouds import read_cloud, read_cloud_grid

HEADER = "time_s,co2_percent,temperature_c\n"
GRID = [f"{x},{y},{t},{x + y + t}" for x, y, t in product((0, 10), (0, 2), (0, 60))]


def grid_of(rows):
    return read_cloud_grid(StringIO("\n".join(["x_m,y_m,time_s,co2_percent", *rows])))


@pytest.mark.parametrize(
    "text",
    [
        HEADER + "0,0,0\n90,25,-10",
        "time_min,co2_ppm,temperature_k\n0,0,273.15\n1.5,250000,263.15",
        "time_s,co2_volume_fraction,temperature_c\n0,0,0\n90,0.25,-10",
        "Time (s);CO₂ (vol%);Temperature (°F)\n0;0;32\n90;25,0;14",
        "Time [s],Concentration [ppm],Temp [K]\n0,0,273.15\n90,2.5e5,263.15",
    ],
)
def test_units_come_from_the_headers(text):
    columns = read_cloud(StringIO(text)).columns()
    assert [values[-1] for values in columns.values()] == pytest.approx([90, 25, -10])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEADER + "0,1,5\n60,1,5\n30,1,5", "line 4: times are out of order, as 30 s follows 60 s"),
        (HEADER + "0,1,5\n0,2,5", "line 3: times are out of order.*distance_m"),
        (HEADER + "0,1,5\n60,390,5", "line 3: co2_percent is 390, above 100%.*ppm"),
        (HEADER + "0,1,293\n60,1,293", "line 2: temperature_c is 293.*kelvin"),
        ("time_s,co2_percent,temperature_k\n0,1,5\n60,1,5", "line 2: .*°C or kelvin"),
        (HEADER + "0,-999,5\n60,1,5", "line 2: .*marks a gap"),
        (HEADER + "0,,5\n60,1,5", "line 2: .*co2"),
        (HEADER + "0,1,5", "only one time"),
        ("time_s,co2,temperature_c\n0,4,5\n60,50,5", "unit.*ppm"),
        ("time_s,co2_percent\n0,4\n60,50", "no column for temperature"),
        ("distance_m," + HEADER + "100,0,1,5\n,60,1,5", "line 3: distance_m"),
    ],
)
def test_a_bad_cloud_names_the_line_and_the_cause(text, message):
    with pytest.raises(InputError, match=message):
        read_cloud(StringIO(text))


def test_negative_readings_are_clipped_with_a_note():
    cloud = read_cloud(StringIO(HEADER + "0,-0.02,5\n60,8,5"))
    assert cloud.columns()["co2_percent"].tolist() == [0, 8]
    assert [note.label for note in cloud.notes] == ["negative readings clipped"]


@pytest.mark.parametrize(
    ("headers", "cells", "words"),
    [
        ("co2_percent", "0.4", "co2_fraction"),
        ("co2_ppm", "40", "never exceeds 100 ppm"),
        ("co2_percent,co2_equivalent_percent", "30,0.4", "peaks below the mean"),
        ("co2_percent,Ceq", "30,40", "Not read: 'Ceq'"),
    ],
)
def test_slips_that_would_lower_the_dose_are_noted(headers, cells, words):
    text = f"time_s,temperature_c,{headers}\n0,5,{cells}\n60,5,{cells}"
    (note,) = read_cloud(StringIO(text)).notes
    assert words in note.explanation


def test_a_grid_s_rows_come_in_any_order():
    assert grid_of(GRID[::-1]).toxic_percent.tolist() == [[[0, 60], [2, 62]], [[10, 70], [12, 72]]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        (GRID[:5] + GRID[6:], "holes: 1 of .* x_m = 10, y_m = 0, time_s = 60"),
        (GRID[:-1], "holes: 1 of .* x_m = 10, y_m = 2, time_s = 60"),
        ([*GRID, GRID[2]], "line 10: x_m = 0, y_m = 2, time_s = 0 is given twice"),
        (GRID[:4], "two or more values of x_m"),
    ],
)
def test_a_bad_grid_names_the_point(rows, message):
    with pytest.raises(InputError, match=message):
        grid_of(rows)
