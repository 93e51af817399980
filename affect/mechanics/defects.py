"""One axial defect, or an array of them, assessed by NG-18 or by BS 7910."""

from __future__ import annotations

import math
from dataclasses import dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import BoolArray, FloatArray, Floats
from affect.common.checks import check_kind
from affect.common.errors import range_error
from affect.common.notes import RowLog
from affect.common.results import LoggedResult, outline, with_status
from affect.common.tabular import Columns, listing
from affect.mechanics import bs7910, ng18, ng18_toughness
from affect.mechanics.bs7910 import MPA_ROOT_M, Loading, Section
from affect.mechanics.ng18 import FlowStress, Folias
from affect.mechanics.roots import find_root
from affect.pipe import Pipe
from affect.pipe.fields import as_field, common_shape

_FLOW_STRESS, _FOLIAS = FlowStress(), Folias()
_RESULTS = (
    "failure_pressure_barg",
    "failure_stress_mpa",
    "stress_intensity_mpa_sqrt_m",
    "toughness_mpa_sqrt_m",
    "reference_stress_mpa",
    "kr",
    "lr",
)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DefectAssessment(LoggedResult):
    """The failure pressure of each defect, and its place on a failure assessment diagram.

    :func:`assess_ng18` and :func:`assess_bs7910` return it. Refused rows are NaN.

    Attributes
    ----------
    pipe
        The pipes, broadcast against the defects.
    rule
        The limit state: ``"ng18"``, ``"ng18-toughness"`` or ``"bs7910"``.
    length_mm, depth_mm
        The size of the defect. A through-wall defect is as deep as the wall.
    failure_pressure_barg
        The pressure at which a gouge breaks through, or a through-wall defect extends.
    failure_stress_mpa
        The hoop stress at that pressure: Barlow's for NG-18, and that at the bore for BS 7910.
    stress_intensity_mpa_sqrt_m, reference_stress_mpa
        K and σref at the pipe's own pressure.
    toughness_mpa_sqrt_m
        Kc or Kmat. It is infinite for the flow-stress form of NG-18.
    log
        The notes and refusals by row, from which ``status`` and ``notes`` come.
    """

    pipe: Pipe
    rule: str
    length_mm: FloatArray
    depth_mm: FloatArray
    failure_pressure_barg: FloatArray
    failure_stress_mpa: FloatArray
    stress_intensity_mpa_sqrt_m: FloatArray
    reference_stress_mpa: FloatArray
    toughness_mpa_sqrt_m: FloatArray
    log: RowLog

    @property
    def fails(self) -> BoolArray:
        """Whether the defect fails at the pipe's pressure. A refused row is not taken as safe."""
        return ~(self.pipe.pressure_barg <= self.failure_pressure_barg)

    @property
    def kr(self) -> FloatArray:
        """Stress intensity over toughness: the y-axis of a failure assessment diagram."""
        return self.stress_intensity_mpa_sqrt_m / self.toughness_mpa_sqrt_m

    @property
    def lr(self) -> FloatArray:
        """Reference stress over yield strength: the x-axis of a failure assessment diagram."""
        return self.reference_stress_mpa / self.pipe.smys_mpa

    def columns(self) -> Columns:
        values = {name: getattr(self, name) for name in ("length_mm", "depth_mm", *_RESULTS)}
        rule = {"rule": np.array(self.rule, object)}
        return self.pipe.columns() | with_status(rule | values, self.log)

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in (*_RESULTS, "status")}
        return outline(f"DefectAssessment by {self.rule}", listing(shown, ".4g"), self.log)


