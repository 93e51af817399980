import math

import numpy as np
import pytest

import affect

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
ASSESSMENTS = [affect.assess_ng18, affect.assess_bs7910]


def defects(count=300):
    rng = np.random.default_rng(3)
    return {"length_mm": 10 ** rng.uniform(0, 3.5, count), "depth_mm": rng.uniform(0, 12.6, count)}


def test_ng18_fails_on_the_strip_yield_curve():
    barg = affect.assess_ng18(PIPE, **defects()).failure_pressure_barg
    failing = affect.assess_ng18(PIPE.replace(pressure_barg=barg), **defects())
    sr = failing.reference_stress_mpa / (1.15 * 450)

    clear = sr < 0.999  # The curve is all but upright beyond.
    assert failing.kr[clear] == pytest.approx(affect.strip_yield_curve(sr[clear]), rel=1e-9)


def test_bs7910_fails_outside_the_level_2_curve():
    found = affect.assess_bs7910(PIPE, **defects())

    assert 0 < found.fails.sum() < found.fails.size
    assert (found.fails == (found.kr > affect.level2_curve(found.lr, 985 / 900))).all()


def test_a_scratch_collapses_at_the_cut_off():
    found = affect.assess_bs7910(PIPE, length_mm=100, depth_mm=0, width_mm=math.inf)

    assert found.lr * found.failure_pressure_barg / 135 == pytest.approx(985 / 900)


def test_toughness_never_adds_strength_and_flow_stress_needs_no_charpy():
    flow = affect.assess_ng18(PIPE.replace(charpy_j=None), toughness=False, **defects())

    assert (
        affect.assess_ng18(PIPE, **defects()).failure_stress_mpa <= flow.failure_stress_mpa
    ).all()


@pytest.mark.parametrize("assess", ASSESSMENTS)
@pytest.mark.parametrize(
    ("pipe", "defect", "kind", "field"),
    [
        (PIPE, {"length_mm": 0}, "out-of-range", "length_mm"),
        (PIPE, {"length_mm": math.nan}, "out-of-range", "length_mm"),
        (PIPE, {"length_mm": "long"}, "invalid", "length_mm"),
        (PIPE, {"length_mm": 100, "depth_mm": 12.7}, "out-of-range", "depth_mm"),
        (PIPE.replace(charpy_j=None), {"length_mm": 100}, "missing", "charpy_j"),
        ("610 mm", {"length_mm": 100}, "invalid", "pipe"),
    ],
)
def test_one_impossible_defect_raises(assess, pipe, defect, kind, field):
    with pytest.raises(affect.InputError) as raised:
        assess(pipe, **defect)

    assert (raised.value.kind, raised.value.field) == (kind, field)


@pytest.mark.parametrize("assess", ASSESSMENTS)
def test_a_batch_refuses_only_its_bad_rows_and_calls_none_of_them_safe(assess):
    pipes = PIPE.replace(wall_mm=[12.7, 0, 12.7, 12.7], charpy_j=[27, 27, -1, 27])
    found = assess(pipes, length_mm=[20, 20, 20, -20], depth_mm=1)

    assert found.columns()["status"].tolist() == ["ok", *3 * ["refused"]]
    assert found.fails.tolist() == [False, True, True, True]
    assert found.failure_stress_mpa[0] == assess(PIPE, length_mm=20, depth_mm=1).failure_stress_mpa


def test_a_defect_longer_than_the_joint_is_refused():
    found = affect.assess_bs7910(PIPE, length_mm=[5999, 6000], width_mm=6000)

    assert found.status.tolist() == ["ok", "refused"]
