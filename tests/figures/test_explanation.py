import numpy as np
import pytest
from matplotlib.text import Text
from scipy import stats

import affect
from affect import explain
from affect.figures.explanation import plot_explanation
from affect.figures.files import render


def pipe(pressure_barg=70):
    return affect.Pipe(diameter_mm=610, wall_mm=7, pressure_barg=pressure_barg, grade="X52")


@pytest.mark.parametrize("model", ["affect", "re-rounding"])
def test_random_hits_fail_on_the_far_side_of_the_drawn_curves(model):
    for axes in plot_explanation(explain(pipe(), model), draws=3000).axes:
        curve = max(axes.lines, key=lambda line: (line.get_zorder(), line.get_linewidth()))
        holds, *fails = (line for line in axes.lines if line.get_rasterized())
        for dots in (holds, *fails):
            x, y = dots.get_xydata().T
            shown = (x > axes.get_xlim()[0]) & (x < axes.get_xlim()[1]) & (y < axes.get_ylim()[1])
            above = y[shown] > np.interp(x[shown], *curve.get_xydata().T)
            assert above.mean() == pytest.approx(0 if dots is holds else 1, abs=0.01)


@pytest.mark.parametrize(
    ("pressure_barg", "changes"),
    [
        (0, {"incident_rate_per_km_yr": None}),
        (94, {"dent_term": "nested", "max_gouge_length_mm": 5}),
        (0, {"gouge_depth_mm": stats.uniform(0, 1), "dented_gouge_depth_mm": stats.uniform(0, 1)}),
    ],
    ids=["no pressure", "all but burst", "nothing fails"],
)
def test_odd_cases_still_draw(pressure_barg, changes):
    model = affect.get_model("affect").replace(name="$x^$", **changes)
    figure = plot_explanation(explain(pipe(pressure_barg), model), draws=10)
    assert not [text for text in figure.findobj(Text) if "nan" in text.get_text()]
    assert render(figure, "png", dpi=30).startswith(b"\x89PNG")


@pytest.mark.parametrize("pressure_barg", [70, 85, 94])
def test_the_name_of_the_region_that_holds_stays_inside_it(pressure_barg):
    explanation = explain(pipe(pressure_barg))
    axes = plot_explanation(explanation).axes[1]
    edge, _ = axes.transData.transform((explanation["dentless_depth_mm"].value, 0))

    names = [text for text in axes.texts if text.get_text() == "Holds"]

    assert names or pressure_barg > 90
    assert all(name.get_window_extent().x1 < edge for name in names)
