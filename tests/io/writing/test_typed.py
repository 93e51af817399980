import json

import openpyxl

from affect.cli import main


def test_columns_that_a_run_does_not_use_keep_their_released_types(tmp_path):
    source = tmp_path / "pipes.csv"
    source.write_text("OD,WT,MAOP,grade,proximity_m,observed_leaks\n610,9.5,70,X52,40.50,1\n")
    for name in ("out.json", "out.xlsx"):
        assert main(["run", str(source), "-o", str(tmp_path / name)]) == 0
    (row,) = json.loads((tmp_path / "out.json").read_text())
    assert (row["WT"], row["proximity_m"], row["observed_leaks"]) == (9.5, "40.50", "1")
    _, cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert cells[4:6] == ("40.50", 1)
