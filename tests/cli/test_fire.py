from pathlib import Path

import pytest

import affect

PIPE = "--diameter 610 --wall 9.5 --pressure 70 --grade X60"
ZONES = f"zones {PIPE} --rate rupture=3e-5 --rate leak=1e-4 --format json"


@pytest.fixture(autouse=True)
def files(cli):
    rows = ["A,610,9.5,70,X60,natural gas", "B,219,6.4,70,X52,", "C,610,19,135,X65,CO2"]
    header = "id,diameter_mm,wall_mm,pressure_barg,grade,fluid"
    Path("pipes.csv").write_text("\n".join([header, *rows]))


def test_the_command_gives_python_s_table(same_table):
    result = affect.pipeline_fire(affect.read_pipes("pipes.csv"))
    same_table("fire pipes.csv", affect.result_table(result))


def test_every_output_says_that_its_constants_are_recalled(cli):
    out = cli(
        "fire pipes.csv -o a.txt --holes b.csv --flow c.json --flux d.csv --harm-tables e.csv "
        "--plot f.svg --plot-row B"
    )
    texts = [path.read_text(encoding="utf-8") for path in Path().glob("?.*")]
    assert (out.status, len(texts)) == (1, 6)
    assert all("recalled" in text for text in [*texts, out.stderr, cli("fire pipes.csv").stdout])


@pytest.mark.parametrize("name", ["harm.csv", "harm.xlsx", "harm.json"])
@pytest.mark.parametrize("size", ["", "rupture="])
def test_saved_harm_gives_the_same_zones(cli, name, size):
    cli(f"fire {PIPE} --harm-tables {name}")
    saved = cli(f"{ZONES} --harm {size}{name}")
    (ours,), (direct,) = saved.json(), cli(f"{ZONES} --harm {size}fire").json()
    for column in ("middle_zone_m", "outer_zone_m", "risk_at_pipe_cpm"):
        assert ours[column] == pytest.approx(direct[column])
    assert "recalled" in saved.stderr


def test_a_narrower_table_replaces_one_of_the_saved(cli):
    cli(f"fire {PIPE} --harm-tables harm.csv")
    Path("wide.csv").write_text("distance_m,probability\n0,1\n900,1\n900,0\n")
    (row,) = cli(f"{ZONES} --harm rupture.fireball=wide.csv --harm harm.csv").json()
    assert row["outer_zone_m"] == pytest.approx((900**2 - 20**2) ** 0.5)


def test_the_harm_of_several_pipes_is_not_taken_for_one(cli):
    cli("fire pipes.csv --harm-tables harm.csv")
    with pytest.raises(affect.InputError) as caught:
        affect.read_harm_tables("harm.csv")
    assert (caught.value.kind, caught.value.field) == ("ambiguous", "harm")


def test_a_fault_in_saved_harm_names_its_line(cli):
    rows = ["pin,fireball,0,1", "pin,fireball,5,0", "pin,jet-fire,9,1", "pin,jet-fire,5,0"]
    Path("harm.csv").write_text("\n".join(["hole,scenario,distance_m,probability", *rows]))
    out = cli(f"{ZONES} --harm harm.csv")
    assert (out.status, "harm.csv, line 5" in out.stderr) == (2, True)


def test_both_commands_take_the_settings(cli):
    Path("fire.toml").write_text("[fireball]\nmax_mass_kg = 1000")
    (row,) = cli(f"fire {PIPE} --settings fire.toml --format json").json()
    assert row["fireball_mass_kg"] == 1000
    (usual,), (small,) = (
        cli(f"{ZONES} --harm fire {more}").json() for more in ("", "--fire-settings fire.toml")
    )
    assert small["outer_zone_m"] < 0.6 * usual["outer_zone_m"]


def test_python_writes_a_side_table_with_the_notes_and_record_of_its_result():
    holes = affect.account_of(affect.pipeline_fire(affect.read_pipes("pipes.csv")).holes())
    assert any("not MISHAP" in note for note in holes.notes())
    assert holes.record()["inputs"][0]["name"] == "pipes.csv"
