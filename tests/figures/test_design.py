import numpy as np
import pytest

import affect
from affect import plot_design

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")


def test_the_design_curve_crosses_the_target_at_the_answer():
    (axes,) = plot_design(affect.greatest_pressure(PIPE, rupture_per_km_yr=1e-6)).axes
    curve, _, answer = axes.lines
    assert np.interp(answer.get_xdata()[0], *curve.get_data()) == pytest.approx(1e-6, rel=1e-3)


def test_a_title_replaces_the_plot_s_own():
    design = affect.least_wall(PIPE, defect_length_mm=508)
    assert "135 barg" in plot_design(design).get_suptitle()
    assert plot_design(design, title="Spur").get_suptitle() == "Spur"
