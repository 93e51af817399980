import io

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import affect
from affect import InputError, Pipe, expected_failures, failure_frequency

# The worked values for this pipe, times the rural incident rate.
LEAK, RUPTURE = 9.03e-4 * 1.0046844e-02, 9.03e-4 * 7.3483611e-03
PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)


def fleet(labels=None, **fields):
    return expected_failures(failure_frequency(PIPE.replace(**fields)), labels=labels)


def test_expected_numbers_are_frequency_times_exposure():
    result = fleet(
        length_km=[10, 20, 30],
        years=[40, 30, 20],
        location=["rural", "town", "rural"],
        cover_factor=[2, None, None],
        protection_factor=[None, None, 0.1],
    )
    weighted = np.array([400 * 2, 600 * 3.6, 600 * 0.1])
    assert result.expected_leaks == pytest.approx(LEAK * weighted)
    assert result.columns()["rupture_share"] == pytest.approx(weighted / weighted.sum())
    totals = result.totals("location").columns()
    assert totals["group"].tolist() == ["rural", "town", "all"]
    assert totals["expected_ruptures"] == pytest.approx(RUPTURE * np.array([860, 2160, 3020]))
    assert totals["mean_leak_per_km_yr"][-1] == pytest.approx(LEAK * 3020 / 1600)


def test_a_sampled_total_has_the_standard_error_of_a_sum():
    pipe = PIPE.replace(length_km=[3, 4], years=1)
    frequency = failure_frequency(pipe, method="monte-carlo", rtol=0.05)
    totals = expected_failures(frequency).totals()
    first, second = frequency.rupture_error_per_km_yr
    assert totals.expected_ruptures_error == pytest.approx(np.hypot(3 * first, 4 * second))
    assert abs(totals.expected_ruptures - 7 * RUPTURE) < 4 * totals.expected_ruptures_error


def test_one_pipe_with_no_years_is_for_one_year():
    totals = fleet(length_km=10).totals()
    assert totals.expected_failures == pytest.approx(10 * (LEAK + RUPTURE))
    assert "one year" in totals.notes[0]


def test_a_total_names_the_rows_that_it_leaves_out():
    result = fleet(
        list("ABCD"), length_km=[1, 2, None, 4], years=[10, 10, 10, None], wall_mm=[12.7, 1, 13, 13]
    )
    totals = result.totals(["x", "x", "y", "y"])
    assert totals.left_out_rows.tolist() == ["B", "C; D", "B; C; D"]
    assert totals.left_out_km.tolist() == [2, 4, 6]
    np.testing.assert_allclose(totals.expected_leaks, [10 * LEAK, np.nan, 10 * LEAK], rtol=1e-6)
    assert "years is missing" in result.columns()["notes"][3]
    assert "B; C; D" in repr(result)


def test_a_very_long_list_of_rows_still_fits_a_spreadsheet_s_cell():
    (listed,) = fleet(length_km=1, wall_mm=[12.7] + [-1] * 5000).totals().left_out_rows
    assert len(listed) < 32_767
    assert f"and {5000 - listed.count('pipe '):,} more" in listed


def test_groups_are_ordered_and_none_passes_for_the_total():
    result = fleet(length_km=1, diameter_mm=[610, 114.3, 300], pressure_barg=50)
    bands = ["0-114 mm", "304-406 mm", "609-711 mm", "all"]
    assert result.totals("diameter-band").group.tolist() == bands
    assert result.totals("diameter_mm").group.tolist() == ["114.3", "300", "610", "all"]
    assert result.totals(["all", None, " "]).group.tolist() == ['"all"', "(blank)", "all"]


def test_a_file_s_own_columns_name_and_group_its_rows():
    pipes = affect.read_pipes(affect.example_path("synthetic-network"))
    result = expected_failures(failure_frequency(pipes))
    assert result.labels[0] == "N1"
    assert result.totals("route").segments.tolist() == [3, 3, 3, 3, 12]


