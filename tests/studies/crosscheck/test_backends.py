from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from affect.common.errors import InputError
from affect.frequency import calculate, failure_frequency
from affect.pipe import Pipe
from affect.studies.crosscheck import crosscheck, monte_carlo_convergence

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
SAFE = Pipe(diameter_mm=610, wall_mm=25.4, pressure_barg=20, grade="L450", charpy_j=167)


def test_rows_go_by_pipe_then_model_and_a_bad_one_is_kept():
    pipes = PIPE.replace(wall_mm=[12.7, -1, 5, 19.1])

    columns = crosscheck(pipes, ["affect", "cosham"], samples=4000).columns()

    assert columns["wall_mm"].tolist() == [12.7, 12.7, -1, -1, 5, 5, 19.1, 19.1]
    assert columns["model"].tolist() == ["split-distributions", "cosham"] * 4
    assert columns["verdict"].tolist() == ["agrees"] * 2 + ["untested"] * 4 + ["agrees"] * 2
    assert columns["status"][2:6].tolist() == ["refused"] * 4
    assert "wall_mm is -1" in columns["notes"][2]


def test_z_is_the_difference_over_the_standard_error():
    exact = failure_frequency(PIPE)
    sampled = failure_frequency(PIPE, method="monte-carlo", rtol=0.02, seed=7)

    result = crosscheck(PIPE, rtol=0.02, seed=7)

    assert result.z_leak == pytest.approx((sampled.p_leak - exact.p_leak) / sampled.p_leak_error)
    assert result.columns()["mc_rupture_per_km_yr"] == pytest.approx(sampled.rupture_per_km_yr)


def test_parts_with_no_hits_are_not_counted_as_agreeing():
    result = crosscheck(SAFE, sampling="plain", samples=200_000)

    assert result.row_verdict.tolist() == ["partly tested"]
    assert np.isnan(result.z_rupture).all()
    assert "Not tested: 3 of 4" in repr(result)


def test_too_few_hits_anywhere_is_inconclusive():
    result = crosscheck(SAFE, sampling="plain", samples=1000)

    assert (result.verdict, result.passed) == ("inconclusive", False)


def test_no_pressure_agrees_with_no_ruptures_either_way():
    result = crosscheck(PIPE.replace(pressure_barg=0), samples=4000)

    assert result.row_verdict.tolist() == ["agrees"]
    assert "Not tested" not in repr(result)


def test_unconverged_quadrature_is_no_yardstick(monkeypatch):
    sound = calculate.by_quadrature
    monkeypatch.setattr(
        calculate, "by_quadrature", lambda *a: sound(*a)._replace(converged=np.zeros(4, bool))
    )

    result = crosscheck(PIPE, samples=4000)

    assert (result.verdict, result.columns()["status"][0]) == ("inconclusive", "unconverged")


def test_an_executor_changes_nothing_and_progress_ends_full():
    arguments, seen = (PIPE.broadcast_to((2,)), ["affect", "pie"]), []
    with ThreadPoolExecutor(2) as pool:
        pooled = crosscheck(
            *arguments, samples=2000, executor=pool, progress=lambda *a: seen.append(a)
        )

    assert pooled.z_leak.tolist() == crosscheck(*arguments, samples=2000).z_leak.tolist()
    assert seen[-1][0] == seen[-1][1]


def test_errors_shrink_as_the_root_of_the_samples():
    found = monte_carlo_convergence(PIPE, samples=[1000, 100_000])

    few, many = found.monte_carlo_error[(found.sampling == "plain") & (found.part == "dent_leak")]
    assert few / many == pytest.approx(10, rel=0.25)


def test_mistakes_are_refused():
    with pytest.raises(InputError, match="false alarm rate"):
        crosscheck(PIPE, false_alarm_rate=5)
    with pytest.raises(InputError, match=r"affect\.Pipe"):
        crosscheck("pipes.csv")
    with pytest.raises(InputError, match="one affect"):
        monte_carlo_convergence(PIPE.broadcast_to((2,)))
