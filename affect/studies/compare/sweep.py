"""Varying one input of a pipe while the others stay as they are."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import SupportsIndex

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import FloatArray
from affect.common.errors import range_error, unknown
from affect.common.notes import RowLog
from affect.pipe import Pipe
from affect.pipe.plausibility import refuse_wrong_units

SWEEPS = {
    "wall": "wall_mm",
    "pressure": "pressure_barg",
    "design-factor": "design_factor",
    "diameter": "diameter_mm",
    "charpy": "charpy_j",
}

_PERCENTAGES_FROM = 3  # No steel holds this many times its yield stress.
_WORDING = {
    "wall_mm": "{} mm wall",
    "pressure_barg": "{} barg",
    "design_factor": "design factor {}",
    "diameter_mm": "{} mm diameter",
    "charpy_j": "Charpy {} J",
}
_SAME_THROUGHOUT = ("smys_mpa", "smts_mpa", "location", "cover_mm", "cover_factor")


@dataclass(frozen=True)
class Sweep:
    """The input that varies along the last axis of a batch of pipes, and its values.

    :func:`plan_sweep` makes one, and :func:`compare` takes it.

    Attributes
    ----------
    column, values
        The input, such as ``"wall_mm"``, and its values in the unit of that name.
    check_units
        Whether to refuse a point whose value looks to be in another unit.
    """

    column: str
    values: FloatArray
    check_units: bool = False

    @cached_property
    def texts(self) -> list[str]:
        """The values as text with equal decimals, in four digits or enough to tell them apart.

        >>> Sweep("wall_mm", np.array([12.7, 14.2875])).texts
        ['12.70', '14.29']
        """
        values = self.values.tolist()
        for digits in range(4, 18):
            short = [
                np.format_float_positional(value, digits, fractional=False, trim="-")
                for value in values
            ]
            if len(set(short)) == len(set(values)):
                break
        decimals = max(len(text.partition(".")[2]) for text in short)
        return [f"{value:.{decimals}f}" for value in values]

    def value_text(self, position: SupportsIndex) -> str:
        """Describe one value of the sweep.

        Parameters
        ----------
        position
            Its index in ``values``.

        Returns
        -------
        str
            The value with its unit, such as ``12.7 mm wall``.
        """
        return _WORDING[self.column].format(f"{float(self.texts[position]):.12g}")


def sweep_column(name: str) -> str:
    """The column that a sweep varies. Its own name is accepted too.

    >>> sweep_column("Design factor"), sweep_column("wall_mm")
    ('design_factor', 'wall_mm')
    """
    spelling = "-".join(str(name).casefold().replace("_", " ").split())
    for short, column in SWEEPS.items():
        if spelling in (short, column.replace("_", "-")):
            return column
    raise unknown("sweep", name, SWEEPS)


def evenly_spaced(first: float, last: float, points: int) -> FloatArray:
    """Space values evenly, and round them so that 0.3 is not 0.30000000000000004."""
    return np.array([float(f"{value:.12g}") for value in np.linspace(first, last, points)])


def swept(pipe: Pipe, sweep: Sweep) -> Pipe:
    """The pipes at each value, along a new last axis. Design factor is set by the pressure."""
    pipes = pipe[..., None].broadcast_to((*pipe.shape, sweep.values.size))
    if sweep.column == "design_factor":
        points = at_design_factor(pipes, sweep.values)
    else:
        points = pipes.replace(**{sweep.column: sweep.values})
    if not sweep.check_units:
        return points
    log = RowLog(points.shape)
    names = ("diameter_mm", "wall_mm", sweep.column)
    refuse_wrong_units({name: getattr(points, name) for name in names}, log)
    if log.reasons is None:
        return points
    # A pipe that was refused before the sweep keeps its first reason.
    reasons = np.where(pipes.refused & points.refused, points.log.text, log.reasons)
    return points.replace(refusals=reasons)


def at_design_factor(pipe: Pipe, design_factor: ArrayLike) -> Pipe:
    """The same pipes, at the pressure that gives this design factor."""
    if (least := np.min(design_factor)) >= _PERCENTAGES_FROM:
        raise range_error(
            f"a design factor is a fraction, such as 0.72, and not {least:g}", "design_factor"
        )
    with np.errstate(all="ignore"):
        pressure_barg = pressure_at_barg(pipe, design_factor)
    # Where a size is missing or negative, the row is to be refused for that, not its pressure.
    usable = np.isfinite(pressure_barg) & (pipe.wall_mm > 0) & (pipe.diameter_mm > 0)
    return pipe.replace(pressure_barg=np.where(usable, pressure_barg, pipe.pressure_barg))


def sweep_within(pipe: Pipe) -> Sweep | None:
    """Treat a list of pipes as a sweep if they differ in only one input, or else return None."""
    if len(pipe.shape) != 1:
        return None
    fields = [column for column in SWEEPS.values() if column != "design_factor"]
    varying = [
        name
        for name in (*fields, *_SAME_THROUGHOUT, "protection_factor")
        if np.unique(getattr(pipe, name)).size > 1
    ]
    if len(varying) != 1 or varying[0] not in fields:
        return None
    values = getattr(pipe, varying[0])
    return Sweep(varying[0], values) if np.isfinite(values).all() else None


def common_conditions(pipe: Pipe, sweep: Sweep | None = None) -> str:
    """What all the possible pipes of a batch share, in words.

    >>> common_conditions(Pipe(diameter_mm=610, wall_mm=[10, 20], pressure_barg=70, grade="X52"))
    '610 mm diameter, 70 barg, X52, rural'
    """
    # Keep refused points. Otherwise a sweep with one valid point would seem to hold it constant.
    points = sweep.values.size if sweep else 1
    pipes = pipe.ravel()
    pipes = pipes[np.repeat(~pipes.refused.reshape(-1, points).all(axis=1), points)]
    wordings = {name: _WORDING[name] for name in ("diameter_mm", "wall_mm", "pressure_barg")}
    wordings |= {"design_factor": _WORDING["design_factor"], "grade": "{}"}
    if not all(pipes.grade):
        wordings["smys_mpa"] = "SMYS {} MPa"
    wordings |= {"charpy_j": _WORDING["charpy_j"], "location": "{}"}
    with np.errstate(all="ignore"):  # A refused pipe has no design factor of its own.
        derived = {"design_factor": pipes.pressure_barg / pressure_at_barg(pipes, 1.0)}
    shared = []
    for name, wording in wordings.items():
        values = set(derived.get(name, getattr(pipes, name)).tolist())
        texts = {f"{value:.4g}" if isinstance(value, float) else value for value in values}
        if len(texts) == 1 and texts.isdisjoint(("", "nan")):
            shared.append(wording.format(*texts))
    return ", ".join(shared)


def pressure_at_barg(pipe: Pipe, design_factor: ArrayLike) -> FloatArray:
    """The pressure that gives a design factor, by Barlow's formula."""
    return np.multiply(design_factor, 20 * pipe.wall_mm * pipe.smys_mpa / pipe.diameter_mm)
