"""The tables of the report."""

from collections import Counter
from collections.abc import Mapping, Sequence
from functools import reduce
from string import ascii_lowercase
from typing import Any

import numpy as np

from affect.common.notes import RowLog
from affect.common.notes_by_model import reasons_for
from affect.common.outcomes import FREQUENCIES
from affect.common.rows import as_rows, join_rows
from affect.common.table import Table
from affect.common.tabular import Columns
from affect.frequency import FrequencyResult
from affect.frequency.case import PARTS
from affect.models import Model
from affect.pipe import Pipe
from affect.report.page import MAX_ROWS, HtmlTable
from affect.settings.listing import parameter_columns

_NUMBERS = (*FREQUENCIES, "leak_error_per_km_yr", "rupture_error_per_km_yr", "p_leak", "p_rupture")
_HIGHEST = 10
_MOST_INPUT_COLUMNS = 14


def result_columns(named: Mapping[str, FrequencyResult]) -> list[Columns]:
    return [
        result.result_columns(details=True)
        | {"model": np.broadcast_to(np.array(name, object), result.pipe.size)}
        for name, result in named.items()
    ]


def source_name(table: Table | None) -> str | None:
    """The name of the input file, without its folder, which means nothing to a report's readers."""
    if table is None:
        return None
    return table.source.replace(str(table.path), table.path.name) if table.path else table.source


def overview(named: Mapping[str, FrequencyResult]) -> HtmlTable:
    """One pipe's frequencies, or else their median and highest."""
    records = []
    for name, result in named.items():
        has_rate = result.model.incident_rate_per_km_yr is not None
        record: dict[str, Any] = {"model": name}
        if result.pipe.size > 1:
            record["pipes_computed"] = np.count_nonzero(~result.log.refused)
        for column in FREQUENCIES if has_rate else ("p_leak", "p_rupture"):
            values = np.ravel(getattr(result, column))
            values = (
                values[np.isfinite(values)] if np.isfinite(values).any() else np.array([np.nan])
            )
            if result.pipe.size == 1:
                record[column] = values.item()
            else:
                record |= {f"median_{column}": np.median(values), f"highest_{column}": values.max()}
        records.append(record)
    return _of_records(records)


def highest(pipe: Pipe, columns: Sequence[Columns]) -> HtmlTable | None:
    """The pipes with the highest rupture frequency under any model, if there are many."""
    worst = reduce(np.fmax, (each["rupture_per_km_yr"] for each in columns))
    rows = np.argsort(-worst, kind="stable")[:_HIGHEST]
    rows = rows[worst[rows] > 0]
    if pipe.size <= 2 * _HIGHEST or not rows.size:
        return None
    which = np.argmax([np.nan_to_num(each["rupture_per_km_yr"][rows]) for each in columns], axis=0)
    sizes = {n: np.ravel(getattr(pipe, n)) for n in ("diameter_mm", "wall_mm", "pressure_barg")}
    inputs = _names(pipe) | sizes | {"location": np.ravel(pipe.location)}
    outputs = ["model", *FREQUENCIES] if len(columns) > 1 else FREQUENCIES
    return _of_records(
        [
            {name: values[row] for name, values in inputs.items()}
            | {name: columns[model][name][row] for name in outputs}
            for row, model in zip(rows, which, strict=True)
        ]
    )


def results(pipe: Pipe, columns: Sequence[Columns]) -> tuple[HtmlTable, dict[str, str]]:
    """Every result, with letters in place of the short notes, and those notes' letters."""
    rows = join_rows(_names(pipe), columns)
    numbers = list(_NUMBERS)
    if any(np.isnan(each["incident_rate_per_km_yr"]).all() for each in columns):
        numbers += ["p_leak_error", "p_rupture_error"]
    names = [*_keys(pipe, columns), *numbers, "status", "notes"]
    listed = rows.select(names).head(MAX_ROWS).columns()
    labels = [
        [] if status == "refused" else list(filter(None, text.split("; ")))
        for status, text in zip(listed["status"], listed["notes"], strict=True)
    ]
    commonest = Counter(label for row in labels for label in row).most_common()
    keys = {label: _letter(rank) for rank, (label, _) in enumerate(commonest)}
    listed["notes"] = np.array([" ".join(sorted(map(keys.__getitem__, row))) for row in labels])
    return HtmlTable.of(as_rows(listed), size=rows.size), keys


