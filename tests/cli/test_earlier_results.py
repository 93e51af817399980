"""One command's output as the input of another."""

from pathlib import Path

import pytest

import affect

PIPE = {"id": "A", "diameter_mm": "610", "wall_mm": "12.7", "pressure_barg": "70", "grade": "X52"}
# The last four are named like results, and are the register's own.
PIPE |= {"length_km": "3", "years": "9", "Status": "live", "value": "1", "input": "x", "zone": "N"}
FILE = f"{','.join(PIPE)}\n{','.join(PIPE.values())}\n"


@pytest.mark.parametrize(
    "command",
    [
        "run --details",
        "compare -m dent-force -m cosham",
        "crosscheck --samples 2000",
        "design --target-rupture 1e-6 --target-total 1e-5 --defect-length 100",
        "design --find pressure --target-rupture 1e-6",
        "fleet --top 1",
        "sensitivity",
        "uncertainty --replicates 200",
        "pipin --rtol 0.2",
        "zones -m affect --distance 50 --sensitivity-level 2",
    ],
)
def test_no_result_of_any_command_is_carried_into_another(cli, command):
    first = cli(f"{command} - -o first.csv", stdin=FILE)
    assert Path("first.csv").exists(), first.stderr
    again = cli("run first.csv --format csv")
    fresh = cli("run - --format csv", stdin=FILE).csv()[0]
    # A comparison gives the design factor as one of its inputs.
    carried = {name: cell for name, cell in again.csv()[0].items() if name != "design_factor"}
    assert carried.items() <= fresh.items()
    assert "Status" in carried
    assert "Earlier results" in again.stderr


def test_a_registers_own_columns_are_kept(cli):
    cli("run - -o first.csv", stdin=FILE)
    header, row = Path("first.csv").read_text().splitlines()
    Path("first.csv").write_text(f"{header},checked_by\n{row},me\n")
    columns = affect.read_pipes("first.csv").columns()
    assert columns.keys() == {*PIPE, "checked_by", "smys_mpa", "smts_mpa"}


def test_a_result_that_is_read_is_an_input(cli):
    cli("design - --target-rupture 1e-6 -o first.csv", stdin=FILE)
    (row,) = cli("run first.csv --column wall=least_wall_mm --format json").json()
    assert "least_wall_mm" in row
    assert row["rupture_per_km_yr"] == pytest.approx(1e-6, rel=0.01)


def test_rows_for_several_models_are_pointed_out(cli):
    cli("run - -m pie -m affect -o two.csv", stdin=FILE)
    assert "a row for each pipe and model" in cli("run two.csv").stderr
    cli("run - -o one.csv", stdin=FILE + FILE.splitlines()[1])
    assert "a row for each pipe" not in cli("run one.csv").stderr


def test_a_unit_that_only_an_option_gave_is_asked_for_again(cli):
    text = "OD (mm),WT (mm),MAOP,Grade\n610,12.7,7,X52\n"
    cli("run - --column pressure=MAOP:MPa -o first.csv", stdin=text)
    assert "give them again" in cli("run first.csv").stderr
