"""Other people's results, imitated by binomial draws."""

import io

import numpy as np
import pytest

from affect.common.account import account_of
from affect.common.errors import InputError
from affect.frequency import failure_frequency
from affect.io.monte_carlo import read_monte_carlo
from affect.io.pipes import read_pipes
from affect.models import get_model
from affect.pipe import Pipe
from affect.studies.crosscheck import crosscheck_table

PIPES = Pipe(diameter_mm=610, wall_mm=np.linspace(9, 30, 20), pressure_barg=70, grade="L450")
EXACT = failure_frequency(PIPES)


def counted(seed, samples, factor=1.0):
    rng = np.random.default_rng(seed)
    leak, rupture = rng.binomial(samples, factor * np.array([EXACT.p_leak, EXACT.p_rupture]))
    return {"p_leak": leak / samples, "p_rupture": rupture / samples, "samples": samples}


@pytest.mark.parametrize("samples", [2000, 1_000_003])
def test_false_alarms_are_no_commoner_than_promised(samples):
    results = [
        crosscheck_table(PIPES, counted(seed, samples), false_alarm_rate=0.1) for seed in range(100)
    ]

    assert sum(result.verdict == "disagree" for result in results) <= 10


def test_the_bias_said_to_be_detectable_is_and_a_third_of_it_is_not():
    bias = crosscheck_table(PIPES, counted(0, 1_000_003)).detectable_bias

    def caught(factor):
        tables = (counted(seed, 1_000_003, factor) for seed in range(40))
        return sum(not crosscheck_table(PIPES, table).passed for table in tables)

    assert caught(1 + bias) >= 38
    assert caught(1 + bias / 3) <= 10


def test_errors_counts_and_frequencies_give_the_same_scores():
    table, rate = counted(1, 10_000_019), EXACT.incident_rate_per_km_yr
    p = table["p_leak"]
    error = np.sqrt(p * (1 - p) / table["samples"])
    z = (p - EXACT.p_leak) / error

    for form in (
        {"p_leak": p, "samples": table["samples"]},
        {"p_leak": p, "p_leak_error": error},
        {"leak_per_km_yr": rate * p, "samples": table["samples"]},
        {"leak_per_km_yr": rate * p, "leak_error_per_km_yr": rate * error},
    ):
        assert crosscheck_table(PIPES, form).z_leak == pytest.approx(z, abs=0.1)


def test_a_total_is_checked_when_it_is_all_there_is():
    table = counted(1, 1_000_003)
    total = table["p_leak"] + table["p_rupture"]

    assert crosscheck_table(PIPES, {"p_total": total, "samples": 1_000_003}).passed
    assert not crosscheck_table(PIPES, {"p_total": 1.1 * total, "samples": 1_000_003}).passed


@pytest.mark.parametrize("style", [".2e", ".5f"])
def test_rounding_is_not_taken_for_disagreement(style):
    table = {"p_leak": [float(format(p, style)) for p in EXACT.p_leak], "samples": 1e11}

    result = crosscheck_table(PIPES, table)

    assert result.passed
    assert any("rounded" in note for note in result.log.summary())


@pytest.mark.parametrize("decimals", [2, 3, 4])
def test_values_rounded_to_zero_agree_only_where_ours_would_be(decimals):
    table = {name: np.round(v, decimals) for name, v in counted(0, 1_000_003).items()}
    many = np.arange(600) % 20
    repeated = {name: np.resize(v, 20)[many] for name, v in table.items()}
    assert (table["p_rupture"] == 0).any()
    assert crosscheck_table(PIPES, table).passed
    assert not crosscheck_table(PIPES[many], repeated).outliers.any()

    table["p_leak"][0] = 0
    assert crosscheck_table(PIPES, table).outliers.tolist() == [True] + [False] * 19


def test_errors_that_contradict_the_samples_are_not_trusted():
    table = counted(0, 1_000_003, 1.2)
    p, samples = table["p_leak"], table["samples"]
    one_draw = np.sqrt(p * (1 - p))

    check = crosscheck_table(PIPES, table | {"p_leak_error": one_draw})
    assert check.z_leak == pytest.approx(crosscheck_table(PIPES, table).z_leak)
    assert any("one draw's standard deviation" in note for note in check.log.summary())

    check = crosscheck_table(PIPES, table | {"p_leak_error": 10 * one_draw / samples**0.5})
    assert list(check.contradictions) == [
        "p_leak_error is over 3 times what its samples would give"
    ]
    check = crosscheck_table(PIPES, {"p_leak": p, "p_leak_error": one_draw})
    assert "so it needs samples" in account_of(check).headline()


