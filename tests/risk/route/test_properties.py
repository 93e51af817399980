"""What must hold on any route: no layer, size or coordinate system may give a confident zero."""

import numpy as np
import pyproj
import pytest
import shapely
import shapely.affinity
import shapely.ops
from hypothesis import example, given, settings, strategies as st
from scipy.integrate import quad

import affect

F = 1e-8  # Per m·yr.
SEEDS = st.integers(0, 2**32 - 1)
PIPE = {"wall_mm": 9.5, "pressure_barg": 70, "grade": "X60"}
# The British grid, on a datum whose name PROJ does not know.
LOCAL_GRID = "+proj=tmerc +lat_0=49 +lon_0=-2 +k=0.9996012717 +x_0=400000 +y_0=-100000 +ellps=airy"


def seeded(count):
    return settings(max_examples=count, derandomize=True, deadline=None, database=None)


def between(least, most):
    return st.floats(np.log(least), np.log(most)).map(np.exp)


def moved(shapes, source, target):
    transformer = pyproj.Transformer.from_crs(source, target, always_xy=True)
    return shapely.transform(shapes, transformer.transform, interleaved=False)


@seeded(20)
@given(between(2, 2000), between(20, 5000), st.floats(0, 360), st.booleans(), st.booleans())
@example(5, 200_000, 0, True, False)
@example(2, 3000, 90, True, True)
@example(2000, 50, 45, False, True)
def test_uniform_people_give_the_closed_form(ground, reach_m, length_m, degrees, certain, half):
    """With ``half``, the people's boundary is drawn on the pipe."""
    edge_m = 1.5 * reach_m
    line = shapely.LineString([(0, 0), (0, length_m)])
    area = shapely.box(0 if half else -edge_m, -edge_m, edge_m, length_m + edge_m)
    line, area = (shapely.affinity.rotate(each, degrees, (0, 0)) for each in (line, area))
    people = affect.People(area, density_per_km2=5000, crs=ground.crs)
    harm = ground.certain(reach_m) if certain else ground.falling(reach_m)
    result = ground.risk(ground.route(line.coords), people, harm, step_m=5)
    n = 5e-3 * np.pi * reach_m**2 / (1 if certain else 3) / (2 if half else 1)
    assert result.loss_of_life_per_yr == pytest.approx(F * length_m * n, rel=0.01, abs=0)
    assert result.greatest_n == pytest.approx(n, rel=0.01)


@pytest.mark.parametrize("reach_m", [2, 30, 79, 81, 200])
def test_people_in_a_grid_of_small_squares_are_as_uniform(ground, reach_m):
    x, y = np.meshgrid(np.arange(-220, 220, 20), np.arange(-220, 320, 20))
    people = affect.People(shapely.box(x, y, x + 20, y + 20).ravel(), 2, crs=ground.crs)
    result = ground.risk(
        ground.route([(0, 0), (0, 100)]), people, ground.certain(reach_m), step_m=5
    )
    expected = F * 100 * 2 / 400 * np.pi * reach_m**2
    assert result.loss_of_life_per_yr == pytest.approx(expected, rel=0.01, abs=0)


def test_a_narrow_harm_counts_in_full_beside_a_wide_one(ground):
    homes = affect.People(shapely.box(-15, 100, 15, 130), 9, crs=ground.crs)
    harm = {"rupture": ground.certain(300), "pin": ground.certain(3)}
    result = affect.route_risk(ground.route(), homes, {"rupture": 1e-5, "pin": 1e-5}, harm=harm)
    shares = result.shares()
    pin = shares["loss_of_life_per_yr"][shares["hole"] == "pin"].sum()
    assert pin == pytest.approx(F * 30 * 0.01 * np.pi * 3**2, rel=1e-3, abs=0)
    assert result.frequency_per_yr(9) > 0


def test_a_polygon_with_a_hole_matches_an_integral_across_the_pipe(ground):
    shape = shapely.box(-40, -300, 170, 300).difference(shapely.box(20, -200, 90, 100))
    people = affect.People(shape, density_per_km2=1e4, crs=ground.crs)
    result = ground.risk(ground.route(), people, ground.falling(150))

    def risk(y):
        a = np.sqrt(150**2 - y**2)
        return F * (a - y**2 / 150 * np.arcsinh(a / y))

    expected = 0.01 * (
        600 * (quad(risk, 0, 40)[0] + quad(risk, 0, 150)[0]) - 300 * quad(risk, 20, 90)[0]
    )
    assert result.loss_of_life_per_yr == pytest.approx(expected, rel=1e-3, abs=0)


