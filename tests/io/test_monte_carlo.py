from io import StringIO

import pytest

from affect.common.account import account_of
from affect.common.errors import InputError
from affect.io.monte_carlo import read_monte_carlo
from affect.io.pipes import read_pipes
from affect.studies.crosscheck import assess_damage, crosscheck, crosscheck_table

PIPES = "id,od,wt,maop,grade\nA,610,9.5,100,L450\nB,610,12.7,100,L450\nC,610,,100,L450\n"
RESULTS = "id,leak_hits,samples\nB,55,10000\nA,233,10000\nB,5500,10000\nC,1,10\nZ,1,10\n"


def joined(part=slice(None), pipes=PIPES, results=RESULTS, **options):
    return read_monte_carlo(StringIO(results), read_pipes(StringIO(pipes))[part], **options)


def test_each_result_finds_its_pipe_by_id():
    theirs = joined()
    assert theirs.wall_mm[:3].tolist() == [12.7, 9.5, 12.7]
    assert theirs.refused.tolist() == [False, False, False, True, True]
    assert (theirs.log.text[4].kind, theirs.log.text[4].field) == ("unknown", "id")


@pytest.mark.parametrize(
    ("header", "same", "other"),
    [
        ("WT (in)", "0.374", "0.5"),
        ("grade", "l450", "X52"),
        ("grade", "", "X52"),
        ("charpy_j", "", "40"),
    ],
)
def test_a_result_that_describes_another_pipe_is_refused(header, same, other):
    theirs = joined(results=f"id,{header},leak_hits,samples\nA,{same},2,99\nA,{other},2,99\n")
    assert theirs.refused.tolist() == [False, True]
    assert "make them agree" in theirs.log.text[1]


def test_only_the_pipes_of_a_slice_are_found():
    assert joined(slice(1, 2)).refused.tolist() == [False, True, False, True, True]


def test_a_slice_keeps_its_own_results_and_ids():
    check = crosscheck_table(joined()[1:3])
    assert check.columns()["id"].tolist() == ["A", "B"]
    assert check.columns()["mc_p_leak"].tolist() == [0.0233, 0.55]
    assert check.outliers.tolist() == [False, True]


def test_our_own_check_of_a_slice_keeps_its_ids():
    check = crosscheck(read_pipes(StringIO(PIPES))[1:], ["pie", "affect"], samples=1000)
    assert check.columns()["id"].tolist() == ["B", "B", "C", "C"]


@pytest.mark.parametrize(
    ("keywords", "kind", "field"),
    [
        ({"pipes": PIPES.replace("\nB", "\nA")}, "ambiguous", "id"),
        ({"pipes": "od,wt,maop,grade\n610,9.5,100,L450"}, "missing", "id"),
        ({"results": "leak_hits,samples\n5,100"}, "missing", "id"),
        ({"results": "id,samples\nA,100"}, "missing", "table"),
        ({"fixed": {"charpy_j": 27}}, "conflict", "fixed"),
    ],
)
def test_mistakes_have_a_kind_and_field(keywords, kind, field):
    with pytest.raises(InputError) as caught:
        crosscheck_table(joined(**keywords))
    assert (caught.value.kind, caught.value.field) == (kind, field)


def leak_of(headers, cells, **options):
    """The probability of a leak in pipe A, and its error, as they were read."""
    check = crosscheck_table(joined(results=f"id,{headers}\nA,{cells}\n", **options))
    leak = check.comparisons["leak"]
    return leak.monte_carlo[0], leak.monte_carlo_error[0]


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("p_leak,se_leak", "0.02345,0.0002345"),
        ("Leak probability (%),Leak std. dev.", "2.345,0.02345"),
        ("p_leak (%),p_leak_error", "2.345,0.02345"),
        ("p_leak (%),p_leak_error (%)", "2.345,0.02345"),
        ("p_leak,Leak relative error (%)", "0.02345,1"),
        ("Leaks (per 1000 km yr),Leaks SE", "0.02117535,0.0002117535"),
        ("Leak rate (per km yr),SE leak (per 1000 km yr)", "2.117535e-5,0.0002117535"),
        ("leak_hits,leak_error,samples", "2345,23.45,100000"),
        ("p_leak,p_leak 95% CI", "0.02345,0.0004596"),
        ("p_leak (%),p_leak 95% CI (%)", "2.345,0.04596"),
        ("leak_per_km_yr,Leak CI95 (per 1000 km yr)", "2.117535e-5,0.000415"),
    ],
)
def test_an_error_with_no_unit_has_its_values(headers, cells):
    assert leak_of(headers, cells) == pytest.approx((0.02345, 0.0002345), rel=1e-3)


@pytest.mark.parametrize("header", ["p_leak_error (%)", "Leak SE (%)"])
def test_an_error_in_percent_is_asked_about_and_each_answer_works(header):
    with pytest.raises(InputError) as caught:
        leak_of(f"p_leak,{header}", "0.02345,1")
    errors = [
        leak_of(f"p_leak,{header}", "0.02345,1", columns=v)[1] for _, v in caught.value.remedies
    ]
    assert errors == pytest.approx([0.0002345, 0.01], rel=1e-3)


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("leak_per_km_yr,leak_error_per_km_yr", "0.02117535,0.0002117535"),
        ("p_leak,p_leak_error", "2.345,0.02345"),
    ],
)
def test_a_slip_of_units_is_offered_its_unit(headers, cells):
    reason = crosscheck_table(joined(results=f"id,{headers}\nA,{cells}\n")).log.text[0]
    ((name, value),) = reason.remedies
    assert leak_of(headers, cells, **{name: value}) == pytest.approx((0.02345, 0.0002345), rel=1e-3)


