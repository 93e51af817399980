import math
import subprocess
import sys

import pytest

from validation import reference
from validation.reference import table
from validation.reference.numerics import integral, mp
from validation.tables import read_columns


def test_it_imports_nothing_that_it_checks():
    code = "import sys, validation.reference.table; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, check=True, text=True
    )

    assert {"affect", "distributions", "integrators"}.isdisjoint(loaded.stdout.split())


def test_a_tiny_integral_keeps_its_digits():
    tail = integral(lambda x: mp.exp(-x), mp.mpf(200), mp.inf, [400])

    assert float(tail) == pytest.approx(math.exp(-200), rel=1e-15, abs=0)


def test_its_rearranged_double_integral_gives_the_worked_value():
    worked = read_columns("worked-values.csv")
    row = worked[worked["model"] == "hazard-analysis"][0]
    pipe = reference.Pipe(*(float(row[name]) for name in reference.Pipe._fields))

    found = reference.probabilities(pipe, reference.MODELS["hazard-analysis", "rural"])

    assert (found["p_leak"], found["p_rupture"]) == pytest.approx(
        (row["p_leak"], row["p_rupture"]), rel=1e-7
    )


QUICK = sorted({(case.model, case.location) for case in table.cases() if not case.is_slow})


@pytest.mark.parametrize("model", QUICK, ids="-".join)
def test_the_table_reaches_the_corners(model):
    pipes = [case.pipe for case in table.read() if (case.model, case.location) == model]
    corners = {
        (
            round(p.pressure_barg * p.diameter_mm / 20 / p.wall_mm / p.smys_mpa, 3),
            p.wall_mm,
            p.charpy_j,
        )
        for p in pipes
    }

    assert corners >= {(f, t, cv) for f in (0.003, 1.1) for t in (3, 60) for cv in (4, 400)}
    assert any(pipe.pressure_barg == 0 for pipe in pipes)


def test_more_digits_do_not_move_the_smallest_result():
    quick = [item for item in table.read().items() if not item[0].is_slow]
    case, stored = min(quick, key=lambda item: item[1]["gouge_rupture"] or 1)

    with mp.workdps(30):
        assert case.compute() == pytest.approx(stored, rel=1e-13, abs=0)
