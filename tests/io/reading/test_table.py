import csv
import io
import json
import os
import threading

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from affect.common import units
from affect.common.errors import InputError
from affect.io.reading import layout, sources
from affect.io.reading.fields import Field
from affect.io.reading.table import read_table

FIELDS = (
    Field("name"),
    Field("x_m", units.LENGTH_M, ("distance",), required=True),
    Field("temperature_c", units.TEMPERATURE_C),
    Field("depth_mm", units.LENGTH_MM, missing_numbers=(0, -1)),
)


def read(content, fields=FIELDS, **options):
    data = content.encode() if isinstance(content, str) else content
    return read_table(io.BytesIO(data), fields, **options)


@given(
    rows=st.lists(
        st.tuples(st.text('aZ09 ,;"\n\tÖé<=', max_size=6), st.integers(-(10**8), 10**8)),
        min_size=1,
        max_size=5,
    ),
    delimiter=st.sampled_from(",;\t|"),
    marks=st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", "\xa0")]),
    encoding=st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32"]),
    newline=st.sampled_from(["\n", "\r\n", "\r"]),
    title=st.booleans(),
    padding=st.integers(0, 2),
)
def test_every_dialect_reads_the_same(rows, delimiter, marks, encoding, newline, title, padding):
    table = [["Survey, 2026"], []] * title + [["Remark", "Distance (km)"]]
    for remark, hundredths in rows:
        table += [
            [remark, f"{hundredths / 100:,.2f}".translate(dict(zip(b".,", marks, strict=True)))]
        ]
    text = io.StringIO()
    writer = csv.writer(text, delimiter=delimiter, lineterminator=newline, quoting=csv.QUOTE_ALL)
    writer.writerows(row + [""] * padding for row in table)

    found = read(text.getvalue().encode(encoding))

    assert_allclose(found["x_m"], [hundredths * 10 for _, hundredths in rows], rtol=1e-14)
    assert list(found.columns()) == ["Remark", "Distance (km)"]
    assert found.columns()["Remark"].tolist() == [remark for remark, _ in rows]


@given(
    st.lists(st.integers(1, 99_999), min_size=1, max_size=4),
    st.sampled_from([0, 3]),
    st.sampled_from([(".", ","), (",", "."), (",", "")]),
)
def test_a_doubtful_number_is_right_or_refused_and_decimal_settles_it(numbers, places, marks):
    values = np.array(numbers) / 10**places
    cells = [f"{v:,.{places}f}".translate(dict(zip(b".,", marks, strict=True))) for v in values]
    text = "name;x_m\n" + "".join(f"a;{cell}\n" for cell in cells)

    table = read(text)

    kept = table.refusals == ""
    assert_array_equal(table["x_m"][kept], values[kept])
    assert all(reason.remedies[0].argument == "decimal" for reason in table.refusals[~kept])
    assert_array_equal(read(text, decimal=marks[0])["x_m"], values)


@given(st.lists(st.text("0123456789.,", min_size=1, max_size=7), min_size=1, max_size=8))
def test_plain_cells_read_the_same_as_padded_ones(cells):
    # Padding sends a cell past the array arithmetic to the general parser.
    plain, padded = (
        read("name;x_m\n" + "".join(f"a;{c}{end}\n" for c in cells)) for end in ("", " ")
    )
    assert_array_equal(plain["x_m"], padded["x_m"])
    assert_array_equal(plain.refusals, padded.refusals)


@given(st.binary(max_size=40) | st.text('x_m1.,;"\n\r[]{}: \0', max_size=40).map(str.encode))
def test_any_bytes_give_a_table_or_an_input_error(junk):
    for start in (b"", b"name,x_m\n", b'[{"x_m": 1},', b"PK\x03\x04", b"\xff\xfe"):
        try:
            table = read(start + junk)
        except InputError:
            continue
        assert np.all(np.isfinite(table["x_m"]) | (table.refusals != ""))


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("x_m,depth_mm\n1.250,3", [1.25]),
        ('x_m,depth_mm\n"1,250",0.5', [1250]),
        ("x_m;depth_mm\n1.250;0,5", [1250]),
        ("x_m;depth_mm\n1,250;0,5", [1.25]),
        ("x_m;depth_mm\n1.250;0,5\n2.5;1", [np.nan, 2.5]),
        ("x_m;depth_mm\n1.250;3\n2;0,5", [1250, 2]),
        ("x_m\tdepth_mm\n1.250\t3\n2\t0,5", [np.nan, 2]),
        ('x_m,depth_mm\n"1,250",3', [np.nan]),
        ('x_m,depth_mm\n1.250,"0,5"', [np.nan]),
        ("x_m;depth_mm\n1.250;3", [np.nan]),
        ("x_m;depth_mm\n1.250;3\n2.5;3\n2,5;3", [np.nan, 2.5, 2.5]),
    ],
)
def test_the_column_settles_the_decimal_mark_and_then_the_file(text, expected):
    table = read(text)
    assert_array_equal(table["x_m"], expected)
    assert [bool(reason) and reason.kind == "ambiguous" for reason in table.refusals] == np.isnan(
        expected
    ).tolist()


