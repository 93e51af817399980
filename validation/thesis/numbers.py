"""Numbers that the thesis prints."""

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from affect.common.arrays import FloatArray
from affect.examples.files import example_path
from affect.frequency import FrequencyResult, failure_frequency
from affect.io.pipes import read_pipes
from affect.mechanics import ng18
from affect.mechanics.lame import membrane_and_bending_mpa
from affect.models import get_model
from affect.pipe import Pipe
from affect.studies.design import least_wall
from affect.studies.fleet.diameters import diameter_band
from validation.check import Check, Checks, cite
from validation.tables import read_columns
from validation.wording import each, span


def checks() -> list[Check]:
    return [
        *cite("Lyons thesis, Table 6.5", _recorded_gouges()),
        *cite("Lyons thesis, 4.1", _thick_wall_stresses()),
        *cite("Lyons thesis, 7.3", _force_distributions()),
        *cite("Lyons thesis, 8.4", _leak_only_wall()),
        *cite("Lyons thesis, 8.2", _fall_with_wall(), _diminishing_benefit_of_wall()),
        *cite("Lyons thesis, 8.3", _rise_with_design_factor(), _growing_harm_of_design_factor()),
        *cite("Lyons thesis, 8.1, Tables 8.2 to 8.4", _failures_by_diameter()),
    ]


def _recorded_gouges() -> Check:
    gouges = read_columns("thesis-table-6.5.csv")
    published = [f"{stress:.2f}" for stress in gouges["failure_stress_over_smys"]]
    ours = [f"{_failure_stress_over_smys(*gouge[:4]):.2f}" for gouge in gouges.tolist()]
    return Check(
        name="Failure stress of nine recorded gouges, over yield",
        published=", ".join(published),
        ours=", ".join(ours),
        holds=ours == published,
    )


def _failure_stress_over_smys(
    diameter_mm: float, wall_mm: float, length_mm: float, depth_mm: float
) -> float:
    """The stress at which the critical depth, as quadrature uses it, is this gouge's depth."""
    model = get_model("affect")
    folias = model.folias.factor(length_mm / ng18.shell_length_mm(diameter_mm, wall_mm))
    ratio = brentq(lambda r: ng18.critical_depth_ratio(r, folias) - depth_mm / wall_mm, 0, 1)
    return ratio * model.flow_stress.yield_multiple


def _thick_wall_stresses() -> Check:
    membrane, bending = membrane_and_bending_mpa(diameter_mm=610, wall_mm=9.5, pressure_barg=40)
    return Check(
        name="Membrane and bending stress in 610 x 9.5 mm at 40 barg",
        published="124.45 and 2 MPa",
        ours=f"{membrane:.2f} and {bending:.2f} MPa",
        holds=(round(float(membrane), 2), round(float(bending))) == (124.45, 2),
    )


def _force_distributions() -> Checks:
    force_kn = np.linspace(1, 200, 1991)
    weibull, lognormal = (get_model(name).dent_force_kn for name in ("model-b", "lognormal-force"))
    assert weibull is not None
    assert lognormal is not None
    gap = weibull.sf(force_kn) - lognormal.sf(force_kn)
    crossing_kn, widest_kn = force_kn[np.argmax(gap > 0)], force_kn[np.argmax(gap)]
    yield Check(
        name="Widest gap between the two distributions of dent force",
        published="A probability of about 0.35",
        ours=f"{gap.max():.3f}",
        holds=round(float(gap.max()), 2) == 0.35,
    )
    yield Check(
        name="Where those two cross, and where the gap starts to close",
        published="About 27 and 75 kN, as it describes a chart; our limit is 20%",
        ours=f"{crossing_kn:.1f} and {widest_kn:.1f} kN",
        holds=bool(np.allclose([crossing_kn, widest_kn], [27, 75], rtol=0.2)),
        context_only=True,
    )


def _leak_only_wall() -> Check:
    pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450")
    design = least_wall(pipe, defect_length_mm=508)
    wall_mm, design_factor = float(design.wall_mm), float(design.design_factor)
    return Check(
        name="Wall from which a 508 mm defect only leaks",
        published="About 25 mm, design factor 0.37",
        ours=f"{wall_mm:.2f} mm, design factor {design_factor:.3f}",
        holds=(round(wall_mm), round(design_factor, 2)) == (25, 0.37),
    )


def _fall_with_wall() -> Check:
    result = _sensitivity_study(wall_mm=[[12.7], [31.0]], design_factor=[0.72, 0.5, 0.3])
    thin, thick = np.hstack([result.rupture_per_km_yr, result.total_per_km_yr])
    orders = np.log10(thin / thick)
    return Check(
        name="Fall in ruptures and the total, from a wall of 12.7 to 31 mm",
        published="About 1.5 orders of magnitude",
        ours=f"{span(orders, '.2f')}, at design factors 0.3, 0.5 and 0.72",
        holds=_to_the_half_order(orders, 1.5),
    )


