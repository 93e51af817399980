import pytest

import affect
from affect import plot_tornado

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")


def test_the_tornado_s_top_bar_is_the_widest_and_ends_at_its_ratio():
    leak, rupture, _ = plot_tornado(affect.frequency_sensitivity(PIPE)).axes
    assert leak.get_yticklabels()[-1].get_text() == "Wall"
    bar = rupture.containers[0][-1]
    thinner = affect.failure_frequency(PIPE.replace(wall_mm=0.9 * 12.7))
    assert bar.get_x() + bar.get_width() == pytest.approx(
        thinner.rupture_per_km_yr / affect.failure_frequency(PIPE).rupture_per_km_yr
    )


def test_a_tornado_says_what_it_cannot_draw():
    result = affect.frequency_sensitivity(PIPE.replace(pressure_barg=[0, 205, -1]))
    assert plot_tornado(result, row=0).axes[1].texts[0].get_text() == "The frequency is 0"
    assert "impossible" in plot_tornado(result, row=1).axes[1].texts[0].get_text()
    with pytest.raises(affect.InputError, match="pressure_barg is -1"):
        plot_tornado(result, row=2)
    for row in (None, 3, "A1"):
        with pytest.raises(affect.InputError, match="give row"):
            plot_tornado(result, row=row)
