import csv
import io

import pytest

from affect.common.errors import InputError
from affect.examples.files import example_path
from affect.io.hse import is_hse_file, read_hse, write_hse
from affect.pipe import Pipe
from affect.pipin import get_pipin_model, pipin_frequency

TITLE, HEADER, ROW = example_path("hse-21").read_text(encoding="utf-8").splitlines()[:3]


def edited(**fields):
    """The first case, with ``f10="x"`` replacing its tenth field."""
    cells = ROW.split(",")
    for name, text in fields.items():
        cells[int(name[1:]) - 1] = text
    return ",".join(cells)


def file_of(*rows, header=HEADER):
    return io.StringIO("\n".join([TITLE, header, *rows]))


def test_the_published_file_has_the_default_parameters():
    pipes = read_hse(file_of(ROW))
    result = pipin_frequency(pipes)
    assert result.model_names.tolist() == ["mcpipin"]
    assert (pipes.wall_mm[0], pipes.grade[0], pipes.cover_mm[0]) == (6.4, "X42", 1100)


def test_each_field_reaches_its_parameter():
    numbers = "0.9,0.01,2,400, 1.01,3,60,1900, 1.02,0.4,3,90, 0.2,4,80, 0.05,110,900, 0.06,120,1400"
    pipes = read_hse(file_of(f"1,219,6.4,API5L,X42,70,1100,Rural,{numbers},200,1,1,1,20,50,150"))
    assert pipes.row_parameters[0] == {
        "scatter": {
            "pressure_barg": {"mean_factor": 0.9, "cov": 0.01, "sd": 0, "low": 2, "high": 400},
            "diameter_mm": {"mean_factor": 1.01, "cov": 0, "sd": 3, "low": 60, "high": 1900},
            "wall_mm": {"mean_factor": 1.02, "cov": 0, "sd": 0.4, "low": 3, "high": 90},
            "charpy_j": {"cov": 0.2, "sd": 0, "low": 4, "high": 80},
            "smys_mpa": {"cov": 0.05, "sd": 0, "low": 110, "high": 900},
            "smts_mpa": {"cov": 0.06, "sd": 0, "low": 120, "high": 1400},
        },
        "toughness": {"youngs_modulus_gpa": 200},
        "hole_sizes_mm": [1, 20, 50, 150],
    }


def test_each_row_is_computed_with_its_own_parameters():
    pipes = read_hse(file_of(ROW, edited(f18="1.0"), edited(f19="6.7"), edited(f34="10")))
    result = pipin_frequency(pipes)
    usual, scattered, bounded, other_holes = result.total_per_km_yr
    assert scattered > 1.03 * usual > usual > 1.05 * bounded
    assert other_holes == pytest.approx(usual)
    assert result.pin_per_km_yr[3] < 0.9 * result.pin_per_km_yr[0]
    assert result.model_names.tolist() == ["mcpipin", *["mcpipin (modified)"] * 3]
    assert "holes of 0 to 10, 10 to 75 and 75 to 110 mm" in result.notes[3]


def test_the_parameters_stay_with_their_pipes():
    pipes = read_hse(file_of(ROW, edited(f17="0.9")))
    usual, thin = pipin_frequency(pipes).total_per_km_yr
    assert pipin_frequency(pipes[1]).total_per_km_yr == thin > usual
    swept = pipin_frequency(pipes[::-1].replace(charpy_j=[[20], [20]]).ravel())
    assert swept.total_per_km_yr.tolist() == [thin, usual] * 2


def test_a_scatter_wider_than_its_mean_is_refused():
    result = pipin_frequency(read_hse(file_of(edited(f18="50"))))
    assert "standard deviation of wall_mm, 50" in result.notes[0]


@pytest.mark.parametrize(
    ("row", "reason"),
    [
        (edited(f3="6.4mm"), "field 3 (t_nom) is '6.4mm': give a plain number in mm"),
        (edited(f2="nan"), "field 2 (diam_nom) is 'nan'"),
        (edited(f7=""), "field 7 (doc) is missing"),
        (edited(f8=""), "field 8 (location) is missing"),
        (edited(f10="5"), "field 10 (P cov) is '5': give a plain number from 0 to 1"),
        (edited(f17="6.4"), "field 17 (t mean)"),
        (edited(f20="1"), "field 20 (t high) is '1': it must be above t low"),
        (edited(f30="210000"), "field 30 (young's modulus)"),
        (edited(f35="20"), "field 35 (hole size 3) is '20': it must be above hole size 2"),
        (edited(f4="BS3601"), "field 4 (mat code)"),
        (edited(f5="X43"), "unknown grade 'X43'"),
        (ROW.rpartition(",")[0], "field 36 (hole size 4) is missing: the row has 35"),
        (ROW + ",150", "field 37 is one too many"),
        ("7", "field 2 (diam_nom) is missing"),
    ],
)
def test_a_malformed_row_is_refused_with_its_line_and_field(row, reason):
    pipes = read_hse(file_of(ROW, "", row))
    assert pipes.refused.tolist() == [False, True]
    assert reason in pipes.log.text[1]
    assert pipes.table.place(1).endswith("line 5")


@pytest.mark.parametrize(
    ("file", "message"),
    [
        (file_of(ROW, header=HEADER.replace("P low", "P min")), "line 2, field 11 is P min"),
        (file_of(ROW, header=HEADER.rpartition(",")[0]), "line 2, field 33 is missing"),
        (file_of(header=ROW), "line 2 must be HSE's header"),
        (file_of(), "no pipes follow the header on line 2"),
    ],
)
def test_a_malformed_header_stops_the_file(file, message):
    with pytest.raises(InputError, match=message):
        read_hse(file)


def test_a_file_that_excel_saved_again_is_read():
    text = f"\ufeff{HEADER},,,\r\n{ROW},,\r\n,,,\r\n"
    assert read_hse(io.BytesIO(text.encode())).refused.tolist() == [False]


def test_only_hses_layout_is_recognised(tmp_path):
    assert is_hse_file(example_path("hse-21"))
    assert is_hse_file(io.StringIO(ROW))
    assert not is_hse_file(example_path("hse-584"))
    assert not is_hse_file(tmp_path / "absent.txt")


def test_output_is_per_metre_under_a_title_that_names_the_data(tmp_path):
    pipe = Pipe(diameter_mm=219, wall_mm=6.4, pressure_barg=70, grade="X42")
    result = pipin_frequency(pipe, get_pipin_model("pipinv3"))
    write_hse(result, tmp_path / "out.txt", labels=["=A1"])
    title, *lines = (tmp_path / "out.txt").read_text(encoding="utf-8").splitlines()
    (row,) = csv.DictReader(lines)
    assert "stand-in data" in title
    assert (row["runid"], float(row["doc factor"])) == ("'=A1", pytest.approx(1.303))
    assert float(row["rupture"]) == result.rupture_per_km_yr / 1000
    assert float(row["dgouge prob"]) == result.p_dent_collapse
    assert float(row["dent/gouge prob"]) == result.p_dent_fracture


def test_output_keeps_the_run_ids_and_never_replaces_the_input(tmp_path):
    (tmp_path / "in.txt").write_text(file_of(edited(f1="R7")).getvalue(), encoding="utf-8")
    result = pipin_frequency(read_hse(tmp_path / "in.txt"))
    write_hse(result, tmp_path / "out.txt")
    assert "\nR7,219" in (tmp_path / "out.txt").read_text(encoding="utf-8")
    with pytest.raises(InputError, match="is an input"):
        write_hse(result, tmp_path / "in.txt")
