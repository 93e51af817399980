"""The worked values are from a separate program, and are not published ones."""

import csv
import math
from functools import cache
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import affect
from affect.studies.attribution import attribute_changes

OUTCOMES = ("leak", "rupture", "total")
ENDS = ["modified-pie", "affect"]
AFFECT = affect.get_model("affect")


def pipe(**changes):
    fields = {"diameter_mm": 610, "wall_mm": 12.7, "pressure_barg": 100, "grade": "X65"}
    return affect.Pipe(**fields | changes)


def attribute(pipes, models):
    return attribute_changes(affect.compare(pipes, models))


def test_worked_values():
    with Path(__file__).with_name("worked-values.csv").open() as file:
        expected = list(csv.DictReader(file))
    table = attribute(affect.thesis_example(1, points=2), ENDS).columns()
    assert table["change"].tolist() == [row["change"] for row in expected]
    for name in ("wall_mm", "leak_factor", "rupture_factor", "total_factor"):
        assert table[name] == pytest.approx([float(row[name]) for row in expected], rel=1e-5)


@pytest.mark.parametrize(
    "rule", [{"folias": affect.Folias(quadratic=0.4)}, {"gouge_rule": "bs7910"}]
)
def test_factors_are_the_mean_over_every_order_of_whole_calculations(rule):
    changes = {
        "gouge_depth_mm": affect.Weibull(shape=0.8, scale=1.5),
        "rerounding_factor": 1.1,
        **rule,
        "gouge_share": 0.5,
    }
    logarithms = dict.fromkeys(changes, 0.0)

    @cache
    def rupture(names):
        model = AFFECT.replace(**{name: changes[name] for name in names})
        return affect.failure_frequency(pipe(), model).rupture_per_km_yr

    for order in permutations(changes):
        ruptures = [rupture(frozenset(order[:count])) for count in range(5)]
        for name, step in zip(order, np.diff(np.log(ruptures)), strict=True):
            logarithms[name] += step / 24
    factors = attribute(pipe(), [AFFECT, AFFECT.replace(**changes)]).factors("rupture")
    assert factors == pytest.approx({name: math.exp(v) for name, v in logarithms.items()}, rel=1e-9)


@settings(max_examples=12, deadline=None, derandomize=True)
@given(
    st.lists(st.sampled_from([*affect.MODELS]), min_size=2, max_size=2, unique=True),
    st.floats(8, 25),
    st.sampled_from(["rural", "suburban"]),
)
def test_factors_multiply_to_the_ratio(names, wall_mm, location):
    one = pipe(wall_mm=wall_mm, location=location)
    attribution = attribute(one, names)
    column = "p_rupture" if "cosham" in names else "rupture_per_km_yr"
    before, after = (getattr(affect.failure_frequency(one, name), column) for name in names)
    assert math.prod(attribution.factors("rupture").values()) == pytest.approx(after / before)


def test_a_change_that_does_not_touch_a_pipe_has_no_row():
    pipes = pipe(location=["rural", "town"], charpy_j=[np.nan, 40])
    table = attribute(pipes, [AFFECT, AFFECT.replace(suburban_factor=7.2, default_charpy_j=20)])
    columns = table.columns()
    rows = list(zip(columns["location"], columns["change"], strict=True))
    assert [change for _, change in rows] == ["default_charpy_j", "suburban_factor"]
    assert rows[0][0] == "rural"
    assert columns["total_factor"][1] == pytest.approx(2)


def test_models_that_are_the_same_say_so():
    table = attribute(pipe(), [AFFECT, AFFECT.replace(name="twin")]).columns()
    assert (table["change"].tolist(), table["total_factor"].tolist()) == (["none"], [1])


def test_a_frequency_of_zero_has_no_factors():
    attribution = attribute(pipe(pressure_barg=0), ENDS)
    assert np.isnan(list(attribution.factors("rupture").values())).all()
    assert np.isfinite(list(attribution.factors("leak").values())).all()
    assert "rupture_factor" in [note.field for note in attribution["affect"].log.summary()]


def test_a_pipe_that_one_model_refuses_keeps_one_row():
    weak = AFFECT.replace(flow_stress=affect.FlowStress(yield_multiple=0.6))
    table = attribute(pipe(pressure_barg=[50, 130]), [weak, AFFECT]).columns()
    assert table["status"].tolist() == ["ok", "refused"]
    assert np.isnan(table["total_factor"]).tolist() == [False, True]


def test_many_fields_are_grouped():
    other = affect.get_model("ukopa-2018").replace(
        folias=affect.Folias(quadratic=0.3), name="other"
    )
    attribution = attribute(pipe(), ["pie", other])
    factors, breakdown = attribution.factors(), attribution["other"]
    groups = ["denting", "gouge_sizes", "dented_gouge_sizes", "limit_states", "incidents"]
    assert list(factors) == groups
    ratio = breakdown.after["total"] / breakdown.before["total"]
    assert math.prod(factors.values()) == pytest.approx(ratio)


def test_more_than_two_models_are_each_set_against_their_parent():
    attribution = attribute(pipe(), ["dent-force", "new-distributions", "affect"])
    parents = [each.model_before.name for each in attribution.breakdowns]
    assert parents == ["re-rounding", "re-rounding", "lognormal-force"]
    assert list(attribution.factors(model="dent-force")) == ["dent"]


@pytest.mark.parametrize(
    ("options", "kind", "field"),
    [
        ({"models": "modified-pie"}, "missing", "models"),
        ({"models": ENDS, "method": "monte-carlo", "samples": 100}, "unsupported", "method"),
    ],
)
def test_what_cannot_be_attributed(options, kind, field):
    with pytest.raises(affect.InputError) as caught:
        attribute_changes(affect.compare(pipe(), **options))
    assert (caught.value.kind, caught.value.field) == (kind, field)


def test_an_impossible_mixture_refuses_the_pipe():
    # BS 7910 finds no toughness at the first model's Charpy energy, which NG-18 does not need.
    models = [AFFECT.replace(default_charpy_j=0.001), "affect-bs7910"]
    (breakdown,) = attribute(pipe(charpy_j=[np.nan, 27]), models).breakdowns
    assert np.isfinite([breakdown.before["total"], breakdown.after["total"]]).all()
    assert breakdown.log.status.tolist() == ["refused", "ok"]
    assert breakdown.log.reasons[0].field == "models"
