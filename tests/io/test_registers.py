"""Registers, regulators' downloads and GIS exports. All the data here are synthetic."""

import io

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal
from scipy import constants

import affect
from affect.common.errors import InputError

US = "OD (in),WT (in),MAOP (psig),Grade"
SI = "OD (mm),WT (mm),MAOP (barg),Grade"
US_PIPE, SI_PIPE = "24,0.375,900,X52", "610,9.5,70,X52"
PSI_BAR = constants.psi / constants.bar


def read(*lines, **options):
    return affect.read_pipes(io.StringIO("\n".join(lines)), **options)


def beside(header, *cells, **options):
    return read(f"{SI},{header}", *(f"{SI_PIPE},{cell}" for cell in cells), **options)


def stop(*lines, **options):
    with pytest.raises(InputError) as caught:
        read(*lines, **options)
    return caught.value


def noted(log, field):
    """Which rows say something of a field."""
    masks = [mask for note, mask in log.masks.items() if note.field == field and note.label]
    return np.any(
        [np.zeros(log.shape, bool), *(np.broadcast_to(m, log.shape) for m in masks)], 0
    ).tolist()


def faults(log):
    return [reason and reason.field for reason in log.reasons]


class TestAUnitBelongsToAColumn:
    HEADER = "OD (in),WT (in),MOP,SMYS (psi)"

    @pytest.mark.parametrize("high", [1440, 400])  # Beyond any pipe, and only beyond this steel.
    def test_pressures_that_fit_barg_are_not_read_beside_those_that_do_not(self, high):
        rows = [f"18,0.344,{psig},52000" for psig in (high, high, 80, 120)]
        error = stop(self.HEADER, *rows)
        assert (error.kind, error.field) == ("unit", "pressure_barg")
        assert error.remedies == (("columns", {"pressure": "MOP:psig"}),)
        pipes = read(self.HEADER, *rows, **dict(error.remedies))
        assert pipes.pressure_barg[2] == pytest.approx(80 * PSI_BAR)

    def test_a_stray_value_costs_only_its_row_and_the_others_say_what_was_assumed(self):
        pipes = read(self.HEADER, *(f"18,0.344,{p},52000" for p in (1440, 40, 50, 60, 70)))
        assert pipes.refused.tolist() == [True, False, False, False, False]
        assert all(noted(pipes.log, "columns"))

    def test_a_stated_unit_is_believed_but_doubted_on_every_row(self):
        pipes = read(SI, *(f"457,8.7,{p},X52" for p in (1440, 1200, 80)))
        assert pipes.refused.tolist() == [True, True, False]
        assert noted(pipes.log, "pressure_barg")[2]

    def test_diameters_that_are_possible_in_mm_follow_a_wall_in_inches(self):
        assert stop("OD,WT (in),MAOP (psig),Grade", "42,0.188,200,X52").field == "diameter_mm"

    def test_one_stop_lists_everything(self):
        error = stop("DIA,WALLTHK,MAOP,Steel type,DOC", "20,0.25,900,X52,36", "30,0.5,60,X60,48")
        assert {p.field for p in error.problems} == {
            "grade",
            "diameter_mm",
            "wall_mm",
            "pressure_barg",
        }
        columns = {
            "grade": "Steel type",
            "diameter": "DIA:in",
            "wall": "WALLTHK:in",
            "pressure": "MAOP:psig",
        }
        assert error.remedies == (("columns", columns),)
        assert [advice.remedies for advice in error.advice] == [(("columns", {"cover": "DOC:in"}),)]

    @settings(derandomize=True, max_examples=30, deadline=None)
    @given(st.lists(st.integers(10, 1500), min_size=1, max_size=12))
    def test_no_row_is_silently_in_the_wrong_unit(self, pressures_psig):
        try:
            pipes = read(self.HEADER, *(f"18,0.344,{psig},52000" for psig in pressures_psig))
        except InputError as error:
            assert error.field == "pressure_barg"  # noqa: PT017
        else:
            assert all(pipes.refused | noted(pipes.log, "columns"))

    def test_damage_records_follow_the_same_rule(self):
        text = "fault,type,length_mm,depth_mm,MOP\n1,gouge,80,1,1200\n2,gouge,90,1,100"
        with pytest.raises(InputError) as caught:
            affect.read_records(io.StringIO(text))
        assert (caught.value.kind, caught.value.field) == ("unit", "pressure_barg")


