import pytest

from affect.common.errors import InputError
from affect.figures.files import save_figure
from affect.figures.style import new_figure


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.svg", b"<?xml"), ("a.pdf", b"%PDF")]
)
def test_the_extension_picks_the_format(tmp_path, name, start):
    save_figure(new_figure(size_in=(2, 2))[0], tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(start)


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        save_figure(new_figure()[0], tmp_path / "a.jpg")
    assert not list(tmp_path.iterdir())
