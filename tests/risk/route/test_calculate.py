"""Closed forms to 0.1%, and what must not change the answer."""

import numpy as np
import pyproj
import pytest
import shapely

import affect

F = 1e-8  # Per m·yr.
R, Y, P = 200.0, 73.0, 40.0
HALF_CHORD = np.sqrt(R**2 - Y**2)


def close(expected, rel=1e-3):
    return pytest.approx(expected, rel=rel, abs=0)


def test_certain_harm_to_one_cluster_and_to_two(ground):
    one = ground.risk(ground.route(), ground.people([(Y, 1.3)], P), ground.certain(R))
    assert one.frequency_per_yr([1, P]) == close([2 * F * HALF_CHORD] * 2)
    assert one.frequency_per_yr(P + 0.01) == 0
    two = ground.risk(ground.route(), ground.people([(Y, 0), (Y, 151)], P), ground.certain(R))
    assert two.frequency_per_yr(2 * P) == close(F * (2 * HALF_CHORD - 151))


def test_harm_that_falls_linearly(ground):
    result = ground.risk(ground.route(), ground.people([(Y, 0)], P), ground.falling(R))
    n = np.array([1, 5, 10, 20])
    assert result.frequency_per_yr(n) == close(2 * F * np.sqrt(R**2 * (1 - n / P) ** 2 - Y**2))
    risk = F * (HALF_CHORD - Y**2 / R * np.arcsinh(HALF_CHORD / Y))
    assert result.risk_cpm(Y, 0) == close(1e6 * risk)
    assert result.loss_of_life_per_yr == close(P * risk)


def test_a_uniform_density_gives_every_release_the_same_n(ground):
    county = affect.People(shapely.box(-9e3, -8e3, 7e3, 9e3), density_per_km2=2500, crs=ground.crs)
    result = ground.risk(ground.route([(0, 0), (0, 300)]), county, ground.falling(R))
    n = 2500e-6 * np.pi * R**2 / 3
    assert result.frequency_per_yr([0.999 * n, 1.001 * n]) == close([300 * F, 0])


def test_the_centre_of_a_ring_and_abreast_of_a_free_end(ground):
    ring = ground.route(shapely.Point(0, 0).buffer(120, quad_segs=90).exterior.coords)
    expected = 2 * np.pi * 120 * F * (1 - 120 / R)
    assert ground.risk(ring, None, ground.falling(R)).risk_cpm(0, 0) == close(1e6 * expected)
    straight = ground.risk(ground.route(), None, ground.certain(R))
    assert straight.risk_cpm(Y, 1000) == close(1e6 * F * HALF_CHORD)


@pytest.mark.parametrize("harm", ["natural-gas", "fire"])
def test_a_long_straight_pipe_has_the_transect_and_the_zones(ground, harm):
    pipe = affect.Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")
    rates = {"rupture": 1e-4, "large": 1e-4}
    zones = affect.planning_zones(pipe, rates, harm=harm)
    result = affect.route_risk(ground.route(pipe=pipe), None, rates, harm=harm)
    assert result.risk_cpm([0, 20, 120], 0) == close(zones.risk_cpm([0, 20, 120]))
    across = shapely.LineString([(0, 0), (1000, 0)])
    edges_m = [contour.shape.intersection(across).length for contour in result.contours()]
    assert edges_m == pytest.approx(list(zones.zones_m.values()), abs=result.reach_m / 120)
    assert result.counts == "dangerous-doses"


def test_contours_follow_the_risk_round_a_bend(ground):
    result = ground.risk(ground.route([(0, -900), (0, 0), (700, -500)]), None, ground.falling(R))
    inner, *others = result.contours()
    assert inner.shape.is_empty
    for contour in others:
        assert contour.shape.is_valid
        x, y = shapely.get_coordinates(contour.shape)[::5].T
        assert result.risk_cpm(x, y) == close(np.full(x.size, contour.risk_cpm), rel=5e-3)


def test_day_and_night_are_separate_events(ground):
    school = ground.people([(Y, 0)], day=200, night=2)
    result = ground.risk(ground.route(), school, ground.certain(R), day_share=0.3)
    assert result.frequency_per_yr([2, 200]) == close(2 * F * HALF_CHORD * np.array([1, 0.3]))
    assert result.shares()["period"].tolist() == ["day", "night"]


