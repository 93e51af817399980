"""Single defects under a model's own rules, by which two programs are reconciled draw by draw."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from affect.common.account import Verdict
from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.checks import check_kind
from affect.common.errors import Message, conflict_error, missing_error
from affect.common.notes import Index, RowLog
from affect.common.results import LoggedResult, outline, with_status
from affect.common.rows import Rows, formatted, join_rows
from affect.common.tabular import Columns, listing
from affect.common.units import folded
from affect.frequency.validity import admit
from affect.mechanics.case import Case
from affect.models import DEFAULT_MODEL, Model, ModelLike, get_model
from affect.models.requirements import check_one_model
from affect.models.rules.base import DEEPEST, LEAST_MM
from affect.pipe import Pipe
from affect.pipe.account import PipeAccount
from affect.pipe.fields import as_field, common_shape
from affect.studies.crosscheck.account import not_read, pipes_left_out
from affect.studies.crosscheck.unread import other_size, unread_columns, with_spreads_told_apart

_SIZES = ("length_mm", "depth_mm", "dent_mm", "force_kn")
_IN_A_FILE = ("gouge_length_mm", "gouge_depth_mm", "dent_mm", "force_kn", "outcome")
_CRITICAL = ("critical_length_mm", "critical_depth_mm", "critical_dent_mm")
_MARGINS = ("gouge_margin", "dent_margin", "boundary_margin")
_RESULTS = ("outcome", *_MARGINS, "folias_factor", *_CRITICAL)
_WORDS = {
    "holds": ("holds", "hold", "held", "safe", "survives", "ok", "intact", "nofailure"),
    "leak": ("leak", "leaks", "leaked", "puncture"),
    "rupture": ("rupture", "ruptures", "ruptured", "fullbore"),
}
_OUTCOME_OF = {word: outcome for outcome, words in _WORDS.items() for word in words}
_NEAR_CRITICAL = 0.001
_SAME_DENT_RTOL = 0.02  # Allows for a force and a depth that are each printed to three digits.


class DamageAccount(PipeAccount["DamageAssessment"]):
    """Each defect's outcome, or those whose outcomes another program gives differently."""

    subject = "Damage, defect by defect"

    def headline(self) -> str:
        result, count = self.result, self.computed_count
        if not count:
            return "No defect could be assessed."
        if result.their_outcome is None:
            tally = ", ".join(f"{name} {np.sum(result.outcome == name):,}" for name in _WORDS)
            return f"Outcomes by {result.model.name}: {tally}."
        unchecked = "".join(f", and {clause}" for clause in self._unchecked())
        if differing := np.count_nonzero(result.differs):
            return f"{differing:,} of {count:,} draws DIFFER from {result.model.name}{unchecked}."
        return (
            f"All {count:,} draws agree with {result.model.name}{unchecked}. "
            "The distributions that they came from are not checked."
        )

    def verdict(self) -> Verdict:
        if self.result.their_outcome is None:
            return "answer"
        if self.result.differs.any() or not self.computed():
            return "failed"
        return "partial" if self._unchecked() else "passed"

    def _unchecked(self) -> list[str]:
        """A clause each for refused rows, untested outcomes, pipes left out and unread columns."""
        left, origin = self.refused_rows.size, self.pipe.origin
        unread = unread_columns(origin.table) if origin and _has_draws(self.pipe) else []
        clauses = [f"{left:,} more could not be checked"] if left else []
        untested = [name for name in _WORDS if not np.any(self.result.outcome == name)]
        if untested and not self.result.differs.any():
            names = " or ".join(map(repr, untested))
            clauses.append(f"no draw tests the outcome {names}")
        return [*clauses, *pipes_left_out(self.pipe), *not_read(unread)]

    def short_table(self) -> Rows:
        (columns,), origin = self.parts, self.pipe.origin
        heading, names = self.pipe.row_names()
        if origin is not None and _has_draws(self.pipe):  # An id there is only the pipe's.
            heading, names = origin.table.line_word, np.ravel(origin.lines)
        rows = np.ravel(self.result.differs | (self.result.their_outcome is None))
        shown = [*_SIZES[:3], "their_outcome", "outcome", *_CRITICAL]
        columns = {heading: names} | {n: columns[n] for n in shown if n in columns}
        table = join_rows({}, [{name: cells[rows] for name, cells in columns.items()}])
        return formatted(table, dict.fromkeys((n for n in columns if n.endswith("_mm")), ".5g"))

    def caption(self) -> str:
        return "" if self.result.their_outcome is None else "The draws whose outcomes differ."

    def remarks(self) -> list[str]:
        result, notes = self.result, super().remarks()
        with np.errstate(all="ignore"):
            critical = [getattr(result, name) for name in _CRITICAL]
            ratios = np.divide([result.length_mm, result.depth_mm, result.dent_mm], critical)
        if count := np.sum(result.differs & (abs(ratios - 1) < _NEAR_CRITICAL).any(axis=0)):
            notes.append(
                f"Of those that differ, {count:,} lie within {_NEAR_CRITICAL:.1%} of a critical "
                "size, which rounding could account for."
            )
        if (result.dent_mm > 0).any():
            # Elsewhere a dent's depth is the recorded one, so another header may well mean that.
            origin = self.pipe.origin
            header = origin.table.headers.get("dent_mm", "dent_mm") if origin else "dent_mm"
            sentence = "Dents are unpressurised: a recorded depth times the re-rounding factor."
            notes.append(Message(sentence, field="dent_mm", warning=header != "dent_mm"))
        elif result.their_outcome is not None:
            notes.append("No draw has a dent_mm or a force_kn, so each is a plain gouge.")
        return notes

    def notes(self) -> list[Message]:
        return with_spreads_told_apart(super().notes())

    def settings(self) -> Mapping[str, Model]:
        return {self.result.model.name: self.result.model}

    def arguments(self) -> Mapping[str, Any]:
        sizes = {} if _has_draws(self.pipe) else {name: self.parts[0][name] for name in _SIZES}
        return self.pipe_arguments() | sizes


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DamageAssessment(LoggedResult):
    """What becomes of each defect under a model, from :func:`assess_damage`.

    The results of refused rows are NaN, and their outcome is blank.

    Attributes
    ----------
    pipe, model
        The pipes, broadcast against the defects, and the model.
    length_mm, depth_mm, dent_mm, force_kn
        The gouge, the unpressurised depth of its dent, and the force that would leave that dent.
        The last two are NaN for a plain gouge.
    outcome, their_outcome
        ``"holds"``, ``"leak"`` or ``"rupture"``; and the same by another program, or None.
    gouge_margin, dent_margin, boundary_margin
        The margins of the model's three rules, in their own units. Below 0, a plain gouge breaks
        through, a gouge in a dent does, and a breach runs. The first two are NaN for a gouge
        as deep as the wall, which always fails.
    folias_factor
        The bulging factor of the gouge rule, or NaN if it has none.
    critical_length_mm, critical_depth_mm, critical_dent_mm
        The least length that ruptures, the least depth at which a plain gouge of this length
        fails, and the least unpressurised dent in which this gouge fails.
    log
        The notes and refusals by row.
    """

    pipe: Pipe
    model: Model
    length_mm: FloatArray
    depth_mm: FloatArray
    dent_mm: FloatArray
    force_kn: FloatArray
    their_outcome: TextArray | None
    outcome: TextArray
    gouge_margin: FloatArray
    dent_margin: FloatArray
    boundary_margin: FloatArray
    folias_factor: FloatArray
    critical_length_mm: FloatArray
    critical_depth_mm: FloatArray
    critical_dent_mm: FloatArray
    log: RowLog

    _account = DamageAccount

    @property
    def differs(self) -> BoolArray:
        """Whether each defect was assessed, and has an outcome other than ``their_outcome``."""
        theirs = self.outcome if self.their_outcome is None else self.their_outcome
        return ~self.log.refused & np.not_equal(theirs, self.outcome)

    def result_columns(self) -> Columns:
        """The columns to put after the input's."""
        values = {name: getattr(self, name) for name in (*_SIZES, "their_outcome", *_RESULTS)}
        values |= {"differs": None if self.their_outcome is None else self.differs}
        given = {name: value for name, value in values.items() if value is not None}
        return with_status({"model": np.array(self.model.name, object), **given}, self.log)

    def columns(self) -> Columns:
        return self.pipe.columns() | self.result_columns()

    def __repr__(self) -> str:
        shown = {name: getattr(self, name) for name in _RESULTS}
        return outline(f"DamageAssessment by {self.model.name}", listing(shown, ".4g"), self.log)