def test_a_cell_against_the_stated_decimal_mark_is_refused():
    assert "decimal mark is a point" in read("name;x_m\na;2,5", decimal="point").refusals[0]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Östra Sjö"),
        ("cp1252", "Conceição – n°2"),
        ("cp1250", "Gazociąg Włocławek Łódź"),
        ("cp1251", "Северный газопровод, участок"),
        ("cp1253", "Αγωγός φυσικού αερίου"),
    ],
)
def test_windows_code_pages(encoding, name):
    table = read(f"name;x_m\n{name};1".encode(encoding))
    assert table["name"][0] == name
    assert table.notes[0].field == "encoding"


def test_a_stated_encoding_is_used():
    assert read("name,x_m\nÖstra,1".encode("cp850"), encoding="cp850")["name"][0] == "Östra"


def test_minus_one_is_missing_only_where_it_is_declared():
    table = read("x_m,temperature_c,depth_mm\n-1,-1,-1.0\n0,NULL,0\nn/a,,2")
    assert_array_equal(table["x_m"], [-1, 0, np.nan])
    assert_array_equal(table["temperature_c"], [-1, np.nan, np.nan])
    assert_array_equal(table["depth_mm"], [np.nan, np.nan, 2])
    assert (table.refusals != "").tolist() == [False, False, True]
    assert "name" not in table
    assert table["name"].tolist() == ["", "", ""]


def test_lines_count_titles_blanks_and_line_breaks_in_cells():
    table = read('Title\n\nname,x_m\n"a\nb",1\n,\nname,x_m\nc,oops\n')
    assert table.lines.tolist() == [4, 8]
    with pytest.raises(InputError, match="line 8: x is 'oops': give a number"):
        table.raise_if_refused()


def test_a_units_row_is_read_and_kept_in_the_headers():
    table = read("Name,Distance,Temperature,Wind\n-,[km],K,m/s\na,2,300,5")
    assert (table["x_m"][0], table["temperature_c"][0]) == pytest.approx((2000, 26.85))
    assert list(table.columns()) == ["Name", "Distance (km)", "Temperature (K)", "Wind (m/s)"]
    assert not table.notes


def test_a_unit_in_a_cell_wins_and_leaves_bare_cells_in_doubt():
    assert read("x_m\n2 km\n3")["x_m"].tolist() == [2000, 3]
    assert "no unit where other rows have one" in read("x\n2 km\n3").refusals[1]


def test_numbers_with_no_unit_are_assumed_refused_or_ignored():
    def outcome(no_unit):
        return read("name,x\na,1", [Field("name"), Field("x_m", units.LENGTH_M, no_unit=no_unit)])

    assert outcome("assume").notes == ("No unit was given, so these are assumed: x in m.",)
    assert "x_m" not in outcome("ignore")
    with pytest.raises(InputError, match="x:UNIT"):
        outcome("refuse")


def test_a_column_of_units_applies_to_each_row():
    table = read("x,X units\n2,km\n0.5,ft\n,km\n4,furlongs\n5,")
    assert_array_equal(table["x_m"], [2000, 0.1524, np.nan, np.nan, np.nan])
    assert (table.refusals != "").tolist() == [False, False, True, True, True]


def test_a_rows_unit_replaces_the_headers():
    assert read("x_m,x unit\n2,m\n2,km\n2,")["x_m"].tolist() == [2, 2000, 2]


def test_a_short_row_is_mentioned():
    (note,) = read("x_m,temperature_c,depth_mm\n1,2,3\n1,3").notes
    assert note.startswith("Line 3 has fewer cells")


def test_units_after_a_row_of_descriptions():
    assert read("name,x\nlabel,From the source\n,km\na,2")["x_m"][-1] == 2000


def test_a_unit_in_the_title_is_not_overridden_by_an_assumption():
    with pytest.raises(InputError, match="Distances in km"):
        read("Distances in km\nname,x\na,2")
    assert read("The 40 km line\nname,x\na,2")["x_m"][0] == 2


def test_converted_values_land_on_round_numbers():
    assert read("x_m,depth\n1,24 in\n1,1.1 m")["depth_mm"].tolist() == [609.6, 1100]
    assert units.parse_quantity("24in", units.LENGTH_MM) == 609.6


def test_a_shifted_row_is_refused():
    assert "more cells than headers" in read("x_m,depth_mm\n1,5,2\n1,2,").refusals[0]


def test_unnamed_and_repeated_columns_are_all_carried():
    table = read("x_m,note,note,,\n1,a,b,c,")
    assert [column[0] for column in table.columns().values()] == ["1", "a", "b", "c"]


def test_json_numbers_are_never_thousands_and_keys_may_vary():
    rows = [{"x_m": 1.125, "depth_mm": "0,5"}, {"name": "007", "x_m": "2 km", "depth_mm": None}]
    for text in (json.dumps(rows, indent=1), "\n".join(map(json.dumps, rows))):
        table = read(text)
        assert table["x_m"].tolist() == [1.125, 2000]
        assert table["name"].tolist() == ["", "007"]
        assert table.place(1).endswith("row 2")


