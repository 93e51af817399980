"""A user's function as a rule, with guards so that a faulty one never gives a number."""

from __future__ import annotations

import inspect
import re
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, ClassVar, Protocol, runtime_checkable

import numpy as np

from affect.common.arrays import FloatArray, Floats
from affect.common.batches import in_chunks
from affect.common.errors import InputError
from affect.common.notes import Note, RowLog
from affect.models.rules.base import (
    DEEPEST,
    ENDLESS_MM,
    LEAST_MM,
    BoundaryRule,
    Case,
    DentRule,
    GougeRule,
    Rule,
)
from affect.settings import Source

if TYPE_CHECKING:
    from affect.models.model import Model

_TRIALS_AT_ONCE = 30_000
# The model's constants for the built-in rule that each kind of function replaces.
_CONSTANTS = {
    "boundary_rule": ("folias", "boundary_folias", "flow_stress"),
    "gouge_rule": ("folias", "flow_stress"),
    "dent_rule": ("dent_gouge",),
}
_FINITE_GOUGE_UNUSED = Note(
    "",
    "The dent_term finite-gouge was not used: a dent_rule of your own must name length_mm instead.",
    kind="ignored",
    field="dent_term",
)


@runtime_checkable
class Margin(Protocol):
    """A function of a pipe and of damage, given by name, that is below 0 where the pipe fails."""

    def __call__(self, *args: Any, **kwargs: Any) -> Any: ...


@dataclass(frozen=True, repr=False)
class OwnFunction:
    """A user's function in a listing of parameters, which reads the same in every run."""

    function: Any

    def __repr__(self) -> str:
        return f"the user's function {_name_of(self.function)}"


def _name_of(function: Any) -> str:
    """A function's name, with any constants that are bound to it, and with no memory address."""
    if isinstance(function, partial):
        named = ", ".join(f"{name}={value!r}" for name, value in function.keywords.items())
        return f"{_name_of(function.func)}({named})"
    return re.sub(r" (object )?at 0x\w+", "", getattr(function, "__name__", None) or repr(function))


