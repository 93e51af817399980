import pytest

import affect
from affect.common.errors import InputError
from affect.figures.files import render
from affect.figures.zones import plot_transect

PIPES = affect.Pipe(diameter_mm=[610, 610, -1], wall_mm=9.5, pressure_barg=70, grade="X60")


@pytest.fixture(scope="module")
def result():
    return affect.planning_zones(PIPES, {"rupture": [1e-5, 0, 0]})


def test_the_plot_draws_the_risk_and_says_screening_under_any_title(result):
    (axes,) = plot_transect(result, row=0, title="Mine").axes
    assert "screening estimate, not MISHAP or HSE's advice" in axes.get_title()
    assert axes.lines[0].get_ydata()[0] == pytest.approx(result.risk_cpm(0)[0])
    assert f"Outer zone: {result.outer_zone_m[0]:.0f} m" in axes.get_legend_handles_labels()[1]


def test_a_pipe_with_no_risk_can_be_drawn(result):
    assert render(plot_transect(result, row=1), "png", dpi=30).startswith(b"\x89PNG")


@pytest.mark.parametrize(("row", "message"), [(None, "row="), (2, "refused"), (3, "0 to 2")])
def test_the_pipe_must_be_one_that_was_computed(result, row, message):
    with pytest.raises(InputError, match=message):
        plot_transect(result, row=row)