def details(pipe: Pipe, columns: Sequence[Columns]) -> HtmlTable:
    rows = join_rows(_names(pipe), columns)
    parts = [f"{part}_per_km_yr" for part in PARTS]
    names = [*_keys(pipe, columns), *parts, "critical_length_mm", "incident_rate_per_km_yr"]
    return HtmlTable.of(rows.select(names))


def refused(pipe: Pipe, logs: Mapping[str, RowLog]) -> HtmlTable:
    rows = np.flatnonzero(reduce(np.logical_or, (log.refused for log in logs.values())))
    listed = rows[:MAX_ROWS]
    table = {name: values[listed] for name, values in (_lines(pipe) | _names(pipe)).items()}
    table["reason"] = np.array([" ".join(reasons_for(row, logs)) for row in listed], object)
    return HtmlTable.of(as_rows(table), size=rows.size)


def inputs(pipe: Pipe) -> HtmlTable:
    """The pipes as they were understood, and the file's other columns if there is room."""
    used = _lines(pipe) | _names(pipe) | pipe.field_columns()
    used["location"] = np.ravel(pipe.location)
    used["design_factor"] = np.ravel(pipe.design_factor)
    if pipe.origin is not None:
        others = pipe.origin.other_columns(used)
        if len(used) + len(others) <= _MOST_INPUT_COLUMNS:
            used |= others
    return HtmlTable.of(as_rows(used))


def reading(table: Table) -> HtmlTable:
    """Which column gave each field, and in what unit."""

    def unit(name: str) -> str:
        if name not in table.units:
            return "as in each cell" if table[name].dtype == float else ""
        symbol = table.units[name].symbol
        return f"{symbol} (assumed)" if name in table.assumed else symbol

    fields = table.headers.items()
    return _of_records([{"field": n, "column": header, "unit": unit(n)} for n, header in fields])


def parameters(models: Mapping[str, Model]) -> list[tuple[Model | None, HtmlTable]]:
    """Each model's own parameters, and then, under None, those that all of several share."""
    listed = {}
    for name, model in models.items():
        columns = parameter_columns(model)
        listed[name] = list(zip(*columns.values(), strict=True))
    first, *others = listed.values()
    shared = [row for row in first if others and all(row in rows for rows in others)]

    def table(rows: list[tuple[str, ...]]) -> HtmlTable:
        return HtmlTable([(name, "") for name in columns], [False] * len(columns), rows, len(rows))

    own: list[tuple[Model | None, HtmlTable]] = [
        (models[name], table([row for row in rows if row not in shared]))
        for name, rows in listed.items()
    ]
    return [*own, (None, table(shared))] if shared else own


def _names(pipe: Pipe) -> Columns:
    heading, names = pipe.row_names()
    return {heading: names} if pipe.size > 1 or heading == "id" else {}


def _keys(pipe: Pipe, columns: Sequence[Columns]) -> list[str]:
    return [*_names(pipe), *(["model"] if len(columns) > 1 else [])]


def _lines(pipe: Pipe) -> Columns:
    origin = pipe.origin
    return {} if origin is None else {origin.table.line_word: np.ravel(origin.lines)}


def _letter(rank: int) -> str:
    repeats, position = divmod(rank, len(ascii_lowercase))
    return ascii_lowercase[position] * (repeats + 1)


def _of_records(records: Sequence[Mapping[str, Any]]) -> HtmlTable:
    names = dict.fromkeys(name for record in records for name in record)
    columns = {name: [record.get(name, np.nan) for record in records] for name in names}
    return HtmlTable.of(as_rows(columns))
