"""Run many trials, and count those in which quadrature was wrong without saying so."""

import sys

from validation.any_distribution.trials import RTOL, run_trial


def main(count: int = 300, first_seed: int = 0) -> int:
    """Print each miss, and a running total. The exit status is 1 if there was a miss."""
    misses, unconverged, worst = 0, 0, 0.0
    for done, seed in enumerate(range(first_seed, first_seed + count), start=1):
        trial = run_trial(seed)
        if not trial.converged:
            unconverged += 1
            print(f"Unconverged: seed {seed}")
        else:
            worst = max(worst, trial.relative_error)
            if not trial.relative_error <= RTOL:
                misses += 1
                print(f"Missed: seed {seed}, by {trial.relative_error:.2g}")
        if done % 100 == 0 or done == count:
            totals = f"{misses} missed, {unconverged} unconverged, worst error {worst:.2g}"
            print(f"{done} models: {totals}", flush=True)
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
