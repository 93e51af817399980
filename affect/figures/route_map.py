"""The map of a route, with its people and risk contours. It needs no tiles."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch, PathPatch, Rectangle
from matplotlib.path import Path
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from affect.common.arrays import FloatArray
from affect.figures import style
from affect.figures.style import INK, MUTED
from affect.risk.route import RouteResult
from affect.risk.route.chainage import Legs
from affect.risk.route.libraries import shapely

_FILLS, _EDGES = ("#f0a08c", "#f9d6a5", "#fdf3cf"), ("#b2182b", "#d9822b", "#c9ab3c")
_PEOPLE, _WINDOW, _REFUSED, _GROUND = "#3d4f63", "#0072b2", "#aa4499", "#f7f8f6"
_HALO = [withStroke(linewidth=2.5, foreground="white")]
_WIDTH_IN = 11.7
# A cloud can reach so far that a close view with all of it would show the whole route.
_CLOSE_MARGIN_M = 400.0
# A close view names its few largest groups.
_LABELS, _LABELLED_PEOPLE = 5, 20


@style.plot_of(RouteResult, "route_risk")
def plot_route_map(result: RouteResult, *, title: str | None = None) -> Figure:
    """Draw a route with its chainage, people and individual risk contours, north up.

    Parameters
    ----------
    result
        From :func:`route_risk`.
    title
        A heading for the figure.

    Returns
    -------
    Figure
        The whole route, and a close view of the worst window if that is a small part of it.
    """
    legs, worst = result.route.legs, result.worst_of_all
    whole = _frame(np.vstack([legs.start_m, legs.end_m]), result.reach_m)
    window = np.zeros((0, 2, 2))
    if worst is not None:
        window = _between(legs.cut(10.0), 1000 * worst.from_km, 1000 * worst.to_km)
    frames = [whole]
    if window.size:
        close = _frame(window.reshape(-1, 2), min(result.reach_m, _CLOSE_MARGIN_M))
        if np.ptp(close, axis=0).max() < 0.6 * np.ptp(whole, axis=0).max():
            frames.append(close)

    figure, panels, frames = _laid_out(frames, title or "")
    for axes, frame in zip(panels, frames, strict=True):
        handles = _draw_ground(axes, result, frame)
        handles += _draw_pipe(axes, result, window, frame)
        _draw_furniture(axes, frame)
    if worst is not None and len(panels) == 2:
        (left, bottom), (width, height) = frames[1][0], np.ptp(frames[1], axis=0)
        panels[0].add_patch(
            Rectangle((left, bottom), width, height, fill=False, color=_WINDOW, lw=0.8, zorder=6)
        )
        panels[0].set_title(f"Whole route, {result.length_km:,.4g} km", fontsize=10)
        span = f"{worst.from_km:.2f} to {worst.to_km:.2f} km"
        panels[1].set_title(f"Worst window, {span}", fontsize=10)
    figure.legend(handles=handles, loc="outside lower center", ncols=7, frameon=False, fontsize=9)
    return figure


def _frame(xy_m: FloatArray, reach_m: float) -> FloatArray:
    """The lower left and upper right corners of a view."""
    margin_m = 1.15 * reach_m + 0.04 * np.ptp(xy_m, axis=0).max()
    return np.array([xy_m.min(axis=0) - margin_m, xy_m.max(axis=0) + margin_m])


def _between(pieces: Legs, from_m: float, to_m: float) -> FloatArray:
    """The pieces between two chainages, which on a ring may lie either side of its start."""
    middle_m = pieces.chainage_m + pieces.length_m / 2
    line = np.searchsorted(pieces.extents_m()[:, 0], from_m + 1e-6) - 1
    after, before = middle_m >= from_m, middle_m <= to_m
    inside = (after & before if from_m < to_m else after | before) & (pieces.line == line)
    return np.stack([pieces.start_m[inside], pieces.end_m[inside]], axis=1)


def _laid_out(frames: list[FloatArray], title: str) -> tuple[Figure, list[Axes], list[FloatArray]]:
    """Panels that suit the route's shape, and the frames widened to fill them."""
    width_m, height_m = np.ptp(frames[0], axis=0)
    tall = height_m / width_m
    if len(frames) == 2 and tall > 0.55:
        first_in = float(np.clip(7 / tall, 3.4, 5.8))
        sizes = [(first_in, 7.0), (_WIDTH_IN - first_in, 7.0)]
        ratios = [size[0] for size in sizes]
        figure, panels = style.new_figure(
            1, 2, size_in=(_WIDTH_IN, 7.7), title=title, width_ratios=ratios
        )
    else:
        heights = [float(np.clip(_WIDTH_IN * tall, 2.2, 7.5 if len(frames) == 1 else 4)), 5.4]
        sizes = [(_WIDTH_IN, height) for height in heights[: len(frames)]]
        ratios = [size[1] for size in sizes]
        size_in = (_WIDTH_IN, sum(ratios) + 0.35 * len(frames) + 0.2)
        figure, panels = style.new_figure(
            len(frames), size_in=size_in, title=title, height_ratios=ratios
        )
    filled = []
    for axes, frame, size in zip(panels, frames, sizes, strict=True):
        half_m = np.array(size) * (np.ptp(frame, axis=0) / size).max() / 2
        filled.append(frame.mean(axis=0) + np.array([-half_m, half_m]))
        axes.set(xlim=filled[-1][:, 0], ylim=filled[-1][:, 1], xticks=[], yticks=[])
        axes.set(aspect="equal", facecolor=_GROUND)
        axes.spines[:].set(visible=True, color="#c9d1d9")
    return figure, panels, filled


