from validation import quadrature
from validation.reference import table


def test_one_wrong_digit_in_the_table_fails_each_check_that_covers_it(monkeypatch):
    stored = table.read()
    next(iter(stored.values()))["dent_leak"] *= 1 + 2e-8
    monkeypatch.setattr(table, "read", lambda: stored)
    monkeypatch.setattr(quadrature, "_LIVE_STRIDE", len(stored))

    assert {check.name for check in quadrature.checks() if not check.holds} == {
        "The stored table is the reference's own",
        "Dent leak",
        "Everything at rtol 1e-11",
        "Reported errors bound the true errors",
    }
