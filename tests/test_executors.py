"""Where a batch runs, and how it is cut up, changes no number. Stopping it spoils no file."""

import multiprocessing
import signal
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from functools import cache, partial

import numpy as np
import pytest

import affect

PIPES = affect.Pipe(
    diameter_mm=[610, 762, 168.3, 610, 323.9, 914.4, 457.2],
    wall_mm=[12.7, 9.5, 4.8, -1, 7.1, 25.4, 9.5],
    pressure_barg=[135, 34, 38, 70, 0, 70, 70],
    grade=["L450", "L450", "B", "X52", "X46", "X60", "X52"],
    location=["rural", "town", "rural", "rural", "suburban", "rural", "town"],
)
BATCHES = {
    "quadrature": partial(affect.failure_frequency, PIPES),
    "nested-quadrature": partial(affect.failure_frequency, PIPES, "hazard-analysis", rtol=1e-4),
    "monte-carlo": partial(affect.failure_frequency, PIPES, method="monte-carlo", samples=1024),
    "design": partial(affect.least_wall, PIPES, rupture_per_km_yr=1e-6),
    "sensitivity": partial(affect.frequency_sensitivity, PIPES),
}


@pytest.fixture(scope="module", params=["threads", "processes", "dask"])
def executor(request):
    if request.param == "threads":
        with ThreadPoolExecutor(3) as pool:
            yield pool
    elif request.param == "processes":
        with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
            yield pool
    else:
        distributed = pytest.importorskip("distributed")
        with (
            distributed.LocalCluster(
                n_workers=2,
                threads_per_worker=1,
                processes=False,
                # Over TCP, so that jobs and answers are serialised as between machines.
                protocol="tcp",
                host="127.0.0.1",
                dashboard_address=None,
                scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
            ) as cluster,
            distributed.Client(cluster) as client,
        ):
            yield client.get_executor()


def assert_same(result, expected):
    found, wanted = result.columns(), expected.columns()
    assert list(found) == list(wanted)
    for name, column in wanted.items():
        np.testing.assert_array_equal(found[name], column, err_msg=name)


@cache
def computed_here(name):
    return BATCHES[name]()


@pytest.mark.parametrize("name", BATCHES)
def test_an_executor_changes_no_number(executor, name):
    assert_same(BATCHES[name](executor=executor), computed_here(name))


@pytest.mark.parametrize("name", ["quadrature", "nested-quadrature", "monte-carlo"])
@pytest.mark.parametrize("chunk_size", [1, 3])
def test_nor_does_the_size_of_its_chunks(executor, name, chunk_size):
    found = BATCHES[name](executor=executor, chunk_size=chunk_size)
    assert np.count_nonzero(found.total_per_km_yr > 0) == 6
    assert_same(found, computed_here(name))


def test_a_design_does_not_depend_on_the_rows_beside_it():
    alone = affect.least_wall(PIPES[2], rupture_per_km_yr=1e-6)
    assert alone.wall_mm == computed_here("design").wall_mm[2]


# The signal comes once some rows have been handed to the writer, and before the file is finished.
INTERRUPTED_RUN = """
import signal, sys
from affect.cli import main
from affect.common.rows import Rows

chunks = Rows.chunks

def interrupted(*args, **options):
    yield next(chunks(*args, **options))
    print("writing", flush=True)
    signal.raise_signal(int(sys.argv[1]))

Rows.chunks = interrupted
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.exit(main(sys.argv[2:]))
"""


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize(
    ("name", "file", "earlier"),
    [("SIGINT", "out.csv", None), ("SIGTERM", "out.json", "[]"), ("SIGKILL", "out.csv", "kept")],
)
def test_an_interrupted_run_leaves_no_half_written_file(tmp_path, name, file, earlier):
    output = tmp_path / file
    if earlier:
        output.write_text(earlier)
    arguments = [str(getattr(signal, name).value), "run", "--example", "hse-584", "-o", output]
    run = subprocess.run(
        [sys.executable, "-c", INTERRUPTED_RUN, *arguments], capture_output=True, text=True
    )
    assert run.stdout == "writing\n"
    assert run.returncode == (-signal.SIGKILL if name == "SIGKILL" else 2)
    assert "Traceback" not in run.stderr
    assert (output.read_text() if output.exists() else None) == earlier
    # Nothing can tidy up after SIGKILL, but its draft is hidden and passes for no result.
    others = [path.suffix for path in tmp_path.iterdir() if path != output]
    assert others == ([".part"] if name == "SIGKILL" else [])
