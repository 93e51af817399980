from io import StringIO

import pytest

from affect.common.errors import InputError
from affect.io.monte_carlo import read_monte_carlo
from affect.io.pipes import read_pipes
from affect.studies.crosscheck import crosscheck, crosscheck_table

PIPES = "id,od,wt,maop,grade\nA,610,9.5,100,L450\nB,610,12.7,100,L450\nC,610,,100,L450\n"
RESULTS = "id,leak_hits,samples\nB,55,10000\nA,233,10000\nB,5500,10000\nC,1,10\nZ,1,10\n"


def joined(part=slice(None), pipes=PIPES, results=RESULTS, **options):
    return read_monte_carlo(StringIO(results), read_pipes(StringIO(pipes))[part], **options)


def test_each_result_finds_its_pipe_by_id():
    theirs = joined()
    assert theirs.wall_mm[:3].tolist() == [12.7, 9.5, 12.7]
    assert theirs.refused.tolist() == [False, False, False, True, True]
    assert (theirs.log.text[4].kind, theirs.log.text[4].field) == ("unknown", "id")


def test_only_the_pipes_of_a_slice_are_found():
    assert joined(slice(1, 2)).refused.tolist() == [False, True, False, True, True]


def test_a_slice_keeps_its_own_results_and_ids():
    check = crosscheck_table(joined()[1:3])
    assert check.columns()["id"].tolist() == ["A", "B"]
    assert check.columns()["mc_p_leak"].tolist() == [0.0233, 0.55]
    assert check.outliers.tolist() == [False, True]


def test_our_own_check_of_a_slice_keeps_its_ids():
    check = crosscheck(read_pipes(StringIO(PIPES))[1:], ["pie", "affect"], samples=1000)
    assert check.columns()["id"].tolist() == ["B", "B", "C", "C"]


@pytest.mark.parametrize(
    ("keywords", "kind", "field"),
    [
        ({"pipes": PIPES.replace("\nB", "\nA")}, "ambiguous", "id"),
        ({"pipes": "od,wt,maop,grade\n610,9.5,100,L450"}, "missing", "id"),
        ({"results": "leak_hits,samples\n5,100"}, "missing", "id"),
        ({"results": "id,samples\nA,100"}, "missing", "table"),
        ({"fixed": {"charpy_j": 27}}, "conflict", "fixed"),
    ],
)
def test_mistakes_have_a_kind_and_field(keywords, kind, field):
    with pytest.raises(InputError) as caught:
        crosscheck_table(joined(**keywords))
    assert (caught.value.kind, caught.value.field) == (kind, field)
