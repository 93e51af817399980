from validation.check import Check
from validation.document import verdicts, with_table


def check(name, holds=True, **others):
    return Check(name=name, source="S", published="|x| < 1", ours="0", holds=holds, **others)


def test_a_table_is_replaced_and_the_rest_is_kept():
    page = with_table("# Title\n", "thesis", [check("old")]) + "\nLast words.\n"

    page = with_table(page, "thesis", [check("a | b"), check("c", False, known_disagreement="Why")])

    assert verdicts(page, "thesis") == [(r"a \| b", "holds"), ("c", "known disagreement")]
    assert page.startswith("# Title\n")
    assert page.index("- **c.** Why.\n") < page.index("| Check |")
    assert page.endswith("<!-- end -->\n\nLast words.\n")


def test_each_topic_has_its_own_table():
    page = with_table(with_table("", "thesis", [check("a")]), "quadrature", [check("b", False)])

    assert verdicts(page, "thesis") == [("a", "holds")]
    assert verdicts(page, "quadrature") == [("b", "FAILS")]
    assert verdicts(page, "crosscheck") == []
