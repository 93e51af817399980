"""Every plot at the width of a journal's column, made under a style that would hide its text."""

import gc
import io
from functools import cache
from itertools import combinations

import matplotlib.style
import numpy as np
import pytest
from matplotlib.colors import to_rgb
from matplotlib.text import Text

import affect
from affect.examples.files import example_path
from affect.figures.files import render
from affect.figures.layout import laid_out

PIPE = affect.Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=70, grade="X60")
NAMES = ["Feeder 7 from the river crossing to the works", "B", "C"]
ROWS = [f"{name},610,{wall},70,X60,100" for name, wall in zip(NAMES, (7, 9.5, 12.7), strict=True)]
HEADER = "id,diameter_mm,wall_mm,pressure_barg,grade,length_km"
FEW = affect.read_pipes(io.StringIO("\n".join([HEADER, *ROWS])))
HOSTILE_STYLE = ["dark_background", {"font.size": 22, "savefig.bbox": "tight"}]


@pytest.fixture(autouse=True, scope="module")
def _rare_collections():
    """A figure is so many small objects that collecting them often would slow every plot."""
    usual = gc.get_threshold()
    gc.set_threshold(200_000)
    yield
    gc.set_threshold(*usual)


@cache
def fit():
    records = affect.read_records(example_path("synthetic-damage"))
    return affect.fit_model(
        records, keep=["dent-force", "dented-gouge-length", "dented-gouge-depth"]
    )


@cache
def route():
    shapely = pytest.importorskip("shapely")
    line = affect.Route([shapely.LineString([(4e5, 3e5), (4.04e5, 3.01e5)])], PIPE, crs=27700)
    people = affect.People(shapely.points([(4.02e5, 3.0055e5)]), 80, crs=27700)
    harm = {"rupture": affect.HarmTable([0, 200], [1, 0])}
    return affect.route_risk(line, people, {"rupture": 1e-5}, harm=harm)


def escape():
    x, y, t = np.ix_([0, 500], [-100, 0, 100], [0, 600])
    grid = affect.CloudGrid(x_m=x, y_m=y, time_s=t, co2_percent=12 * (y == 0))
    return affect.escape_dose(grid, ["stay", "run 90", "run 270"], x_m=200, y_m=[-20, 20])


def shelter():
    distance_m = np.array([[100], [200], [400]])
    cloud = affect.Cloud(
        time_s=[0, 3600], co2_percent=4000 / distance_m, distance_m=distance_m, temperature_c=5
    )
    return affect.shelter_dose(cloud, wind_m_s=5)


RESULTS = {
    "plot_attribution": lambda: affect.attribute_changes(
        affect.compare(PIPE, ["modified-pie", "affect"])
    ),
    "plot_comparison": lambda: affect.compare(affect.thesis_example(1, points=5)),
    "plot_convergence": lambda: affect.monte_carlo_convergence(PIPE, samples=[1000, 4000]),
    "plot_design": lambda: affect.least_wall(PIPE, rupture_per_km_yr=1e-6, defect_length_mm=300),
    "plot_escape": escape,
    "plot_explanation": lambda: affect.explain(PIPE),
    "plot_fire": lambda: affect.pipeline_fire(PIPE),
    "plot_fit_spread": fit,
    "plot_fits": fit,
    "plot_fleet": lambda: affect.expected_failures(affect.failure_frequency(FEW)).totals(NAMES),
    "plot_fn": route,
    "plot_frequencies": lambda: affect.failure_frequency(FEW),
    "plot_overlay": lambda: affect.overlay_figure("8.8", io.StringIO("25,0.37"), curve="boundary"),
    "plot_parity": lambda: affect.crosscheck(FEW, samples=2000),
    "plot_pipin": lambda: affect.pipin_frequency(PIPE.replace(wall_mm=6.4), rtol=0.3),
    "plot_route_map": route,
    "plot_route_profile": route,
    "plot_scores": lambda: affect.score_models(FEW, ["affect", "pie"], ruptured=[1, 0, 0]),
    "plot_shelter": shelter,
    "plot_tornado": lambda: affect.frequency_sensitivity(PIPE),
    "plot_transect": lambda: affect.planning_zones(PIPE, {"rupture": 1e-5}),
    "plot_uncertainty": lambda: affect.frequency_uncertainty(FEW, replicates=100),
}
OPTIONS = {"plot_fit_spread": {"pipe": PIPE}, "plot_fits": {"variable": "gouge-depth"}}
THESIS_FIGURES = ["5.7", "7.12", "8.1"]


def plot(name):
    if name in THESIS_FIGURES:
        return affect.thesis_figure(name).plot()
    return getattr(affect, name)(RESULTS[name](), **OPTIONS.get(name, {}))


def drawn_texts(figure, monkeypatch):
    """Each piece of text that reaches the page, and its box."""
    boxes, draw = {}, Text.draw

    def record(text, renderer):
        draw(text, renderer)
        if text.get_visible() and text.get_text().strip():
            boxes[text] = Text.get_window_extent(text)

    monkeypatch.setattr(Text, "draw", record)
    render(figure, "png", dpi=figure.dpi, width="89mm")
    return boxes


@pytest.mark.parametrize(
    "name", [*(name for name in affect.__all__ if name.startswith("plot_")), *THESIS_FIGURES]
)
@pytest.mark.filterwarnings("error::UserWarning")
def test_a_plot_fits_a_column_and_is_legible(name, monkeypatch):
    with matplotlib.style.context(HOSTILE_STYLE):
        original = plot(name)
        boxes = drawn_texts(original, monkeypatch)
    figure = next(iter(boxes)).figure
    page = figure.bbox.padded(0.5)

    assert figure.get_figwidth() == 89 / 25.4 < original.get_figwidth()
    assert min(text.get_fontsize() for text in boxes) >= 7
    assert [text for text, box in boxes.items() if page.count_contains(box.corners()) < 4] == []
    assert [text for text in boxes if min(to_rgb(text.get_color())) > 0.7] == []
    assert all(min(to_rgb(axes.get_facecolor())) > 0.9 for axes in figure.axes)
    assert min(axes.bbox.width for axes in figure.axes if axes.get_subplotspec()) > page.width / 3
    inside = {text for axes in figure.axes for text in axes.texts}
    level = [text for text in boxes if text not in inside and text.get_rotation() in (0, 90)]
    assert [(a, b) for a, b in combinations(level, 2) if boxes[a].overlaps(boxes[b])] == []


def test_stacked_panels_keep_their_labels_and_the_users_changes():
    original = plot("plot_tornado")
    original.axes[2].set_title("Mine")
    stacked, side_by_side = (laid_out(original, width_in).axes for width_in in (3.5, 7.2))

    assert stacked[0].bbox.y0 > stacked[1].bbox.y1
    assert side_by_side[0].bbox.x1 < side_by_side[1].bbox.x0
    assert stacked[2].get_title() == "Mine"
    assert stacked[2].get_yticklabels()[-1].get_text() == "Wall"
    assert original.axes[2].get_yticklabels() == []
