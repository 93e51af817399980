"""What chapter 4 of the thesis says of NG-18 beside BS 7910 level 2."""

from itertools import product

import numpy as np

from affect.common.arrays import FloatArray
from affect.figures.thesis.catalogue import thesis_figure
from affect.mechanics.defects import assess_bs7910, assess_ng18
from affect.mechanics.ng18_toughness import strip_yield_curve
from affect.pipe import Pipe
from validation.check import Check, Checks, cite
from validation.tables import read_columns
from validation.wording import each, span

_SMALL_DIFFERENCE = 0.05  # Our reading of "negligible" and of "very small".
_TWO_THIRDS_OF_FULL = 2 / 3


def checks() -> list[Check]:
    return [
        *cite("Worked values, which are not published", _figures_against_worked_values()),
        *cite("Lyons thesis, 4.2.2", _implied_curve(), _slower_decay(), _toughness_ratio()),
        *cite("Lyons thesis, 4.2.2", _ratios_near_one(), _part_wall_intensity()),
        *cite("Lyons thesis, 4.3.1 and Table 4.6", _through_wall_tests()),
        *cite("Lyons thesis, 4.3.2, Tables 4.11 and 4.12", _part_wall_tests()),
    ]


def _curves(figure_id: str, x: FloatArray | None = None) -> FloatArray:
    """A figure's curves as rows, at its own x values or at these."""
    figure = thesis_figure(figure_id)
    return np.array([c.y for c in (figure.chart if x is None else figure.chart_at(x)).curves])


def _figures_against_worked_values() -> Check:
    defects = {203: 0, 89: 1, 5: 2, 1350: 0, 480: 1, 20: 2}
    errors = []
    for row in read_columns("limit-state-worked-values.csv"):
        name = str(row["quantity"])
        if name.startswith("figure_"):
            curves = _curves(name.split("_")[1], np.array([row["wall_mm"]], float))
            ours = curves[defects[int(row["length_mm"])] if len(curves) > 1 else 0]
        elif "_at_lr_" in name:
            curves = _curves("4.2", np.array([name.rpartition("_")[2]], float))
            ours = curves[0 if name.startswith("level2") else 1]
        else:
            continue
        errors.append(abs(ours.item() / row["value"] - 1))
    return Check(
        name="Figures 4.2 to 4.7 match a separate program",
        published=f"{len(errors)} points, each within 1e-6",
        ours=f"The worst is {max(errors):.1e} out",
        holds=max(errors) < 1e-6,
    )


def _implied_curve() -> Check:
    """Each defect is put at its own failure pressure, where it must lie on the curve."""
    pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=1, grade="L450", charpy_j=27)
    length_mm = np.geomspace(50, 2000, 12)
    failure_barg = assess_ng18(pipe, length_mm=length_mm).failure_pressure_barg
    found = assess_ng18(pipe.replace(pressure_barg=failure_barg), length_mm=length_mm)
    gap = abs(found.kr - strip_yield_curve(found.lr / 1.15)).max()
    return Check(
        name="Toughness-dependent NG-18 implies the assessment curve of PD 6493",
        published="The same curve",
        ours=f"Twelve defects at their failure pressures lie within {gap:.0e} of it",
        holds=bool(gap < 1e-9),
    )


def _slower_decay() -> Check:
    lr = np.arange(1, 1200) / 1000
    level2, pd6493 = _curves("4.2", lr)
    ours = "Never below"
    if (lower := lr[level2 < pd6493]).size:
        ours = f"It is the lower from a load ratio of {span(lower, '.2f')}"
    return Check(
        name="The level 2 curve decays more slowly than that of PD 6493",
        published="More slowly, read as never below it",
        ours=ours,
        holds=not lower.size,
        known_disagreement="It is the higher only at low loads and at collapse. The thesis may "
        "mean only that it goes on past collapse, which it does.",
    )


def _toughness_ratio() -> Check:
    ratios = _curves("4.5")
    return Check(
        name="NG-18 gives over four times the toughness of BS 7910",
        published="Over 4 times, in Figure 4.5",
        ours=f"{span(ratios, '.2f')} times",
        holds=bool(ratios.min() > 4),
    )


