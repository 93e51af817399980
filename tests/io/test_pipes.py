import io
import pickle

import numpy as np
import pytest
from hypothesis import given, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import constants

import affect
from affect.common.errors import InputError
from affect.io.pipe_fields import PIPE_FIELDS
from affect.io.pipe_values import parse_pipe
from affect.io.pipes import read_cover_table, read_pipes
from affect.io.writing import write_table
from affect.pipe.typed import typed_rows

BASE = {"diameter_mm": 508, "wall_mm": 12.7, "pressure_barg": 70, "grade": "X60"}
PSI_BAR = constants.psi / constants.bar


def read(text, **options):
    return read_pipes(io.StringIO(text), **options)


def one_row(cells, *, without=None, **options):
    row = {name: value for name, value in BASE.items() if name != without} | cells
    return read("\t".join(row) + "\n" + "\t".join(map(str, row.values())), **options)


@pytest.mark.parametrize(
    ("header", "cell", "name", "expected"),
    [
        ("OD", 508, "diameter_mm", 508),
        ("O.D. (in.)", 20, "diameter_mm", 508),
        ("Diam", 508, "diameter_mm", 508),
        ("PipeDiameterInches", 20, "diameter_mm", 508),
        ("OUTSIDE  DIAMETER in m", 0.508, "diameter_mm", 508),
        ("diametermm", 508, "diameter_mm", 508),
        ("Pipeline thickness, mm", 9.5, "wall_mm", 9.5),
        ('WT (")', "3/8", "wall_mm", 9.525),
        ("MOP/kPa", 7000, "pressure_barg", 70),
        ("maop_psig", 1000, "pressure_barg", 1000 * PSI_BAR),
        ("Pressure [bara]", 71.01325, "pressure_barg", 70),
        ("Absolute pressure (MPa)", 7.101325, "pressure_barg", 70),
        ("Absolute pressure", "71.01325 bar", "pressure_barg", 70),
        ("SMYS (ksi)", 60, "smys_mpa", 6000 * PSI_BAR),
        ("Charpy ⅔ size (J)", 40, "charpy_j", 40),
        ("Full-size CVN", 60, "charpy_j", 40),
        ("Charpy (full size)", "60 J", "charpy_j", 40),
        ("Charpy energy (J, full size)", 60, "charpy_j", 40),
        ("Depth of cover (m)", 1.1, "cover_mm", 1100),
        ("Cover factor", 0.5, "cover_factor", 0.5),
        ("protection_factor", "10%", "protection_factor", 0.1),
        ("Length (miles)", 10, "length_km", 16.09344),
        ("Years", 40, "years", 40),
    ],
)
def test_headers_are_recognised_with_their_units(header, cell, name, expected):
    pipes = one_row({header: cell}, without=name)
    assert not pipes.refused[0]
    assert getattr(pipes, name)[0] == pytest.approx(expected, rel=1e-12)


def test_no_header_names_two_fields():
    names = [name for field in PIPE_FIELDS for name in field.spellings]
    assert len(names) == len(set(names))


@pytest.mark.parametrize("header", ["Bore (in)", "Inside diameter", "Diameter (inner)"])
def test_other_diameters_are_not_taken_for_the_outside_one(header):
    with pytest.raises(InputError, match="columns="):
        one_row({header: 20}, without="diameter_mm")


def test_a_chosen_column_wins_and_keeps_its_headers_unit():
    cells = {"PIPE_OD": 24, "T_NOM_IN": 0.5, "Toughness full size": 60, "Location": "Leeds"}
    columns = ["diameter=pipe od:in", "wall=T_NOM_IN", "charpy=Toughness full size:J", "location="]
    pipes = one_row(cells, columns=columns)
    assert_allclose([pipes.diameter_mm, pipes.wall_mm, pipes.charpy_j], [[609.6], [12.7], [40]])
    assert pipes.location[0] == "rural"


def test_a_column_of_specimen_sizes():
    pipes = one_row({"CVN (ft-lbf)": 30, "CVN size": "Full"})
    assert pipes.charpy_j[0] == pytest.approx(20 * constants.foot * constants.pound_force)
    assert one_row({"CVN (J)": 30, "CVN size": "2/3"}).charpy_j[0] == 30
    assert one_row({"CVN (J)": 30, "CVN size": "1/2"}).refused[0]


def test_a_register_may_have_several_labels_and_a_material():
    pipes = one_row({"Name": "North", "ID": "1E5", "Material": "Steel", "Year built": 1970})
    assert (pipes.table["id"][0], pipes.grade[0], pipes.table.notes) == ("1E5", "X60", ())


@pytest.mark.parametrize(
    ("cells", "advice"),
    [
        ({"Charpy at 0C": 40}, [("columns", {"charpy": "Charpy at 0C:UNIT"})]),
        ({"Toughness": "high"}, []),
    ],
)
def test_a_column_that_could_not_be_used_is_mentioned(cells, advice):
    (note,) = one_row(cells).table.notes
    assert list(note.remedies) == advice


@pytest.mark.parametrize(
    ("changes", "likely"),
    [
        ({"wall_mm": 0.375}, "inches"),
        ({"wall_mm": 0.0127}, "metres"),
        ({"wall_mm": 1.75, "diameter_mm": 914}, "inches"),
        ({"diameter_mm": 36}, "inches"),
        ({"diameter_mm": 0.61}, "metres"),
        ({"smys_mpa": 60}, "ksi"),
        ({"smts_mpa": 75000}, "psi"),
        ({"pressure_barg": 600}, "psig"),
        ({"pressure_barg": 7000}, "kPa"),
    ],
)
def test_a_value_in_another_unit_is_refused_and_the_unit_named(changes, likely):
    assert f"is in {likely}" in one_row(changes).log.text[0]
    with pytest.raises(InputError, match=f"is in {likely}"):
        parse_pipe(**BASE | changes)


