"""A default or a guess is checked against what else the file says. All the data are synthetic."""

import csv
import io
import subprocess
import sys

import numpy as np
import openpyxl
import polars as pl
import pytest
from hypothesis import given, settings, strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import affect
from affect.common.errors import InputError
from affect.common.notes import RowLog
from affect.consequences.fire.calculate import pipe_fuels
from affect.consequences.fluids import fluids
from affect.io.clouds import rose_table
from affect.io.reading import parquet
from affect.io.reading.sources import sheet_names

PSI_BAR = 0.0689475729
PIPE = "OD (mm),WT (mm),MAOP (barg),Grade"
seeded = settings(derandomize=True, deadline=None, max_examples=60)


def table(*rows, delimiter=","):
    text = io.StringIO()
    csv.writer(text, delimiter=delimiter).writerows(rows)
    return io.StringIO(text.getvalue())


def read(*lines, **options):
    return affect.read_pipes(io.StringIO("\n".join(lines)), **options)


def beside(header, *cells, **options):
    return read(f"{PIPE},{header}", *(f"508,9.5,60,X52,{cell}" for cell in cells), **options)


def warnings(pipes):
    return [str(note) for note in pipes.table.notes if note.warning]


def fuels(pipes):
    """Each pipe's fuel, or blank where it is refused."""
    log = pipes.log.copy()
    names = pipe_fuels(pipes, fluids(pipes, None, None, log), log)
    return np.where(log.refused, "", names).tolist()


