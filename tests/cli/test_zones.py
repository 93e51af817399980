import math
from html import unescape
from pathlib import Path

import numpy as np
import pytest

import affect
from affect.examples.files import example_path

PIPE = "zones --diameter 610 --wall 9.5 --pressure 70 --grade X60"
SCREENING = "screening estimate, not MISHAP or HSE's advice"
HEADER = "id,diameter_mm,wall_mm,pressure_barg,grade"


@pytest.fixture(autouse=True)
def files(cli):
    Path("disc.csv").write_text("distance_m,probability\n0,1\n100,1\n100,0\n")
    Path("unclear.csv").write_text('distance_m,probability\n0,1\n"1,500",0\n')
    Path("pipes.csv").write_text(f"{HEADER}\nA,610,9.5,70,X60\nB,324,7.1,70,X52\n")


def test_every_output_of_the_screening_model_says_so(cli):
    line = "zones pipes.csv --rate rupture=1e-5"
    texts = [cli(f"{line} --format {kind}").stdout for kind in ("table", "csv", "json")]
    cli(f"{line} -o a.txt --transect b.csv --shares c.json --plot d.svg --plot-row B")
    cli(f"{line} -o e.html --transect f.txt")
    texts += [path.read_text(encoding="utf-8") for path in Path().glob("?.*")]
    assert len(texts) == 9
    assert all(SCREENING in " ".join(unescape(text).split()) for text in texts)


def test_rates_harm_and_advice(cli):
    out = cli(
        f"{PIPE} --harm rupture=disc.csv --distance 98 --sensitivity-level 4 --format json --rate",
        "rupture=1e-8 per m yr",
    )
    (row,) = out.json()
    assert row["middle_zone_m"] == pytest.approx(math.sqrt(100**2 - 50**2))
    assert (row["inner_zone_m"], row["zone"], row["advice"]) == (0, "outer", "advise against")
    assert out.status == 0
    assert "screening" not in out.stdout + out.stderr


def test_the_default_reports_pipins_sampling_error(cli):
    out = cli(f"{PIPE} --seed 4 --format json")
    (row,) = out.json()
    assert row["model"] == "mcpipin, all causes but corrosion"
    assert 0 < row["rupture_error_per_km_yr"] <= 0.01 * row["rupture_per_km_yr"]
    assert row["middle_zone_error_m"] > 0
    assert "seed 4" in out.stderr


def test_a_file_gives_rates_fluids_and_proximity_distances(cli):
    Path("own.csv").write_text(
        f"{HEADER},Rupture rate (per 1000 km yr),Substance,BPD (m)\n"
        "A,610,9.5,70,X60,0.001,natural gas,75\nB,762,9.5,34,L450,0.001,CO2,\n"
        "C,762,9.5,34,L450,0.001,gas,\n"
    )
    out = cli("zones own.csv --rates-in-file --fluid CO2 --format json")
    first, *others = out.json()
    assert (first["rupture_per_km_yr"], first["inner_zone_m"]) == (pytest.approx(1e-6), 75)
    assert [row["status"] for row in others] == ["refused"] * 2
    assert out.status == 1
    assert "line 3 (id B): the fluid is 'CO2'" in out.stderr


def test_a_second_run_leaves_no_stale_advice(cli):
    cli("zones pipes.csv --rate rupture=1e-5 --distance 9 --sensitivity-level 3 -o first.csv")
    row = cli("zones first.csv --rates-in-file --harm disc.csv --format json").json()[0]
    assert row.keys().isdisjoint({"advice", "zone", "fireball_share_percent"})
    assert row["risk_at_pipe_cpm"] == pytest.approx(2)


def test_counts_give_rates_with_or_without_a_pipe(cli):
    for start in ("zones", PIPE):
        (row,) = cli(f"{start} --count pin=49 --exposure-km-yr 591282 --format json").json()
        assert row["small_per_km_yr"] == pytest.approx(0.01 / 591282)


@pytest.mark.parametrize("option", ["--plot a.png", "--distance 9", "--harm disc.csv"])
def test_what_needs_a_pipe_is_not_ignored_without_one(cli, option):
    out = cli(f"zones --count pin=49 --exposure-km-yr 591282 {option}")
    assert (out.status, out.stdout) == (2, "")


def test_hses_file_is_read_with_each_rows_parameters(cli):
    title, header, row = example_path("hse-21").read_text(encoding="utf-8").splitlines()[:3]
    text = "\n".join([title, header, row, row.replace("1.05,0.5", "0.9,0.5")])
    zones = cli("zones - --proximity 70 --format json", stdin=text).json()
    usual, thin = cli("pipin - --all-causes --format json", stdin=text).json()
    assert [z["pin_per_km_yr"] for z in zones] == [usual["pin_per_km_yr"], thin["pin_per_km_yr"]]
    assert thin["pin_per_km_yr"] > usual["pin_per_km_yr"]
    assert [z["model"] for z in zones] == [
        "mcpipin, all causes but corrosion",
        "mcpipin (modified), all causes but corrosion",
    ]
    assert zones[0]["inner_zone_m"] == 70


