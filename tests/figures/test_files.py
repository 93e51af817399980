import warnings

import matplotlib.style
import pytest
from matplotlib.image import imread

import affect
from affect.common.errors import InputError
from affect.figures.files import plot_width_in, render, save_plot
from affect.figures.style import new_figure


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_extension_picks_the_format(tmp_path, name, start):
    save_plot(new_figure(size_in=(2, 2))[0], tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        save_plot(new_figure()[0], tmp_path / "a.jpg")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("text", ["88.9mm", "8,89 cm", "3.5IN", "252.945pt"])
def test_a_width_may_be_in_any_usual_unit(text):
    assert plot_width_in(text) == pytest.approx(3.5)


@pytest.mark.parametrize("text", [89, "89", "89in", "3.5mm", "-89mm", "wide"])
def test_a_width_with_no_unit_or_the_wrong_one_is_refused(text):
    with pytest.raises(InputError, match="width"):
        plot_width_in(text)


def test_a_pdf_has_the_width_and_truetype_fonts_under_any_style(tmp_path):
    figure, _ = new_figure(title="Leaks")
    with matplotlib.style.context(["dark_background", {"savefig.bbox": "tight"}]):
        pdf = render(figure, "pdf", width="3.5in")
        figure.savefig(tmp_path / "own.pdf")
        figure.savefig(tmp_path / "own.png", dpi=10)
    assert b"/MediaBox [ 0 0 252 " in pdf
    for content in (pdf, (tmp_path / "own.pdf").read_bytes()):
        assert b"/FontFile2" in content
        assert b"/Type3" not in content
    assert imread(tmp_path / "own.png")[0, 0].tolist() == [1, 1, 1, 1]


def test_a_character_comes_from_a_font_that_has_it_or_else_gets_one_plain_warning():
    # Of Matplotlib's own fonts, STIX has the script g and DejaVu Sans lacks it.
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        render(new_figure(title="\u210a")[0], "png", dpi=20)
    with pytest.warns(UserWarning, match="No installed font has") as caught:
        render(new_figure(title="\U00017000 \U00017001")[0], "png", dpi=20, width="89mm")
    assert len(caught) == 1


@pytest.mark.parametrize("width", [None, "89mm"])
def test_us_units_reach_the_file_and_leave_the_plot_alone(tmp_path, width):
    figure, (axes,) = new_figure()
    axes.set(xlabel="Wall thickness (mm)", xlim=(0, 25.4))
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        save_plot(figure, tmp_path / "a.svg", width=width, units="us")
    assert "Wall thickness (in)" in (tmp_path / "a.svg").read_text("utf-8")
    assert axes.get_xlabel() == "Wall thickness (mm)"


def test_an_accounts_plot_can_be_saved_and_a_result_cannot(tmp_path):
    figure = affect.thesis_figure("3.1")
    save_plot(affect.account_of(figure).plot(), tmp_path / "a.pdf")
    assert (tmp_path / "a.pdf").read_bytes().startswith(b"%PDF")
    with pytest.raises(InputError, match="give a plot"):
        save_plot(figure, tmp_path / "b.pdf")