def assess_damage(
    pipe: Pipe,
    model: ModelLike = DEFAULT_MODEL,
    *,
    length_mm: ArrayLike | None = None,
    depth_mm: ArrayLike | None = None,
    dent_mm: ArrayLike | None = None,
    force_kn: ArrayLike | None = None,
    their_outcome: ArrayLike | None = None,
) -> DamageAssessment:
    """Find whether given damage holds, leaks or ruptures, under a model's own rules.

    These are the rules that :func:`failure_frequency` integrates. :func:`assess_ng18` is not: it
    defaults to the toughness form of NG-18, which none of the six stages uses. A gouge in a dent
    is judged by the dent rule alone, as in the frequencies.

    Parameters
    ----------
    pipe, model
        One pipe or a batch, which broadcasts with the damage; and one model.
    length_mm, depth_mm
        The gouge's full axial length, and its depth. Pipes from ``read_monte_carlo(draws=True)``
        bring these and the rest with them.
    dent_mm, force_kn
        The dent's depth with no pressure, which is the recorded depth times the model's
        ``rerounding_factor``; or the force that made it. With neither, or where the one given is
        NaN or 0, the gouge is a plain one. With both, they must match to 2% of the depth.
    their_outcome
        What another program made of each defect: ``"holds"``, ``"leak"`` or ``"rupture"``.

    Returns
    -------
    DamageAssessment
        Each defect's ``outcome``, margins, Folias factor and critical sizes, and whether it
        ``differs`` from theirs.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=135, grade="L450", charpy_j=27)
    >>> print(assess_damage(pipe, length_mm=[100, 100, 300], depth_mm=[2, 11, 8]).outcome)
    ['holds' 'leak' 'rupture']
    """
    check_kind("pipe", pipe, Pipe)
    check_one_model(model := get_model(model))
    given: tuple[Any, ...] = (length_mm, depth_mm, dent_mm, force_kn, their_outcome)
    kinds = None
    if pipe.origin is not None and _has_draws(pipe) and all(each is None for each in given):
        for name, header in pipe.origin.table.headers.items():
            if advice := other_size(name, header):
                raise conflict_error(f"column {header!r} is not the {name}. {advice}", name)
        given = tuple(map(pipe.origin.values, _IN_A_FILE))
        kinds = pipe.origin.values("damage") if "damage" in pipe.origin.table else None
    if given[0] is None or given[1] is None:
        raise missing_error("give the gouge's length_mm and depth_mm", "length_mm")
    *numbers, their_outcome = given
    sizes = {
        name: as_field(name, np.nan if value is None else value)
        for name, value in zip(_SIZES, numbers, strict=True)
    }
    words = np.asarray("" if their_outcome is None else their_outcome, object)
    shape = common_shape({"pipe": pipe.wall_mm, **sizes, "their_outcome": words})
    pipe = pipe.broadcast_to(shape) if shape else pipe
    log = pipe.log.copy()
    sizes = {name: np.broadcast_to(value, shape) for name, value in sizes.items()}
    if kinds is not None:
        sizes |= _dents_of(np.broadcast_to(kinds, shape), sizes, log)
    _refuse_impossible(sizes, log)
    theirs = None if their_outcome is None else _outcomes(np.broadcast_to(words, shape), log)
    case = admit(pipe, model, log)
    _refuse_unlike_dents(case, model, sizes, log)

    rows = np.broadcast_to(~log.refused, shape)
    valid = Case(*(np.broadcast_to(field, shape)[rows] for field in case))
    found = _assessed(valid, model, *(value[rows] for value in sizes.values()))
    values: dict[str, Any] = {}
    for name, column in found.items():
        spread = np.full(shape, sizes.get(name, "" if name == "outcome" else np.nan), column.dtype)
        spread[rows] = column
        values[name] = spread[()]
    return DamageAssessment(pipe=pipe, model=model, their_outcome=theirs, log=log, **values)


