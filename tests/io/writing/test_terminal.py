import io

import numpy as np
from hypothesis import given, strategies as st
from rich.cells import cell_len

from affect.common.rounding import rounded
from affect.io.writing import stream_table

TEXTS = st.text("ab _1.管\x1b\n\t", max_size=120)
COLUMNS = st.lists(TEXTS, min_size=2, max_size=2) | st.lists(st.floats(), min_size=2, max_size=2)


def aligned(table):
    stream = io.StringIO()
    stream_table(table, stream, "table")
    return stream.getvalue()


@given(st.dictionaries(TEXTS | st.just("model"), COLUMNS, min_size=1, max_size=12), st.booleans())
def test_any_table_fits_and_cannot_steer_the_terminal(table, one_row):
    text = aligned({name: column[: 2 - one_row] for name, column in table.items()})
    assert max(map(cell_len, text.split("\n"))) <= 80
    assert "\x1b" not in text


@given(st.lists(st.floats(-1e300, 1e300, allow_subnormal=False), min_size=1))
def test_a_rounded_number_is_never_far_off_and_never_a_false_zero(values):
    shown = [float(text) for text in rounded("x", np.array(values))]
    np.testing.assert_allclose(shown, values, rtol=0.05, atol=0)


def test_layout():
    table = {"id": ["A", "[b]"], "wall_mm": [9.525, 12.7], "leak_per_km_yr": [1.23456e-5, np.nan]}
    assert aligned(table).splitlines() == [
        "id     wall       leak",
        "         mm  per km yr",
        "---  ------  ---------",
        "A     9.525  1.235e-05",
        "[b]  12.700          -",
    ]


def test_one_row_is_listed_downwards():
    assert aligned({"id": ["A"], "wall_mm": [12.7]}) == "id       A\nwall_mm  12.7\n"


def test_columns_that_do_not_fit_follow_with_their_ids_and_models():
    numbers = {f"x{n}_per_km_yr": [n * 1e-6, 1.0] for n in range(1, 10)}
    first, second = aligned({"id": ["A", "A"], "model": ["m", "n"]} | numbers).split("\n\n")
    assert all(f"{n}.000e-06" in first + second for n in range(1, 10))
    assert second.splitlines()[-1].split()[:2] == ["A", "n"]
