import numpy as np
import pytest

import affect
from affect.figures.design import plot_design, plot_fleet, plot_tornado
from affect.figures.style import render

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")


def test_the_tornado_s_top_bar_is_the_widest_and_ends_at_its_frequency():
    leak, rupture, _ = plot_tornado(affect.frequency_sensitivity(PIPE)).axes
    assert leak.get_yticklabels()[-1].get_text() == "Wall"
    bar = rupture.containers[0][-1]
    thinner = affect.failure_frequency(PIPE.replace(wall_mm=0.9 * 12.7))
    assert bar.get_x() + bar.get_width() == pytest.approx(thinner.rupture_per_km_yr)


def test_a_tornado_says_what_it_cannot_draw():
    result = affect.frequency_sensitivity(PIPE.replace(pressure_barg=[0, 205, -1]))
    assert plot_tornado(result, row=0).axes[1].texts[0].get_text() == "The frequency is 0"
    assert "impossible" in plot_tornado(result, row=1).axes[1].texts[0].get_text()
    with pytest.raises(affect.InputError, match="pressure_barg is -1"):
        plot_tornado(result, row=2)
    with pytest.raises(affect.InputError, match="give row"):
        plot_tornado(result)


def test_the_design_curve_crosses_the_target_at_the_answer():
    (axes,) = plot_design(affect.greatest_pressure(PIPE, rupture_per_km_yr=1e-6)).axes
    curve, _, answer = axes.lines
    assert np.interp(answer.get_xdata()[0], *curve.get_data()) == pytest.approx(1e-6, rel=1e-3)


def test_a_fleet_plot_says_what_it_leaves_out_and_keeps_text_as_text():
    frequency = affect.failure_frequency(PIPE.replace(length_km=[*range(1, 41), None]))
    totals = affect.expected_failures(frequency).totals([f"$\\oops{n}$" for n in range(41)])
    figure = plot_fleet(totals)
    assert "30 largest of 41" in figure.get_suptitle()
    assert "left out: 1" in figure.get_suptitle()
    assert figure.axes[0].containers[0][0].get_width() == totals.expected_leaks[39]
    assert render(figure, "svg")