def test_millimetres_under_a_header_in_inches():
    reason = one_row({"OD (in)": 508}, without="diameter_mm").log.text[0]
    assert reason == "a diameter of 508 in is not plausible: if it is in mm, give that unit"


def test_shallow_cover_is_believed_when_its_unit_is_given():
    assert one_row({"cover_mm": 48}).cover_mm[0] == 48
    assert one_row({"cover": 48}).table.faults("cover_mm")[0].kind == "unit"


def test_unusual_but_real_pipes_pass():
    rows = "33.4,3.38,0,B\n1422,9.5,7,B\n219.1,40,600,B"
    assert not read(f"{','.join(BASE)}\n{rows}").refused.any()


@given(
    st.lists(st.sampled_from(["12.7", "", "-1", "NULL", "0.5", "thick", "0", "9.5"]), min_size=1)
)
def test_a_bad_row_neither_stops_the_others_nor_vanishes(walls):
    pipes = read("OD;WT (mm);MAOP;Grade\n" + "".join(f"508;{wall};70;X60\n" for wall in walls))
    assert pipes.table.columns()["WT (mm)"].tolist() == walls
    assert pipes.refused.tolist() == [wall not in ("12.7", "9.5") for wall in walls]


def test_the_result_is_a_pipe_that_keeps_its_labels():
    pipes = read("id,OD (in),WT (mm),MAOP (MPa),Grade\n007,20,12.7,7,x-60\n008,20,,7,X60")
    result = affect.failure_frequency(pickle.loads(pickle.dumps(pipes)))
    expected = affect.failure_frequency(affect.Pipe(**BASE)).total_per_km_yr
    assert_allclose(result.total_per_km_yr, [expected, np.nan], rtol=1e-9)
    assert result.columns()["id"].tolist() == ["007", "008"]
    assert "line 3: wall is missing" in repr(pipes)


def test_a_fixed_field_is_not_read():
    pipes = one_row({"wall_mm": "?"}, fixed={"wall_mm": 1.0})
    assert (pipes.wall_mm[0], pipes.refused[0]) == (1, False)


def test_the_steel_needs_a_column():
    with pytest.raises(InputError, match="'grade': 'HEADER'"):
        one_row({}, without="grade")


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_an_output_reads_back(tmp_path, suffix):
    names = ["=1+1", "'=A1", "-x", "@home", "007", "1E5"]
    escaped = [name.replace("'", "''") for name in names]
    rows = "".join(f"{name};20;9,525;6.894,76;X60;1.100\n" for name in escaped)
    pipes = read("id;OD;WT;MAOP;Grade;Cover\n;in;mm;kPa;;mm\n" + rows)
    write_table(typed_rows(pipes.table), path := tmp_path / f"out.{suffix}")

    again = read_pipes(path)

    assert again.table["id"].tolist() == names
    assert_allclose(again.hoop_stress_mpa, 68.9476 * 508 / (20 * 9.525))
    assert_array_equal(again.cover_mm, 1100)


def test_the_shipped_network_reads_without_remark():
    pipes = read_pipes(affect.example_path("hse-584"))
    assert (pipes.size, pipes.refused.sum(), pipes.table.notes) == (584, 0, ())


def test_a_cover_table_in_any_order_and_unit():
    table = read_cover_table(io.StringIO("Depth (m);Factor\n2;0,25\n0,5;2\n0;3"))
    assert (table.cover_mm, table.factor) == ((0, 500, 2000), (3, 2, 0.25))


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("500,2\n1000,", "line 3: factor is missing"),
        ("500,2\n500,1", "line 3: this depth is given twice"),
        ("0.5,2\n2,1", "metres"),
        ("500,2", "two or more depths"),
    ],
)
def test_a_faulty_cover_table_is_refused_whole(rows, message):
    with pytest.raises(InputError, match=message):
        read_cover_table(io.StringIO(f"depth_mm,factor\n{rows}"))


@pytest.mark.parametrize(
    ("cells", "noted"), [("R S", True), ("Town ?  rural", True), ("R R", False), ("N S E W", False)]
)
def test_locations_under_an_unknown_header_are_pointed_out(cells, noted):
    rows = "".join(f"508,12.7,70,X60,{cell}\n" for cell in cells.split(" "))
    notes = read(f"{','.join(BASE)},Class\n{rows}").table.notes
    assert any(note.remedies == (("columns", {"location": "Class"}),) for note in notes) == noted


@pytest.mark.parametrize("header", ["Charpy 10x10 (J)", "Impact energy (J, 10 x 10 mm)"])
def test_a_ten_millimetre_specimen_is_full_size(header):
    assert_allclose(one_row({header: 60}).charpy_j, [40])


def test_a_column_that_only_resembles_a_field_comes_with_a_caution():
    assert "convert any other size" in one_row({"Charpy 1/2 size (J)": 20}).table.notes[0]
    with pytest.raises(InputError, match="must be the outside"):
        one_row({"Inside diameter": 500}, without="diameter_mm")


@pytest.mark.parametrize(
    "options", [{"sheet": 0}, {"columns": {"wall": None}}, {"fixed": {"wall_mm": [8, 9]}}]
)
def test_an_option_of_the_wrong_kind_is_an_input_error(options):
    with pytest.raises(InputError, match=r"as text|takes one"):
        one_row({}, **options)


def test_a_register_with_its_own_model_and_rates_keeps_its_other_columns():
    own = {"route": "N", "historic_leak_per_km_yr": 1e-4}
    pipes = one_row({"model": "A", **own, "rupture_per_km_yr": 1e-5})
    assert pipes.table.typed.keys() == {*BASE, *own}