def test_largest_skips_rows_left_out():
    result = fleet(length_km=[1, None, 5, 9], pressure_barg=[135, 135, 135, 0])
    assert result.largest().tolist() == [2, 0, 3]
    assert result.largest(2, outcome="leak").tolist() == [2, 3]


def test_observed_counts_of_rows_left_out_are_left_out_too():
    result = fleet(list("ABC"), length_km=[1000, 1000, None], years=100)
    totals = result.totals(observed_leaks=[1, 2, 4], observed_ruptures=7)
    assert totals.leaks.observed == 3
    assert totals.leaks.ratio == pytest.approx(3 / (2e5 * LEAK))
    assert "Left out with their observed_leaks: C." in totals.notes[0]
    assert "may include the rows left out" in totals.notes[0]


def test_a_missing_count_is_not_taken_for_zero():
    result = fleet(list("ABC"), length_km=[1, 2, 3], years=10)
    totals = result.totals(list("xyz"), observed_leaks=[1, None, 0.5], observed_ruptures={"x": 2})
    np.testing.assert_array_equal(totals.leaks.observed, [1, np.nan, np.nan, np.nan])
    np.testing.assert_array_equal(totals.ruptures.observed, [2, np.nan, np.nan, np.nan])
    assert "B; C" in totals.notes[-1]
    by_group = result.totals(list("xxy"), observed_leaks={"x": 2, "y": 1})
    assert by_group.leaks.observed.tolist() == [2, 1, 3]


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.lists(st.tuples(st.none() | st.floats(0, 100), st.sampled_from("abc")), max_size=8))
def test_every_segment_is_counted_or_left_out_once(rows):
    lengths_km, labels = zip((1.0, "a"), *rows, strict=True)
    totals = fleet(length_km=lengths_km).totals(labels)
    assert (totals.segments + totals.left_out)[:-1].sum() == len(labels)
    whole = LEAK * sum(filter(None, lengths_km))
    assert np.nansum(totals.expected_leaks[:-1]) == pytest.approx(whole)
    assert totals.expected_leaks[-1] == pytest.approx(whole)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: fleet(), "no segment has a length"),
        (lambda: expected_failures(PIPE), "result of affect.failure_frequency"),
        (lambda: expected_failures(failure_frequency(PIPE, "cosham")), "no incident rate"),
        (lambda: fleet(["A", "B"], length_km=1), "2 values for 1 segments"),
        (lambda: fleet(length_km=1).totals(observed_leaks=1), "give the years"),
        (lambda: fleet(length_km=1).totals("diameter-bands"), "Did you mean diameter-band"),
        (lambda: fleet(length_km=1).totals([1, 2]), "2 labels for 1 segments"),
        (lambda: fleet(length_km=1, years=1).totals(observed_leaks=1.5), "whole number"),
        (lambda: fleet(length_km=1, years=1).totals(observed_leaks={"x": 1}), "unknown group"),
        (lambda: fleet(length_km=1).largest(3, outcome="leaks"), "Did you mean leak"),
    ],
)
def test_mistakes_are_named(mistake, message):
    with pytest.raises(InputError, match=message):
        mistake()


def test_groups_that_differ_only_in_capitals_are_warned_of():
    result = fleet(length_km=[1, 2, 3], years=1)
    assert "'West' and 'WEST'" in result.totals(["West", "East", "WEST "]).caveats[0]
    assert not result.totals(["West", "East", "West "]).caveats


def test_the_offered_length_column_keeps_its_own_unit():
    text = "OD (mm),WT (mm),MAOP (barg),Grade,Strecke [m]\n508,9.5,60,X52,800"
    with pytest.raises(InputError) as caught:
        expected_failures(failure_frequency(affect.read_pipes(io.StringIO(text))))
    assert caught.value.remedies[0].value == {"length": "HEADER"}
