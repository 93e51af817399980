"""The sheet is checked as a reviewer would: by working out each line from its printed numbers."""

import ast
import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st
from scipy import stats

import affect
from affect import explain
from validation.worked_values import OWN_RULES

AFFECT = affect.get_model("affect")
CALCULATOR = {name: getattr(math, name) for name in ("sqrt", "exp", "cos", "acos", "pi", "inf")}
CALCULATOR |= {"ln": math.log, "Phi": stats.norm.cdf, "min": min, "max": max}
OWN_MODELS = [
    AFFECT.replace(
        flow_stress=affect.FlowStress(yield_multiple=0.5, tensile_multiple=0.5, offset_mpa=9),
        dent_gouge=affect.DentGouge(k1=-0.3, k2=1.5, flow_multiple=1.2, membrane=1.5, bending=9),
        force_relation=affect.DentForce(coefficient=0.5, exponent=0.45, tooth_length_mm=70),
        cover_table=affect.CoverTable(cover_mm=(500, 2000), factor=(2, 0.5)),
        gouge_depth_mm=affect.Normal(mean=2, sd=1.5),
    ),
    AFFECT.replace(
        gouge_depth_mm=stats.uniform(0, 9),
        dent_force_kn=stats.gamma(4, scale=15),
        gouge_length_mm=affect.ExceedanceTable(sizes=[0, 100, 900], exceedance=[1, 0.4, 0.01]),
    ),
    AFFECT.replace(gouge_rule="bs7910", boundary_rule="ng18-toughness", dent_term="finite-gouge"),
]
OWN_MODELS += [AFFECT.replace(name=name, **changes) for name, changes in OWN_RULES.items()]
MODELS = [*affect.MODELS.values(), *OWN_MODELS]
BY_NAME = {model.name: model for model in OWN_MODELS}
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: model.name)


def pipe(**changes):
    fields = {"diameter_mm": 610, "wall_mm": 9.5, "pressure_barg": 70, "grade": "X52"}
    return affect.Pipe(**fields | changes)


def calculate(numbers, **functions):
    return eval(numbers.replace("^", "**"), {"__builtins__": {}, **CALCULATOR, **functions})


def survival_functions(explanation):
    damage = explanation.damage
    distributions = [*damage.distributions("gouge"), *damage.distributions("dent")]
    named = zip(
        ["L", "d", "Ld", "dd", "F", "H"], [*distributions, damage.dent, damage.dent], strict=True
    )
    return {
        f"{f}_{letter}": getattr(each, method)
        for letter, each in named
        for f, method in [("S", "sf"), ("f", "pdf")]
    }


def check_arithmetic(explanation, rel):
    steps = [
        step for step in explanation.steps if step.equation and "integral" not in step.equation
    ]
    assert len(steps) > 8
    for step in steps:
        found = calculate(step.numbers, **survival_functions(explanation))
        assert found == pytest.approx(step.value, rel=rel, abs=0), step


@each_model
@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"location": "town", "cover_mm": 900, "protection_factor": 0.2, "pressure_barg": 15},
        {"pressure_barg": 0, "cover_factor": 0.5},
    ],
    ids=["rural", "town", "no pressure"],
)
def test_each_equation_gives_its_value_from_its_printed_numbers(model, changes):
    check_arithmetic(explain(pipe(**changes), model, rtol=1e-4), rel=1e-4)


@settings(max_examples=15, deadline=None, derandomize=True)
@given(st.sampled_from(MODELS), st.floats(5, 30), st.floats(0.05, 0.8), st.floats(15, 200))
def test_that_holds_for_any_pipe(model, wall_mm, design_factor, charpy_j):
    pressure_barg = design_factor * 20 * wall_mm * 358 / 610
    one = pipe(wall_mm=wall_mm, pressure_barg=pressure_barg, charpy_j=charpy_j)
    check_arithmetic(explain(one, model, rtol=1e-4), rel=1e-3)