def test_a_table_with_a_long_faint_tail_over_a_county(ground):
    county = affect.People(shapely.box(-1e5, -1e5, 1e5, 1e5), density_per_km2=1e3, crs=ground.crs)
    distance_m, chance = [0, 100, 50_000], [1, 1e-3, 0]
    result = ground.risk(ground.route(), county, affect.HarmTable(distance_m, chance))
    moment, _ = quad(lambda r: r * np.interp(r, distance_m, chance), 0, 50_000, points=[100])
    assert result.greatest_n == pytest.approx(1e-3 * 2 * np.pi * moment, rel=1e-6)
    with pytest.raises(affect.InputError) as caught:
        result.contours()
    assert caught.value.kind == "too-large"
    (section,) = (each for each in affect.account_of(result).sections() if each.heading == "Map")
    assert ("no contours" in section.text, section.table) == (True, None)
    assert section.plot.draw().axes


def test_a_small_pipes_fire_on_a_long_route_matches_its_transect(ground):
    pipe = affect.Pipe(diameter_mm=114.3, wall_mm=4.8, pressure_barg=7, grade="B")
    rates = {"rupture": 1e-4, "pin": 1e-3}
    people = affect.People(
        shapely.box(-800, -800, 800, 20_800), density_per_km2=1e4, crs=ground.crs
    )
    result = affect.route_risk(ground.route([(0, 0), (0, 20_000)], pipe=pipe), people, rates)
    y_m = np.linspace(0, result.reach_m, 4001)
    risk = affect.planning_zones(pipe, rates, harm="fire").risk_cpm(y_m) / 1e6
    expected = 0.01 * 20_000 * 2 * np.trapezoid(risk, y_m)
    assert result.loss_of_life_per_yr == pytest.approx(expected, rel=2e-3)


def test_a_short_reach_is_not_stepped_over(ground):
    people = ground.people([(1, 2.5 + 5 * at) for at in range(-40, 40)], 1)
    for start_m in (-1000, -1002.5):
        route = ground.route([(0, start_m), (0, start_m + 2000)])
        result = ground.risk(route, people, ground.falling(2), step_m=5)
        expected = 80 * F * (np.sqrt(3) - np.arcsinh(np.sqrt(3)) / 2)
        assert result.loss_of_life_per_yr == pytest.approx(expected, rel=0.01, abs=0)


def scattered(seed):
    """A bent line, homes and a field beside it, in true metres."""
    random = np.random.default_rng(seed)
    line = np.cumsum(random.uniform((-150, 100), (150, 300), (4, 2)), axis=0)
    homes = line[random.integers(0, 4, 6)] + random.normal(0, 60, (6, 2))
    field = shapely.Point(line[1] + 40).buffer(random.uniform(10, 200), quad_segs=2)
    return random, shapely.LineString(line), [*shapely.points(homes), field]


SYSTEMS = st.sampled_from(
    ["EPSG:4326", "EPSG:3857", "EPSG:27700", "EPSG:4277", "EPSG:32630", "EPSG:3035", LOCAL_GRID]
)


@seeded(8)
@given(SEEDS, SYSTEMS, SYSTEMS)
@example(0, LOCAL_GRID, LOCAL_GRID)
@example(0, LOCAL_GRID, "EPSG:4326")
@example(0, "EPSG:27700", LOCAL_GRID)
def test_another_coordinate_system_gives_the_same_answer_or_a_stop(ground, seed, ours, theirs):
    _, line, places = scattered(seed)

    def loss(route_crs, people_crs):
        def drawn(shapes, crs):
            return moved(shapes, ground.crs, "EPSG:27700" if crs == LOCAL_GRID else crs)

        route = affect.Route(drawn(line, route_crs), crs=route_crs)
        people = affect.People(drawn(places, people_crs), 10, crs=people_crs)
        return ground.risk(route, people, ground.falling(200), step_m=5).loss_of_life_per_yr

    if (ours == LOCAL_GRID) == (theirs == LOCAL_GRID):
        assert loss(ours, theirs) == pytest.approx(loss(ground.crs, ground.crs), rel=1e-3, abs=0)
        return
    with pytest.raises(affect.InputError) as caught:
        loss(ours, theirs)
    assert caught.value.remedies[0].argument == ("crs" if ours == LOCAL_GRID else "people_crs")


