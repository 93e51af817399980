import io
import math

import numpy as np
import pytest
from hypothesis import given, settings, strategies as st

import affect
from affect.common.errors import InputError
from affect.pipin import pipin_to_toml
from affect.risk import HarmTable, ZoneSettings, planning_zones

PIPE = affect.Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")
CO2_PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
RUPTURES = {"rupture": 1e-4}


def disc(radius_m):
    return HarmTable([0, radius_m, radius_m], [1, 1, 0])


def changed(part, **values):
    usual = ZoneSettings()
    return usual.replace(**{part: getattr(usual, part).replace(**values)})


@settings(max_examples=20, derandomize=True, deadline=None)
@given(st.lists(st.tuples(st.floats(1, 80), st.floats(0.01, 1)), min_size=1, max_size=6))
def test_any_table_matches_a_plain_sum_and_has_nested_outermost_zones(steps):
    distance_m = np.cumsum([0, *(step for step, _ in steps)])
    harm = [*(p for _, p in steps), 0]
    result = planning_zones(PIPE, RUPTURES, harm=HarmTable(distance_m, harm))
    x, y = np.linspace(0, distance_m[-1], 5001), np.linspace(0, distance_m[-1], 40)
    summed = 0.2 * np.trapezoid(np.interp(np.hypot(x, y[:, None]), distance_m, harm), x)
    assert result.risk_cpm(y) == pytest.approx(summed, rel=1e-3, abs=1e-3)
    assert result.inner_zone_m <= result.middle_zone_m <= result.outer_zone_m
    for edge_m, level in zip(result.zones_m.values(), (10, 1, 0.3), strict=True):
        assert (summed[y > edge_m] < 1.01 * level).all()
        assert not edge_m or result.risk_cpm(edge_m) == pytest.approx(level, rel=1e-5)


def test_a_ring_of_harm_makes_a_zone_though_the_pipe_itself_is_below_the_level():
    ring = HarmTable([0, 200, 210, 220], [0, 0, 1, 0])
    result = planning_zones(PIPE, RUPTURES, harm=ring)
    assert result.risk_cpm(0) == pytest.approx(2)
    assert result.inner_zone_m == pytest.approx(208, abs=3)


def test_a_level_that_is_never_reached_gives_no_zone():
    result = planning_zones(PIPE, {"rupture": 1e-9}, harm=disc(100))
    assert (list(result.zones_m.values()), result.status) == ([0, 0, 0], "ok")
    assert "no outer zone" in result.notes
    assert result.advice(0, sensitivity_level=4)["advice"].tolist() == ["do not advise against"]


def test_the_proximity_distance_raises_every_zone_inside_it():
    result = planning_zones(PIPE, {"rupture": 5e-6}, harm=disc(100), proximity_m=40)
    assert list(result.zones_m.values()) == pytest.approx([40, 40, math.sqrt(100**2 - 30**2)])


def test_each_hole_and_scenario_takes_its_narrowest_table():
    harm = {"jet-fire": disc(10), "rupture.jet-fire": disc(100), "rupture.fireball": disc(200)}
    shares = planning_zones(PIPE, {"rupture": 1e-5, "pin": 1e-4}, harm=harm).shares()
    found = dict(zip(shares["hole"] + "." + shares["scenario"], shares["risk_cpm"], strict=True))
    assert {key: risk for key, risk in found.items() if risk} == pytest.approx(
        {
            "rupture.fireball": 0.01 * 0.25 * 400,
            "rupture.jet-fire": 0.01 * 0.1875 * 200,
            "pin.fireball": 0.1 * 0.25 * 20,
            "pin.jet-fire": 0.1 * 0.1875 * 20,
        }
    )
    assert shares["share_percent"].sum() == pytest.approx(100)


def test_what_has_no_harm_is_noted():
    result = planning_zones(PIPE, {"rupture": 1e-5, "pin": 1}, harm={"rupture.fireball": disc(9)})
    assert "jet-fire left out" in result.notes
    assert "risk left out for pin;" in result.notes


def test_harm_is_certain_nearer_than_a_table_starts():
    result = planning_zones(PIPE, RUPTURES, harm=HarmTable([50, 150], [0.1, 0]))
    assert result.risk_cpm(0) == pytest.approx(0.1 * 2 * (50 + 5))
    assert "Nearer than 50 m" in " ".join(result.log.summary())


