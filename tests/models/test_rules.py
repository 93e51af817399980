"""A user's own functions as rules."""

import math
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from multiprocessing import get_context

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import affect
from affect import failure_frequency
from validation.worked_values import OWN_RULES

AFFECT = affect.get_model("affect")
PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
BLUNT = AFFECT.replace(name="blunt", **OWN_RULES["blunt"])
quick = settings(max_examples=12, deadline=None, derandomize=True)


def parts(model, pipe=PIPE, **options):
    result = failure_frequency(pipe, model, **options)
    assert np.all(result.status == "ok")
    return np.array([part.probability for part in result.parts.values()])


def bulging(pipe, length_mm):
    return np.sqrt(1 + 0.52 * length_mm**2 / (pipe.diameter_mm * pipe.wall_mm))


def gouge(pipe, length_mm, depth_mm, flow=1.15):
    x = depth_mm / pipe.wall_mm
    left = (1 - x) / (1 - x / bulging(pipe, length_mm))
    return flow * pipe.smys_mpa * left - pipe.hoop_stress_mpa


def boundary(pipe, length_mm):
    return 1.15 * pipe.smys_mpa / bulging(pipe, length_mm) - pipe.hoop_stress_mpa


def dent(pipe, depth_mm, dent_mm):
    return AFFECT.rules.dent(pipe, depth_mm=depth_mm, dent_mm=dent_mm)


@quick
@given(
    name=st.sampled_from(["affect", "modified-pie", "dent-force", "pie"]),
    wall_mm=st.floats(4, 30),
    design_factor=st.floats(0.02, 1),
    charpy_j=st.floats(10, 250),
)
def test_built_in_rules_restated_give_the_same_numbers(name, wall_mm, design_factor, charpy_j):
    pressure_barg = design_factor * 450 * 20 * wall_mm / 610
    pipe = PIPE.replace(wall_mm=wall_mm, pressure_barg=pressure_barg, charpy_j=charpy_j)
    model = affect.get_model(name)
    restated = model.replace(gouge_rule=gouge, boundary_rule=boundary, dent_rule=dent)
    assert parts(restated, pipe) == pytest.approx(parts(model, pipe), rel=2e-8, abs=0)


def test_another_models_margins_serve_as_rules():
    finite, tough = map(affect.get_model, ["affect-finite-gouge", "affect-toughness"])
    borrowed = AFFECT.replace(dent_rule=finite.rules.dent, boundary_rule=tough.rules.boundary)
    expected = parts(finite.replace(boundary_rule="ng18-toughness"))
    assert parts(borrowed) == pytest.approx(expected, rel=2e-8)


@quick
@given(step_mm=st.floats(1, 2000), deep_mm=st.floats(0.1, 12))
def test_steps_are_found_wherever_they_are(step_mm, deep_mm):
    found = parts(
        AFFECT.replace(
            gouge_rule=lambda _, length_mm, depth_mm: (
                np.where(length_mm < step_mm, 9, 3) - depth_mm
            ),
            # Here a deeper gouge is safer, which a dent rule may say.
            dent_rule=lambda _, depth_mm, force_kn: (
                np.where(depth_mm < deep_mm, 40, 150) - force_kn
            ),
        )
    )
    lengths, depths = AFFECT.gouge_length_mm, AFFECT.gouge_depth_mm
    plain = lengths.cdf(step_mm) * depths.sf(9) + lengths.sf(step_mm) * depths.sf(3)
    deeper, forces = AFFECT.dented_gouge_depth_mm.sf([0, deep_mm, 12.7]), AFFECT.dent_force_kn
    dented = -np.diff(deeper) @ forces.sf([40, 150]) + deeper[-1]
    assert [found[:2].sum(), found[2:].sum()] == pytest.approx([plain, dented], rel=1e-8)


def test_a_margin_of_zero_holds():
    model = AFFECT.replace(gouge_rule=lambda _, depth_mm: np.minimum(5 - depth_mm, 0))
    assert parts(model)[:2].sum() == pytest.approx(AFFECT.gouge_depth_mm.sf(5), rel=1e-8)


@pytest.mark.parametrize("method", ["quadrature", "monte-carlo"])
@pytest.mark.parametrize("margin", [1, -1])
def test_a_rule_may_never_fail_or_always(margin, method):
    rules = dict.fromkeys(["gouge_rule", "boundary_rule", "dent_rule"], lambda _: margin)
    depths = affect.Normal(mean=2, sd=4)
    model = AFFECT.replace(
        gouge_depth_mm=depths, gouge_length_mm=affect.Normal(mean=9, sd=9), **rules
    )
    result = failure_frequency(PIPE, model, method=method, rtol=0.01)

    through = [depths.sf(12.7), 0, AFFECT.dented_gouge_depth_mm.sf(12.7), 0]
    found = [part.probability for part in result.parts.values()]
    assert found == pytest.approx(through if margin > 0 else [0, 1, 0, 1], rel=0.03, abs=0)
    assert ("fails the undamaged pipe" in result.notes) == (margin < 0)
    assert ("never fails" in result.notes) == (margin > 0)
    assert result.status == "ok"


