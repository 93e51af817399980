import numpy as np
import pytest

import affect
from affect import InputError, Pipe, failure_frequency, frequency_sensitivity

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")


def test_each_side_is_the_frequency_of_the_changed_pipe():
    result = frequency_sensitivity(PIPE, change=0.05)
    stated = {"wall_mm": 12.7, "pressure_barg": 135, "smys_mpa": 450, "charpy_j": 27}
    for name, value in stated.items():
        changed = failure_frequency(PIPE.replace(**{name: [0.95 * value, 1.05 * value]}))
        own = result.inputs.index(name)
        sides = [result.lowered.rupture_per_km_yr[own], result.raised.rupture_per_km_yr[own]]
        assert sides == pytest.approx(changed.rupture_per_km_yr, rel=1e-9)


def test_elasticities_that_are_known_exactly():
    table = affect.CoverTable(cover_mm=(500, 1500), factor=(2, 1))
    model = affect.get_model("re-rounding").replace(cover_table=table)
    result = frequency_sensitivity(PIPE.replace(protection_factor=0.2, cover_mm=1000), model)
    for outcome in ("leak", "rupture", "total"):
        found = dict(zip(result.inputs, result.elasticity[outcome], strict=True))
        assert found["protection_factor"] == pytest.approx(1)
        assert found["cover_mm"] == pytest.approx(-1 / 1.5, rel=1e-5)
        assert found["smts_mpa"] == 0


def test_cover_that_is_not_used_is_not_shown_as_harmless():
    assert "cover_mm" not in frequency_sensitivity(PIPE.replace(cover_mm=1000)).inputs


def test_location_runs_from_rural_to_suburban():
    result = frequency_sensitivity(PIPE.replace(location="town"))
    assert result.inputs[-1] == "location"
    assert result.raised.total_per_km_yr[-1] == pytest.approx(result.base.total_per_km_yr)
    assert result.lowered.total_per_km_yr[-1] == pytest.approx(result.base.total_per_km_yr / 3.6)


def test_an_impossible_side_is_blank_and_a_bad_pipe_is_refused():
    columns = frequency_sensitivity(PIPE.replace(pressure_barg=[205, -1])).columns()
    good, bad = (columns["input"] == "pressure_barg").nonzero()[0]
    assert np.isnan(columns["total_raised_per_km_yr"][good])
    assert columns["total_lowered_per_km_yr"][good] < columns["total_per_km_yr"][good]
    assert "changed pipe impossible" in columns["notes"][good]
    assert columns["status"][[good, bad]].tolist() == ["ok", "refused"]


def test_tensile_strength_stops_at_yield():
    columns = frequency_sensitivity(PIPE, change=0.3).columns()
    (row,) = (columns["input"] == "smts_mpa").nonzero()[0]
    assert columns["lowered_value"][row] == 450
    assert "tensile held at yield" in columns["notes"][row]


def test_with_no_pressure_ruptures_have_no_elasticity():
    result = frequency_sensitivity(PIPE.replace(pressure_barg=0))
    assert np.isnan(result.elasticity["rupture"]).all()
    assert result.elasticity["leak"][result.inputs.index("wall_mm")] < 0


@pytest.mark.parametrize(
    ("options", "message"), [({"change": 10}, "below 1"), ({"model": "cosham"}, "incident rate")]
)
def test_mistakes_are_named(options, message):
    with pytest.raises(InputError, match=message):
        frequency_sensitivity(PIPE, **options)
