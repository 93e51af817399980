import numpy as np
import pytest

from affect.consequences.toxic import Cloud, shelter_dose
from affect.figures.files import render
from affect.figures.toxic import plot_shelter


def test_of_many_distances_eight_are_drawn_against_time_and_all_against_distance():
    distance_m = np.arange(1, 21)[:, None] * 50
    cloud = Cloud(
        time_s=[0, 3600], co2_percent=4000 / distance_m, distance_m=distance_m, temperature_c=5
    )
    result = shelter_dose(cloud, wind_m_s=5)
    panels = plot_shelter(result).axes
    labels = [line.get_label() for line in panels[1].lines]
    assert (len(labels), labels[0], labels[-1]) == (8, "50 m", "1000 m")
    assert panels[-1].lines[0].get_ydata() == pytest.approx(result.lethality)


def test_clean_air_at_one_place_can_be_drawn():
    result = shelter_dose(Cloud(time_s=[0, 60], co2_percent=0, temperature_c=5), wind_m_s=0)
    figure = plot_shelter(result, title="$_{")
    assert figure.axes[-1].get_xlabel() == "Time (min)"
    assert render(figure, "png", dpi=30).startswith(b"\x89PNG")