class TestStatementsThatDisagree:
    def test_one_slip_among_thousands_is_refused_alone(self):
        rows = [(24, 0.5, "1,440"), (24, 0.5, "1,200"), (24, 0.375, "1,000"), (24, 0.5, "1,44")]
        file = table(("OD (in)", "WT (in)", "MAOP (psig)"), *rows)
        pipes = affect.read_pipes(file, fill={"grade": "X65"})
        assert pipes.refused.tolist() == [False, False, False, True]
        assert_allclose(pipes.pressure_barg[:3], np.array([1440, 1200, 1000]) * PSI_BAR)
        assert affect.failure_frequency(pipes[0]).rupture_per_km_yr == pytest.approx(2.043e-6, 1e-3)

    def test_a_slip_settles_nothing_in_a_file_with_no_other_witness(self):
        file = table(("OD", "WT", "MAOP (psig)"), (610, 13, "1,440"), (610, 13, "1,44"))
        assert affect.read_pipes(file, fill={"grade": "X65"}).refused.all()

    @settings(seeded, max_examples=250)
    @given(
        rows=st.lists(
            st.tuples(
                st.sampled_from(["610", "609.6", "1,067"]),
                st.sampled_from(["13", "12.7", "15.875"]),
                st.sampled_from(["900", "1,200", "725.5"]),
                st.sampled_from(["S", "S", "T"]),
            ),
            min_size=4,
            max_size=6,
        ),
        dialect=st.sampled_from([(",", ".,"), ("\t", ".,"), (";", ",."), ("\t", ",.")]),
        at=st.integers(0, 3),
        slip=st.sampled_from(["1,44", "1.44", "1,440", "1.440", "", "x", "0.5 in", "in", "7 MPa"]),
    )
    def test_spoiling_one_cell_never_changes_another_rows_number(self, rows, dialect, at, slip):
        delimiter, marks = dialect
        typed = [[c.translate(str.maketrans(".,", marks)) for c in row] for row in rows]
        typed[0][at] = slip
        header = ("OD (mm)", "WT (mm)", "MAOP (psig)", "Area")
        file = table(header, *typed, delimiter=delimiter)
        pipes = affect.read_pipes(file, fill={"grade": "X65"})[1:]
        meant = np.array([[float(c.replace(",", "")) for c in row[:3]] for row in rows[1:]])
        found = np.transpose([pipes.diameter_mm, pipes.wall_mm, pipes.pressure_barg / PSI_BAR])
        kept = ~pipes.refused
        # With no comma at all, nothing shows that a tab-separated 1.200 is a thousand.
        kept &= delimiter != "\t" or marks == ".," or "," in "".join(np.ravel(typed[1:]))
        assert_allclose(found[kept], meant[kept], rtol=1e-8)
        assert "rural" not in pipes.location[kept]

    @pytest.mark.parametrize("slip", ["1,44", "x", "", "70 bar", "1.2.3"])
    def test_nor_refuses_another_row_of_a_file_that_shows_its_mark(self, slip):
        rows = [(609.6, 15.875, "1,440"), (508.0, 12.7, "1,000"), (610, 12.7, slip)]
        file = table(("OD (mm)", "WT (mm)", "MAOP (psig)"), *rows)
        assert not affect.read_pipes(file, fill={"grade": "X65"}).refused[:2].any()

    @pytest.mark.parametrize(
        "option",
        [
            {"columns": {"pressure": "MAOP:psig"}},
            {"mapping": affect.ColumnMapping(units={"pressure": "psig"})},
        ],
    )
    def test_a_rows_own_unit_wins_over_an_option(self, option):
        header = "OD (mm),WT (mm),Grade,MAOP,MAOP units"
        pipes = read(header, "610,12.7,X52,1000,", "610,12.7,X52,70,bar", **option)
        assert_allclose(pipes.pressure_barg, [1000 * PSI_BAR, 70])
        assert "own unit, barg" in warnings(pipes)[0]
        assert affect.failure_frequency(pipes[1]).rupture_per_km_yr == pytest.approx(1.28e-6, 1e-3)

    @pytest.mark.parametrize("header", ["P_UOM", "Units", "Q7", ""])
    def test_a_column_of_units_is_found_by_its_values(self, header):
        pipes = read(f"OD,WT,MAOP,Grade,{header}", "610,9.5,100,X52,psig", "610,9.5,70,X52,bar")
        assert_allclose(pipes.pressure_barg, [100 * PSI_BAR, 70])

    def test_but_not_past_other_numbers(self):
        assert beside("Test,Units", "1500,psig").pressure_barg[0] == 60

    def test_an_option_overrules_a_row_of_units_with_a_warning(self):
        lines = ("OD,WT,MAOP,Grade", "mm,mm,bar,", "610,12.7,700,X52")
        pipes = read(*lines, columns={"pressure": "MAOP:psig"})
        assert pipes.pressure_barg[0] == pytest.approx(700 * PSI_BAR)
        assert "the file says bar" in warnings(pipes)[0]

    def test_a_mappings_numbers_are_numbers_and_stay_so_when_saved(self, tmp_path):
        mapping = affect.ColumnMapping(values={"wall": {"STD": 9.525}})
        (path := tmp_path / "codes.toml").write_text(mapping.to_toml())
        lines = ("OD (mm);WT (mm);MAOP (barg);Grade", "610;STD;70,5;X52", "610;12,7;70,5;X52")
        assert read(*lines, mapping=path).wall_mm.tolist() == [9.525, 12.7]

    def test_sizes_that_are_not_nominal_are_offered_a_plain_unit(self):
        lines = ("OD (NPS),WT (mm),MAOP (barg),Grade", "273.1,6.4,70,X52", "508,7.9,60,X52")
        with pytest.raises(InputError) as stop:
            read(*lines)
        assert read(*lines, **dict(stop.value.remedies)).diameter_mm.tolist() == [273.1, 508]

    def test_a_second_sheet_of_pipes_is_named(self, tmp_path):
        book = openpyxl.Workbook()
        book.active.append(PIPE.split(","))
        book.active.append([610, 12.7, 70, "X52"])
        book.create_sheet("South").append(["OD (mm)", "Thk", "MAOP"])
        book.create_sheet("Key").append(["Wall", "is nominal"])
        book.save(path := tmp_path / "two.xlsx")
        (warning,) = warnings(affect.read_pipes(path))
        assert "'South'" in warning
        assert sheet_names(path) == ["Sheet", "South", "Key"]
        assert affect.inspect_table(path).sheet == "Sheet"


HEADERS = st.sampled_from(["CMDTY_DESC", "SUBSTANCE1", "PROD_CODE", "Area", "Length", ""]) | (
    st.text("QXZ_7", min_size=1, max_size=6)
)


