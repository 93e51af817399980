import csv
import math
from pathlib import Path

import numpy as np
import pytest

from affect.common.errors import InputError
from affect.figures.thesis.catalogue import thesis_figure, thesis_figures
from affect.figures.thesis.frequencies import ExampleFigure
from affect.frequency import failure_frequency
from affect.pipe import Pipe

# What the captions of the Lyons thesis say that each of its example figures plots.
CAPTIONS = Path(__file__).with_name("thesis-example-figures.csv")
LAST_FIGURES = {
    2: 10,
    3: 2,
    4: 13,
    5: 20,
    6: 9,
    7: 21,
    8: 8,
    9: 24,
    10: 6,
    "A": 96,
    "C": 20,
    "D": 14,
}


def data(figure_id):
    return thesis_figure(figure_id).columns()


def test_example_figures_plot_what_their_captions_say():
    expected = {
        row["figure"]: [set(row[key].split()) for key in ("quantities", "models", "examples")]
        for row in csv.DictReader(CAPTIONS.read_text().splitlines()[1:])
    }
    assert expected == {
        figure.id: [set(figure.outcomes), set(figure.models), set(map(str, figure.examples))]
        for figure in thesis_figures()
        if isinstance(figure, ExampleFigure)
    }


def test_every_figure_of_the_thesis_is_drawn_or_has_a_reason():
    drawn = {figure.id for figure in thesis_figures()}
    for chapter, last in LAST_FIGURES.items():
        for figure_id in {f"{chapter}.{n}" for n in range(1, last + 1)} - drawn:
            with pytest.raises(InputError, match="cannot be reproduced: "):
                thesis_figure(figure_id)


def test_every_figure_has_finite_data_and_a_curve_for_each_column():
    for figure in thesis_figures():
        x, *curves = figure.columns().values()
        assert len(curves) == len(figure.chart.curves)
        assert np.shape(curves)[1] == len(x)
        assert np.isfinite(curves).all()


def test_a_curve_is_the_frequency_of_its_own_example_and_model():
    pipe = Pipe(diameter_mm=762, wall_mm=19.1, pressure_barg=34, grade="L450", charpy_j=43)
    expected = failure_frequency(pipe, "dent-force").total_per_km_yr
    assert data("5.12")["dent-force_example_5_total_per_km_yr"][-1] == pytest.approx(
        expected, abs=0
    )


@pytest.mark.parametrize(
    ("figure_id", "design_factor"), [("8.3", 0.72), ("8.4", 0.5), ("8.5", 0.3)]
)
def test_wall_trends_hold_the_design_factor(figure_id, design_factor):
    pressure_barg = design_factor * 450 * 20 * 31 / 610
    pipe = Pipe(
        diameter_mm=610, wall_mm=31, pressure_barg=pressure_barg, grade="L450", charpy_j=167
    )
    found = data(figure_id)["split-distributions_rupture_per_km_yr"][-1]
    assert found / failure_frequency(pipe).rupture_per_km_yr == pytest.approx(1)


@pytest.mark.parametrize(
    ("figure_id", "column", "shape", "scale"),
    [
        ("2.1", "hazard-analysis_dented", 0.952, 103.059),
        ("2.2", "hazard-analysis_suburban", 0.869, 1.184),
        ("2.10", "cosham", 2.12, 110.2),
        ("5.15", "new-distributions", 1.018, 9.382),
        ("7.11", "split-distributions_dented", 1.062, 1.594),
    ],
)
def test_survival_curves_are_the_published_weibulls(figure_id, column, shape, scale):
    columns = data(figure_id)
    size = next(iter(columns.values()))[40]
    assert columns[f"{column}_p_exceeded"][40] == pytest.approx(
        math.exp(-((size / scale) ** shape))
    )


def test_the_leak_boundary_is_crossed_where_the_thesis_says():
    columns = data("8.8")
    first = np.argmax(columns["design_factor"] < columns["boundary_design_factor"])
    assert (round(columns["wall_mm"][first]), round(columns["design_factor"][first], 2)) == (
        25,
        0.37,
    )


def test_the_bending_share_matches_the_worked_example():
    columns = data("4.1")
    share = np.interp(9.5, columns["wall_mm"], columns["bending_percent"])
    assert share == pytest.approx(100 * 2 / (124.45 + 2), rel=1e-3)


@pytest.mark.parametrize(
    ("figure_id", "totals"), [("8.1", [12.44, 17.55, 11]), ("8.2", [3.97, 5.23, 7])]
)
def test_replotted_bars_add_up_to_the_printed_totals(figure_id, totals):
    _, *bars = data(figure_id).values()
    assert np.sum(bars, axis=1) == pytest.approx(totals, abs=0.011)
    assert "not computed" in thesis_figure(figure_id).plot().get_suptitle()


@pytest.mark.parametrize(
    "figure_id", ["2.2", "4.1", "4.2", "4.6", "5.1", "7.16", "8.6", "9.2", "ukopa.1"]
)
def test_the_plot_shows_the_data_with_units(figure_id):
    figure = thesis_figure(figure_id)
    (axes,) = figure.plot().axes
    _, *curves = figure.columns().values()
    np.testing.assert_array_equal([line.get_ydata() for line in axes.lines], curves)
    assert axes.get_xlabel().endswith(")")


def test_figures_are_found_by_any_spelling_or_by_chapter():
    chosen = thesis_figures(["Figure 5.10", "a7", "figure-A.7", "ukopa", 3])
    assert [figure.id for figure in chosen] == [
        "5.10",
        "A.7",
        "ukopa.1",
        "ukopa.2",
        "ukopa.3",
        "3.1",
    ]


@pytest.mark.parametrize(
    ("figure_id", "message"), [("5.99", "Did you mean 5.9"), (5.1, "as text"), ("6", "are private")]
)
def test_a_figure_that_is_not_on_offer_says_why(figure_id, message):
    with pytest.raises(InputError, match=message):
        thesis_figures(figure_id)


def found(search):
    return {figure.id for figure in thesis_figures(search=search)}


@pytest.mark.parametrize(
    ("search", "reason"),
    [("9.1", "a diagram"), ("Figure 6.3", "private"), ("7.1", "private"), ("zebra", "fewer words")],
)
def test_a_search_that_finds_nothing_says_why(search, reason):
    with pytest.raises(InputError, match=reason):
        found(search)


def test_a_search_finds_an_example_an_axis_a_chapter_or_a_model():
    assert {"5.2", "5.4", "7.15", "A.8"} <= found("example 4")
    assert not {"5.1", "5.3", "7.14", "A.9", "4.1"} & found("Example 4")
    others = [f for f in thesis_figures() if not isinstance(f, ExampleFigure)]
    not_by_wall = {figure.id for figure in others if figure.chart.x_column != "wall_mm"}
    assert found("wall thickness") == found("") - not_by_wall
    assert found("chapter 3") == found("3") == {"3.1"}
    assert found("cosham") == {"2.10"}
    assert found("12.7") == {"8.7"}


@pytest.mark.parametrize("figure_id", ["5.1", "5.3", "2.2"])
def test_the_curves_of_one_model_have_their_own_dashes(figure_id):
    assert len({curve.style["linestyle"] for curve in thesis_figure(figure_id).chart.curves}) == 3


def test_the_gap_between_the_force_distributions_can_be_read_off_figure_7_2():
    (axes,) = thesis_figure("7.2").plot().axes
    weibull, lognormal = (line.get_ydata() for line in axes.lines)
    assert axes.get_yscale() == "linear"
    assert max(weibull - lognormal) == pytest.approx(0.35, abs=0.005)  # Lyons thesis, 7.3