@pytest.mark.parametrize(
    "name", ["affect", "new-distributions", "pie", "affect-finite-gouge", "blunt", "puncture"]
)
def test_each_integral_gives_its_value_as_printed(name):
    explanation = explain(pipe(), BY_NAME.get(name, name))
    damage, state = explanation.damage, {"L": 1.0}

    def integral(integrand, variable, low, high):
        """A fixed Gauss rule over the logarithm, whose inner integrals run along the last axis."""
        nodes, weights = np.polynomial.legendre.leggauss(300 if name != "puncture" else 900)
        low, high = np.log(np.maximum(low, 1e-9)), np.log(np.minimum(high, 1e5))
        x = np.exp(low + (high - low) * (nodes + 1) / 2)
        state[variable] = x[:, np.newaxis] if variable == "L" else x
        values = eval(integrand.replace("^", "**"), functions | state)
        if variable == "L":
            values = np.ravel(values)
        return np.sum(values * x * weights * (high - low) / 2, axis=-1, keepdims=True)

    def dent(depth_mm, length_mm=1.0):
        return damage.critical_dent(depth_mm, length_mm)

    functions = survival_functions(explanation) | CALCULATOR
    functions |= {"d_c": damage.critical_depth_mm, "d_0": damage.dentless_depth_mm}
    functions |= {"F_c": dent, "H_c": dent, "integral": integral}
    for part in explanation.result.parts:
        step = explanation[f"p_{part}"]
        found = eval(deferred(step.numbers), functions)
        assert found.item() == pytest.approx(step.value, rel=2e-3), step


def deferred(numbers):
    """The equation with each integrand and variable as text, to be evaluated at the nodes."""

    class Quote(ast.NodeTransformer):
        def visit_Call(self, node):
            self.generic_visit(node)
            if node.func.id == "integral":
                node.args[:2] = [ast.Constant(ast.unparse(each)) for each in node.args[:2]]
            return node

    return ast.unparse(Quote().visit(ast.parse(numbers)))


@each_model
def test_the_values_are_those_of_the_calculation(model):
    one = pipe(location="suburban")
    explanation, result = (
        explain(one, model, rtol=1e-4),
        affect.failure_frequency(one, model, rtol=1e-4),
    )
    names = ["critical_length_mm", "p_leak", "p_rupture", "gouge_share"]
    if model.incident_rate_per_km_yr is not None:
        names += [
            "incident_rate_per_km_yr",
            "leak_per_km_yr",
            "rupture_per_km_yr",
            "total_per_km_yr",
        ]
    assert [explanation[name].value for name in names] == [getattr(result, name) for name in names]
    assert len({step.name for step in explanation.steps}) == len(explanation.steps)
    assert max(map(len, repr(explanation).splitlines())) <= 80


@pytest.mark.parametrize(
    ("model", "left", "right"),
    [
        ("ukopa-2018", "rupture_stress_mpa", "hoop_stress_mpa"),
        ("affect-toughness", "rupture_stress_mpa", "hoop_stress_mpa"),
        ("affect-bs7910", "breach_kr", "breach_max_kr"),
        ("affect-bs7910", "gouge_kr", "gouge_max_kr"),
    ],
)
def test_a_root_is_followed_by_the_condition_that_it_meets(model, left, right):
    explanation = explain(pipe(), model, rtol=1e-4)
    assert explanation[left].value == pytest.approx(explanation[right].value, rel=1e-6)


@pytest.mark.parametrize("name", ["affect", "pie", "affect-finite-gouge", "puncture", "opposed"])
@pytest.mark.parametrize("kind", ["gouge", "dent"])
def test_the_sizes_that_fail_are_those_of_random_damage_that_fails(name, kind):
    damage = explain(pipe(wall_mm=6), BY_NAME.get(name, name)).damage
    hits = damage.draws(kind, 200_000, seed=1)
    fails = hits.leaks | hits.ruptures
    for sizes, spread in zip(hits[:2], damage.failing_sizes[kind], strict=True):
        below = [np.mean(sizes[fails] < size) for size in spread]
        assert below == pytest.approx([0.05, 0.5, 0.95], abs=2 / math.sqrt(fails.sum()))


