"""The form in which every result reaches a file or a DataFrame."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING, Any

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
