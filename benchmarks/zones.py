"""Planning zones for HSE's 584 pipelines, from the file to the table, PIPIN included."""

import time

import numpy as np
from _timing import best_seconds, finish

import affect


def main():
    start = time.perf_counter()
    pipes = affect.read_pipes(affect.example_path("hse-584"))
    result = affect.planning_zones(pipes, harm="natural-gas")
    result.columns()
    whole_seconds = time.perf_counter() - start

    frequencies = affect.pipin_frequency(pipes, all_causes=True)
    pipin_seconds, zones_seconds = best_seconds(
        lambda: affect.pipin_frequency(pipes, all_causes=True),
        lambda: affect.planning_zones(pipes, frequencies, harm="natural-gas"),
        repeats=2,
    )
    zoned = result.outer_zone_m > 0
    errors = result.outer_zone_error_m[zoned] / result.outer_zone_m[zoned]

    print(f"584 pipelines, from cold       {whole_seconds:7.2f} s")
    print(f"PIPIN alone                    {pipin_seconds:7.2f} s")
    print(f"zones and their errors alone   {zones_seconds:7.2f} s")
    print(f"zones over PIPIN               {zones_seconds / pipin_seconds:7.2f}")
    print(f"sampling error of outer zones  median {np.median(errors):.2%}, most {errors.max():.1%}")
    print(f"basis: {result.basis}")
    finish(
        {
            "every pipeline has its zones": (result.status == "ok").all(),
            "all 584 within 60 s, PIPIN included": whole_seconds < 60,
        }
    )


if __name__ == "__main__":
    main()