def assess_ng18(
    pipe: Pipe,
    *,
    length_mm: ArrayLike,
    depth_mm: ArrayLike | None = None,
    toughness: bool = True,
    folias: Folias = _FOLIAS,
    flow_stress: FlowStress = _FLOW_STRESS,
) -> DefectAssessment:
    """Assess an axial defect by the NG-18 equations (Lyons thesis, equations 3.1 to 3.6).

    It fails at σH = σF/M* · (2/π)·arccos(exp(−π·Kc² / (8·c·σF²))), where c is half its length and
    Kc = sqrt(1000·Cv·E/A). M* is the Folias factor M through the wall, and (1 − x/M)/(1 − x) for a
    gouge whose depth is x of the wall. Then K = M*·σH·sqrt(π·c), and σref = M*·σH.

    The toughness term takes no account of depth, so it fails even a scratch that is long enough.
    The six stages use the flow-stress form instead. For a model's own rules, use
    :func:`assess_damage`.

    Parameters
    ----------
    pipe
        One pipe or a batch, which broadcasts with the defect.
    length_mm
        The full axial length.
    depth_mm
        The depth of a gouge, less than the wall. Leave it out for a through-wall defect.
    toughness
        False gives the flow-stress form, σH = σF/M*, which needs no Charpy energy.
    folias, flow_stress
        By default, M = sqrt(1 + 0.26·L²/(R·t)) and σF = 1.15·σY.

    Returns
    -------
    DefectAssessment
        The failure pressure and stress, and the defect's place on an assessment diagram.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> print(f"{assess_ng18(pipe, length_mm=135.5).failure_pressure_barg:.1f}")
    135.0
    """
    check_kind("folias", folias, Folias)
    check_kind("flow_stress", flow_stress, FlowStress)
    pipe, length, depth, log = _admit(pipe, length_mm, depth_mm, needs_charpy=toughness)
    length, wall_mm = log.blanked(length), log.blanked(pipe.wall_mm)
    bulging = folias.factor(length / ng18.shell_length_mm(log.blanked(pipe.diameter_mm), wall_mm))
    if depth is not None:
        bulging = (1 - depth / wall_mm / bulging) / (1 - depth / wall_mm)
    flow_mpa = flow_stress.mpa(pipe.smys_mpa, pipe.smts_mpa)
    charpy_j = log.blanked(pipe.charpy_j if toughness else np.full(pipe.shape, np.inf))
    failure_mpa = flow_mpa / bulging * ng18_toughness.strength_share(length, flow_mpa, charpy_j)
    reference_mpa = bulging * pipe.hoop_stress_mpa
    return DefectAssessment(
        pipe=pipe,
        rule="ng18-toughness" if toughness else "ng18",
        length_mm=length,
        depth_mm=wall_mm if depth is None else depth,
        failure_pressure_barg=20 * failure_mpa * wall_mm / pipe.diameter_mm,
        failure_stress_mpa=failure_mpa,
        stress_intensity_mpa_sqrt_m=reference_mpa * np.sqrt(math.pi / 2 * length) / MPA_ROOT_M,
        reference_stress_mpa=reference_mpa,
        toughness_mpa_sqrt_m=ng18_toughness.toughness(charpy_j) / MPA_ROOT_M,
        log=log,
    )


