"""Someone else's Monte Carlo results, and the pipe of each row."""

from dataclasses import replace
from functools import cached_property, partial
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from affect.common import units
from affect.common.checks import check_kind
from affect.common.errors import (
    Message,
    ambiguous_error,
    conflict_error,
    message_of,
    missing_error,
)
from affect.common.notes import Index, RowLog
from affect.common.table import Table
from affect.common.units import Quantity, Unit
from affect.io.digitised import FORCE_KN
from affect.io.pipe_fields import ID_FIELD, PIPE_FIELDS
from affect.io.pipes import read_pipes
from affect.io.reading.fields import Column, Field, Meaning, Vocabulary
from affect.io.reading.sources import Source
from affect.io.reading.table import read_table
from affect.pipe import Pipe
from affect.pipe.origin import Origin

_OUTCOMES = {"leak": ("leak",), "rupture": ("rupture", "full bore", "full bore rupture")}
_DAMAGE = {"gouge": ("gouge", "plain gouge"), "dent": ("dent", "dent gouge", "dented gouge")}
_DENTED = ("dented", "is dented", "is dent", "has dent", "dent flag")
_NOUNS = _OUTCOMES | {"total": ("total", "total failure")}
_NOUNS |= {
    f"{damage}_{outcome}": (*(f"{kind} {outcome}" for kind in kinds), f"{outcome} {damage}")
    for outcome in _OUTCOMES
    for damage, kinds in _DAMAGE.items()
}
_ERRORS: tuple[str, ...] = (
    "error",
    "standard error",
    "std error",
    "SE",
    "stderr",
    "SD",
    "std dev",
    "sigma",
)
_ERRORS += ("95% CI", "CI 95")
_RELATIVE = ("relative error", "error relative", "relative standard error", "rel SE", "RSE", "CoV")
# An error may have no unit, and then has its value's. The cross-check settles which that is.
_ANY_ERROR = Quantity("error", (Unit(""), Unit("%", 0.01), *units.FREQUENCY_PER_KM_YR.units))


class _ErrorField(Field):
    """The error of a frequency, or one whose header does not say what kind of value it is for."""

    @cached_property
    def key(self) -> str:
        return self.name.removesuffix("_per_km_yr")


def _fields(quantity: str) -> list[Field]:
    def named(*patterns: str) -> tuple[str, ...]:
        return tuple(pattern.format(noun) for noun in _NOUNS[quantity] for pattern in patterns)

    def errors(names: tuple[str, ...], words: tuple[str, ...] = _ERRORS) -> tuple[str, ...]:
        return tuple(f"{a} {b}" for pair in product(names, words) for a, b in (pair, pair[::-1]))

    frequencies = named("{}", "{}s", "{} frequency", "{} rate")
    probabilities = named("p {}", "{} probability", "probability of {}")
    relative = errors(frequencies + probabilities, _RELATIVE)
    return [
        # With no unit, "leak" could be a frequency, a probability or a count of hits.
        Field(f"{quantity}_per_km_yr", units.FREQUENCY_PER_KM_YR, frequencies, no_unit="ignore"),
        _ErrorField(f"{quantity}_error_per_km_yr", _ANY_ERROR, errors(frequencies)),
        Field(f"p_{quantity}", units.FRACTION, probabilities),
        Field(f"p_{quantity}_error", units.FRACTION, errors(probabilities)),
        Field(f"{quantity}_relative_error", units.FRACTION, relative),
        Field(f"{quantity}_hits", units.COUNT, named("{} count", "hits {}", "n {}", "n {}s")),
    ]


def _is_in_force_units(header: str, _: object) -> bool:
    symbols = (units.folded(unit.symbol) for unit in FORCE_KN.units)
    return units.folded(header).endswith(tuple(each for each in symbols if len(each) > 1))


def _kind_of_damage(text: str, column: Column) -> Meaning | None:
    """What a cell says of a dent. Yes or no says nothing unless the header asks about one."""
    kinds = {units.folded(name): kind for kind, names in _DAMAGE.items() for name in names}
    kinds |= {"plain": "gouge", "dented": "dent", "gougedent": "dent", "gougeindent": "dent"}
    if units.folded(column.header) in map(units.folded, _DENTED):
        kinds |= dict.fromkeys(("true", "yes", "y", "1"), "dent")
        kinds |= dict.fromkeys(("false", "no", "n", "0"), "gouge")
    return Meaning(kind) if (kind := kinds.get(units.folded(text))) else None