def test_every_unread_column_that_could_be_a_result_is_named():
    headers = "FBR/km/yr,total,FF,q7,Leak notes,Bore (mm),Run on,seed"
    text = f"id,leak_hits,samples,{headers}\nA,233,10000,1e-5,0.04,3e-5,12,none,591,2024-05-01,1\n"
    assert crosscheck_table(joined(results=text)).unread == ["FBR/km/yr", "total", "FF", "q7"]


def test_a_spread_is_offered_as_an_error_and_its_level_is_no_unit():
    table = "p_leak,p_leak 90% interval", "0.02345,0.0003857"
    with pytest.raises(InputError, match="half a confidence interval") as caught:
        leak_of(*table)
    ((_, columns),) = caught.value.remedies
    assert leak_of(*table, columns=columns) == pytest.approx((0.02345, 0.0002345), rel=1e-3)


def test_a_variance_or_a_bound_is_not_offered_as_the_value():
    text = "id,p_leak,samples,p_leak_var,Leak upper\nA,0.0233,10000,2e-6,0.026\n"
    notes = account_of(crosscheck_table(joined(results=text))).notes()
    assert any("give the standard error" in note for note in notes)
    assert not any("If it is the leak" in note for note in notes)


# Quadrature gives B a leak probability of 0.0055, and a frequency of 5.0e-6.
@pytest.mark.parametrize(
    ("header", "zero", "verdict"),
    [
        ("p_leak", "0.0", "disagree"),
        ("p_leak", "0.000", "disagree"),
        ("leak_per_km_yr", "0.0000", "inconclusive"),
        ("leak_per_km_yr", "0.000000", "disagree"),
        ("leak_per_km_yr", "0.0000e+00", "disagree"),
        ("Leaks (per mile yr)", "0.0000", "inconclusive"),
    ],
)
def test_a_zero_is_under_half_its_last_digit(header, zero, verdict):
    theirs = joined(results=f"id,{header},samples\nB,{zero},1000000\n")
    assert crosscheck_table(theirs).verdict == verdict


def test_an_error_rounded_to_zero_is_half_its_last_digit():
    _, error = leak_of("p_leak,p_leak_error", "0.0232681,0.000")
    assert error == pytest.approx(0.0005)


def draws_of(text, **options):
    return assess_damage(joined(slice(0, 1), results=text, draws=True, **options))


@pytest.mark.parametrize(
    ("header", "dent", "plain"),
    [("kind", "dent", "gouge"), ("dented", "True", "False"), ("has_dent", "1", "0")],
)
def test_a_force_counts_only_where_the_row_is_said_to_have_a_dent(header, dent, plain):
    rows = [f"{dent},200,rupture", f"{plain},200,holds", f"{dent},,holds", ",200,holds"]
    found = draws_of(f"length,depth,{header},force_kn,outcome\n500,1," + "\n500,1,".join(rows))
    assert found.outcome.tolist() == ["rupture", "holds", "", ""]


@pytest.mark.parametrize(("header", "cell"), [("kind", "1"), ("branch", "B"), ("plain", "True")])
def test_any_other_column_beside_the_draws_is_named_in_the_verdict(header, cell):
    found = draws_of(f"length,depth,{header},outcome\n50,1,{cell},holds\n")
    assert f"{header!r} was not read" in account_of(found).headline()


@pytest.mark.parametrize("header", ["dent_at_pressure_mm", "Recorded dent (mm)", "dent_HP_mm"])
def test_a_dent_at_pressure_is_neither_offered_nor_taken_for_one_with_none(header):
    text = f"length_mm,depth_mm,{header},outcome\n500,1,30,rupture\n"
    (note,) = (note for note in account_of(draws_of(text)).notes() if header in note)
    assert "rerounding_factor" in note
    assert not note.remedies
    with pytest.raises(InputError, match="rerounding_factor"):
        draws_of(text, columns={"dent": header})


@pytest.mark.parametrize(
    ("headers", "cells"),
    [
        ("p_leak,p_leak_err", "0.02345,0.1"),
        ("leak_per_km_yr,leak_se", "2.117535e-5,0.1"),
        ("p_leak,p_leak 95% CI", "0.02345,0.196"),
    ],
)
def test_errors_that_look_relative_are_asked_about_and_each_answer_works(headers, cells):
    with pytest.raises(InputError, match="relative to the values") as caught:
        leak_of(headers, cells)
    relative, absolute = (leak_of(headers, cells, columns=v)[1] for _, v in caught.value.remedies)
    assert relative == pytest.approx(0.002345, rel=1e-3)
    assert absolute >= 0.0999


def test_errors_that_fall_as_values_rise_or_fit_the_samples_as_shares_are_asked_about():
    assert leak_of("p_leak (%),p_leak_err,samples", "1.003,0.01,1000000")[1] < 2e-4
    with pytest.raises(InputError, match="relative to the values"):
        leak_of("p_leak,p_leak_err,samples", "0.02345,0.00645,1000000")
    with pytest.raises(InputError, match="relative to the values"):
        leak_of("p_leak,p_leak_err", "0.02,0.007\nA,0.04,0.0049\nA,0.08,0.0034")


@pytest.mark.parametrize(
    ("header", "offered"),
    [
        ("P(rupture|failure)", []),
        ("rupture_share", []),
        ("log10 p_leak", []),
        ("p_leak_given_dent", []),
        ("Pf_leak", ["p_leak"]),
        ("leaks", ["leak_hits"]),
        ("gouge_leaks", ["gouge_leak_hits"]),
    ],
)
def test_a_column_is_offered_only_as_what_its_header_says(header, offered):
    with pytest.raises(InputError) as caught:
        leak_of(f"samples,{header}", "1000,1")
    assert [name for _, columns in caught.value.remedies for name in columns] == offered