def test_saved_settings_can_be_edited(cli):
    assert cli("examples zone-settings -o mine.toml").status == 0
    text = Path("mine.toml").read_text()
    Path("mine.toml").write_text(text.replace("presence = 1.0", "presence = 0.5"))
    out = cli(f"{PIPE} --rate rupture=1e-5 --harm disc.csv --settings mine.toml --format json")
    assert out.json()[0]["risk_at_pipe_cpm"] == pytest.approx(1)


@pytest.mark.parametrize("name", ["indoors.csv", "indoors.json", "indoors.xlsx"])
def test_what_shelter_writes_is_harm(cli, name):
    cli(f"shelter --example synthetic-cloud --wind 5 -o {name}")
    out = cli(f"{PIPE} --fluid CO2 --rate rupture=1e-5 --harm rupture={name} --format json")
    assert 200 < out.json()[0]["outer_zone_m"] < 300
    assert "every direction" in out.stderr


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("--fluid CO2 --rate rupture=1e-5", "only for natural gas"),
        ("--harm rupture=disc.csv -o disc.csv", "is an input"),
        ("--harm ruptur=disc.csv", "Did you mean rupture"),
        ("--harm disc.csv --harm disc.csv", "given twice"),
        ("--harm pipes.csv", "--harm-column"),
        ("--harm-column probability=A", "add --harm FILE"),
        ("--rate 1e-5", "needs a hole size"),
        ("--rate rupture=1e-5 --model affect", "keep one"),
        ("--rates-in-file", "rupture_per_km_yr"),
        ("--count pin=3", "--exposure-km-yr"),
        ("--rate rupture=1e-5 --rtol 0.1", "rtol is for a model"),
        ("--harm unclear.csv", "as its own workbook"),
        ("--incident-rate 0.001", "AFFECT's models"),
        ("--sensitivity-level 2", "--distance"),
        ("--distance -4", "0 or more"),
    ],
)
def test_mistakes_are_named(cli, options, message):
    out = cli(f"{PIPE} {options}")
    assert out.status == 2
    assert message in out.stderr


LINES = (
    f"{HEADER},fluid,proximity_m,Rupture rate (per 1000 km yr),owner\n"
    "A,610,9.5,34,X60,CO2,40,0.01,north\nB,610,19.1,34,X60,natural gas,40,0.001,south\n"
    ",324,7.1,70,X52,,,0.02,east\nD,324,7.1,70,X52,methane,wide,0.02,west\n"
)


@pytest.mark.parametrize("rows", [slice(None), slice(1, 3), np.array([True, False, False, True])])
def test_python_gives_the_commands_table(same_table, rows):
    Path("lines.csv").write_text(LINES)
    result = affect.planning_zones(affect.read_pipes("lines.csv")[rows], "affect")
    same_table("zones lines.csv --model affect", affect.result_table(result), rows)

    pipes = affect.read_pipes_with_rates("lines.csv")[rows]
    result = affect.planning_zones(pipes, "file", default_fluid="methane", default_proximity_m=9)
    same_table(
        "zones lines.csv --rates-in-file --fluid methane --proximity 9 --distance 30 "
        "--sensitivity-level 3",
        affect.result_table(result, distance_m=30, sensitivity_level=3),
        rows,
    )


def test_python_gives_the_commands_transect_and_shares(cli):
    cli("zones pipes.csv --rate rupture=1e-5 --transect transect.csv --shares shares.csv")
    result = affect.planning_zones(affect.read_pipes("pipes.csv"), {"rupture": 1e-5})
    for name in ("transect", "shares"):
        affect.write_table(getattr(result, name)(named=True), "ours.csv")
        assert Path("ours.csv").read_bytes() == Path(f"{name}.csv").read_bytes()
    last = affect.planning_zones(result.pipe[1:], {"rupture": 1e-5})
    assert set(last.shares(named=True)["id"]) == {"B"}


def test_the_headline_gives_its_bounds_its_basis_and_the_advice(cli):
    def said(options):
        out = cli(f"{PIPE} --rate rupture=1e-5 {options}")
        return " ".join((out.stdout + out.stderr).split())

    # Certain harm within 100 m gives 1 cpm at sqrt(100² − 50²) = 87 m.
    whole = said("--rate leak=0 --harm rupture=disc.csv --distance 50 --sensitivity-level 3")
    assert "Planning zones: inner none, middle 87 m," in whole
    assert "level 3 at 50 m, the rule on these zones is: advise against." in whole
    assert "seed" not in whole
    assert "middle at least 87 m" in said("--rate leak=1e-4 --harm rupture=disc.csv")
    cli("shelter --example synthetic-cloud --wind 1 -o cut.csv")
    assert "may be wider: harm is a lower bound." in said("--rate leak=0 --harm rupture=cut.csv")
    screened = said("--seed 3")
    assert "Planning zones (a screening estimate)" in screened
    assert "The seed was not used" in screened


def test_the_headline_of_a_file_counts_the_pipes_that_it_covers(cli):
    rows = "OD (mm),WT (mm),MAOP (barg),grade\n610,9.5,70,X60\n610,,70,X60\n"
    assert "edges, over 1 of 2 pipes" in cli("zones - --rate rupture=1e-5", stdin=rows).stderr