class TestABadCellCostsOnlyItsCalculations:
    @pytest.fixture
    def pipes(self):
        rows = ["3,30,1.1", "TBC,30,1.1", "2 to 3,30,1.1", "-4,30,1.1", "3,>40,1.1", "3,1975,1.1"]
        rows += ["3,30,-0.3", "3,30,1.0-1.4", "3,30,exposed", "3,30,900"]
        return beside("Length (km),Years in service,Depth of cover (m)", *rows)

    def test_frequencies_need_none_of_them(self, pipes):
        result = affect.failure_frequency(pipes)
        assert set(result.status) == {"ok"}
        assert np.ptp(result.total_per_km_yr) == 0

    def test_a_total_needs_the_length_and_years(self, pipes):
        fleet = affect.expected_failures(affect.failure_frequency(pipes))
        assert faults(fleet.log) == ["", *["length_km"] * 3, *["years"] * 2, *[""] * 4]

    def test_pipin_and_a_cover_table_need_the_cover(self, pipes):
        table = affect.CoverTable(cover_mm=(500, 2000), factor=(2, 0.5))
        model = affect.get_model("affect").replace(cover_table=table)
        some = pipes[5:].replace(wall_mm=11)
        for result in (
            affect.pipin_frequency(some, rtol=0.3),
            affect.failure_frequency(some, model),
        ):
            assert faults(result.log) == ["", *["cover_mm"] * 4]
        for settled in (some.replace(cover_mm=900), some.replace(cover_factor=1)):
            assert not affect.failure_frequency(settled, model).log.refused.any()

    @pytest.mark.parametrize(
        ("header", "cells"),
        [("Cover", "36"), ("Cover (%)", "80"), ("Cover (m),DOC (m)", "1,2")],
    )
    def test_so_does_a_whole_column_in_doubt(self, header, cells):
        pipes = beside(header, cells)
        assert not pipes.refused[0]
        assert faults(affect.pipin_frequency(pipes, rtol=0.3).log) == ["cover_mm"]

    def test_a_value_for_the_gaps_does_not_hide_a_fault(self):
        pipes = beside("Length (km)", "", "long", fill={"length": 2})
        assert_array_equal(pipes.length_km, [2, np.nan])

    @pytest.mark.parametrize("header", ["Length [in]", "Length (mm)", "Length", "Shape_Leng"])
    def test_a_length_that_may_be_something_else_has_to_be_asked_for(self, header):
        with pytest.raises(InputError) as caught:
            affect.expected_failures(affect.failure_frequency(beside(header, 5)))
        assert caught.value.remedies[0].value["length"].startswith(header)
        pipes = beside(header, 5, columns={"length": f"{header}:m"})
        fleet = affect.expected_failures(affect.failure_frequency(pipes))
        assert fleet.exposure_km_yr[0] == 0.005
        assert any(header in note for note in fleet.log.summary() if note.field == "length_km")


class TestValuesDecideBetweenColumns:
    def test_a_location_that_is_something_else_is_set_aside(self):
        pipes = beside("LOCATION_TYPE", "EASEMENT", "OWN LAND")
        assert pipes.location.tolist() == ["rural"] * 2
        assert [(note.kind, note.field) for note in pipes.table.notes] == [("ignored", "location")]

    def test_and_gives_way_to_the_real_one(self):
        assert beside("LOCATION_TYPE,CLASS_LOCATION_TYPE", "EASEMENT,3").location[0] == "suburban"

    def test_a_material_beside_a_strength(self):
        header = "OD (in),WT (in),MAOP (psig),SMYS (ksi),Material"
        assert not read(header, "18,0.3,800,52,Carbon steel", "18,0.3,800,52,STEEL").refused.any()
        assert faults(read(header, "18,0.3,800,52,Steel", "6,0.6,60,52,PE").log) == ["", "material"]

    def test_an_empty_column_gives_way(self):
        assert read("OD,WT,MAOP,MOP,Grade", "610,9.5,,70,X52").pressure_barg[0] == 70

    def test_compass_points_under_a_vague_header_are_not_locations(self):
        assert beside("Area", *"NSEW").location.tolist() == ["rural"] * 4

    def test_answers_of_no_are_not_the_header(self):
        error = stop("RPT,FIRE,HURT,EVAC,SIZE,T,P", "1,NO,NO,NO,16,0.3,900")
        assert all("'FIRE'" in problem for problem in error.problems)

    def test_a_header_that_shares_a_word_is_not_offered(self):
        assert beside("Pipeline or Station Kind,Cover type", "Trunk,Grass").table.held_back() == []
        assert beside("Pipeline or Station Kind", "Trunk").table.notes == ()


