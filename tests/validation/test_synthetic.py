from affect.io.records import read_records
from affect.io.writing import write_table
from validation.fitting.synthetic import EXAMPLE, draw_records


def test_the_example_file_is_what_its_code_draws_and_says_it_is_synthetic(tmp_path):
    write_table(draw_records(), tmp_path / "fresh.csv")
    assert (tmp_path / "fresh.csv").read_bytes().splitlines() == EXAMPLE.read_bytes().splitlines()
    assert set(read_records(EXAMPLE).comment) == {"synthetic"}