def test_a_polygon_keeps_its_total_and_is_not_one_point(ground):
    strip = shapely.box(50, -5, 450, 5)
    people = affect.People(strip, 100, crs=ground.crs)
    assert ground.risk(ground.route(), people, ground.certain(900)).greatest_n == close(100)
    x = np.linspace(50, R, 100_001)
    expected = 100 / 400 * np.trapezoid(2 * F * np.sqrt(R**2 - x**2), x)
    found = ground.risk(ground.route(), people, ground.certain(R)).loss_of_life_per_yr
    assert found == close(expected, rel=5e-3)


@pytest.fixture(scope="module")
def winding(ground):
    """A seeded route with bends and a branch, and its people."""
    random = np.random.default_rng(1)
    heading = np.cumsum(random.normal(0, 0.5, 16))
    points = np.cumsum(250 * np.column_stack([np.sin(heading), np.cos(heading)]), axis=0)
    homes = points[random.integers(0, 16, 200)] + random.normal(0, 120, (200, 2))
    spur = [points[6], points[6] + (300, 100)]
    return points, spur, homes, random


def test_order_direction_splitting_and_projection_change_nothing(ground, winding):
    points, spur, homes, random = winding
    people, harm = ground.people(homes, 2.5), affect.HarmTable([100, 200, 300], [1, 0.1, 0])

    def figures(route):
        result = ground.risk(route, people, harm, step_m=1)
        totals = [result.length_km, result.loss_of_life_per_yr]
        return [*totals, *result.frequency_per_yr([10, 30]), result.worst["dutch"].ratio]

    expected = figures(ground.route(points, spur))
    finer = shapely.get_coordinates(shapely.segmentize(shapely.LineString(points), 90))
    pieces = [finer[at : at + 2][:: random.choice([-1, 1])] for at in range(len(finer) - 1)]
    shuffled = [spur[::-1], *(pieces[at] for at in random.permutation(len(pieces)))]
    routes = [ground.route(points[::-1], spur), ground.route(*shuffled)]
    for crs in ("EPSG:3857", "EPSG:27700", "EPSG:4326", "+proj=utm +zone=30 +units=us-ft"):
        moved = pyproj.Transformer.from_crs(ground.crs, crs, always_xy=True).transform
        lines = [
            shapely.LineString(np.transpose(moved(*np.transpose(xy)))) for xy in (points, spur)
        ]
        routes.append(affect.Route(lines, crs=crs))
    for route in routes:
        found = figures(route)
        assert found[:2] == close(expected[:2], rel=1e-4)
        assert found[2:] == close(expected[2:], rel=1e-2)


def test_every_way_of_adding_up_gives_the_loss_of_life(ground, winding):
    points, spur, homes, _ = winding
    result = ground.risk(ground.route(points, spur), ground.people(homes, 3), ground.falling(R))
    profile, n = result.profile(), np.linspace(1e-9, result.greatest_n, 20_001)
    totals = [
        3 * result.risk_cpm(*homes.T).sum() / 1e6,
        np.trapezoid(result.frequency_per_yr(n), n),
        result.segments()["loss_of_life_per_yr"].sum(),
        profile["loss_of_life_per_km_yr"] @ profile["length_m"] / 1000,
    ]
    assert totals == close([result.loss_of_life_per_yr] * 4)
    assert 0.9 < profile["dutch_ratio"].max() / result.worst["dutch"].ratio < 1.0002


@pytest.mark.parametrize("bearing", [0, 45, 90])
def test_distances_hold_over_1000_km(ground, bearing):
    geod = pyproj.Geod(ellps="WGS84")
    longitude, latitude, _ = geod.fwd([10] * 101, [53] * 101, [bearing] * 101, np.arange(101) * 1e4)
    route = affect.Route(shapely.LineString(np.transpose([longitude, latitude])), crs="EPSG:4326")
    ends = route.map.to_degrees(shapely.points([route.legs.start_m, route.legs.end_m]).ravel())
    start, end = np.split(shapely.get_coordinates(ends), 2)
    assert route.legs.length_m == close(geod.inv(*start.T, *end.T)[2])
    assert route.length_km == close([1000])


