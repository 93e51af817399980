import pytest

from affect.figures.crosscheck import plot_convergence, plot_parity
from affect.figures.files import render
from affect.pipe import Pipe
from affect.studies.crosscheck import crosscheck_table, monte_carlo_convergence

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)


def test_parity_draws_a_value_and_the_bound_of_no_hits():
    result = crosscheck_table(PIPE, {"p_leak": 0.012, "p_rupture": 0, "samples": 300})

    points = {line.get_label(): line.get_xydata() for line in plot_parity(result).axes[0].lines}

    assert points["Leak"][0] == pytest.approx([1.0046844e-02, 0.012])
    assert points["Rupture: no hits"][0] == pytest.approx([7.3483611e-03, 1 - 0.05 ** (1 / 300)])


def test_probabilities_of_0_can_be_drawn():
    pipe = PIPE.replace(pressure_barg=0)
    parity = plot_parity(crosscheck_table(pipe, {"p_rupture": 0, "samples": 300}))
    convergence = plot_convergence(monte_carlo_convergence(pipe, samples=[1000]))

    assert render(parity, "png", dpi=30).startswith(b"\x89PNG")
    assert convergence.axes[1].get_title() == "Gouge rupture: 0.000e+00"
