"""The time and memory of a whole Python process. Needs Linux or macOS."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple

AFFECT = "import sys, affect.cli; sys.exit(affect.cli.main())"
"""What the installed ``affect`` command runs."""

# Modules are compiled once, as they are when installed, whatever the user's settings say.
_BYTECODE = tempfile.TemporaryDirectory()
_ENVIRONMENT = os.environ | {"PYTHONDONTWRITEBYTECODE": "", "PYTHONPYCACHEPREFIX": _BYTECODE.name}


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mib: float


def run_python(code, *arguments):
    """The cost of ``python -c code``, and what it printed. The first run also compiles modules."""
    command = [sys.executable, "-c", code, *arguments]
    start = time.perf_counter()
    with subprocess.Popen(
        command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, env=_ENVIRONMENT
    ) as process:
        printed = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"The run failed:\n{printed}")
    peak_mib = usage.ru_maxrss / (2**20 if sys.platform == "darwin" else 2**10)
    return Cost(time.perf_counter() - start, usage.ru_utime + usage.ru_stime, peak_mib), printed


def median_cost(costs):
    """The median of each figure over several runs."""
    return Cost(*map(statistics.median, zip(*costs, strict=True)))
