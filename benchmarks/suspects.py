"""The search for what would explain a disagreement: its time, and how often it is right."""

import sys
import time
from functools import partial

import numpy as np
from _timing import best_seconds, finish

import affect
from affect.studies.crosscheck.suspects import _remembered
from validation.crosscheck import planted_slips

DRAWS = 1_000_000
TRIALS = int(sys.argv[1]) if sys.argv[1:] else 60


def counted(pipes, charpy_factor):
    """Hits of the four parts, as a program with that factor on its Charpy energies would count."""
    result = affect.failure_frequency(pipes.replace(charpy_j=charpy_factor * pipes.charpy_j))
    rng, rate = np.random.default_rng(0), result.incident_rate_per_km_yr
    parts = result.parts_per_km_yr.items()
    return {"samples": DRAWS} | {f"{n}_hits": rng.binomial(DRAWS, f / rate) for n, f in parts}


def verdict(pipes, table):
    return affect.crosscheck_table(pipes, table).verdict


def suspects(pipes, table):
    _remembered.cache_clear()  # Time a first search.
    return affect.crosscheck_table(pipes, table).suspects


def main():
    targets = {}
    for example, most_s in (("telling-pipes", 1.5), ("hse-584", 10)):
        pipes = affect.example_pipes(example, fill={"charpy": 27} if "hse" in example else None)
        right, wrong = counted(pipes, 1), counted(pipes, 1.5)
        jobs = (verdict, right), (suspects, right), (suspects, wrong)
        bare, agreeing, search = best_seconds(
            *(partial(job, pipes, table) for job, table in jobs), repeats=3, clock=time.process_time
        )
        print(
            f"{pipes.size} pipes: the search takes {search:.2f} s, or {search / bare:.0f} checks. "
            f"Asking for the suspects of a check that agrees takes {agreeing / bare:.2f} checks."
        )
        targets[f"{pipes.size} pipes in under {most_s} s"] = search < most_s
        targets[f"{pipes.size} that agree pay nothing"] = agreeing < 1.2 * bare
        targets[f"{pipes.size} name the slip"] = suspects(pipes, wrong)[0].field == "charpy_j"
    for check in planted_slips(TRIALS, TRIALS // 2) if TRIALS else ():
        targets[f"{check.name}: {check.ours}"] = check.holds
    finish(targets)


if __name__ == "__main__":
    main()