def _draw_ground(axes: Axes, result: RouteResult, frame: FloatArray) -> list[Any]:
    """The contours and the people. Returns what the legend shows of them."""
    handles: list[Any] = []
    contours = result._drawn_contours()
    for at, contour in enumerate(contours):
        if contour.area_ha:
            look: Any = {"facecolor": _FILLS[at], "edgecolor": _EDGES[at], "linewidth": 0.6}
            axes.add_artist(PathPatch(_path(contour.shape), zorder=1 - at / 10, **look))
            handles.append(Patch(label=f"{contour.risk_cpm:g} cpm or more", **look))
    if result.people is None:
        return handles
    crowd = result.society.crowd
    places, people = crowd.places_m, np.fmax(*crowd.totals)
    shown = ~result.people.log.refused & shapely.intersects(places, shapely.box(*frame.ravel()))
    points_per_m = 72 * axes.get_position().width * _WIDTH_IN / np.ptp(frame[:, 0])
    # A polygon too small to see is drawn as a dot.
    outlined = shown & (np.sqrt(shapely.area(places)) * points_per_m > 3)
    if outlined.any():
        look = {"facecolor": (_PEOPLE, 0.22), "edgecolor": _PEOPLE, "linewidth": 0.6}
        axes.add_artist(PathPatch(_path(places[outlined]), zorder=2, **look))
    dots, counts = shown & ~outlined, shapely.get_num_geometries(places)
    parts, owners = shapely.get_parts(places[dots], return_index=True)
    x_m, y_m = shapely.get_coordinates(shapely.centroid(parts)).T
    each = (people[dots] / counts[dots])[owners]
    area = np.clip((9 * points_per_m) ** 2, 0.8, 14) * np.clip(each / 2.5, 0.5, 12)
    axes.scatter(x_m, y_m, area, _PEOPLE, linewidths=0, zorder=2, rasterized=True)
    largest = np.flatnonzero(shown & (people >= _LABELLED_PEOPLE))
    for at in largest[np.argsort(-people[largest])][: _LABELS if points_per_m > 0.2 else 0]:
        label = f"{style.tick_label(result.people.names[at], 24)}\n{people[at]:,.0f} people"
        if counts[at] > 1:
            label += f" in {counts[at]:,} places"
        in_view = shapely.get_parts(shapely.clip_by_rect(places[at], *frame.ravel()))
        centre_m = shapely.get_coordinates(shapely.centroid(in_view[:1]))
        for x_m, y_m in centre_m:
            text: Any = {"ha": "center", "va": "top", "fontsize": 8, "path_effects": _HALO}
            axes.text(x_m, y_m - 4 / points_per_m, label, color=_PEOPLE, clip_on=True, **text)
    return [*handles, Line2D([], [], color=_PEOPLE, marker="o", ms=4, ls="", label="People")]


