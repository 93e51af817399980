import numpy as np
import pytest
from hypothesis import given, strategies as st

from affect.mechanics import dent_gouge
from affect.mechanics.case import Case
from affect.mechanics.dent_gouge import DentedPipe, DentGouge

pipes = st.builds(
    Case,
    diameter_mm=st.floats(150, 1500),
    wall_mm=st.floats(3, 60),
    pressure_barg=st.none(),
    hoop_stress_mpa=st.floats(1.5, 495),
    smys_mpa=st.just(450.0),
    smts_mpa=st.none(),
    charpy_j=st.floats(4, 400),
)
EITHER_SIDE = np.array([1 - 1e-6, 1 + 1e-6])


def fails(pipe, depth_ratio, dent_ratio):
    sizes_mm = depth_ratio * pipe.wall_mm, dent_ratio * pipe.diameter_mm
    failure_mpa = dent_gouge.failure_stress_mpa(DentGouge(), pipe, *sizes_mm)
    return (failure_mpa < pipe.hoop_stress_mpa).tolist()


@given(pipe=pipes, share=st.floats(0.01, 0.95))
def test_critical_dent_is_where_failure_begins(pipe, share):
    dented = DentedPipe.of(DentGouge(), pipe)
    depth_ratio = share * dent_gouge.dentless_depth_ratio(dented)
    critical = dent_gouge.critical_dent_ratio(dented, depth_ratio)
    assert fails(pipe, depth_ratio, critical * EITHER_SIDE) == [False, True]


@given(pipe=pipes)
def test_dentless_depth_is_where_failure_needs_no_dent(pipe):
    dented = DentedPipe.of(DentGouge(), pipe)
    depths = dent_gouge.dentless_depth_ratio(dented) * EITHER_SIDE
    assert fails(pipe, depths, 0.0) == [False, True]
    assert dent_gouge.critical_dent_ratio(dented, depths)[1] == 0


def test_dentless_depth_is_found_for_any_stress_and_toughness():
    ratio = np.concatenate([[0], np.geomspace(1e-8, 0.5, 100), 1 - np.geomspace(1e-10, 0.5, 100)])
    toughness = np.geomspace(1e-12, 1e8, 200)[:, None]
    depth = dent_gouge.dentless_depth_ratio(DentedPipe(ratio, toughness, 100.0, 1.8))
    assert ((depth > 0) & (depth <= 1 - ratio)).all()


def test_compliances_at_half_the_wall():
    assert dent_gouge.membrane_compliance(0.5) == pytest.approx(1.12 - 0.115 + 2.65 - 2.7125 + 1.9)
    assert dent_gouge.bending_compliance(0.5) == pytest.approx(1.12 - 0.695 + 1.83 - 1.6375 + 0.875)


def test_toughness_is_the_charpy_correlation():
    energy = (0.738 * 27 / np.exp(2.049)) ** (1 / 0.534)
    assert DentGouge().toughness(27) == pytest.approx(113 * 1.5 * np.pi * 210_000 / 53.33 * energy)
