import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import affect
from affect.consequences.fire.expansion import Conditions, fluid_state
from affect.consequences.fire.fuels import NATURAL_GAS


def pipe(**changes):
    fields = {"diameter_mm": 610, "wall_mm": 9.5, "pressure_barg": 70, "grade": "X60"}
    return affect.Pipe(**fields | changes)


def kinds(result):
    return {(note.kind, note.field) for note in result.log.summary()}


def test_thin_gas_flows_as_an_ideal_gas_would():
    # At 200 K the heat capacity of methane is nearly constant.
    state, gamma = fluid_state(Conditions(NATURAL_GAS, 2e4, 200, 2e3)), 1.33
    at_rest = 2e4 * gamma / np.sqrt(gamma * 8314.46 / 16.043 * 200)
    power = (gamma + 1) / (gamma - 1)
    assert state.nozzle_flux_kg_m2_s == pytest.approx(
        at_rest * (2 / (gamma + 1)) ** (power / 2), rel=3e-3
    )
    assert state.wave_flux_kg_m2_s == pytest.approx(at_rest * (2 / (gamma + 1)) ** power, rel=3e-3)


def test_a_bad_row_loses_no_other():
    fluids = ["methane", "CO2", "kerosine", "methane", "methane", "", "methane"]
    pipes = pipe(pressure_barg=[70, 70, 70, 0, 30_000, 100, 70], wall_mm=[9.5] * 6 + [400])
    result = affect.pipeline_fire(pipes, fluid=fluids)
    assert [(note.kind, note.field) for note in result.notes[1:]] == [
        ("unsupported", "fluid"),
        ("unknown", "fluid"),
        ("out-of-range", "pressure_barg"),
        ("unsupported", "pressure_barg"),
        ("ambiguous", "fluid"),
        ("conflict", "wall_mm"),
    ]
    assert result.fireball_mass_kg[0] == affect.pipeline_fire(pipe()).fireball_mass_kg
    assert np.isnan(result.fireball_mass_kg[1:]).all()
    assert set(result.holes()["row"]) == {0}


def test_one_bad_pipe_raises():
    with pytest.raises(affect.InputError) as caught:
        affect.pipeline_fire(pipe(pressure_barg=30_000), fluid="methane")
    assert (caught.value.kind, caught.value.field) == ("unsupported", "pressure_barg")


def test_a_missing_extra_is_one_clear_error(monkeypatch):
    monkeypatch.setitem(sys.modules, "CoolProp", None)
    with pytest.raises(affect.InputError) as caught:
        affect.pipeline_fire(pipe(wall_mm=[9.5, 12.7]))
    assert caught.value.kind == "not-installed"


def test_nothing_else_imports_coolprop():
    script = (
        "import sys, affect, affect.cli.commands.fire, affect.cli.commands.zones;"
        "affect.planning_zones(affect.thesis_example(1), {'rupture': 1e-5}, harm='natural-gas');"
        "print('CoolProp' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False"]


def test_other_fluids_give_their_phase_and_are_marked():
    result = affect.pipeline_fire(pipe(pressure_barg=[70, 20, 95]), fluid=["NG", "propane", "C2H4"])
    assert result.phase.tolist() == ["gas", "liquid", "dense"]
    assert result.is_experimental.tolist() == [False, True, True]
    assert ("outside-tests", "fluid") in kinds(result)


def test_assumptions_are_noted():
    assert {("assumed", "fluid"), ("outside-tests", "pressure_barg")} <= kinds(
        affect.pipeline_fire(pipe(pressure_barg=2))
    )
    assert kinds(affect.pipeline_fire(pipe(), fluid="methane")) == {("caution", None)}


def test_shapes_and_executors_change_no_number():
    pipes = pipe(diameter_mm=[[324], [610]], location=["rural", "town"])
    with ThreadPoolExecutor(2) as executor:
        distance_m = affect.pipeline_fire(pipes, executor=executor).fireball_dangerous_dose_m
    assert distance_m[1, 0] == affect.pipeline_fire(pipe()).fireball_dangerous_dose_m
    # Shelter is nearer in a town.
    assert (distance_m[:, 1] < distance_m[:, 0]).all()


def test_the_mean_harm_is_that_of_day_and_night():
    result, at_m = affect.pipeline_fire(pipe()), np.linspace(0, 300, 1000)
    tables = [result.harm_table("rupture", "fireball", period=p) for p in (None, "day", "night")]
    mean, day, night = (np.interp(at_m, t.distance_m, t.probability) for t in tables)
    assert mean == pytest.approx(0.8 * day + 0.2 * night)
    # At 250 m only those outdoors are harmed.
    assert (day[833], night[833]) == pytest.approx((0.1, 0.01))


def test_a_small_hole_flows_in_proportion_to_its_area():
    holes = affect.pipeline_fire(pipe(), hole_mm={"small": 50}).holes()
    flow_kg_s = dict(zip(holes["hole"], holes["flow_0s_kg_s"], strict=True))
    assert flow_kg_s["small"] == pytest.approx(4 * flow_kg_s["pin"])


@pytest.mark.parametrize(
    ("call", "field"),
    [
        (lambda fire: fire.harm_table("huge", "fireball", row=0), "hole"),
        (lambda fire: fire.harm_table("pin", "flash-fire", row=0), "scenario"),
        (lambda fire: fire.harm_table("pin", "fireball", period="dusk", row=0), "period"),
        (lambda fire: fire.harm_tables(), "row"),
        (lambda fire: fire.harm_tables(row=1), "fluid"),
        (lambda fire: fire.flow([-1]), "time_s"),
        (lambda fire: fire.flow(np.array([2], "timedelta64[m]")), "time_s"),
        (lambda fire: fire.flux("far"), "distance_m"),
        (lambda fire: affect.pipeline_fire(pipe(), hole_mm={"pin": 0}), "hole_mm"),
        (lambda fire: affect.pipeline_fire(pipe(), hole_mm=25), "hole_mm"),
        (lambda fire: affect.pipeline_fire(pipe(), settings=affect.ZoneSettings()), "settings"),
    ],
)
def test_mistakes_name_their_field(call, field):
    fire = affect.pipeline_fire(pipe(wall_mm=[9.5, 9.5]), fluid=["methane", "CO2"])
    with pytest.raises(affect.InputError) as caught:
        call(fire)
    assert caught.value.field == field


def test_a_result_can_be_printed():
    pipe = affect.Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")
    assert "not MISHAP" in repr(affect.pipeline_fire(pipe, fluid="natural gas"))


def test_pipe_that_no_pressure_wave_has_reached_adds_no_flow():
    pipe = affect.Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")
    usual = affect.FireSettings()
    near, far = (
        affect.pipeline_fire(
            pipe,
            fluid="methane",
            settings=usual.replace(outflow=usual.outflow.replace(length_km=km)),
        )
        for km in (12, 100)
    )
    assert 30 * near.release().state.sound_speed_m_s == pytest.approx(12_000, rel=0.05)
    assert far.flow_30s_kg_s == near.flow_30s_kg_s
    assert (near.notes, far.notes) == ("", "length taken as 12 km")
