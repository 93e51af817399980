"""The examples that come with the package, and what each is for."""

from collections.abc import Collection
from typing import Literal, NamedTuple

from affect.common.errors import unknown, unsupported_error
from affect.pipe.thesis_examples import THESIS_EXAMPLES, thesis_example

Kind = Literal[
    "pipes",
    "hse",
    "records",
    "failures",
    "cloud",
    "grid",
    "settings",
    "route",
    "people",
    "wind-rose",
]


class Entry(NamedTuple):
    """An example's kind, the command that it suits, and any caution to print when it is used."""

    kind: Kind
    command: str
    description: str
    caution: str = ""


def _thesis_entry(number: str) -> Entry:
    pipe = thesis_example(number)[0]
    sizes = f"{pipe.diameter_mm:g} mm, {pipe.pressure_barg:g} barg, {pipe.charpy_j:g} J"
    return Entry("pipes", "compare", f"Thesis: {sizes}, at nine walls")


_CLOUD = "This cloud is synthetic, made from a formula for a wind of 5 m/s: no real release."

EXAMPLES = {
    **{number: _thesis_entry(number) for number in THESIS_EXAMPLES},
    "hse-584": Entry(
        "pipes", "run", "584 UK gas pipelines, from HSE report RR1036 (Crown copyright)"
    ),
    "hse-21": Entry("hse", "pipin", "MCPIPIN's input for 21 cases, from RR1036 (Crown copyright)"),
    "synthetic-network": Entry(
        "pipes",
        "fleet",
        "Made-up segments, with lengths, years and failures",
        "This network is synthetic: its segments and their histories are made up.",
    ),
    "telling-pipes": Entry(
        "pipes", "crosscheck", "Twelve made-up pipes, chosen to tell a program's slips apart"
    ),
    "synthetic-monte-carlo": Entry(
        "pipes",
        "crosscheck",
        "Results for those pipes, from a program with a slip",
        "These results are synthetic, from a sampling program in which a slip was planted.",
    ),
    "synthetic-damage": Entry(
        "records",
        "fit",
        "Made-up records of gouges and dents",
        "These records are synthetic, drawn from AFFECT's own distributions: no real damage.",
    ),
    "synthetic-failures": Entry(
        "failures",
        "score",
        "Made-up failed pipes, with their outcomes",
        "These failures are synthetic, drawn from AFFECT's own predictions: they test nothing.",
    ),
    "synthetic-cloud": Entry(
        "cloud", "shelter", "A made-up CO2 cloud, by distance and time", _CLOUD
    ),
    "synthetic-cloud-grid": Entry("grid", "escape", "A made-up CO2 cloud, on a grid", _CLOUD),
    "synthetic-route": Entry(
        "route",
        "route",
        "A made-up gas pipeline, as GeoJSON",
        "This route and its village are synthetic: made up, and placed in the open sea.",
    ),
    "synthetic-village": Entry("people", "route", "Made-up people beside that pipeline"),
    "synthetic-wind-rose": Entry("wind-rose", "route", "A made-up wind rose, for a toxic cloud"),
    "route-criteria": Entry("settings", "route", "Recalled lines for the F-N plot, to edit"),
    "thesis-building": Entry("settings", "shelter", "The thesis's reference building, to edit"),
    "zone-settings": Entry(
        "settings", "zones", "The event tree, the criteria and the rest, to edit"
    ),
    "fire-settings": Entry("settings", "fire", "The fire model's constants and sources, to edit"),
    "co2-gas": Entry("settings", "shelter", "The properties and toxicity of CO2, to edit"),
}


def check_example(name: str, kinds: Collection[Kind]) -> None:
    """Refuse an example that is of the wrong kind, and offer only those of the right kinds."""
    usable = [key for key, entry in EXAMPLES.items() if entry.kind in kinds]
    if name not in EXAMPLES:
        raise unknown("example", name, usable)
    if name not in usable:
        entry = EXAMPLES[name]
        is_settings = entry.kind == "settings"
        problem = "holds settings, not a table" if is_settings else f"is for affect {entry.command}"
        *others, last = usable
        choices = f"{', '.join(others)} or {last}" if others else last
        raise unsupported_error(f"{name} {problem}: use the example {choices}", "example")


def example_notes(name: str | None) -> list[str]:
    """The caution to print with results from an example, if it has one."""
    return [EXAMPLES[name].caution] if name is not None and EXAMPLES[name].caution else []
