"""Sums and lists over groups of segments, and over all of them."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from affect.common.arrays import BoolArray, FloatArray, TextArray
from affect.common.errors import conflict_error, unknown
from affect.pipe import Pipe
from affect.studies.fleet.diameters import BAND_ORDER, diameter_band

ALL = "all"
BY_BAND = "diameter-band"
_BLANK = "(blank)"
# A spreadsheet's cell holds 32,767 characters.
_MAX_LISTED_CHARACTERS = 10_000


@dataclass(frozen=True)
class Groups:
    """``names`` ends with ``all``. ``member`` gives each row's group, or is None with no groups."""

    names: TextArray
    member: NDArray[np.intp] | None

    def sum(self, values: FloatArray, where: BoolArray) -> FloatArray:
        if self.member is None:
            return values[where].sum(keepdims=True)
        sums = np.bincount(self.member[where], values[where], minlength=self.names.size - 1)
        return np.append(sums, values[where].sum())

    def count(self, where: BoolArray) -> NDArray[np.int64]:
        return self.sum(np.ones(where.size), where).astype(np.int64)

    def lookalikes(self) -> list[str]:
        """The first set of names that differ only in capitals or spaces, if there is one."""
        alike: dict[str, list[str]] = {}
        for name in self.names[:-1]:
            alike.setdefault("".join(name.casefold().split()), []).append(name)
        return next((names for names in alike.values() if len(names) > 1), [])

    def listed(self, names: TextArray, where: BoolArray) -> TextArray:
        """The names of some rows, as one text for each group."""
        found: list[list[str]] = [[] for _ in self.names]
        for row in np.flatnonzero(where):
            found[-1].append(str(names[row]))
            if self.member is not None:
                found[self.member[row]].append(str(names[row]))
        return np.array([_joined(group) if group else "" for group in found], dtype=object)


def group_rows(pipe: Pipe, by: ArrayLike | None) -> Groups:
    """Bands and numbers go in rising order, and other labels in the order that they first occur."""
    if by is None:
        return Groups(np.array([ALL], dtype=object), None)
    if isinstance(by, str):
        by = column_name(pipe, by)
    labels = _labels(pipe, by)
    texts = [_text(label) for label in labels.tolist()]
    order = list(dict.fromkeys(texts))
    if isinstance(by, str) and by == BY_BAND:
        order = [_text(band) for band in BAND_ORDER if _text(band) in order]
    elif labels.dtype.kind in "iuf":
        order = list(dict.fromkeys(map(_text, np.unique(labels).tolist())))
    position = {name: index for index, name in enumerate(order)}
    member = np.array([position[text] for text in texts], dtype=np.intp)
    return Groups(np.array([*order, ALL], dtype=object), member)


def column_name(pipe: Pipe, wanted: str) -> str:
    """The name as the file or the pipe spells it, whatever the case that it was asked for in."""
    headers = () if pipe.origin is None else pipe.origin.table.typed
    names = [BY_BAND, *headers, *pipe.field_columns()]
    if wanted in names:
        return wanted
    for name in names:
        if name.strip().casefold() == wanted.strip().casefold():
            return name
    raise unknown("column", wanted, names, field="by")


def _labels(pipe: Pipe, by: ArrayLike) -> NDArray[Any]:
    if not isinstance(by, str):
        labels = np.ravel(by)
        if labels.size != pipe.size:
            raise conflict_error(f"by has {labels.size} labels for {pipe.size} segments", "by")
        return labels
    if by == BY_BAND:
        return diameter_band(np.ravel(pipe.diameter_mm))
    fields, origin = pipe.field_columns(), pipe.origin
    if by in fields or origin is None:
        return fields[by]
    # Grades and locations are taken as recognised, so that R joins Rural.
    for name in fields.keys() & {"grade", "location", *origin.changed}:
        if origin.table.headers.get(name) == by:
            return fields[name]
    return np.ravel(origin.cells(by))


def _text(label: object) -> str:
    text = f"{label:.12g}" if isinstance(label, float) else str(label).strip()
    if text in ("", "None", "nan", "<NA>"):
        return _BLANK
    return f'"{text}"' if text == ALL else text


def _joined(names: list[str]) -> str:
    fitting = np.searchsorted(np.cumsum([len(name) + 2 for name in names]), _MAX_LISTED_CHARACTERS)
    if fitting >= len(names):
        return "; ".join(names)
    return "; ".join([*names[:fitting], f"and {len(names) - fitting:,} more: see the segments"])
