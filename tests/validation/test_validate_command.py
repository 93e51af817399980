import csv
import json
from functools import cache

import pytest

from affect.models import MODELS
from validation import worked_values
from validation.check import Check
from validation.cli import main

_real_checks = cache(worked_values.checks)


@pytest.fixture
def _computed_once(monkeypatch):
    monkeypatch.setattr(worked_values, "checks", _real_checks)


@pytest.mark.usefixtures("_computed_once")
def test_the_listing_fits_a_terminal(capsys):
    assert main(["worked-values"]) == 0

    out, err = capsys.readouterr()
    assert "[holds] pie matches its worked values" in out
    assert max(map(len, out.splitlines())) <= 80
    assert "No verdict has changed." in err


@pytest.mark.usefixtures("_computed_once")
def test_results_go_to_json_or_a_file(capsys, tmp_path):
    assert main(["worked-values", "--format", "json"]) == 0
    assert main(["worked-values", "-o", str(tmp_path / "checks.csv")]) == 0

    printed = json.loads(capsys.readouterr().out)
    saved = list(csv.DictReader((tmp_path / "checks.csv").read_text("utf-8-sig").splitlines()))
    assert [row["name"] for row in saved] == [row["name"] for row in printed]
    assert {"topic", "source", "published", "ours", "verdict"} <= printed[0].keys()


def test_a_slip_in_a_constant_exits_1(monkeypatch, capsys):
    slipped = MODELS["re-rounding"].replace(rerounding_factor=1.4301)
    monkeypatch.setitem(MODELS, "re-rounding", slipped)

    assert main(["worked-values"]) == 1
    assert "FAILS: worked-values: re-rounding matches" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("holds", "known", "verdict", "status"),
    [
        (True, "", "holds", 0),
        (False, "We differ.", "known disagreement", 0),
        (False, "", "FAILS", 1),
        (True, "We differ.", "NOW HOLDS", 1),
    ],
)
def test_only_a_changed_verdict_exits_1(monkeypatch, capsys, holds, known, verdict, status):
    check = Check(
        name="N", source="S", published="P", ours="O", holds=holds, known_disagreement=known
    )
    monkeypatch.setattr(worked_values, "checks", lambda: [check])

    assert main(["worked-values"]) == status
    assert f"[{verdict}] N" in capsys.readouterr().out


def test_an_unknown_topic_lists_the_near_match(capsys):
    assert main(["thesys"]) == 2
    assert "Did you mean thesis?" in capsys.readouterr().err
