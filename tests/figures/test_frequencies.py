import io

import numpy as np
import pytest

import affect
from affect.figures.frequencies import plot_frequencies


def result(model="affect", **changes):
    fields = {"diameter_mm": 610, "wall_mm": 12.7, "pressure_barg": 70, "grade": "X52"}
    return affect.failure_frequency(affect.Pipe(**fields | changes), model)


def test_one_pipe_is_split_into_gouges_and_dents():
    one = result()
    widths = [bar.get_width() for axes in plot_frequencies(one).axes for bar in axes.patches]
    parts = ("gouge_leak", "dent_leak", "gouge_rupture", "dent_rupture")
    assert widths == pytest.approx([one.parts_per_km_yr[name] for name in parts], rel=1e-12, abs=0)


def test_a_model_with_no_rate_turns_all_into_probabilities():
    leak, _ = plot_frequencies([result(), result("cosham")]).axes
    assert "per incident" in leak.get_xlabel()


def test_a_few_pipes_are_named_and_zeros_are_counted():
    text = "id,diameter_mm,wall_mm,pressure_barg,grade\n$a^$,610,12.7,70,X52\nb,610,12.7,0,X52"
    figure = plot_frequencies(affect.failure_frequency(affect.read_pipes(io.StringIO(text))))
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == [r"\$a^\$", "b"]
    assert figure.axes[1].get_title("right") == "Off the scale: 1 at zero"


def test_many_pipes_are_ranked():
    many = result(wall_mm=np.linspace(8, 20, 50))
    percent, leak = plot_frequencies(many).axes[1].lines[0].get_data()
    assert (percent[0], percent[-1]) == (2, 100)
    assert leak.tolist() == sorted(many.leak_per_km_yr, reverse=True)


def test_a_refused_pipe_has_no_row():
    figure = plot_frequencies(result(wall_mm=[8, np.nan, 12]))
    assert [label.get_text() for label in figure.axes[0].get_yticklabels()] == ["1", "3"]
