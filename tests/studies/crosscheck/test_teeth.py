"""Faults planted in one backend must fail the check: for one pipe, at its default settings."""

import numpy as np
import pytest

from affect.examples.files import example_path
from affect.frequency import calculate
from affect.frequency.case import PARTS
from affect.io.pipes import read_pipes
from affect.mechanics import dent_gouge, ng18
from affect.pipe import Pipe
from affect.studies.crosscheck import crosscheck

PIPE = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)


def plant(monkeypatch, backend, factors):
    sound = getattr(calculate, backend)

    def faulty(*arguments, **options):
        found = sound(*arguments, **options)
        return found._replace(value=(found.value.T * factors).T)

    monkeypatch.setattr(calculate, backend, faulty)


def past_the_limit(result):
    return {part for part in PARTS if abs(result.z[part][0]) > result.z_limit}


def test_sound_backends_agree_and_could_have_seen_3_percent():
    result = crosscheck(PIPE)

    assert result.verdict == "agree"
    assert np.max(list(result.detectable_error.values())) < 0.03


@pytest.mark.parametrize("backend", ["by_quadrature", "by_sampling"])
@pytest.mark.parametrize(
    ("part", "factor"), list(zip(PARTS, [1.03, 0.97, 0.97, 1.03], strict=True))
)
def test_3_percent_in_one_part_fails(monkeypatch, backend, part, factor):
    plant(monkeypatch, backend, np.where(np.array(PARTS) == part, factor, 1))

    result = crosscheck(PIPE)

    assert result.verdict == "disagree"
    assert past_the_limit(result) == {part}
    assert (result.z[part][0] > 0) == ((factor > 1) == (backend == "by_sampling"))


@pytest.mark.parametrize(
    ("module", "critical_size", "factor", "within"),
    [
        (ng18, "critical_z", 1.03, set(PARTS)),
        (ng18, "critical_depth_ratio", 1.03, {"gouge_leak", "gouge_rupture"}),
        (dent_gouge, "critical_dent_ratio", 1.05, {"dent_leak", "dent_rupture"}),
    ],
)
def test_a_critical_size_that_strays_from_its_condition_fails(
    monkeypatch, module, critical_size, factor, within
):
    sound = getattr(module, critical_size)
    monkeypatch.setattr(module, critical_size, lambda *arguments: factor * sound(*arguments))

    result = crosscheck(PIPE)

    assert result.verdict == "disagree"
    assert set() < past_the_limit(result) <= within


def test_a_bias_too_small_for_any_one_row_fails(monkeypatch):
    plant(monkeypatch, "by_quadrature", 1.01)

    result = crosscheck(PIPE.broadcast_to((16,)), "modified-pie", rtol=0.01)

    assert (result.verdict, result.outliers.any()) == ("disagree", False)
    assert result.biases[0].relative == pytest.approx(-0.01, abs=4 * result.biases[0].error)


@pytest.mark.parametrize(
    ("backend", "part"), [("by_quadrature", "gouge_rupture"), ("by_sampling", "dent_leak")]
)
def test_3_percent_in_one_part_of_every_pipe_of_a_fleet_fails(monkeypatch, backend, part):
    # Fewer pipes and samples than the default, which can only make the fault harder to find.
    pipes = read_pipes(example_path("hse-584"))[::8]
    plant(monkeypatch, backend, np.where(np.array(PARTS) == part, 1.03, 1))

    result = crosscheck(pipes, samples=2000)

    assert result.verdict == "disagree"
    assert result.biased[0].scope == part.replace("_", " ")
