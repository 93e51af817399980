import sys

import matplotlib
import pytest
from hypothesis import given, strategies as st

from affect.figures import style
from affect.figures.files import render
from affect.models import MODELS

NAMED = [*MODELS, "mcpipin", "pipinv3"]


def look(line_style):
    return {key: value for key, value in line_style.items() if key != "label"}


def test_named_models_differ_without_their_colours():
    markers = {style.model_style(name)["marker"] for name in NAMED}
    assert len(markers) == len(NAMED)


def test_a_model_keeps_its_style_whatever_is_beside_it():
    together = style.model_styles(["mine", *NAMED])
    assert together == {name: style.model_style(name) for name in together}
    assert look(style.model_style("pipinv3 (stand-in data)")) == look(together["pipinv3"])
    assert look(style.model_style("pie (modified)")) != look(together["pie"])


@given(st.lists(st.text(min_size=1), min_size=2, max_size=5, unique=True))
def test_a_few_models_of_the_users_never_share_a_colour(names):
    styles = style.model_styles(f"own {name}" for name in names)
    assert len({line["color"] for line in styles.values()}) == len(names)


def test_users_text_is_drawn_as_typed():
    text = r"_cost $\nonsense^$"
    figure, (axes,) = style.new_figure(title=text)
    axes.plot([1, 2], **style.model_style(text))
    style.add_legend(figure)
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        assert render(figure, "svg").decode().count(text) == 2


def test_drawing_touches_no_global_state(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib.pyplot", None)
    before = dict(dict.items(matplotlib.rcParams))
    figure, _ = style.new_figure(size_in=(2, 2))
    assert figure._repr_png_().startswith(b"\x89PNG")
    assert dict(dict.items(matplotlib.rcParams)) == before


@pytest.mark.parametrize(
    ("limits", "expected"),
    [((8e-9, 2e-5), ["10⁻⁸", "10⁻⁷", "10⁻⁶", "10⁻⁵"]), ((0.9, 30), ["1", "2", "5", "10", "20"])],
)
def test_log_axes_are_labelled_in_plain_text(limits, expected):
    _, (axes,) = style.new_figure()
    style.log_scale(axes)
    axes.set_ylim(limits)
    ticks = sorted((t.get_position()[1], t.get_text()) for t in axes.get_yticklabels(which="both"))
    assert [text for y, text in ticks if text and limits[0] <= y <= limits[1]] == expected


@pytest.mark.parametrize("limits", [(4e-6, 1.4e-5), (1e-6, 1.2e-5), (1e-6, 9e-5), (1e-7, 2e-5)])
def test_log_labels_do_not_collide_in_a_narrow_panel(limits):
    figure, (axes,) = style.new_figure(size_in=(3.5, 2))
    style.log_scale(axes, "x")
    axes.set_xlim(limits)
    figure.draw_without_rendering()
    boxes = [
        label.get_window_extent()
        for label in axes.get_xticklabels(which="both")
        if label.get_text() and limits[0] <= label.get_position()[0] <= limits[1]
    ]
    assert len(boxes) >= 2
    assert all(box.count_overlaps(boxes) == 1 for box in boxes)


def test_a_long_name_is_cut_and_stays_text():
    assert style.tick_label("$a$ and\nmore", longest=9) == r"\$a\$ and …"
