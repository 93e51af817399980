import csv
from pathlib import Path

import pytest

from affect.calibration import fit_model
from affect.examples.files import example_path
from affect.io.records import read_records
from affect.models import load_model, model_to_toml

EXAMPLE = "fit --example synthetic-damage"
PIPE = "--diameter 610 --wall 15 --pressure 135 --grade L450"
LINES = example_path("synthetic-damage").read_text(encoding="utf-8-sig").splitlines()


@pytest.fixture(scope="module")
def fitted_toml():
    records = read_records(example_path("synthetic-damage"))
    fit = fit_model(records, pool=True, exposure_km_yr=5e5, name="my-records")
    return model_to_toml(fit.model)


def test_the_model_file_gives_the_prediction_that_was_reported(cli):
    fitted = cli(f"{EXAMPLE} -o ours.toml --exposure-km-yr 5e5 --wall 15 --format json")
    assert fitted.status == 0
    chosen = [row for row in fitted.json() if row["chosen"]]
    (run,) = cli(f"run {PIPE} --model ours.toml --format json").json()
    assert [row["total_per_km_yr"] for row in chosen] == pytest.approx([run["total_per_km_yr"]] * 5)
    assert run["model"] == "ours"
    assert "Left out of every fit: 4, flagged as drilling." in fitted.stderr


def test_the_report_has_every_step_and_fits_the_terminal(cli):
    out = cli(f"{EXAMPLE} --choose gouge-depth=weibull-ls-2")
    for part in ("flagged as drilling", "Mann-Whitney", "weibull-ls-2 *", "highest over lowest"):
        assert part in out.stdout
    assert max(map(len, out.stdout.splitlines())) <= 80
    assert "No model was saved" in out.stderr
    assert "Of its 845 records, 39 were left out of every fit." in out.stderr


def test_a_bad_cell_is_named_and_the_rest_are_fitted(cli):
    Path("log.csv").write_text("\n".join([*LINES, "999,Gouge,50,deep,,,,,EI"]))
    out = cli("fit log.csv -o m.toml --left-out gone.csv --candidates fits.csv")
    assert out.status == 1
    assert f"log.csv, line {len(LINES) + 1}: depth is 'deep'" in out.stderr
    assert load_model("m.toml").samples.gouge_share == 690
    with Path("gone.csv").open(encoding="utf-8-sig") as file:
        last = list(csv.DictReader(file))[-1]
    assert (last["fault"], last["left_out_of"]) == ("999", "gouge_depth_mm")
    assert Path("fits.csv").exists()


@pytest.mark.parametrize("lines", [[line for line in LINES if ",Dent," not in line], LINES[:3]])
def test_a_failed_fit_writes_nothing_and_its_advice_works(cli, lines):
    Path("log.csv").write_text("\n".join(lines))
    Path("m.toml").write_text("earlier")
    out = cli("fit log.csv -o m.toml")
    assert (out.status, Path("m.toml").read_text()) == (2, "earlier")
    assert "dent-force cannot be fitted" in out.stderr
    advice = out.stderr.partition("--keep ")[2].partition(")")[0]
    assert cli(f"fit log.csv -o m.toml --candidates c.csv --keep {advice}").status == 0


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("fit", "no records were given"),
        (f"{EXAMPLE} -o m.tml", ".toml"),
        (f"{EXAMPLE} -o m.toml --choose weibull", "must be like"),
        (f"{EXAMPLE} -o m.toml --wall 2", "hoop stress|not plausible"),
        (f"{EXAMPLE} -o m.toml --spread-plot a.bmp", "must end in .png"),
    ],
)
def test_mistakes_write_nothing(cli, line, message):
    out = cli(line)
    assert out.status == 2
    assert any(part in out.stderr for part in message.split("|"))
    assert not list(Path().iterdir())


@pytest.mark.parametrize(
    "command",
    [
        "compare --example 1 -m affect",
        f"crosscheck {PIPE}",
        f"design {PIPE} --target-rupture 1e-6",
        f"fleet {PIPE} --length 1",
        f"sensitivity {PIPE}",
        f"uncertainty {PIPE} --replicates 100",
        "zones --diameter 610 --wall 12.7 --pressure 70 --grade X52",
    ],
)
def test_every_command_takes_a_fitted_model(cli, fitted_toml, command):
    Path("ours.toml").write_text(fitted_toml, encoding="utf-8")
    out = cli(f"{command} --model ours.toml --format csv")
    assert out.status == 0
    assert "my-records" in out.stdout
