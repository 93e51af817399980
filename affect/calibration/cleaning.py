"""From records to the five samples, with an account of every row that was left out."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from affect.calibration.records import DamageRecords
from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import Message, Remedy
from affect.mechanics.dent_force import DentForce
from affect.pipe import Pipe

EVERY_FIT = "every fit"

_KINDS = {"gouge": "gouge", "crack": "gouge", "dent": "dent"}
_INTERFERENCE = re.compile(
    r"(external|(third|3rd) party|(third|3rd) party external) interference"
    r"|(third|3rd) party( damage| activity)?|ei|tpa|tpd|tpi"
    r"|((third|3rd) party )?(excavat(ion|or)|digger|backhoe|plough|plow)( damage| strike| hit)?"
)
# What is known not to belong in a fit. Any other word may be a slip for one that does.
_KNOWN_OTHERS = {
    "cause": re.compile(
        "corros|scc|fatigue|ground move|landsl|subsid|flood|lightning|natural force|weld|manufactur"
        "|material|(pipe|construction|mill) (defect|fault)|original construction|equipment fail"
        "|incorrect operation|overpressure"
    ),
    "type": re.compile("corros|pit|lamina|weld|mill|inclusion|buckle|wrinkle|ovality|erosion|burn"),
    "component": re.compile(r"valve|flange|fitting|\btee|sleeve|trap|joint|gasket|branch|tapping"),
}
_MAY_BELONG = re.compile(r"party|interfer|excavat|\b(dig|hit|plou?[gw]|gouge|dent)")
_MOST_NAMED = 5
_PIPE = re.compile(r"(line ?)?pipe(line)?( body)?|bend|pipe (or )?bend|((girth|seam) )?weld|")
_COATING = re.compile(r"coating( damage)?( only)?")

_BOTH_KINDS = Message(
    "type is both gouge and dent: give them a row each, with one fault number",
    kind="ambiguous",
    field="type",
)
# Assumed. The thesis finds 24 such defects among 5,087 (Table B.6).
_MAX_SHARE_TOO_DEEP, _MAX_FEW_TOO_DEEP = 0.2, 4
# A puncture's depth is the wall, give or take the rounding in a change of unit.
_ROUNDING = 1 + 1e-9

_DRILLING_KEPT = Message(
    "Rows whose comment mentions drilling were kept, since only a yes in a drilling column leaves "
    "one out",
    field="drilling",
)
_TAKEN_AS_PIPE = Message(
    "An unknown component is taken to be pipe", kind="assumed", field="component"
)
_OWN_INCIDENT = Message(
    "A dent with no fault number counts as an incident of its own", kind="assumed", field="fault"
)
_FAULT_REUSED = Message(
    "Rows that share a fault number are taken as one incident, though their diameters differ: "
    "check that numbers are not reused",
    field="fault",
)
_DEPTH_UNCHECKED = Message(
    "A gouge depth cannot be checked where the wall is not known", field="wall_mm"
)
_NO_CAUSE = Message(
    "No cause was given, so every defect is taken to be external interference.",
    kind="assumed",
    field="cause",
)


class LeftOut(NamedTuple):
    """Rows that were left out of one fit, or of every fit. ``rows`` are positions, from 0.

    ``problems`` has a message for each row where the cause is a mistake that could be corrected.
    """

    fit: str
    reason: str
    rows: NDArray[np.intp]
    problems: tuple[str, ...] = ()

    @property
    def reasons(self) -> tuple[str, ...]:
        """Why each of these records was left out of the fit."""
        return self.problems or (self.reason,) * self.rows.size


@dataclass(frozen=True, kw_only=True)
class CleanRecords:
    """The samples, by the model's names for them, and the counts. Gouges include unsized ones.

    ``pairs`` has a row of lengths and a row of depths, for the gouges that have both.
    ``unusable`` says why a sample must not be fitted, however large it is.
    """

    values: dict[str, FloatArray]
    pairs: dict[str, FloatArray]
    plain_gouges: int
    dented_gouges: int
    incidents: int
    left_out: list[LeftOut]
    unusable: dict[str, str]
    notes: list[Message]


@dataclass
class _Sieve:
    """The rows still in one fit. A row is dropped for the first reason that applies to it."""

    records: DamageRecords
    fit: str
    kept: BoolArray
    left_out: list[LeftOut] = field(default_factory=list)
    notes: list[Message] = field(default_factory=list)

    def branch(self, fit: str, where: BoolArray) -> "_Sieve":
        return _Sieve(self.records, fit, self.kept & where, self.left_out)

    def drop(self, where: BoolArray, reason: str, problems: TextArray | None = None) -> None:
        if (rows := np.flatnonzero(self.kept & where)).size:
            details = () if problems is None else tuple(problems[rows])
            self.left_out.append(LeftOut(self.fit, reason, rows, details))
            self.kept = self.kept & ~where

    def drop_by_text(self, name: str, unwanted: Callable[[str], Any]) -> None:
        """Drop rows by a text field. Each spelling is listed, to show any wrongly dropped."""
        texts = getattr(self.records, name)
        rows_of: dict[str, list[int]] = {}
        for row in np.flatnonzero(self.kept & _matches(texts, unwanted)).tolist():
            rows_of.setdefault(texts[row], []).append(row)
        self.kept = self.kept.copy()
        for text, rows in sorted(rows_of.items()):
            reason = f"{name} is {text!r}" if text else f"{name} is not known"
            self.left_out.append(LeftOut(self.fit, reason, np.array(rows)))
            self.kept[rows] = False
        if others := _KNOWN_OTHERS.get(name):
            dropped = np.array(sorted(rows_of), object)
            is_known = _matches(dropped, others.search) & ~_matches(dropped, _MAY_BELONG.search)
            if strange := dropped[~is_known].tolist():
                count = sum(len(rows_of[text]) for text in strange)
                self.notes.append(_not_known(name, strange, count, texts.size))

    def readable(self, *names: str) -> None:
        for name in names:
            problems = self.records.unreadable[name]
            self.drop(problems != "", f"{name} cannot be used", problems)

    def need(self, *names: str) -> None:
        self.readable(*names)
        for name in names:
            self.drop(np.isnan(getattr(self.records, name)), f"{name} is not known")


def clean(records: DamageRecords, relation: DentForce) -> CleanRecords:
    """Select and classify the defects as thesis Appendix B does, and turn dents into forces."""
    relevant = _relevant(records)
    is_dent = _matches(records.type, lambda text: _kind(text) == "dent")
    has_fault = records.fault != ""
    relevant.drop(~is_dent & ~has_fault, "a gouge with no fault number cannot be classified")

    dented_faults = set(records.fault[relevant.kept & is_dent])
    in_dent = np.array([fault in dented_faults for fault in records.fault], bool)
    plain, dented = ~is_dent & ~in_dent, ~is_dent & in_dent
    values, pairs = {}, {}
    for prefix, gouges in [("", plain), ("dented_", dented)]:
        lengths, depths = (
            relevant.branch(f"{prefix}gouge_{n}_mm", gouges) for n in ("length", "depth")
        )
        values[lengths.fit], values[depths.fit] = _lengths_mm(lengths), _depths_mm(depths)
        both = lengths.kept & depths.kept
        pairs[f"{prefix}gouge_correlation"] = np.array([records.length_mm, records.depth_mm])[
            :, both
        ]
    values["dent_force_kn"] = _forces_kn(relevant.branch("dent_force_kn", is_dent), relation)
    return CleanRecords(
        values=values,
        pairs=pairs,
        plain_gouges=int(np.sum(relevant.kept & plain)),
        dented_gouges=int(np.sum(relevant.kept & dented)),
        incidents=len(set(records.fault[relevant.kept & has_fault]))
        + int(np.sum(relevant.kept & ~has_fault)),
        left_out=relevant.left_out,
        unusable=_depths_in_another_unit(records, relevant.kept & ~is_dent),
        notes=[*relevant.notes, *_notes(records, relevant.kept, is_dent)],
    )


def selecting_field(texts: Iterable[str]) -> str | None:
    """The field that a column's values belong to, if as that field they would leave rows out.

    >>> selecting_field(["Third party", "Construction"]), selecting_field(["Welded", "Seamless"])
    ('cause', None)
    """
    plain = set(map(_plain, texts)) - {""}
    hits = set(filter(_INTERFERENCE.fullmatch, plain))
    # "Excavator" beside "Spade" is the tool, and not the cause.
    names_cause = any(re.search("party|interfer|damage|^tp", text) for text in hits)
    if (names_cause and plain > hits) or (hits and any(map(_KNOWN_OTHERS["cause"].search, plain))):
        return "cause"
    if any(map(_PIPE.fullmatch, plain)) and any(map(_KNOWN_OTHERS["component"].search, plain)):
        return "component"
    return "extent" if any(map(_COATING.fullmatch, plain)) else None


def _relevant(records: DamageRecords) -> _Sieve:
    sieve = _Sieve(records, EVERY_FIT, np.ones(records.size, bool))
    sieve.readable("fault")
    if "cause" in records.given:
        sieve.drop_by_text("cause", lambda text: not _INTERFERENCE.fullmatch(text))
    sieve.drop(
        _matches(records.type, lambda text: "gouge" in text and "dent" in text),
        "type is both gouge and dent",
        np.array([_BOTH_KINDS] * records.size, object),
    )
    sieve.drop_by_text("type", lambda text: _kind(text) is None)
    sieve.drop_by_text("component", lambda text: not _PIPE.fullmatch(text))
    sieve.drop_by_text("extent", _COATING.fullmatch)
    sieve.readable("drilling", "fitting")
    sieve.drop(records.drilling, "flagged as drilling")
    sieve.drop(records.fitting, "flagged as damage to a fitting")
    sieve.drop_by_text("exclude", lambda text: text not in ("", "no", "n", "false", "ok"))
    return sieve


def _lengths_mm(sieve: _Sieve) -> FloatArray:
    sieve.need("length_mm")
    return sieve.records.length_mm[sieve.kept]


def _depths_mm(sieve: _Sieve) -> FloatArray:
    depth_mm, wall_mm = sieve.records.depth_mm, sieve.records.wall_mm
    sieve.need("depth_mm")
    sieve.readable("wall_mm")
    beyond_mm = wall_mm * _ROUNDING
    sieve.drop(depth_mm > beyond_mm, "deeper than the wall")
    sieve.drop(depth_mm > np.fmax.reduce(beyond_mm, initial=np.nan), "deeper than any wall")
    return depth_mm[sieve.kept]


def _depths_in_another_unit(records: DamageRecords, gouges: BoolArray) -> dict[str, str]:
    """Reasons not to fit depths, if so many exceed the wall that they cannot be in mm."""
    depth_mm, wall_mm = records.depth_mm[gouges], records.wall_mm[gouges]
    checked = np.count_nonzero(~np.isnan(depth_mm + wall_mm))
    too_deep = np.count_nonzero(depth_mm > wall_mm * _ROUNDING)
    if too_deep <= max(_MAX_FEW_TOO_DEEP, _MAX_SHARE_TOO_DEEP * checked):
        return {}
    reason = (
        f"{too_deep:,} of {checked:,} gouges are deeper than their wall. If depths are in percent "
        "of the wall, or in another unit, convert them to mm."
    )
    return dict.fromkeys(("gouge_depth_mm", "dented_gouge_depth_mm", "dent_force_kn"), reason)


def _forces_kn(sieve: _Sieve, relation: DentForce) -> FloatArray:
    records = sieve.records
    sieve.need("depth_mm", "diameter_mm", "wall_mm", "pressure_barg")
    sieve.readable("grade", "smys_mpa", "smts_mpa")
    sieve.drop((records.grade == "") & np.isnan(records.smys_mpa), "the steel is not known")
    sizes = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa")
    pipe = Pipe(**{name: getattr(records, name)[sieve.kept] for name in (*sizes, "grade")})
    log = pipe.log.copy()
    log.refuse(
        pipe.hoop_stress_mpa >= pipe.smts_mpa,
        "the hoop stress is beyond the tensile strength: check the diameter, wall and pressure",
        kind="conflict",
        field="pressure_barg",
    )
    problems, unit_force_kn = np.full(records.size, "", object), np.full(records.size, np.nan)
    problems[sieve.kept] = np.where(log.refused, log.text, "")
    unit_force_kn[sieve.kept] = relation.unit_force_kn(
        **{name: getattr(pipe, name) for name in sizes}
    )
    sieve.drop(problems != "", "the pipe cannot be used", problems)
    sieve.drop(records.depth_mm >= records.diameter_mm, "deeper than the diameter")
    return relation.force_kn(records.depth_mm[sieve.kept], unit_force_kn[sieve.kept])


def _notes(records: DamageRecords, kept: BoolArray, is_dent: BoolArray) -> list[Message]:
    no_wall = ~is_dent & np.isnan(records.wall_mm) & ~np.isnan(records.depth_mm)
    cases = [
        (_DRILLING_KEPT, _matches(records.comment, lambda text: "drill" in text)),
        (_TAKEN_AS_PIPE, ("component" in records.given) & (records.component == "")),
        (_OWN_INCIDENT, records.fault == ""),
        (_FAULT_REUSED, _on_several_pipes(records, kept)),
        (_DEPTH_UNCHECKED, no_wall),
    ]
    notes = [
        note.saying(f"{note} ({count:,} of {records.size:,} rows).")
        for note, where in cases
        if (count := np.count_nonzero(kept & where))
    ]
    return notes if "cause" in records.given else [*notes, _NO_CAUSE]


def _not_known(name: str, texts: list[str], count: int, size: int) -> Message:
    named = ", ".join(repr(text) if text else "blank" for text in texts[:_MOST_NAMED])
    return Message(
        f"{count:,} of {size:,} rows are left out for a {name} that is not known: {named}"
        f"{', ...' if texts[_MOST_NAMED:] else ''}. If any is external interference to pipe, a "
        "fitted rate is too low: correct it, or translate it in a mapping.",
        kind="unknown",
        field=name,
        remedies=[Remedy("mapping")],
        warning=True,
    )


def _on_several_pipes(records: DamageRecords, kept: BoolArray) -> BoolArray:
    known = kept & (records.fault != "") & ~np.isnan(records.diameter_mm)
    pairs = set(zip(records.fault[known], records.diameter_mm[known], strict=True))
    sizes = Counter(fault for fault, _ in pairs)
    return np.array([sizes[fault] > 1 for fault in records.fault], bool)


def _kind(text: str) -> str | None:
    return _KINDS.get(text.removesuffix("s"))


def _matches(texts: TextArray, test: Callable[[str], Any]) -> BoolArray:
    """Apply a test to each distinct text, in lower case and without its punctuation."""
    verdicts = {text: bool(test(_plain(text))) for text in set(texts)}
    return np.array([verdicts[text] for text in texts], bool)


def _plain(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", text.casefold()))
