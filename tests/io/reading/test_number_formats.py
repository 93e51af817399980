"""Expected texts follow ECMA-376 Part 1, 18.8.31, before any rounding."""

import pytest

from affect.io.reading.grids import Number
from affect.io.reading.workbooks.number_formats import NumberFormat


@pytest.mark.parametrize(
    ("code", "value", "text"),
    [
        ("General", 12.7, "12.7"),
        ("#,##0", 1219.2, "1219.2"),
        ("0.00E+00", 6.6e-6, "6.6e-06"),
        ('General" mm"', 610, "610 mm"),
        ('[Blue]0.0" MPa"', 7, "7 MPa"),
        ('[Color12][$-409]0.0" MPa"', 7, "7 MPa"),
        ('_(* #,##0.0_)" MPa"', 7, "7 MPa"),
        (r"0.0\ \k\P\a", 7, "7 kPa"),
        ("0.0 [$psi-409]", 7, "7 psi"),
        ('0.0" m;s"', 7, "7 m;s"),
        ('0.0,"km"', 12_525, "12.525 km"),
        ('#,##0,," MPa"', 7e6, "7 MPa"),
        ('0,.0" km"', 12_500, "12.5 km"),
        ("0.0,", 12_500, "12.5"),
        ("0.0%", 0.07, "7%"),
        ('0.0"%"', 7, "7%"),
        ("000", 7, "007"),
        ('# ?/?\\"', 12.75, '12.75 "'),
        ('# ??/16" in"', 0.375, "0.375 in"),
        ('0" m";-0" ft";0" in"', 2, "2 m"),
        ('0" m";-0" ft";0" in"', -2, "-2 ft"),
        ('0" m";-0" ft";0" in"', 0, "0 in"),
        ('0" m";[Red](0" m")', -2, "-2 m"),
        ('0" m";@', -2, "-2 m"),
        ('[>=1000]0.0," km";0" m"', 12_500, "12.5 km"),
        ('[>=1000]0.0," km";0" m"', 500, "500 m"),
        ('[<1]0.000" in";[<100]0.0" mm";0" µm"', 9.5, "9.5 mm"),
        ('_("$"* #,##0_);_("$"* (#,##0);_("$"* "-"??_);_(@_)', -5, "-5"),
        ('_("$"* #,##0_);_("$"* (#,##0);_("$"* "-"??_);_(@_)', 0, "0"),
        ('"Ø "0" mm"', 610, "610 mm"),
        (";;;", 5, "5"),
        ('"-"0.0" m"', 1.2, "-1.2 m"),
        ("@", 5, "5"),
    ],
)
def test_a_number_keeps_its_digits_and_gains_what_is_shown_with_it(code, value, text):
    shown = NumberFormat(code).number(float(value))
    assert (shown, type(shown)) == (text, Number)


@pytest.mark.parametrize(
    ("code", "value", "text"),
    [
        ('"X"0', 52, "X52"),
        ('"P-"000', 7, "P-007"),
        ('"psi "0', 70, "psi 70"),
        ('0"+"000', 12_050, "12+050"),
        ('[=1]"rural";[=2]"suburban";0', 2, "suburban"),
        ('0;-0;"n/a"', 0, "n/a"),
        ("d/m/yy", 46_215, "2026-07-12"),
        ("[$-F800]dddd, mmmm dd", 46_215.5, "2026-07-12 12:00:00"),
        ("yyyy", 1, "1900-01-01"),
        ("h:mm AM/PM", 0.75, "18:00:00"),
        ("[h]:mm", 1.5, "1 day, 12:00:00"),
        ("yyyy", 1e300, "#VALUE!"),
    ],
)
def test_what_is_shown_as_words_or_a_date_is_not_a_number(code, value, text):
    shown = NumberFormat(code).number(float(value))
    assert (shown, type(shown)) == (text, str)


def test_dates_can_count_from_1904():
    assert NumberFormat("yyyy", from_1904=True).number(366.0) == "1905-01-01"


def test_text_takes_only_the_section_for_text():
    assert NumberFormat('0" m";;;@" in"').text("24") == "24 in"
    assert NumberFormat('0" m"').text("24") == "24"