def test_screening_harms_all_where_houses_ignite_and_those_outdoors_further():
    # 0.685 ft per inch and root psi at 15.77 kW/m², scaled by the inverse square law.
    impact_m = 0.685 * 610 / 25.4 * math.sqrt(70 * 14.5038) * 0.3048
    indoors_m, outdoors_m = (impact_m * math.sqrt(15.77 / q) for q in (14.7, (1000 / 30) ** 0.75))
    half_time = changed("householder", presence=0.5)
    result = planning_zones(PIPE, RUPTURES, settings=half_time)
    expected = 0.5 * 0.1 * 0.4375 * 2 * (0.9 * indoors_m + 0.1 * outdoors_m)
    assert result.risk_cpm(0) == pytest.approx(expected, rel=1e-3)


def test_a_hole_has_one_opening_no_decay_and_never_beats_a_rupture():
    pipes = affect.Pipe(diameter_mm=[610, 114], wall_mm=6, pressure_barg=40, grade="X60")
    leak, rupture = (planning_zones(pipes, {size: 1e-4}) for size in ("leak", "rupture"))
    assert leak.risk_cpm(0) / rupture.risk_cpm(0) == pytest.approx([110 / 610 / 0.66**0.5, 1])


def test_affects_leaks_are_one_hole_of_the_size_that_is_set():
    leaks = affect.failure_frequency(PIPE).leak_per_km_yr
    usual = planning_zones(PIPE, "affect", harm={"leak": "natural-gas"})
    narrow = planning_zones(
        PIPE, "affect", harm={"leak": "natural-gas"}, settings=ZoneSettings(leak_hole_mm=11)
    )
    assert usual.holes_per_km_yr["large"] == narrow.holes_per_km_yr["pin"] == leaks
    assert usual.risk_cpm(0) == pytest.approx(10 * narrow.risk_cpm(0))
    assert "third-party damage only" in usual.notes


def test_the_default_is_pipin_with_all_causes_and_its_error_moves_the_zones():
    frequencies = affect.pipin_frequency(PIPE, all_causes=True, seed=3)
    result = planning_zones(PIPE, harm={"rupture": disc(100)}, seed=3)
    assert result.holes_per_km_yr == frequencies.holes_per_km_yr
    rate, error = frequencies.rupture_per_km_yr, frequencies.rupture_error_per_km_yr
    middle_m = [math.sqrt(100**2 - (1e-3 / (2 * f)) ** 2) for f in (rate, rate - error)]
    assert result.middle_zone_error_m == pytest.approx(middle_m[0] - middle_m[1], rel=1e-4)
    assert result.columns()["rupture_error_per_km_yr"] == [error]


def test_a_toml_file_may_hold_either_kind_of_model(tmp_path):
    (tmp_path / "hse.toml").write_text(pipin_to_toml())
    (tmp_path / "ours.toml").write_text('base = "affect"')
    names = [planning_zones(PIPE, tmp_path / f).model_name for f in ("hse.toml", "ours.toml")]
    assert names == ["mcpipin, all causes but corrosion", "ours"]


def test_shelter_and_escape_results_serve_as_harm():
    indoors = affect.shelter_dose(
        affect.read_cloud(affect.example_path("synthetic-cloud")), wind_m_s=5
    )
    grid = affect.read_cloud_grid(affect.example_path("synthetic-cloud-grid"))
    running = affect.escape_dose(grid, "run crosswind", x_m=[300, 0, 100])
    result = planning_zones(CO2_PIPE, RUPTURES, harm=indoors)
    length_m = 2 * (100 + np.trapezoid(indoors.lethality, indoors.distance_m))
    assert result.risk_cpm(0) == pytest.approx(0.1 * length_m)
    assert not result.is_screening
    assert 100 < planning_zones(CO2_PIPE, RUPTURES, harm=running).outer_zone_m < 300
    with pytest.raises(InputError, match="not one fluid"):
        planning_zones(CO2_PIPE, RUPTURES, harm={"rupture": indoors, "leak": "natural-gas"})