def _diminishing_benefit_of_wall() -> Check:
    walls_mm = np.linspace(12.7, 31, 9)
    result = _sensitivity_study(wall_mm=walls_mm, design_factor=[[0.72], [0.5], [0.3]])
    steps = _steps(np.vstack([result.rupture_per_km_yr, result.total_per_km_yr]))
    return Check(
        name="Each step of wall buys a smaller factor than the last",
        published="Smaller, for ruptures and the total",
        ours=f"Of eight steps, the first multiplies by {steps[:, 0].max():.2f} or less, and the "
        f"last by {steps[:, -1].min():.2f} or more",
        holds=bool(np.all(steps < 1) and np.all(np.diff(steps) > 0)),
    )


def _growing_harm_of_design_factor() -> Checks:
    result = _sensitivity_study(wall_mm=[[19.1], [12.7]], design_factor=np.linspace(0.1, 0.72, 9))
    total, ruptures = _steps(result.total_per_km_yr), _steps(result.rupture_per_km_yr)
    added = np.diff(result.rupture_per_km_yr)
    yield Check(
        name="Each step of design factor raises the total by a larger factor",
        published="Larger",
        ours=f"Of eight steps at 19.1 mm, the first multiplies by {total[0, 0]:.2f}, and the "
        f"last by {total[0, -1]:.2f}",
        holds=bool(np.all(total > 1) and np.all(np.diff(total) > 0)),
    )
    yield Check(
        name="Each step of design factor adds more ruptures than the last",
        published="More, read as a difference",
        ours=f"At 19.1 mm, from {added[0, 0]:.1e} to {added[0, -1]:.1e} per km yr. As factors "
        f"the steps shrink, from {ruptures[0, 0]:.1f} to {ruptures[0, -1]:.1f}",
        holds=bool(np.all(added > 0) and np.all(np.diff(added) > 0)),
    )


def _steps(values: FloatArray) -> FloatArray:
    return values[:, 1:] / values[:, :-1]


def _rise_with_design_factor() -> Checks:
    result = _sensitivity_study(wall_mm=[19.1, 12.7], design_factor=[[0.1], [0.72]])
    for what, (low, high), about, words in [
        ("ruptures", result.rupture_per_km_yr, 3, "About 3 orders of magnitude"),
        ("the total", result.total_per_km_yr, 1, "About 1 order of magnitude"),
    ]:
        orders = np.log10(high / low)
        yield Check(
            name=f"Rise in {what}, from a design factor of 0.1 to 0.72",
            published=words,
            ours=f"{orders[0]:.2f} at 19.1 mm, {orders[1]:.2f} at 12.7 mm",
            holds=_to_the_half_order(orders, about),
        )


def _sensitivity_study(*, wall_mm: ArrayLike, design_factor: ArrayLike) -> FrequencyResult:
    """Run AFFECT on the pipe of the thesis's Table 8.5, at these walls and design factors."""
    pressure_barg = np.multiply(wall_mm, design_factor) * 20 * 450 / 610
    sizes = {"diameter_mm": 610, "wall_mm": wall_mm, "pressure_barg": pressure_barg}
    return failure_frequency(Pipe(**sizes, grade="L450", charpy_j=167))


def _to_the_half_order(orders: FloatArray, about: float) -> bool:
    return bool(np.all(np.round(2 * orders) == 2 * about))


def _failures_by_diameter() -> Checks:
    """HSE's 584 pipelines stand in for the thesis's 2,252, with the same exposure in each band."""
    bands = read_columns("thesis-tables-8.2-8.4.csv")
    pipes = read_pipes(example_path("hse-584")).replace(location="rural")
    result, band_of = failure_frequency(pipes), diameter_band(pipes.diameter_mm)
    leaks, ruptures = (
        np.array([rate[band_of == band].mean() for band in bands["band"]]) * bands["exposure_km_yr"]
        for rate in (result.leak_per_km_yr, result.rupture_per_km_yr)
    )
    their_leaks, their_ruptures = bands["affect_leaks"], bands["affect_ruptures"]
    share = ruptures.sum() / (leaks + ruptures).sum()
    their_share = their_ruptures.sum() / (their_leaks + their_ruptures).sum()
    rows = {
        "Leaks per km yr by diameter band are": (
            f"{span(their_leaks / bands['exposure_km_yr'], '.1e')}, for 2,252 pipelines",
            f"{span(leaks / their_leaks, '.2f')} of those, for HSE's 584 pipelines, "
            "unweighted and all rural",
            leaks / their_leaks,
        ),
        "Ruptures by diameter band are": (
            each(their_ruptures),
            each(ruptures),
            ruptures / their_ruptures,
        ),
        "All ruptures, and their share of failures, are": (
            f"{their_ruptures.sum():.2f} and {their_share:.3f}",
            f"{ruptures.sum():.2f} and {share:.3f}",
            np.array([ruptures.sum() / their_ruptures.sum(), share / their_share]),
        ),
    }
    for what, (published, ours, ratios) in rows.items():
        yield Check(
            name=f"{what} within a factor of 2, on another fleet",
            published=published,
            ours=ours,
            holds=bool(np.all((ratios > 0.5) & (ratios < 2))),
            context_only=True,
        )
