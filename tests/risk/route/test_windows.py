"""The chainage, the sliding window and the criteria."""

import numpy as np
import pytest
import shapely

import affect

F = 1e-8  # Per m·yr.


def fields(route):
    return [note.field for note in route.notes]


def test_pieces_are_chained_snapped_and_their_gaps_reported(ground):
    route = ground.route([(0, 2000), (0, 1050)], [(0, 0), (0, 400)], [(0.5, 400), (0, 1000)])
    assert route.legs.spans_m(3)[0] == pytest.approx([1050, 0, 400], abs=0.01)
    assert [gap.length_m for gap in route.gaps] == pytest.approx([50])
    assert fields(route) == ["gaps"]


def test_a_piece_shorter_than_the_snap_stays_in_its_line(ground):
    route = ground.route([(0, 0), (0, 400)], [(0, 400.3), (0, 900)], [(0, 400), (0, 400.3)])
    assert (route.legs.segment.tolist(), fields(route)) == ([0, 2, 1], [])


def test_the_main_line_runs_through_a_station_and_past_a_branch(ground):
    station = shapely.box(0, 1000, 9, 1005).exterior.coords
    lines = [(0, 0), (0, 1000)], station, [(9, 1005), (900, 1005)], [(0.4, 500), (-200, 500)]
    route = ground.route(*lines)
    assert np.diff(route.legs.extents_m()).ravel() == pytest.approx([1905, 200, 14], abs=1)
    assert fields(route) == ["branches"]


@pytest.mark.parametrize(
    ("again", "length_km"),
    [([(0, 1000), (0, 0)], 1), ([(0.1, 200), (0.1, 300)], 1), ([(0, 600), (0, 1500)], 1.5)],
)
def test_a_stretch_drawn_twice_counts_once(ground, again, length_km):
    route = ground.route([(0, 0), (0, 1000)], again)
    assert route.length_km.sum() == pytest.approx(length_km, rel=1e-3)
    assert fields(route) == ["duplicates"]


def test_a_parallel_pipeline_is_no_duplicate(ground):
    route = ground.route([(0, 0), (0, 1000)], [(3, 0), (3, 1000)])
    assert route.length_km == pytest.approx([1, 1])


@pytest.mark.parametrize("centre_m", [1000, 1500, 2222])
def test_the_window_slides_and_counts_people_beyond_its_ends(ground, centre_m):
    route, people = ground.route([(0, 0), (0, 4000)]), ground.people([(0, centre_m)], 50)
    worst = ground.risk(route, people, ground.certain(300)).worst["dutch"]
    assert worst.ratio == pytest.approx(600 * F / (1e-2 / 50**2), rel=1e-3)
    assert 500 * (worst.from_km + worst.to_km) == pytest.approx(centre_m, abs=5)
    wide = ground.risk(route, people, ground.certain(800)).worst["dutch"]
    assert wide.ratio == pytest.approx(1000 * F / (1e-2 / 50**2), rel=1e-6)


def test_a_short_route_is_not_scaled_up_and_another_window_scales_the_line(ground):
    route, people = ground.route([(0, 0), (0, 300)]), ground.people([(0, 150)], 50)
    ratios = [
        ground.risk(route, people, ground.certain(300), window_m=m).worst["dutch"].ratio
        for m in (None, 100, 2000)
    ]
    assert ratios == pytest.approx(np.array([300, 1000, 150]) * F / (1e-2 / 50**2))


def test_a_window_slides_over_the_join_of_a_ring_and_not_between_lines(ground):
    ring = ground.route([(0, 0), (0, 900), (900, 900), (900, -900), (0, -900), (0, 0)])
    people, one_sided = ground.people([(0, 0)], 50), 300 * F / (1e-2 / 50**2)
    found = ground.risk(ring, people, ground.certain(300)).worst["dutch"]
    assert found.ratio == pytest.approx(2 * one_sided, rel=1e-3)
    apart = ground.route([(0, -2000), (0, 0)], [(5000, 0), (5000, 2000)])
    people = ground.people([(0, 0), (5000, 0)], 50)
    found = ground.risk(apart, people, ground.certain(300)).worst["dutch"]
    assert found.ratio == pytest.approx(one_sided, rel=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_the_worst_ratio_is_that_of_trying_every_window(ground, seed):
    random = np.random.default_rng(seed)
    homes, counts = random.uniform((-150, 0), (150, 3000), (60, 2)), random.uniform(1, 20, 60)
    route = ground.route([(0, 0), (0, 2999.999)])
    result = ground.risk(route, ground.people(homes, counts), ground.falling(200), step_m=5)
    distance_m = np.hypot(homes[:, 0], homes[:, 1] - np.arange(2.5, 3000, 5)[:, None])
    n = np.maximum(1 - distance_m / 200, 0) @ counts
    windows = -np.sort(-np.lib.stride_tricks.sliding_window_view(n, 200))
    ratio = 5 * F * np.arange(1, 201) / 1e-2 * windows**2 * (windows >= 10)
    assert result.worst["dutch"].ratio == pytest.approx(ratio.max(), rel=2e-4)


def test_an_envelope_is_read_log_log(tmp_path):
    path = tmp_path / "criteria.toml"
    path.write_text(
        'format = "affect-route-criteria"\nformat_version = 1\n[[line]]\nname = "envelope"\n'
        'counts = "deaths"\nwindow_m = 1600\nn = [1, 100, 1000]\n'
        "frequency_per_yr = [1e-3, 1e-5, 1e-8]\n"
    )
    (line,) = affect.load_criteria(path)
    assert line.at([10, 1e4]) == pytest.approx([1e-4, 1e-11], rel=1e-9, abs=0)
    assert np.isnan(line.at(0.5))
    text = path.read_text()
    for old, new in [
        ("version = 1", "version = 2"),
        ("[1, 100,", "[100, 1,"),
        ("1e-8", "1e-2"),
        ("window_m", "window"),
        ("[[line]]", "[line]"),
        ('"envelope"', '"<b>"'),
    ]:
        path.write_text(text.replace(old, new))
        with pytest.raises(affect.InputError):
            affect.load_criteria(path)
