import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import affect
from affect import InputError, Pipe, failure_frequency, greatest_pressure, least_wall

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)


def test_leak_only_wall_solves_the_cubic_of_ng18():
    # (1.15·σY·20·t / (P·D))² = 1 + 0.26·L² / (R·t)
    cubic = [(517.5 * 20 / (135 * 610)) ** 2, 0, -1, -0.26 * 508**2 / 305]
    design = least_wall(PIPE, defect_length_mm=508)
    assert design.wall_mm == pytest.approx(np.roots(cubic).real.max(), rel=1e-6)
    assert (round(design.wall_mm, 2), round(design.design_factor, 2)) == (24.94, 0.37)


def test_leak_only_pressure_has_a_closed_form():
    folias = np.sqrt(1 + 0.26 * 508**2 / (305 * 12.7))
    design = greatest_pressure(PIPE, "cosham", defect_length_mm=508)
    assert design.pressure_barg == pytest.approx(517.5 / folias * 20 * 12.7 / 610, rel=1e-6)


def test_a_worked_frequency_leads_back_to_its_pipe():
    rupture_per_km_yr = 9.03e-4 * 7.3483611e-03
    other = PIPE.replace(wall_mm=20)
    assert least_wall(other, rupture_per_km_yr=rupture_per_km_yr).wall_mm == pytest.approx(12.7)
    design = greatest_pressure(PIPE.replace(pressure_barg=1), rupture_per_km_yr=rupture_per_km_yr)
    assert design.pressure_barg == pytest.approx(135)


@settings(max_examples=8, deadline=None, derandomize=True)
@given(
    diameter_mm=st.floats(150, 1200),
    pressure_barg=st.floats(10, 100),
    exponent=st.floats(-8, -5.5),
    name=st.sampled_from(["rupture_per_km_yr", "total_per_km_yr"]),
    model=st.sampled_from([*affect.STAGES, "ukopa-2018"]),
)
def test_the_least_wall_passes_and_a_thinner_one_fails(
    diameter_mm, pressure_barg, exponent, name, model
):
    pipe = PIPE.replace(diameter_mm=[diameter_mm], pressure_barg=pressure_barg)
    design = least_wall(pipe, model, **{name: 10**exponent})
    if design.verdict == "cannot be met":
        thickest = pipe.replace(wall_mm=min(100, diameter_mm / 4))
        assert getattr(failure_frequency(thickest, model), name) > 10**exponent
        return
    again = failure_frequency(pipe.replace(wall_mm=design.wall_mm * [1, 1 - 1e-5]), model)
    at_answer, thinner = getattr(again, name)
    assert at_answer <= 10**exponent
    assert thinner > 10**exponent or design.verdict == "met throughout"


def test_the_strictest_of_several_targets_decides():
    both = least_wall(PIPE, rupture_per_km_yr=[1e-6, 1e-9], defect_length_mm=508)
    assert both.wall_mm[0] == pytest.approx(24.936, abs=1e-3)
    assert both.wall_mm[1] == pytest.approx(least_wall(PIPE, rupture_per_km_yr=1e-9).wall_mm)


def test_a_target_out_of_reach_says_how_near_it_gets():
    unpressurised = failure_frequency(PIPE.replace(pressure_barg=0)).total_per_km_yr
    with pytest.raises(InputError, match=f"cannot be met.* 0 barg.*{unpressurised:.3e}"):
        greatest_pressure(PIPE, total_per_km_yr=1e-9)
    with pytest.raises(InputError, match=r"100 mm, defects over \d+ mm still rupture"):
        least_wall(PIPE, defect_length_mm=1e5)
    with pytest.raises(InputError, match=r"design factor alone needs a wall of 203\.3 mm"):
        least_wall(PIPE.replace(pressure_barg=3000), total_per_km_yr=1)


def test_a_target_met_everywhere_gives_the_limit_and_says_so():
    design = least_wall(PIPE, total_per_km_yr=1)
    assert design.verdict == "met throughout"
    assert design.wall_mm == pytest.approx(135 * 610 / (20 * 450))
    assert "design factor over 0.8" in design.notes
    assert "not the target" in design.notes


@pytest.mark.parametrize("solve", [least_wall, greatest_pressure])
def test_the_design_factor_can_be_capped(solve):
    design = solve(PIPE, total_per_km_yr=1, max_design_factor=0.8)
    assert 0.8 - 1e-12 < design.design_factor <= 0.8
    assert "design factor over" not in design.notes


def test_each_row_of_a_batch_gets_its_own_verdict():
    pipes = PIPE.replace(diameter_mm=[610, 610, -1, 610], wall_mm=[12.7, np.nan, 12.7, 400])
    design = least_wall(pipes, rupture_per_km_yr=[1e-6, 1e-6, 1e-6, 1e-30])
    assert design.verdict.tolist() == ["met", "met", "", "cannot be met"]
    assert design.status.tolist() == ["ok", "ok", "refused", "refused"]
    assert design.wall_mm[0] == design.wall_mm[1]
    assert np.isnan(design.columns()["least_wall_mm"][2:]).all()
    assert "diameter_mm is -1" in design.notes[2]


def test_the_rate_s_factors_count():
    slabbed = least_wall(PIPE.replace(protection_factor=0.1), rupture_per_km_yr=1e-7)
    assert slabbed.wall_mm == pytest.approx(least_wall(PIPE, rupture_per_km_yr=1e-6).wall_mm)


def test_a_total_below_drilling_in_error_is_warned_of():
    pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")
    # Seven punctures in 785,350 km·yr are 8.913e-6.
    design = least_wall(pipe, total_per_km_yr=[8.9e-6, 9e-6])
    assert ["drilling" in notes for notes in design.notes] == [True, False]
    (warning,) = (
        note for note in least_wall(pipe, defect_length_mm=508).log.summary() if note.warning
    )
    assert "8.9e-06" in warning


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "no target"),
        ({"total_per_km_yr": 0}, "above 0"),
        ({"total_per_km_yr": np.nan}, "finite"),
        ({"total_per_km_yr": "low"}, "only numbers"),
        ({"total_per_km_yr": 1e-6, "max_design_factor": 72}, "at most 1"),
        ({"total_per_km_yr": 1e-6, "model": "cosham"}, "no incident rate"),
        ({"total_per_km_yr": [1, 2], "defect_length_mm": [1, 2, 3]}, "broadcast"),
    ],
)
def test_mistakes_are_named(options, message):
    with pytest.raises(InputError, match=message):
        least_wall(PIPE, **options)
