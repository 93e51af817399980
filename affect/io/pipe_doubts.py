"""What only a knowledge of pipes can say of a table that has been read."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import replace
from typing import Any

import numpy as np

from affect.common.arrays import or_else
from affect.common.errors import Message, Remedy
from affect.common.notes import Mask, Note, RowLog
from affect.common.table import NOT_NATURAL_GAS, Table
from affect.frequency.hole_sizes import is_band
from affect.io.pipe_words import other_fluid, other_material, says_yes
from affect.io.reading.cells import distinct_texts
from affect.io.reading.fields import MULTIPLIER, Field, column_remedy
from affect.io.reading.findings import shown
from affect.pipe.fields import check_range
from affect.pipe.grades import yields_mpa
from affect.pipe.plausibility import RANGES, UnitDoubt, doubtful_units, in_words, refuse_wrong_units
from affect.pipe.sizes import may_be_nominal

_RURAL = Note(
    "rural assumed",
    "No location was given, so rural land is assumed.",
    kind="assumed",
    field="location",
)
_NO_PRESSURE = Note(
    "pressure is 0",
    "A pressure of 0 is used as given, but registers write 0 for not recorded: check it.",
    field="pressure_barg",
    warning=True,
)
_NO_LENGTH, _NO_YEARS = (
    Note(f"{key} is 0", f"A segment whose {key} is 0 adds nothing to a total.", field=name)
    for key, name in (("length", "length_km"), ("years", "years"))
)
_RAISES_RATE = Note(
    "protection factor above 1",
    f"A protection factor above 1 is used as given, and makes the pipe less safe. {MULTIPLIER}",
    field="protection_factor",
    warning=True,
)
_NOMINAL = Note(
    "diameter may be nominal",
    "A diameter that is a nominal size under 14 in is used as given, but NPS 4 and DN 100 are "
    "114.3 mm outside. If the column has nominal sizes, give NPS or DN as its unit.",
    field="diameter_mm",
    warning=True,
)
_OTHER_STEEL = Note(
    "yield differs from grade",
    "A yield strength that is over 5% from its grade's minimum is used in place of it: check both.",
    field="smys_mpa",
    warning=True,
)
_YIELD_TOLERANCE = 0.05
_SUMMARY_NAME = re.compile(r"sum|average|avg|mean|median", re.IGNORECASE)
# A name that only starts with Total may be the operator's.
_TOTAL_NAME = re.compile(
    r"(\b|_)(sub)?totals?\W*$|\b(sub|grand)[- ]?total|^totals?( for | of |:)", re.IGNORECASE
)
# Assumed. Real segments differ widely in length, but leave no such gap below the longest.
_LENGTH_GAP, _LONG_KM = 100, 200
_FOOT_ROWS = 10
_OUR_SPELLING = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
# A register may have a model and a status of its own. Only a result has these between them.
_FREQUENCY = re.compile(
    "(mc_)?((leak|rupture|total|pin|small|large)(_error)?_per_km_yr|p_(leak|rupture)(_error)?)"
    "|scored_as"
)
# The ranked table of a network has one column after its notes.
_CLOSING = ("status", "notes", "left_out_of_total")
_MAX_NAMED = 4
_STATUSES = frozenset(("ok", "refused", "unconverged"))


def with_unit_doubts(table: Table, fields: Sequence[Field], given: Mapping[str, Any]) -> Table:
    """The table with a problem for each column whose values speak against its assumed unit.

    ``given`` has values for the rows that lack them, which help to judge the others.
    """
    by_name = {field.name: field for field in fields}
    if not (assumed := (table.assumed & by_name.keys()) - {p.field for p in table.problems}):
        return table
    doubts = _unit_doubts(table, assumed, given)
    for name, doubt in doubts.items():
        field, decision = by_name[name], table.decisions[name]
        problem = Message(
            f"column {decision.header!r} has no unit, and values such as {doubt.example:g} make no "
            f"sense in {decision.unit} ({doubt.rows:,} of {len(table):,} rows). If it is in "
            f"{in_words(doubt.units)}, give that unit",
            kind="unit",
            field=name,
            remedies=[
                column_remedy(
                    field, decision.header, doubt.units[0].symbol if doubt.is_clear else "UNIT"
                )
            ],
        )
        unclear = decision._replace(unit="", unit_reason=f"perhaps {in_words(doubt.units)}")
        table = replace(table, decisions=table.decisions | {name: unclear})
        if field.incidental:
            log = RowLog((len(table),), reasons=table.faults(name))
            log.refuse(~np.isnan(table[name]), problem)
            table = table.with_faults(name, log.text)
        else:
            table = table.with_problem(problem)
    if "pressure_barg" in assumed - doubts.keys():
        sizes = {"diameter_mm", "wall_mm"}
        symbols = {table.decisions[name].unit for name in sizes & table.decisions.keys()}
        symbols |= {doubts[name].units[0].symbol for name in sizes & doubts.keys()}
        if symbols & {"in", "NPS"} and "mm" not in symbols:
            return _with_psig_doubt(table, by_name["pressure_barg"])
    return table


def _with_psig_doubt(table: Table, field: Field) -> Table:
    """Warn that a pressure may be in psig. If the reading stops anyway, ask for its unit too."""
    decision = table.decisions[field.name]
    doubt = Message(
        f"column {decision.header!r} has no unit, and beside sizes in inches it may be in psig, "
        "not barg: give its unit",
        kind="unit",
        field=field.name,
        remedies=[column_remedy(field, decision.header, "UNIT")],
        warning=True,
    )
    if not table.problems:
        return replace(table, notes=(*table.notes, doubt.saying(f"The {doubt}.")))
    unclear = decision._replace(unit="", unit_reason="perhaps psig or barg")
    return replace(table, decisions=table.decisions | {field.name: unclear}).with_problem(doubt)


def with_remarks_heeded(table: Table) -> Table:
    """The table with what its titles and its columns of yes and no say against gas or steel."""
    if "fluid" not in table.unread:
        for place, rows in _statements(table, other_fluid):
            faults = np.where(rows, np.array(place, object), table.faults(NOT_NATURAL_GAS))
            table = table.with_faults(NOT_NATURAL_GAS, faults)
    for place, rows in _statements(table, other_material):
        sentence = f"The models are only for steel, but {place}: delete any pipe that is not steel."
        note = Note("may not be steel", sentence, field="material", warning=True)
        if np.any(unstated := rows & (table["material"] == "")):
            table = replace(table, row_notes=table.row_notes | {note: unstated})
    return table


def _statements(table: Table, names: Callable[[str], bool]) -> Iterator[tuple[str, Mask]]:
    """Each place outside the columns read that names a thing, and the rows that it speaks of."""
    for remark in filter(names, table.remarks):
        yield f"the file says {shown(remark)}", True
    for header in filter(names, table.typed):
        if header not in table.headers.values():
            texts, codes = distinct_texts(table.typed[header])
            affirming = np.array([says_yes(header, text) for text in texts])
            is_share = any(map(str.isdigit, texts[affirming.argmax()].strip()[1:]))
            said = "gives a large share" if is_share else "says yes"
            yield f"column {shown(header)} {said}", affirming[codes]


def with_mislabels(table: Table) -> Table:
    """The table with a note on every row of a column that seems not to be in its stated unit."""
    stated = {name for name, unit in table.units.items() if unit.is_own} - table.assumed
    notes: dict[Note, Mask] = {}
    for name, doubt in _unit_doubts(table, stated - table.incidental, {}).items():
        sentence = (
            f"Column {table.headers[name]!r} is read in {table.units[name].symbol}, but "
            f"{doubt.rows:,} of its values only fit {in_words(doubt.units)}: check the rest."
        )
        notes[Note(f"{RANGES[name].noun} unit in doubt", sentence, kind="unit", field=name)] = True
    return replace(table, row_notes=table.row_notes | notes)


def _unit_doubts(table: Table, names: Set[str], given: Mapping[str, Any]) -> dict[str, UnitDoubt]:
    blank = np.broadcast_to(np.nan, len(table))
    values = {n: or_else(table.values.get(n, blank), given.get(n, np.nan)) for n in RANGES}
    if "pressure_barg" in names:
        grades = table["grade"] if "grade" in table else np.array([given.get("grade", "")])
        values["smys_mpa"] = or_else(values["smys_mpa"], yields_mpa(grades))
    others = {name: each.unit for name, each in table.decisions.items() if name not in names}
    return doubtful_units(values, names, others)


def with_row_doubts(table: Table) -> Table:
    """The table with notes on the values that may not mean what they say.

    Impossible values of the incidental fields become faults, so that they refuse no pipe.
    """
    for name in table.incidental & {"cover_mm", "length_km", "years"} & table.headers.keys():
        log = RowLog((len(table),), reasons=table.faults(name))
        refuse_wrong_units({name: table[name]}, log, table.unit_uses, table.assumed)
        check_range(name, table[name], log)
        if log.refused.any():
            table = table.with_faults(name, log.text)
    if not table.decisions:
        return table
    notes: dict[Note, Mask] = {_RURAL: table["location"] == "" if "location" in table else True}
    for note in (_NO_PRESSURE, _NO_LENGTH, _NO_YEARS):
        if note.field in table.headers:
            notes[note] = table[note.field] == 0
    if "protection_factor" in table.headers:
        notes[_RAISES_RATE] = table["protection_factor"] > 1
    if "diameter_mm" in table.units:
        notes[_NOMINAL] = may_be_nominal(table["diameter_mm"])
    if "grade" in table and "smys_mpa" in table:
        excess = table["smys_mpa"] / yields_mpa(table["grade"]) - 1
        notes[_OTHER_STEEL] = abs(excess) > _YIELD_TOLERANCE
    if "id" in table:
        notes |= _summary_rows(table)
    if "length_km" in table:
        notes |= _outlying_lengths(table)
    if (length := table.decisions.get("length_km")) and length.settled and length.unit:
        sentence = f"Lengths are from column {length.header!r}, in {length.unit}."
        notes[Note("", sentence, field="length_km", brief=f"lengths from {length.header!r}")] = True
    found = {note: where for note, where in notes.items() if np.any(where)}
    return replace(table, row_notes=table.row_notes | found)


def _summary_rows(table: Table) -> dict[Note, Mask]:
    """A warning for the rows named like a total, or, at the table's foot, like an average."""
    ids, found = table["id"], np.zeros(len(table), bool)
    likely = (np.strings.find(ids, "otal") >= 0) | (np.strings.find(ids, "OTAL") >= 0)
    found[likely] = [bool(_TOTAL_NAME.search(name)) for name in ids[likely].tolist()]
    for row in range(len(table))[-_FOOT_ROWS:]:
        found[row] |= bool(_SUMMARY_NAME.fullmatch(ids[row].strip(":.")))
    sentence = (
        "A row named like a total or an average is computed as a pipe, so a sum may count its "
        f"pipes twice. Delete any that is not a pipe: {_named(table, found)}."
    )
    return {Note("may be a total", sentence, field="id", warning=True): found}


