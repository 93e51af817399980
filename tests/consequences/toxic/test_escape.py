from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from affect.common.errors import InputError
from affect.consequences.toxic import Cloud, CloudGrid, escape_dose, shelter_dose
from affect.consequences.toxic.building import Building
from affect.consequences.toxic.plans import Run, Shelter, Wait, as_plan, describe, standard_plans

X, Y, T = np.ix_([0, 200, 500, 1000], [-300, -100, 0, 100, 300], [0, 60, 900, 1200, 12000])
PERCENT = 40 * np.exp(-X / 400 - (Y / 100) ** 2) * ((T > 0) & (T < 1000))
PLUME = CloudGrid(x_m=X, y_m=Y, time_s=T, co2_percent=PERCENT, temperature_c=10 - PERCENT / 2)
EVEN = CloudGrid(x_m=X, y_m=Y, time_s=T, co2_percent=10)


def test_an_even_cloud_gives_its_closed_form_dose_and_times():
    result = escape_dose(EVEN, ["stay", "run 0", "run 90 at 1 m/s"], x_m=500)
    assert result.dose[0] == pytest.approx(1e40 * np.array([12000, 200, 300]) / 60)
    assert result.time_to_slot_s[0] == pytest.approx([90, 90, 90])
    assert result.time_to_slod_s[0] == pytest.approx([900, np.nan, np.nan], nan_ok=True)
    assert result.left_grid_s[0] == pytest.approx([np.nan, 200, 300], nan_ok=True)
    assert result.ranking_dose[0] == pytest.approx(1e40 * 12000 / 60)
    assert result.best_plan.tolist() == ["stay"]
    assert result.lower_bound.all()
    assert "still rising" in result.notes[0, 0]
    assert "left the grid in the cloud" in result.notes[0, 1]


def test_a_thin_sheet_of_gas_is_not_stepped_over():
    x, y, t = np.ix_([0, 500, 500.01, 500.02, 9000], [-1, 1], [0, 7200])
    grid = CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=100 * (x == 500.01))
    result = escape_dose(grid, "run downwind", x_m=[0, 123.4])
    assert result.dose.ravel() == pytest.approx(1e48 / 9 * 0.02 / 2.5 / 60)
    assert result.peak_co2_percent.ravel() == pytest.approx(100)


@settings(max_examples=25)
@given(st.floats(0, 1000), st.floats(-300, 300), st.floats(-360, 360), st.floats(0, 500))
def test_a_run_is_the_same_in_two_legs_or_in_the_mirror(x_m, y_m, bearing_deg, pause_s):
    run = Run(bearing_deg=bearing_deg)
    plans = {"whole": run, "legs": [run.replace(duration_s=pause_s), run]}
    whole, legs = escape_dose(PLUME, plans, x_m=x_m, y_m=y_m).dose[0]
    mirrored = escape_dose(PLUME, Run(bearing_deg=-bearing_deg), x_m=x_m, y_m=-y_m).dose.item()
    assert [legs, mirrored] == pytest.approx([whole, whole], rel=1e-6, abs=1)


def test_sheltering_at_once_is_the_shelter_model():
    cloud = Cloud(time_s=T, co2_percent=PERCENT[1, 2], temperature_c=10 - PERCENT[1, 2] / 2)
    draughty = Building.with_windows(0.1)
    plans = {"common": "shelter", "own": Shelter(building=draughty)}
    expected = [shelter_dose(cloud, wind_m_s=3, building=b).dose[0] for b in (None, draughty)]
    assert escape_dose(PLUME, plans, x_m=200, wind_m_s=3).dose[0] == pytest.approx(expected)


def test_a_building_fills_before_anyone_enters_it():
    x, y, t = np.ix_([0, 100], [-1, 1], [0, 600, 601, 12000])
    grid = CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=50 * (t <= 600))
    plans = ["wait 700 s, shelter", "shelter 700 s", "stay", "shelter"]
    late, early, outdoors, indoors = escape_dose(grid, plans, x_m=50, wind_m_s=30).dose[0]
    assert late - outdoors > 1e40
    assert (late - outdoors) + early == pytest.approx(indoors, rel=1e-4)


def test_nothing_counts_after_leaving_the_grid():
    plan = "run 90 for 400 m, run 270 for 400 m, shelter"
    result = escape_dose(EVEN, plan, x_m=100, wind_m_s=5)
    assert result.dose.item() == pytest.approx(1e40 * 120 / 60)
    assert "no temperature given" in result.notes.item()


def test_running_along_the_edge_or_up_to_it_is_not_leaving():
    result = escape_dose(EVEN, ["run 180 for 100 m", "run 0 for 900 m"], x_m=100, y_m=-300)
    assert np.isnan(result.left_grid_s).all()


def test_leaving_just_ahead_of_the_cloud_is_noted_but_getting_clear_is_not():
    result = escape_dose(PLUME, ["run upwind", "run crosswind"], x_m=0)
    assert result.notes.tolist() == [
        ["lower bound: left the grid ahead of the cloud", "first only on this grid"]
    ]


