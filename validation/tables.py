"""The tables in validation/data."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray


def read_columns(name: str) -> NDArray[Any]:
    """A CSV file as a structured array: index it by column name, or by a mask of rows."""
    path = Path(__file__).parent / "data" / name
    return np.genfromtxt(path, delimiter=",", names=True, dtype=None, encoding="utf-8")