def test_monte_carlo_gives_its_own_probabilities():
    options = {"method": "monte-carlo", "samples": 2000, "seed": 3}
    step, result = explain(pipe(), **options)["p_leak"], affect.failure_frequency(pipe(), **options)
    assert (step.value, step.error) == (result.p_leak, result.p_leak_error)


@pytest.mark.parametrize(
    ("changes", "kind", "field"),
    [
        ({"wall_mm": [9, 10]}, "ambiguous", "pipe"),
        ({"pressure_barg": [200]}, "out-of-range", "pressure_barg"),
    ],
)
def test_what_has_no_sheet(changes, kind, field):
    with pytest.raises(affect.InputError) as caught:
        explain(pipe(**changes))
    assert (caught.value.kind, caught.value.field) == (kind, field)


def test_a_changed_constant_is_not_credited_to_the_thesis():
    model = AFFECT.replace(
        folias=affect.Folias(quadratic=0.4), dent_gouge=affect.DentGouge(bending=9)
    )
    ours, published = explain(pipe(), model), explain(pipe())
    for name in ("critical_length_mm", "gouge_folias", "critical_dent_mm"):
        assert "user" in ours[name].source
        assert "user" not in published[name].source


def test_a_users_rule_is_called_theirs_and_never_the_thesis():
    explanation = explain(pipe(), BY_NAME["blunt"].replace(**OWN_RULES["puncture"]))
    for name in (
        "critical_length_mm",
        "critical_depth_mm",
        "dentless_depth_mm",
        "critical_dent_mm",
    ):
        assert "solved numerically from the user's function" in explanation[name].description
        assert explanation[name].source.startswith("user")
    assert "thesis" not in explanation["p_dent_leak"].source


@pytest.mark.parametrize(
    ("sizes", "outcome", "negative"),
    [
        ({"length_mm": 100, "depth_mm": 3}, "holds", []),
        ({"length_mm": 100, "depth_mm": 9}, "leaks", ["depth"]),
        ({"length_mm": 400, "depth_mm": 12}, "ruptures", ["length", "depth"]),
        ({"length_mm": 400, "depth_mm": 2, "dent_mm": 1}, "holds", ["length"]),
        ({"length_mm": 100, "depth_mm": 2, "force_kn": 300}, "leaks", ["dent"]),
        ({"length_mm": 100, "depth_mm": 6, "dent_mm": 0.1}, "leaks", ["dentless_depth"]),
    ],
)
def test_a_given_gouge_is_worked_through(sizes, outcome, negative):
    explanation = explain(pipe(), **sizes)
    check_arithmetic(explanation, rel=1e-4)
    assert explanation["gouge_length_mm"].value == sizes["length_mm"]
    assert f"The given damage {outcome}." in affect.account_of(explanation).headline()
    spare = [step for step in explanation.steps if step.name.startswith("spare_")]
    assert [step.name for step in spare if step.value < 0] == [f"spare_{n}_mm" for n in negative]


@pytest.mark.parametrize(
    ("sizes", "field"),
    [
        ({"length_mm": 100}, "depth_mm"),
        ({"length_mm": -1, "depth_mm": 2}, "length_mm"),
        ({"length_mm": 9, "depth_mm": 2, "dent_mm": 3, "force_kn": 4}, "force_kn"),
    ],
)
def test_a_given_gouge_must_be_whole(sizes, field):
    with pytest.raises(affect.InputError) as caught:
        explain(pipe(), **sizes)
    assert caught.value.field == field


def test_a_contour_of_correlated_sizes_is_exceeded_as_often_as_it_says():
    hazards = explain(pipe(), BY_NAME["correlated"]).damage.exceeded_together(math.log(1000))
    scores = stats.norm.isf(np.exp(-np.transpose(hazards)))[100::40]
    both = stats.multivariate_normal(cov=[[1, 0.5], [0.5, 1]]).cdf(-scores)
    assert both == pytest.approx(1e-3, rel=0.02)