def _has_draws(pipe: Pipe) -> bool:
    return pipe.origin is not None and _IN_A_FILE[0] in pipe.origin.table


def _dents_of(kinds: TextArray, sizes: Mapping[str, FloatArray], log: RowLog) -> Columns:
    """The dents that count, since a program may draw one for every row and use only some."""
    dents = {name: np.where(kinds == "gouge", np.nan, sizes[name]) for name in _SIZES[2:]}
    log.refuse(
        (kinds != "dent") & (np.fmax(*dents.values()) > 0),
        lambda row: f"its damage is {str(kinds[row])!r}: write gouge or dent",
        kind="unknown",
        field="damage",
    )
    reason = "it has a dent of no size: give dent_mm or force_kn"
    no_size = (kinds == "dent") & np.isnan(np.fmax(*dents.values()))
    log.refuse(no_size, reason, kind="missing", field="dent_mm")
    return dents


def _refuse_impossible(sizes: Mapping[str, FloatArray], log: RowLog) -> None:
    def complaint(name: str, row: Index) -> str:
        return f"{name} must be a number from 0 up, not {sizes[name][row]:g}"

    for name, value in sizes.items():
        impossible = (value < 0) | np.isinf(value) | (np.isnan(value) & (name in _SIZES[:2]))
        log.refuse(impossible, partial(complaint, name), kind="out-of-range", field=name)


