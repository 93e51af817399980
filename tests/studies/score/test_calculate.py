import io
import math

import numpy as np
import pytest
from scipy.stats import binomtest, mannwhitneyu

from affect.common.errors import InputError
from affect.examples.files import example_path
from affect.figures.files import render
from affect.figures.scores import plot_scores
from affect.frequency import failure_frequency
from affect.io.failures import read_failures
from affect.mechanics.ng18 import FlowStress
from affect.models import get_model
from affect.pipe import Pipe
from affect.studies.score import score_models
from affect.studies.score.statistics import auc, share_interval
from validation.synthetic_failures import draw_failures

PIPES = Pipe(diameter_mm=324, wall_mm=6.4, pressure_barg=[5, 10, 40, 60, 70], grade="X52")
RUPTURED = np.array([False, True, False, True, True])


def failures(header, *outcomes, pressure="pressure_barg"):
    rows = "".join(f"324,6.4,40,X52,{outcome}\n" for outcome in outcomes)
    return read_failures(io.StringIO(f"diameter_mm,wall_mm,{pressure},grade,{header}\n{rows}"))


def test_the_summary_and_the_bands_are_those_worked_by_hand():
    result = failure_frequency(PIPES)
    share = result.rupture_per_km_yr / result.total_per_km_yr
    scores = score_models(PIPES, ruptured=RUPTURED)
    summary, interval = scores.summary(), binomtest(3, 5).proportion_ci()
    assert summary["model"].tolist() == ["split-distributions", "design factor alone"]
    assert summary["expected_ruptures"][0] == pytest.approx(share.sum())
    ratios = [summary[name][0] for name in ("ratio", "ratio_low", "ratio_high")]
    assert ratios == pytest.approx(np.array([0.6, *interval]) / share.mean())
    assert summary["brier_score"][0] == pytest.approx(np.mean((share - RUPTURED) ** 2))
    # Of the six pairs of a rupture and a leak, only 10 barg against 40 is out of order.
    assert summary["auc"] == pytest.approx([5 / 6, 5 / 6])
    bands = scores.calibration(edges=[share[1:3].mean()])
    assert bands["failures"].tolist() == [2, 3]
    assert bands["observed_share"] == pytest.approx([1 / 2, 2 / 3])
    assert bands["predicted_share"] == pytest.approx([share[:2].mean(), share[2:].mean()])


def test_groups_add_up_and_each_has_a_panel():
    scores = score_models(PIPES, ["affect", "cosham"], ruptured=RUPTURED)
    by = ["$a^$", "$a^$", "$a^$", "b", "b"]
    table = scores.summary(by)
    assert table["group"][::3].tolist() == ["$a^$", "b", "all"]
    assert table["expected_ruptures"][[0, 3]].sum() == pytest.approx(table["expected_ruptures"][6])
    assert np.isnan(table["auc"][3])
    figure = plot_scores(scores, by)
    assert len(figure.axes) == 6
    assert render(figure, "svg")


def test_auc_is_mann_and_whitneys_with_ties_and_its_errors_are_honest():
    generator = np.random.default_rng(0)
    happened = np.arange(80) < 30
    found = []
    for _ in range(400):
        first = (generator.normal(size=80) + happened).round(1)
        second = first + generator.normal(size=80)
        found.append([auc(first, happened), auc(second, happened, less=first)])
    u = mannwhitneyu(first[happened], first[~happened]).statistic
    assert found[-1][0].value == pytest.approx(u / (30 * 50))
    values, errors = np.moveaxis(found, -1, 0)
    assert errors.mean(axis=0) == pytest.approx(values.std(axis=0), rel=0.1)


@pytest.mark.parametrize("events", [0, 1, 9, 32])
def test_the_interval_of_a_share_is_scipys_exact_one(events):
    assert share_interval(events, 32) == pytest.approx(binomtest(events, 32).proportion_ci())


def test_a_model_is_calibrated_on_its_own_draws():
    drawn = draw_failures(3000, seed=1)
    sizes = {name: drawn[name] for name in ("diameter_mm", "wall_mm", "pressure_barg")}
    scores = score_models(Pipe(**sizes, grade="X52"), ruptured=drawn["release"] == "rupture")
    bands = scores.calibration()
    predicted = bands["predicted_share"]
    errors = np.sqrt(predicted * (1 - predicted) / bands["failures"])
    assert np.all(abs(bands["observed_share"] - predicted) < 3.5 * errors)


def test_the_example_is_what_its_script_draws():
    pipes, drawn = read_failures(example_path("synthetic-failures")), draw_failures()
    assert pipes.origin.values("release").tolist() == drawn["release"].tolist()
    assert pipes.pressure_barg.tolist() == drawn["pressure_barg"].tolist()


@pytest.mark.parametrize(
    ("header", "words"),
    [
        ("Release Type", ["RUPTURE", "Mechanical Puncture", "Leak", "other", "yes", ""]),
        ("Ruptured?", ["Yes", "0", "FALSE", "maybe", "2", ""]),
    ],
)
def test_only_a_plain_outcome_is_scored(header, words):
    scores = score_models(failures(header, *words))
    assert scores.scored.tolist() == [True] * 3 + [False] * 3
    assert scores.ruptured[:3].tolist() == [True, False, False]
    kinds = [reason.kind for reason in scores.logs["split-distributions"].reasons[3:]]
    assert kinds == ["unknown", "unknown", "missing"]
    assert scores.summary()["failures"][0] == 3


def test_a_row_that_one_model_refuses_is_left_out_for_all():
    # At 70 barg the hoop stress is 0.49 of yield, which this model's steel cannot bear.
    weak = get_model("affect").replace(name="weak", flow_stress=FlowStress(yield_multiple=0.45))
    scores = score_models(PIPES, ["affect", weak], ruptured=RUPTURED)
    assert scores.summary()["ruptures"].tolist() == [2, 2, 2]
    assert scores.columns()["status"][-3:].tolist() == ["ok", "refused", "refused"]


def test_a_limit_in_place_of_the_pressure_is_pointed_out():
    notes = failures("release", "leak", pressure="MAOP (barg)").table.notes
    assert [note.field for note in notes] == ["pressure_barg"]


@pytest.mark.parametrize(
    ("call", "kind", "field"),
    [
        (lambda: failures("comment", "leak"), "missing", "release"),
        (lambda: failures("release,ruptured", "leak,no"), "ambiguous", "release"),
        (lambda: score_models(PIPES), "missing", "ruptured"),
        (lambda: score_models(PIPES, ruptured=[True]), "conflict", "ruptured"),
        (lambda: score_models(PIPES, ruptured=["no"] * 5), "invalid", "ruptured"),
        (lambda: score_models(PIPES, ruptured=[math.nan] * 5), "invalid", "ruptured"),
        (lambda: score_models(failures("release", "other")).summary(), "missing", "pipe"),
        (
            lambda: score_models(PIPES, ruptured=RUPTURED).calibration(edges=[10]),
            "out-of-range",
            "edges",
        ),
    ],
)
def test_a_mistake_names_its_field(call, kind, field):
    with pytest.raises(InputError) as caught:
        call()
    assert (caught.value.kind, caught.value.field) == (kind, field)
