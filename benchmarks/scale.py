"""A million distinct rows from CSV to CSV through ``affect run``, beside a plain CSV copy.

Each job is a process of its own, so start-up counts and its peak memory can be read. Needs Linux
or macOS. For a quicker look, give a smaller number of rows.
"""

import csv
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from _timing import finish

ROWS = 1_000_000
MAX_SECONDS = 120
MAX_MIB = 1024
MAX_GROWTH = 12

AFFECT = "import sys, affect.cli; sys.exit(affect.cli.main())"
COPY = """
import csv, sys
with open(sys.argv[1], newline="") as source, open(sys.argv[2], "w", newline="") as copy:
    csv.writer(copy).writerows(csv.reader(source))
"""
EXAMPLE = Path(__file__).parents[1] / "affect" / "data" / "hse-584.csv"


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mib: float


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


def measure(code, *arguments):
    start = time.perf_counter()
    command = [sys.executable, "-c", code, *arguments]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The run failed:\n{messages}")
    peak_mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_mib)


def count_computed(path):
    """Rows that are in their place and have a frequency."""
    with path.open(newline="", encoding="utf-8-sig") as file:
        return sum(
            row["id"] == f"S{place:07d}" and row["status"] == "ok" and float(row["p_leak"]) > 0
            for place, row in enumerate(csv.DictReader(file))
        )


def main(count):
    with tempfile.TemporaryDirectory() as folder:
        pipes, results, copy = (Path(folder, f"{name}.csv") for name in ("in", "out", "copy"))
        write_pipes(pipes, count // 10)
        tenth = measure(AFFECT, "run", pipes, "-o", results)
        write_pipes(pipes, count)
        whole = measure(AFFECT, "run", pipes, "-o", results)
        peer = measure(COPY, results, copy)
        computed = count_computed(results)

    print(f"{'':<36}{'seconds':>9}{'CPU':>9}{'peak MiB':>10}")
    for name, cost in {
        f"affect run, {count // 10:,} rows": tenth,
        f"affect run, {count:,} rows": whole,
        "csv module, copying that output": peer,
    }.items():
        print(f"{name:<36}{cost.seconds:9.1f}{cost.cpu_seconds:9.1f}{cost.peak_mib:10.0f}")
    print(f"affect run takes {whole.seconds / peer.seconds:.1f} times as long as the copy.")
    growth = whole.seconds / tenth.seconds
    finish(
        {
            f"{computed:,} of {count:,} rows computed, in order": computed == count,
            f"{whole.seconds:.0f} s, at most {MAX_SECONDS}": whole.seconds <= MAX_SECONDS,
            f"{whole.peak_mib:.0f} MiB, under {MAX_MIB}": whole.peak_mib < MAX_MIB,
            f"ten times the rows: {growth:.1f} times the time, at most {MAX_GROWTH}": (
                growth <= MAX_GROWTH
            ),
        }
    )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else ROWS)
