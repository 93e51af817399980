import numpy as np
import pytest
from hypothesis import given, strategies as st

import affect
from affect.mechanics import ng18
from affect.mechanics.case import Case

AFFECT = affect.get_model("affect")
FACTORS = [
    affect.Folias(),
    affect.get_model("hazard-analysis").folias,
    affect.get_model("ukopa-2018").boundary_folias,
]
stress_ratios = st.floats(0.002, 0.99)
BELOW, ABOVE = 1 - 1e-7, 1 + 1e-7


def stressed(ratio):
    return Case(500.0, 10.0, None, ratio * 1.15 * 400, 400.0, 500.0, 27.0)


@pytest.mark.parametrize("folias", FACTORS)
@given(ratio=stress_ratios)
def test_critical_length_is_where_ruptures_begin(folias, ratio):
    rule, case = AFFECT.replace(folias=folias).rules.boundary, stressed(ratio)
    lengths_mm = rule.critical_length_mm(case) * np.array([BELOW, ABOVE])
    assert rule.fails(case, lengths_mm).tolist() == [0, 1]


@given(ratio=stress_ratios, length_mm=st.floats(0, 1e5))
def test_critical_depth_is_where_gouges_begin_to_fail(ratio, length_mm):
    rule, case = AFFECT.rules.gouge, stressed(ratio)
    depths_mm = rule.critical_depth_mm(case, length_mm) * np.array([BELOW, ABOVE])
    assert rule.fails(case, length_mm, depths_mm).tolist() == [0, 1]


def test_a_step_in_the_factor_puts_the_boundary_at_the_step():
    stepped = affect.Folias(quadratic=0.75, switch_z=2, beyond=(1, 1, 0))  # from 2 to 3
    assert ng18.critical_z(1 / 2.5, stepped) == pytest.approx(2)


def test_no_pressure_never_ruptures():
    assert ng18.critical_z(0.0, affect.Folias()) == np.inf


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({"quartic": -0.001}, "M falls past"),
        ({"beyond": (1, 1, 0)}, "needs switch_z"),
        ({"switch_z": 2, "beyond": (0, 0.1, 0)}, "steps down"),
        ({"switch_z": 2, "beyond": (9, 0, 0)}, "not both 0"),
    ],
)
def test_a_factor_that_does_not_grow_is_refused(fields, message):
    with pytest.raises(affect.InputError, match=message):
        affect.Folias(**fields)


def test_the_terms_of_the_flow_stress_add():
    flow = affect.FlowStress(yield_multiple=0.5, tensile_multiple=0.25, offset_mpa=70)
    assert flow.mpa(400, 600) == 200 + 150 + 70


def test_a_gouge_is_measured_against_the_radius():
    assert ng18.shell_length_mm(500, 10) == 50


def test_a_gouge_as_deep_as_the_wall_fails_with_no_pressure():
    assert AFFECT.rules.gouge.fails(stressed(0), 99, np.array([9.99, 10])).tolist() == [0, 1]
