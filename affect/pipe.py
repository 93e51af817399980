"""What is assessed: one pipe, or an array of them."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from affect.arrays import BoolArray, FloatArray, TextArray
from affect.errors import InputError, unknown
from affect.grades import GRADES, grade_name, typical_smts_mpa
from affect.notes import Note, RowLog
from affect.tabular import Columns, Tabular

_LOCATIONS = {"": "rural", "r": "rural", "s": "suburban", "t": "town"}
_LOCATIONS |= {name: name for name in _LOCATIONS.values()}
_REQUIRED = ("diameter_mm", "wall_mm", "pressure_barg")
_MAY_BE_ZERO = ("pressure_barg", "cover_mm", "length_km", "years")
_TEXT_FIELDS = ("grade", "location")
_MAX_GRADE_MISMATCH = 0.25
_MISSING: Any = np.float64("nan")

_TENSILE_INTERPOLATED = Note(
    "SMTS interpolated", "No tensile strength was given, so it is interpolated between the grades."
)


class Pipe(Tabular):
    """A pipe, or a batch of pipes: every field broadcasts as a NumPy array.

    One impossible pipe raises :class:`InputError`. In a batch it is marked in ``refused``, and
    gets NaN and its reason in every result, while the others are computed. None or NaN in an
    optional field means that the value is not known.

    Parameters
    ----------
    diameter_mm, wall_mm
        Outside diameter and wall thickness.
    pressure_barg
        Gauge pressure.
    grade, smys_mpa, smts_mpa
        A grade such as ``"X52"``, or the specified minimum yield and tensile strengths. A
        strength overrides the grade's if it is within 25% of it.
    charpy_j
        Charpy energy of a 2/3-size specimen. Where it is not known the model supplies one.
    location
        ``"rural"`` (the default), ``"suburban"`` or ``"town"``.
    cover_mm, cover_factor
        Depth of cover, used only by a model that has a cover table; or the factor itself.
    protection_factor
        Multiplies the incident rate, for slabs or other protection.
    length_km, years
        Exposure, for expected numbers of failures.
    refusals
        Reasons to refuse rows that are already known to be bad, and ``""`` elsewhere.

    Examples
    --------
    >>> pipe = Pipe(diameter_mm=610, wall_mm=[12.7, 25.4], pressure_barg=135, grade="L450")
    >>> pipe.design_factor.round(2)
    array([0.72, 0.36])
    """

    diameter_mm: FloatArray
    wall_mm: FloatArray
    pressure_barg: FloatArray
    grade: TextArray
    smys_mpa: FloatArray
    smts_mpa: FloatArray
    charpy_j: FloatArray
    location: TextArray
    cover_mm: FloatArray
    cover_factor: FloatArray
    protection_factor: FloatArray
    length_km: FloatArray
    years: FloatArray
    shape: tuple[int, ...]
    log: RowLog
    _given: dict[str, Any]

    def __init__(
        self,
        *,
        diameter_mm: ArrayLike,
        wall_mm: ArrayLike,
        pressure_barg: ArrayLike,
        grade: ArrayLike | None = None,
        smys_mpa: ArrayLike | None = None,
        smts_mpa: ArrayLike | None = None,
        charpy_j: ArrayLike | None = None,
        location: ArrayLike | None = None,
        cover_mm: ArrayLike | None = None,
        cover_factor: ArrayLike | None = None,
        protection_factor: ArrayLike | None = None,
        length_km: ArrayLike | None = None,
        years: ArrayLike | None = None,
        refusals: ArrayLike | None = None,
    ) -> None:
        arguments = {
            "diameter_mm": diameter_mm,
            "wall_mm": wall_mm,
            "pressure_barg": pressure_barg,
            "grade": grade,
            "smys_mpa": smys_mpa,
            "smts_mpa": smts_mpa,
            "charpy_j": charpy_j,
            "location": location,
            "cover_mm": cover_mm,
            "cover_factor": cover_factor,
            "protection_factor": protection_factor,
            "length_km": length_km,
            "years": years,
            "refusals": refusals,
        }
        given = {
            name: _as_field(name, value)
            for name, value in arguments.items()
            if value is not None or name in _REQUIRED
        }
        log = RowLog(_common_shape(given))
        if refusals is not None:
            reasons = _spread(given["refusals"], log.shape)
            log.refuse(reasons != "", lambda row: np.asarray(reasons, object)[row])

        values = {name: given.get(name, _MISSING) for name in arguments if name != "refusals"}
        for name, value in given.items():
            if name != "refusals" and name not in _TEXT_FIELDS:
                _check_range(name, _spread(value, log.shape), log)
        values["grade"] = _recognise(given.get("grade", ""), _grade_or_blank, log)
        values["location"] = _recognise(given.get("location", ""), _location, log)
        values["smys_mpa"], values["smts_mpa"] = _strengths_mpa(values, log)

        fields = {name: _spread(value, log.shape) for name, value in values.items()}
        vars(self).update(fields, shape=log.shape, log=log, _given=given)
        log.refuse(
            self.wall_mm >= self.diameter_mm / 2,
            lambda row: (
                f"a wall of {self.wall_mm[row]:g} mm leaves no bore in a diameter of "
                f"{self.diameter_mm[row]:g} mm: check both, and their units"
            ),
        )

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def refused(self) -> BoolArray:
        """Which rows are impossible. ``log.text`` has the reasons."""
        return self.log.refused

    @property
    def hoop_stress_mpa(self) -> FloatArray:
        """Barlow's formula on the outside diameter, P·D / (20·t). NaN for refused rows."""
        wall_mm = self.wall_mm
        if self.log.reasons is not None:
            wall_mm = np.where(self.refused, np.nan, wall_mm)
        return self.pressure_barg / (20 * wall_mm) * self.diameter_mm

    @property
    def design_factor(self) -> FloatArray:
        """Hoop stress over specified minimum yield strength."""
        return self.hoop_stress_mpa / self.smys_mpa

    def replace(self, **changes: ArrayLike | None) -> "Pipe":
        """A copy with some fields changed, checked afresh."""
        fields: dict[str, Any] = self._given | changes
        return Pipe(**fields)

    def ravel(self) -> "Pipe":
        """The same pipes in one dimension; a single pipe becomes a batch of one."""
        return self._rearranged(lambda array: array.reshape(-1))

    def broadcast_to(self, shape: tuple[int, ...]) -> "Pipe":
        """The same pipes repeated to fill a larger shape."""
        return self._rearranged(lambda array: np.broadcast_to(array, shape))

    def columns(self) -> Columns:
        """The fields that were given, and the strengths."""
        names = [name for name in _FIELDS if name in self._given or name.endswith("_mpa")]
        return {name: _as_array(getattr(self, name)).reshape(-1) for name in names}

    def _rearranged(self, function: Callable[[Any], Any]) -> "Pipe":
        def apply(value: Any) -> Any:
            return function(np.broadcast_to(_as_array(value), self.shape))

        log = self.log.rearranged(function)
        pipe = object.__new__(Pipe)
        vars(pipe).update({name: apply(getattr(self, name)) for name in _FIELDS})
        given = {name: apply(value) for name, value in self._given.items()}
        vars(pipe).update(shape=log.shape, log=log, _given=given)
        return pipe

    def __getitem__(self, index: Any) -> "Pipe":
        return self._rearranged(lambda array: array[index])

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a Pipe does not change: use pipe.replace({name}=...)")

    def __repr__(self) -> str:
        shown = (
            f"{name}={value.item() if isinstance(value, np.generic) else value!r}"
            for name, value in self._given.items()
            if name != "refusals"
        )
        return f"Pipe({', '.join(shown)})"