@pytest.mark.parametrize("as_json", [False, True])
def test_rows_keep_their_order_across_chunks(as_json):
    rows = [{"name": "n" * 120, "x": f"{row} {'km' if row % 7 else 'm'}"} for row in range(20_000)]
    text = (
        json.dumps(rows)
        if as_json
        else "name,x\r\n" + "".join(f"{r['name']},{r['x']}\r\n" for r in rows)
    )
    calls = []
    table = read(text, progress=lambda done, total: calls.append(done / total))
    assert table["x_m"].tolist() == [row * (1000 if row % 7 else 1) for row in range(20_000)]
    assert table.lines[-1] == 20_000 + (not as_json)
    assert calls == sorted(calls)
    assert calls[0] < calls[-1] == 1


def test_standard_input(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO("x_m\n4".encode("utf-16"))))
    table = read_table("-", FIELDS)
    assert (table["x_m"][0], table.source, table.path) == (4, "standard input", None)


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs named pipes")
def test_a_named_pipe(tmp_path):
    os.mkfifo(path := tmp_path / "pipe")
    threading.Thread(target=path.write_text, args=("x_m\n4",), daemon=True).start()
    assert read_table(path, FIELDS)["x_m"][0] == 4


@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        ("", {}, "empty"),
        ("name,x_m\n", {}, "no rows"),
        ("name,distanse\na,1", {}, "{'x': 'distanse:UNIT'}"),
        ("x_m,Distance (km)\n1,2", {}, r"both 'x_m' and 'Distance \(km\)'"),
        ("x_m,x_m\n1,2", {}, "rename one"),
        ("x (furlongs)\n1", {}, "'furlongs' is not a unit"),
        ("x,depth\nfurlongs,mm\n1,2", {}, "'furlongs' is not a unit"),
        ("x_m,depth\nkm,mm\n1,2", {}, "make the two agree"),
        ('name,x_m\n"a,1\nb,2\nc,3', {}, "line 2 is not closed"),
        ('name,x_m\nz,0\n"a,1\nb,2\n"c",3', {}, "line 3 is not closed"),
        ('[{"x_m": 1}, {"x_m": ', {}, "row 2 is not valid JSON"),
        ('[{"x_m": 1, "x_m": 2}]', {}, "twice"),
        ("[[1, 2]]", {}, "not a JSON object"),
        (b"%PDF-1.7", {}, "a PDF"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", {}, "not text"),
        ("x_m\n1", {"sheet": "A"}, "not a workbook"),
        ("x_m\n1", {"encoding": "klingon"}, "unknown encoding"),
        ("x_m\n1", {"decimal": "dot"}, "unknown decimal mark"),
        ("x_m\n1", {"columns": ["x"]}, "FIELD=HEADER"),
        ("x_m\n1", {"columns": {"dept": "x_m"}}, "Did you mean depth"),
        ("x_m,Deep\n1,2", {"columns": {"depth": "Deeep:mm"}}, "Did you mean Deep"),
        ("x_m\n1", {"columns": {"x": "x_m:bar"}}, "'bar' is not a unit"),
        ("x_m\n1", {"columns": {"x": ""}}, "x is needed"),
    ],
)
def test_a_fault_in_the_whole_file_names_its_cause(content, options, message):
    with pytest.raises(InputError, match=message):
        read(content, **options)


def test_a_path_that_is_not_a_file(tmp_path):
    with pytest.raises(InputError, match=r"absent\.csv: there is no such file"):
        read_table(tmp_path / "absent.csv", FIELDS)
    with pytest.raises(InputError, match=tmp_path.name):
        read_table(tmp_path, FIELDS)


@pytest.mark.parametrize(
    ("module", "limit", "named"),
    [
        (layout, "MAX_ROWS", "rows"),
        (layout, "MAX_CELLS", "cells"),
        (sources, "MAX_FILE_BYTES", "MiB"),
    ],
)
def test_limits_of_size(monkeypatch, module, limit, named):
    monkeypatch.setattr(module, limit, 100)
    with pytest.raises(InputError, match=f"over the limit of .* {named}"):
        read("x_m\n" + "1\n" * 300)


@pytest.mark.parametrize(
    "content",
    ["x_m" + ",a" * 1000 + "\n1", "x_m\n" + "1" * 200_000, "1," * (2 << 20)],
    ids=["columns", "cell", "line"],
)
def test_limits_of_width(content):
    with pytest.raises(InputError, match="over the limit"):
        read(content)


def test_every_faulty_cell_of_a_row_is_given_by_its_field():
    fields = [Field(name, units.LENGTH_MM) for name in ("depth_mm", "width_mm", "gap_mm")]
    table = read_table(io.StringIO("depth,width,gap\ndeep,wide,1\n1,2,3,4\n1,2,3"), fields)
    assert table.faults("depth_mm").tolist() == ["depth is 'deep': give a number", "", ""]
    assert table.faults("width_mm").tolist() == ["width is 'wide': give a number", "", ""]
    assert not any(table.faults("gap_mm"))
    assert list(map(bool, table.faults())) == [False, True, False]
    assert table.refusals.tolist() == [table.faults("depth_mm")[0], table.faults()[1], ""]
