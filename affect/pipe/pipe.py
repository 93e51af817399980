"""What is assessed: one pipe, or an array of them."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import unknown
from affect.common.notes import Mask, RowLog
from affect.common.tabular import Columns, Tabular
from affect.pipe.fields import (
    REQUIRED,
    TEXT_FIELDS,
    as_array,
    as_field,
    check_range,
    common_shape,
    location_name,
    recognise,
    spread,
)
from affect.pipe.grades import NOT_GIVEN, grade_or_blank, strengths_mpa
from affect.pipe.origin import Origin, RowNames
from distributions.arguments import expects, named_parameters, refuse_overrides


@named_parameters
class Pipe(Tabular):
    """A pipe, or a batch of pipes: every field broadcasts as a NumPy array.

    One impossible pipe raises :class:`InputError`. In a batch it is marked in ``refused``, and
    gets NaN and its reason in every result, while the others are computed. None or NaN in an
    optional field means that the value is not known. Nothing is converted: the unit is in each
    name, and a value that no pipeline has in that unit is refused.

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

    Attributes
    ----------
    origin
        For pipes that were read from a table, each one's line, id and other columns; else None.
        It stays with them through indexing, ``replace`` and broadcasting.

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
    origin: Origin | None
    _given: dict[str, Any]

    def __init_subclass__(cls) -> None:
        refuse_overrides(cls, "write a new equation as a gouge_rule, boundary_rule or dent_rule")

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
        arguments = locals()
        given = {
            name: as_field(name, arguments[name])
            for name in (*_FIELDS, "refusals")
            if arguments[name] is not None or name in REQUIRED
        }
        log = RowLog(common_shape(given))
        fields = _checked_fields(given, log)
        if log.shape:
            fields = {name: spread(value, log.shape) for name, value in fields.items()}
        vars(self).update(fields, shape=log.shape, log=log, origin=None, _given=given)
        log.refuse(
            self.wall_mm >= self.diameter_mm / 2,
            lambda row: (
                f"a wall of {self.wall_mm[row]:g} mm leaves no bore in a diameter of "
                f"{self.diameter_mm[row]:g} mm: check both"
            ),
            kind="conflict",
            field="wall_mm",
        )

    @property
    def size(self) -> int:
        """The number of pipes."""
        return math.prod(self.shape)

    @property
    def refused(self) -> BoolArray:
        """Which rows are impossible. ``log.text`` has the reasons."""
        return self.log.refused

    @property
    def hoop_stress_mpa(self) -> FloatArray:
        """Barlow's formula on the outside diameter, P·D / (20·t). NaN for refused rows."""
        return self.pressure_barg / (20 * self.log.blanked(self.wall_mm)) * self.diameter_mm

    @property
    def design_factor(self) -> FloatArray:
        """Hoop stress over specified minimum yield strength."""
        return self.hoop_stress_mpa / self.smys_mpa

    @property
    def row_parameters(self) -> NDArray[np.object_] | None:
        """For pipes from :func:`read_hse`, each one's changes to PIPIN's parameters; else None.

        Each is a dict, nested as in a TOML file of those parameters.
        """
        if self.origin is None or "row_parameters" not in self.origin.table.values:
            return None
        return np.asarray(self.origin.values("row_parameters"), object)

    def replace(self, **changes: ArrayLike | None) -> Pipe:
        """Make a copy with some fields changed, and check it afresh.

        Parameters
        ----------
        **changes
            New values by field name, such as ``wall_mm=[10, 12]``. They broadcast with the other
            fields. A new grade brings its own strengths.

        Returns
        -------
        Pipe
            The changed pipes. Rows that a file's reader refused stay refused.
        """
        for name in changes.keys() - {*_FIELDS, "refusals"}:
            raise unknown("field", name, _FIELDS, field=name)
        displaced = () if changes.get("grade") is None else ("smys_mpa", "smts_mpa")
        fields: dict[str, Any] = self._given | dict.fromkeys(displaced) | changes
        pipe = Pipe(**fields)
        if self.origin is not None:
            pipe._adopt(self.origin.replaced({*changes, *displaced}, pipe.shape))
        return pipe

    def check_field(self, name: str, log: RowLog, where: Mask = True) -> None:
        """Refuse or note in ``log`` the rows whose file had a doubtful value for one field.

        A cell of ``cover_mm``, ``length_km`` or ``years`` that cannot be read leaves NaN in an
        otherwise valid pipe. A calculation that uses one of those fields calls this first, and
        marks in ``where`` the rows that need it.
        """
        if self.origin is not None:
            self.origin.check(name, log, where)

    def _adopt(self, origin: Origin | None) -> None:
        vars(self)["origin"] = origin
        if origin is not None:
            origin.note_rows(self.log)

    def ravel(self) -> Pipe:
        """The same pipes in one dimension; a single pipe becomes a batch of one."""
        return self._rearranged(lambda array: array.reshape(-1))

    @expects("give a shape that the pipes broadcast to", "shape")
    def broadcast_to(self, shape: tuple[int, ...]) -> Pipe:
        """Repeat the pipes to fill a larger shape, by NumPy's rules of broadcasting."""
        return self._rearranged(lambda array: np.broadcast_to(array, shape))

    def columns(self) -> Columns:
        """A file's other columns as typed, and then ``field_columns``."""
        fields = self.field_columns()
        return fields if self.origin is None else self.origin.other_columns(fields) | fields

    def field_columns(self) -> Columns:
        """The fields that were given, and the strengths, in the units of their names."""
        names = [name for name in _FIELDS if name in self._given or name.endswith("_mpa")]
        return {name: as_array(getattr(self, name)).reshape(-1) for name in names}

    def given_columns(self) -> Columns:
        """Only the fields that were given, spelled as they were given."""
        return {
            name: np.broadcast_to(as_array(value), self.shape).reshape(-1)
            for name, value in self._given.items()
            if name != "refusals"
        }

    def same_as(self, other: Pipe) -> bool:
        """Whether another batch has the same fields, with the same values row for row."""
        if self is other:
            return True
        ours, theirs = self.field_columns(), other.field_columns()
        return ours.keys() == theirs.keys() and all(
            np.array_equal(column, theirs[name], equal_nan=column.dtype == float)
            for name, column in ours.items()
        )

    def row_names(self) -> RowNames:
        """What tables and plots call each pipe: its id, else its line, else its number from 1."""
        if self.origin is None:
            return RowNames("pipe", np.arange(1, self.size + 1))
        return self.origin.row_names()

    def place(self, position: int) -> str:
        """Name the pipe at a flat index: ``pipes.csv, line 7 (id A12)``, or else ``pipe 3``."""
        if self.origin is not None:
            return self.origin.place(position)
        return "the pipe" if self.size == 1 else f"pipe {position + 1}"

    def _rearranged(self, function: Callable[[Any], Any]) -> Pipe:
        def apply(value: Any) -> Any:
            return function(np.broadcast_to(as_array(value), self.shape))

        log = self.log.rearranged(function)
        pipe = object.__new__(Pipe)
        vars(pipe).update({name: apply(getattr(self, name)) for name in _FIELDS})
        given = {name: apply(value) for name, value in self._given.items()}
        origin = None if self.origin is None else self.origin.rearranged(function)
        vars(pipe).update(shape=log.shape, log=log, origin=origin, _given=given)
        return pipe

    def __getitem__(self, index: Any) -> Pipe:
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


_FIELDS = tuple(
    name for name in Pipe.__annotations__ if name not in ("shape", "log", "origin", "_given")
)
_NONE_GIVEN = dict.fromkeys(_FIELDS, NOT_GIVEN)


def _checked_fields(given: dict[str, Any], log: RowLog) -> dict[str, Any]:
    """Every field, with standard spellings and the steel's strengths. Refusals go in the log."""
    fields = _NONE_GIVEN | given
    if "refusals" in fields:
        reasons = spread(fields.pop("refusals"), log.shape)
        log.refuse(reasons != "", lambda row: as_array(reasons)[row])
    for name, value in given.items():
        if name not in TEXT_FIELDS:
            check_range(name, value, log)
    fields["grade"] = recognise(given.get("grade", ""), grade_or_blank, log)
    fields["location"] = recognise(given.get("location", ""), location_name, log)
    fields["smys_mpa"], fields["smts_mpa"] = strengths_mpa(
        fields["grade"], fields["smys_mpa"], fields["smts_mpa"], log
    )
    return fields
