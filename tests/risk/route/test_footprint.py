import io

import numpy as np
import pyproj
import pytest
import shapely

import affect

F = 1e-8  # Per m·yr.


def strip(indoors=None):
    """Certain death up to 300 m downwind and 40 m to each side."""
    return affect.Footprint([0, 300], [-40, 40], 1.0, indoors)


def test_the_cloud_goes_away_from_where_the_wind_comes_from(ground):
    people, rose = (
        ground.people([(100, 0), (-100, 0)], [10, 30]),
        affect.WindRose([270, 90], [0.7, 0.3]),
    )
    result = ground.risk(ground.route(), people, strip(), wind_rose=rose)
    assert result.frequency_per_yr([10, 30, 40]) == pytest.approx([80 * F, 24 * F, 0], rel=1e-3)
    assert result.risk_cpm([100, -100], 0) == pytest.approx([0.56, 0.24], rel=1e-3)
    assert result.contours()[2].shape.bounds[::2] == pytest.approx((0, 300), abs=3)
    assert result.counts == "deaths"


def test_a_60_degree_plume_does_a_sixth_of_the_harm_of_a_disc(ground):
    axis = np.linspace(-210, 210, 421)
    x, y = np.meshgrid(axis, axis, indexing="ij")
    harm = np.maximum(1 - np.hypot(x, y) / 200, 0) * (np.abs(np.arctan2(y, x)) < np.pi / 6)
    people = ground.people([(80, 0), (-60, 20)], 20)
    plume = ground.risk(ground.route(), people, affect.Footprint(axis, axis, harm), step_m=1)
    disc = ground.risk(ground.route(), people, ground.falling(200))
    assert plume.loss_of_life_per_yr == pytest.approx(disc.loss_of_life_per_yr / 6, rel=2e-3)
    assert plume.greatest_n < 0.6 * disc.greatest_n


def test_people_indoors_and_outdoors_by_day_and_night(ground):
    options = {"wind_rose": affect.WindRose([270]), "outdoors": (0.5, 0.0), "day_share": 0.25}
    result = ground.risk(ground.route(), ground.people([(100, 0)], 100), strip(0.2), **options)
    assert result.frequency_per_yr([20, 60, 61]) == pytest.approx([80 * F, 20 * F, 0], rel=1e-3)


def test_the_wind_keeps_to_true_north_far_from_the_middle_of_the_map():
    route = affect.Route(shapely.LineString([(x, 60) for x in np.arange(0, 12.01, 0.1)]), crs=4326)
    x, y, _ = pyproj.Geod(ellps="WGS84").fwd(0, 60, 0, 290)
    narrow = affect.Footprint([0, 300], [-5, 5], 1.0)
    result = affect.route_risk(
        route, None, {"rupture": 1e-5}, harm=narrow, wind_rose=affect.WindRose([180])
    )
    # Abreast of the free end, half of the plume's width has pipe under it.
    assert result.risk_cpm(x, y) == pytest.approx(0.05, rel=0.1)


def test_a_footprint_has_the_shelter_models_doses():
    grid = affect.read_cloud_grid(affect.example_path("synthetic-cloud-grid"))
    footprint = affect.cloud_footprint(grid, wind_m_s=5)
    at = list(grid.x_m).index(300), list(grid.y_m).index(50)
    cloud = affect.Cloud(time_s=grid.time_s, **{k: v[at] for k, v in grid.values.items()})
    alone = affect.shelter_dose(cloud, wind_m_s=5).columns()
    at = list(footprint.x_m).index(300), list(footprint.y_m).index(50)
    assert footprint.indoors[at] == pytest.approx(alone["lethality"][0], rel=1e-2)
    assert footprint.outdoors[at] == pytest.approx(alone["outdoor_lethality"][0], rel=1e-6)


def test_a_cloud_cut_short_is_said_to_be_and_half_a_cloud_is_refused():
    x, y, t = np.ix_([0, 100], [-50, 50], [0, 600])
    cut = affect.cloud_footprint(
        affect.CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=20), wind_m_s=5
    )
    assert {note.field for note in cut.notes} == {"temperature_c", "time_s", "x_m"}
    half = affect.CloudGrid(x_m=x, y_m=y + 50, time_s=t, co2_percent=20)
    with pytest.raises(affect.InputError) as caught:
        affect.cloud_footprint(half, wind_m_s=5)
    assert caught.value.field == "y_m"


def test_a_fluid_that_does_not_suit_the_harm(ground):
    pipe = affect.Pipe(diameter_mm=610, wall_mm=9.5, pressure_barg=70, grade="X60")
    route = ground.route(pipe=pipe)
    result = ground.risk(route, None, strip(), default_fluid="natural gas")
    assert "fluid" in {note.field for note in result.notes}
    with pytest.raises(affect.InputError) as caught:
        affect.route_risk(route, None, {"rupture": 1e-5}, default_fluid="CO2")
    assert caught.value.remedies[-1].argument == "cloud"


def test_a_toxic_table_is_labelled_an_upper_bound(ground):
    result = ground.risk(ground.route(), None, affect.HarmTable([0, 200], [1, 0], toxic=True))
    assert result.basis.startswith("upper bound")
    assert result.counts == "deaths"


@pytest.mark.parametrize(
    ("rows", "field"),
    [
        ("0,60\n180,40", "probability"),
        ("0,1.5\n180,-0.5", "probability"),
        ("0,0.5\n360,0.5", "from_deg"),
        ("calm,0.5\nN,0.5", "from_deg"),
    ],
)
def test_bad_wind_roses(rows, field):
    with pytest.raises(affect.InputError) as caught:
        affect.read_wind_rose(io.StringIO(f"from_deg,probability\n{rows}"))
    assert caught.value.field == field
