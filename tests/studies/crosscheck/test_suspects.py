"""Programs with a slip, imitated by binomial draws. A separate program is in ``validation``."""

import io

import numpy as np
import pytest

import affect

PIPES = affect.example_pipes("telling-pipes")
AFFECT = affect.get_model("affect")
DRAWS = 1_000_000


def counted(pipes=PIPES, model=AFFECT):
    result, rng = affect.failure_frequency(pipes, model), np.random.default_rng(0)
    rate, parts = result.incident_rate_per_km_yr, result.parts_per_km_yr.items()
    return {"samples": DRAWS} | {f"{n}_hits": rng.binomial(DRAWS, f / rate) for n, f in parts}


def exchanged(name):
    return name.replace("gouge", "dent") if "gouge" in name else name.replace("dent", "gouge")


def test_a_known_slip_is_named_with_those_that_no_pipes_could_tell_from_it():
    check = affect.crosscheck_table(PIPES, counted(PIPES.replace(charpy_j=1.5 * PIPES.charpy_j)))
    best, *others = check.suspects

    assert (best.field, best.value) == ("charpy_j", pytest.approx(1.5, abs=3 * best.error))
    assert "full-size" in best.description
    assert best.after.passed
    k1 = next(other for other in others if other.parameter == "dent_gouge.k1")
    assert (k1.group, k1.value) == (1, pytest.approx(2.049 - np.log(best.value), abs=1e-3))
    assert "Gouges agree; dents are low. Charpy" in affect.account_of(check).headline()
    assert not check.biased


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (
            lambda: counted(model=AFFECT.replace(folias=affect.Folias(quadratic=0.065))),
            "half length",
        ),
        (lambda: counted(PIPES.replace(pressure_barg=PIPES.pressure_barg + 1.01325)), "absolute"),
        (lambda: counted(PIPES.replace(pressure_barg=PIPES.pressure_barg / 10)), "MPa taken for"),
        (lambda: counted(model="dent-force"), "the model dent-force"),
        (lambda: counted(model=AFFECT.replace(dent_term="nested")), "dent_term 'nested'"),
        (lambda: counted(model=AFFECT.replace(max_gouge_length_mm=900)), "max_gouge_length_mm"),
        (
            lambda: counted(
                model=AFFECT.replace(dented_gouge_depth_mm=affect.Weibull(shape=1.594, scale=1.062))
            ),
            "shape and scale exchanged",
        ),
        (lambda: {exchanged(name): hits for name, hits in counted().items()}, "kinds of damage"),
    ],
)
def test_each_kind_of_change_is_found(table, words):
    assert words in affect.crosscheck_table(PIPES, table()).suspects[0].description


def test_one_quantity_in_two_equations_is_tried_in_both():
    model = AFFECT.replace(
        flow_stress=affect.FlowStress(yield_multiple=1.08),
        dent_gouge=AFFECT.dent_gouge.replace(flow_multiple=1.08),
    )
    best = affect.crosscheck_table(PIPES, counted(model=model)).suspects[0]
    assert best.parameter == "flow_stress.yield_multiple and dent_gouge.flow_multiple"
    assert best.value == pytest.approx(1.08, abs=3 * best.error)


def test_one_row_past_the_limit_does_not_clear_the_model():
    table = counted()
    table["dent_leak_hits"][3] *= 2
    assert "slip in the model would look the same" in repr(affect.crosscheck_table(PIPES, table))


def test_another_rate_explains_frequencies():
    ours = affect.failure_frequency(PIPES)
    table = {n: 1.1 * getattr(ours, n) for n in ("leak_per_km_yr", "rupture_per_km_yr")}
    best = affect.crosscheck_table(PIPES, table | {"samples": DRAWS}).suspects[0]
    assert (best.field, best.value) == ("incident_rate_per_km_yr", pytest.approx(9.933e-4, 1e-3))


def test_two_large_slips_have_no_suspect():
    model = AFFECT.replace(folias=affect.Folias(quadratic=0.4), rerounding_factor=1)
    check = affect.crosscheck_table(PIPES, counted(model=model))
    assert (check.verdict, check.suspects) == ("disagree", [])


def test_a_check_that_agrees_searches_for_nothing():
    steps = []
    check = affect.crosscheck_table(PIPES, counted(), progress=lambda *step: steps.append(step))
    assert (check.suspects, steps) == ([], [])


def test_too_few_values_choose_nothing_and_offer_the_example():
    check = affect.crosscheck_table(PIPES[7], {"p_rupture": 0.07, "samples": 1e5})
    assert "too few values" in affect.account_of(check).headline()
    assert "telling-pipes" in repr(check)


def test_a_slight_disagreement_is_not_said_to_have_no_explanation():
    pipe = affect.Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=100, grade="L450")
    thinner = affect.failure_frequency(pipe.replace(wall_mm=8.4))
    table = {name: getattr(thinner, name) for name in ("p_leak", "p_rupture")}
    table |= {f"{name}_error": 0.17 * value for name, value in table.items()}
    check = affect.crosscheck_table(pipe, table)
    assert "too few values to choose" in affect.account_of(check).headline()
    assert "No single change" not in repr(check)


def test_an_untested_outcome_is_not_said_to_agree():
    ours = affect.failure_frequency(PIPES[7])
    table = {"p_leak": ours.p_leak, "p_leak_error": ours.p_leak / 2}
    table |= {"p_rupture": 2 * ours.p_rupture, "p_rupture_error": ours.p_rupture / 100}
    check = affect.crosscheck_table(PIPES[7], table)
    assert "Leaks are untested; ruptures are high" in affect.account_of(check).headline()


def test_right_parts_with_other_weights_show_the_share():
    parts = affect.failure_frequency(PIPES).parts
    table = {f"p_{name}": part.probability for name, part in parts.items()}
    for name in ("leak", "rupture"):
        table[f"p_{name}"] = 0.8 * table[f"p_gouge_{name}"] + 0.2 * table[f"p_dent_{name}"]
    best = affect.crosscheck_table(PIPES, table | {"samples": DRAWS}).suspects[0]
    assert (best.field, best.value) == ("gouge_share", pytest.approx(0.8, abs=1e-3))


def test_an_unread_column_of_the_pipes_is_named_first():
    text = "od,wt,maop,grade,KV (J),rupture_hits,samples\n610,12.7,135,L450,60,5000,1000000"
    check = affect.crosscheck_table(affect.read_monte_carlo(io.StringIO(text)))
    account = affect.account_of(check)
    assert "the column 'KV (J)' was not read" in account.headline()
    assert "'KV (J)'" in account.sections()[0].bullets[0]


def test_only_the_model_that_disagrees_is_searched_however_long_the_table():
    pipes = PIPES[np.arange(240) % 12]
    right, wrong = counted(pipes, "re-rounding"), counted(pipes, AFFECT.replace(gouge_share=0.8))
    second = np.arange(240) >= 120
    table = {name: np.where(second, wrong[name], right[name]) for name in right}
    check = affect.crosscheck_table(
        pipes, table | {"model": np.where(second, "affect", "re-rounding")}
    )
    assert [(each.model, each.field) for each in check.suspects] == [(AFFECT.name, "gouge_share")]
