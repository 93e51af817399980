"""Polars must write what the plain writer does, whose numbers are Python's ``repr``."""

import io
from unittest.mock import patch

import numpy as np
import pytest
from hypothesis import example, given, settings, strategies as st

from affect.common.cells import csv_lines
from affect.common.errors import Message
from affect.common.rows import as_rows
from affect.io.writing import large_csv, stream_table, write_table

AWKWARD = st.text("=+-@'\",; \t\r\n\x00\x1c\x85\xa0\u2003.1eEa\u0663é", max_size=5)
TEXTS = AWKWARD | st.text(max_size=8)
ANYTHING = TEXTS | st.floats() | st.integers() | st.booleans() | st.none() | TEXTS.map(Message)


def large_lines(table):
    return b"".join(large_csv.large_csv_blocks(as_rows(table)))


def test_this_polars_is_used():
    assert large_csv._floats_are_as_expected()


def test_every_float_has_pythons_digits():
    rng = np.random.default_rng(1)
    round_ones = np.array([*(float(f"1e{n}") for n in range(-323, 309)), 0, np.inf])
    edges = np.concatenate([round_ones, np.ldexp(1.0, np.arange(-1074, 1024))])
    values = np.concatenate(
        [
            rng.integers(0x7FF << 52, size=10_000).view(float),
            10 ** rng.uniform(-12, 18, 20_000),
            rng.integers(1000, size=5000) / 10.0 ** rng.integers(14, size=5000),
            edges,
            np.nextafter(edges, 0),
            np.nextafter(edges, np.inf),
        ]
    )
    lines = large_lines({"x": values, "minus": -values}).decode().splitlines()
    assert lines == [f"{value!r},{-value!r}" for value in values.tolist()]


@given(
    st.lists(
        st.tuples(TEXTS, ANYTHING, st.floats(), st.floats(width=32), st.integers(-(2**63), 2**62)),
        min_size=1,
        max_size=8,
    )
)
@example([(text, text, np.nan, np.nan, 0) for text in ("=1", "'=1", " @a", "-1.5", "-", "", '"')])
@settings(max_examples=150, deadline=None, derandomize=True)
def test_every_kind_of_column_is_as_the_plain_writer_gives_it(records):
    texts, mixed, floats, singles, whole = zip(*records, strict=True)
    table = {kind: np.array(texts, kind) for kind in "TUO"} | {
        "mixed": np.array(mixed, object),
        "floats": np.array(floats),
        "singles": np.array(singles, np.float32),
        "whole": np.array(whole),
        "flags": np.array(whole) > 0,
    }
    assert large_lines(table) == csv_lines(table)


@given(
    st.lists(st.text("a1-.= \xe9\x00", max_size=3) | TEXTS, min_size=3, max_size=3),
    st.sampled_from([0, large_csv._TRIAL_ROWS]),
)
@example(["a", "=1", "b"], large_csv._TRIAL_ROWS)
@example(["a", "", "1,5"], large_csv._TRIAL_ROWS)
@example(["a\x00", "b\x00", "c\x00"], 0)
@settings(max_examples=150, deadline=None, derandomize=True)
def test_neighbouring_columns_of_text_are_as_the_plain_writer_gives_them(last_row, plain_rows):
    table = {
        name: np.array(["A-1"] * plain_rows + [text], "T")
        for name, text in zip("abc", last_row, strict=True)
    }
    assert large_lines(table) == csv_lines(table)


@pytest.mark.parametrize(
    "table",
    [
        {"only": np.array(["", "a"] * 20, object)},
        {"broken": np.array(["a"] * 39 + ["\ud800"], object), "x": np.arange(40) * 1e-6},
        {"=name": np.array(["=1", "b"] * 20, "T"), "x": np.arange(40) * 1e-6},
    ],
)
def test_a_file_is_the_same_by_either_writer(monkeypatch, tmp_path, table):
    write_table(table, tmp_path / "plain.csv")
    monkeypatch.setattr("affect.io.writing.text._CELLS_FOR_POLARS", 0)
    monkeypatch.setattr(large_csv, "_CHUNK_CELLS", 6)
    done = []
    write_table(table, tmp_path / "large.csv", progress=lambda rows, _: done.append(rows))
    assert (tmp_path / "large.csv").read_bytes() == (tmp_path / "plain.csv").read_bytes()
    assert (len(done) > 5, done[-1]) == (True, 40)


def test_a_polars_with_another_notation_is_not_used(monkeypatch):
    monkeypatch.setattr("affect.io.writing.text._CELLS_FOR_POLARS", 0)
    monkeypatch.setattr(
        large_csv, "_floats_are_as_expected", large_csv._floats_are_as_expected.__wrapped__
    )
    with patch.object(large_csv, "_float_fields", lambda x: large_csv.pl.Series(x).cast(str)):
        stream_table({"x": [1.5e-5], "y": [2e-7]}, stream := io.StringIO(), "csv")
    assert stream.getvalue() == "x,y\n1.5e-05,2e-07\n"
