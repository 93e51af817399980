import numpy as np
import pytest

import affect
from affect.figures.attribution import plot_attribution
from affect.figures.files import render
from affect.studies.attribution import attribute_changes


def attribute(pipe):
    return attribute_changes(affect.compare(pipe, ["modified-pie", "affect"]))


def test_the_waterfall_runs_from_one_frequency_to_the_other():
    pipes = affect.thesis_example(1, points=2)
    (axes,) = plot_attribution(attribute(pipes), "rupture", row=1).axes
    ends = [
        affect.failure_frequency(pipes[1], m).rupture_per_km_yr for m in ("modified-pie", "affect")
    ]
    first, *_, last = axes.patches
    assert [first.get_x(), last.get_x() + last.get_width()] == pytest.approx(ends, rel=1e-9, abs=0)


def test_the_curves_of_a_sweep_multiply_to_the_whole():
    (axes,) = plot_attribution(attribute(affect.thesis_example(1, points=3)), "total").axes
    _, whole, *changes = (line.get_ydata() for line in axes.lines)
    assert np.prod(changes, axis=0) == pytest.approx(whole)


@pytest.mark.parametrize(("wall_mm", "pressure_barg"), [(9, 0), ([9, 12], 0), ([9, 12], [0, 70])])
def test_frequencies_of_zero_still_draw(wall_mm, pressure_barg):
    pipe = affect.Pipe(diameter_mm=610, wall_mm=wall_mm, pressure_barg=pressure_barg, grade="X52")
    assert render(plot_attribution(attribute(pipe), "rupture"), "png", dpi=30).startswith(
        b"\x89PNG"
    )