_SAMPLES = ("samples", "trials", "draws", "iterations", "sims", "simulations")
RESULT_FIELDS = (
    Field("model"),
    Field(
        "samples", units.COUNT, ("n", "sample count", *_SAMPLES[1:], *(f"n {s}" for s in _SAMPLES))
    ),
    *(field for quantity in _NOUNS for field in _fields(quantity)),
)

# Results that are matched to pipes by id may describe those pipes too, and must do so alike.
_OF_THE_PIPE = tuple(
    replace(field, required=False, needed_without="")
    for field in PIPE_FIELDS
    if field.name.startswith(("diameter", "wall", "pressure", "grade", "smys", "smts", "charpy"))
)
_SAME_PIPE_RTOL = 0.01  # Allows for a table printed to three digits.
_MOST_NAMED_IDS = 5

# One defect that a program drew, and what it made of it. A blank dent means a plain gouge.
DRAW_FIELDS = (
    Field("gouge_length_mm", units.LENGTH_MM, ("length", "defect length"), required=True),
    Field("gouge_depth_mm", units.LENGTH_MM, ("depth", "defect depth"), required=True),
    Field("dent_mm", units.LENGTH_MM, ("dent depth", "unpressurised dent depth")),
    Field("force_kn", FORCE_KN, ("dent force",), weak_aliases=("F",), signs=_is_in_force_units),
    Field("outcome", None, ("result", "their outcome"), required=True),
    Field(
        "damage",
        aliases=("damage kind", "damage type", "defect type", *_DENTED),
        weak_aliases=("kind", "type"),
        vocabulary=Vocabulary(tuple(_DAMAGE), _kind_of_damage),
    ),
)


def read_monte_carlo(
    source: Source, pipes: Pipe | None = None, *, draws: bool = False, **options: Any
) -> Pipe:
    """Read a table of Monte Carlo results, for :func:`crosscheck_table` to judge.

    Parameters
    ----------
    source
        A path, ``"-"`` for standard input, or an open file. It has the columns that
        :func:`crosscheck_table` lists, under those or similar headers and in any unit.
    pipes
        Pipes from :func:`read_pipes`, in which each row's pipe is found by its id. A row whose
        id is not there is refused, as is one whose own columns describe another pipe. By default
        the table has the pipes' columns itself.
    draws
        Whether each row is one defect instead, for :func:`assess_damage`: its ``length_mm``,
        ``depth_mm``, any ``dent_mm`` or ``force_kn``, and its ``outcome``. A column ``damage``
        may say which are a ``gouge`` and which a ``dent``. The draws of just one pipe need no ids.
    options
        As for :func:`read_pipes`, such as ``columns``, ``sheet`` and ``decimal``.

    Returns
    -------
    Pipe
        The pipe of each row of the table. Its ``origin`` holds that row's results, so any slice
        of it can be checked too.

    Examples
    --------
    >>> import affect, io
    >>> pipes = affect.read_pipes(io.StringIO("id,od,wt,maop,grade\\nA,610,12.7,135,L450"))
    >>> theirs = read_monte_carlo(io.StringIO("id,rupture_hits,samples\\nA,7312,1000000"), pipes)
    >>> affect.crosscheck_table(theirs).verdict
    'agree'
    """
    fields = DRAW_FIELDS if draws else RESULT_FIELDS
    if pipes is None:
        return read_pipes(source, extra=fields, **options)
    check_kind("pipes", pipes, Pipe)
    if unused := sorted(options.keys() & {"fill", "fixed"}):
        raise conflict_error(
            f"these pipes have been read already: give {unused[0]} to read_pipes", unused[0]
        )
    pipes = pipes.ravel()
    table = read_table(source, [ID_FIELD, *fields, *(() if draws else _OF_THE_PIPE)], **options)
    has_ids = pipes.origin is not None and "id" in pipes.origin.table and "id" in table
    if draws and pipes.size == 1 and not has_ids:
        if pipes.refused[0]:
            raise message_of(pipes.log.text[0]).as_error().at(pipes.place(0))
        return _with_rows_of(table, pipes, np.zeros(len(table), np.intp), table.refusals)
    return _joined(pipes, table, draws=draws)


