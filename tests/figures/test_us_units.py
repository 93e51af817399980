import pytest

import affect
from affect.figures.us_units import in_us_units, us_text

PIPE = affect.parse_pipe(diameter="24in", wall="0.375in", pressure="1000psig", grade="X52")


def ticks(axis):
    return dict(
        zip((t.get_text() for t in axis.get_ticklabels()), axis.get_ticklocs(), strict=True)
    )


@pytest.mark.parametrize(
    ("metric", "us"),
    [
        ("609.6 mm diameter, 68.95 barg, L450", "24 in diameter, 1000 psig, L450"),
        ("254 mm long (25.4 to 1,270)", "10 in long (1 to 50)"),
        ("27.12 J and 358.5 MPa", "20 ft-lbf and 52 ksi"),
        ("9.07e-06 per km yr in wall_mm, 3 Jets", "9.07e-06 per km yr in wall_mm, 3 Jets"),
    ],
)
def test_a_sentence(metric, us):
    assert us_text(metric) == us


def test_ticks_stand_at_the_metric_value_of_their_label():
    comparison = affect.compare(PIPE.ravel(), "affect", sweep="pressure")
    for axes in in_us_units(affect.plot_comparison(comparison)).axes:
        assert axes.get_xlabel().endswith("(psig)")
        assert ticks(axes.xaxis)["800"] == pytest.approx(55.15806)


def test_the_picture_keeps_its_mark_for_the_wall():
    figure = in_us_units(affect.plot_explanation(affect.explain(PIPE)))
    assert ticks(figure.axes[0].yaxis)["0.375\nwall"] == pytest.approx(9.525)
    assert ticks(figure.axes[0].xaxis)["10"] == pytest.approx(254)
    assert not [text for axes in figure.axes for text in axes.texts if " mm" in text.get_text()]
