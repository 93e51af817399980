import csv
import io
import json

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings, strategies as st
from python_calamine import CalamineWorkbook

import affect
from affect.common.account import TableAccount
from affect.common.errors import InputError
from affect.common.rows import Rows, as_rows, join_rows
from affect.io.reading.fields import Field
from affect.io.reading.table import read_table
from affect.io.writing import stream_table, write_table
from affect.io.writing.formats import write_with_record

TEXTS = st.text(st.characters(exclude_categories=["Cs"], exclude_characters="\x00"), max_size=12)
FORMULAS = ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", " =1"]


def streamed(table, format):
    stream = io.StringIO(newline="")
    stream_table(table, stream, format)
    return stream.getvalue()


def parsed_csv(table):
    return list(csv.reader(io.StringIO(streamed(table, "csv"), newline="")))


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1))
def test_numbers_come_back_exactly(values):
    table = {"x": np.array(values)}
    assert [float(x) for (x,) in parsed_csv(table)[1:]] == values
    assert [row["x"] for row in json.loads(streamed(table, "json"))] == values


@given(st.lists(TEXTS, min_size=1))
def test_text_comes_back_as_typed_but_for_a_guarding_apostrophe(texts):
    table = {"x": np.array(texts, object)}
    for text, (cell,) in zip(texts, parsed_csv(table)[1:], strict=True):
        assert cell in (text, "'" + text)
    assert [row["x"] for row in json.loads(streamed(table, "json"))] == texts


def test_missing_and_infinite_values():
    table = {"x": [np.nan, np.inf, -np.inf], "y": [None, True, 3]}
    assert streamed(table, "csv") == "x,y\n,\ninf,True\n-inf,3\n"
    assert json.loads(streamed(table, "json"), parse_constant=pytest.fail) == [
        {"x": None, "y": None},
        {"x": "Infinity", "y": True},
        {"x": "-Infinity", "y": 3},
    ]


def test_a_table_with_no_rows():
    assert streamed({"x": []}, "csv") == "x\n"
    assert json.loads(streamed({"x": []}, "json")) == []


def test_csv_holds_no_formula():
    header, *rows = parsed_csv({"=A1": [*FORMULAS, "-1.5", "-"]})
    assert header == ["'=A1"]
    assert [cell for (cell,) in rows] == [*("'" + text for text in FORMULAS), "-1.5", "-"]


def test_the_reader_takes_the_apostrophe_off_again(tmp_path):
    names = ["=1+1", "'=1+1", "@x", "'plain"]
    write_table({"name": names, "x": [1, 2, 3, 4]}, tmp_path / "t.csv")
    assert read_table(tmp_path / "t.csv", [Field("name")])["name"].tolist() == names


def test_workbook_has_numbers_text_and_its_version(tmp_path):
    table = {"=id": ["007", "=1+1", "#N/A", "a\x07b"], "x": [6.5e-6, 2e-9, np.nan, 12.5]}
    write_table(table, tmp_path / "t.xlsx", notes=["=careful"])
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    names, numbers = book["Results"].columns
    assert [cell.value for cell in names] == ["=id", "007", "=1+1", "#N/A", "a\ufffdb"]
    assert {cell.data_type for cell in [*names, book["About"]["B4"]]} == {"s"}
    assert [cell.value for cell in numbers] == ["x", 6.5e-6, 2e-9, None, 12.5]
    assert [numbers[row].number_format for row in (1, 4)] == ["0.000E+00", "General"]
    assert ("format_version", "1") in book["About"].values


def test_more_rows_than_excel_holds_are_refused_before_any_is_made(tmp_path):
    with pytest.raises(InputError, match=r"1,048,575 rows.*\.csv"):
        write_table(Rows(("x",), 1_048_576, pytest.fail), tmp_path / "t.xlsx")
    assert not list(tmp_path.iterdir())


def test_a_result_and_its_dataframe_give_the_same_file(tmp_path):
    pipe = affect.Pipe(diameter_mm=610, wall_mm=[12.7, -1], pressure_barg=70, grade="X52")
    result = affect.failure_frequency(pipe)
    affect.write_table(result, tmp_path / "a.csv")
    affect.write_table(result.to_dataframe(), tmp_path / "b.csv")
    assert (tmp_path / "a.csv").read_text() == (tmp_path / "b.csv").read_text()


def test_a_result_does_not_replace_its_input(tmp_path):
    (path := tmp_path / "pipes.csv").write_text("OD,WT,MOP,grade\n610,12.7,70,X52\n")
    with pytest.raises(InputError, match="is an input"):
        write_table(affect.failure_frequency(affect.read_pipes(path)), path)


@pytest.mark.parametrize(
    ("table", "name", "message"),
    [
        ({"x": [1]}, "t.doc", r"end it in \.csv"),
        ({"x": [1], "y": [1, 2]}, "t.csv", "equal length"),
        ({"x": [[1]]}, "t.csv", "one-dimensional"),
        ([1, 2], "t.csv", "not a list"),
    ],
)
def test_mistakes_are_named(tmp_path, table, name, message):
    with pytest.raises(InputError, match=message):
        write_table(table, tmp_path / name)


@pytest.mark.parametrize("format", ["csv", "json"])
def test_chunks_leave_no_seam(monkeypatch, format):
    results = [{"y": np.arange(7) + 10 * model} for model in range(3)]
    rows = join_rows({"x": np.arange(7)}, results)
    whole = streamed(rows, format)
    monkeypatch.setattr("affect.common.rows._CHUNK_CELLS", 8)
    assert streamed(rows, format) == whole
    assert rows.columns()["y"].tolist() == [x + 10 * model for x in range(7) for model in range(3)]


def test_joining_replaces_old_results_and_keeps_a_registers_own_columns():
    inputs = {"Status": ["live"], "status": ["old"], "P_LEAK": [1], "stale": [2]}
    first = {"p_leak": np.array([0.1]), "status": np.array(["ok"])}
    second = {"p_leak": np.array([0.2]), "extra": np.array([5.0]), "status": np.array(["ok"])}
    joined = join_rows(inputs, [first, second], drop=["stale"])
    assert streamed(joined, "csv") == "Status,p_leak,extra,status\nlive,0.1,,ok\nlive,0.2,5.0,ok\n"


@given(
    st.lists(
        st.tuples(
            st.text(
                st.characters(categories=["L", "P", "S", "Zs"], include_characters="<&\n"),
                min_size=1,
            ),
            st.floats(allow_nan=False, allow_infinity=False),
            st.booleans(),
        ),
        min_size=1,
        max_size=4,
    )
)
@settings(max_examples=20, deadline=None, derandomize=True)
def test_two_other_programs_read_a_workbook_back_exactly(records):
    table = dict(zip("abc", map(list, zip(*records, strict=True)), strict=True))
    write_with_record(rows := as_rows(table), TableAccount([rows]), file := io.BytesIO(), "xlsx")
    assert list(openpyxl.load_workbook(file, read_only=True)["Results"].values)[1:] == records
    file.seek(0)
    rows = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()
    assert list(map(tuple, rows[1:])) == records


def test_one_note_is_not_taken_for_its_letters(tmp_path):
    write_table({"x": [1]}, tmp_path / "t.xlsx", notes="Draft")
    assert list(openpyxl.load_workbook(tmp_path / "t.xlsx")["About"].values)[3:-1] == [
        ("note", "Draft")
    ]


def test_a_stream_is_not_a_path():
    with pytest.raises(InputError, match="give the path"):
        write_table({"x": [1]}, io.StringIO())
