import io
import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st

import affect

FILE = """Site survey
id,OD (in),WT (mm),MAOP (barg),Grade,Owner
A,24,9.5,70,X52,North
,12,7.1,40,X42,South

C,36,12.7,70,X65,East
"""


@pytest.fixture(scope="module")
def pipes():
    return affect.read_pipes(io.StringIO(FILE))


@given(st.lists(st.integers(-3, 2), min_size=1, max_size=6))
def test_any_choice_of_rows_keeps_their_lines_and_cells(pipes, rows):
    chosen = pipes[rows].replace(charpy_j=40)[::-1]
    assert chosen.origin.lines.tolist() == [[3, 4, 6][row] for row in rows[::-1]]
    owners = [["North", "South", "East"][row] for row in rows[::-1]]
    assert chosen.columns()["Owner"].tolist() == owners
    assert chosen.origin.table is pipes.origin.table


def test_a_row_is_called_by_its_id_or_else_its_line(pipes):
    assert pipes[1:].row_names().labels().tolist() == ["line 4", "C"]
    assert pipes[2].place(0) == "the input, line 6 (id C)"


def test_pipes_made_in_python_are_numbered_from_one():
    pipe = affect.Pipe(diameter_mm=610, wall_mm=[9, 12], pressure_barg=70, grade="X52")
    assert pipe.row_names().labels().tolist() == ["pipe 1", "pipe 2"]


def test_broadcasting_repeats_the_origin(pipes):
    swept = pipes.replace(charpy_j=[[20], [40]])
    assert swept.origin.ids.tolist() == [["A", "", "C"]] * 2
    assert pipes.broadcast_to((2, 3)).ravel().origin.lines.tolist() == [3, 4, 6] * 2


def test_a_replaced_field_does_not_show_its_old_cells(pipes):
    table = affect.result_table(affect.failure_frequency(pipes[:2].replace(wall_mm=20))).columns()
    assert "WT (mm)" not in table
    assert table["wall_mm"].tolist() == [20, 20]
    assert table["OD (in)"].tolist() == ["24", "12"]


def test_a_slice_does_not_overwrite_its_file(tmp_path):
    path = tmp_path / "pipes.csv"
    path.write_text(FILE)
    result = affect.failure_frequency(affect.read_pipes(path)[np.array([True, False, True])])
    for table in (result, affect.result_table(result)):
        with pytest.raises(affect.InputError):
            affect.write_table(table, path)
    assert path.read_text() == FILE


def test_a_table_with_another_kind_of_origin_is_written(tmp_path):
    figure, path = affect.thesis_figure("2.10"), tmp_path / "figure.csv"
    affect.write_table(figure, path)
    assert path.read_text().startswith(next(iter(figure.columns())))


def test_the_origin_survives_pickling(pipes):
    assert pickle.loads(pickle.dumps(pipes[::2])).origin.ids.tolist() == ["A", "C"]