class TestDefaults:
    @seeded
    @given(
        HEADERS,
        st.lists(st.sampled_from(["Natural gas", "NG", "Gas", "", "Hydrogen"]), max_size=3),
        st.sampled_from(
            ["CO2", "Carbon dioxide", "CO2 with impurities", "Crude oil", "SALT WATER"]
        ),
    )
    def test_renaming_the_fluid_never_turns_a_refusal_into_ok(self, header, others, odd):
        named = fuels(beside("fluid", odd, *others))
        assert named[0] == ""
        assert fuels(beside(header, odd, *others)) == named

    @seeded
    @given(
        HEADERS,
        st.lists(st.sampled_from(["Steel", "Carbon steel", "CS", ""]), max_size=3),
        st.sampled_from(["Fibreglass", "Aluminum", "PE", "PE 100", "Cast iron", "HDPE", "uPVC"]),
    )
    def test_renaming_the_material_never_turns_a_refusal_into_ok(self, header, others, odd):
        for name in ("material", header):
            pipes = beside(name, odd, *others)
            assert pipes.refused.tolist() == [True, *[False] * len(others)]
            assert "only for steel" in pipes.log.text[0]

    def test_a_rare_fluid_is_found_in_a_long_blank_column(self):
        assert beside("X", *[""] * 1501, "CO2", *[""] * 1500).table["fluid"][1501] == "CO2"

    def test_two_columns_of_fluids_fill_each_others_gaps_and_must_agree(self):
        pipes = beside("Product,DESC", "NG,Sweet natural gas", "Gas,Hydrogen", "NG,CO2")
        assert fuels(pipes) == ["natural gas", "hydrogen", ""]
        assert pipes.table.faults("fluid")[2].kind == "conflict"

    def test_a_column_taken_by_mistake_can_be_left_unread(self):
        (remedy,) = beside("Post", "Plastic").log.reasons[0].remedies
        assert not beside("Post", "Plastic", **dict([remedy])).refused.any()

    @pytest.mark.parametrize(
        ("header", "cells"),
        [
            ("Coating", ["Polyethylene", "Polyethylene"]),
            ("EXT", ["Polyethylene", "FBE"]),
            ("Test medium", ["Water", "Nitrogen"]),
            ("Feature", ["Water", "Road"]),
            ("Operator", ["Northern Natural Gas"]),
            ("Threat", ["CO2 corrosion"]),
            ("State", ["IN", "IN"]),
            ("Dataset", ["gas-1986", "gas-2002"]),
            ("Code", [f"CO{number}" for number in range(1, 9)]),
            ("Cathodic protection", ["Yes"]),
            ("Slab", ["No", "No"]),
            ("roughness", [0.012, 45]),
        ],
    )
    def test_lookalikes_raise_no_alarm(self, header, cells):
        pipes = beside(header, *cells)
        assert not pipes.table.notes
        assert not {"fluid", "material"} & pipes.table.headers.keys()

    def test_a_fluid_in_place_of_the_files_is_warned_of(self):
        pipes, log = beside("fluid", "CO2", ""), RowLog((2,))
        fluids(pipes, "hydrogen", None, log)
        assert log.text.tolist() == ["file's fluid replaced", ""]

    def test_and_so_is_one_that_fills_no_gap(self):
        fluids(beside("fluid", "methane"), None, "CO2", log := RowLog((1,)))
        assert [(note.kind, note.warning) for note in log.summary()] == [("ignored", True)]

    @pytest.mark.parametrize(
        ("header", "cells"),
        [("Slab", ["Yes", "No"]), ("protection", [0.1, 1]), ("Remark", ["Concrete slab", ""])],
    )
    def test_a_protection_that_is_not_read_is_warned_of(self, header, cells):
        (warning,) = warnings(beside(header, *cells))
        assert repr(header) in warning

    def test_a_mapping_turns_yes_and_no_into_factors(self):
        mapping = affect.ColumnMapping(
            columns={"protection_factor": "Slab"},
            values={"protection_factor": {"Yes": 0.125, "No": 1}},
        )
        assert beside("Slab", "Yes", "No", mapping=mapping).protection_factor.tolist() == [0.125, 1]

    @pytest.mark.parametrize(
        ("header", "cells", "key"),
        [
            ("hole,scenario", "rupture,fireball", "rupture.fireball"),
            ("hole", "Rupture", "rupture"),
            ("Case", "rupture", "rupture"),
            ("scenario", "base case", "all"),
        ],
    )
    def test_a_harm_table_serves_what_its_rows_say(self, header, cells, key):
        file = io.StringIO(f"{header},distance_m,probability\n{cells},0,1\n{cells},300,0")
        assert list(affect.read_harm_tables(file)) == [key]

    def test_a_cover_table_that_is_too_shallow_for_mm_stops(self):
        text = "cover,factor\n60,2.5\n110,1\n200,0.25"
        with pytest.raises(InputError, match="cover:UNIT"):
            affect.read_cover_table(io.StringIO(text))
        found = affect.read_cover_table(io.StringIO(text), columns={"cover": "cover:cm"})
        assert found.cover_mm == (600, 1100, 2000)

    def test_and_so_does_a_registers_cover_for_those_who_use_it(self):
        assert beside("cover", 110, 120).table.faults("cover_mm")[0].kind == "unit"

    def test_the_users_own_status_and_notes_are_kept(self):
        result = affect.failure_frequency(beside("status,notes", "abandoned,river"))
        columns = affect.result_table(result).columns()
        kept = [columns[name][0] for name in ("status_in_file", "notes_in_file", "status")]
        assert kept == ["abandoned", "river", "ok"]
        assert "status_in_file" not in beside("status,notes", "ok,").table.typed


