import numpy as np
import pytest

from affect.calibration import DamageRecords, fit_model
from affect.common.errors import InputError
from affect.examples.files import example_path
from affect.figures.files import render
from affect.figures.fitting import plot_fit_spread, plot_fits
from affect.frequency import failure_frequency
from affect.io.records import read_records
from affect.pipe import Pipe

PIPE = Pipe(diameter_mm=610, wall_mm=20, pressure_barg=135, grade="L450")


@pytest.fixture(scope="module")
def fit():
    columns = read_records(example_path("synthetic-damage")).columns()
    return fit_model(DamageRecords(**columns, name=r"$\bad{$.csv"), keep="dent-force")


def line(axes, label):
    return next(line for line in axes.lines if line.get_label() == label).get_data()


def test_the_tail_plot_shows_the_records_and_every_fit(fit):
    figure = plot_fits(fit, variable="gouge-depth")
    *_, tail = figure.axes
    assert (tail.get_yscale(), len(tail.lines)) == ("log", 14)
    np.testing.assert_array_equal(line(tail, "Records")[0], np.sort(fit.values["gouge_depth_mm"]))
    depth_mm, share = line(tail, "Chosen")
    np.testing.assert_allclose(share, fit.model.gouge_depth_mm.sf(depth_mm))
    assert render(figure, "png", dpi=20)
    with pytest.raises(InputError, match="was not fitted"):
        plot_fits(fit, variable="dent-force")


def test_the_spread_plot_has_a_panel_for_each_fitted_variable(fit):
    panels = plot_fit_spread(fit, PIPE, outcome="rupture").axes
    assert len(panels) == 4
    wall_mm, frequency = line(panels[0], "Chosen")
    assert wall_mm[0] < 20 < wall_mm[-1]
    expected = failure_frequency(PIPE.replace(wall_mm=wall_mm), fit.model).rupture_per_km_yr
    np.testing.assert_allclose(frequency, expected)
