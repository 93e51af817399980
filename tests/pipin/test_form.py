import sys

import numpy as np
import pytest
from scipy import special

from affect.common.errors import InputError
from affect.pipe import Pipe
from affect.pipin import form, pipin_frequency

PIPE = Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=75, grade="X52")


def test_without_openturns_the_message_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "openturns", None)
    with pytest.raises(InputError) as caught:
        pipin_frequency(PIPE, method="form")
    assert (caught.value.kind, caught.value.field) == ("not-installed", "method")


@pytest.mark.parametrize("offset", [10, -5])
def test_a_plane_is_solved_exactly(offset):
    point = form._search(lambda z: offset - 3 * z[0] - 4 * z[1], ("a", "b"))
    assert (point.beta, point.status) == (pytest.approx(offset / 5), "ok")
    assert point.direction == pytest.approx([0.6, 0.8], abs=1e-4)


def test_two_independent_modes_join_as_a_series_system():
    first, second = (form._Point(1.0, direction, "ok") for direction in np.eye(2))
    assert form._union(first, second) == pytest.approx(1 - special.ndtr(1) ** 2)
    assert form._union(first, first) == pytest.approx(special.ndtr(-1))


def test_design_points_lie_on_the_limit_state():
    result = pipin_frequency(PIPE, method="form")
    table = result.design_points.columns()
    rows = table["submodel"] == "dent_collapse"
    at = dict(zip(table["variable"][rows], table["value"][rows], strict=True))
    hoop_mpa = at["pressure_barg"] * (at["diameter_mm"] - at["wall_mm"]) / (20 * at["wall_mm"])
    ligament = 1 - at["dented_gouge_depth_mm"] / at["wall_mm"]
    flow_mpa = (at["smys_mpa"] + at["smts_mpa"]) / 2 * at["x_lrcut"] * at["x_scoll"]
    assert hoop_mpa == pytest.approx(flow_mpa * ligament, rel=1e-3)
    assert table["importance"][rows].sum() == pytest.approx(1)
    assert table["variable"][rows][table["importance"][rows].argmax()] == "dented_gouge_depth_mm"
    # HSE's sampled values for this pipe.
    assert result.p_gouge_rupture == pytest.approx(0.5017, rel=0.02)
    assert result.p_dent_fracture == pytest.approx(0.1341, rel=0.1)
    assert np.isnan(result.total_error_per_km_yr)


def test_a_design_point_on_a_kink_is_found_and_marked():
    pipe = Pipe(diameter_mm=914, wall_mm=19.1, pressure_barg=85, grade="X60")
    result = pipin_frequency(pipe, method="form")
    assert result.status == "ok"
    assert set(result.design_points.columns()["status"]) == {"ok", "corner"}


def test_a_failed_search_gives_no_frequency(monkeypatch):
    monkeypatch.setattr(form, "_candidates", lambda margin, names: [np.ones(len(names))])
    result = pipin_frequency(PIPE, method="form")
    assert result.status == "unconverged"
    assert np.isnan(result.rupture_per_km_yr)
    assert set(result.design_points.columns()["status"]) == {"unconverged"}
