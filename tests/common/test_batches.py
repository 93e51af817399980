from affect.common.batches import run_jobs, step_of


def test_steps_share_one_bar_and_results_keep_their_order():
    seen = []
    second_of_three = step_of(lambda *counts: seen.append(counts), 1, 3)
    results = run_jobs(pow, [(2, 3), (3, 2)], total=2, threads=True, progress=second_of_three)
    assert list(results) == [8, 9]
    assert seen == [(3, 6), (4, 6)]
