import json

import numpy as np
import openpyxl
from hypothesis import given, settings, strategies as st

from affect.cli import main
from affect.common.numerals import read_number
from affect.common.units import LENGTH_MM
from affect.pipe.typed import _with_points


def test_columns_that_a_run_does_not_use_keep_their_released_types(tmp_path):
    source = tmp_path / "pipes.csv"
    source.write_text("OD,WT,MAOP,grade,proximity_m,observed_leaks\n610,9.5,70,X52,40.50,1\n")
    for name in ("out.json", "out.xlsx"):
        assert main(["run", str(source), "-o", str(tmp_path / name)]) == 0
    (row,) = json.loads((tmp_path / "out.json").read_text())
    assert (row["WT"], row["proximity_m"], row["observed_leaks"]) == (9.5, "40.50", "1")
    _, cells = openpyxl.load_workbook(tmp_path / "out.xlsx").active.values
    assert cells[4:6] == ("40.50", 1)


def with_point(text, value):
    """The rule for one cell: a bare number that does not read as its value is written afresh."""
    if text.replace(".", "", 1).isdecimal() and np.isclose(float(text), value, rtol=1e-6):
        return text
    reading = read_number(text)
    return f"{value:.12g}" if reading and not reading.unit and np.isfinite(value) else text


@given(
    st.lists(
        st.tuples(
            st.text("0123456789.,", max_size=6)
            | st.text("019", max_size=30)
            | st.text("015., -em\u0663\xa0", max_size=6),
            st.sampled_from([1, 1, 1000, np.nan]),
        ),
        max_size=8,
    )
)
@settings(max_examples=200, deadline=None, derandomize=True)
def test_a_column_gets_its_points_as_each_cell_would(cells):
    texts = [text for text, _ in cells]
    values = [factor * getattr(read_number(text), "value", 5.0) for text, factor in cells]
    found = _with_points(np.array(texts, "T"), np.array(values), LENGTH_MM.unit)
    assert found.tolist() == list(map(with_point, texts, values))
