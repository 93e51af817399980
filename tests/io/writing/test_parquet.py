import io
import json

import numpy as np
import polars as pl
import pytest
from hypothesis import given, settings, strategies as st

import affect
from affect.cli import main
from affect.common.rows import as_rows
from affect.io.writing import write_table
from affect.io.writing.parquet import write_parquet

PIPES = "id,OD (mm),WT,MAOP,grade,code\n=A,610,12.70,70,X52,007\n2,24 in,,70,X52,1\n"


def read_back(table):
    write_parquet(as_rows(table), file := io.BytesIO(), [], {})
    return pl.read_parquet(file.getvalue())


@given(st.lists(st.tuples(st.text(), st.floats(allow_nan=False), st.booleans()), min_size=1))
@settings(max_examples=25, deadline=None, derandomize=True)
def test_cells_come_back_exactly(records):
    table = dict(zip("abc", map(list, zip(*records, strict=True)), strict=True))
    assert read_back(table).rows() == records


@pytest.mark.parametrize(
    ("column", "kind", "values"),
    [
        ([np.nan, np.inf], pl.Float64, [None, np.inf]),
        ([1, 2], pl.Int64, [1, 2]),
        ([1, None], pl.Int64, [1, None]),
        ([1, 2.5, None], pl.Float64, [1, 2.5, None]),
        ([True, None], pl.Boolean, [True, None]),
        ([2.5, "a", None], pl.String, ["2.5", "a", None]),
        ([2**70, 1], pl.String, [str(2**70), "1"]),
        (["\ud800", None], pl.String, ["?", None]),
        ([None], pl.String, [None]),
        ([], pl.Float64, []),
    ],
)
def test_a_column_has_the_type_that_loses_nothing(column, kind, values):
    found = read_back({"x": column})["x"]
    assert (found.dtype, found.to_list()) == (kind, values)


def test_the_version_and_the_notes_are_in_the_metadata(tmp_path):
    write_table({"x": [1]}, tmp_path / "t.parquet", notes="Draft")
    metadata = pl.read_parquet_metadata(tmp_path / "t.parquet")
    assert (metadata["format"], metadata["format_version"]) == ("affect-result", "1")
    assert json.loads(metadata["notes"]) == ["Draft"]


def test_a_run_gives_the_same_table_by_file_by_stream_and_from_python(tmp_path, capsysbinary):
    (source := tmp_path / "pipes.csv").write_text(PIPES)
    assert main(["run", str(source), "-o", str(tmp_path / "a.parquet")]) == 1
    assert main(["run", str(source), "--format", "parquet"]) == 1
    streamed = pl.read_parquet(capsysbinary.readouterr().out)
    result = affect.failure_frequency(affect.read_pipes(source))
    affect.write_table(affect.result_table(result), tmp_path / "b.parquet")
    for name in ("a.parquet", "b.parquet"):
        assert pl.read_parquet(tmp_path / name).equals(streamed)
    assert streamed["id", "OD (mm)", "WT", "code", "p_leak", "status"].rows() == [
        ("=A", "610", 12.7, "007", result.p_leak[0], "ok"),
        ("2", "24 in", None, "1", None, "refused"),
    ]


def test_a_terminal_is_not_sent_parquet(monkeypatch, capsys):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    assert main(["run", "--example", "1", "--format", "parquet"]) == 2
    assert not capsys.readouterr().out