class TestAssumptionsAreSaid:
    @pytest.mark.parametrize(
        ("header", "cells"),
        [
            ("Class Location", "1234"),
            ("Location", ["Class 1", "class 2 location", "CLASS III", "Cl. 4"]),
        ],
    )
    def test_location_classes(self, header, cells):
        pipes = beside(header, *cells)
        assert pipes.location.tolist() == ["rural", "rural", "suburban", "suburban"]
        assert all(noted(pipes.log, "location"))

    def test_numbered_places_are_not_classes(self):
        assert beside("Location", 3, 4).location.tolist() == ["rural"] * 2

    def test_rural_land_until_a_location_is_given(self):
        pipes = beside("Location", "R", "")
        assert noted(pipes[::-1].replace(wall_mm=12).log, "location") == [True, False]
        assert not any(noted(pipes.replace(location="town").log, "location"))
        assert noted(read(SI, SI_PIPE).log, "location") == [True]

    def test_pressures_that_may_be_placeholders(self):
        pipes = read(
            "OD (mm),WT (mm),MAOP (kPa),Grade",
            *(f"406,9,{p},X52" for p in (5000, 0, "0.000", 9999)),
        )
        assert not pipes.refused.any()
        assert noted(pipes.log, "pressure_barg") == [False, True, True, True]

    @pytest.mark.parametrize("cell", ["0", "-9999", "<Null>", "TBC"])
    def test_a_placeholder_is_not_a_property_of_the_steel(self, cell):
        pipes = beside("SMYS (MPa),CVN (J)", f"{cell},{cell}")
        assert (pipes.smys_mpa[0], np.isnan(pipes.charpy_j[0])) == (358, True)

    def test_a_column_that_was_passed_over_shows_on_the_rows_that_have_it(self):
        assert noted(beside("Charpy at 0C", 40, "").log, "charpy_j") == [True, False]

    def test_a_diameter_that_may_be_nominal(self):
        pipes = read(US, *(f"{od},0.25,700,X42" for od in (6, 6.625, 12, 12.75, 14)))
        assert_allclose(pipes.diameter_mm[0], 152.4)
        assert noted(pipes.log, "diameter_mm") == [True, False, True, False, False]


@pytest.mark.parametrize(
    ("header", "cells", "expected_mm"),
    [
        (
            "NPS",
            ["4", "12", "24", "1 1/2", "8.625", "9"],
            [114.3, 323.85, 609.6, 48.26, 219.075, np.nan],
        ),
        ("DN", ["100", "600", "610", "120"], [114.3, 609.6, 610, np.nan]),
        ("NPS (in)", ["4", '6"'], [114.3, 168.275]),
        ("Nominal diameter (mm)", ["200"], [219.075]),
        ("Nominal size", ["4", "8"], [114.3, 219.075]),
        ("Diameter", ["DN100", "NPS 4"], [114.3, 114.3]),
        ("Nominal OD (mm)", ["200"], [200]),
    ],
)
def test_nominal_sizes_are_converted_and_read_back(header, cells, expected_mm, tmp_path):
    pipes = read(f"{header},WT (mm),MAOP (barg),Grade", *(f"{cell},5,20,X42" for cell in cells))
    assert_allclose(pipes.diameter_mm, expected_mm)
    affect.write_table(affect.result_table(affect.failure_frequency(pipes)), tmp_path / "out.csv")
    assert_allclose(affect.read_pipes(tmp_path / "out.csv").diameter_mm, expected_mm)


@pytest.mark.parametrize(
    ("spelling", "grade"),
    [
        ("359 - X52", "X52"),
        ("L360/X52", "X52"),
        ("CSA Z245.1 Gr. 359 Cat II", "X52"),
        ("API 5L PSL2 X65", "X65"),
        ("API 5LX X-65", "X65"),
        ("5LX-60", "X60"),
        ("X42 ERW", "X42"),
        ("X70M DSAW", "X70"),
        ("StE 360.7", "L360"),
        ("ASTM A106 Grade B", "A106B"),
        ("A53 Gr B seamless", "A106B"),
    ],
)
def test_spellings_of_grades(spelling, grade):
    assert read(SI, f"508,9,40,{spelling}").grade[0] == grade