def test_a_datum_shift_states_its_accuracy_and_a_guessed_one_places_nothing(ground, tmp_path):
    _, line, places = scattered(0)
    on_the_grid = moved(line, ground.crs, "EPSG:27700")
    people = affect.People(places, 1, crs=ground.crs)
    for reach_m, warning in ((200, False), (5, True)):
        route = affect.Route(on_the_grid, crs="EPSG:27700")
        notes = ground.risk(route, people, ground.certain(reach_m), step_m=5).notes
        (note,) = (each for each in notes if each.field == "crs")
        # EPSG gives 2 m for its seven-parameter shift, and 1 m for the grid if that is installed.
        assert "good to 2 m" in note or "good to 1 m" in note
        assert note.warning == warning
    result = ground.risk(affect.Route(on_the_grid, crs=LOCAL_GRID), None, ground.certain(200))
    affect.write_contours(result, tmp_path / "c.gpkg")
    with pytest.raises(affect.InputError):
        affect.write_contours(result, tmp_path / "c.geojson")
    with pytest.raises(affect.InputError):
        result.risk_cpm(-1.5, 53, crs="EPSG:4326")


@pytest.mark.parametrize("ends", [(-1.4, -0.6), (179.6, -179.6)])
def test_a_long_edge_follows_the_parallel_that_it_was_drawn_on(ground, ends):
    route = affect.Route(shapely.LineString([(ends[0], 54), (ends[1], 54)]), crs="EPSG:4326")
    longitude, latitude, _ = pyproj.Geod(ellps="WGS84").fwd(ends[0] + 0.4, 54, 180, 90)
    school = affect.People(shapely.Point(longitude, latitude), 100, crs="EPSG:4326")
    found = ground.risk(route, school, ground.certain(150)).loss_of_life_per_yr
    assert found == pytest.approx(100 * F * 2 * 120, rel=1e-3)


@seeded(15)
@given(SEEDS, st.sampled_from([610, 219, -1]), st.booleans(), st.sampled_from([0, 0.2, 30]))
def test_adding_a_pipe_or_a_person_never_lowers_the_loss(ground, seed, added_mm, first, aside_m):
    """The pipe is like the first, or smaller, or refused, on a stretch of its line or beside it."""
    random, line, places = scattered(seed)
    stretch = shapely.ops.substring(line, *np.sort(random.uniform(0, 1, 2)), normalized=True)
    lines = [line, shapely.affinity.translate(stretch, aside_m)][:: -1 if first else 1]
    diameters_mm = [610, added_mm][:: -1 if first else 1]

    def loss(lines, diameter_mm, places):
        route = affect.Route(lines, affect.Pipe(diameter_mm=diameter_mm, **PIPE), crs=ground.crs)
        people = affect.People(places, 10, crs=ground.crs)
        rates = {"rupture": 1e-5}
        return affect.route_risk(
            route, people, rates, harm="natural-gas", step_m=1
        ).loss_of_life_per_yr

    before = loss(line, 610, places)
    assert loss(line, 610, [*places, shapely.Point(random.normal(0, 300, 2))]) >= before * (
        1 - 1e-12
    )
    # A duplicate within the snap may take the first line's place, which moves its releases.
    assert loss(lines, diameters_mm, places) >= before * (1 - 2e-3)


def test_different_pipes_on_one_centreline_both_count_and_keep_their_own_windows(ground):
    trunk = [[(0, y), (0, y + 600)] for y in (-900, -300, 300)]
    pipes = affect.Pipe(diameter_mm=[219, 610, 610, 610], **PIPE)
    route, people = ground.route(trunk[1], *trunk, pipe=pipes), ground.people([(0, 0)], 50)
    result = ground.risk(route, people, ground.certain(400))
    assert result.loss_of_life_per_yr == pytest.approx(50 * F * (800 + 600), rel=1e-3)
    assert result.worst["dutch"].ratio == pytest.approx(800 * F / (1e-2 / 50**2), rel=1e-3)
    assert [note.warning for note in result.notes if note.field == "duplicates"] == [True]
    alike = route.with_pipe(pipes.replace(diameter_mm=610))
    assert (alike.length_km.sum(), route.length_km.sum()) == pytest.approx((1.8, 2.4), rel=1e-3)
    assert alike.with_pipe(pipes).length_km.sum() == pytest.approx(2.4, rel=1e-3)


@pytest.mark.parametrize("first_rate", [0, np.nan])
def test_a_line_with_no_rate_erases_nothing(ground, first_rate):
    route, people = ground.route(*[[(0, -900), (0, 900)]] * 2), ground.people([(0, 0)], 50)
    rates = {"rupture": [first_rate, 1000 * F]}
    result = affect.route_risk(route, people, rates, harm=ground.certain(400))
    assert result.loss_of_life_per_yr == pytest.approx(50 * F * 800, rel=1e-3)


def test_when_nobody_is_harmed_the_nearest_person_is_named(ground):
    places = [shapely.Point(210, 0), shapely.box(340, 0, 400, 50), shapely.Point(0, 1900)]
    people = affect.People(places, [0, 5, 5], names=["barn", "school", "farm"], crs=ground.crs)
    notes = ground.risk(ground.route(), people, ground.certain(200)).notes
    (note,) = (each for each in notes if each.field == "people")
    assert ("(school) is 340 m" in note, note.warning) == (True, True)


