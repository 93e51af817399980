from concurrent.futures import ThreadPoolExecutor
from io import StringIO

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from affect.common.errors import InputError
from affect.frequency import failure_frequency
from affect.io.pipes import read_pipes
from affect.models import STAGES, get_model
from affect.pipe import Pipe
from affect.pipe.thesis_examples import thesis_example
from affect.pipin import pipin_frequency
from affect.studies.compare import compare
from affect.studies.compare.sweep import SWEEPS, Sweep, swept
from affect.studies.uncertainty import frequency_uncertainty

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="L450", charpy_j=27)


def test_the_examples_span_the_design_factors_that_the_thesis_states():
    assert thesis_example(1).design_factor[0] == pytest.approx(0.72, abs=0.005)
    assert thesis_example("4").design_factor[0] == pytest.approx(0.3, abs=0.005)
    assert [thesis_example(n).charpy_j[0] for n in range(1, 7)] == [27, 43, 167] * 2


def test_by_default_the_stages_are_swept_over_the_first_example():
    comparison = compare()
    assert tuple(comparison) == STAGES
    assert comparison.sweep.column == "wall_mm"
    assert comparison.sweep.values[[0, -1]].tolist() == [12.7, 25.4]


@pytest.mark.parametrize(
    ("sweep", "value", "change"),
    [
        ("wall", 9, {"wall_mm": 9}),
        ("pressure", 40, {"pressure_barg": 40}),
        ("diameter", 400, {"diameter_mm": 400}),
        ("charpy", 60, {"charpy_j": 60}),
        ("design-factor", 0.61, {"pressure_barg": 114.3}),
    ],
)
def test_a_point_is_the_pipe_with_that_one_input_changed(sweep, value, change):
    found = compare(PIPE, "affect", sweep=sweep, values=[value])["affect"]
    expected = failure_frequency(PIPE.replace(**change))
    assert_allclose(found.rupture_per_km_yr, [expected.rupture_per_km_yr], rtol=1e-7)


@pytest.mark.parametrize("sweep", SWEEPS)
def test_default_ranges_keep_a_possible_pipe_possible(sweep):
    comparison = compare(thesis_example(1)[0], "affect", sweep=sweep)
    assert comparison["affect"].status.tolist() == ["ok"] * 9


@given(st.floats(0, 1.1), st.floats(3, 40), st.sampled_from(["B", "X52", "L555"]))
def test_a_swept_design_factor_is_the_one_asked_for(design_factor, wall_mm, grade):
    pipes = swept(
        PIPE.replace(wall_mm=wall_mm, grade=grade),
        Sweep("design_factor", np.array([design_factor])),
    )
    assert pipes.design_factor[0] == pytest.approx(design_factor)


def test_a_held_design_factor_moves_the_pressure():
    comparison = compare(PIPE, "affect", sweep="wall", values=[6.1, 12.2, 0], design_factor=0.5)
    assert_allclose(comparison.pipe.pressure_barg[:2], [45, 90])
    assert "wall_mm is 0" in comparison["affect"].notes[2]


def test_a_pressure_that_is_replaced_refuses_no_point():
    too_thin = PIPE.replace(wall_mm=[3, 12.7])  # At 70 barg, the first would burst.
    for pipe, keywords in [
        (PIPE, {"sweep": "wall", "values": [3], "design_factor": 0.5}),
        (too_thin, {"design_factor": 0.5}),
        (too_thin, {"sweep": "design-factor", "values": [0.5]}),
    ]:
        result = compare(pipe, "affect", **keywords)["affect"]
        assert not result.log.refused.any()
        assert_allclose(result.pipe.design_factor, 0.5)


def test_impossible_points_are_refused_and_the_rest_kept():
    columns = compare(PIPE, "affect", sweep="wall", values=[-1, 2, 10, 400]).columns()
    assert columns["status"].tolist() == ["refused", "refused", "ok", "refused"]
    assert np.isfinite(columns["total_ratio"]).tolist() == [False, False, True, False]
    assert "flow stress" in columns["notes"][1]


def test_each_stage_is_set_against_its_parent_not_its_neighbour():
    changes = compare(PIPE).changes
    assert {change.model.name: change.parent.name for change in changes} == {
        "re-rounding": "modified-pie",
        "dent-force": "re-rounding",
        "new-distributions": "re-rounding",
        "lognormal-force": "new-distributions",
        "split-distributions": "lognormal-force",
    }
    assert changes["re-rounding"].differences == [("rerounding_factor", 1, 1.43)]


def test_doubling_the_rate_doubles_the_frequency_of_an_absent_parent():
    doubled = get_model("affect").replace(name="busy", incident_rate_per_km_yr=2 * 9.03e-4)
    comparison = compare(PIPE, doubled, sweep="wall")
    assert list(comparison) == ["busy"]
    assert_allclose(list(comparison.changes["busy"].ratios.values()), 2)
    assert "0.000903 -> 0.001806" in repr(comparison.changes)
    assert comparison.changes.columns()["rupture_ratio_median"] == pytest.approx([2])


def test_a_model_with_no_rate_is_compared_per_incident():
    comparison = compare(PIPE, ["cosham", "dent-force"])
    cosham, parent = comparison["cosham"], comparison["dent-force"]
    assert comparison.changes["cosham"].ratios["leak"] == cosham.p_leak / parent.p_leak
    assert comparison.side_by_side("rupture").columns()["cosham"] == [cosham.p_rupture]
    assert not compare(PIPE, ["cosham", "stages"]).per_incident