_FIELDS = tuple(name for name in Pipe.__annotations__ if name not in ("shape", "log", "_given"))


def _as_array(value: Any) -> Any:
    return np.asarray(value, object if isinstance(value, str) else None)


def _as_field(name: str, value: Any) -> Any:
    """A private copy: str or an object array of them for text, and floats for the rest."""
    if name in _TEXT_FIELDS or name == "refusals":
        return value if isinstance(value, str) else _as_text(np.array(value, dtype=object))
    try:
        return np.array(value, dtype=float)[()]
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a number or an array of numbers ({error})") from None


def _as_text(array: TextArray) -> Any:
    # None, NaN and pandas' NA all mean blank.
    def text(item: object) -> str:
        return "" if str(item) in ("None", "nan", "<NA>") else str(item)

    if set(map(type, array.flat)) == {str}:
        return array[()]
    return np.frompyfunc(text, 1, 1)(array)


def _common_shape(given: dict[str, Any]) -> tuple[int, ...]:
    shapes = {name: value.shape for name, value in given.items() if isinstance(value, np.ndarray)}
    try:
        return np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        found = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise InputError(f"the fields' shapes do not broadcast together: {found}") from None


def _spread(value: Any, shape: tuple[int, ...]) -> Any:
    return np.broadcast_to(_as_array(value), shape) if shape else value


