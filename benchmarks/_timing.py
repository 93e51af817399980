"""Timing and verdicts shared by the benchmarks."""

import sys
import time


def best_seconds(*functions, repeats=5, clock=time.perf_counter):
    """The least time of each function. They take turns, so all see the same machine."""
    best = [float("inf")] * len(functions)
    for _ in range(repeats):
        for position, function in enumerate(functions):
            start = clock()
            function()
            best[position] = min(best[position], clock() - start)
    return best


def finish(targets):
    """Print whether each target, a description and a truth, was met. Exit 1 if one was not."""
    print()
    for description, met in targets.items():
        print(f"{'met   ' if met else 'MISSED'} {description}")
    sys.exit(0 if all(targets.values()) else 1)