class TestWindRoses:
    FROM_DEG = np.arange(0, 360, 45)

    def rose(self, header, cells, **options):
        file = table((header, "frequency"), *((cell, 0.125) for cell in cells))
        return rose_table(file, **options)

    @pytest.mark.parametrize(
        "cells", [range(1, 9), range(8), np.radians(FROM_DEG)], ids=["from 1", "from 0", "radians"]
    )
    def test_sectors_and_radians_stop_with_the_unit_that_reads_them(self, cells):
        with pytest.raises(InputError) as stop:
            self.rose("direction", cells)
        found = self.rose("direction", cells, **dict(stop.value.remedies))
        assert_allclose(found["from_deg"], self.FROM_DEG, atol=1e-9)

    @pytest.mark.parametrize("header", ["wind direction (to)", "Direction towards (deg)"])
    def test_where_the_wind_blows_to_is_turned_round(self, header):
        found = self.rose(header, ["S", "225°", 270, 315, 0, 45, 90, 135])
        assert_array_equal(found["from_deg"], self.FROM_DEG)
        assert [note.warning for note in found.notes] == [True]

    @pytest.mark.parametrize("header", ["direction", "from_deg", "Wind direction (from)"])
    def test_degrees_need_no_note(self, header):
        assert not self.rose(header, self.FROM_DEG).notes


class TestDimensions:
    @pytest.mark.parametrize("header", ["Depth %WT", "depth_pct", "Depth (percent of wall)"])
    def test_a_depth_as_a_percentage_is_converted_by_the_wall(self, header):
        rows = [("fault", "type", "length_mm", header, "wall_mm"), (1, "gouge", 70, 20, 12.5)]
        rows.append((2, "gouge", 40, 10, ""))
        assert_array_equal(affect.read_records(table(*rows)).depth_mm, [2.5, np.nan])
        assert affect.read_records(table(*rows), damaged_wall="0.5 in").depth_mm[1] == 1.27
        with pytest.raises(InputError, match="damaged_wall"):
            affect.read_records(table(*(row[:4] for row in rows)))

    def test_a_dents_percentage_must_say_what_of(self):
        rows = [(1, "dent", 90, depth, 500, 10) for depth in ("2%", "2% OD", "3 mm")]
        header = ("fault", "type", "length_mm", "depth", "diameter_mm", "wall_mm")
        assert_array_equal(affect.read_records(table(header, *rows)).depth_mm, [np.nan, 10, 3])

    def test_fractions_under_a_percent_sign_stop(self):
        rows = [(number, "gouge", 70, 0.2) for number in range(1, 31)]
        with pytest.raises(InputError, match="fractions"):
            affect.read_records(
                table(("fault", "type", "length_mm", "Depth %"), *rows), damaged_wall=9
            )

    def test_no_option_makes_a_percentage_a_length(self):
        file = table(("fault", "type", "length_mm", "Depth %WT"), (1, "gouge", 70, 20))
        with pytest.raises(InputError, match="percentages"):
            affect.read_records(file, columns={"depth": "Depth %WT:mm"})

    @pytest.mark.parametrize("header", ["MAOP (% SMYS)", "MAOP_PCT", "MAOPPCT", "MAOP per cent"])
    @pytest.mark.parametrize("unit", ["", ":barg"])
    def test_nor_a_pressure(self, header, unit):
        with pytest.raises(InputError, match="percentages"):
            read(f"OD,WT,Grade,{header}", "610,9.5,X52,72", columns={"pressure": header + unit})

    @seeded
    @given(
        st.sampled_from(["Line pressure", "Pressure at inlet", "MAOP certified"]),
        st.sampled_from(
            [
                ("barg", 1),
                ("psig", PSI_BAR),
                ("kPa", 0.01),
                ("%", None),
                ("pct", None),
                ("mm", None),
            ]
        ),
        st.sampled_from(["{} ({})", "{} {}", "{}"]),
        st.integers(5, 40),
    )
    def test_an_offer_that_is_taken_up_never_misreads(self, name, unit, form, barg):
        symbol, scale = unit
        lines = (f"OD,WT,Grade,{form.format(name, symbol)}", f"610,12.7,X52,{barg / (scale or 1)}")
        with pytest.raises(InputError) as stop:
            read(*lines)
        ((_, columns),) = stop.value.remedies
        if columns["pressure"].endswith(("HEADER", "UNIT")):
            assert scale is None or form == "{}"
        else:
            assert scale is not None
            assert read(*lines, columns=columns).pressure_barg[0] == pytest.approx(barg)

    def test_a_unit_is_not_offered_where_another_fits_as_well(self):
        with pytest.raises(InputError, match="MAOP:UNIT"):
            read("OD (mm),WT (mm),MAOP,Grade", "610,12.7,1000,X52", "610,12.7,1200,X52")


