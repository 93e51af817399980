"""Values with units, filled gaps, examples, and the columns that only some calculations use."""

import io

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_array_equal

from affect.common.errors import InputError
from affect.examples.files import example_path
from affect.examples.pipes import example_pipes
from affect.io.any_pipes import read_any_pipes
from affect.io.pipe_values import parse_pipe, parse_value
from affect.io.pipes import read_pipes
from affect.pipe.account import input_table
from affect.pipe.thesis_examples import thesis_example

PIPE = {"diameter": "24in", "wall": "1/2 in", "pressure": "7 MPa", "grade": "X52"}


def with_columns(headers, *rows, **options):
    lines = [f"diameter_mm,wall_mm,pressure_barg,grade,{headers}"]
    lines += [f"610,12.7,70,X52,{row}" for row in rows]
    return read_pipes(io.StringIO("\n".join(lines)), **options)


def fault(function, *arguments, **options):
    with pytest.raises(InputError) as caught:
        function(*arguments, **options)
    return caught.value.kind, caught.value.field


def test_a_pipe_from_text():
    pipe = parse_pipe(**PIPE, charpy_j=None, length="1 mile")
    assert (pipe.diameter_mm, pipe.wall_mm, pipe.pressure_barg) == (609.6, 12.7, 70)
    assert pipe.length_km == 1.609344
    assert parse_value("cover_mm", "3 ft") == 914.4


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"wall": None}, ("missing", "wall_mm")),
        ({"grade": None}, ("missing", "grade")),
        ({"wall": 0.5}, ("unit", "wall_mm")),
        ({"wall": "12 psi"}, ("unit", "wall_mm")),
        ({"wall": "thick"}, ("invalid", "wall_mm")),
        ({"wall": [9, 12]}, ("invalid", "wall_mm")),
        ({"wall_mm": 9}, ("conflict", "wall_mm")),
        ({"diameter": "1,219"}, ("ambiguous", "diameter_mm")),
        ({"wal": 9}, ("unknown", "wal")),
    ],
)
def test_a_mistake_in_a_typed_pipe(change, expected):
    assert fault(parse_pipe, **PIPE | change) == expected


@given(st.lists(st.none() | st.integers(10, 200), max_size=6))
def test_fill_changes_only_the_gaps_and_the_output_shows_it(energies):
    energies = [*energies, None, 50]
    pipes = with_columns("charpy_j", *(each or "" for each in energies), fill={"charpy": "27 J"})
    expected = [each or 27 for each in energies]
    assert_array_equal(pipes.charpy_j, expected)
    assert input_table(pipes).columns()["charpy_j"].tolist() == list(map(str, expected))
    assert [(note.kind, note.field) for note in pipes.table.notes] == [("assumed", "charpy_j")]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"fill": {"pressure": 20}}, ("conflict", "pressure_barg")),
        ({"fill": {"smys": 450}}, ("conflict", "smys_mpa")),
        ({"fill": {"years": 5}, "fixed": {"years": 9}}, ("conflict", "years")),
        ({"fill": {"cover": 1.1}}, ("unit", "cover_mm")),
        ({"fill": 27}, ("invalid", "fill")),
    ],
)
def test_a_fill_that_cannot_be_used(options, expected):
    assert fault(with_columns, "id", "A", **options) == expected


@pytest.mark.parametrize(
    ("headers", "rows", "kinds"),
    [
        ("BPD (m)", ["far", "40"], ["invalid", ""]),
        ("BPD (furlongs)", ["1", "2"], ["unit"] * 2),
        ("BPD (m),proximity_m", ["1,2", "3,4"], ["ambiguous"] * 2),
    ],
)
def test_a_bad_proximity_refuses_a_row_only_where_it_is_used(headers, rows, kinds):
    pipes = with_columns(headers, *rows)
    assert not pipes.refused.any()
    assert pipes.table.notes == ()
    log = pipes.log.copy()
    pipes.origin.checked_values("proximity_m", log)
    assert [reason and reason.kind for reason in log.reasons] == kinds


def test_other_calculations_fields_follow_a_slice_with_their_notes():
    pipes = with_columns("Product,BPD,Recorded leaks", "gas,3,0", "CO2,40,2")[1:]
    log, names = pipes.log.copy(), ("fluid", "proximity_m", "observed_leaks")
    assert [pipes.origin.checked_values(name, log)[0] for name in names] == ["CO2", 40, 2]
    assert ("assumed", "proximity_m") in [(note.kind, note.field) for note in log.summary()]


def test_such_a_column_does_not_settle_the_decimal_mark_of_the_others():
    text = "diameter_mm;wall_mm;pressure_barg;grade;proximity_m\n610;9.525;70;X52;2,5"
    assert read_pipes(io.StringIO(text)).log.text[0].kind == "ambiguous"


@pytest.mark.parametrize("name", ["hse-21", "synthetic-network"])
@pytest.mark.parametrize("mode", ["r", "rb"])
def test_either_format_from_a_stream(name, mode):
    with example_path(name).open(mode) as stream:
        pipes = read_any_pipes(stream, fill={"protection_factor": 0.5})
    assert pipes.same_as(example_pipes(name, fill={"protection_factor": "0.5"}))
    assert (pipes.row_parameters is not None) == (name == "hse-21")


def test_hses_file_has_its_own_pressure_unless_one_is_fixed():
    assert fault(example_pipes, "hse-21", fill={"pressure": 20}) == ("conflict", "pressure_barg")
    assert_array_equal(example_pipes("hse-21", fixed={"pressure_barg": 20}).pressure_barg, 20)


def test_an_example_goes_by_its_name_and_says_if_it_is_made_up():
    origin = example_pipes("synthetic-network")[:2].origin
    assert origin.source == "example synthetic-network"
    assert "synthetic" in origin.table.notes[0]
    assert fault(example_pipes, "co2-gas") == ("unsupported", "example")


def test_the_thesis_examples_have_ids_and_take_other_values():
    pipes = example_pipes(4)
    assert pipes.same_as(thesis_example(4))
    assert pipes.origin.ids[[0, -1]].tolist() == ["9.5mm", "19.1mm"]
    assert np.all(example_pipes(4, fill={"smys": 300}).smys_mpa == 300)
    assert example_pipes(4, fill={"wall": "1in"}).wall_mm.tolist() == [25.4]
    assert fault(example_pipes, 4, sheet="A") == ("conflict", "sheet")