def test_a106_has_its_own_strengths():
    pipe = read(SI, "508,9,40,A106 B")[0]
    assert (pipe.smys_mpa, pipe.smts_mpa) == (241, 414)


@pytest.mark.parametrize("spelling", ["X42/X52", "L360 X65", "3592", "X521", "A36", "ERW"])
def test_what_is_not_one_steel_is_refused(spelling):
    assert faults(read(SI, f"508,9,40,{spelling}").log) == ["grade"]


@pytest.mark.parametrize(
    ("headers", "row"),
    [
        ("OUT_DIAMET,WALL_THICK,PIPE_MAOP,PIPE_GRADE", "610,9.5,70,X52"),
        ("ODmm,WALLTHK,OP_PRESS,MAT_GRADE", "610,9.5,70,X52"),
        ("diameter_m,wall_mm,pressure_b,grade", "610,9.5,70,X52"),
        ("diameter_m,wall_mm,pressure_b,grade", "0.61,9.5,70,X52"),
        ('"Pipe Diameter (O.D.)\n[cm]",Wall (WT) (mm),MAOP (bar(g)),Grade', "61,9.5,70,X52"),
    ],
)
def test_headers_that_are_cut_or_run_together(headers, row):
    pipe = read(headers, row)[0]
    assert (pipe.diameter_mm, pipe.wall_mm, pipe.pressure_barg, pipe.grade) == (610, 9.5, 70, "X52")


def test_a_cut_unit_that_the_values_cannot_settle_is_asked_for():
    assert stop("od_mm,wt_mm,pressure_p,grade", "610,9.5,900,X52").field == "pressure_barg"


@pytest.mark.parametrize("header", ["Year", "SERVICE_YEAR", "PIPELINE_L", "COV"])
def test_short_words_are_not_guessed_at(header):
    assert beside(header, 12).table.headers.keys() == read(SI, SI_PIPE).table.headers.keys()


def test_small_pipes_are_believed_when_their_unit_is_stated():
    assert not read(US, "0.5,0.147,900,B", "1.05,0.308,900,B", "2.375,0.436,900,B").refused.any()
    assert not read(SI, "21.3,7.47,60,B", "10.3,1.24,60,B").refused.any()


@pytest.mark.parametrize(
    ("cell", "expected_mm"),
    [
        ("9.5 mm = 0.375 in", 9.5),
        ("0.5 in (12.7 mm)", 12.7),
        ('9.53mm / 3/8"', 9.53),
        ("9.5mm/0.375in", 9.5),
        ("9.5 mm = 0.5 in", np.nan),
        ("9.5 (12.7)", np.nan),
        ("9.5 mm / 12.7 mm", np.nan),
    ],
)
def test_a_value_in_two_units(cell, expected_mm):
    assert_array_equal(read(SI, f"610,{cell},70,X52").wall_mm, [expected_mm])


def test_a_records_narrative_is_no_footnote():
    header, remark = "RPT,OD,WT,MAOP,Grade,State,Story", "The pressure rose to 850 psig"
    pipes = read(header, f"1,{SI_PIPE},TX,", f"2,,,,,OK,{remark}")
    assert pipes.refused.tolist() == [False, True]
    error = stop(header, f"1,{SI_PIPE},TX,", f"{'Some words. ' * 9}{remark}")
    assert "line 3 says 'The pressure rose to 850 psig'" in error.problem


def test_a_row_of_averages_that_passes_for_a_pipe_is_noted():
    rows = "id,OD,WT,MAOP,SMYS\nTotal spur,610,9.5,70,360\nB,410,8.5,50,290\nAverage:,510,9,60,325"
    notes = affect.read_pipes(io.StringIO(rows)).log.text
    assert ["may be a total" in text for text in notes] == [False, False, True]


@pytest.mark.parametrize("header", ["Material", "PIPE_MATERIAL", "Material type", "CODE_7"])
def test_plastic_that_takes_the_default_grade_is_refused(header):
    materials = ["Steel", "PE100", "Ductile Iron", "steel (PE coated)", ""]
    rows = [f"OD,WT,MAOP,Grade,{header}", "610,9.5,70,X52,CS"]
    rows += [f"315,18,7,,{material}" for material in materials]
    notes = affect.read_pipes(io.StringIO("\n".join(rows)), fill={"grade": "X42"}).log.text
    assert [row for row, text in enumerate(notes) if "only for steel" in text] == [2, 3]