class TestMessages:
    def test_a_stated_unit_is_quoted_and_not_blamed(self):
        typed = {"diameter": "24in", "wall": "0.375in", "pressure": "5000psig", "grade": "X52"}
        with pytest.raises(InputError, match=r"5000 psig would burst this pipe: check it$"):
            affect.parse_pipe(**typed)
        with pytest.raises(InputError, match=r"0\.5 mm is not plausible: check it$"):
            affect.parse_pipe(**typed | {"wall": "0.5 mm"})
        for header, cell in (("MAOP (psig)", "5000"), ("MAOP", "5000 psig"), ("Owner", "")):
            fill = None if cell else {"pressure": "5000 psig"}
            pipes = read(f"OD (in),WT (in),Grade,{header}", f"24,0.375,X52,{cell}", fill=fill)
            assert "5000 psig would burst" in pipes.log.text[0]

    @pytest.mark.parametrize(
        "text", ["Dear Sir,", "Dear Sir,\n12 High Street, Leeds\nYours", "<!DOCTYPE html><p>Hello"]
    )
    def test_a_letter_or_a_web_page_is_not_a_table(self, text):
        with pytest.raises(InputError, match="not a table"):
            read(text)


class TestCells:
    def test_fractions_in_one_character(self):
        pipes = read("OD,WT (in),MAOP,Grade", "8⅝ in,¼,70,X52", '10 ¾",3⁄8,70,X52')
        assert pipes.diameter_mm.tolist() == [219.075, 273.05]
        assert pipes.wall_mm.tolist() == [6.35, 9.525]

    def test_outcomes_from_pandas_are_read_and_a_doubt_is_refused(self):
        rows = (f"508,9.5,60,X52,{cell}" for cell in ("1.0", "0.0", "yes?"))
        pipes = affect.read_failures(io.StringIO("\n".join([f"{PIPE},ruptured", *rows])))
        assert pipes.refused.tolist() == [False, False, True]
        assert affect.score_models(pipes[:2], "affect").ruptured.tolist() == [True, False]

    @pytest.mark.parametrize(("header", "cell"), [("location", "rural?"), ("CVN", "40 J?")])
    def test_so_is_any_other_doubt(self, header, cell):
        assert beside(header, cell).refused[0]


class TestParquet:
    def saved(self, extra):
        pipe = dict(zip(PIPE.split(","), (610, 12.7, 70, "X52"), strict=True))
        frame = pl.DataFrame({name: [value] * len(extra) for name, value in pipe.items()})
        frame.with_columns(extra=extra).write_parquet(file := io.BytesIO())
        return io.BytesIO(file.getvalue())

    @pytest.mark.parametrize(("kind", "end"), [(pl.Date, 2**31 - 1), (pl.Datetime, 2**63 - 1)])
    def test_a_date_beyond_the_calendar_is_carried_as_its_number(self, kind, end):
        cells = affect.read_pipes(self.saved(pl.Series([end, 0, None]).cast(kind))).table.typed
        assert [text[:10] for text in cells["extra"]] == [str(end)[:10], "1970-01-01", ""]

    def test_categories_count_for_every_row(self, monkeypatch):
        monkeypatch.setattr(parquet, "MAX_FILE_BYTES", 50_000)
        with pytest.raises(InputError, match="over the limit"):
            affect.read_pipes(self.saved(pl.Series(["x" * 1000] * 100, dtype=pl.Categorical)))


def test_polars_is_not_loaded_on_a_processor_that_it_would_crash():
    # This stands in for the warning that Polars gives as it is imported.
    script = """if True:
        import io, sys, warnings
        class OldProcessor:
            def find_spec(self, name, *_):
                if name == "polars":
                    warnings.warn("Missing required CPU features.", RuntimeWarning)
        sys.meta_path.insert(0, OldProcessor())
        import affect
        try:
            affect.read_pipes(io.BytesIO(b"PAR1\\0"))
        except affect.InputError as error:
            print(error.kind, "polars" in sys.modules)
    """
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.split() == ["not-installed", "False"]


def test_the_way_to_leave_materials_unread_says_so_and_is_warned_of():
    assert "not the material, leave it unread" in beside("Kind", "Steel", "PVC").log.text[1]
    unread = beside("Kind", "Steel", "PVC", columns={"material": ""})
    assert "'Kind' is left unread" in warnings(unread)[0]


