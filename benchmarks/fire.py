"""Planning zones from the fire model for HSE's 584 pipelines, with PIPIN and CoolProp's import."""

import time
from itertools import pairwise

from _timing import finish

import affect
from affect.cli.console import progress_bar


def main():
    start = time.process_time()
    pipes = affect.read_pipes(affect.example_path("hse-584"))
    reports = []
    with progress_bar("Computing") as bar:

        def progress(done, total):
            reports.append((time.process_time(), done / total))
            if bar is not None:
                bar(done, total)

        result = affect.planning_zones(pipes, harm="fire", progress=progress)
    result.columns()
    end = time.process_time()
    affect.planning_zones(pipes, harm="natural-gas").columns()
    screening_seconds = time.process_time() - end

    times = [start, *(at for at, _ in reports), end]
    silence = max(later - earlier for earlier, later in pairwise(times))
    shares = [share for _, share in reports]
    print(f"584 pipelines, from cold       {end - start:7.2f} s of CPU")
    print(f"over the screening model       {(end - start) / screening_seconds:7.2f}")
    print(f"longest wait for progress      {silence:7.2f} s, in {len(reports):,} reports")
    print(f"basis: {result.basis}")
    finish(
        {
            "every pipeline has its zones": (result.status == "ok").all(),
            "all 584 within 60 s": end - start < 60,
            "progress only rises, and ends at 100%": shares == sorted(shares) and shares[-1] == 1,
        }
    )


if __name__ == "__main__":
    main()
