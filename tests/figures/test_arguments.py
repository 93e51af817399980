import inspect

import pytest

import affect

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")


@pytest.mark.parametrize("name", [name for name in affect.__all__ if name.startswith("plot_")])
def test_every_plot_says_which_result_it_needs(name):
    plot = getattr(affect, name)
    pipes = [PIPE] * ("pipe" in inspect.signature(plot).parameters)
    with pytest.raises(affect.InputError, match=r"give (a|the) result of"):
        plot(1.0, *pipes)
