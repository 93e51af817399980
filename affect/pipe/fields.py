"""From what a user passes for one field of a pipe to checked numbers or standard text."""

import sys
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from affect.common.arrays import FloatArray, TextArray
from affect.common.errors import InputError, Message, conflict_error, message_of, unknown
from affect.common.notes import RowLog

REQUIRED = ("diameter_mm", "wall_mm", "pressure_barg")
TEXT_FIELDS = ("grade", "location", "refusals")

_LOCATIONS = {"": "rural", "r": "rural", "s": "suburban", "t": "town"}
_LOCATIONS |= {name: name for name in _LOCATIONS.values()}


class _Limits(NamedTuple):
    least: float = 0.0
    most: float = sys.float_info.max
    unit: str = ""


# Assumed. No steel pipeline comes near these, so a value beyond them is in another unit.
_ANY_SIZE = _Limits(sys.float_info.min)
_LIMITS = {
    "diameter_mm": _Limits(10, 10_000, "mm"),
    "wall_mm": _Limits(1, 1_000, "mm"),
    "pressure_barg": _Limits(0, 100_000, "barg"),
    "smys_mpa": _Limits(100, 3_000, "MPa"),
    "smts_mpa": _Limits(100, 4_000, "MPa"),
    "charpy_j": _Limits(0.5, 2_000, "J"),
    "cover_mm": _Limits(),
    "cover_factor": _ANY_SIZE,
    "protection_factor": _ANY_SIZE,
    "length_km": _Limits(),
    "years": _Limits(),
}


def as_field(name: str, value: Any) -> Any:
    """A private copy: str or an object array of them for text, and floats for the rest.

    None, NaN, pandas' NA and masked entries all become blank text or NaN.
    """
    if name in TEXT_FIELDS:
        return value if isinstance(value, str) else _as_text(_unmasked(value, object))
    if type(value) is float:
        return np.float64(value)
    try:
        return _as_numbers(_unmasked(value, None))
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(
            f"{name} must be a number or an array of numbers ({error})", field=name
        ) from None


def as_array(value: Any) -> Any:
    """A field as an array, with text kept as Python strings."""
    return np.asarray(value, object if isinstance(value, str) else None)


def spread(value: Any, shape: tuple[int, ...]) -> Any:
    """A field in the shape of the batch. One pipe's stay scalars."""
    return np.broadcast_to(as_array(value), shape) if shape else value


def common_shape(fields: dict[str, Any]) -> tuple[int, ...]:
    shapes = {name: value.shape for name, value in fields.items() if isinstance(value, np.ndarray)}
    try:
        return np.broadcast_shapes(*shapes.values()) if shapes else ()
    except ValueError:
        found = ", ".join(f"{name} {shape}" for name, shape in shapes.items())
        raise conflict_error(
            f"the fields' shapes do not broadcast together: {found}", "pipe"
        ) from None


def check_range(name: str, value: FloatArray, log: RowLog) -> None:
    """Refuse the rows where a number is impossible, or is required and missing."""
    least, most, unit = _LIMITS[name]
    if not log.shape and least <= value <= most:
        return
    value = spread(value, log.shape)
    if name in REQUIRED:
        log.refuse(np.isnan(value), f"{name} is missing: give a number", kind="missing", field=name)

    def reason(row: tuple[int, ...]) -> str:
        if 0 < value[row] < np.inf and unit:
            sentence = f"{name} is {value[row]:g}, which no pipeline has: convert it to {unit}"
            return Message(sentence, kind="unit", field=name)
        wanted = "above 0" if least else "0 or more"
        return f"{name} is {value[row]:g}: it must be finite and {wanted}"

    log.refuse((value < least) | (value > most), reason, kind="out-of-range", field=name)


def location_name(text: str) -> str:
    if (name := _LOCATIONS.get(text.strip().casefold())) is None:
        raise unknown("location", text, ("rural", "suburban", "town"))
    return name


def recognise(texts: Any, standard_name: Callable[[str], str], log: RowLog) -> Any:
    """Standard spellings, worked out once per distinct text. Unknown ones refuse their rows."""
    if isinstance(texts, str):
        return standard_name(texts)
    names, errors = {}, {}
    for text in set(texts.flat):
        try:
            names[text] = standard_name(text)
        except InputError as error:
            names[text], errors[text] = text, message_of(error)
    if errors:
        by_row = spread(texts, log.shape)
        bad = np.frompyfunc(errors.__contains__, 1, 1)(by_row).astype(bool)
        log.refuse(bad, lambda row: errors[by_row[row]])
    if all(text == name for text, name in names.items()):
        return texts
    return np.frompyfunc(names.__getitem__, 1, 1)(texts)


def _unmasked(value: Any, dtype: type | None) -> Any:
    if isinstance(value, np.ma.MaskedArray):
        return np.where(np.ma.getmaskarray(value), np.array(None), value.data)
    return np.asarray(value, dtype)


def _is_blank(item: object) -> bool:
    return str(item) in ("None", "nan", "<NA>")


def _as_numbers(array: Any) -> Any:
    # NumPy would make floats of these: True as 1, a date as its count of days.
    if array.dtype.kind in "bcmM":
        raise TypeError(f"it holds {array.dtype}")
    if array.dtype == object:
        array = np.frompyfunc(lambda item: None if _is_blank(item) else item, 1, 1)(array)
    return np.array(array, dtype=float)[()]


def _as_text(array: TextArray) -> Any:
    if set(map(type, array.flat)) <= {str, Message}:
        return array.copy()[()]
    return np.frompyfunc(
        lambda item: "" if _is_blank(item) else item if isinstance(item, Message) else str(item),
        1,
        1,
    )(array)
