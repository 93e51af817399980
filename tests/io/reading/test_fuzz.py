"""The reader's own parsers on arbitrary text: a value or an InputError, and nothing else.

Set AFFECT_FUZZ_EXAMPLES for a longer, unseeded search, which also reports any slow case.
"""

import csv
import io
import math
import os
import time
from contextlib import suppress
from functools import wraps

from hypothesis import given, settings, strategies as st

import affect
from affect.common import units
from affect.common.errors import InputError
from affect.common.numerals import read_number
from affect.io.reading.sources import open_grids
from affect.io.reading.workbooks.number_formats import NumberFormat
from affect.pipe.grades import grade_name

_EXAMPLES = int(os.environ.get("AFFECT_FUZZ_EXAMPLES", "0"))
_SLOW_CPU_S = 1.0


def fuzz(*strategies):
    """Run a test on generated arguments. Only the long search times them."""

    def decorate(test):
        @wraps(test)
        def timed(*arguments, **named):
            start = time.process_time()
            test(*arguments, **named)
            assert not _EXAMPLES or time.process_time() - start < _SLOW_CPU_S

        options = settings(max_examples=_EXAMPLES or 30, derandomize=not _EXAMPLES)
        return options(given(*strategies)(timed))

    return decorate


QUANTITIES = [each for each in vars(units).values() if isinstance(each, units.Quantity)]
PIPE = {"OD (mm)": "610", "WT (mm)": "9.5", "MAOP (barg)": "70", "Grade": "X52"}


def texts(words):
    """Words run together, some of them many times over, with any other character among them."""
    word = st.sampled_from([*words.split(), " ", "\n"]) | st.characters(codec="utf-8")
    piece = st.builds(str.__mul__, word, st.sampled_from([1] * 12 + [2, 400, 5_000]))
    return st.lists(piece, max_size=7).map("".join)


NUMBERS = "0 1 9 12 000 . , - + − e E e999 / 3/8 ½ ² ٣ ' = ( ) inf nan"
UNITS = 'mm in " psi g abs bar MPa ksi J ft-lb full 2/3 km % per yr ° NPS DN'
numbers = texts(f"{NUMBERS} {UNITS}")
headers = texts(f"OD WT wall MAOP pressure grade SMYS length id class cover _ [ ] ( ) : / {UNITS}")
grades = texts("X L x- 52 360 359 API 5L Gr. Grade B A106 MB PSL2 / - ( ) 0 9 ² ٣ .")
codes = texts('0 # ? . , % ; " \\ _ * @ / E+ General [ ] [Red] [>=1] [$-409] [h] yy km 16 - ( )')


@fuzz(numbers)
def test_a_number_is_finite_or_not_read(text):
    reading = read_number(text)
    assert reading is None or math.isfinite(reading.value)


@fuzz(numbers, st.sampled_from(QUANTITIES))
def test_a_unit_is_one_of_its_quantity(text, quantity):
    assert quantity.find(text) in (None, *quantity.units)


@fuzz(st.sampled_from(["diameter", "wall", "pressure", "smys", "charpy", "length"]), numbers)
def test_a_typed_value_is_a_number_or_an_input_error(field, text):
    with suppress(InputError):
        assert isinstance(affect.parse_value(field, text), float)


@fuzz(grades)
def test_a_grade_that_is_read_has_a_name_that_reads_as_itself(text):
    with suppress(InputError):
        name = grade_name(text)
        assert name is None or grade_name(name) == name


@fuzz(codes, st.floats())
def test_any_number_format_gives_text(code, value):
    form = NumberFormat(code)
    assert form.number(value)
    assert "abc" in form.text("abc")


@fuzz(st.sampled_from([*PIPE, "Remark"]), st.none() | headers, numbers | grades)
def test_a_table_with_any_header_and_cell_keeps_its_rows_or_is_refused(column, header, cell):
    sound = PIPE | {"Remark": "none"}
    names = [header if name == column and header is not None else name for name in sound]
    odd = sound | {column: cell}
    csv.writer(file := io.StringIO()).writerows([names, sound.values(), odd.values()])
    with suppress(InputError):
        assert affect.read_pipes(io.StringIO(file.getvalue())).size == 2


@fuzz(texts('{ } [ ] , : "a" "features" "type" "Feature" "properties" {"a":1} 1 null \\ "'))
def test_anything_like_json_gives_rows_of_one_width_or_an_input_error(text):
    source = io.StringIO("{" + text if len(text) % 2 else '[{"a":1}' + text)
    with suppress(InputError), open_grids(source, sheet=None, encoding=None) as grids:
        assert len({len(row) for _, row in grids[0].rows()}) == 1
