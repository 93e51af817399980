from pathlib import Path

import pytest

PIPE = "--diameter 610 --wall 12.7 --pressure 135 --grade L450"
QUICK = "uncertainty --replicates 100"


def test_it_adds_bands_and_shares_to_what_run_gives(cli):
    (run,) = cli(f"run {PIPE} --format json").json()
    out = cli(f"{QUICK} {PIPE} --format json")
    (row,) = out.json()
    assert row.items() >= run.items()
    for outcome in ("leak", "rupture", "total"):
        low, middle, high = (row[f"{outcome}{part}_per_km_yr"] for part in ("_low", "", "_high"))
        assert low < middle < high
        shares = [value for name, value in row.items() if name.startswith(f"{outcome}_variance")]
        assert (len(shares), sum(shares)) == (7, pytest.approx(1))
    assert "does not cover the choice of family" in out.stderr
    assert "seed 0" in out.stderr


def test_a_file_with_a_bad_row_under_models_with_different_inputs(cli):
    Path("pipes.csv").write_text("id,od,wt,maop,grade\nA,610,12.7,70,X52\nB,610,-3,70,X52\n")
    cli("fit --example synthetic-damage --pool -o pooled.toml")
    out = cli(f"{QUICK} pipes.csv -m pooled.toml -m affect --format json")
    assert out.status == 1
    pooled, affect, *refused = out.json()
    assert pooled["leak_variance_from_dented_gouge_depth"] is None
    assert affect["leak_variance_from_dented_gouge_depth"] > 0
    assert [(row["status"], row["leak_low_per_km_yr"]) for row in refused] == [
        ("refused", None)
    ] * 2


def test_the_terminal_shows_bands_and_shares(cli):
    out = cli(f"{QUICK} {PIPE}")
    assert "Share of the variance" in out.stdout
    assert max(map(len, out.stdout.splitlines())) <= 80


def test_a_model_with_no_sample_sizes_is_refused(cli):
    out = cli(f"{QUICK} {PIPE} --model ukopa-2018")
    assert (out.status, out.stdout) == (2, "")
    assert "has no sample sizes" in out.stderr


def test_the_level_may_be_a_percentage(cli):
    assert cli(f"{QUICK} {PIPE} --level 80% --format json").json()[0]["band_level"] == 0.8
