"""The form in which every result reaches a file or a DataFrame."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    import pandas

Columns = dict[str, NDArray[Any]]


class Tabular(ABC):
    """A result that is also a table."""

    @abstractmethod
    def columns(self) -> Columns:
        """One-dimensional arrays of equal length, by column name."""

    def to_dataframe(self) -> "pandas.DataFrame":
        """The columns as a pandas DataFrame."""
        try:
            import pandas
        except ImportError:
            raise ImportError("to_dataframe needs pandas: pip install pandas") from None
        return pandas.DataFrame(self.columns())

    def __repr__(self) -> str:
        columns = self.columns()
        size = max(map(len, columns.values()), default=0)
        return "\n  ".join([f"{type(self).__name__} of {size:,} rows", *listing(columns)])


@dataclass(frozen=True, eq=False, repr=False)
class ColumnTable(Tabular):
    """Columns by name, as in ``table["risk_cpm"]``."""

    _columns: Columns

    def columns(self) -> Columns:
        return dict(self._columns)

    def __getitem__(self, name: str) -> Any:
        return self._columns[name]


def listing(arrays: Mapping[str, Any], number_format: str = ".4g") -> list[str]:
    """A line of a repr for each array: its name, and its values or those at its ends.

    >>> listing({"x_m": np.arange(9) / 3, "plan": ["stay", "stay"]})
    ['x_m   [0 0.3333 ... 2.333 2.667]', "plan  all 'stay'"]
    """
    width = max(map(len, arrays), default=0)
    return [f"{name:<{width}}  {_brief(values, number_format)}" for name, values in arrays.items()]


def _brief(values: Any, number_format: str) -> str:
    array = np.asarray(values)
    if array.size > 1 and isinstance(first := array.flat[0], str) and (array == first).all():
        return f"all {str(first)!r}"
    style: Any = {"float_kind": lambda number: format(number, number_format)}
    return " ".join(np.array2string(array, threshold=8, edgeitems=2, formatter=style).split())