def test_a_sampled_ratio_strays_by_its_stated_error():
    exact = compare(PIPE, "model-b").changes["model-b"]
    sampled = compare(
        PIPE.broadcast_to((32,)), "model-b", method="monte-carlo", samples=2000
    ).changes["model-b"]
    for outcome, ratios in sampled.ratios.items():
        z = (ratios - exact.ratios[outcome]) / sampled.ratio_errors[outcome]
        assert np.sqrt(np.mean(z**2)) == pytest.approx(1, abs=3 / np.sqrt(2 * 32))
    assert 0 < exact.relative_error < 2e-8


def test_an_unknown_column_is_not_taken_for_a_blank_one():
    with pytest.raises(InputError, match="Did you mean"):
        compare(PIPE, "affect").values("leak_per_km_year")


def test_no_ratio_is_made_of_zeros():
    change = compare(PIPE.replace(pressure_barg=0), "affect").changes["affect"]
    assert np.isnan(change.ratios["rupture"])
    assert "no ratio" in repr(change)


def test_the_table_runs_pipe_then_value_then_model_and_carries_a_files_columns():
    pipes = read_pipes(StringIO("id,od,wt,maop,grade,owner\na,610,9,70,X52,N\nb,324,7,70,X52,S"))
    comparison = compare(pipes, ["pie", "affect"], sweep="charpy", values=[20, 40])
    columns = comparison.columns()
    assert columns["owner"].tolist() == ["N"] * 4 + ["S"] * 4
    assert columns["charpy_j"].tolist() == [20, 20, 40, 40] * 2
    assert_array_equal(columns["leak_per_km_yr"][1::2], comparison["affect"].leak_per_km_yr.ravel())
    assert comparison.side_by_side().columns()["id"].tolist() == ["a", "a", "b", "b"]


def test_pipes_that_differ_in_more_than_one_input_are_not_a_sweep():
    assert (
        compare(PIPE.replace(wall_mm=[9, 12], location=["rural", "town"]), "affect").sweep is None
    )


def test_pipin_stands_beside_affect_by_name_or_file(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text('base = "mcpipin"\nrural_factor = 1.62\n')
    comparison = compare(PIPE, ["affect", "mcpipin", "pipinv3", path], seed=3)
    totals = comparison.side_by_side().columns()
    assert totals["mcpipin"] == [pipin_frequency(PIPE, seed=3).total_per_km_yr]
    assert_allclose(totals["mcpipin (mine)"], 2 * totals["mcpipin"])
    assert "stand-in" in comparison["pipinv3"].model.name
    assert "HSE counts any hole over 110 mm as a rupture" in repr(comparison)


def test_bands_go_to_the_models_that_have_sample_sizes():
    columns = compare(PIPE, ["pie", "affect"], bands=True, level=0.5, seed=2).columns()
    band = frequency_uncertainty(PIPE, level=0.5, seed=2)
    assert_array_equal(columns["total_high_per_km_yr"], [np.nan, band.total_high_per_km_yr])


def test_an_executor_changes_nothing_and_progress_only_rises():
    shares = []
    with ThreadPoolExecutor(2) as pool:
        found = compare(executor=pool, progress=lambda done, total: shares.append(done / total))
    assert_array_equal(found.columns()["p_rupture"], compare().columns()["p_rupture"])
    assert shares == sorted(shares)
    assert shares[-1] == 1


@pytest.mark.parametrize(
    ("keywords", "kind", "field"),
    [
        ({"sweep": "presure"}, "unknown", "sweep"),
        ({"models": "pipin"}, "unknown", "model"),
        ({"models": []}, "missing", "models"),
        ({"models": [3]}, "invalid", "model"),
        ({"values": [1]}, "missing", "sweep"),
        ({"sweep": "wall", "values": []}, "invalid", "values"),
        ({"sweep": "wall", "values": ["thick"]}, "invalid", "values"),
        ({"sweep": Sweep("wall_mm", np.array([9.0])), "values": [8]}, "conflict", "values"),
        ({"sweep": "pressure", "design_factor": 0.5}, "conflict", "design_factor"),
        ({"design_factor": -1}, "out-of-range", "design_factor"),
        ({"labels": ["a", "b"]}, "conflict", "labels"),
        ({"models": "pie", "bands": True}, "unsupported", "bands"),
        ({"pipe": 1}, "invalid", "pipe"),
    ],
)
def test_mistakes_have_a_kind_and_field(keywords, kind, field):
    with pytest.raises(InputError) as caught:
        compare(**{"pipe": PIPE} | keywords)
    assert (caught.value.kind, caught.value.field) == (kind, field)


def test_an_incident_rate_reaches_a_town_pipe_and_keeps_the_models_related():
    town, models = PIPE.replace(location="town"), ["hazard-analysis", "modified-pie", "re-rounding"]
    rate = 2 * get_model("hazard-analysis").incident_rate_per_km_yr
    before, after = compare(town, models), compare(town, models, incident_rate_per_km_yr=rate)
    doubled = after["hazard-analysis (modified)"].leak_per_km_yr
    assert_allclose(doubled, 2 * before["hazard-analysis"].leak_per_km_yr)
    assert after.changes["re-rounding (modified)"].parent.name == "modified-pie (modified)"
