import pickle

import numpy as np
import pandas as pd
import pytest

from affect import InputError, Pipe

GOOD = {"diameter_mm": 610, "wall_mm": 12.7, "pressure_barg": 135, "grade": "L450"}
IMPOSSIBLE = [
    ("diameter_mm", 0, "diameter_mm is 0"),
    ("wall_mm", np.nan, "wall_mm is missing"),
    ("wall_mm", 0.375, "which no pipeline has: convert it to mm"),
    ("diameter_mm", 0.61, "convert it to mm"),
    ("smys_mpa", 65, "convert it to MPa"),
    ("smts_mpa", 77_000, "convert it to MPa"),
    ("charpy_j", 27_000, "convert it to J"),
    ("cover_factor", 0, "above 0"),
    ("wall_mm", 305, "leaves no bore"),
    ("pressure_barg", -1, "pressure_barg is -1"),
    ("pressure_barg", np.inf, "must be finite"),
    ("grade", "L455", "unknown grade 'L455'. Did you mean"),
    ("grade", "", "give a grade"),
    ("smys_mpa", 300, "25% apart"),
    ("smts_mpa", 440, "below the yield"),
    ("charpy_j", 0, "charpy_j is 0"),
    ("location", "sea", "unknown location"),
    ("length_km", -1, "length_km is -1"),
]


@pytest.mark.parametrize(("field", "value", "reason"), IMPOSSIBLE)
def test_one_impossible_pipe_raises(field, value, reason):
    with pytest.raises(InputError, match=reason):
        Pipe(**GOOD | {field: value})


@pytest.mark.parametrize(("field", "value", "reason"), IMPOSSIBLE)
def test_in_a_batch_only_its_row_is_refused(field, value, reason):
    pipes = Pipe(**GOOD | {field: [GOOD.get(field), value]})
    assert pipes.refused.tolist() == [False, True]
    assert reason in pipes.log.text[1]
    assert np.isnan(pipes.design_factor).tolist() == [False, True]


def test_fields_broadcast():
    pipes = Pipe(**GOOD | {"wall_mm": [[10], [20]], "grade": ["X52", "api 5l x-65", "Gr. B"]})
    assert pipes.shape == (2, 3)
    assert pipes[1].smys_mpa.tolist() == [358, 448, 241]
    assert pipes[1, 0].hoop_stress_mpa == pytest.approx(13.5 * 610 / 40)


def test_shapes_that_do_not_fit_are_named():
    with pytest.raises(InputError, match=r"diameter_mm \(2,\), wall_mm \(3,\)"):
        Pipe(**GOOD | {"diameter_mm": [1, 2], "wall_mm": [1, 2, 3]})


def test_a_strength_near_the_grades_wins():
    pipe = Pipe(**GOOD, smys_mpa=480)
    assert (pipe.smys_mpa, pipe.smts_mpa) == (480, 535)


def test_a_missing_tensile_strength_is_interpolated_with_a_note():
    pipe = Pipe(**GOOD | {"grade": None, "smys_mpa": 372})  # between L360 and X56
    assert pipe.smts_mpa == pytest.approx(460 + 29 * 12 / 26)
    assert pipe.log.text == "SMTS interpolated"


def test_a_pipe_does_not_change():
    walls = np.array([10.0, 20.0])
    pipes = Pipe(**GOOD | {"wall_mm": walls})
    walls[0] = 1
    with pytest.raises(AttributeError, match="replace"):
        pipes.wall_mm = walls
    assert pipes.wall_mm.tolist() == pickle.loads(pickle.dumps(pipes)).wall_mm.tolist() == [10, 20]


def test_replacing_the_grade_replaces_its_strengths():
    assert Pipe(**GOOD).replace(grade="X70").smys_mpa == 482


def test_a_new_grade_displaces_strengths_that_were_given():
    as_registered = Pipe(**GOOD, smys_mpa=450, smts_mpa=535)
    upgraded = as_registered.replace(grade="X70")
    assert (upgraded.smys_mpa, upgraded.smts_mpa) == (482, 565)
    assert as_registered.replace(grade="X70", smys_mpa=500).smys_mpa == 500
    assert as_registered.replace(smys_mpa=460).replace(grade=None).smys_mpa == 460


def test_replacing_an_unknown_field_suggests_one():
    with pytest.raises(InputError, match="Did you mean wall_mm"):
        Pipe(**GOOD).replace(wall=20)


@pytest.mark.parametrize(
    "with_gap",
    [
        lambda value: [value, None],
        lambda value: np.ma.array([value, value], mask=[False, True]),
        lambda value: pd.Series([value, pd.NA]),
        lambda value: pd.Series([value, pd.NA]).convert_dtypes(),
        lambda value: pd.Series([value, np.nan], dtype="category"),
    ],
)
@pytest.mark.parametrize("field", ["wall_mm", "grade"])
def test_every_kind_of_gap_is_missing(field, with_gap):
    pipes = Pipe(**GOOD | {field: with_gap(GOOD[field])})
    assert pipes.log.text[0] == ""
    assert "give a" in pipes.log.text[1]


@pytest.mark.parametrize("value", [True, [True], np.array([1j]), np.datetime64("1970"), "a slab"])
def test_what_is_not_a_number_does_not_become_one(value):
    with pytest.raises(InputError, match="protection_factor must be a number"):
        Pipe(**GOOD, protection_factor=value)


def test_the_design_factor_is_hoop_stress_over_yield():
    assert Pipe(**GOOD | {"diameter_mm": 508}).design_factor == pytest.approx(270 / 450)


def test_charpy_energies_are_refused_just_beyond_their_limits():
    pipes = Pipe(**GOOD, charpy_j=[0.49, 0.5, 2000, 2001])
    assert pipes.refused.tolist() == [True, False, False, True]
    assert {(why.kind, why.field) for why in pipes.log.text[::3]} == {("unit", "charpy_j")}


def test_a_location_may_be_given_by_its_initial():
    pipes = Pipe(**GOOD, location=["", "R", " s", "T"])
    assert pipes.location.tolist() == ["rural", "rural", "suburban", "town"]
