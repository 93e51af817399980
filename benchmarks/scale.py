"""A million distinct rows from CSV to CSV through ``affect run``, beside their integrals alone.

Each job is a process of its own, so start-up counts and its peak memory can be read. Needs Linux
or macOS. For a quicker look, give a smaller number of rows; the targets are for a million.
"""

import csv
import random
import sys
import tempfile
from pathlib import Path

from _processes import AFFECT, Cost, median_cost, run_python
from _timing import finish

ROWS = 1_000_000
ROUNDS = 3
TARGET_RATIO = 2
# The target is missed, so this guards today's 2.5, with the fifth by which runs differ.
MAX_RATIO = 3
MAX_MIB = 1024
MAX_GROWTH = 12

INTEGRALS = """
import sys, time
from affect import failure_frequency, read_pipes
pipes = read_pipes(sys.argv[1])
start, cpu_start = time.perf_counter(), time.process_time()
failure_frequency(pipes)
print(time.perf_counter() - start, time.process_time() - cpu_start)
"""
EXAMPLE = Path(__file__).parents[1] / "affect" / "data" / "hse-584.csv"


def write_pipes(path, count):
    """Synthetic: HSE's 584 pipelines, with wall, pressure and Charpy energy scattered.

    Rows are streamed, since a child's peak memory is never reported below its parent's.
    """
    with EXAMPLE.open() as file:
        real = list(csv.DictReader(file))
    rng = random.Random(1)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, [*real[0], "charpy_j", "length_km"])
        writer.writeheader()
        for row in range(count):
            pipe = rng.choice(real)
            scattered = {
                "id": f"S{row:07d}",
                "wall_mm": f"{float(pipe['wall_mm']) * rng.uniform(1, 1.1):.3f}",
                "pressure_barg": f"{float(pipe['pressure_barg']) * rng.uniform(0.9, 1):.3f}",
                # Rising with the row, so that no two pipes are the same.
                "charpy_j": f"{20 + 80 * row / count:.6f}",
                "length_km": f"{rng.uniform(0.01, 5):.3f}",
            }
            writer.writerow(pipe | scattered)


def count_computed(path):
    """Rows that are in their place and have a frequency."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        return sum(
            row["id"] == f"S{place:07d}" and row["status"] == "ok" and float(row["p_leak"]) > 0
            for place, row in enumerate(csv.DictReader(file))
        )


def integrals_alone(pipes):
    """The cost of ``failure_frequency`` on pipes that have already been read."""
    cost, printed = run_python(INTEGRALS, pipes)
    return Cost(*map(float, printed.split()), cost.peak_mib)


def main(count):
    with tempfile.TemporaryDirectory() as folder:
        pipes, results = Path(folder, "in.csv"), Path(folder, "out.csv")

        def run(output=results):
            return run_python(AFFECT, "run", pipes, "-o", output)[0]

        write_pipes(pipes, count // 10)
        run()  # This one compiles the modules.
        tenth = run()
        write_pipes(pipes, count)
        # They take turns, so that both see the same machine.
        rounds = [(integrals_alone(pipes), run()) for _ in range(ROUNDS)]
        integrals, whole = map(median_cost, zip(*rounds, strict=True))
        computed = count_computed(results)
        parquet = run(results.with_suffix(".parquet"))

    print(f"{'':<34}{'seconds':>9}{'ratio':>7}{'CPU':>7}{'ratio':>7}{'peak MiB':>10}")
    for name, cost in {
        f"integrals alone, {count:,} rows": integrals,
        "affect run, CSV to CSV": whole,
        "affect run, CSV to Parquet": parquet,
        "affect run, a tenth of the rows": tenth,
    }.items():
        print(
            f"{name:<34}{cost.seconds:9.1f}{cost.seconds / integrals.seconds:7.2f}"
            f"{cost.cpu_seconds:7.1f}{cost.cpu_seconds / integrals.cpu_seconds:7.2f}"
            f"{cost.peak_mib:10.0f}"
        )
    ratio, growth = whole.seconds / integrals.seconds, whole.seconds / tenth.seconds
    if ratio > TARGET_RATIO:
        print(f"\nThe target of {TARGET_RATIO} times the integrals is still missed.")
    peak_mib = max(whole.peak_mib, parquet.peak_mib)
    finish(
        {
            f"{computed:,} of {count:,} rows computed, in order": computed == count,
            f"{ratio:.2f} times as long as the integrals, at most {MAX_RATIO}": ratio <= MAX_RATIO,
            f"{peak_mib:.0f} MiB, under {MAX_MIB}": peak_mib < MAX_MIB,
            f"ten times the rows: {growth:.1f} times the time, at most {MAX_GROWTH}": (
                growth <= MAX_GROWTH
            ),
        }
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else ROWS)
