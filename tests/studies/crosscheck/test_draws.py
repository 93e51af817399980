import io
import math

import numpy as np
import pytest

import affect
from affect.common.account import account_of

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
RATIO = 135 * 610 / (20 * 12.7) / (1.15 * 450)


def test_a_plain_gouge_follows_ng18_in_its_flow_stress_form():
    folias = math.sqrt(1 + 0.26 * 100**2 / (305 * 12.7))
    depth_mm = 12.7 * (1 - RATIO) / (1 - RATIO / folias)
    found = affect.assess_damage(
        PIPE, length_mm=100, depth_mm=[0, 0.999 * depth_mm, 1.001 * depth_mm, 13]
    )

    assert found.outcome.tolist() == ["holds", "holds", "leak", "leak"]
    assert np.sign(found.gouge_margin[:3]).tolist() == [1, 1, -1]
    assert found.folias_factor == pytest.approx(folias)
    assert found.critical_depth_mm == pytest.approx(depth_mm)
    assert found.critical_length_mm == pytest.approx(math.sqrt(305 * 12.7 / 0.26 * (RATIO**-2 - 1)))


def test_a_force_and_its_dent_are_the_same_damage():
    resistance = math.sqrt(450 * 80 * 12.7) * (12.7 + 0.7 * 13.5 * 610 / 535)
    dent_mm = 1.43 * (200 / (0.49 * math.sqrt(resistance))) ** (1 / 0.42)
    by_force = affect.assess_damage(PIPE, length_mm=500, depth_mm=2, force_kn=200)
    by_depth = affect.assess_damage(PIPE, length_mm=500, depth_mm=2, dent_mm=dent_mm)

    assert (by_force.dent_mm, by_depth.force_kn) == pytest.approx((dent_mm, 200))
    assert by_force.outcome == by_depth.outcome == "rupture"

    dents_mm = [dent_mm, dent_mm / 1.43]
    both = affect.assess_damage(PIPE, length_mm=500, depth_mm=2, force_kn=200, dent_mm=dents_mm)
    assert both.outcome.tolist() == ["rupture", ""]
    assert "dent_mm is 0.699 times" in both.log.text[1]


def test_agreement_says_what_the_draws_left_untested():
    text = "id,od,wt,maop,grade\nA,610,12.7,135,L450\nB,610,9,70,L450"
    pipes = affect.read_pipes(io.StringIO(text))

    def account(rows):
        draws = io.StringIO(f"id,length_mm,depth_mm,outcome\nA,100,1,holds\n{rows}")
        return account_of(affect.assess_damage(affect.read_monte_carlo(draws, pipes, draws=True)))

    part, whole = account(""), account("A,300,8,rupture\nB,10,9,leak")

    assert (part.verdict(), whole.verdict()) == ("partial", "passed")
    assert "no draw tests the outcome 'leak' or 'rupture'" in part.headline()
    assert "no draws for 1 of the pipes (B)" in part.headline()
    assert "distributions that they came from are not checked" in whole.headline()


@pytest.mark.parametrize("name", ["dent-force", "pie", "affect-bs7910", "affect-finite-gouge"])
def test_outcomes_of_random_dents_add_up_to_the_models_probabilities(name):
    model, rng, count = affect.get_model(name), np.random.default_rng(0), 10_000
    draw = {field: each.ppf(rng.random(count)) for field, each in model.distributions.items()}
    found = affect.assess_damage(
        PIPE,
        model,
        length_mm=draw.get("dented_gouge_length_mm", draw["gouge_length_mm"]),
        depth_mm=draw.get("dented_gouge_depth_mm", draw["gouge_depth_mm"]),
        dent_mm=draw.get("dent_depth_mm"),
        force_kn=draw.get("dent_force_kn"),
    )
    for outcome in ("leak", "rupture"):
        hits = count * affect.failure_frequency(PIPE, model).parts[f"dent_{outcome}"].probability
        assert np.sum(found.outcome == outcome) == pytest.approx(hits, abs=4 * math.sqrt(hits))


def test_a_users_rule_decides():
    model = affect.get_model("affect").replace(
        gouge_rule=lambda pipe, length_mm, depth_mm: 3 - depth_mm
    )
    found = affect.assess_damage(PIPE, model, length_mm=50, depth_mm=[2, 4])
    assert (found.outcome.tolist(), found.gouge_margin.tolist()) == (["holds", "leak"], [1, -1])


def test_bad_rows_are_refused_and_never_said_to_hold_or_to_differ():
    found = affect.assess_damage(
        PIPE,
        length_mm=[-1, np.nan, 50, 50, 50],
        depth_mm=1,
        dent_mm=[0, 0, 5, 0, 0],
        force_kn=[0, 0, 5, 0, 0],
        their_outcome=["leak", "leak", "leak", "failed", "Leak"],
    )
    assert found.outcome.tolist() == ["", "", "", "", "holds"]
    assert found.differs.tolist() == [False] * 4 + [True]