@pytest.mark.parametrize("size", ["releases", "pairs", "turned pairs", "events", "cells"])
def test_oversized_work_is_refused(ground, size):
    route, options = ground.route([(0, 0), (0, 200_000)]), {"harm": ground.certain(300)}
    people = ground.people([(0, y) for y in range(0, 200_000, 500)], 1)
    if size == "releases":
        options["step_m"] = 0.01
    elif size == "pairs":
        people = ground.people(np.random.default_rng(0).uniform(0, 2e5, (2500, 2)), 1)
        options |= {"harm": ground.falling(2e5), "step_m": 0.125}
    elif size == "turned pairs":  # 2e8 pairs would do for a disc, but each is turned 144 times.
        people = ground.people([(0, y) for y in range(0, 200_000, 10)], 1)
        options["harm"] = affect.Footprint([0, 25_000], [-500, 500], 1)
    elif size == "events":  # Each of 200,000 releases harms someone in each of 144 turns.
        options |= {"harm": affect.Footprint([-400, 400], [-400, 400], 1), "step_m": 1}
        options["progress"] = lambda done, total: pytest.fail("The work was begun.")
    else:
        people = affect.People(shapely.box(-1e3, 0, 1e3, 2e5), 1e5, crs=ground.crs)
        options["harm"] = affect.Footprint([0, 60], [-5, 5], 1)
    with pytest.raises(affect.InputError, match=size.split()[-1]) as caught:
        affect.route_risk(route, people, {"rupture": 1e-5}, **options)
    assert caught.value.kind == "too-large"


def test_the_contours_of_a_narrow_harm_are_whole(ground):
    result = ground.risk(ground.route([(0, 0), (900, 2000)]), None, ground.falling(60))
    (strip,) = result.contours()[2].shape.geoms
    zones = affect.planning_zones(
        affect.Pipe(diameter_mm=610, **PIPE), {"rupture": 1000 * F}, harm=ground.falling(60)
    )
    across = shapely.LineString([(450, 1000), (650, 910)])
    assert strip.intersection(across).length == pytest.approx(zones.outer_zone_m, rel=0.01)


@pytest.mark.parametrize(
    ("line", "length_m"),
    [
        ([(0, -500), (0, 200), (0, -200), (0, 500)], 1000),
        ([(0, y) for y in range(-500, 501, 5)] + [(0.2, y) for y in range(495, -501, -5)], 1000),
        ([(0, -500), (0, 500), (900, 500), (900, -500)] * 2, 3800),
    ],
)
def test_a_line_that_retraces_itself_counts_once(ground, line, length_m):
    result = ground.risk(ground.route(line), ground.people([(60, 0)], 10), ground.certain(100))
    assert result.length_km == pytest.approx(length_m / 1000, rel=3e-3)
    assert result.loss_of_life_per_yr == pytest.approx(10 * F * 160, rel=3e-3)
    assert [("retraces" in n, n.warning) for n in result.notes if n.field == "duplicates"] == [
        (True, True)
    ]


@pytest.mark.parametrize(
    ("counts", "expected", "warned"),
    [
        ({"people": 40, "day": 0, "night": 0}, [40, 40], True),
        ({"people": 0, "density_per_km2": 3000}, [30, 30], True),
        ({"day": 0, "night": 0, "density_per_km2": 3000}, [30, 30], True),
        ({"people": 40, "day": 0}, [0, 40], False),
        ({"people": 0, "day": 0, "night": 0, "density_per_km2": 0}, [0, 0], False),
    ],
)
def test_zeros_never_empty_a_place_that_has_people(ground, counts, expected, warned):
    people = affect.People(shapely.box(0, 0, 100, 100), crs=ground.crs, **counts)
    result = ground.risk(ground.route(), people, ground.certain(200), step_m=5)
    assert result.society.crowd.totals.ravel() == pytest.approx(expected, rel=1e-4)
    assert any("taken as blanks" in note and note.warning for note in result.notes) == warned


def test_far_places_are_named_even_if_others_are_harmed(ground):
    xy = [(-1.5, 53), (53, -1.5), (0, 0), (-1.4, 53)]
    people = affect.People(shapely.points(xy), 5, names=list("abcd"), crs=4326)
    notes = ground.risk(ground.route(), people, ground.certain(100)).notes
    (note,) = (each for each in notes if each.field == "geometry")
    assert ("from the route: b; c." in note, note.warning) == (True, True)
