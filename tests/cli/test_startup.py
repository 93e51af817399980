"""What a short command leaves unloaded. ``benchmarks/startup.py`` has the times."""

import gc
import json
import subprocess
import sys

from affect.cli import main

PROGRAM = """
import gc, json, sys, affect.cli
status = affect.cli.main()
print(json.dumps([status, gc.isenabled(), gc.get_freeze_count(), *sys.modules]))
"""
HEAVY = {
    *("CoolProp", "jinja2", "matplotlib", "mpmath", "openpyxl", "pandas"),
    *("polars", "rich.console", "xlrd"),
    *(f"scipy.{name}" for name in ("integrate", "interpolate", "linalg", "optimize", "stats")),
    *(f"affect.{name}" for name in ("consequences", "figures", "pipin", "risk", "studies")),
}
ONE_PIPE = ["run", "--diameter", "610", "--wall", "12.7", "--pressure", "70", "--grade", "X52"]


def modules_after(*words):
    """What a command loads beyond scipy.special, which in SciPy 1.15 brings scipy.linalg."""
    peer = "import sys, scipy.special; print(*sys.modules)"
    unavoidable = subprocess.check_output([sys.executable, "-c", peer], text=True).split()
    printed = subprocess.check_output([sys.executable, "-c", PROGRAM, *words], text=True)
    status, collecting, frozen, *modules = json.loads(printed.splitlines()[-1])
    assert (status, collecting, frozen > 0) == (0, True, True)
    assert "affect.frequency.quadrature" in modules
    return set(modules) - set(unavoidable)


def test_one_pipe_loads_no_heavy_library_and_no_file_reader():
    assert not modules_after(*ONE_PIPE) & {*HEAVY, "affect.io.reading.table"}


def test_a_small_csv_file_loads_no_heavy_library(tmp_path):
    (source := tmp_path / "pipes.csv").write_text("OD,WT,MAOP,grade\n" + "610,12.7,70,X52\n" * 500)
    assert not modules_after("run", source, "-o", tmp_path / "results.csv") & HEAVY


def test_a_command_called_from_python_leaves_the_garbage_collector_alone():
    frozen = gc.get_freeze_count()
    assert main(ONE_PIPE) == 0
    assert (gc.isenabled(), gc.get_freeze_count() <= frozen) == (True, True)
