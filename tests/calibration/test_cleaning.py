import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

from affect.calibration import DamageRecords
from affect.calibration.cleaning import clean
from affect.common.errors import InputError
from affect.mechanics.dent_force import DentForce

GOUGE = {
    "fault": 1,
    "type": "Gouge",
    "length_mm": 100,
    "depth_mm": 2,
    "diameter_mm": 610,
    "wall_mm": 10,
    "pressure_barg": 70,
    "grade": "X52",
    "cause": "External Interference",
    "component": "Pipe",
    "extent": "No Loss – Slight",
    "drilling": "",
    "fitting": False,
    "exclude": None,
    "comment": "",
}
DENT = {"type": "Dent", "depth_mm": 12}


def cleaned(*changes):
    rows = [GOUGE | change for change in changes]
    records = DamageRecords(**{name: [row[name] for row in rows] for name in GOUGE})
    return clean(records, DentForce())


def losses(result):
    return [(group.fit, group.reason, group.rows.tolist()) for group in result.left_out]


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"cause": "Ground Movement"}, "cause is 'Ground Movement'"),
        ({"cause": "NULL"}, "cause is not known"),
        ({"type": "Corrosion"}, "type is 'Corrosion'"),
        ({"type": None}, "type is not known"),
        ({"type": "Gouged dent"}, "type is both gouge and dent"),
        ({"component": "Pig Trap"}, "component is 'Pig Trap'"),
        ({"extent": "COATING ONLY"}, "extent is 'COATING ONLY'"),
        ({"drilling": "Y"}, "flagged as drilling"),
        ({"drilling": "perhaps"}, "drilling cannot be used"),
        ({"fitting": True}, "flagged as damage to a fitting"),
        ({"exclude": "in a compound"}, "exclude is 'in a compound'"),
        ({"fault": -1}, "a gouge with no fault number cannot be classified"),
    ],
)
def test_rows_that_no_fit_can_use(change, reason):
    result = cleaned({}, {"fault": 2} | change)
    assert losses(result) == [("every fit", reason, [1])]
    assert (result.plain_gouges, result.incidents) == (1, 1)


@pytest.mark.parametrize(
    "change",
    [
        {"type": " CRACK "},
        {"cause": "third-party damage"},
        {"component": "Bend"},
        {"component": "NULL"},
        {"depth_mm": 10},
        {"exclude": "No"},
        {"diameter_mm": 0, "wall_mm": 0, "pressure_barg": "abc", "grade": "X99"},
    ],
)
def test_gouges_that_stay(change):
    assert losses(cleaned(change)) == []


@pytest.mark.parametrize("blank", [0, -1, -1.0, "0.0", "NULL", "", None, np.nan])
def test_an_unknown_size_costs_only_its_own_fit(blank):
    result = cleaned({"depth_mm": blank})
    assert losses(result) == [("gouge_depth_mm", "depth_mm is not known", [0])]
    assert result.left_out[0].problems == ()
    assert result.values["gouge_length_mm"].tolist() == [100]


def test_depths_beyond_the_wall_go():
    result = cleaned({"depth_mm": 10.1}, {"depth_mm": 38, "wall_mm": 0}, {"wall_mm": 0})
    assert losses(result) == [
        ("gouge_depth_mm", "deeper than the wall", [0]),
        ("gouge_depth_mm", "deeper than any wall", [1]),
    ]
    assert result.values["gouge_length_mm"].size == 3


@pytest.mark.parametrize(
    ("change", "reason"),
    [
        ({"pressure_barg": 0}, "pressure_barg is not known"),
        ({"grade": "Unknown"}, "the steel is not known"),
        ({"grade": "X99"}, "the pipe cannot be used"),
        ({"pressure_barg": 600}, "the pipe cannot be used"),
        ({"depth_mm": 7777}, "deeper than the diameter"),
        ({"depth_mm": -3}, "depth_mm cannot be used"),
    ],
)
def test_a_dent_with_no_force_still_classifies_its_gouges(change, reason):
    result = cleaned({}, {"fault": 1.0}, DENT | change, {"fault": 2, "length_mm": 7})
    assert losses(result) == [("dent_force_kn", reason, [2])]
    assert (result.plain_gouges, result.dented_gouges, result.incidents) == (1, 2, 2)
    assert result.values["gouge_length_mm"].tolist() == [7]


def test_dents_with_no_fault_number_do_not_share_one():
    result = cleaned(DENT | {"fault": 0}, DENT | {"fault": ""}, {})
    assert (result.values["dent_force_kn"].size, result.plain_gouges, result.incidents) == (2, 1, 3)


def test_drilling_in_a_comment_is_pointed_out_but_kept():
    result = cleaned({"comment": "wrong line DRILLED"})
    assert result.plain_gouges == 1
    assert "mentions drilling" in result.notes[0]


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.floats(20, 120), st.floats(300, 1200), st.floats(8, 25), st.floats(1, 50))
def test_force_survives_the_trip_through_dent_depth(force_kn, diameter_mm, wall_mm, barg):
    resistance = np.sqrt(358 * 80 * wall_mm) * (wall_mm + 0.07 * barg * diameter_mm / 455)
    depth_mm = (force_kn / (0.49 * np.sqrt(resistance))) ** (1 / 0.42)
    pipe = {"diameter_mm": diameter_mm, "wall_mm": wall_mm, "pressure_barg": barg}
    result = cleaned(DENT | pipe | {"depth_mm": depth_mm})
    assert result.values["dent_force_kn"] == pytest.approx([force_kn], rel=1e-12)


def test_fields_of_different_lengths_are_refused():
    with pytest.raises(InputError, match=r"one length.*fault \(2,\), type \(3,\)"):
        DamageRecords(fault=[1, 2], type=["gouge"] * 3, length_mm=1, depth_mm=1)


@pytest.mark.parametrize(("diameter_mm", "noted"), [(610, False), (None, False), (324, True)])
def test_a_fault_number_used_on_two_pipes_is_pointed_out(diameter_mm, noted):
    records = DamageRecords(**GOUGE | {"diameter_mm": [610, diameter_mm]})
    assert any("reused" in note for note in clean(records, DentForce()).notes) == noted


@pytest.mark.parametrize(
    ("change", "kept", "warned"),
    [
        ({"cause": "Excavator strike"}, True, False),
        ({"cause": "Internal corrosion"}, False, False),
        ({"cause": "Thrid party"}, False, True),
        ({"cause": "Digger at a weld"}, False, True),
        ({"cause": ""}, False, True),
        ({"type": "Gauge"}, False, True),
        ({"component": "Main"}, False, True),
    ],
)
def test_a_word_that_is_not_known_either_way_is_warned_of(change, kept, warned):
    result = cleaned({}, {"fault": 2} | change)
    assert result.incidents == 1 + kept
    assert any(note.warning and "1 of 2 rows are left" in note for note in result.notes) == warned
