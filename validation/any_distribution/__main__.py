"""Run many trials, and count those in which quadrature was wrong without saying so."""

import sys

from validation.any_distribution.trials import RTOL, run_trial


def main(count: int = 300, first_seed: int = 0) -> int:
    """Print each miss and a summary. The exit status is 1 if there was a miss."""
    errors, unconverged, unjudged = [], [], []
    for seed in range(first_seed, first_seed + count):
        trial = run_trial(seed)
        if not trial.converged:
            unconverged.append(seed)
        elif not trial.is_judged:
            unjudged.append(seed)
        else:
            errors.append(trial.relative_error)
            if not errors[-1] <= RTOL:
                print(f"Missed: seed {seed}, by {errors[-1]:.2g}", flush=True)
    misses = sum(not error <= RTOL for error in errors)
    print(f"{len(errors)} judged, {misses} missed, worst error {max(errors, default=0):.2g}")
    print(f"{len(unconverged)} marked unconverged: {unconverged}")
    print(f"{len(unjudged)} where the mesh was too rough to judge: {unjudged}")
    return int(misses > 0)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
