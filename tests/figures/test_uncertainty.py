import numpy as np
import pytest

import affect
from affect import plot_uncertainty

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")


@pytest.mark.parametrize("count", [3, 20])
def test_the_band_plot_leaves_out_refused_pipes(count):
    pipes = PIPE.replace(wall_mm=[-1, *np.linspace(13, 25, count)])
    result = affect.frequency_uncertainty(pipes, replicates=100)
    (line,) = plot_uncertainty(result, labels=["$a"] * (count + 1)).axes[0].lines
    drawn = np.sort(line.get_ydata())
    np.testing.assert_array_equal(drawn, np.sort(result.estimate.leak_per_km_yr[1:]))
    with pytest.raises(affect.InputError, match="labels has 1 values"):
        plot_uncertainty(result, labels=["a"])