@pytest.mark.parametrize(
    ("header", "cell"),
    [("Reduction", "0.8"), ("Reduction factor", "80%"), ("Risk reduction factor", "5")],
)
def test_a_reduction_is_neither_offered_nor_read_as_a_factor(header, cell):
    (note,) = (n for n in beside(f"Slab {header}", cell).table.notes if header in n)
    assert not note.remedies
    with pytest.raises(InputError, match="seems to hold reductions"):
        beside(header, cell, columns={"protection_factor": header})


def test_cover_factors_must_fall_with_depth():
    def factors(header, *cells):
        return affect.read_cover_table(table(["Cover (m)", header], *enumerate(cells, 1)))

    assert factors("Reduction factor", 1.2, 0.5).factor == (1.2, 0.5)
    assert "rises with depth" in factors("Factor", 1, 0.4, 0.5)._table.notes[0]
    with pytest.raises(InputError, match="line 3: the factor rises with depth"):
        factors("Factor", 0.1, 0.6)


@pytest.mark.parametrize(
    ("cells", "options", "refused"),
    [
        (["900", "1.100"], {}, True),
        (['"1,050"', "1.100"], {}, True),
        (["900", "1.100"], {"decimal": "point"}, False),
        (["15", "1.100"], {}, False),
    ],
)
def test_a_point_that_may_group_thousands_is_judged_by_its_column(cells, options, refused):
    rows = (f"508,9.5,{cell},X52" for cell in cells)
    pipes = read(PIPE.replace("barg", "psig"), *rows, **options)
    assert pipes.refused.tolist() == [False, refused]


@pytest.mark.parametrize(
    ("title", "fuel"),
    [("Ammonia export lines", ""), ("H2 backbone", ""), ("Methane lines, H2 2025", "natural gas")],
)
def test_a_title_or_a_sheet_may_speak_against_natural_gas(title, fuel, tmp_path):
    assert fuels(read(title, PIPE, "508,9.5,60,X52")) == [fuel]
    book = openpyxl.Workbook()
    book.active.title = title
    book.active.append(PIPE.split(","))
    book.active.append([508, 9.5, 60, "X52"])
    book.save(tmp_path / "lines.xlsx")
    assert fuels(affect.read_pipes(tmp_path / "lines.xlsx")) == [fuel]
    assert fuels(read(title, f"{PIPE},Fluid", "508,9.5,60,X52,NG")) == ["natural gas"]


def test_fluids_and_materials_are_found_in_yes_columns_and_other_languages():
    assert fuels(beside("CO2 duty", "No", "Y")) == ["natural gas", ""]
    assert fuels(beside("CO2 (%)", "1")) == ["natural gas"]
    assert fuels(beside("Inhoud", "Aardgas", "Stikstof")) == ["natural gas", ""]
    notes = beside("Plastic", "no", "yes").table.row_notes
    assert [rows.tolist() for note, rows in notes.items() if note.field == "material"] == [[0, 1]]


@pytest.mark.parametrize(
    ("header", "cell", "fill", "warned"),
    [
        ("Zone", "Town", {}, True),
        ("Zone", "S", {}, False),
        ("Kerbschlag (J)", "14", {}, True),
        ("Lab", "14 J", {}, True),
        ("Laenge (km)", "3", {"length": 1}, True),
        ("Laenge (km)", "3", {}, False),
        ("Tiefe (m)", "1.1", {"cover": 900}, True),
        ("Height (m)", "450", {"cover": 900}, False),
    ],
)
def test_a_default_or_a_fill_is_checked_against_unread_columns(header, cell, fill, warned):
    said = beside(header, cell, fill=fill).table
    notes = [*said.notes, *said.held_back()]
    assert any(f"{header!r} was not read" in note for note in notes) == warned


def test_a_bare_number_among_percentages_is_refused_unless_it_is_zero():
    def harm(*cells):
        return affect.read_harm_table(table(["Distance (m)", "Probability"], *enumerate(cells)))

    assert harm("80%", "0").columns()["probability"].tolist() == [0.8, 0]
    assert not harm("80%", "0").notes
    with pytest.raises(InputError, match="line 3: probability is '1', with no unit"):
        harm("80%", "1", "0")


def test_the_more_cautious_of_two_columns_is_offered():
    with pytest.raises(InputError) as stop:
        read(f"Pressure (psig),Wall (in),{PIPE}", "500,0.5,508,9.5,60,X52")
    offered = [problem.remedies[0].value for problem in stop.value.problems]
    assert offered == [{"wall": "WT (mm)"}, {"pressure": "MAOP (barg)"}]