def _ratios_near_one() -> Checks:
    def differences(wall_mm: FloatArray) -> FloatArray:
        return abs(np.vstack([_curves(number, wall_mm) for number in ("4.3", "4.4", "4.7")]) - 1)

    thin, thick = differences(np.linspace(5, 10, 6)), differences(np.array([60.0]))
    yield Check(
        name="In thin walls the two agree on reference stress, and on through-wall intensity",
        published=f"A negligible difference; our limit is {_SMALL_DIFFERENCE:.0%}",
        ours=f"At most {thin.max():.1%}, from 5 to 10 mm",
        holds=bool(thin.max() < _SMALL_DIFFERENCE),
    )
    yield Check(
        name="They still agree on those at a wall of 60 mm",
        published=f"A very small difference; our limit is {_SMALL_DIFFERENCE:.0%}",
        ours=span(thick, ".0%"),
        holds=bool(thick.max() < _SMALL_DIFFERENCE),
        known_disagreement="Most of the gap is between Barlow's stress, which section 4.2.1.1 "
        "gives to NG-18, and Lamé's at the bore. The charts may have used one stress for both.",
    )


def _part_wall_intensity() -> Checks:
    first, second, third = ratios = _curves("4.6")
    peak_mm = thesis_figure("4.6").chart.x[np.argmax(third)]
    yield Check(
        name="NG-18 gives a long, shallow gouge over seven times the stress intensity",
        published="Over 7 times that of BS 7910, for defect 1 at every wall",
        ours=f"{first[0]:.1f} times at 5 mm, falling to {first.min():.2f}",
        holds=bool(first.min() > 7),
    )
    yield Check(
        name="That ratio is less for shorter, deeper gouges",
        published="Greatest for defect 1, and least for defect 3",
        ours=f"{each(ratios[:, 0])} at 5 mm, and {each(ratios[:, -1])} at 60 mm",
        holds=bool(np.all((first > second) & (second > third))),
    )
    yield Check(
        name="For the shortest gouge, that ratio rises with wall",
        published="Rises, for defect 3",
        ours=f"From {third[0]:.2f} to {third.max():.2f} at {peak_mm:g} mm, and then "
        f"{third[-1]:.2f} at 60 mm",
        holds=bool(np.all(np.diff(third) > 0)),
        known_disagreement="It turns where the gouge becomes as deep as it is long, past which "
        "our reconstruction holds its shape factor fixed.",
    )


def _strength_ratios(
    vessels: FloatArray, length_mm: FloatArray, depth: FloatArray | None
) -> FloatArray:
    """Flow-stress NG-18 over BS 7910, for rows of diameter, wall, strengths and Charpy energy."""
    names = ("diameter_mm", "wall_mm", "smys_mpa", "smts_mpa", "charpy_j")
    pipe = Pipe(pressure_barg=1, **dict(zip(names, vessels.T, strict=True)))
    depth_mm = None if depth is None else depth * pipe.wall_mm
    ng18 = assess_ng18(pipe, length_mm=length_mm, depth_mm=depth_mm, toughness=False)
    bs7910 = assess_bs7910(pipe, length_mm=length_mm, depth_mm=depth_mm)
    return ng18.failure_stress_mpa / bs7910.failure_stress_mpa


def _through_wall_tests() -> Check:
    """Table 4.6 gives two steels and a range of length, and not which test had which."""
    steels = [(428, 605, 150 * _TWO_THIRDS_OF_FULL), (417, 622, 50 * _TWO_THIRDS_OF_FULL)]
    corners = np.array([(798, 47.2, *steel, mm) for steel, mm in product(steels, (650, 1105))])
    ratios = _strength_ratios(corners[:, :-1], corners[:, -1], None)
    return Check(
        name="Failure stress by NG-18 over that by BS 7910, in thick through-wall burst tests",
        published="About 4 to 8; our limit is a range that overlaps it",
        ours=f"{span(ratios, '.1f')}, at the corners of the table's ranges",
        holds=bool(ratios.min() < 8 and ratios.max() > 4),
        context_only=True,
    )


def _part_wall_tests() -> Check:
    vessels = np.array(
        [  # Diameter, wall, yield, tensile, Charpy energy at 2/3 size, length, depth over wall.
            (564.8, 20.4, 878, 990, 64 * _TWO_THIRDS_OF_FULL, 48, 0.789),
            (565.4, 21.7, 866, 979, 65 * _TWO_THIRDS_OF_FULL, 32.5, 0.668),
            (1422.4, 19.25, 740, 774, 261, 180, 0.54),
            (1422.4, 20.1, 795, 840, 171, 385, 0.189),
        ]
    )
    ratios = _strength_ratios(vessels[:, :-2], vessels[:, -2], vessels[:, -1])
    return Check(
        name="Failure stress by NG-18 over that by BS 7910, in thick part-wall burst tests",
        published="From about 1 to 6.8",
        ours=f"{each(ratios)}, for the four vessels that are given in full",
        holds=bool(np.all((ratios > 1) & (ratios < 6.8))),
    )