def test_each_row_takes_its_own_model():
    mine = get_model("affect").replace(name="mine", gouge_share=0.5)
    p = [failure_frequency(PIPES[0], model).p_leak for model in ("pie", mine, "affect", "affect")]
    table = {"model": ["PIE", "mine", "affect", "pye"], "p_leak": p, "samples": 1e8}

    result = crosscheck_table(PIPES[[0] * 4], table, mine)

    assert result.row_verdict.tolist() == ["agrees"] * 3 + ["untested"]
    assert "Did you mean pie?" in result.log.text[3]


def test_one_model_stands_in_for_labels_that_do_not_name_it():
    result = crosscheck_table(PIPES, counted(1, 1_000_003) | {"model": "my code"}, "affect")

    assert result.passed
    assert not result.log.refused.any()


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        ({"p_leak": 1.2, "p_leak_error": 0.1}, "p_leak is 1.2"),
        ({"p_leak": -0.1, "p_leak_error": 0.1}, "p_leak is -0.1"),
        ({"p_leak": 0.01, "p_leak_error": -1}, "p_leak_error is -1"),
        ({"p_leak": 0.01, "p_leak_error": 1e-12}, "no sampling is that precise"),
        ({"p_leak": 0.01, "samples": 0}, "samples is 0"),
        ({"p_leak": 0.01}, "no result with its error"),
    ],
)
def test_a_bad_row_is_refused_and_the_rest_are_checked(row, reason):
    good = {"p_leak": EXACT.p_leak[0], "p_leak_error": 1e-5, "samples": np.nan}
    table = {name: [value, row.get(name, np.nan)] for name, value in good.items()}

    result = crosscheck_table(PIPES[:2], table)

    assert result.row_verdict.tolist() == ["agrees", "untested"]
    assert reason in result.log.text[1]


def test_zero_with_no_bound_proves_nothing():
    assert crosscheck_table(PIPES, {"p_leak": 0, "p_leak_error": 0}).verdict == "inconclusive"


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"wall": 0.01}, "no Monte Carlo results"),
        ({"p_leak": 0.01}, "p_leak has no standard error and no count of samples"),
        ({"p_leak": [0.01, 0.02], "samples": 100}, "2 values for 20 pipes"),
        ({"p_leak": "many", "samples": 100}, "column of numbers"),
        ("results.csv", "dict or DataFrame"),
    ],
)
def test_a_table_that_cannot_be_used_is_refused(table, message):
    with pytest.raises(InputError, match=message):
        crosscheck_table(PIPES, table)


def test_a_check_is_true_only_if_it_passed():
    assert crosscheck_table(PIPES, counted(0, 1_000_003))
    assert not crosscheck_table(PIPES, counted(0, 1_000_003, 1.2))
    assert not crosscheck_table(PIPES, counted(0, 10))


def test_a_wrong_total_beside_a_right_rupture_fails():
    table = counted(0, 1_000_003)
    total = table.pop("p_leak") + table["p_rupture"]

    assert crosscheck_table(PIPES, table | {"p_total": total}).verdict == "agree"
    assert crosscheck_table(PIPES, table | {"p_total": 2 * total}).verdict == "disagree"


def test_a_result_with_no_error_is_said_to_be_untested():
    rupture = EXACT.p_rupture[0]
    table = {"p_rupture": rupture, "p_rupture_error": rupture / 100, "p_leak": 0.5}

    result = crosscheck_table(PIPES[0], table)

    assert result.row_verdict.tolist() == ["partly tested"]
    assert "Not tested: 1 of 2" in repr(result)


def test_a_table_sorted_unlike_its_pipes_is_refused_with_that_reason():
    result = crosscheck_table(PIPES, counted(0, 10_000) | {"wall_mm": PIPES.wall_mm[::-1]})

    assert "no row could be checked" in repr(result)
    assert "in the order of the pipes" in repr(result)


def test_one_wrong_row_is_no_common_bias_and_one_factor_is():
    table = counted(0, 10_000_019)
    assert not crosscheck_table(PIPES, table).biased
    table["p_leak"][0] *= 1.2
    check = crosscheck_table(PIPES, table)
    assert (check.verdict, check.biased, check.only_outliers_differ) == ("disagree", [], True)

    (common, *_) = crosscheck_table(PIPES, counted(0, 10_000_019, 1.05)).biased
    assert (common.scope, common.relative) == ("everything", pytest.approx(0.05, abs=0.005))


def test_parts_mean_the_same_in_every_form():
    samples, rate = 10_000_019, EXACT.incident_rate_per_km_yr
    hits = {n: np.round(samples * f / rate) for n, f in EXACT.parts_per_km_yr.items()}
    shares = {name: 0.82 if "gouge" in name else 0.18 for name in hits}
    for table in (
        {f"{name}_hits": count for name, count in hits.items()},
        {f"{name}_per_km_yr": rate * count / samples for name, count in hits.items()},
        {f"p_{name}": count / samples / shares[name] for name, count in hits.items()},
    ):
        check = crosscheck_table(PIPES, table | {"samples": samples})
        dents = check.comparisons["dent_leak"]
        assert dents.hits == pytest.approx(hits["dent_leak"], rel=0.02)
        assert check.largest_z.max() < 0.5
        assert check.comparisons["leak"].ratio == pytest.approx(1, abs=0.01)