def _check_range(name: str, value: FloatArray, log: RowLog) -> None:
    if name in _REQUIRED:
        log.refuse(value != value, f"{name} is missing: give a number")
    too_low, least = (value < 0, "0 or more") if name in _MAY_BE_ZERO else (value <= 0, "above 0")
    log.refuse(
        too_low | (value == np.inf),
        lambda row: f"{name} is {value[row]:g}: it must be finite and {least}",
    )


def _grade_or_blank(text: str) -> str:
    name = grade_name(text) if text.strip() else ""
    if name is None:
        raise unknown("grade", text, GRADES)
    return name


def _location(text: str) -> str:
    if (name := _LOCATIONS.get(text.strip().casefold())) is None:
        raise unknown("location", text, ("rural", "suburban", "town"))
    return name


def _recognise(texts: Any, standard_name: Callable[[str], str], log: RowLog) -> Any:
    """Standard spellings, worked out once per distinct text. Unknown ones refuse their rows."""
    if isinstance(texts, str):
        return standard_name(texts)
    names, errors = {}, {}
    for text in set(texts.flat):
        try:
            names[text] = standard_name(text)
        except InputError as error:
            names[text], errors[text] = text, str(error)
    if errors:
        spread = np.broadcast_to(texts, log.shape)
        bad = np.frompyfunc(errors.__contains__, 1, 1)(spread).astype(bool)
        log.refuse(bad, lambda row: errors[spread[row]])
    return np.frompyfunc(names.__getitem__, 1, 1)(texts)


def _strengths_mpa(values: dict[str, Any], log: RowLog) -> tuple[FloatArray, FloatArray]:
    """Yield and tensile strength: as given, else from the grade, else interpolated."""
    grade = values["grade"]
    if isinstance(grade, str):
        of_grade = np.array(GRADES.get(grade, (np.nan, np.nan)), dtype=float)
    else:
        row_of = {name: row for row, name in enumerate(GRADES)}
        rows = np.fromiter((row_of.get(name, -1) for name in grade.flat), int, grade.size)
        table = np.array([*GRADES.values(), (np.nan, np.nan)]).T
        of_grade = table[:, rows.reshape(grade.shape)]

    smys_mpa = _prefer_given("smys_mpa", values["smys_mpa"], of_grade[0], log)
    smts_mpa = _prefer_given("smts_mpa", values["smts_mpa"], of_grade[1], log)
    log.refuse(smys_mpa != smys_mpa, "the steel is not known: give a grade, or smys_mpa")
    # A measured yield can pass the grade's minimum tensile strength.
    unknown_tensile = (smts_mpa != smts_mpa) | (
        (smts_mpa < smys_mpa) & np.isnan(values["smts_mpa"])
    )
    if np.count_nonzero(unknown_tensile):
        log.note(_TENSILE_INTERPOLATED, unknown_tensile)
        smts_mpa = np.where(unknown_tensile, typical_smts_mpa(smys_mpa), smts_mpa)[()]
    smys_mpa, smts_mpa = _spread(smys_mpa, log.shape), _spread(smts_mpa, log.shape)
    log.refuse(
        smts_mpa < smys_mpa,
        lambda row: (
            f"the tensile strength, {smts_mpa[row]:g} MPa, is below the yield strength, "
            f"{smys_mpa[row]:g} MPa: check whether they are swapped"
        ),
    )
    return smys_mpa, smts_mpa


def _prefer_given(name: str, given: FloatArray, of_grade: FloatArray, log: RowLog) -> FloatArray:
    if given is _MISSING:
        return of_grade
    given, of_grade = _spread(given, log.shape), _spread(of_grade, log.shape)
    log.refuse(
        abs(given - of_grade) > _MAX_GRADE_MISMATCH * of_grade,
        lambda row: (
            f"{name} is {given[row]:g} but the grade has {of_grade[row]:g}, over "
            f"{_MAX_GRADE_MISMATCH:.0%} apart: correct one, or leave one blank"
        ),
    )
    return np.where(given != given, of_grade, given)[()]
