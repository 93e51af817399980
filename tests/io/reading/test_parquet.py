import datetime
import io
import random
from decimal import Decimal

import polars as pl
import pytest

import affect
from affect.common.errors import InputError
from affect.io.reading import parquet

PIPES = {
    "id": ["007", "B", None, "D", "E"],
    "OD (in)": [24, 24, None, 36, 36],
    "WT (mm)": pl.Series([12.7, 9.525, None, float("nan"), 12.7], dtype=pl.Float32),
    "MAOP": ["70 barg", "7,5 MPa", None, "70 barg", "70 barg"],
    "Grade": pl.Series(["X52", "X60", None, "X52", "X52"], dtype=pl.Categorical),
    "Charpy (J)": [Decimal("27.125"), None, None, None, None],
    "^Laid.*$": [datetime.date(1971, 5, 3), None, None, None, None],
}


def saved(frame):
    frame.write_parquet(file := io.BytesIO())
    return io.BytesIO(file.getvalue())


@pytest.mark.parametrize("block_rows", [1, 2, 100])
def test_columns_of_every_type_are_read_as_they_would_be_typed(block_rows, monkeypatch):
    monkeypatch.setattr(parquet, "_BLOCK_ROWS", block_rows)
    pipes = affect.read_pipes(saved(pl.DataFrame(PIPES)))
    assert pipes.origin.lines.tolist() == [1, 2, 4, 5]
    assert pipes.origin.ids.tolist() == ["007", "B", "D", "E"]
    assert pipes.refused.tolist() == [False, False, True, False]
    # The point of a stored 9.525 is a decimal point, whatever the text beside it has.
    assert pipes.wall_mm[:2].tolist() == [12.7, 9.525]
    assert pipes.pressure_barg.tolist() == [70, 75, 70, 70]
    assert (pipes.diameter_mm[3], pipes.charpy_j[0]) == (914.4, 27.125)
    assert pipes.table.typed["^Laid.*$"][0] == "1971-05-03"


def test_geometry_and_lists_are_left_out_with_a_note():
    frame = pl.DataFrame(PIPES | {"geometry": [b"\x01\xff"] * 5, "bounds": [[1.0, 2.0]] * 5})
    table = affect.read_pipes(saved(frame)).table
    assert list(table.typed) == list(PIPES)
    assert [note.kind for note in table.notes] == ["ignored", "ignored"]


@pytest.mark.parametrize("column", [pl.repeat(1, 5_000_001), pl.repeat("x" * 30_000, 100_000)])
def test_a_small_file_that_unpacks_to_too_much_is_refused(column):
    with pytest.raises(InputError) as caught:
        affect.read_pipes(saved(pl.select(column)))
    assert caught.value.kind == "too-large"


def test_a_file_that_is_cut_short_is_refused():
    whole = saved(pl.DataFrame(PIPES)).getvalue()
    for size in random.Random(1).sample(range(5, len(whole)), 10):
        with pytest.raises(InputError) as caught:
            affect.read_pipes(io.BytesIO(whole[:size]))
        assert caught.value.kind == "file"


def test_a_csv_may_start_with_the_letters_that_mark_parquet():
    assert affect.read_pipes(io.StringIO("PAR1,OD,WT,MAOP,Grade\n1,610,12.7,70,X52")).size == 1
