import numpy as np
import pytest

from affect.common.errors import InputError
from affect.figures.files import render
from affect.figures.pipin import plot_pipin
from affect.pipe import Pipe
from affect.pipin import pipin_frequency


def solved(wall_mm):
    pipe = Pipe(diameter_mm=219, wall_mm=wall_mm, pressure_barg=70, grade="X42")
    return pipin_frequency(pipe, rtol=0.3)


def test_one_pipe_has_a_bar_for_each_hole_from_the_smallest():
    result = solved(6.4)
    (axes,) = plot_pipin(result).axes
    holes = [result.holes_per_km_yr[hole] for hole in ("pin", "small", "large", "rupture")]
    assert [bar.get_width() for bar in axes.patches] == holes
    assert axes.get_yticklabels()[0].get_text() == "pin, to 25 mm"


@pytest.mark.parametrize(("count", "along"), [(3, "get_xdata"), (26, "get_ydata")])
def test_several_pipes_are_drawn_without_the_refused_one(count, along):
    result = solved([-1, *np.linspace(5, 9, count)])
    figure = plot_pipin(result)
    drawn = getattr(figure.axes[-1].lines[-1], along)()
    np.testing.assert_array_equal(drawn, result.rupture_per_km_yr[1:])
    assert render(figure, "svg")


def test_with_every_pipe_refused_there_is_no_plot():
    with pytest.raises(InputError) as caught:
        plot_pipin(solved([-1, -2]))
    assert caught.value.field == "wall_mm"
