import math

import pytest

import affect
from affect import plot_fleet
from affect.figures.files import render

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")


def test_a_fleet_plot_says_what_it_leaves_out_and_keeps_text_as_text():
    frequency = affect.failure_frequency(PIPE.replace(length_km=[*range(1, 41), None]))
    totals = affect.expected_failures(frequency).totals([f"$\\oops{n}$" for n in range(41)])
    figure = plot_fleet(totals)
    assert "30 largest of 41" in figure.get_suptitle()
    assert "left out: 1" in figure.get_suptitle()
    assert figure.axes[0].containers[0][0].get_width() == totals.expected_leaks[39]
    assert render(figure, "svg")


def test_segments_in_place_of_totals_are_refused():
    fleet = affect.expected_failures(affect.failure_frequency(PIPE.replace(length_km=1)))
    with pytest.raises(affect.InputError, match="totals"):
        plot_fleet(fleet)
    assert plot_fleet(fleet.totals(), title="").get_suptitle() == ""


def test_one_total_is_drawn_as_the_poisson_chance_of_each_count():
    frequency = affect.failure_frequency(PIPE.replace(length_km=5000, years=40))
    leaks, _ = plot_fleet(affect.expected_failures(frequency).totals()).axes
    mean = 5000 * 40 * frequency.leak_per_km_yr
    chances = [100 * math.exp(-mean) * mean**n / math.factorial(n) for n in range(4)]
    assert [bar.get_height() for bar in leaks.patches[:4]] == pytest.approx(chances)
