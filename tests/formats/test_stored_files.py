"""Files as each version of our formats wrote them. Users keep such files, so never edit these:
a change that breaks one needs a new format_version, a migration and a new folder.
"""

import csv
import io
import json
import tomllib
from collections.abc import Mapping
from pathlib import Path

import openpyxl
import pytest

import affect
from affect.cli import main

V1 = Path(__file__).parent / "v1"
LOADERS = {
    "affect-model": affect.load_model,
    "affect-pipin": affect.get_pipin_model,
    "affect-building": affect.load_building,
    "affect-gas": affect.load_gas,
    "affect-zones": affect.load_zone_settings,
    "affect-fire": affect.load_fire_settings,
}
HEADER = {"format", "format_version", "base", "fitted"}
each_result = pytest.mark.parametrize("name", ["results.csv", "results.json", "results.xlsx"])


def read_toml(name):
    return tomllib.loads((V1 / name).read_text(encoding="utf-8"))


def assert_holds(loaded, stored, place):
    """Every value in the file is in what was loaded, under the same name."""
    if isinstance(stored, Mapping):
        for key, value in stored.items():
            assert_holds(getattr(loaded, key), value, f"{place}.{key}")
    elif isinstance(stored, list):
        for item, value in zip(loaded, stored, strict=True):
            assert_holds(item, value, place)
    else:
        assert ("none" if loaded is None else loaded) == stored, place


def read_rows(path):
    """A result file as a user's script would read it, with blanks as None."""
    if path.suffix == ".json":
        rows = json.loads(path.read_text(encoding="utf-8"))
    elif path.suffix == ".csv":
        rows = list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))
    else:
        header, *cells = openpyxl.load_workbook(path)["Results"].values
        rows = [dict(zip(header, row, strict=True)) for row in cells]
    return [{name: None if cell == "" else cell for name, cell in row.items()} for row in rows]


def test_every_format_has_a_stored_file():
    assert {read_toml(path.name)["format"] for path in V1.glob("*.toml")} == {
        *LOADERS,
        "affect-mapping",
    }


@pytest.mark.parametrize("name", sorted({p.name for p in V1.glob("*.toml")} - {"mapping.toml"}))
def test_settings_open_whole(name):
    stored = read_toml(name)
    loaded = LOADERS[stored["format"]](V1 / name)
    assert_holds(loaded, {key: stored[key] for key in stored.keys() - HEADER}, name)


def test_a_mapping_reads_its_table():
    text = (
        "Leitung;Außen;Wand;Druck;Stahl;Location;CVN\n"
        "A;24;9,525;7;StE 360.7;town;888\nB;12,75;6,35;3,5;X42;town;k. A.\n"
    )
    pipes = affect.read_pipes(io.BytesIO(text.encode("cp1252")), mapping=V1 / "mapping.toml")
    assert pipes.origin.ids.tolist() == ["A", "B"]
    assert pipes.same_as(
        affect.Pipe(
            diameter_mm=[609.6, 323.85],
            wall_mm=[9.525, 6.35],
            pressure_barg=[70, 35],
            grade=["X52", "X42"],
            charpy_j=float("nan"),
        )
    )


def test_a_short_model_takes_the_rest_from_its_base():
    model = affect.load_model(V1 / "model-short.toml")
    assert model.dent_force_kn == affect.Lognormal(log_mean=4.052, log_sd=0.5)
    assert model.incident_rate_per_km_yr == 9.03e-4


def test_a_fitted_model_keeps_its_sources():
    model = affect.load_model(V1 / "model-fitted.toml")
    fits = {name: fit["records"] for name, fit in read_toml("model-fitted.toml")["fitted"].items()}
    sources = {entry.name: entry.source for entry in model.parameters()}
    assert {name: s.citation for name, s in sources.items() if s.basis == "fitted"} == fits


@each_result
def test_results_open_as_input_and_come_out_the_same(name, tmp_path):
    assert main(["run", str(V1 / name), "-o", str(tmp_path / name)]) == 1  # one row is refused
    for stored, fresh in zip(read_rows(V1 / name), read_rows(tmp_path / name), strict=True):
        assert [column for column in fresh if column in stored] == list(stored)
        # The wording of notes may change, and the error estimates are near rounding.
        for column in stored.keys() - {"notes", "leak_error_per_km_yr", "rupture_error_per_km_yr"}:
            if column.endswith("_per_km_yr") or column.startswith("p_"):
                values = [float(row[column] or "nan") for row in (fresh, stored)]
                assert values[0] == pytest.approx(values[1], rel=2e-8, abs=0, nan_ok=True)
            else:
                assert fresh[column] == stored[column]
