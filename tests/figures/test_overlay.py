import io
import math
import random

import numpy as np
import pytest

from affect.common.errors import InputError, Remedy
from affect.figures.thesis.catalogue import thesis_figure, thesis_figures
from affect.figures.thesis.chart import match_curves
from affect.figures.thesis.overlay import overlay_figure, plot_overlay
from affect.frequency import failure_frequency
from affect.io.writing import stream_table
from affect.pipe import Pipe


def overlay(figure_id, text, **options):
    return overlay_figure(figure_id, io.StringIO(text), **options)


def example_1(wall_mm, model="affect"):
    pipe = Pipe(diameter_mm=610, wall_mm=wall_mm, pressure_barg=135, grade="L450", charpy_j=27)
    return float(failure_frequency(pipe, model).total_per_km_yr)


def test_ours_is_computed_at_their_x_whatever_their_order():
    text = (
        "AFFECT,,Re-Rounding,\nX,Y,X,Y\n"
        f"20.01,{0.7 * example_1(20.01)},13.3,{1.05 * example_1(13.3, 're-rounding')}\n"
        f"12.9,{1.2 * example_1(12.9)},,\n15.15,{example_1(15.15)}\n"
    )
    found = overlay("7.14", text)
    table = found.columns()
    assert table["curve"].tolist() == ["split-distributions", "re-rounding"]
    assert table["points"].tolist() == [3, 1]
    assert table["median_ratio"] == pytest.approx([1, 1.05], rel=1e-7)
    assert table["worst_ratio"] == pytest.approx([0.7, 1.05], rel=1e-7)
    assert found.points["wall_mm"].tolist() == [12.9, 15.15, 20.01, 13.3]
    assert (found.disagreeing, found.notes) == (["split-distributions"], ())
    assert overlay("7.14", text, tolerance=0.31).passed
    values, ratios = plot_overlay(found).axes
    assert ratios.lines[0].get_ydata() == pytest.approx([1.2, 1, 0.7])
    assert values.get_yscale() == "log"


def test_each_kind_of_figure_agrees_with_a_shuffled_part_of_its_own_table():
    for figure in {type(figure): figure for figure in thesis_figures()}.values():
        if figure.chart.kind != "bars":
            rows = random.Random(0).sample(range(len(figure.chart.x)), 4)
            text = io.StringIO()
            stream_table({name: c[rows] for name, c in figure.columns().items()}, text, "csv")
            found = overlay(figure, text.getvalue(), tolerance=1e-6)
            assert (found.passed, len(found.curves)) == (True, len(figure.chart.curves))


def test_every_curve_is_found_by_the_name_that_errors_list():
    for figure in thesis_figures(["2", "4", "5.1", "5.8", "7.12", "8", "9", "ukopa"]):
        curves = figure.chart.curves
        assert match_curves([curve.name for curve in curves], curves) == list(range(len(curves)))


@pytest.mark.parametrize(
    ("figure_id", "name", "curve"),
    [
        ("7.14", "Rerounding Model", "re-rounding"),
        ("7.14", "split distribution", "split-distributions"),
        ("7.14", "DENT_FORCE", "dent-force"),
        ("7.7", "Model A", "lognormal-force"),
        ("7.7", "Model B", "model-b"),
        ("5.1", "Leaks", "leak"),
        ("5.1", "Total Failure Frequency", "total"),
        ("5.3", "167J", "modified-pie, example 3"),
        ("5.7", "Example 2 (Re-Rounding)", "re-rounding, example 2"),
        ("A.1", "Default Dataset", "modified-pie"),
    ],
)
def test_names_are_matched_loosely(figure_id, name, curve):
    curves = thesis_figure(figure_id).chart.curves
    assert curves[match_curves([name], curves)[0]].name == curve