def test_screening_is_never_applied_silently_to_co2():
    with pytest.raises(InputError, match="may be a CO2 line"):
        planning_zones(CO2_PIPE, RUPTURES)
    with pytest.raises(InputError, match="only for natural gas"):
        planning_zones(PIPE, RUPTURES, harm="natural-gas", fluid="CO₂")
    assert "natural gas assumed" in planning_zones(PIPE, RUPTURES).notes
    assert planning_zones(CO2_PIPE, RUPTURES, fluid="Natural Gas").status == "ok"
    text = "diameter_mm,wall_mm,pressure_barg,grade,Product\n"
    pipes = affect.read_pipes(io.StringIO(text + "762,9.5,34,L450,CO2\n762,9.5,34,L450,methane"))
    assert planning_zones(pipes, RUPTURES).status.tolist() == ["refused", "ok"]


def test_every_table_of_a_screening_result_says_so():
    result = planning_zones(PIPE, RUPTURES)
    tables = [result, result.transect(), result.shares(), result.advice(9, sensitivity_level=2)]
    for table in tables:
        assert all("screening estimate, not MISHAP" in text for text in table.columns()["basis"])
        assert "not MISHAP or HSE's advice" in repr(table)


def test_a_batch_keeps_its_shape_and_a_bad_row_spoils_no_other():
    pipes = affect.Pipe(diameter_mm=[[610], [-1]], wall_mm=9.5, pressure_barg=[70, 0], grade="X60")
    result = planning_zones(pipes, RUPTURES)
    alone = planning_zones(PIPE, RUPTURES).outer_zone_m
    np.testing.assert_allclose(result.outer_zone_m, [[alone, 0], [np.nan, np.nan]])
    advice = result.advice(50, sensitivity_level=3)["advice"].tolist()
    assert advice == ["advise against", "do not advise against", "", ""]
    assert {column.shape for column in result.columns().values()} == {(4,)}


def test_factors_that_given_rates_ignore_are_noted():
    slabbed = planning_zones(PIPE.replace(protection_factor=[np.nan, 0.1]), RUPTURES)
    assert "protection change nothing (1 of 2 rows)" in " ".join(slabbed.log.summary())


def test_a_holes_fire_follows_its_rows_own_hole_size():
    title, header, row = affect.example_path("hse-21").read_text("utf-8").splitlines()[:3]
    text = "\n".join([title, header, row, row.replace("0,25,75", "0,50,75")])
    result = planning_zones(affect.read_hse(io.StringIO(text)), harm={"pin": "natural-gas"})
    usual_m, wide_m = result.risk_cpm(0) / result.holes_per_km_yr["pin"]
    assert wide_m == pytest.approx(2 * usual_m)


def test_rates_broadcast_with_one_pipe():
    result = planning_zones(PIPE, {"rupture": [1e-4, -1, np.nan]}, harm=disc(100))
    assert result.status.tolist() == ["ok", "refused", "refused"]


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"frequencies": "mcpipn"}, "Did you mean mcpipin"),
        ({"frequencies": "cosham"}, "no incident rate"),
        ({"frequencies": 1e-5}, "not from a float"),
        ({"frequencies": {}}, "no rates"),
        ({"frequencies": {"leak": 1e-5, "pin": 1e-5}}, "not both"),
        ({"frequencies": {"rupture": 6.6}}, "its unit"),
        ({"frequencies": affect.failure_frequency(CO2_PIPE)}, "other pipes"),
        ({"frequencies": affect.failure_frequency(PIPE.replace(location="town"))}, "location"),
        ({"frequencies": affect.failure_frequency(PIPE.replace(grade="X42"))}, "another smys"),
        ({"harm": "table.csv"}, "read_harm_table"),
        ({"harm": {"rupture.firebal": disc(9)}}, "Did you mean rupture.fireball"),
        ({"harm": {"rupture": disc(9), "jet-fire": disc(9)}}, "for any release"),
        ({"harm": {"flash-fire": disc(9)}}, "no scenario that can happen"),
        ({"harm": {"fireball": "natural-gas"}}, "for a hole size"),
        ({"proximity_m": -3}, "0 or more"),
    ],
)
def test_mistakes_are_named(keywords, message):
    with pytest.raises(InputError, match=message):
        planning_zones(PIPE, **{"frequencies": RUPTURES} | keywords)


def test_mistakes_about_a_development_are_named():
    result = planning_zones(PIPE, RUPTURES)
    with pytest.raises(InputError, match="1, 2, 3 or 4"):
        result.advice(10, sensitivity_level=5)
    with pytest.raises(InputError, match="0 or more"):
        result.risk_cpm([5, -5])
