"""A further table of a result, which takes that result's notes and record into a file."""

from collections.abc import Sequence
from dataclasses import dataclass

from affect.common.account import Result, TableAccount, account_of
from affect.common.rows import as_rows
from affect.common.tabular import ColumnTable


@dataclass(frozen=True, eq=False, repr=False)
class SideTable(ColumnTable, Result):
    """Columns by name, as in ``table["flow_kg_s"]``, and the result that they belong to."""

    _main: Result
    title: str

    @staticmethod
    def _account(tables: Sequence["SideTable"]) -> TableAccount:  # type: ignore[override]
        first = tables[0]
        rows = [as_rows(table.columns()) for table in tables]
        return TableAccount(rows, main=account_of(first._main), title=first.title)
