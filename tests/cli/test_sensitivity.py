from pathlib import Path

import pytest

PIPE = "--diameter 610 --wall 12.7 --pressure 135 --grade L450"


def test_the_screen_and_the_plot(cli):
    out = cli(f"sensitivity {PIPE} --protection-factor 0.5 --change 20% --plot tornado.png")
    assert out.status == 0
    assert "protection_factor 0.800 1.200" in " ".join(out.stdout.split())
    assert max(map(len, out.stdout.splitlines())) <= 80
    assert Path("tornado.png").exists()


def test_a_file_gives_a_row_for_each_pipe_and_input(cli):
    table = "id,diameter_mm,wall_mm,pressure_barg,grade\nA,610,12.7,135,L450\nB,610,,70,X52\n"
    out = cli("sensitivity - --format json", stdin=table)
    rows = out.json()
    assert out.status == 1
    assert [row["id"] for row in rows] == ["A"] * 7 + ["B"] * 7
    assert (rows[1]["input"], rows[1]["raised_value"]) == ("wall_mm", pytest.approx(13.97))
    assert rows[1]["rupture_per_km_yr"] == pytest.approx(9.03e-4 * 7.3483611e-03)
    assert out.stderr.count("line 3") == 1


def test_a_change_of_ten_is_not_taken_for_ten_percent(cli):
    out = cli(f"sensitivity {PIPE} --change 10")
    assert out.status == 2
    assert "10%" in out.stderr


def test_several_models_give_the_rows_that_each_gives_alone(cli):
    line = f"sensitivity {PIPE} --format json -m dent-force"
    both = cli(f"{line} -m affect").json()
    assert both[:7] == cli(line).json()
    assert [row["model"] for row in both[7:]] == ["split-distributions"] * 7