def test_parts_with_no_errors_are_tested_by_those_of_their_outcomes():
    table = failure_frequency(PIPES[:2], method="monte-carlo").result_columns(details=True)
    assert account_of(crosscheck_table(PIPES[:2], table)).verdict() == "passed"
    bare = failure_frequency(PIPES[:2], method="monte-carlo")
    power = [crosscheck_table(PIPES[:2], each).detectable_bias for each in (table, bare)]
    assert power[0] == pytest.approx(power[1], rel=0.1)
    gouge, dent = "gouge_leak_per_km_yr", "dent_leak_per_km_yr"
    assert not crosscheck_table(PIPES[:2], table | {gouge: table[dent], dent: table[gouge]})


@pytest.mark.parametrize(
    ("change", "clause"),
    [
        ({}, ""),
        ({"p_rupture": None}, "ruptures were not checked"),
        ({"samples": [10**9] * 19 + [0]}, "1 of 20 rows was not checked"),
        ({"FF": 1e-5, "Owner": "North", "wall_mm": PIPES.wall_mm}, "the column 'FF' was not read"),
        ({"p_total": 1.00001 * (EXACT.p_leak + EXACT.p_rupture)}, "total is not the sum"),
        ({"leak_per_km_yr": 2e-3 * EXACT.p_leak, "p_leak_error": 1e-6}, "does not match p_leak"),
    ],
)
def test_only_a_whole_check_is_green_and_the_verdict_says_what_it_left(change, clause):
    table = {"p_leak": EXACT.p_leak, "p_rupture": EXACT.p_rupture, "samples": 10**9} | change
    check = crosscheck_table(PIPES, {name: v for name, v in table.items() if v is not None})
    account = account_of(check)
    assert (check.verdict, account.verdict()) == ("agree", "partial" if clause else "passed")
    assert clause in account.headline()


@pytest.mark.parametrize(
    ("ids", "errors", "clause"),
    [
        ("AB", (0.01, 0.01), ""),
        ("A", (0.01, 0.01), "has no result for 1 of the pipes"),
        # Four z-scores have a limit of 3.84, and 99% power takes 2.33 more errors.
        ("AB", (0.2, 0.1), "weak (a typical leak must be 120% out"),
        ("AB", (0.01, 0.1), "weak (a typical rupture must be 62% out"),
    ],
)
def test_missing_pipes_and_wide_errors_make_no_whole_check(ids, errors, clause):
    pipes = read_pipes(io.StringIO("id,od,wt,maop,grade\nA,610,9,70,L450\nB,610,9,70,L450"))
    values = EXACT.p_leak[0], EXACT.p_rupture[0]
    cells = ",".join(f"{p},{share * p}" for p, share in zip(values, errors, strict=True))
    lines = ["id,p_leak,p_leak_error,p_rupture,p_rupture_error", *(f"{id},{cells}" for id in ids)]
    account = account_of(crosscheck_table(read_monte_carlo(io.StringIO("\n".join(lines)), pipes)))
    assert account.verdict() == ("partial" if clause else "passed")
    assert clause in account.headline()


def test_one_of_our_own_results_is_a_table():
    sampled = failure_frequency(PIPES[:2], method="monte-carlo", samples=2000)

    assert crosscheck_table(PIPES[:2], sampled).verdict == "agree"


def test_running_estimates_of_one_pipe_share_their_draws():
    # Each row is two standard errors high, as after one unlucky start.
    pipe, p = PIPES[np.zeros(30, int)], EXACT.p_leak[0]

    def checked(samples):
        return crosscheck_table(pipe, {"p_leak": p + 2 * np.sqrt(p / samples), "samples": samples})

    running, repeats = checked(1e5 * np.arange(1, 31)), checked(np.full(30, 1e5))

    assert (running.verdict, repeats.verdict) == ("agree", "disagree")
    assert "running estimates" in repr(running)


def test_suspects_come_with_one_caveat():
    wrong = failure_frequency(PIPES.replace(pressure_barg=77))
    other = crosscheck_table(PIPES, {"p_leak": wrong.p_leak, "samples": 1e7})

    assert other.suspects
    assert repr(other).count("miswritten equation") == 1


def test_a_count_of_samples_is_read_or_else_named():
    def checked(header):
        text = f"od,wt,maop,grade,n_leak,{header}\n610,9,70,L450,20,1000"
        return crosscheck_table(read_monte_carlo(io.StringIO(text)))

    assert checked("n_sims").comparisons["leak"].monte_carlo == pytest.approx(0.02)
    with pytest.raises(InputError, match=r"Not read: 'loops'.*name it samples"):
        checked("loops")
