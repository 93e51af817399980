import numpy as np
import pytest

from affect.common.errors import InputError
from affect.figures.comparison import plot_comparison
from affect.figures.files import render
from affect.figures.style import model_style
from affect.pipe import Pipe
from affect.pipe.thesis_examples import thesis_example
from affect.studies.compare import compare


def fleet(count):
    sizes = {"diameter_mm": np.linspace(400, 900, count), "wall_mm": np.linspace(14, 9, count)}
    return Pipe(**sizes, pressure_barg=70, grade="X60")


def legend(figure):
    return "\n".join(text.get_text() for text in figure.legends[0].get_texts())


def test_each_panel_has_each_models_curve_in_its_own_style():
    comparison = compare()
    _, rupture, _ = plot_comparison(comparison).axes
    assert (rupture.get_yscale(), rupture.get_xlabel()) == ("log", "Wall thickness (mm)")
    for name, line in zip(comparison, rupture.lines, strict=True):
        np.testing.assert_array_equal(line.get_ydata(), comparison[name].rupture_per_km_yr)
        assert line.get_color() == model_style(name)["color"]


def test_values_out_of_order_are_joined_in_order():
    comparison = compare(None, "affect", sweep="wall", values=[20, 13, 16])
    (line,) = plot_comparison(comparison, "total").axes[0].lines
    assert line.get_xdata().tolist() == [13, 16, 20]
    assert (np.diff(line.get_ydata()) < 0).all()


def test_the_median_is_of_the_same_pipes_at_every_point():
    comparison = compare(fleet(7), "affect", sweep="wall", values=[5, 10])
    totals = comparison["affect"].total_per_km_yr
    possible = np.isfinite(totals[:, 0])
    assert 0 < possible.sum() < 7
    (axes,) = plot_comparison(comparison, "total").axes
    np.testing.assert_array_equal(axes.lines[0].get_ydata(), np.median(totals[possible], axis=0))
    assert axes.get_title() == f"Total: median of {possible.sum()} pipes"


@pytest.mark.parametrize(
    ("count", "sweep", "panels"), [(1, None, 1), (3, None, 1), (20, None, 1), (2, "charpy", 2)]
)
def test_any_number_of_pipes_can_be_drawn_under_any_name(count, sweep, panels):
    comparison = compare(fleet(count), "affect", sweep=sweep, labels=["$^$"] * count)
    figure = plot_comparison(comparison, "leak")
    assert len(figure.axes) == panels
    assert render(figure, "png", dpi=30)


def test_the_legend_says_what_is_missing_and_how_hse_counts():
    comparison = compare(
        None, ["affect", "cosham", "mcpipin"], sweep="wall", values=[5, 13], bands=True
    )
    figure = plot_comparison(comparison, "rupture")
    for words in ("no incident rate", "over 110 mm", "1 of 2 refused", "90% band"):
        assert words in legend(figure)


def test_a_panel_of_zeros_says_so():
    comparison = compare(thesis_example(1, points=2).replace(pressure_barg=0), "affect")
    figure = plot_comparison(comparison)
    assert [len(axes.texts) for axes in figure.axes] == [0, 1, 0]
    assert render(figure, "png", dpi=30)


def test_an_unknown_outcome_lists_the_near_match():
    with pytest.raises(InputError, match="Did you mean rupture"):
        plot_comparison(compare(models="affect"), "ruptures")