def test_a_warning_of_own_units_is_on_the_rows_that_have_them():
    notes = beside("Length (km)", "2", "900 m", "3").table.row_notes
    (rows,) = (rows for note, rows in notes.items() if "own unit" in note.explanation)
    assert rows.tolist() == [False, True, False]


@pytest.mark.parametrize("text", ['wall = { column = "T" }', '# Saved\n[wall]\nunit = "in"'])
def test_a_toml_file_is_named_as_one(text):
    with pytest.raises(InputError, match="this is a TOML file"):
        read(text)
    assert read("[Draft]", "rev = 2", PIPE, "508,9.5,60,X52").size == 1


FOOT_POUND_J = 1.3558179
DEFECTS = "fault,type,length_mm,depth_mm"


def records(*lines, **options):
    return affect.read_records(io.StringIO("\n".join(lines)), **options)


class TestQualifiers:
    @pytest.mark.parametrize(
        ("unit", "cell", "barg"),
        [
            ("MPa", "6 gauge", 60),
            ("MPa", "6 abs", 60 - 1.01325),
            ("psi", "900 (g)", 900 * PSI_BAR),
            ("kPa abs", "6000 gauge", 60),
            ("MPa", "50 barg", 50),
        ],
    )
    def test_one_in_a_cell_keeps_the_unit_of_the_header(self, unit, cell, barg):
        pipes = read(f"OD (mm),WT (mm),MAOP ({unit}),Grade", f"508,9.5,{cell},X52")
        assert_allclose(pipes.pressure_barg, [barg])

    def test_a_size_in_a_cell_keeps_foot_pounds(self):
        pipes = beside("CVN (ft-lb)", "30 (full size)", "30 (2/3 size)", "30")
        assert_allclose(pipes.charpy_j, np.array([20, 30, 30]) * FOOT_POUND_J)

    def test_one_alone_states_no_unit(self):
        header, row = "OD (mm),WT (mm),Grade,MAOP", "508,9.5,X52,"
        assert read(header, f"{row}6 gauge", f"{row}6 MPa").refused.tolist() == [True, False]
        assert "pressure in barg" in warnings(read(header, f"{row}60 gauge"))[0]

    @pytest.mark.parametrize("header", ["Specimen size", "Sample size", "CVN size"])
    def test_a_column_of_sizes_is_read_wherever_it_stands(self, header):
        rows = ["Full,30,ft-lb", "2/3,30,J", "1/2,30,J"]
        pipes = beside(f"{header},CVN,CVN units", *rows)
        assert_allclose(pipes.charpy_j[:2], [20 * FOOT_POUND_J, 30])
        assert pipes.refused.tolist() == [False, False, True]

    def test_a_column_is_known_by_plain_values_only(self):
        assert_allclose(beside("Test piece,CVN (J)", "10x10,30").charpy_j, [20])
        assert_allclose(beside("Survey,CVN (J)", "Full,30").charpy_j, [30])
        assert_allclose(beside("Year,Basis", "1990,absolute").pressure_barg, [60 - 1.01325])

    @pytest.mark.parametrize(
        ("title", "name", "value"),
        [("CVN is for full-size bars", "charpy_j", 20), ("MAOP is absolute", "pressure_barg", 59)],
    )
    def test_a_title_stops_the_file_and_the_offer_reads_it(self, title, name, value):
        lines = (title, f"{PIPE},CVN (J)", "508,9.5,60,X52,30")
        with pytest.raises(InputError, match="line 1 says") as caught:
            read(*lines)
        pipes = read(*lines, columns=caught.value.remedies[0].value)
        assert_allclose(getattr(pipes, name), [value], atol=0.02)

    def test_a_title_that_agrees_stops_nothing(self):
        pipes = read("Charpy is full size", f"{PIPE},CVN 10x10 (J)", "508,9.5,60,X52,30")
        assert_allclose(pipes.charpy_j, [20])


