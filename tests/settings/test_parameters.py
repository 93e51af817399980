from dataclasses import dataclass

import pytest

from affect import InputError
from affect.settings import USER, Settings, assumed, parameter

GUESS = assumed("a guess")


@dataclass(frozen=True, kw_only=True)
class Slab(Settings):
    width_m: float = parameter("Width", 2.0, GUESS, above=0)
    share: float = parameter("Share of the route", 0.5, GUESS, at_least=0, at_most=1)
    layers: int = parameter("Layers", 1, GUESS, at_least=1)


@pytest.mark.parametrize("share", [0, 1])
def test_at_least_and_at_most_allow_their_limits(share):
    assert Slab(share=share).share == share


@pytest.mark.parametrize(
    ("field", "value", "kind"),
    [
        ("width_m", 0, "out-of-range"),
        ("width_m", float("inf"), "out-of-range"),
        ("share", -0.01, "out-of-range"),
        ("share", 1.01, "out-of-range"),
        ("share", True, "invalid"),
        ("layers", 1.5, "invalid"),
    ],
)
def test_an_impossible_value_is_refused(field, value, kind):
    with pytest.raises(InputError) as caught:
        Slab(**{field: value})
    assert (caught.value.kind, caught.value.field) == (kind, field)


def test_only_a_value_that_changes_loses_its_source():
    slab = Slab().overlay({"width_m": 3.0, "share": 0.5})
    assert [entry.source for entry in slab.parameters()] == [USER, GUESS, GUESS]


def test_help_lists_each_setting_with_its_default_ahead_of_the_examples():
    @dataclass(frozen=True, kw_only=True)
    class Sign(Settings):
        """A marker post.

        Examples
        --------
        None yet.
        """

        height_m: float = parameter("Height", 1.5, GUESS)
        words: str = parameter("What it says")

    assert Sign.__doc__.split("\n\n") == [
        "A marker post.",
        "Parameters\n----------\nheight_m\n    Height. By default 1.5 (assumed: a guess).\n"
        "words\n    What it says.",
        "Examples\n--------\nNone yet.",
    ]