class _OwnRule(Rule):
    """``offered`` names the damage that the function may ask for."""

    offered: ClassVar[tuple[str, ...]]
    is_own = True

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.function = getattr(model, self.field)
        self.title = repr(OwnFunction(self.function))
        self.source = Source("user", f"{self.title}, solved numerically")
        try:
            signature = inspect.signature(self.function)
            named = signature.parameters
            takes_any = any(each.kind is each.VAR_KEYWORD for each in named.values())
            self.asked = [name for name in self.offered if takes_any or name in named]
            signature.bind(None, **dict.fromkeys(self.asked))
        except (TypeError, ValueError) as error:
            wanted = f"must take the pipe, and then by name any of {', '.join(self.offered)}"
            raise self._fault(f"{wanted}: {error}") from None

    def admit(self, case: Case, log: RowLog) -> None:
        """Try the function on each pipe, over the whole range of damage."""
        flat = Case(*map(np.ravel, case))
        doomed, immune = np.zeros(log.shape, bool), np.zeros(log.shape, bool)
        size = np.broadcast(*self._trials(flat.take(np.s_[:1, None, None, None])).values()).size
        for rows in in_chunks(np.flatnonzero(~log.refused), _TRIALS_AT_ONCE // max(size, 1)):
            pipe = flat.take(rows[:, None, None, None])
            damage = self._trials(pipe)
            margin = self._checked(pipe, damage)
            possible = damage.get("dent_mm", 0) < pipe.diameter_mm
            doomed.flat[rows] = margin[:, 0, 0, 0] < 0
            immune.flat[rows] = ~((margin < 0) & possible).any(axis=(1, 2, 3))
        about = f"The {self.field} is {self.title}"
        tests = f"{about}, whose range of validity is not known."
        log.note(Note("", tests, field=self.field, brief=f"{self.field} is your own"))
        fails = f"{about}, which fails the pipe however slight the damage."
        label = f"{self.field} fails the undamaged pipe"
        log.note(Note(label, fails, field=self.field, warning=True), doomed)
        never = (
            f"{about}, which was not below zero for any possible damage. Only a margin below zero "
            "is a failure: check its units, subtract 1 from a safety factor, and do not clip at 0."
        )
        log.note(Note(f"{self.field} never fails", never, field=self.field, warning=True), immune)
        for name in _CONSTANTS[self.field]:
            if self.model.source_of(name, Source("assumed")).basis == "user":
                unused = f"Your change to {name} is not passed to {self.title}."
                log.note(Note("", unused, kind="ignored", field=name))
        if longest_mm := self.model.max_gouge_length_mm:
            cut = f"No gouge over {longest_mm:g} mm fails in this model, whatever your rule says."
            log.note(Note("", cut, kind="ignored", field="max_gouge_length_mm"))

    def _trials(self, pipe: Case) -> dict[str, Any]:
        """Damage on three axes, least first. More on the last axis must never be safer."""
        raise NotImplementedError

    def _checked(self, pipe: Case, damage: dict[str, Any]) -> FloatArray:
        """The margin of each pipe in each trial. Raises unless it is a sound one."""
        margin = self._margin(pipe, **damage)
        least, most = margin[:, 0, 0, 0], margin[:, -1, -1, -1]
        for at in (0, 0, 0, 0), tuple(n // 2 for n in margin.shape), (-1, -1, -1, -1):
            one, sizes = _at(pipe, damage, at)
            if not np.isclose(self._margin(one, **sizes), margin[at], rtol=1e-6):
                raise self._fault(
                    f"gives one margin alone and another in an array, {self._place(one, sizes)}: "
                    "work on each element by itself, with np.minimum and not np.min"
                )
        for row in np.flatnonzero((least < 0) & (most > least))[:1]:
            raise self._fault(
                f"fails the undamaged pipe, {self._place(*_at(pipe, damage, (row, 0, 0, 0)))}, and "
                "rises with damage: reverse its sign, so that it is below zero for a failure"
            )
        for *others, last in np.argwhere((margin[..., :-1] < 0) & (margin[..., 1:] >= 0))[:1]:
            one, failing = _at(pipe, damage, (*others, last))
            holding = self._sizes(_at(pipe, damage, (*others, last + 1))[1])
            raise self._fault(
                f"gets safer with more damage. It fails {self._place(one, failing)}, but holds at "
                f"{holding}: keep its margin below zero once the pipe has failed"
            )
        return margin

    def _margin(self, pipe: Case, **damage: Floats) -> FloatArray:
        """Call the function on flat arrays, and refuse anything but a number for each element."""
        fields = [getattr(pipe, name) for name in Case._fields]
        shape = np.broadcast(*fields, *damage.values()).shape
        pipe = Case(*(_flat(field, shape) for field in fields))
        deepest = {"depth_mm": DEEPEST * pipe.wall_mm}
        damage = {
            name: np.clip(_flat(damage[name], shape), LEAST_MM, deepest.get(name, ENDLESS_MM))
            for name in self.asked
        }
        try:
            margin = self._ask(pipe, damage)
        except Exception as error:
            raise self._fault(self._failure(pipe, damage, error)) from error
        if margin.dtype.kind not in "fiu" or margin.shape not in ((), pipe.wall_mm.shape):
            raise self._fault(
                f"gives values of type {margin.dtype} and shape {margin.shape} for "
                f"{pipe.wall_mm.size} defects: return a margin for each, such as strength less load"
            )
        if (unknown := np.isnan(margin)).any():
            place = self._place(*_at(pipe, damage, (unknown.argmax(),)))
            raise self._fault(f"gives NaN {place}: give any damage a margin, which may be infinite")
        return np.full(pipe.wall_mm.shape, margin, float).reshape(shape)[()]

    @np.errstate(all="ignore")  # The branch that np.where discards is often NaN.
    def _ask(self, pipe: Case, damage: dict[str, Any]) -> Any:
        """The function gets copies of the damage, which it is free to change."""
        return np.asarray(self.function(pipe, **{k: size.copy() for k, size in damage.items()}))

    def _failure(self, pipe: Case, damage: dict[str, Any], error: Exception) -> str:
        """Why the function raised an error: at some damage, or because it was given arrays."""
        for at in range(pipe.wall_mm.size):
            one, sizes = pipe.take(at), {name: size[at] for name, size in damage.items()}
            try:
                self._ask(one, sizes)
            except Exception as alone:
                if type(alone) is type(error):
                    return f"raised {alone!r} {self._place(one, sizes)}: correct it"
        return (
            f"cannot take arrays, and raised {error!r}: use np.sqrt, np.minimum and np.where in "
            "place of math.sqrt, min and if"
        )

    def _sizes(self, damage: dict[str, Any]) -> str:
        sizes = {name: damage[name] if damage[name] > 1e-20 else 0 for name in self.asked}
        return ", ".join(f"{name} = {size:.4g}" for name, size in sizes.items()) or "any damage"

    def _place(self, pipe: Case, damage: dict[str, Any]) -> str:
        return (
            f"at {self._sizes(damage)} in a pipe of {pipe.diameter_mm:g} x {pipe.wall_mm:g} mm at "
            f"{pipe.pressure_barg:g} barg"
        )

    def _fault(self, problem: str) -> InputError:
        name = self.model.name
        return InputError(f"the {self.field} of {name}, {self.title}, {problem}", field=self.field)


class OwnBoundary(_OwnRule, BoundaryRule):
    offered = ("length_mm",)

    def __call__(self, pipe: Case, length_mm: Floats) -> FloatArray:
        return self._margin(pipe, length_mm=length_mm)

    def _trials(self, pipe: Case) -> dict[str, Any]:
        return {"length_mm": np.r_[LEAST_MM, np.geomspace(1, 1e5, 120), 1e8, 1e17]}


class OwnGouge(_OwnRule, GougeRule):
    offered = ("length_mm", "depth_mm")

    def __call__(self, pipe: Case, length_mm: Floats, depth_mm: Floats) -> FloatArray:
        return self._margin(pipe, length_mm=length_mm, depth_mm=depth_mm)

    def _trials(self, pipe: Case) -> dict[str, Any]:
        depth_mm = pipe.wall_mm * DEEPEST * _staggered(10, 26)
        return {"length_mm": np.geomspace(1, 1e4, 10)[:, None], "depth_mm": depth_mm}


class OwnDent(_OwnRule, DentRule):
    offered = ("length_mm", "depth_mm", "dent_mm", "force_kn")

    def __init__(self, model: Model) -> None:
        super().__init__(model)
        self.uses_length = "length_mm" in self.asked
        self.dentless_condition = f"solved numerically from {self.title}"

    def admit(self, case: Case, log: RowLog) -> None:
        super().admit(case, log)
        log.note(_FINITE_GOUGE_UNUSED, self.model.dent_term == "finite-gouge")

    def __call__(
        self, pipe: Case, *, depth_mm: Floats, dent_mm: Floats, length_mm: Floats = ENDLESS_MM
    ) -> FloatArray:
        force = {"force_kn": self.force_kn(pipe, dent_mm)} if "force_kn" in self.asked else {}
        return self._margin(pipe, length_mm=length_mm, depth_mm=depth_mm, dent_mm=dent_mm, **force)

    def _trials(self, pipe: Case) -> dict[str, Any]:
        shares = _staggered(12, 26)
        dent_mm = 0.05 * pipe.diameter_mm * shares / (1 + 1e-15 - shares)
        return {
            "length_mm": np.geomspace(1, 1e4, 6 if self.uses_length else 1)[:, None, None],
            "depth_mm": pipe.wall_mm * DEEPEST * np.linspace(0, 1, 12)[:, None],
            "dent_mm": dent_mm,
            "force_kn": self.force_kn(pipe, dent_mm),
        }


KINDS = {kind.field: kind for kind in (OwnBoundary, OwnGouge, OwnDent)}


def _flat(values: Any, shape: tuple[int, ...]) -> FloatArray:
    """Values in this shape, flattened. They are read-only, so that no function can spoil them."""
    whole = values if np.shape(values) == shape else np.broadcast_to(values, shape)
    flat = np.asarray(whole, float).ravel()
    flat.flags.writeable = False
    return flat


def _staggered(rows: int, columns: int) -> FloatArray:
    """Rows of shares from 0 to 1. Each is shifted, so that together they leave only small gaps."""
    shifts = np.arange(rows)[:, None] / rows
    return np.clip((np.arange(columns) - shifts) / (columns - 2), 0, 1)


def _at(pipe: Case, damage: dict[str, Any], index: tuple[Any, ...]) -> tuple[Case, dict[str, Any]]:
    """One pipe and its damage, out of arrays that broadcast together."""
    arrays = [array[index] for array in np.broadcast_arrays(*pipe, *damage.values())]
    return Case(*arrays[: len(pipe)]), dict(zip(damage, arrays[len(pipe) :], strict=True))