def test_a_rule_is_asked_only_about_gouges_shallower_than_the_wall():
    def checked(pipe, length_mm, depth_mm):
        assert np.all((depth_mm > 0) & (depth_mm < pipe.wall_mm))
        assert depth_mm.shape == pipe.wall_mm.shape == (len(length_mm),)
        depth_mm *= 1.0  # Its own copy.
        return gouge(pipe, length_mm, depth_mm)

    model = AFFECT.replace(gouge_rule=checked, dent_rule=checked)
    assert affect.crosscheck(PIPE, model, rtol=0.03).passed


def raises_when_deep(pipe, depth_mm):
    if np.any(depth_mm > 6):
        raise KeyError("no data")
    return 5 - depth_mm


def spoils_the_pipe(pipe, depth_mm):
    pipe.wall_mm[...] = 1
    return 5 - depth_mm


@pytest.mark.parametrize("method", ["quadrature", "monte-carlo"])
@pytest.mark.parametrize(
    ("field", "rule", "message"),
    [
        ("gouge_rule", lambda p, **sizes: -gouge(p, **sizes), "undamaged pipe.*reverse its sign"),
        ("boundary_rule", lambda p, length_mm: -boundary(p, length_mm), "reverse its sign"),
        ("dent_rule", lambda _, force_kn: force_kn - 200, "reverse its sign"),
        (
            "gouge_rule",
            lambda _, depth_mm: abs(depth_mm - 4) - 0.05,
            "safer.*holds at depth_mm = 4",
        ),
        ("boundary_rule", lambda _, length_mm: abs(length_mm - 500) - 50, "safer with more"),
        ("dent_rule", lambda _, dent_mm: abs(dent_mm - 20) - 1, "safer with more"),
        ("gouge_rule", lambda _, depth_mm: np.sqrt(8 - depth_mm) - 1, "NaN at depth_mm = 8"),
        ("gouge_rule", raises_when_deep, "raises_when_deep, raised KeyError.* at depth_mm = 6"),
        ("gouge_rule", lambda _, depth_mm: 2 - math.sqrt(depth_mm), "cannot take arrays"),
        ("gouge_rule", lambda _, depth_mm: 1 if depth_mm < 5 else -1, "cannot take arrays"),
        ("gouge_rule", lambda _, depth_mm: np.min([5 - depth_mm, 9 - depth_mm]), "np.minimum"),
        ("gouge_rule", lambda _, depth_mm: depth_mm > 5, "type bool"),
        ("gouge_rule", lambda _, depth_mm: None, "return a margin"),
        ("gouge_rule", spoils_the_pipe, "read-only"),
        ("gouge_rule", lambda pipe, length, depth: 1, "by name any of length_mm, depth_mm"),
        ("boundary_rule", gouge, "depth_mm"),
    ],
)
def test_a_faulty_rule_gives_an_error_and_no_number(field, rule, message, method):
    with pytest.raises(affect.InputError, match=f"the {field} of mine, .*{message}") as caught:
        failure_frequency(PIPE, AFFECT.replace(name="mine", **{field: rule}), method=method)
    assert caught.value.field == field


def test_a_batch_gives_each_row_its_own_answer_on_any_executor():
    pipes = PIPE.replace(wall_mm=[[12.7, 3], [15, 20]])
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        batch = failure_frequency(pipes, BLUNT, executor=pool, chunk_size=2)
    assert batch.status.tolist() == [["ok", "refused"], ["ok", "ok"]]
    assert batch.p_leak[0, 0] == pytest.approx(failure_frequency(PIPE, BLUNT).p_leak, rel=1e-13)


def test_only_the_built_in_rules_that_are_used_give_their_ranges():
    notes = failure_frequency(PIPE.replace(wall_mm=30), BLUNT).log.summary()
    assert not any("NG-18" in note for note in notes)
    assert any("blunt_gouge" in note for note in notes)


def test_a_function_is_compared_attributed_and_recorded_but_never_saved():
    weak = AFFECT.replace(name="weak", gouge_rule=partial(gouge, flow=1.0), dent_rule=dent)
    comparison = affect.compare(PIPE, [AFFECT, weak])
    named = "the user's function gouge(flow=1.0)"
    assert str(comparison.changes["weak"].differences[0]) == f"gouge_rule: ng18 -> {named}"

    factors = affect.attribute_changes(comparison).factors()
    ratio = comparison["weak"].total_per_km_yr / comparison["affect"].total_per_km_yr
    assert factors["gouge_rule"] == pytest.approx(ratio, rel=1e-7)
    listed = affect.account_of(comparison).record()["parameters"]["weak"]
    assert (named, "user") in [(row["value"], row["basis"]) for row in listed]
    with pytest.raises(affect.InputError, match="a TOML file holds no code"):
        affect.model_to_toml(weak)


class Weaker(affect.DentGouge):
    def toughness(self, charpy_j):
        return super().toughness(charpy_j) / 2


class Steeper(affect.Folias):
    def factor(self, z):
        return np.sqrt(1 + 0.4 * z * z)


