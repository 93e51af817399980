"""A script that turns a binary workbook on standard input into lines of JSON.

Each sheet is an object, followed by a list for each row: its number, and then its values.
"""

import contextlib
import json
import sys

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_MAX_MEMORY_BYTES = 1_500 << 20


def main() -> None:
    """Write every worksheet to standard output."""
    # Windows has no such limit, and a lower one may be in force already.
    with contextlib.suppress(ImportError, ValueError, OSError):
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (_MAX_MEMORY_BYTES, _MAX_MEMORY_BYTES))
    book = CalamineWorkbook.from_filelike(sys.stdin.buffer)
    for listed in book.sheets_metadata:
        if listed.typ != SheetTypeEnum.WorkSheet:
            continue
        sheet = book.get_sheet_by_name(listed.name)
        areas = sheet.merged_cell_ranges or ()
        merged = [(top + 1, left, bottom + 1, right) for (top, left), (bottom, right) in areas]
        hidden = listed.visible != SheetVisibleEnum.Visible
        print(json.dumps({"name": listed.name, "hidden": hidden, "merged": merged}))
        if sheet.start is not None:
            margin = [""] * sheet.start[1]
            for number, values in enumerate(sheet.iter_rows(), start=1):
                print(json.dumps([number, *margin, *values], default=_as_text))


def _as_text(moment: object) -> str:
    return str(moment).removesuffix(" 00:00:00")


if __name__ == "__main__":
    main()