def _outlying_lengths(table: Table) -> dict[Note, Mask]:
    """A warning for a few long segments that stand far above all the others."""
    length_km = table["length_km"]
    rising = np.sort(length_km[length_km > 0])
    upper = rising[max(rising.size - 1, 2) // 2 :]
    beyond = upper[1:][(upper[1:] > _LENGTH_GAP * upper[:-1]) & (upper[1:] > _LONG_KM)]
    if not beyond.size:
        return {}
    found = length_km >= beyond[0]
    sentence = (
        f"A length of {beyond[0]:g} km or more, over {_LENGTH_GAP} times the rest, is used as "
        f"given. Check it and its unit: {_named(table, found)}."
    )
    return {Note("length far above the rest", sentence, field="length_km", warning=True): found}


def _named(table: Table, where: Mask) -> str:
    """The first few of some rows, by their lines and any ids."""
    rows, places = np.flatnonzero(where), []
    for row in rows[:_MAX_NAMED]:
        name = f"{shown(table['id'][row])} on " if "id" in table and table["id"][row] else ""
        places.append(f"{name}{table.line_word} {table.lines[row]}")
    return ", ".join(places) + (" and others" if rows.size > _MAX_NAMED else "")


def result_headers(headers: Iterable[str]) -> list[str]:
    """Those of a file's headers that a command of this package wrote.

    They are known by their place. Every command writes the input, then ``model``, then its
    results, and last ``status`` and ``notes``, all in lower case with underscores.

    >>> result_headers(["zone", "model", "p_leak", "Checked by", "anything", "status", "owner"])
    ['model', 'p_leak', 'anything', 'status']
    >>> result_headers(["model", "zone", "status"])
    []
    """
    names = [name for name in headers if _OUR_SPELLING.fullmatch(name) or is_band(name)]
    found = {at for at, name in enumerate(names) if _FREQUENCY.fullmatch(name) or is_band(name)}
    if found and "model" in names[: max(found)]:
        first = names.index("model")
        found |= {first, *(at for at in range(first, len(names)) if names[at] in _CLOSING)}
        # With its status gone, nothing shows where a result ends and the user's columns begin.
        if "status" in names[first:]:
            found.update(range(first, max(found)))
    return [names[at] for at in sorted(found)]


def with_own_columns_kept(table: Table) -> Table:
    """Rename the user's own ``model``, ``status`` and ``notes``, which results would replace.

    A file whose statuses are all ours is an earlier result, and so are those columns.
    """
    if "status" in table.typed and _STATUSES.issuperset(distinct_texts(table.typed["status"])[0]):
        return table
    renamed: dict[str, str] = {}
    for name in ("model", "status", "notes"):
        if name in table.typed and name not in table.headers.values():
            renamed[name] = f"{name}_in_file"
            while renamed[name] in table.typed:
                renamed[name] += "_"
    notes = [
        Message(
            f"The file's own column {old!r} is kept as {new}.",
            field=old,
            label=f"{old} kept as {new}",
        )
        for old, new in renamed.items()
    ]
    typed = {renamed.get(header, header): cells for header, cells in table.typed.items()}
    return replace(table, typed=typed, notes=(*table.notes, *notes))


def without_earlier_results(table: Table) -> Table:
    """Drop an earlier run's results, with a note. A column that this run reads is kept."""
    read = table.headers.values()
    if not (names := [name for name in result_headers(table.typed) if name not in read]):
        return table
    more = f" and {len(names) - _MAX_NAMED} more" if len(names) > _MAX_NAMED else ""
    listed = ", ".join(names[:_MAX_NAMED])
    dropped = f"Earlier results in the file are not carried over: {listed}{more}."
    notes = [Message(dropped, kind="ignored", field="results")]
    if table.assumed:
        again = "If the earlier run was given the units of any columns, give them again."
        notes.append(Message(again, kind="unit", field="columns", remedies=[Remedy("columns")]))
    keys = (key for key in ("model", "input") if key in names)
    if name := next((k for k in keys if np.any(table.typed[k] != table.typed[k][0])), None):
        notes.append(
            Message(
                f"This earlier output has a row for each pipe and {name}, and each row now "
                f"counts as a pipe. Keep one {name}'s rows, or use the original file.",
                field=name,
                warning=True,
            )
        )
    typed = {header: cells for header, cells in table.typed.items() if header not in names}
    return replace(table, typed=typed, notes=(*table.notes, *notes), repeated_by=name)