def _refuse_unlike_dents(
    case: Case, model: Model, sizes: Mapping[str, FloatArray], log: RowLog
) -> None:
    """Refuse each dent whose depth is not the one that its force would leave."""
    theirs, force = sizes["dent_mm"], sizes["force_kn"]
    both = ~log.refused & (theirs > 0) & (force > 0)
    valid = Case(*(np.broadcast_to(field, force.shape)[both] for field in case))
    ratio = np.ones(force.shape)
    ratio[both] = theirs[both] / model.rules.dent.dent_mm(valid, force[both])
    log.refuse(
        abs(ratio - 1) > _SAME_DENT_RTOL,
        lambda row: (
            f"dent_mm is {ratio[row]:.3g} times the unpressurised depth that its force_kn would "
            "leave: check the dent's equation and its re-rounding, or give only one of the two"
        ),
        kind="conflict",
        field="force_kn",
    )


def _outcomes(words: TextArray, log: RowLog) -> TextArray:
    """Their words for what happened, in ours."""
    known = [_OUTCOME_OF.get(folded(str(word)), "") for word in words.flat]
    outcomes = np.array(known, object).reshape(words.shape)
    log.refuse(
        outcomes == "",
        lambda row: f"its outcome is {str(words[row])!r}: write holds, leak or rupture",
        kind="unknown",
        field="outcome",
    )
    return outcomes[()]


@np.errstate(all="ignore")  # The equations have no value for a gouge through the wall.
def _assessed(
    case: Case,
    model: Model,
    length: FloatArray,
    depth: FloatArray,
    dent: FloatArray,
    force: FloatArray,
) -> Columns:
    """The fields of an assessment, for a flat batch of valid pipes and damage."""
    rules = model.rules
    dent = np.where(force > 0, rules.dent.dent_mm(case, force), dent)
    is_dented, is_shallow = dent > 0, depth < case.wall_mm
    # The rules are asked only about sizes that they can judge, and the other answers are dropped.
    asked_length, asked_depth = np.maximum(length, LEAST_MM), np.maximum(depth, LEAST_MM)
    asked_dent = np.where(is_dented, dent, LEAST_MM)
    shallow = np.minimum(asked_depth, DEEPEST * case.wall_mm)
    fails = np.where(
        is_dented,
        rules.fails(case, asked_length, asked_depth, asked_dent),
        rules.fails(case, asked_length, asked_depth),
    )
    runs = rules.boundary.fails(case, asked_length)
    dent_margin = rules.dent(case, length_mm=asked_length, depth_mm=shallow, dent_mm=asked_dent)
    values = {
        "length_mm": length,
        "depth_mm": depth,
        "dent_mm": np.where(is_dented, dent, np.nan),
        "force_kn": np.where(is_dented, rules.dent.force_kn(case, dent), np.nan),
        "outcome": np.select([~fails, runs], ["holds", "rupture"], "leak").astype(object),
        "gouge_margin": np.where(is_shallow, rules.gouge(case, asked_length, shallow), np.nan),
        "dent_margin": np.where(is_shallow & is_dented, dent_margin, np.nan),
        "boundary_margin": rules.boundary(case, asked_length),
        "folias_factor": rules.gouge.folias_factor(case, asked_length),
        "critical_length_mm": rules.boundary.critical_length_mm(case),
        "critical_depth_mm": rules.gouge.critical_depth_mm(case, asked_length),
        "critical_dent_mm": rules.dent.critical_dent_mm(case, asked_length, asked_depth),
    }
    return {name: np.broadcast_to(value, length.shape) for name, value in values.items()}
