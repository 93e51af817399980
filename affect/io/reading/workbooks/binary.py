"""Excel's binary workbooks, xls and xlsb, read by calamine in a process of its own.

Calamine lays out a whole sheet at once, and ends its process if memory runs out or the file
misleads it. Kept apart, that costs a refusal and not the user's notebook.
"""

import json
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path
from typing import IO

from affect.common.errors import InputError, Message
from affect.io.reading.grids import Number
from affect.io.reading.workbooks.sheets import Allowance, Area, Sheet, Tab, packed

VALUES_ONLY = Message(
    "Only the stored values of an xls or xlsb workbook are read: an error such as #DIV/0! counts "
    "as blank, 5% as 0.05, and a unit in a number format is not seen. If it has any of these, "
    "save it as xlsx.",
    kind="assumed",
)

_DUMP = Path(__file__).with_name("calamine_dump.py")


def binary_tabs(file: IO[bytes]) -> list[Tab]:
    """Every worksheet."""
    tabs, allowance = [], Allowance()
    with tempfile.TemporaryFile() as copy:
        file.seek(0)
        copy.writelines(iter(partial(file.read, 1 << 20), b""))
        copy.seek(0)
        command = [sys.executable, "-P", str(_DUMP)]
        with subprocess.Popen(
            command, stdin=copy, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        ) as child:
            for entry in map(json.loads, child.stdout or ()):
                if isinstance(entry, dict):
                    sheet = Sheet(entry["name"], allowance, [Area(*a) for a in entry["merged"]])
                    tabs.append(Tab(sheet.name, entry["hidden"], partial(_itself, sheet)))
                else:
                    sheet.add(entry[0], [packed(_cell(value)) for value in entry[1:]])
    if child.returncode:
        raise InputError(
            "the workbook has a password, is damaged, or is too large: save the table as xlsx or "
            "CSV, with no password",
            kind="file",
        )
    return tabs


def _itself(sheet: Sheet) -> Sheet:
    return sheet


def _cell(value: object) -> str:
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    return value if isinstance(value, str) else Number(repr(value).removesuffix(".0"))