def assess_bs7910(
    pipe: Pipe,
    *,
    length_mm: ArrayLike,
    depth_mm: ArrayLike | None = None,
    width_mm: float = 12_000.0,
) -> DefectAssessment:
    """Assess an axial defect by BS 7910:2005 level 2, as in the Lyons thesis (3.16 to 3.67).

    It fails where K/Kmat passes :func:`level2_curve`, or σref passes the mean of the yield and
    tensile strengths. Kmat comes from the Charpy energy, and the stresses from Lamé's equations.

    This is for comparing limit states, and is no fitness-for-service assessment. It has not been
    checked against the standard, lacks its factor of 1.2 on σref, and has no residual stress.

    Parameters
    ----------
    pipe
        One pipe or a batch, with a Charpy energy. It broadcasts with the defect.
    length_mm
        The full axial length.
    depth_mm
        The depth of a gouge, less than the wall. Leave it out for a through-wall defect.
    width_mm
        The length of the pipe joint, W. The frequency models take it as ``math.inf``.

    Returns
    -------
    DefectAssessment
        The failure pressure and stress, and the defect's place on the assessment diagram.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> print(assess_bs7910(pipe, length_mm=200, depth_mm=[3.5, 3.7]).fails)
    [False  True]
    """
    if not (isinstance(width_mm, Real) and width_mm > 0):
        raise range_error(f"width_mm must be one number above 0, not {width_mm!r}", "width_mm")
    pipe, length, depth, log = _admit(pipe, length_mm, depth_mm, needs_charpy=True)
    log.refuse(
        length >= width_mm,
        f"the defect must be shorter than the joint, {width_mm:g} mm: check it, or raise width_mm",
        kind="conflict",
        field="length_mm",
    )
    with np.errstate(all="ignore"):  # Refused rows may hold anything.
        at_1_barg = Section.of(pipe.replace(pressure_barg=1.0))
    refuse_without_toughness(at_1_barg, pipe.charpy_j, log)
    length, at_1_barg = log.blanked(length), Section(*map(log.blanked, at_1_barg))
    if depth is None:
        per_barg = bs7910.through_wall(at_1_barg, length, width_mm)
    else:
        per_barg = bs7910.part_wall(at_1_barg, length, log.blanked(depth), width_mm)

    def excess(barg: FloatArray, k: Floats, reference: Floats, *section: FloatArray) -> FloatArray:
        return bs7910.excess(Section(*section), Loading(barg * k, barg * reference))

    collapse_barg = at_1_barg.max_lr * at_1_barg.smys_mpa / per_barg.reference_stress_mpa
    failure_barg = find_root(excess, 0.0, 1.01 * collapse_barg, (*per_barg, *at_1_barg))
    return DefectAssessment(
        pipe=pipe,
        rule="bs7910",
        length_mm=length,
        depth_mm=at_1_barg.wall_mm if depth is None else depth,
        failure_pressure_barg=failure_barg,
        failure_stress_mpa=failure_barg * (at_1_barg.membrane_mpa + at_1_barg.bending_mpa),
        stress_intensity_mpa_sqrt_m=pipe.pressure_barg * per_barg.stress_intensity / MPA_ROOT_M,
        reference_stress_mpa=pipe.pressure_barg * per_barg.reference_stress_mpa,
        toughness_mpa_sqrt_m=at_1_barg.toughness / MPA_ROOT_M,
        log=log,
    )


def refuse_without_toughness(section: Section, charpy_j: FloatArray, log: RowLog) -> None:
    """Refuse the rows for which BS 7910's Charpy correlation gives no toughness."""
    log.refuse(
        section.toughness <= 0,
        lambda row: (
            f"BS 7910 gives no toughness for {charpy_j[row]:g} J in a wall of "
            f"{section.wall_mm[row]:g} mm: check the Charpy energy, or use NG-18"
        ),
        kind="out-of-range",
        field="charpy_j",
    )


def _admit(
    pipe: Pipe, length_mm: ArrayLike, depth_mm: ArrayLike | None, *, needs_charpy: bool
) -> tuple[Pipe, FloatArray, FloatArray | None, RowLog]:
    """The pipe, length and depth in one shape, and a log with the impossible defects refused."""
    check_kind("pipe", pipe, Pipe)
    length = as_field("length_mm", length_mm)
    depth = as_field("depth_mm", 0.0 if depth_mm is None else depth_mm)
    shape = common_shape({"pipe": pipe.wall_mm, "length_mm": length, "depth_mm": depth})
    pipe = pipe.broadcast_to(shape) if shape else pipe
    length, depth = np.broadcast_to(length, shape)[()], np.broadcast_to(depth, shape)[()]
    log = pipe.log.copy()
    log.refuse(
        ~((length > 0) & np.isfinite(length)),
        lambda row: f"length_mm must be finite and above 0, not {length[row]:g}",
        kind="out-of-range",
        field="length_mm",
    )
    log.refuse(
        ~((depth >= 0) & (depth < pipe.wall_mm)),
        lambda row: (
            f"depth_mm must be from 0 to under the wall of {pipe.wall_mm[row]:g} mm, not "
            f"{depth[row]:g}: leave it out for a through-wall defect"
        ),
        kind="out-of-range",
        field="depth_mm",
    )
    if needs_charpy:
        log.refuse(
            np.isnan(pipe.charpy_j),
            "this limit state depends on toughness: give the pipe a charpy_j",
            kind="missing",
            field="charpy_j",
        )
    return pipe, length, None if depth_mm is None else depth, log