@pytest.mark.parametrize(
    ("figure_id", "names", "kind"),
    [
        ("7.14", ["force"], "ambiguous"),
        ("7.14", [""], "ambiguous"),
        ("7.14", ["AFFECT rupture"], "unknown"),
        ("A.1", ["AFFECT"], "unknown"),
        ("5.3", ["Example 4"], "unknown"),
        ("7.14", ["AFFECT", "split"], "conflict"),
    ],
)
def test_a_name_that_cannot_be_matched_gets_the_list_of_curves(figure_id, names, kind):
    curves = thesis_figure(figure_id).chart.curves
    with pytest.raises(InputError) as caught:
        match_curves(names, curves)
    assert (caught.value.kind, caught.value.field) == (kind, "curve")
    assert all(curve.name in str(caught.value) for curve in curves)


@pytest.mark.parametrize(
    "layout",
    ["{}, {}\n", "{};{}\n", "{}\t{}\r\n", "{} {}\n", "x,y\n{},{}\n", "kN,Cosham\n{},{},\n\n"],
)
def test_one_dataset_in_any_layout_is_the_published_weibull(layout):
    text = layout.format(100.125, math.exp(-((100.125 / 110.2) ** 2.12)))
    for written in (text, text.replace(".", ",") if ";" in text else text):
        assert overlay("2.10", written).curves[0].ratio == pytest.approx([1])


def test_another_unit_is_pointed_out_and_used_only_on_request():
    text = f"13,{1040 * example_1(13)}\n20,{970 * example_1(20)}"
    found = overlay("7.14", text, curve="affect")
    ((name, unit),) = found.notes[0].remedies
    assert found.curves[0].ratio == pytest.approx([1040, 970])
    rescaled = overlay("7.14", text, curve="affect", **{name: unit})
    assert (rescaled.passed, rescaled.notes) == (True, ())
    assert overlay("2.10", "110.2,36.8").notes[0].remedies == (Remedy("unit", "%"),)


def test_points_beyond_the_figure_are_compared_with_a_note():
    found = overlay("7.14", f"30,{example_1(30)}", curve="affect")
    assert (found.passed, [note.field for note in found.notes]) == (True, ["wall_mm"])


@pytest.mark.parametrize(
    ("figure_id", "text", "options", "kind", "field"),
    [
        ("A.1", "0.5,1e-5", {}, "out-of-range", "wall_mm"),
        ("9.2", "-1,1", {"curve": "10 K"}, "out-of-range", "wind_speed_m_s"),
        ("A.1", "13,-4.5", {}, "out-of-range", "source"),
        ("A.1", "13,1e-5\n14,n/a", {}, "invalid", "source"),
        ("A.1", "13,1e-5\n14,", {}, "missing", "source"),
        ("A.1", "13,1e308", {}, "out-of-range", "source"),
        ("A.1", "13,1e-5,3", {}, "invalid", "source"),
        ("A.1", "A,\nX,Y\n", {}, "missing", "source"),
        ("A.1", "", {}, "missing", "source"),
        ("A.1", "13,1e-5", {"unit": "mm"}, "unit", "unit"),
        ("A.1", "13,1e-5", {"tolerance": 10}, "out-of-range", "tolerance"),
        ("5.1", "13,1e-5", {"curve": ["leak", "total"]}, "conflict", "curve"),
        ("8.1", "1,2", {}, "unsupported", "figure"),
    ],
)
def test_what_cannot_be_compared_is_refused(figure_id, text, options, kind, field):
    with pytest.raises(InputError) as caught:
        overlay(figure_id, text, **options)
    assert (caught.value.kind, caught.value.field) == (kind, field)


def test_a_point_where_ours_is_zero_fails_unless_theirs_is_too():
    found = overlay("2.10", "5000,0.1")
    assert (found.passed, found.curves[0].worst_ratio) == (False, np.inf)


def test_the_units_in_a_files_headers_are_used():
    ours = thesis_figure("7.14").columns()["split-distributions_total_per_km_yr"][0]
    text = f"Wall (in),AFFECT (per 1000 km yr)\n0.5,{1000 * ours}"
    assert overlay_figure("7.14", io.StringIO(text)).points["ratio"] == pytest.approx([1])
