"""The picture of a model: which damage fails one pipe, and how often such damage occurs."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, NullLocator
from matplotlib.transforms import ScaledTranslation

from affect.common.arrays import FloatArray
from affect.common.checks import check_whole
from affect.common.errors import range_error
from affect.figures import style
from affect.figures.damage_map import DamageMap, odds, scientific
from affect.figures.one_pipe import pipe_sizes
from affect.figures.style import INK, MUTED
from affect.studies.explain import Explanation
from affect.studies.explain.damage import KINDS, Draws, Spread

_LEAK, _RUPTURE, _EITHER = "#0072b2", "#d55e00", "#8e44ad"
_MAX_DRAWS = 1_000_000
# Room above the wall, where every gouge fails, so that each region can always hold its label.
_HEADROOM = 1.25
_POINTS = 120
# A fixed layout, in shares of the figure, draws in half the time of an automatic one.
_LEFT, _RIGHT, _WIDTH = 0.075, 0.575, 0.405
_BOTTOM, _HEIGHT = 0.275, 0.535


@style.plot_of(Explanation, "explain")
def plot_explanation(
    explanation: Explanation, *, draws: int = 0, seed: int = 0, title: str | None = None
) -> Figure:
    """Draw which damage makes a pipe leak or rupture, and how often such damage occurs.

    One panel has plain gouges, by length and depth. The other has gouges in dents, by gouge depth
    and the size of the dent. The regions that fail are shaded by their share of all failures.
    Each grey contour joins the sizes that one hit in so many exceeds in both directions. Below
    are the median and central 90% of all gouges, and of those that fail.

    Parameters
    ----------
    explanation
        From :func:`explain`.
    draws, seed
        Lay this many random hits over each panel. Their colours come from Monte Carlo's failure
        conditions, which use no critical size, so they are a check on the curves.
    title
        By default, the pipe and the model.

    Returns
    -------
    matplotlib.figure.Figure
        Its axes are the two panels.
    """
    check_whole("draws", draws, 0)
    check_whole("seed", seed, 0)
    if draws > _MAX_DRAWS:
        raise range_error(f"a picture holds up to {_MAX_DRAWS:,} draws, not {draws:,}", "draws")
    figure, (gouges, dents) = style.new_figure(1, 2, size_in=(11, 6.1))
    figure.set_layout_engine(None)
    for axes, left in [(gouges, _LEFT), (dents, _RIGHT)]:
        axes.set_position((left, _BOTTOM, _WIDTH, _HEIGHT))
        axes.grid(visible=False)
    damage = explanation.damage

    _draw_heading(figure, explanation, title)
    with np.errstate(all="ignore"):
        _draw_gouges(gouges, explanation)
        _draw_dents(dents, explanation)
    plain, dented = (damage.failing_sizes[kind] for kind in KINDS)
    _draw_sizes(gouges, Spread.of(damage.distributions("gouge")[0]), plain.length_mm)
    _draw_sizes(dents, Spread.of(damage.distributions("dent")[1]), dented.depth_mm)
    for axes, (length, depth) in [(gouges, plain), (dents, dented)]:
        if length.median >= 0:
            text = f"Those that fail: {_sized(length, 'long')},\n{_sized(depth, 'deep')}"
            axes.annotate(
                text, (0, 0), (0, -68), "axes fraction", "offset points", va="top", size=9
            )

    key = (
        "Grey contours: the share of such hits that are larger on both axes. "
        "Bars: median and central 90%."
    )
    if any(depth.high > explanation.result.pipe.wall_mm for _, depth in (plain, dented)):
        key += " A gouge deeper than the wall goes through it."
    if draws:
        hits = damage.draws("gouge", draws, seed)
        _draw_hits(gouges, hits, hits.length_mm, hits.depth_mm)
        hits = damage.draws("dent", draws, seed)
        _draw_hits(dents, hits, hits.depth_mm, hits.dent)
        key += (
            f"\nDots: {draws:,} random hits a panel, with seed {seed}. "
            "Blue ones leak, orange ones rupture, and grey ones hold or are not counted."
        )
    figure.text(_LEFT, 0.012, key, color=MUTED, fontsize=8.5, va="bottom")
    return figure


def _draw_heading(figure: Figure, explanation: Explanation, title: str | None) -> None:
    result, pipe = explanation.result, explanation.result.pipe
    if title is None:
        steel = pipe.grade or f"SMYS {pipe.smys_mpa:.4g} MPa"
        title = f"What fails this pipe: {pipe_sizes(pipe)}, {steel}"
    chance = float(result.p_leak + result.p_rupture)
    outcome = f"{odds(chance)} hits breaks the wall" if chance else "No hit breaks the wall"
    if not math.isnan(result.incident_rate_per_km_yr):
        rates = (result.incident_rate_per_km_yr, result.leak_per_km_yr, result.rupture_per_km_yr)
        hits, leaks, ruptures = (scientific(float(rate)) for rate in rates)
        outcome += f", so {hits} hits per km·yr make {leaks} leaks and {ruptures} ruptures"
    figure.text(_LEFT, 0.945, style.plain(title), fontsize=14, fontweight="bold", color=INK)
    figure.text(_LEFT, 0.897, f"{outcome}.", fontsize=11, color=INK)
    model = style.tick_label(result.model.name, 32)
    figure.text(_RIGHT + _WIDTH, 0.95, model, ha="right", fontsize=9, color=MUTED)


def _draw_gouges(axes: Axes, explanation: Explanation) -> None:
    damage, shares, panel = explanation.damage, explanation.shares, DamageMap(axes)
    wall_mm, critical_mm = float(damage.case.wall_mm), float(explanation.result.critical_length_mm)
    middle_mm = critical_mm if 1e-3 < critical_mm < 1e5 else 100.0
    spreads = Spread.of(damage.distributions("gouge")[0]), damage.failing_sizes["gouge"].length_mm
    marks = [size for spread in spreads for size in spread if size > 0]
    left = max(min([middle_mm / 12, *marks]) / 1.5, middle_mm / 200)
    right = min(max([middle_mm * 10, *marks]) * 1.5, middle_mm * 2000)
    longest_mm = min(damage.model.max_gouge_length_mm or right, right)
    boundary_mm = float(np.clip(critical_mm, min(left, longest_mm), longest_mm))
    x = np.union1d(np.geomspace(left, right, _POINTS), [boundary_mm, longest_mm])
    curve, top = damage.critical_depth_mm(x), _HEADROOM * wall_mm

    style.log_scale(axes, "x")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set(xlim=(left, right), ylim=(0, top))
    share = explanation.result.gouge_share
    _name_axes(axes, f"Plain gouges: {share:.0%} of hits", "Gouge length (mm)", "Gouge depth (mm)")
    ticks = [
        y for y in MaxNLocator(6, steps=[1, 2, 5, 10]).tick_values(0, top) if y < 0.93 * wall_mm
    ]
    axes.set_yticks([*ticks, wall_mm], [*(f"{y:g}" for y in ticks), f"{wall_mm:.3g}\nwall"])
    axes.axhline(wall_mm, color=MUTED, linewidth=0.7, linestyle=(0, (2, 3)))

    regions = {"leak": (_LEAK, left, boundary_mm), "rupture": (_RUPTURE, boundary_mm, longest_mm)}
    for outcome, (colour, start, end) in regions.items():
        if end > start:
            share, inside = shares[f"gouge_{outcome}"], (x >= start) & (x <= end)
            panel.shade(x[inside], curve[inside], colour, share)
            narrow = math.log(end / start) < 0.28 * math.log(right / left)
            details = [_percent(share)] if narrow and share >= 0 else _of_all(share)
            panel.name_region(math.sqrt(start * end), outcome.capitalize(), colour, details)
    panel.boundary(x[x <= longest_mm], curve[x <= longest_mm])
    last_mm = float(damage.critical_depth_mm(longest_mm))
    if last_mm > 0.75 * wall_mm:
        panel.note(left, curve[0] - 0.03 * top, " critical depth", va="top")
    elif last_mm > 0.2 * wall_mm:
        panel.note(longest_mm, last_mm - 0.015 * top, "critical depth ", ha="right", va="top")
    if left <= critical_mm < longest_mm:
        corner_mm = float(curve[x == critical_mm][0])
        panel.boundary([critical_mm] * 2, [corner_mm, top], 1.3)
        text = f" critical length \n {_size(critical_mm)} mm "
        # Under the wall if the rupture region has room there, and otherwise under the curve.
        roomy = corner_mm < 0.82 * wall_mm
        y = 0.98 * wall_mm if roomy else corner_mm - 0.03 * top
        panel.note(critical_mm, y, text, va="top", ha="left" if roomy else "right")
    if longest_mm < right:
        panel.mark_uncounted(longest_mm)
    if curve[0] > 0.1 * wall_mm:
        panel.name_safe_region()
    together = damage.exceeded_together if damage.model.gouge_correlation else None
    panel.contours(*damage.distributions("gouge"), _chance(explanation, "gouge"), together)
    if (given := damage.given) is not None and given.dent_mm is None:
        _mark_given(panel, given.length_mm, given.depth_mm)


def _draw_dents(axes: Axes, explanation: Explanation) -> None:
    damage, model, panel = explanation.damage, explanation.damage.model, DamageMap(axes)
    (lengths, depths), failing = damage.distributions("dent"), damage.failing_sizes["dent"]
    # Where length matters, the region is that of a typical gouge that fails.
    length_mm = np.fmax(failing.length_mm.median, 0) or float(lengths.ppf(0.5))
    if (given := damage.given) is not None and given.dent_mm is not None:
        length_mm = given.length_mm
    dentless_mm, wall_mm = float(damage.dentless_depth_mm(length_mm)), float(damage.case.wall_mm)
    deepest_mm = float(damage.critical_depth_mm(length_mm)) if model.rules.nested else 0
    marks = [1.5 * dentless_mm, 1.3 * deepest_mm, np.fmin(1.1 * failing.depth_mm.high, 2 * wall_mm)]
    right = max([*marks, 0.2 * wall_mm])
    steep = dentless_mm * np.geomspace(1e-6, 0.1, 20)
    x = np.union1d(np.linspace(0, right, _POINTS), [*steep, *(dentless_mm - steep), dentless_mm])
    needed = float(damage.critical_dent(0.3 * dentless_mm, length_mm))
    top = max(1.25 * needed if needed < math.inf else 0, float(damage.dent.isf(2e-3)), 1e-3)
    curve = np.fmin(damage.critical_dent(x, length_mm), 2 * top)
    curve[x == dentless_mm] = 0

    axes.set(xlim=(0, right), ylim=(0, top))
    size = "Dent depth at pressure (mm)" if model.dent_force_kn is None else "Dent force (kN)"
    heading = f"Gouges in dents: {1 - explanation.result.gouge_share:.0%} of hits"
    _name_axes(axes, heading, "Gouge depth (mm)", size)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))

    leak, rupture = (explanation.shares[f"dent_{outcome}"] for outcome in ("leak", "rupture"))
    edge = np.append(x[x < (deepest_mm or right)], deepest_mm or right)
    panel.shade(edge, np.interp(edge, x, curve), _EITHER, leak + rupture)
    panel.boundary(x[x <= dentless_mm], curve[x <= dentless_mm])
    details = _of_all(leak + rupture)
    if min(leak, rupture) > 0:
        details += [
            f"short gouges leak: {_percent(leak)}",
            f"long ones rupture: {_percent(rupture)}",
        ]
    start_mm = np.max(x[curve > 0.75 * top], initial=0)
    centre_mm = max((start_mm + edge[-1]) / 2, start_mm + 0.23 * right)
    name = "Leak or rupture" if bool(leak) == bool(rupture) else "Leak" if leak else "Rupture"
    panel.name_region(min(centre_mm, 0.8 * right), name, _EITHER, details)
    if deepest_mm:
        panel.mark_uncounted(deepest_mm)
    text = f" past {_size(dentless_mm)} mm,\n any dent fails"
    if model.rules.dent.uses_length:
        text = f" if {_size(length_mm)} mm long:\n{text}"
    panel.note(dentless_mm, 0.02 * top, text, va="bottom")
    panel.name_safe_region(dentless_mm / right)
    panel.contours(depths, damage.dent, _chance(explanation, "dent"))
    if given is not None and given.dent_mm is not None:
        _mark_given(panel, given.depth_mm, float(damage.as_drawn(given.dent_mm)))


def _mark_given(panel: DamageMap, x: float, y: float) -> None:
    """Put a cross on the damage that the sheet works through, if it lies within the panel."""
    (left, right), (_, top) = panel.axes.get_xlim(), panel.axes.get_ylim()
    if left <= x <= right and y <= top:
        panel.axes.plot(x, y, "X", color=INK, mec="white", markersize=10, zorder=5)
        panel.note(x, y, "   given", va="center")


def _draw_sizes(axes: Axes, every: Spread, failing: Spread) -> None:
    """Under a panel and on its scale, the central 90% of all gouges and of those that fail."""
    (left, right), inches = axes.get_xlim(), axes.figure.dpi_scale_trans
    for drop_pt, name, spread, colour in [
        (45, "all hits", every, "#a6a6a6"),
        (59, "failures", failing, INK),
    ]:
        below = axes.get_xaxis_transform() + ScaledTranslation(0, -drop_pt / 72, inches)
        look: dict[str, Any] = {"transform": below, "clip_on": False}
        place = (0, 0), (-6, -drop_pt), "axes fraction", "offset points"
        axes.annotate(name, *place, size=9, ha="right", va="center")
        ends = np.clip([spread.low, spread.high], left, right)
        axes.plot(ends, [0, 0], color=colour, linewidth=5, solid_capstyle="butt", **look)
        if left <= spread.median <= right:
            axes.plot(spread.median, 0, "o", color=colour, mfc="white", ms=7, mew=1.5, **look)


def _draw_hits(axes: Axes, hits: Draws, x: FloatArray, y: FloatArray) -> None:
    holds = ~(hits.leaks | hits.ruptures)
    look: dict[str, Any] = {"linestyle": "none", "marker": "o", "mew": 0, "rasterized": True}
    axes.plot(x[holds], y[holds], color=MUTED, alpha=0.3, markersize=2, **look)
    for fails, colour in [(hits.leaks, _LEAK), (hits.ruptures, _RUPTURE)]:
        axes.plot(x[fails], y[fails], color=colour, markersize=3.5, **look)
    for text in axes.texts:
        text.set_bbox({"facecolor": "white", "alpha": 0.75, "linewidth": 0, "pad": 1})


def _name_axes(axes: Axes, heading: str, along: str, upward: str) -> None:
    axes.set_title(heading, loc="left", fontsize=12, color=INK, y=1, pad=7)
    axes.set(xlabel=along, ylabel=upward)


def _chance(explanation: Explanation, kind: str) -> float:
    """The probability that one kind of damage fails."""
    parts = explanation.result.parts
    return float(parts[f"{kind}_leak"].probability + parts[f"{kind}_rupture"].probability)


def _of_all(share: float) -> list[str]:
    return [] if math.isnan(share) else [f"{_percent(share)} of failures"]


def _percent(share: float) -> str:
    return "<1%" if 0 < share < 0.005 else f"{share:.0%}"


def _size(size_mm: float, digits: int = 3) -> str:
    return f"{float(f'{size_mm:.{digits}g}'):g}"


def _sized(spread: Spread, way: str) -> str:
    low, median, high = (_size(size_mm, 2) for size_mm in spread)
    return f"{median} mm {way} ({low} to {high})"
