"""Whether each failed pipe ruptured, from an argument or from the words in its file."""

import numpy as np
from numpy.typing import ArrayLike

from affect.common.arrays import BoolArray
from affect.common.errors import InputError, Remedy, conflict_error, missing_error
from affect.common.notes import RowLog
from affect.common.units import folded
from affect.pipe import Pipe

_LEAKS = "leak leaks leaked leakage puncture punctured mechanicalpuncture pinhole hole"
_RUPTURES = "rupture ruptures ruptured fullbore fullborerupture"
# For each field: the words for a leak, those for a rupture, and the ones that an error offers.
_WORDS = {
    "release": (_LEAKS, _RUPTURES, "leak, puncture or rupture"),
    "ruptured": ("no n false 0", "yes y true 1", "yes or no"),
}


def outcomes_of(pipe: Pipe, ruptured: ArrayLike | None) -> tuple[BoolArray, RowLog]:
    """Whether each pipe ruptured, in flat order, and a log that refuses the rows that don't say."""
    log = RowLog((pipe.size,))
    if ruptured is not None:
        return _given(pipe, ruptured), log
    origin = pipe.origin
    name = next((name for name in _WORDS if origin is not None and name in origin.table), None)
    if origin is None or name is None:
        raise missing_error(
            "the pipes have no outcomes: read them with read_failures, or say which ruptured",
            "ruptured",
            Remedy("ruptured"),
        )
    cells, (leaks, ruptures, offered) = np.ravel(origin.values(name)), _WORDS[name]
    # Folding would drop the sign of -1, which often stands for "not known".
    keys = np.array([folded(cell) if cell[:1] != "-" else "" for cell in cells.tolist()], str)
    log.refuse(cells == "", f"its outcome is blank: write {offered}", kind="missing", field=name)
    log.refuse(
        ~np.isin(keys, f"{leaks} {ruptures}".split()),
        lambda row: f"its outcome is {str(cells[row])!r}: write {offered}",
        kind="unknown",
        field=name,
    )
    return np.isin(keys, ruptures.split()), log


def _given(pipe: Pipe, ruptured: ArrayLike) -> BoolArray:
    values = np.asarray(ruptured, object)
    if values.shape != pipe.shape:
        raise conflict_error(
            f"ruptured has the shape {values.shape}, and the pipes {pipe.shape}: give one for each",
            "ruptured",
        )
    numbers = np.array(values.ravel().tolist())
    if numbers.dtype.kind not in "biuf" or not np.isin(numbers, (0, 1)).all():
        raise InputError("ruptured must be True or False for each pipe", field="ruptured")
    return numbers.astype(bool)
