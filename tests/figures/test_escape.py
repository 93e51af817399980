import numpy as np
from matplotlib.quiver import Quiver

from affect.consequences.toxic import CloudGrid, escape_dose
from affect.figures.toxic import plot_escape


def test_arrows_point_the_safest_way_and_refused_starts_are_left_out():
    x, y, t = np.ix_([0, 500], [-100, 0, 100], [0, 600])
    grid = CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=12 * (y == 0))
    result = escape_dose(grid, ["stay", "run 90", "run 270"], x_m=200, y_m=[-20, 20, 900])
    (arrows,) = [c for c in plot_escape(result).axes[0].collections if isinstance(c, Quiver)]
    assert (arrows.Y.tolist(), arrows.V.tolist()) == ([-20, 20], [-1, 1])
