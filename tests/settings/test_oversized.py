import pytest

from affect.common.errors import InputError
from affect.settings.reading import parse_toml


@pytest.mark.parametrize(
    "text",
    [
        "a" + ".a" * 40_000 + " = 1",
        "[a" + ' . "b"' * 40_000 + "]",
        "x = { a" + ".a" * 40_000 + " = 1 }",
        "x = " + "9" * 400,
        "x = [1, -" + "9" * 400 + "]",
        "x = 0x1" + "f" * 400,
    ],
    ids=["key", "table", "inline key", "number", "in a list", "hexadecimal"],
)
def test_an_oversized_key_or_number_is_refused_before_it_is_parsed(text, tmp_path):
    (tmp_path / "big.toml").write_text(f"name = 'big'\n{text}\n")
    with pytest.raises(InputError, match="line 2") as caught:
        parse_toml(tmp_path / "big.toml")
    assert caught.value.kind == "too-large"


def test_long_lists_and_text_with_many_points_are_read(tmp_path):
    (tmp_path / "long.toml").write_text(f"x = [{'0.5, ' * 5000}]\nnote = '{'a.' * 5000}'\n")
    assert parse_toml(tmp_path / "long.toml") == {"x": [0.5] * 5000, "note": "a." * 5000}