def test_a_refused_segment_is_left_out_and_the_totals_say_so(ground):
    pipes = affect.Pipe(diameter_mm=610, wall_mm=[9.5, -1, 9.5], pressure_barg=70, grade="X60")
    route = ground.route([(0, -1000), (0, 0)], [(0, 0), (0, 700)], None, pipe=pipes)
    result = ground.risk(route, ground.people([(Y, 0), (Y, 9)], [P, -1]), ground.certain(R))
    assert (result.length_km, result.left_out_km) == close((1.0, 0.7))
    assert result.frequency_per_yr(P) == close(F * HALF_CHORD)
    assert [reason.field for reason in result.refusals] == ["wall_mm", "geometry", "people"]
    assert {"length_km", "people"} <= {note.field for note in result.notes}
    assert result.status == "partial"
    profile = result.profile()
    for name in ("risk_at_pipe_cpm", "loss_of_life_per_km_yr", "dutch_ratio"):
        assert np.array_equal(np.isnan(profile[name]), profile["chainage_km"] > 1)


def test_each_segment_has_its_own_pipe(ground):
    pipes = affect.Pipe(diameter_mm=[219, 914], wall_mm=[5, 12], pressure_barg=70, grade="X60")
    route = ground.route([(0, -2000), (0, 0)], [(0, 2000), (0, 0)], pipe=pipes)
    result = affect.route_risk(route, None, "affect", harm="natural-gas")
    zones = affect.planning_zones(pipes, "affect", harm="natural-gas")
    assert result.risk_cpm(30, [-1000, 1000]) == close(zones.risk_cpm(30))


def test_the_loss_of_life_carries_each_segments_sampling_error(ground):
    pipes = affect.Pipe(diameter_mm=610, wall_mm=[7, 14], pressure_barg=70, grade="X60")
    route = ground.route([(0, -900), (0, 0)], [(0, 0), (0, 900)], pipe=pipes)
    rates, people = affect.pipin_frequency(pipes), ground.people([(Y, -500), (Y, 500)], [1, P])
    result = affect.route_risk(route, people, rates, harm={"rupture": ground.certain(R)})
    expected = 2 * HALF_CHORD / 1000 * rates.rupture_error_per_km_yr @ [1, P]
    assert expected > 0
    assert result.loss_of_life_error_per_yr == close(expected)
    assert np.isnan(ground.risk(route, people, ground.certain(R)).loss_of_life_error_per_yr)


def test_each_segment_has_its_place_along_the_chainage(ground):
    route = ground.route([(0, 0), (0, 300)], [(0, 900), (0, 800)], None, [(0, 300), (0, 800)])
    table = ground.risk(route, None, ground.certain(R)).segments()
    np.testing.assert_allclose(table["from_km"], [0, 0.8, np.nan, 0.3], atol=1e-6)
    np.testing.assert_allclose(table["to_km"], [0.3, 0.9, np.nan, 0.8], atol=1e-6)


def test_nobody_in_reach_is_zero_and_people_on_another_map_are_an_error(ground):
    result = ground.risk(ground.route(), ground.people([(5000, 0)], P), ground.certain(R))
    assert (result.loss_of_life_per_yr, result.worst["dutch"].ratio) == (0, 0)
    assert not result.fn_curve()["frequency_per_yr"].any()
    assert not result.profile()["greatest_n"].any()
    swapped = affect.People(shapely.Point(53, -1.5), P, crs="EPSG:4326")
    with pytest.raises(affect.InputError) as caught:
        ground.risk(ground.route(), swapped, ground.certain(R))
    assert caught.value.field == "people_crs"


@pytest.mark.parametrize(
    ("options", "field"),
    [
        ({"window_m": 1.6}, "window_m"),
        ({"step_m": 50}, "step_m"),
        ({"counts": "injuries"}, "counts"),
        ({"day_share": 8}, "day_share"),
        ({"outdoors": (0.1, 0.1)}, "outdoors"),
        ({"wind_rose": affect.WindRose([0])}, "wind_rose"),
        ({"criteria": [3]}, "criteria"),
    ],
)
def test_bad_options(ground, options, field):
    with pytest.raises(affect.InputError) as caught:
        ground.risk(ground.route(), None, ground.certain(R), **options)
    assert caught.value.field == field


@pytest.mark.parametrize("frequencies", ["affect", {"rupture": 1e-5}])
def test_no_model_is_run_on_a_route_with_no_pipe(ground, frequencies):
    harm = ground.certain(R) if frequencies == "affect" else None
    with pytest.raises(affect.InputError) as caught:
        affect.route_risk(ground.route(), None, frequencies, harm=harm)
    assert (caught.value.kind, caught.value.field) == ("missing", "pipe")