def _joined(pipes: Pipe, results: Table, *, draws: bool) -> Pipe:
    if (origin := pipes.origin) is None or not pipes.size:
        raise missing_error(
            "there are no pipes with ids to match rows by: give pipes from a file, or none", "id"
        )
    rows, texts = _matching_rows(origin, results), pipes.log.text

    def pipes_fault(row: Index) -> Message:
        reason = message_of(texts[rows[row]], "invalid")
        return reason.saying(f"in {origin.table.place(origin.rows[rows[row]])}, {reason}")

    log = RowLog(rows.shape)
    among = origin.source if pipes.size == len(origin.table) else f"this part of {origin.source}"
    log.refuse(rows < 0, f"{among} has no pipe with this id", kind="unknown", field="id")
    log.refuse(pipes.refused[rows], pipes_fault)
    log.refuse(results.refusals != "", lambda row: results.refusals[row])
    _refuse_other_pipes(pipes[rows], results, log)

    notes = list(results.notes)
    if absent := np.delete(origin.ids, rows[rows >= 0]).tolist():
        ids = ", ".join(absent[:_MOST_NAMED_IDS]) + (", ..." if absent[_MOST_NAMED_IDS:] else "")
        what, which = ("draws", f" ({ids})") if draws else ("result", "")
        text = f"{results.source} has no {what} for {len(absent):,} of the pipes{which}."
        notes.append(Message(text, kind="missing", field="id"))
    return _with_rows_of(replace(results, notes=tuple(notes)), pipes, rows, log.reasons)


def _refuse_other_pipes(pipes: Pipe, results: Table, log: RowLog) -> None:
    """Refuse each result whose own columns contradict the pipe that has its id."""
    assert pipes.origin is not None
    source = pipes.origin.source

    def complaint(name: str, ours: Any, row: Index) -> str:
        known = str(ours[row]).replace("nan", "not given")
        return (
            f"{name} is {results[name][row]} here, but {known} in {source}: make them agree, or "
            f"leave out {source} to use this table's own pipes"
        )

    for name in (field.name for field in _OF_THE_PIPE if field.name in results):
        theirs = results[name]
        if name == "grade":
            ours = pipes.origin.values(name)
            differs = abs(_yield_mpa(theirs) / _yield_mpa(ours) - 1) > _SAME_PIPE_RTOL
        else:
            ours = getattr(pipes, name)
            differs = ~np.isnan(theirs) & ~np.isclose(theirs, ours, rtol=_SAME_PIPE_RTOL)
        log.refuse(differs, partial(complaint, name, ours), kind="conflict", field=name)


def _yield_mpa(grades: NDArray[Any]) -> NDArray[np.float64]:
    """The strength that each grade stands for, however it is spelt. NaN if it is blank."""
    return Pipe(diameter_mm=610, wall_mm=12.7, pressure_barg=0, grade=grades.tolist()).smys_mpa


def _with_rows_of(table: Table, pipes: Pipe, rows: NDArray[np.intp], refusals: Any) -> Pipe:
    """The pipe of each row of a table, with that table as its origin."""
    joined = pipes[rows].replace(refusals=refusals)
    table = replace(table, joined=() if pipes.origin is None else (pipes.origin.table,))
    vars(joined).update(origin=Origin.whole(table))
    return joined


def _matching_rows(pipes: Origin, results: Table) -> NDArray[np.intp]:
    """Each result's position among the pipes, or -1."""
    for table in (pipes.table, results):
        if "id" not in table:
            raise missing_error(
                f"{table.source} has no id column to match rows by. Add one, or leave the pipes "
                f"out if {results.source} has their columns too",
                "id",
            )
    row_of: dict[str, int] = {}
    for row, name in enumerate(pipes.ids.tolist()):
        if name and row_of.setdefault(name, row) != row:
            raise ambiguous_error(f"the id {name!r} is used twice: change one", "id").at(
                pipes.table.place(pipes.rows[row])
            )
    return np.array([row_of.get(name, -1) for name in results["id"].tolist()], np.intp)
