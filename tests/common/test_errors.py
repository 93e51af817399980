import ast
import pickle
import re
import subprocess
import sys
from pathlib import Path

import pytest

import affect
from affect.common.errors import RowError
from affect.common.notes import Note, RowLog

PACKAGE = Path(affect.__file__).parent
REMEDY = affect.Remedy("sheet", "Pipes")


@pytest.mark.parametrize(
    "problem",
    [
        affect.InputError("which?", kind="ambiguous", field="sheet", remedies=[REMEDY]).at(
            "a.xlsx"
        ),
        affect.Message("which?", kind="ambiguous", field="sheet", remedies=[REMEDY]),
        RowError(3, "which?", kind="ambiguous", field="sheet"),
    ],
)
def test_a_problem_keeps_its_data_between_processes(problem):
    copy = pickle.loads(pickle.dumps(problem))
    assert (str(copy), copy.kind, copy.field) == (str(problem), "ambiguous", "sheet")
    assert copy.remedies == problem.remedies


def test_a_refused_row_raises_its_own_kind_when_taken_alone():
    pipes = affect.Pipe(diameter_mm=100, wall_mm=[5, 60], pressure_barg=10, grade="X52")
    for batch in (pipes, pipes.replace(refusals=pipes.log.reasons)):
        with pytest.raises(affect.InputError) as caught:
            batch[1]
        assert (caught.value.kind, caught.value.field) == ("conflict", "wall_mm")


def test_a_summary_keeps_each_notes_kind():
    log = RowLog((2,))
    log.note(Note("short", "Long.", kind="assumed", field="charpy_j", remedies=(REMEDY,)))
    (note,) = log.summary()
    assert (note.kind, note.field, note.remedies) == ("assumed", "charpy_j", (REMEDY,))


def test_only_the_command_line_names_flags():
    flagged = [
        f"{path.relative_to(PACKAGE)}:{node.lineno}"
        for path in PACKAGE.rglob("*.py")
        if path.relative_to(PACKAGE).parts[0] not in ("cli", "app")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Constant) and re.search(r"(?<![\w-])--[a-z]", str(node.value))
    ]
    assert flagged == []


@pytest.mark.parametrize("name", ["distributions", "integrators"])
def test_a_users_file_that_hides_a_package_is_named(name, tmp_path):
    (tmp_path / f"{name}.py").write_text("")
    (tmp_path / "study.py").write_text("import affect")
    done = subprocess.run([sys.executable, tmp_path / "study.py"], capture_output=True, text=True)
    assert f"ImportError: {tmp_path / name}.py" in done.stderr