@dataclass(frozen=True, kw_only=True)
class Lower(affect.FlowStress):
    yield_multiple: float = 1.0


@pytest.mark.parametrize(
    ("field", "kind"), [("dent_gouge", Weaker), ("folias", Steeper), ("flow_stress", Lower)]
)
def test_an_override_is_refused_with_a_pointer_to_rules(field, kind):
    with pytest.raises(affect.InputError, match=f"{kind.__name__} overrides .* dent_rule"):
        AFFECT.replace(**{field: kind()})


@pytest.mark.parametrize(
    ("parent", "member"),
    [
        (affect.Lognormal, "sf"),
        (affect.Weibull, "cumulative_hazard"),
        (affect.ExceedanceTable, "cdf"),
        (affect.Pipe, "hoop_stress_mpa"),
        (affect.Pipe, "wall_mm"),
    ],
)
def test_an_override_of_a_pipe_or_a_family_is_refused(parent, member):
    mixin = type("Mixin", (), {member: property(lambda _: 1.0)})
    with pytest.raises(affect.InputError, match=f"Mine overrides {member} of {parent.__name__}"):
        type("Mine", (mixin, parent), {})
    assert type("Mine", (parent,), {"extra": 1}).extra == 1


@pytest.mark.parametrize(
    ("field", "rule"),
    [
        ("gouge_rule", lambda _, depth_mm: 5 / depth_mm),
        ("boundary_rule", lambda _, length_mm: np.maximum(200 - length_mm, 0)),
        ("dent_rule", lambda _, force_kn: (force_kn < 200) * 1.0),
    ],
)
def test_a_rule_that_is_never_below_zero_warns(field, rule):
    sound = failure_frequency(PIPE, AFFECT.replace(gouge_rule=gouge, boundary_rule=boundary))
    assert not any(note.warning for note in sound.log.summary())
    notes = failure_frequency(PIPE, AFFECT.replace(**{field: rule})).log.summary()
    assert [note.field for note in notes if note.warning] == [field]


@quick
@given(st.floats(0.001, 0.97), st.sampled_from([5, 135]), st.sampled_from([0, 1e-12]))
def test_a_band_that_holds_a_fiftieth_of_the_gouges_is_found(start, pressure_barg, rho):
    lengths_mm = AFFECT.gouge_length_mm.ppf([start, start + 0.02])
    depths_mm = AFFECT.dented_gouge_depth_mm.ppf([start, start + 0.02])
    model = AFFECT.replace(
        gouge_correlation=rho,
        gouge_rule=lambda _, length_mm, depth_mm: (
            np.where(np.digitize(length_mm, lengths_mm) == 1, 2, 8) - depth_mm
        ),
        dent_rule=lambda _, depth_mm, force_kn: (
            np.where(np.digitize(depth_mm, depths_mm) == 1, 100, 200) - force_kn
        ),
    )
    result = failure_frequency(PIPE.replace(pressure_barg=pressure_barg), model)
    found = [part.probability for part in result.parts.values()]

    through = AFFECT.dented_gouge_depth_mm.sf(12.7)
    gouges = AFFECT.gouge_depth_mm.sf([2, 8]) @ [0.02, 0.98]
    dents = through + AFFECT.dent_force_kn.sf([100, 200]) @ [0.02, 0.98 - through]
    assert [sum(found[:2]), sum(found[2:])] == pytest.approx([gouges, dents], rel=1e-7)
    assert any("2% of the gouges" in str(note) for note in result.log.summary())


def test_a_rule_is_told_of_what_overrides_it_or_makes_it_idle():
    def in_newtons(pipe, force_kn):
        return 595_000 - force_kn

    pipe = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="X52")
    model = affect.get_model("pie").replace(name="mine", dent_rule=in_newtons)
    notes = affect.account_of(affect.failure_frequency(pipe, model)).notes()
    assert {"dent_rule", "max_gouge_length_mm"} <= {note.field for note in notes if note.warning}


@pytest.mark.parametrize("name", ["affect", "affect-bs7910"])
def test_a_built_in_margin_stays_below_zero_from_the_wall_onwards(name):
    pipe = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    margin = affect.get_model(name).rules.gouge
    assert (margin(pipe, np.array([[0], [21.5]]), np.array([12.7, 13.04, 20])) < 0).all()


def test_a_change_that_has_no_effect_is_warned_of():
    def warned(model, location="rural"):
        pipe = affect.Pipe(
            diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="X52", location=location
        )
        notes = affect.account_of(affect.failure_frequency(pipe, model)).notes()
        return {note.field for note in notes if note.warning}

    own = affect.get_model("affect").replace(dent_rule=lambda pipe, force_kn: 200 - force_kn)
    assert warned(own) == set()
    assert warned(own.replace(dent_gouge=affect.DentGouge(k1=1.9))) == {"dent_gouge"}
    base = affect.get_model("hazard-analysis")
    deep = base.replace(gouge_depth_mm=affect.Weibull(shape=1, scale=5))
    assert warned(base, "suburban") == warned(deep) == set()
    assert warned(deep, "suburban") == {"gouge_depth_mm"}