def _path(polygons: Any) -> Path:
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(polygons)))
    return Path.make_compound_path(*(Path(shapely.get_coordinates(r), closed=True) for r in rings))


def _draw_pipe(axes: Axes, result: RouteResult, window: FloatArray, frame: FloatArray) -> list[Any]:
    legs = result.route.legs
    lines, refused = np.stack([legs.start_m, legs.end_m], axis=1), result.log.refused[legs.segment]
    handles = []
    for label, part, colour, width in (
        ("Pipeline", lines[~refused], INK, 1.3),
        ("Worst window", window, _WINDOW, 3.2),
        ("Refused, and left out", lines[refused], _REFUSED, 3.2),
    ):
        if len(part):
            # A refused line goes underneath, so that it hides no pipe that shares its centreline.
            zorder = 2.5 if colour == _REFUSED else 3
            look: Any = {"color": colour, "linewidth": width, "zorder": zorder}
            axes.add_collection(LineCollection(list(part), capstyle="round", **look), autolim=False)
            handles.append(Line2D([], [], label=label, **look))

    step_m = np.diff(
        MaxNLocator(9, steps=[1, 2, 5, 10]).tick_values(0, np.ptp(frame, axis=0).max())
    )[0]
    posts_m = np.arange(0, legs.extents_m().max(), step_m)
    leg = np.searchsorted(legs.chainage_m, posts_m, "right") - 1
    part = (posts_m - legs.chainage_m[leg]) / legs.length_m[leg]
    strides_m = (legs.end_m - legs.start_m)[leg]
    for post_m, start_m, stride_m, share in zip(
        posts_m, legs.start_m[leg], strides_m, part, strict=True
    ):
        xy_m, inset_m = start_m + share * stride_m, 0.03 * np.ptp(frame, axis=0)
        if share <= 1 and ((xy_m > frame[0] + inset_m) & (xy_m < frame[1] - inset_m)).all():
            right = np.array([stride_m[1], -stride_m[0]]) / np.hypot(*stride_m)
            axes.plot(*xy_m, "o", color=INK, markerfacecolor="white", markersize=4, zorder=4)
            axes.annotate(
                f"{post_m / 1000:g} km",
                xy_m,
                xytext=tuple(right * (22, 11)),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=8,
                path_effects=_HALO,
                zorder=5,
            )
    return handles


def _draw_furniture(axes: Axes, frame: FloatArray) -> None:
    """A scale bar and a north arrow."""
    width_m, height_m = np.ptp(frame, axis=0)
    bar_m = np.diff(MaxNLocator(7, steps=[1, 2, 5, 10]).tick_values(0, width_m))[0]
    right_m, y_m = frame[1, 0] - 0.03 * width_m, frame[0, 1] + 0.04 * height_m
    axes.plot([right_m - bar_m, right_m], [y_m, y_m], color=MUTED, marker="|", zorder=7)
    look: Any = {"textcoords": "offset points", "ha": "center", "fontsize": 9, "color": MUTED}
    label = f"{bar_m / 1000:g} km" if bar_m >= 1000 else f"{bar_m:g} m"
    axes.annotate(label, (right_m - bar_m / 2, y_m), (0, 4), path_effects=_HALO, **look)
    tip = (frame[0, 0] + min(0.04 * width_m, 0.08 * height_m), frame[1, 1] - 0.03 * height_m)
    axes.annotate("N", tip, (0, -30), arrowprops={"arrowstyle": "-|>", "color": MUTED}, **look)