class TestColumnsThatSpeakAgainstADefault:
    @pytest.mark.parametrize(
        ("field", "cells"),
        [
            ("cause", ("Third party", "Construction")),
            ("component", ("Pipe", "Valve")),
            ("extent", ("Coating only", "Severe")),
        ],
    )
    def test_values_that_would_leave_records_out_are_warned_of(self, field, cells):
        lines = [f"{DEFECTS},Code", *(f"1,gouge,90,1,{cell}" for cell in cells)]
        (note,) = records(*lines).notes
        assert note.warning
        assert note.remedies[0].value == {field: "Code"}
        assert not records(*lines, columns={field: "Code"}).notes

    @pytest.mark.parametrize("cells", [("Excavator", "Spade"), ("Third party", "3rd party")])
    def test_values_that_leave_none_out_are_not(self, cells):
        assert not records(f"{DEFECTS},Code", *(f"1,gouge,90,1,{cell}" for cell in cells)).notes

    @pytest.mark.parametrize(
        ("header", "little", "much"),
        [
            ("Hydrogen (mol%)", "2", "100"),
            ("H2 blend", "5%", "60%"),
            ("CO2 mole fraction", "0.02", "1"),
            ("CO2 (ppm)", "900", "950000"),
        ],
    )
    def test_a_large_share_of_another_gas_is_not_natural_gas(self, header, little, much):
        assert fuels(beside(header, little, much)) == ["natural gas", ""]

    def test_a_typed_length_is_said_to_be_unused_by_a_fire(self):
        def remarks(pipes):
            return " ".join(affect.account_of(affect.pipeline_fire(pipes)).remarks())

        assert "length is not used" in remarks(beside("id", "a", fill={"length": 0.05}))
        assert "length is not used" not in remarks(beside("Length (km)", "3"))

    def test_doubtful_factors_are_warned_of(self):
        assert "was not read" in warnings(beside("Cover reduction factor (%)", "40"))[0]
        notes = beside("Protection factor", "0.1", "90").table.row_notes
        (rows,) = (rows for note, rows in notes.items() if note.field == "protection_factor")
        assert rows.tolist() == [False, True]


class TestGoodFiles:
    def test_the_operating_limit_is_offered_before_the_design_pressure(self):
        with pytest.raises(InputError) as caught:
            read("OD (mm),WT (mm),Design pressure (bar),MOP (bar),Grade", "508,9.5,75,60,X52")
        offered = [remedy.value["pressure"] for remedy in caught.value.remedies]
        assert offered == ["MOP (bar)", "Design pressure (bar)"]

    def test_a_unit_or_a_blank_takes_the_name_over_it(self):
        upper, lower = "Name,Pipe,Wall,,,Length", ",OD (mm),(in),MAOP (barg),Grade,(m)"
        pipes = read(upper, lower, "a,508,0.5,60,X52,300")
        assert_allclose([pipes.wall_mm, pipes.length_km], [[12.7], [0.3]])
        assert pipes.origin.ids.tolist() == ["a"]

    def test_one_column_gives_the_units_of_both_sizes(self):
        pipes = read("OD,WT,Size UOM,MAOP (barg),Grade", "508,9,mm,60,X52", "20,0.5,in,60,X52")
        assert_allclose([pipes.diameter_mm, pipes.wall_mm], [[508, 508], [9, 12.7]])

    def test_a_mil_is_a_thousandth_of_an_inch(self):
        found = records("fault,type,length_mm,Max depth (mils),WT (mils)", "1,gouge,90,50,500")
        assert_allclose([found.depth_mm, found.wall_mm], [[1.27], [12.7]])


def test_asking_for_inches_asks_for_the_unit_of_pressure_too():
    lines = ("OD,WT,MAOP,Grade", "10.75,0.365,90,X46", "12.75,0.375,110,X46")
    with pytest.raises(InputError, match=r"'MAOP' has no unit.*psig"):
        read(*lines)
    inches = {"diameter": "OD:in", "wall": "WT:in"}
    assert any("psig" in note for note in read(*lines, columns=inches).table.notes)
    pipe = read(*lines, columns=inches | {"pressure": "MAOP:psig"})
    assert_allclose(pipe.pressure_barg, [90 * PSI_BAR, 110 * PSI_BAR], rtol=1e-6)


def warned(pipes, label):
    notes = pipes.table.row_notes.items()
    return next(((n.explanation, rows.tolist()) for n, rows in notes if n.label == label), None)


@pytest.mark.parametrize("name", ["West total", "L7 Sub-total", "SUBTOTAL L7", "Total for L7"])
def test_a_subtotal_is_named_wherever_it_stands(name):
    sentence, rows = warned(beside("id", "a", name, *["Total Spur 2"] * 12), "may be a total")
    assert f"{name!r} on line 3" in sentence
    assert rows == [False, True] + [False] * 12


def test_a_yield_strength_of_another_grade_is_warned_of():
    _, rows = warned(beside("SMYS (MPa)", 360, 317, 414, ""), "yield differs from grade")
    assert rows == [False, True, True, False]


def test_only_a_length_far_above_all_the_rest_is_warned_of():
    label = "length far above the rest"
    sentence, rows = warned(beside("Length (km)", 3, 4200, 8, 6), label)
    assert "line 3" in sentence
    assert rows == [False, True, False, False]
    for lengths in ((0.01, 0.02, 0.1, 40), (1, 2, 3, 60, 900), (0.5, 300, 400), (700,)):
        assert warned(beside("Length (km)", *lengths), label) is None