def test_the_standard_plans_are_ranked_and_a_start_off_the_grid_is_refused():
    result = escape_dose(
        PLUME, x_m=[200, 200, 5000], y_m=[50, 300, 0], wind_m_s=5, building=Building.with_windows(1)
    )
    assert result.best_plan.tolist() == ["run 90", "stay", ""]
    table = result.columns()
    assert table["rank"][:10].tolist() == list(range(1, 11))
    assert (np.diff(table["ranking_dose_ppm8_min"][:10]) >= 0).all()
    assert result.best_columns()["status"].tolist() == ["ok", "ok", "refused"]
    assert "(5000, 0) is off the grid" in result.notes[2, 0]


def test_many_starts_give_what_each_gives_alone():
    x_m = np.linspace(0, 1000, 300)
    together = escape_dose(PLUME, "wait 20 s, run 30", x_m=x_m).dose[[0, 255, 256, 299], 0]
    alone = [
        escape_dose(PLUME, "wait 20 s, run 30", x_m=x).dose.item() for x in x_m[[0, 255, 256, 299]]
    ]
    assert together == pytest.approx(alone)


def test_a_half_grid_is_noted_and_can_be_mirrored():
    half = CloudGrid(x_m=X, y_m=Y[:, 2:], time_s=T, co2_percent=PERCENT[:, 2:])
    assert "mirror" in escape_dose(half, "run 270", x_m=200).log.summary()[-1]
    assert np.array_equal(half.mirrored().toxic_percent, PERCENT)
    with pytest.raises(InputError, match="both sides"):
        PLUME.mirrored()


def test_a_plan_in_words_is_its_steps_and_reads_back():
    plan = as_plan("Wait 2min; run upwind for 30 m at 1.5 m/s, shelter for 1 h, stay")
    run = Run(bearing_deg=180, speed_m_s=1.5, duration_s=20)
    assert plan == (Wait(duration_s=120), run, Shelter(duration_s=3600), Wait())
    assert as_plan(describe(plan)) == plan


@pytest.mark.parametrize(
    ("plans", "message"),
    [
        ("runn 90", "Did you mean run"),
        ("run", "cannot read"),
        ("run 90 for 100", "cannot read"),
        ("wait 5 m", "cannot read"),
        ("wait -5 s", "at least 0"),
        ("run 90 for 10 m at 0 m/s", "above 0"),
        ("run 90, shelter", "no step can follow"),
        ("shelter", "wind speed"),
        ([], "no plan"),
        (7, "a plan is text"),
        ([[Shelter()], [Shelter(building=Building(height_m=9))]], "name them"),
    ],
)
def test_bad_plans_are_refused(plans, message):
    with pytest.raises(InputError, match=message):
        escape_dose(PLUME, plans, x_m=100)


def test_stepping_off_the_grid_in_the_cloud_is_not_named_the_safest():
    result = escape_dose(PLUME, ["run upwind", "run crosswind", "stay"], x_m=0)
    off_the_grid, clear, stay = result.dose[0]
    assert off_the_grid == 0
    assert result.ranking_dose[0] == pytest.approx([stay, clear, stay])
    assert result.rank.tolist() == [[3, 1, 2]]
    assert result.notes[0, 1] == "first only on this grid"


def test_a_thin_cloud_is_not_escaped_through_the_downwind_end_but_is_through_a_side():
    thin = CloudGrid(x_m=X, y_m=Y, time_s=T, co2_percent=1 * (T > 0) * (T < 1000))
    result = escape_dose(thin, ["run downwind", "run crosswind"], x_m=1000)
    assert result.lower_bound.tolist() == [[True, False]]
    assert result.best_plan.tolist() == ["run 90"]


def test_a_first_rank_that_rests_on_a_short_record_is_noted():
    x, y, t = np.ix_([0, 500], [-100, 0, 100], [0, 120])
    grid = CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=20 * (y == 0))
    result = escape_dose(grid, ["shelter", "run crosswind"], x_m=100, wind_m_s=5)
    assert result.best_plan.tolist() == ["shelter"]
    assert ["first only so far" in notes for notes in result.notes[0]] == [True, False]


def test_a_record_that_ends_with_the_cloud_upwind_is_a_lower_bound_only_in_its_way():
    x, y, t = np.ix_([0, 200, 1000], [-100, 0, 100], [0, 60])
    grid = CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=30 * (x == 0) * (y == 0))
    result = escape_dose(grid, "stay", x_m=500, y_m=[0, 100])
    assert result.notes.ravel().tolist() == ["lower bound: cloud yet to arrive", ""]
    assert result.lower_bound.ravel().tolist() == [True, False]


def test_only_the_plan_that_enters_a_one_sided_building_is_noted():
    one_sided = Building(openings=Building().openings[:2])
    plans = {"common": "shelter", "own": Shelter(building=one_sided)}
    (notes,) = escape_dose(PLUME, plans, x_m=200, wind_m_s=3).notes
    assert ["no flow from the wind" in text for text in notes] == [False, True]


def test_one_bearing_needs_no_list():
    assert list(standard_plans(bearings_deg=90, shelter=False)) == ["stay", "run 90"]


def test_an_executor_changes_no_dose():
    with ThreadPoolExecutor(2) as executor:
        shared = escape_dose(PLUME, wind_m_s=5, executor=executor)
    np.testing.assert_array_equal(shared.dose, escape_dose(PLUME, wind_m_s=5).dose)
