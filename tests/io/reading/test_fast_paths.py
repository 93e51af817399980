"""Reading many rows at once gives exactly what reading them one by one does."""

import io
import random
from dataclasses import replace

import numpy as np
import pytest

import affect
from affect.common.errors import InputError
from affect.io.pipe_fields import PIPE_FIELDS
from affect.io.reading import cells, delimited, layout
from affect.io.reading.fields import Column
from affect.io.reading.grids import TEXT
from affect.io.reading.headers import Matcher
from affect.io.reading.sources import open_grids

HEADER, UNITS = ["id", "OD", "WT", "MAOP", "Grade"], ["", "mm", "mm", "barg", ""]
ODD_CELLS = [
    *("", " ", "  7", "7  ", "\t", "\xa0", "é", "管", "😀", "\0", "\x1c", "\x85", "x" * 600),
    *('"', '""', '"a"', ' "a"', '"a" ', '"a"b', 'a"b"', '24"', '"a""b"', '"a,;|\tb"', '" a"'),
    *('"a\nb"', '"a\r\nb"', '"1,2\n3,4,5,6,7"', "'=1", '"\'-1"', "it's", "\r", ",", ";", "OD"),
]
ODD_ROWS = [HEADER, UNITS, [], [""] * 5, [" "] * 5, ['""'] * 5, ["\xa0"] * 5, ["Total"], ["1"] * 6]


def some_text(rng):
    delimiter, ending = rng.choice(",;\t|"), rng.choice(["\n", "\n", "\r\n", "\r"])
    rows, oddness = [HEADER, *[UNITS] * rng.randrange(2)], rng.choice([0.02, 0.2])
    for number in range(rng.randrange(1, 60)):
        row = [f"P{number}", "610", f"{rng.uniform(5, 20):.{rng.randrange(4)}f}", "70", "X52"]
        while rng.random() < oddness:
            row[rng.randrange(5)] = rng.choice(ODD_CELLS)
        rows.append(rng.choice(ODD_ROWS) if rng.random() < oddness / 2 else row)
    return ending.join(map(delimiter.join, rows)) + rng.choice([ending, ""])


def gathered(text, *, in_blocks):
    with open_grids(io.BytesIO(text.encode()), sheet=None, encoding="utf-8") as grids:
        grids = grids if in_blocks else [replace(grid, blocks=None) for grid in grids]
        found = layout.find_layout(grids, Matcher(PIPE_FIELDS, None, affect.ColumnMapping()), None)
    columns = [column.tolist() for column in found.cells]
    return found.headers, columns, found.lines.tolist(), found.overflow, found.short_rows


def outcome(text, *, in_blocks):
    try:
        return gathered(text, in_blocks=in_blocks)
    except InputError as error:
        return str(error)


def test_blocks_of_any_size_hold_the_cells_that_the_csv_module_finds(monkeypatch):
    rng, verdicts, judge = random.Random(1), [], layout._is_all_data

    def recorded(*arguments):
        verdicts.append(judge(*arguments))
        return verdicts[-1]

    monkeypatch.setattr(layout, "_is_all_data", recorded)
    for _ in range(250):
        text = some_text(rng)
        monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", 1 << 20)
        careful = outcome(text, in_blocks=False)
        monkeypatch.setattr(delimited, "_BLOCK_CHARACTERS", rng.choice([1, 30, 100]))
        assert outcome(text, in_blocks=True) == careful, text
    assert verdicts.count(True) > 1000
    assert verdicts.count(False) > 10


def some_number(rng):
    digits = "".join(rng.choices("0123456789", k=rng.choice([*range(8), *range(13, 20), 29, 40])))
    for _ in range(rng.choice([0, 1, 1, 1, 1, 2])):
        at = rng.randint(0, len(digits))
        digits = digits[:at] + rng.choice([*"......,,,, -e/:\0٣İ²", "mm"]) + digits[at:]
    return digits


@pytest.mark.parametrize("ending", ["", " in"])
def test_numbers_read_as_an_array_are_those_read_one_by_one(ending):
    rng, wall = random.Random(2), next(f for f in PIPE_FIELDS if f.name == "wall_mm")
    column = Column(replace(wall, missing_numbers=()), 0, "WT")
    texts = [f"1{ending}", *(some_number(rng) + ending for _ in range(8_000))]
    found = cells.read_numbers(np.array(texts, TEXT), column, wall.quantity, None)
    careful = zip(*(cells._read_cell(text, column, wall.quantity) for text in texts), strict=True)
    for array, expected in zip(vars(found).values(), careful, strict=True):
        assert [texts[at] for at in np.flatnonzero(~np.isclose(array, expected, 0, 0, True))] == []


def test_digits_of_other_scripts_are_read():
    file = io.StringIO("OD,WT,MAOP,Grade\n６１０,١٢.٧,７０．５,X52")
    pipe = affect.read_pipes(file)[0]
    assert (pipe.diameter_mm, pipe.wall_mm, pipe.pressure_barg) == (610, 12.7, 70.5)
