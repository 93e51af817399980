"""Column names that a shapefile has cut to ten letters.

The table reader knows shortened words and units. These are the cases that only a shapefile has.
"""

import re
from collections.abc import Iterable, Iterator, Sequence

from affect.common.errors import Message, Remedy
from affect.common.table import Table
from affect.common.units import folded
from affect.io.gis.layer import Layer
from affect.io.reading.fields import Field
from affect.io.reading.names import recognised
from affect.risk.route.libraries import shapely

_LETTERS = 10
# GDAL ends the second of two names that are cut alike with _1, and so on.
_RENUMBERED = re.compile(r"(.{8})_[1-9]")


def restore_names(layer: Layer, fields: Sequence[Field]) -> dict[str, str]:
    """Copy each column to the one name that it can have been cut from. Returns cut names by full.

    A quantity's column must hold numbers: a ``protection`` that is text may be cathodic.
    """
    headers, restored = list(layer.rows[0]) if layer.cuts_names else [], {}
    known = {h: f.name for h in headers for f in fields if recognised(f, 0, h)}
    for header in (h for h in headers if len(h) == _LETTERS and h not in known):
        is_text = any(isinstance(row[header], str | bool) for row in layer.rows)
        if len(longer := _longer_names(header, fields)) == 1:
            ((field, words),) = longer.items()
            # "operating_" may have ended in any word, and so is no evidence of a pressure.
            is_clear = len(folded(header)) > len("".join(words[:-1])) or header in field.name
            if is_clear and field.name not in known.values() and not (field.quantity and is_text):
                restored["_".join(words)] = header
    for row in layer.rows if restored else ():
        row.update({full: row[header] for full, header in restored.items()})
    return restored


def cut_name_notes(
    layer: Layer, table: Table, fields: Sequence[Field], restored: dict[str, str], *, chosen: bool
) -> Iterator[Message]:
    """Say which names were restored, which were too short to read, and which were cut alike.

    Names that are cut alike raise, unless the user has ``chosen`` columns.
    """
    used = {restored.get(header, header): name for name, header in table.headers.items()}
    for name, header in table.headers.items():
        if header in restored:
            sentence = f"Column {restored[header]!r} is taken as {header}, cut to ten letters."
            yield Message(sentence, kind="assumed", field=name)
    unused = [h for h in layer.rows[0] if h not in used] if layer.cuts_names else []
    for twin in filter(None, map(_RENUMBERED.fullmatch, unused)):
        for header, name in used.items():
            if len(header) == _LETTERS and header.startswith(twin[1]):
                both = f"{header!r} and {twin[0]!r} may be two names that were cut alike"
                if not chosen:
                    raise Message(
                        f"{table.source}: {both}: say what each column holds",
                        kind="ambiguous",
                        field=name,
                        remedies=[Remedy("columns", {name: header})],
                    ).as_error()
                yield Message(f"Columns {both}, and only the first is read.", field=name)
    settled = {*table.headers, *table.unread}
    for header in (h for h in unused if len(h) == _LETTERS):
        lacking = [field for field in _longer_names(header, fields) if field.name not in settled]
        if lacking and not any(recognised(field, 0, header) for field in fields):
            yield Message(
                f"Column {header!r} was not read. If it is the {lacking[0].key}, point to it.",
                kind="ignored",
                field=lacking[0].name,
                remedies=[Remedy("columns", {lacking[0].key: header})],
            )


def cut_density_notes(layer: Layer, table: Table, counts: Iterable[str]) -> Iterator[Message]:
    """Warn of each count on a shapefile's polygons whose name may have lost a "per ha"."""
    if not (layer.cuts_names and (shapely.get_dimensions(layer.shapes) == 2).any()):
        return
    for name in counts:
        if len(header := table.headers[name]) == _LETTERS:
            yield Message(
                f"Column {header!r} is read as the number in each polygon, but a shapefile cuts "
                "names to ten letters, so it may be a density. Say which it is.",
                field=name,
                remedies=[
                    Remedy("columns", {name: header}),
                    Remedy("columns", {"density": f"{header}:per ha"}),
                ],
                warning=True,
            )


def _longer_names(header: str, fields: Sequence[Field]) -> dict[Field, list[str]]:
    """Find the fields whose names could have been cut to a header, each with its full name."""
    return {
        field: spelling.words
        for field in fields
        for name, spelling in reversed(field.spellings.items())
        if name.startswith(folded(header)) and not spelling.weak
    }
